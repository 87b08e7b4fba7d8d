//! What there is to say of a name: how it is declared, and its comment.

use super::{Index, Mention};
use crate::api::tooling::definition::{Heading, NameKind, comment_above, entry_at, headings};
use crate::code::limits::Limits;
use crate::compile::survey::Referent;
use crate::syntax::ast::{Directive, StatementKind};
use crate::syntax::bounds::Bounds;
use crate::syntax::format::format;
use crate::syntax::unparse::{self, write_feature, write_name};
use crate::term::symbol::Symbol;

/// A longer head is a fact's data, and tells no more than its start does.
const LONGEST_HEAD: usize = 200;

/// A name as an editor shows it. See [`Index::describe`] and [`Index::completions`].
#[derive(Clone, Debug)]
pub struct Description {
    pub(super) name: String,
    pub(super) kind: NameKind,
    pub(super) arity: Option<usize>,
    pub(super) declaration: String,
    pub(super) documentation: String,
}

impl Description {
    /// The name, in quotes if it needs them.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it stands for.
    pub fn kind(&self) -> NameKind {
        self.kind
    }

    /// Source text, which may be empty. For a clause or a function it is the first head. For a sort it is the parents,
    /// and one constraint that joins its own with all those above it. A completion leaves that of a sort out.
    pub fn declaration(&self) -> &str {
        &self.declaration
    }

    /// The comment above its first definition that has one, or its entry in a library's comments.
    pub fn documentation(&self) -> &str {
        &self.documentation
    }

    pub(super) fn bare(name: &str, kind: NameKind) -> Description {
        let mut written = String::new();
        match kind {
            NameKind::Variable | NameKind::File => written.push_str(name),
            NameKind::Feature => write_feature(&mut written, name),
            _ => write_name(&mut written, name),
        }
        Description { name: written, kind, arity: None, declaration: String::new(), documentation: String::new() }
    }
}

impl Index {
    /// What is known of the thing that one of this index's mentions stands for.
    ///
    /// ```
    /// let text = ":: rect[w: W, h: H, area: W * H].\nsquare <| rect.\n:: square[w: S, h: S].";
    /// let index = fpatr::Engine::new().index([("shapes.fpatr", text)]);
    /// let square = index.describe(index.at("shapes.fpatr", text.find("square").unwrap()).unwrap());
    /// assert_eq!(square.declaration(), "square <| rect.\n:: square[w: W & S, h: H & S, area: W * H].");
    /// ```
    pub fn describe(&self, mention: &Mention) -> Description {
        let mut description = self.in_brief(mention.name, mention.referent);
        if let Referent::Sort(sort) = mention.referent {
            description.declaration = self.declaration_of(sort);
        }
        if description.documentation.is_empty() && mention.kind <= NameKind::Sort {
            let all = self.mentions.iter().filter(|other| other.referent == mention.referent);
            // `tabled path/2.` and `dog <| animal.` may be all that there is to put a comment on.
            let mut all = Vec::from_iter(all.filter(|other| other.defines || self.is_declaration(other)));
            all.sort_by_key(|other| !other.defines);
            description.documentation =
                all.into_iter().map(comment_on).find(|text| !text.is_empty()).unwrap_or_default();
        }
        description
    }

    /// As `describe`, but from the first definition alone, which is quick enough to do for every name.
    pub(super) fn in_brief(&self, name: Symbol, referent: Referent) -> Description {
        let mut description = Description::bare(name.as_str(), self.kind_of(referent));
        if let Referent::Callable(label) = referent {
            description.arity = self.callables.get(&label).map(|callable| callable.arity);
        }
        let Some(first) = self.firsts.get(&referent).map(|&at| &self.mentions[at]).filter(|first| first.defines) else {
            return description;
        };
        let text: &str = first.place.source.inner();
        match description.kind {
            NameKind::Clause | NameKind::Function => {
                let is_its =
                    |heading: &Heading| heading.name == name.as_str() && Some(heading.arity) == description.arity;
                let heading = headings(if first.is_fixed { text } else { "" }).find(is_its);
                let entry = heading.map(|heading| entry_at(text, heading.line));
                (description.declaration, description.documentation) = match entry {
                    Some(entry) => entry
                        .split_once('\n')
                        .map_or((entry.clone(), String::new()), |(calls, rest)| (calls.into(), rest.into())),
                    None => (self.head_of(first), comment_on(first)),
                };
            }
            NameKind::Sort => description.documentation = comment_on(first),
            NameKind::Atom => description.declaration = first.statement().text().to_owned(),
            NameKind::File => {
                let opening = text.lines().take_while(|line| line.starts_with('%'));
                description.documentation = comment_above(&Vec::from_iter(opening).join("\n"));
                description.name = first.place.file().to_owned();
            }
            _ => {}
        }
        description
    }

    fn kind_of_statement(&self, mention: &Mention) -> Option<&StatementKind> {
        let module = self.survey.modules.iter().find(|module| module.source == mention.statement.source)?;
        let found = module.statements.binary_search_by_key(&mention.statement.start, |one| one.span.start);
        Some(&module.statements[found.ok()?].kind)
    }

    fn is_declaration(&self, mention: &Mention) -> bool {
        matches!(self.kind_of_statement(mention), Some(StatementKind::Directive(_, subjects)) if subjects.len() == 1)
    }

    fn head_of(&self, mention: &Mention) -> String {
        let (head, is_function) = match self.kind_of_statement(mention) {
            Some(StatementKind::Clause { head, .. }) => (head, false),
            Some(StatementKind::Function { head, .. }) => (head, true),
            Some(StatementKind::Directive(..)) => return mention.statement().text().to_owned(),
            _ => return String::new(),
        };
        let mut params = Vec::from_iter(head.params.iter().map(unparse::expr)).join(", ");
        if let Some((cut, _)) = params.char_indices().nth(LONGEST_HEAD) {
            params.replace_range(cut.., "…");
        }
        match (mention.place.text(), is_function) {
            (name, true) => format!("{name}({params}) -> …"),
            (name, false) if params.is_empty() => name.to_owned(),
            (name, false) => format!("{name}({params})"),
        }
    }

    fn declaration_of(&self, sort: Symbol) -> String {
        let written = |sort: Symbol| Description::bare(sort.as_str(), NameKind::Sort).name;
        let parents = self.survey.parents(sort).into_iter();
        let mut lines = Vec::from_iter(parents.map(|parent| format!("{} <| {}.", written(sort), written(parent))));
        let statements = self.survey.modules.iter().flat_map(|module| module.statements.iter());
        if statements.flat_map(|one| one.directed(Directive::Closed)).any(|(name, _)| name.symbol == sort) {
            lines.push(format!("closed {}.", written(sort)));
        }
        lines.extend(self.survey.shape(sort).map(|shape| unparse::statement(&shape)));
        let text = lines.join("\n");
        format(&text, 1, Bounds::DEFAULT, Limits::default().room())
            .map_or(text, |laid_out| laid_out.trim_end().to_owned())
    }
}

/// The comment above a mention's statement, or else after it on its line.
fn comment_on(mention: &Mention) -> String {
    let (text, statement) = (mention.place.source.inner(), mention.statement.range());
    let before = text[..statement.start].trim_end_matches([' ', '\t']);
    let above = if before.ends_with('\n') { comment_above(before) } else { String::new() };
    let after = text[statement.end..].lines().next().and_then(|rest| rest.trim_start().strip_prefix('%'));
    match after.filter(|after| above.is_empty() && !after.starts_with('>')) {
        Some(after) => after.trim().to_owned(),
        None => above,
    }
}
