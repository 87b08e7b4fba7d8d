//! Answers, and the goals that still wait in them.

use std::fmt;

use serde::de::DeserializeOwned;
use smallvec::SmallVec;

use crate::api::error::{Error, Result};
use crate::api::source::Place;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::term::cells::Cells;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// One answer to a query. It displays as the command line prints it.
///
/// ```
/// let engine = fpatr::Engine::new();
/// let answer = engine.query("X = 1, Y > X")?.next().unwrap()?;
/// assert_eq!(answer.to_string(), "X = 1 if Y > 1");
/// assert_eq!((answer.get::<i64>("X")?, answer.value("Y").unwrap().as_i64()), (1, None));
/// assert_eq!(answer.variables().len(), 2);
/// assert!(!answer.is_settled());
/// assert_eq!(answer.waiting()[0].to_string(), "Y > 1");
/// assert!(answer.state().add("Y = 0")?.is_none());
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Answer {
    /// The terms, and the variables of the state that the query started from.
    pub(crate) terms: State,
    pub(crate) variables: SmallVec<[(Symbol, Word); 4]>,
    /// Whether the variables that start with `_` are more than names for printing.
    pub(crate) keeps_hidden: bool,
}

impl Answer {
    fn kept(&self) -> impl Iterator<Item = (Symbol, Word)> {
        self.variables.iter().copied().filter(|(name, _)| self.keeps_hidden || !name.as_str().starts_with('_'))
    }

    /// A variable's term as a Rust value.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.value(name).ok_or_else(|| Error::no_variable(name))?.convert(name)
    }

    /// The term of a variable. One that starts with `_` is kept only by a query on a [`State`].
    pub fn value(&self, name: &str) -> Option<Value> {
        let symbol = Symbol::existing(name).filter(|_| self.keeps_hidden || !name.starts_with('_'))?;
        let own = self.variables.iter().find(|(other, _)| *other == symbol);
        own.map(|&(_, word)| Value::new(self.terms.clone(), word)).or_else(|| self.terms.value(name))
    }

    /// The query's variables in order of first appearance, without those that start with `_`.
    pub fn variables(&self) -> Vec<(&'static str, Value)> {
        let named = self.variables.iter().map(|&(name, word)| (name.as_str(), Value::new(self.terms.clone(), word)));
        named.filter(|(name, _)| !name.starts_with('_')).collect()
    }

    /// Whether no goal waits, so that the answer holds whatever its variables become.
    pub fn is_settled(&self) -> bool {
        let terms = &self.terms.0.terms;
        !terms.waiting().into_iter().any(|record| crate::print::is_shown(terms, record))
    }

    /// The goals that wait. The answer holds only if they do.
    pub fn waiting(&self) -> Vec<Waiting> {
        Waiting::all(&self.terms, &self.named())
    }

    /// The state that this answer leaves, to be added to.
    pub fn state(&self) -> State {
        self.terms.naming(self.kept())
    }

    /// The query's variables, and if any goal waits those of the state too, for their names.
    pub(crate) fn named(&self) -> Vec<(Symbol, Word)> {
        let mut named = self.variables.to_vec();
        if self.terms.0.count > 0 && !self.is_settled() {
            let is_new = |(name, word): &(Symbol, Word)| {
                self.variables.iter().all(|own| own.0 != *name) && self.terms.0.terms.deref(*word).is_open()
            };
            named.extend(self.terms.0.in_order().into_iter().filter(is_new));
        }
        named
    }
}

impl State {
    /// The goals that wait.
    pub fn waiting(&self) -> Vec<Waiting> {
        Waiting::all(self, &self.0.in_order())
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.terms.printer(&self.named()).answer())
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A goal that waits. It displays in source form.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("rules.fpatr", "adult(P) :- P.age >= 18.")?;
/// let answer = engine.query("adult([age: Age])")?.next().unwrap()?;
/// let goal = &answer.waiting()[0];
/// assert_eq!((goal.to_string().as_str(), goal.place().unwrap().text()), ("Age >= 18", "P.age >= 18"));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Waiting {
    text: String,
    place: Option<Place>,
}

impl Waiting {
    pub(crate) fn all(state: &State, variables: &[(Symbol, Word)]) -> Vec<Waiting> {
        let (frozen, mut printer) = (&state.0, state.printer(variables));
        printer.bindings();
        let place = |record: Word| frozen.sources.place(frozen.code.span(frozen.terms.read(record.address()).name()));
        printer.goals().into_iter().map(|(record, text)| Waiting { text, place: place(record) }).collect()
    }

    /// Where the goal is written. For a call to a function, that is the function's first rule.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }
}

impl fmt::Display for Waiting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Error {
    /// For a query that reached its time limit in a `minimize`, the best answer so far. It is not proven to be the best.
    ///
    /// What follows the `minimize` has run only if it was brief and did not call the host.
    ///
    /// ```
    /// let limits = fpatr::Limits::default().time(std::time::Duration::from_millis(100));
    /// let query = fpatr::Engine::new().query("minimize(X mod 7, between(1, 10 ** 15, X)), Y = X + 1")?;
    /// let error = query.with_limits(limits).next().unwrap().unwrap_err();
    /// assert_eq!(error.best_answer().unwrap().to_string(), "X = 7, Y = 8");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn best_answer(&self) -> Option<&Answer> {
        self.best()
    }
}
