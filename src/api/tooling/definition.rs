//! The names that a program has, with what its comments say of them.

use std::collections::BTreeMap;

use crate::api::error::Result;
use crate::api::program::engine::Engine;
use crate::api::source::Place;
use crate::code::names::{Names, Scope};
use crate::syntax::ast::{ExprKind, StatementKind};
use crate::syntax::problem::Span;
use crate::term::sorts::BUILTIN;
use crate::term::symbol::Symbol;

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum NameKind {
    /// What is called as a goal.
    Clause,
    /// What is called for its result.
    Function,
    /// A sort, whether it is declared or only used.
    Sort,
    /// A feature.
    Feature,
    /// An atom, or the name of a tuple.
    Atom,
    /// A variable of one statement. Only an [`Index`](crate::editing::Index) has these.
    Variable,
    /// A file or a library that is used. Only an [`Index`](crate::editing::Index) has these.
    File,
}

/// One meaning of a name. See [`Engine::definitions`].
#[derive(Clone, Debug)]
pub struct Definition {
    name: &'static str,
    kind: NameKind,
    statements: Vec<Place>,
    documentation: String,
    gives_way: bool,
}

impl Definition {
    /// The name.
    pub fn name(&self) -> &str {
        self.name
    }

    /// What it stands for.
    pub fn kind(&self) -> NameKind {
        self.kind
    }

    /// The statements that define it. There are none for what is written in Rust or needs no declaration.
    pub fn statements(&self) -> &[Place] {
        &self.statements
    }

    /// The comment above its first statement, or for a built-in name its entry in its library's comments.
    pub fn documentation(&self) -> &str {
        &self.documentation
    }

    /// Whether it is one of the built-in names that a program's own hides with any number of arguments.
    pub fn gives_way(&self) -> bool {
        self.gives_way
    }
}

impl Engine {
    /// Every name that the program can call or that it mentions, in alphabetical order.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("sums.fpatr", "% Twice X.\ndouble(X) -> 2 * X.")?;
    /// let double = engine.definitions()?.into_iter().find(|found| found.name() == "double").unwrap();
    /// assert_eq!((double.kind(), double.documentation()), (fpatr::NameKind::Function, "Twice X."));
    /// assert_eq!(double.statements()[0].line(), 2);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn definitions(&self) -> Result<Vec<Definition>> {
        let program = self.program()?;
        let mut found: BTreeMap<(&'static str, NameKind), Vec<Span>> = BTreeMap::new();
        let mut note =
            |name: Symbol, kind, span: Option<Span>| found.entry((name.as_str(), kind)).or_default().extend(span);
        for (name, definition) in program.names.callable(Scope::Main) {
            note(name, if definition.is_goal() { NameKind::Clause } else { NameKind::Function }, None);
        }
        BUILTIN.into_iter().for_each(|sort| note(sort, NameKind::Sort, None));
        if let Some(structures) = &program.sorts.structures {
            structures.features.iter().for_each(|(feature, _)| note(feature, NameKind::Feature, None));
        }
        for module in &self.texts.modules {
            for statement in module.statements.iter() {
                let span = Some(statement.span);
                match &statement.kind {
                    StatementKind::Clause { head, .. } | StatementKind::Function { head, .. } => {
                        let is_clause = matches!(statement.kind, StatementKind::Clause { .. });
                        let visible = program.names.find(Scope::Main, head.name.symbol, head.params.len());
                        let span = span.filter(|_| visible.is_some_and(|visible| visible.scope == module.scope));
                        if visible.is_some() {
                            note(head.name.symbol, if is_clause { NameKind::Clause } else { NameKind::Function }, span);
                        }
                    }
                    StatementKind::Subsort { below, above } => {
                        [below, above].into_iter().for_each(|sort| note(sort.symbol, NameKind::Sort, span))
                    }
                    StatementKind::Enumeration { name, .. } | StatementKind::Refinement { name, .. } => {
                        note(name.symbol, NameKind::Sort, span)
                    }
                    StatementKind::Constraint { shape, .. } => {
                        shape.sort().into_iter().for_each(|sort| note(sort, NameKind::Sort, span))
                    }
                    StatementKind::Rule(rule) => {
                        rule.mother.sort().into_iter().for_each(|sort| note(sort, NameKind::Sort, span))
                    }
                    _ => {}
                }
                statement.for_each_expr(|expr| match &expr.kind {
                    ExprKind::Name(name) | ExprKind::Tuple(name, _) => note(*name, NameKind::Atom, None),
                    ExprKind::Path(_, feature) => note(feature.symbol, NameKind::Feature, None),
                    ExprKind::Record(sort, features) => {
                        sort.iter().for_each(|&sort| note(sort, NameKind::Sort, None));
                        features.iter().for_each(|(feature, _)| note(feature.symbol, NameKind::Feature, None));
                    }
                    _ => {}
                });
            }
        }
        let is_more = |name| {
            [NameKind::Clause, NameKind::Function, NameKind::Sort].iter().any(|&kind| found.contains_key(&(name, kind)))
        };
        let shown = found
            .iter()
            .filter(|&(&(name, kind), _)| !(name.starts_with('$') || kind == NameKind::Atom && is_more(name)));
        Ok(shown.map(|(&(name, kind), spans)| self.definition(&program.names, name, kind, spans)).collect())
    }

