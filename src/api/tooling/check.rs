//! Finding all that is wrong with a program, without running it.

use crate::api::error::{Error, ErrorKind};
use crate::api::program::engine::Engine;
use crate::api::program::load::Texts;
use crate::code::names::Scope;

use crate::compile::lint::lint;

impl Engine {
    /// The errors that loading `files`, as pairs of name and text, and asking their queries would give, and then
    /// warnings, of kind [`ErrorKind::Warning`]. A query whose `%>` line expects an error may have one.
    ///
    /// ```
    /// let found = fpatr::Engine::new().check([("rules.fpatr", "p(X) :- lenght(Y) > 1, Y = [].")]);
    /// let messages: Vec<String> = found.iter().map(ToString::to_string).collect();
    /// assert_eq!(messages, ["no clause or function is named `lenght`", "the variable `X` is used only once"]);
    /// ```
    pub fn check<'a>(&self, files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<Error> {
        let (mut engine, mut texts) = (self.clone(), Texts::clone(&self.texts));
        let problems = texts.add(&files.into_iter().collect::<Vec<_>>(), self.resolver.as_deref());
        // With statements missing, the names that they define would all be reported as unknown.
        let is_whole = problems.is_empty();
        let loaded = engine.adopt(texts.clone(), problems);
        let mut errors = loaded.clone().err().map(Error::into_all).unwrap_or_default();
        for question in &texts.questions[self.texts.questions.len()..] {
            if !question.expected().iter().any(|line| line.starts_with("error:")) {
                errors.extend(match &*question.goal {
                    Err(problem) => Some(Error::of_problem(problem.clone(), &texts.sources)),
                    Ok(_) if loaded.is_ok() => engine.ask(question).err(),
                    Ok(_) => None,
                });
            }
        }
        errors.sort_by_key(|error| error.place().map(|place| (place.file().to_owned(), place.range.start)));

        let own = Vec::from_iter(
            texts.modules[self.texts.modules.len()..].iter().filter(|one| one.is_file()).map(|one| one.source),
        );
        let libraries =
            Vec::from_iter(texts.modules.iter().filter(|one| one.scope != Scope::Main).map(|one| one.source));
        let statements: Vec<_> = texts.modules.iter().flat_map(|module| module.statements.iter()).collect();
        let warnings = if is_whole {
            lint(&statements, |source| own.contains(&source), |source| libraries.contains(&source))
        } else {
            Vec::new()
        };
        let warning = |problem| Error::of_problem(problem, &texts.sources).with_kind(ErrorKind::Warning);
        errors.into_iter().chain(warnings.into_iter().map(warning)).collect()
    }
}
