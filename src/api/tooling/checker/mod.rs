//! Checking a program again and again as it is edited, in less time than reading and compiling all of it takes.

mod slice;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use self::slice::{Key, keys, slice};
use super::check::Compiled;
use super::gaps::is_native;
use crate::api::error::Error;
use crate::api::program::engine::Engine;
use crate::api::program::load::{Parsed, Texts};
use crate::api::program::question::Question;
use crate::api::source::Place;
use crate::syntax::problem::{MOST_PROBLEMS, Span};

/// The keys of so many versions of a program are kept, since a statement that is being typed comes and goes.
const VERSIONS_KEPT: usize = 4;

/// Gives what [`Engine::check`] does, and is quicker on a program that is much like the last one that it was given.
/// It parses only the statements that have changed, and compiles only those that the change bears on.
///
/// ```
/// let (engine, mut checker) = (fpatr::Engine::new(), fpatr::editing::Checker::default());
/// assert_eq!(checker.check(&engine, [("a.fpatr", "p :- q. q.")]).len(), 0);
/// assert_eq!(checker.check(&engine, [("a.fpatr", "p :- q. r.")]).len(), 1);
/// ```
#[derive(Default)]
pub struct Checker {
    parsed: FxHashMap<String, Parsed>,
    /// The keys of statements that have compiled.
    sound: FxHashSet<Key>,
}

impl Checker {
    /// As `engine.check(files)`.
    pub fn check<'a>(&mut self, engine: &Engine, files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<Error> {
        let mut texts = Texts::clone(&engine.texts);
        texts.earlier = std::mem::take(&mut self.parsed);
        let problems = texts.add(&files.into_iter().collect::<Vec<_>>(), engine.resolver.as_deref());
        texts.earlier.clear();
        let sources = texts.modules.iter().filter_map(|module| Some((module, texts.sources.get(module.source)?)));
        let is_all_native = sources.clone().all(|(_, source)| is_native(source.name()));
        let found = engine.findings(&texts, problems, |asked| match is_all_native {
            true => self.compile(engine, &texts, asked),
            false => engine.compile_all(&texts, asked),
        });
        for (module, source) in sources.skip(engine.texts.modules.len()).filter(|(_, one)| is_native(one.name())) {
            let parsed =
                Parsed { text: source.inner().clone(), statements: module.statements.clone(), bounds: texts.bounds };
            self.parsed.insert(source.name().to_owned(), parsed);
        }
        found
    }

    fn compile(&mut self, engine: &Engine, texts: &Texts, asked: &[&Question]) -> Compiled {
        let keys = keys(texts);
        if self.sound.len() > VERSIONS_KEPT * keys.len() {
            self.sound = keys.values().copied().filter(|key| self.sound.contains(key)).collect();
        }
        let text = |span: Span| texts.sources.place(span);
        let queries = FxHashMap::from_iter(asked.iter().filter_map(|&question| {
            let (source, Range { start, end }) = ((*question.goal).as_ref().ok()?.span.source, question.place.range());
            Some((Span { source, start: start as u32, end: end as u32 }, question))
        }));
        let is_compiled =
            |span: Span| queries.contains_key(&span) || text(span).is_none_or(|one| !one.text().starts_with("?-"));
        let due = keys.iter().filter(|&(&span, key)| !self.sound.contains(key) && is_compiled(span));
        let mut due: FxHashSet<Span> = due.map(|(&span, _)| span).collect();
        let compile = |due: &FxHashSet<Span>| {
            let asked = Vec::from_iter(queries.iter().filter(|(span, _)| due.contains(span)).map(|(_, &one)| one));
            engine.compile_errors(slice(texts, due), &asked)
        };
        let excuse = |due: &mut FxHashSet<Span>, errors: &[Error]| {
            let holds = |span: Span, place: &Place| {
                span.range().contains(&place.range.start) && text(span).is_some_and(|own| own.file() == place.file())
            };
            due.retain(|&span| !errors.iter().filter_map(Error::place).any(|place| holds(span, place)));
        };
        let statements = texts.modules.iter().flat_map(|module| module.statements.iter()).map(|one| one.span);
        let suspects = Some(statements.filter(|span| due.contains(span) || !keys.contains_key(span)).collect());
        let outcome = compile(&due);
        let (Ok(errors) | Err(errors)) = &outcome;
        if errors.len() < MOST_PROBLEMS {
            excuse(&mut due, errors);
            // An error may have kept the compiler from the other statements, so they are sound only if they pass alone.
            let of_queries = if outcome.is_ok() || due.is_empty() { Ok(Vec::new()) } else { compile(&due) };
            if let Ok(errors) = of_queries {
                excuse(&mut due, &errors);
                self.sound.extend(due.iter().map(|span| keys[span]));
            }
        }
        Compiled { errors: outcome.unwrap_or_else(|errors| errors), suspects }
    }
}
