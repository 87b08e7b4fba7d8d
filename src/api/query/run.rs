//! Running a goal: answers on demand, in slices if need be, within limits.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use smallvec::SmallVec;

use super::answer::Answer;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::value::convert::write;
use crate::api::value::facts::Newest;
use crate::api::value::state::{Frozen, State};
use crate::code::instr::Pc;
use crate::code::limits::{Budget, Limits};
use crate::code::native::Setting;
use crate::compile::Compiler;
use crate::compile::variables::{Occurrences, outside_conditions};
use crate::explain::Observer;
use crate::solve::search::{Found, Search, Step, Strategy};
use crate::solve::{Entry, Finish, Machine, Outcome};
use crate::syntax::ast::Expr;
use crate::syntax::parse_goal;
use crate::syntax::problem::Span;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A compiled goal, from [`Engine::prepare`](crate::Engine::prepare). Any thread can start a query from it.
///
/// ```
/// let goal = fpatr::Engine::new().prepare("between(1, 3, X)")?;
/// assert_eq!((goal.query().count(), goal.query().count()), (3, 3));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Goal(Arc<Compiled>);

pub(crate) struct Compiled {
    /// What the query starts from, with the goal's code and text added.
    pub start: State,
    pub entry: Pc,
    pub span: Span,
    /// The arguments of `entry`, each with whether it keeps its term alive.
    pub variables: Vec<(Symbol, bool)>,
    pub keeps_hidden: bool,
    /// Where its queries get their facts, if not from `start`.
    pub newest: Option<Newest>,
}

impl Goal {
    pub(crate) fn read(mut start: State, text: &str, keeps_hidden: bool) -> Result<Goal> {
        let bounds = start.0.limits.bounds;
        let sources = &mut Arc::make_mut(&mut start.0).sources;
        let goal = parse_goal(text, sources.add_query(text), bounds);
        let goal = goal.map_err(|problem| Error::of_problem(problem, sources))?;
        Goal::compile(start, &goal, keeps_hidden)
    }

    pub(crate) fn compile(mut start: State, goal: &Expr, keeps_hidden: bool) -> Result<Goal> {
        let (frozen, outside) = (Arc::make_mut(&mut start.0), outside_conditions(goal));
        let variables = Occurrences::of([goal]).names.into_iter().filter_map(|name| {
            let is_shown = !name.as_str().starts_with('_') || frozen.variables.get(&name).is_some();
            // A hidden variable must not hold on to a stream that the query has done with.
            (is_shown || outside.count(name) > 0).then_some((name, is_shown || keeps_hidden))
        });
        let variables: Vec<_> = variables.collect();
        let names: Vec<Symbol> = variables.iter().map(|variable| variable.0).collect();
        let entry = Compiler::query(&frozen.program, &mut frozen.code, &names, &[goal], goal.span);
        let entry = entry.map_err(|problem| Error::of_problem(problem, &frozen.sources))?;
        Ok(Goal(Arc::new(Compiled { start, entry, span: goal.span, variables, keeps_hidden, newest: None })))
    }

    /// The goal `true`, with one variable.
    pub(crate) fn on_variable(start: State, name: Symbol) -> Goal {
        Goal(Arc::new(Compiled {
            start,
            entry: Entry::TRUE,
            span: Span::default(),
            variables: vec![(name, true)],
            keeps_hidden: true,
            newest: None,
        }))
    }

    /// This goal, which is new, for whatever facts an engine has when a query starts.
    pub(crate) fn following(mut self, newest: &Newest) -> Goal {
        if let Some(compiled) = Arc::get_mut(&mut self.0) {
            Arc::make_mut(&mut compiled.start.0).facts = Default::default();
            compiled.newest = Some(newest.share());
        }
        self
    }

    /// Starts a query.
    pub fn query(&self) -> Query {
        let start = &self.0.start.0;
        let setting = Setting {
            program: start.program.clone(),
            code: start.code.clone(),
            budget: Budget::new(start.limits),
            context: None,
            facts: self.0.newest.as_ref().map_or_else(|| start.facts.clone(), Newest::get),
        };
        let mut machine = Box::new(Machine::resume(setting, start.terms.clone()));
        for &(name, is_kept) in &self.0.variables {
            let word = start.variables.get(&name).map_or_else(|| machine.store.variable(), |entry| entry.1);
            if is_kept { &mut machine.roots } else { &mut machine.weak_roots }.push(word);
        }
        Query { goal: self.0.clone(), machine, stage: Stage::Ready, strategy: None, search: None }
    }
}

impl State {
    /// Starts a query whose variables are this state's, where they have the same names.
    pub fn query(&self, goal: &str) -> Result<Query> {
        Ok(Goal::read(self.clone(), goal, true)?.query())
    }