    fn definition(&self, names: &Names, name: &'static str, kind: NameKind, spans: &[Span]) -> Definition {
        let sources = &self.texts.sources;
        let place = |span: &Span| {
            Some(Place { source: sources.get(span.source)?.clone(), range: span.start as usize..span.end as usize })
        };
        let statements: Vec<Place> = spans.iter().filter_map(place).collect();
        // The latest library hides those before it.
        let libraries = self.texts.modules.iter().rev().filter(|module| !module.is_file());
        let mut libraries = libraries.filter(|module| spans.first().is_none_or(|first| first.source == module.source));
        let entry = (kind <= NameKind::Function)
            .then(|| libraries.find_map(|module| entry_of(name, sources.get(module.source)?.inner())));
        let above = || statements.first().map(|first| comment_above(&first.source.inner()[..first.range.start]));
        let documentation = entry.flatten().or_else(above).unwrap_or_default();
        let symbol = Symbol::new(name);
        let gives_way = kind <= NameKind::Function
            && names.find(Scope::Main, symbol, 0).is_some_and(|found| found.gives_way(symbol));
        Definition { name, kind, statements, documentation, gives_way }
    }
}

pub(super) fn comment_above(before: &str) -> String {
    let last = before.strip_suffix('\n').unwrap_or(before).trim_end_matches([' ', '\t']);
    if let Some((earlier, block)) = last.strip_suffix("*/").and_then(|rest| rest.rsplit_once("/*"))
        && earlier.rsplit('\n').next().is_some_and(|line| line.trim().is_empty())
    {
        return Vec::from_iter(block.lines().map(|line| line.trim().trim_start_matches('*').trim()))
            .join("\n")
            .trim()
            .to_owned();
    }
    let lines =
        before.lines().rev().map_while(|line| line.trim().strip_prefix('%').filter(|text| !text.starts_with('>')));
    let mut lines: Vec<&str> = lines.map(|text| text.strip_prefix(' ').unwrap_or(text)).collect();
    lines.reverse();
    lines.join("\n")
}

/// A library's entry for a name is a comment line that starts with calls, one of them to that name. Its text follows
/// after two spaces, or in the lines beneath that are indented further. So a name that is written in Rust has one too.
fn entry_of(name: &str, text: &str) -> Option<String> {
    headings(text).find(|heading| heading.name == name).map(|heading| entry_at(text, heading.line))
}

/// One call in the first line of an entry.
pub(super) struct Heading<'t> {
    pub name: &'t str,
    pub arity: usize,
    /// Where the name starts, and where its line does.
    pub start: usize,
    pub line: usize,
}

pub(super) fn headings(text: &str) -> impl Iterator<Item = Heading<'_>> {
    let offset = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    text.lines().filter(|line| line.starts_with('%')).flat_map(move |line| {
        let calls = line[1..].trim_start().split("  ").next().unwrap_or_default();
        let parts = calls.split("), ").filter_map(|call| call.split_once('('));
        let is_heading = calls.ends_with(')') && parts.clone().all(|(name, _)| !name.contains(' '));
        parts.filter(move |_| is_heading).map(move |(name, args)| {
            let arity = args.split(',').filter(|arg| !matches!(*arg, "" | ")")).count();
            Heading { name, arity, start: offset(name), line: offset(line) }
        })
    })
}

/// The entry whose heading is the line that starts at this byte.
pub(super) fn entry_at(text: &str, line: usize) -> String {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut lines = text[line..].lines().map(|line| line.strip_prefix('%').unwrap_or_default());
    let heading = lines.next().unwrap_or_default();
    let parts = heading.split("  ").chain(lines.take_while(|line| indent(line) > indent(heading))).map(str::trim);
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}
