//! Finding all that is wrong with a program, without running it.

use rustc_hash::FxHashSet;

use super::gaps::Doubts;
use crate::api::error::{Error, ErrorKind};
use crate::api::libraries::FOUNDATION;
use crate::api::program::engine::Engine;
use crate::api::program::load::Texts;
use crate::api::program::question::Question;
use crate::code::names::Scope;
use crate::compile::lint::lint;
use crate::compile::survey::{Stray, Survey};
use crate::syntax::problem::{MOST_PROBLEMS, Problem, SourceId, Span};

#[derive(Default)]
pub(super) struct Compiled {
    pub errors: Vec<Error>,
    /// The statements that may have errors, if the others are known to have none.
    pub suspects: Option<FxHashSet<Span>>,
}

impl Engine {
    /// The errors that loading `files`, as pairs of name and text, and asking their queries would give, and then
    /// warnings, of kind [`ErrorKind::Warning`]. A query whose `%>` line expects an error may have one.
    ///
    /// It goes on past a syntax error, and leaves out only what the broken statement might account for.
    ///
    /// ```
    /// let found = fpatr::Engine::new().check([("rules.fpatr", "p(X) :- lenght(Y) > 1, Y = [].")]);
    /// let messages: Vec<String> = found.iter().map(ToString::to_string).collect();
    /// assert_eq!(messages, ["no clause or function is named `lenght`", "the variable `X` is used only once"]);
    /// ```
    pub fn check<'a>(&self, files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<Error> {
        let mut texts = Texts::clone(&self.texts);
        let problems = texts.add(&files.into_iter().collect::<Vec<_>>(), self.resolver.as_deref());
        self.findings(&texts, problems, |asked| self.compile_all(&texts, asked))
    }

    pub(super) fn compile_all(&self, texts: &Texts, asked: &[&Question]) -> Compiled {
        Compiled { errors: self.compile_errors(texts.clone(), asked).unwrap_or_else(|errors| errors), suspects: None }
    }

    /// `problems` are those of reading `texts`, and `compile` compiles them and some queries.
    pub(super) fn findings(
        &self,
        texts: &Texts,
        problems: Vec<Problem>,
        compile: impl FnOnce(&[&Question]) -> Compiled,
    ) -> Vec<Error> {
        let expects_error = |question: &&Question| question.expected().iter().any(|line| line.starts_with("error:"));
        let asked =
            Vec::from_iter(texts.questions[self.texts.questions.len()..].iter().filter(|one| !expects_error(one)));
        let starts = FxHashSet::from_iter(asked.iter().map(|one| (one.place.file(), one.place.range.start)));
        let is_passed_over = |statement: Span| {
            texts.sources.place(statement).is_none_or(|place| {
                place.text().starts_with("?-") && !starts.contains(&(place.file(), place.range.start))
            })
        };
        let doubts = Doubts::of(texts, &problems, is_passed_over);
        let own = FxHashSet::from_iter(
            texts.modules[self.texts.modules.len()..].iter().filter(|one| one.is_file()).map(|one| one.source),
        );

        let Compiled { mut errors, suspects } = if doubts.is_open { Compiled::default() } else { compile(&asked) };
        if !errors.is_empty() {
            errors.retain(|error| !doubts.covers(error));
            let is_suspect = |statement: Span| {
                own.contains(&statement.source) && suspects.as_ref().is_none_or(|all| all.contains(&statement))
            };
            let strays = strays(texts, is_suspect, |stray| {
                let written = texts.sources.place(stray.name.span);
                !is_passed_over(stray.statement) && written.is_some_and(|written| !doubts.may_define(written.text()))
            });
            let known = FxHashSet::from_iter(strays.iter().map(|stray| (order(stray), stray.to_string())));
            errors.retain(|error| !known.contains(&(order(error), error.to_string())));
            errors.extend(strays);
        }
        let unread = asked.iter().filter_map(|question| (*question.goal).as_ref().err().cloned());
        let unread = problems.into_iter().take(MOST_PROBLEMS).chain(unread);
        errors.extend(unread.map(|problem| Error::of_problem(problem, &texts.sources)));
        errors.sort_by_cached_key(order);
        errors.extend(warnings(texts, &own).filter(|warning| !doubts.covers(warning)));
        errors
    }

    /// What a TDL grammar has wrong that does not keep it from loading: entries that cannot be expanded, and warnings.
    fn latent_errors(&self) -> Vec<Error> {
        let Ok(program) = self.program() else { return Vec::new() };
        let problems = program.rules.typed.iter().flat_map(|typed| typed.latent_problems(&program.sorts));
        let errors = problems.take(MOST_PROBLEMS).map(|problem| Error::of_problem(problem, &self.texts.sources));
        errors.chain(self.grammar().iter().flat_map(|grammar| grammar.warnings())).collect()
    }

    /// The errors of the queries, or `Err` with those of the program. The compiler stops at the first of a statement.
    pub(super) fn compile_errors(&self, texts: Texts, asked: &[&Question]) -> Result<Vec<Error>, Vec<Error>> {
        let mut engine = self.clone();
        engine.adopt(texts, Vec::new()).map_err(Error::into_all)?;
        let errors = asked.iter().filter(|one| one.goal.is_ok()).filter_map(|one| engine.ask(one).err());
        Ok(errors.chain(engine.latent_errors()).collect())
    }
}

fn order(error: &Error) -> Option<(String, usize)> {
    error.place().map(|place| (place.file().to_owned(), place.range.start))
}

/// An error for each call that no definition fits.
fn strays(texts: &Texts, is_suspect: impl Fn(Span) -> bool, is_wanted: impl Fn(&&Stray) -> bool) -> Vec<Error> {
    let survey = Survey::of(&FOUNDATION.prelude, &texts.modules, &texts.natives, is_suspect);
    let strays = survey.strays.iter().filter(is_wanted).take(MOST_PROBLEMS);
    strays.map(|stray| Error::of_problem(survey.problem(stray), &texts.sources)).collect()
}

fn warnings(texts: &Texts, own: &FxHashSet<SourceId>) -> impl Iterator<Item = Error> {
    let libraries = Vec::from_iter(texts.modules.iter().filter(|one| one.scope != Scope::Main).map(|one| one.source));
    let statements: Vec<_> = texts.modules.iter().flat_map(|module| module.statements.iter()).collect();
    let warning = |problem: Problem| Error::of_problem(problem, &texts.sources).with_kind(ErrorKind::Warning);
    lint(&statements, |source| own.contains(&source), |source| libraries.contains(&source)).into_iter().map(warning)
}