    /// The state after the first answer to `goal`, or `None` if it has none.
    pub fn add(&self, goal: &str) -> Result<Option<State>> {
        Ok(self.query(goal)?.next().transpose()?.as_ref().map(Answer::state))
    }

    /// The state after unifying a variable with a Rust value, or `None` if that fails.
    ///
    /// ```
    /// let state = fpatr::Engine::new().state()?.add("Total = Count * 3")?.unwrap();
    /// assert_eq!(state.bind("Count", &4)?.unwrap().get::<i64>("Total")?, 12);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn bind(&self, name: &str, value: &(impl Serialize + ?Sized)) -> Result<Option<State>> {
        let mut query = Goal::on_variable(self.clone(), Symbol::new(name)).query().bind(name, value)?;
        Ok(query.next().transpose()?.as_ref().map(Answer::state))
    }
}

impl fmt::Debug for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Goal")
            .field(&self.0.start.0.sources.place(self.0.span).as_ref().map(|place| place.text()))
            .finish()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Ready,
    Running,
    Finished,
}

/// A running query: an iterator over its answers, which are found as they are asked for. An error is its last item.
/// It can be sent to another thread.
pub struct Query {
    pub(crate) goal: Arc<Compiled>,
    pub(crate) machine: Box<Machine>,
    pub(crate) stage: Stage,
    pub(crate) strategy: Option<Strategy>,
    /// Once this has taken over the machine, the query's own only holds the setting.
    search: Option<Box<Search>>,
}

/// How far a query got in a slice of steps.
#[derive(Debug)]
#[non_exhaustive]
pub enum Progress {
    /// It found an answer.
    Answer(Answer),
    /// It used up the steps, and can go on.
    Paused,
    /// It has no more answers.
    Finished,
}

