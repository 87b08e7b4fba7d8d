//! Every name that a program writes, with what it stands for. It is made for text that is half written, too.

mod complete;
mod describe;
mod guess;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::describe::Description;
use super::definition::{NameKind, headings};
use super::gaps::{Gap, is_native};
use crate::api::libraries::FOUNDATION;
use crate::api::program::engine::Engine;
use crate::api::program::load::Texts;
use crate::api::program::question::Question;
use crate::api::source::Place;
use crate::code::instr::Pc;
use crate::code::names::{Meaning, Scope};
use crate::compile::Module;
use crate::compile::survey::{Occurrence, Referent, Survey};
use crate::syntax::lexer::lex;
use crate::syntax::problem::Span;
use crate::term::sorts::BUILTIN;
use crate::term::symbol::Symbol;

/// The names of a program, for an editor. See [`Engine::index`].
pub struct Index {
    texts: Texts,
    survey: Survey,
    mentions: Vec<Mention>,
    /// The position in `mentions` of the first that defines each referent, or else of its first.
    firsts: FxHashMap<Referent, usize>,
    callables: FxHashMap<Pc, Callable>,
}

struct Callable {
    kind: NameKind,
    arity: usize,
    is_built_in: bool,
}

/// One place where a name is written.
#[derive(Clone, Debug)]
pub struct Mention {
    place: Place,
    statement: Span,
    name: Symbol,
    referent: Referent,
    kind: NameKind,
    arity: Option<usize>,
    meaning: usize,
    defines: bool,
    is_guess: bool,
    is_fixed: bool,
}

impl Mention {
    /// The name as it is written, or the whole of a `use`.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The statement that it is in.
    pub fn statement(&self) -> Place {
        Place { source: self.place.source.clone(), range: self.statement.range() }
    }

    /// What it stands for. A call that has no definition counts as a clause's.
    pub fn kind(&self) -> NameKind {
        self.kind
    }

    /// The number of arguments that its clause or function takes.
    pub fn arity(&self) -> Option<usize> {
        self.arity
    }

    /// A number that it shares with just those mentions of its index that stand for the same thing. The numbers are
    /// given out in the order of [`Index::mentions`].
    pub fn meaning(&self) -> usize {
        self.meaning
    }

    /// Whether it defines that thing: as a head or a declaration does, or the first mention of a variable. A file is
    /// defined by an empty place at its start, and a name that is written in Rust by its entry in a library's comments.
    pub fn defines(&self) -> bool {
        self.defines
    }

    /// Whether its statement has a syntax error, so that only the neighbouring words tell what it is.
    pub fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// Whether its spelling is not the program's to change, since the engine, the host, a library or a grammar in
    /// another format has it too.
    pub fn is_fixed(&self) -> bool {
        self.is_fixed
    }
}

impl Engine {
    /// Finds what each name stands for in the program that `files`, as pairs of name and text, would make of this one.
    /// Nothing is run, and errors are passed over: [`check`](Engine::check) reports those.
    ///
    /// ```
    /// let text = "% Twice X.\ndouble(X) -> 2 * X.\n?- Y = double(";
    /// let index = fpatr::Engine::new().index([("sums.fpatr", text)]);
    /// let call = index.at("sums.fpatr", text.len() - 3).unwrap();
    /// assert_eq!(index.describe(call).documentation(), "Twice X.");
    /// let same = index.mentions().iter().filter(|other| other.meaning() == call.meaning());
    /// assert_eq!(Vec::from_iter(same.map(|mention| mention.place().line())), [2, 3]);
    /// ```
    pub fn index<'a>(&self, files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Index {
        let mut texts = Texts::clone(&self.texts);
        texts.add(&files.into_iter().collect::<Vec<_>>(), self.resolver.as_deref());
        let mut survey = Survey::of(&FOUNDATION.prelude, &texts.modules, &texts.natives, |_| true);
        let (found, callables) = (std::mem::take(&mut survey.occurrences), callables(&survey));
        let mut index = Index { texts, survey, mentions: Vec::new(), firsts: FxHashMap::default(), callables };
        index.fill(found);
        index
    }
}

fn callables(survey: &Survey) -> FxHashMap<Pc, Callable> {
    let callable = |definition: &crate::code::names::Definition| Callable {
        kind: if definition.is_goal() { NameKind::Clause } else { NameKind::Function },
        arity: definition.arity,
        is_built_in: !matches!(definition.meaning, Meaning::Clause | Meaning::Function),
    };
    survey.names.all().map(|definition| (definition.label, callable(definition))).collect()
}

impl Index {
    /// All of them, file by file and in the order of the text. The libraries are among the files.
    pub fn mentions(&self) -> &[Mention] {
        &self.mentions
    }

    /// The mention that holds this byte of a file, or else one that ends just before it.
    pub fn at(&self, file: &str, offset: usize) -> Option<&Mention> {
        let touches = |range: &Range<usize>| !range.is_empty() && range.start <= offset && offset <= range.end;
        self.mentions.iter().rfind(|mention| touches(&mention.place.range) && mention.place.file() == file)
    }

    /// The whole text of each file and library.
    pub fn files(&self) -> impl Iterator<Item = Place> {
        let sources = self.texts.modules.iter().filter_map(|module| self.texts.sources.get(module.source));
        sources.map(|source| Place { source: source.clone(), range: 0..source.inner().len() })
    }