impl Query {
    /// Unifies a variable of the goal with a Rust value, before the first answer is asked for.
    ///
    /// ```
    /// let query = fpatr::Engine::new().query("N = length(Words)")?;
    /// assert_eq!(query.variables(), ["N", "Words"]);
    /// let answer = query.bind("Words", &["any", "\"text\" at all"])?.next().unwrap()?;
    /// assert_eq!(answer.get::<usize>("N")?, 2);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn bind(mut self, name: &str, value: &(impl Serialize + ?Sized)) -> Result<Query> {
        let index = self.goal.variables.iter().position(|variable| variable.0.as_str() == name);
        let index = index
            .ok_or_else(|| Error::new(ErrorKind::Conversion, format!("the query has no variable `{name}` to bind")))?;
        if self.steps() > 0 {
            return Err(Error::new(
                ErrorKind::Conversion,
                format!("cannot bind `{name}`, since the query has begun to run"),
            ));
        }
        let (variable, store) = (self.words()[index], &mut self.machine.store);
        let term = write(store, value, false).map_err(|mismatch| mismatch.into_error(name))?;
        if !term.is_some_and(|term| store.unify(variable, term)) {
            self.stage = Stage::Finished;
        }
        // An observer can follow only the values in private cells.
        if let Machine { store, roots, weak_roots, observer: None, .. } = &mut *self.machine {
            store.seal_if_large(roots.iter_mut().chain(weak_roots));
        }
        Ok(self)
    }

    /// The variables that [`bind`](Query::bind) can be given, in order of first appearance.
    pub fn variables(&self) -> Vec<&'static str> {
        self.goal.variables.iter().map(|variable| variable.0.as_str()).collect()
    }

    /// Sets this query's limits, in place of the engine's.
    ///
    /// ```
    /// let query = fpatr::Engine::new().query("between(1, 1000, X), X < 0")?;
    /// assert!(query.with_limits(fpatr::Limits::default().steps(100)).next().unwrap().is_err());
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Query {
        self.machine.setting.budget.limits = limits;
        self
    }

    /// A handle by which another thread can stop this query.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.machine.setting.budget.clone())
    }

    /// The steps that the query has taken.
    pub fn steps(&self) -> u64 {
        self.machine.setting.budget.steps()
    }

    /// While the query is paused in a `minimize`, the least cost that it has found, as the nearest float.
    pub fn best_cost(&self) -> Option<f64> {
        self.machine.setting.budget.best_cost()
    }

    /// Whether it is known that no answer is left, without running any further.
    pub fn is_finished(&self) -> bool {
        self.stage == Stage::Finished
    }

    /// Runs until the next answer, but for no more than about `steps` steps.
    ///
    /// ```
    /// use fpatr::Progress;
    ///
    /// let mut query = fpatr::Engine::new().query("between(1, 5000, X), X == 5000")?;
    /// assert!(matches!(query.run_for(1000)?, Progress::Paused));
    /// assert!(query.steps() >= 1000 && !query.is_finished());
    /// assert!(matches!(query.run_for(100_000)?, Progress::Answer(_)));
    /// assert!(matches!(query.run_for(1000)?, Progress::Finished));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn run_for(&mut self, steps: u64) -> Result<Progress> {
        match self.stage {
            Stage::Finished => return Ok(Progress::Finished),
            Stage::Running => {}
            Stage::Ready => {
                let args = self.words();
                Observer::prepare(&mut self.machine);
                self.machine.open();
                self.machine.start(self.goal.entry, &args, Finish::Settled);
                self.search = self.strategy.filter(|_| self.machine.observer.is_none()).map(|strategy| {
                    let idle = Box::new(Machine::new(self.machine.setting.clone()));
                    Box::new(Search::new(strategy, std::mem::replace(&mut self.machine, idle)))
                });
            }
        }
        let pause_at = self.steps().saturating_add(steps);
        self.machine.setting.budget.start_clock();
        let step = match &mut self.search {
            Some(search) => search.next(&self.machine.setting, pause_at),
            None => {
                self.machine.pause_at = pause_at;
                self.machine.next().map(|outcome| match outcome {
                    Outcome::Answer => Step::Answer(self.machine.take_found()),
                    Outcome::Paused => Step::Paused,
                    Outcome::Exhausted => Step::Exhausted,
                })
            }
        };
        self.machine.setting.budget.stop_clock();
        self.stage = match step {
            Ok(Step::Paused) => Stage::Running,
            Ok(Step::Answer(_)) if self.search.is_some() || self.machine.has_alternatives() => Stage::Running,
            _ => Stage::Finished,
        };
        match step {
            Ok(Step::Answer(found)) => Ok(Progress::Answer(self.answer(found))),
            Ok(Step::Paused) => Ok(Progress::Paused),
            Ok(Step::Exhausted) => Ok(Progress::Finished),
            Err(mut fault) => {
                let best = fault.0.best.take().and_then(|found| Arc::into_inner(found.downcast::<Found>().ok()?));
                let fault = if fault.0.places.is_empty() { fault.at(self.goal.span) } else { fault };
                Err(Error::of_fault(fault, &self.goal.start.0.sources).with_best(best.map(|found| self.answer(found))))
            }
        }
    }

    /// The terms of the goal's variables, or `NONE` for those that have been reclaimed.
    pub(crate) fn words(&self) -> SmallVec<[Word; 8]> {
        self.in_order(&self.machine.roots, &self.machine.weak_roots).map(|(_, word)| word).collect()
    }

    fn in_order<'a>(&'a self, kept: &'a [Word], weak: &'a [Word]) -> impl Iterator<Item = (Symbol, Word)> + 'a {
        let (mut kept, mut weak) = (kept.iter(), weak.iter());
        let variables = self.goal.variables.iter();
        variables.filter_map(move |&(name, is_kept)| Some((name, *if is_kept { kept.next() } else { weak.next() }?)))
    }

    fn answer(&self, Found { terms, code, words }: Found) -> Answer {
        let (kept, weak) = words.split_at(self.goal.variables.iter().filter(|(_, is_kept)| *is_kept).count());
        let variables = self.in_order(kept, weak).filter(|(_, word)| *word != Word::NONE).collect();
        let start = &*self.goal.start.0;
        let frozen = Frozen {
            terms,
            code,
            program: start.program.clone(),
            sources: start.sources.clone(),
            variables: start.variables.clone(),
            facts: self.machine.setting.facts.clone(),
            ..*start
        };
        Answer { terms: State(Arc::new(frozen)), variables, keeps_hidden: self.goal.keeps_hidden }
    }
}

impl Iterator for Query {
    type Item = Result<Answer>;

    fn next(&mut self) -> Option<Result<Answer>> {
        self.run_for(u64::MAX)
            .map(|progress| if let Progress::Answer(answer) = progress { Some(answer) } else { None })
            .transpose()
    }
}

impl std::iter::FusedIterator for Query {}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("goal", &Goal(self.goal.clone())).field("stage", &self.stage).finish()
    }
}

/// Stops a query from any thread. The query then ends in an error of kind
/// [`Cancelled`](crate::ErrorKind::Cancelled).
///
/// ```
/// let mut query = fpatr::Engine::new().query("between(1, 10 ** 15, X), X < 0")?;
/// let canceller = query.canceller();
/// std::thread::spawn(move || canceller.cancel());
/// assert_eq!(query.next().unwrap().unwrap_err().kind(), fpatr::ErrorKind::Cancelled);
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Canceller(pub(crate) Budget);

impl Canceller {
    /// Asks the query to stop. It does so within about a thousand steps.
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

impl fmt::Debug for Canceller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Canceller")
    }
}