    /// As [`Engine::questions`].
    pub fn questions(&self) -> &[Question] {
        &self.texts.questions
    }

    fn text_of(&self, module: &Module) -> &str {
        self.texts.sources.get(module.source).map_or("", |source| source.inner())
    }

    fn fill(&mut self, read: Vec<Occurrence>) {
        let is_foreign =
            |module: &&Module| self.texts.sources.get(module.source).is_none_or(|one| !is_native(one.name()));
        let foreign = FxHashSet::from_iter(self.texts.modules.iter().filter(is_foreign).map(|module| module.source));
        let own = self.texts.modules.iter().filter(|module| module.is_file() && !foreign.contains(&module.source));
        let own_sources = FxHashSet::from_iter(own.clone().map(|module| module.source));
        let fixed = read.iter().filter(|one| !own_sources.contains(&one.span.source)).map(|one| one.referent);
        let fixed: FxHashSet<Referent> = fixed.chain(BUILTIN.map(Referent::Sort)).collect();

        let unwritten = self.unwritten(&read);
        let read = read.into_iter().filter(|one| !foreign.contains(&one.span.source));
        let gaps = own.flat_map(|module| {
            Gap::all(module, self.text_of(module), |_| false).into_iter().map(move |gap| (module, gap))
        });
        let guessed = gaps.flat_map(|(module, gap)| guess::names(&self.survey, &gap, self.text_of(module)));
        let all = read.chain(unwritten).map(|one| (one, false)).chain(guessed.map(|one| (one, true)));
        let mut mentions = Vec::from_iter(all.filter_map(|(one, is_guess)| self.mention(one, is_guess, &fixed)));
        mentions.sort_by_key(|mention| (mention.statement.source, mention.place.range.start));

        let mut meanings = FxHashMap::default();
        for at in 0..mentions.len() {
            let (referent, next) = (mentions[at].referent, meanings.len());
            mentions[at].meaning = *meanings.entry(referent).or_insert(next);
            let first = self.firsts.entry(referent).or_insert(at);
            let rank = |mention: &Mention| (mention.defines, !own_sources.contains(&mention.statement.source));
            if rank(&mentions[at]) > rank(&mentions[*first]) {
                *first = at;
            }
        }
        self.mentions = mentions;
    }

    /// The definitions that no statement holds: of each file, and of the names that are written in Rust.
    fn unwritten(&self, read: &[Occurrence]) -> Vec<Occurrence> {
        let mut defined: FxHashSet<Referent> = read.iter().filter(|one| one.defines).map(|one| one.referent).collect();
        let mut found = Vec::new();
        for module in &self.texts.modules {
            let span =
                |range: Range<usize>| Span { source: module.source, start: range.start as u32, end: range.end as u32 };
            let mut define = |name, referent, place: Range<usize>, line: usize| {
                let (statement, span) = (span(line..place.end), span(place));
                found.extend(defined.insert(referent).then_some(Occurrence {
                    name,
                    span,
                    statement,
                    referent,
                    defines: true,
                }));
            };
            define(Symbol::UNNAMED, Referent::File(module.source), 0..0, 0);
            for heading in headings(if module.is_file() { "" } else { self.text_of(module) }) {
                let Some(name) = Symbol::existing(heading.name) else { continue };
                if let Some(definition) = self.survey.names.own(module.scope, name, heading.arity) {
                    let place = heading.start..heading.start + heading.name.len();
                    define(name, Referent::Callable(definition.label), place, heading.line);
                }
            }
        }
        found
    }

    fn mention(&self, found: Occurrence, is_guess: bool, fixed: &FxHashSet<Referent>) -> Option<Mention> {
        let Occurrence { name, span, statement, referent, defines } = found;
        let (source, mut range) = (self.texts.sources.get(span.source)?.clone(), span.range());
        let kind = self.kind_of(referent);
        if matches!(kind, NameKind::Sort | NameKind::Atom) {
            range.end = range.start + lex(source.inner().get(range.clone())?).next()?.end as usize;
        }
        let callable = if let Referent::Callable(label) = referent { self.callables.get(&label) } else { None };
        let is_fixed =
            kind == NameKind::File || callable.is_some_and(|one| one.is_built_in) || fixed.contains(&referent);
        let (place, arity) = (Place { source, range }, callable.map(|one| one.arity));
        Some(Mention { place, statement, name, referent, kind, arity, meaning: 0, defines, is_guess, is_fixed })
    }

    fn kind_of(&self, referent: Referent) -> NameKind {
        match referent {
            Referent::Callable(label) => self.callables.get(&label).map_or(NameKind::Clause, |callable| callable.kind),
            Referent::Unknown(_) => NameKind::Clause,
            Referent::Sort(_) => NameKind::Sort,
            Referent::Feature(_) => NameKind::Feature,
            Referent::Atom(_) => NameKind::Atom,
            Referent::Variable(_) => NameKind::Variable,
            Referent::File(_) => NameKind::File,
        }
    }

    /// The text of a file, and the scope that it is read in.
    fn file(&self, name: &str) -> Option<(&str, Scope)> {
        let is_it = |module: &&Module| self.texts.sources.get(module.source).is_some_and(|one| one.name() == name);
        let module = self.texts.modules.iter().rfind(is_it)?;
        Some((self.text_of(module), self.survey.scope(module.source)))
    }
}
