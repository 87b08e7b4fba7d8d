//! Prepared goals and running queries.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, mpsc};
use std::time::Duration;

use fpatr::{Canceller, Limits, Progress, Search};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use pyo3::{PyTraverseError, PyVisit};

use crate::bindings::Answer;
use crate::errors::{exception, no_pickle, reasons};
use crate::inward::Attached;
use crate::running::{BETWEEN_LOOKS, guarded, is_interrupted};

crate::from_python! {
    limits_class = "fpatr._limits".Limits;
}

/// Reads an `fpatr.Limits`, which has checked its fields.
pub fn limits_of(given: &Bound<'_, PyAny>) -> PyResult<Limits> {
    if !given.is_instance(limits_class(given.py())?)? {
        return Err(PyTypeError::new_err(format!("`limits` is an fpatr.Limits, and not {}", given.get_type().name()?)));
    }
    let number = |name| given.getattr(name)?.extract::<Option<u64>>();
    let size = |number| usize::try_from(number).unwrap_or(usize::MAX);
    let mut limits = Limits::default();
    limits = number("steps")?.map_or(limits, |steps| limits.steps(steps));
    limits = number("memory")?.map_or(limits, |bytes| limits.memory(size(bytes)));
    limits = number("nesting")?.map_or(limits, |levels| limits.nesting(size(levels)));
    limits = number("integer_bits")?.map_or(limits, |bits| limits.integer_bits(bits));
    let time = given.getattr("time")?.extract::<Option<f64>>()?;
    Ok(time.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).map_or(limits, |time| limits.time(time)))
}

/// A process that was forked after a parallel search has a pool without its threads, on which it would wait for ever.
fn has_threads() -> bool {
    static POOL_OWNER: AtomicU32 = AtomicU32::new(0);
    let this = std::process::id();
    POOL_OWNER.compare_exchange(0, this, Ordering::SeqCst, Ordering::SeqCst).err().is_none_or(|owner| owner == this)
}

/// A goal that is compiled once, for a query that is asked many times. Any thread can start one.
#[pyclass(frozen, module = "fpatr")]
pub struct Goal {
    pub goal: fpatr::Goal,
    pub text: String,
    pub program: Py<PyAny>,
}

#[pymethods]
impl Goal {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.program)
    }

    /// Starts a query. A keyword with a capital gives a variable its value. The others are options:
    ///
    /// - `limits`: a `Limits`, in place of the engine's.
    /// - `search`: "depth", "fair" or "parallel".
    /// - `best_first`: a variable. Answers come in its ascending order.
    /// - `reasons`: whether to keep track of why the query fails or waits, which is many times slower.
    #[pyo3(signature = (**keywords))]
    fn query(&self, py: Python<'_>, keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Query> {
        Query::start(self.goal.query(), self.program.bind(py), keywords)
    }

    /// The first answer of such a query, or `None`.
    #[pyo3(signature = (**keywords))]
    fn first<'py>(&self, py: Python<'py>, keywords: Option<&Bound<'py, PyDict>>) -> Found<'py> {
        self.query(py, keywords)?.first(py)
    }

    fn __repr__(&self) -> String {
        format!("<Goal {}>", self.text)
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(no_pickle("a prepared goal", "pickle its engine, and prepare it again"))
    }
}

/// An iterator over answers, which finds each when it is asked for.
#[pyclass(frozen, module = "fpatr")]
pub struct Query {
    query: Mutex<fpatr::Query>,
    canceller: Canceller,
    program: Py<PyAny>,
    is_parallel: bool,
    has_reasons: bool,
}

type Found<'py> = PyResult<Option<Bound<'py, Answer>>>;

fn is_option(name: &str) -> bool {
    name.starts_with(char::is_lowercase)
}

impl Query {
    pub fn variable<'a>(name: &'a Bound<'_, PyString>) -> PyResult<&'a str> {
        let name = name.to_str()?;
        let is_word = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        match is_word && name.starts_with(|first: char| first.is_uppercase() || first == '_') {
            true => Ok(name),
            false => Err(PyTypeError::new_err(format!("`{name}` is no variable, which is a word with a capital"))),
        }
    }

    pub fn start(
        mut query: fpatr::Query,
        program: &Bound<'_, PyAny>,
        keywords: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Query> {
        let (py, mut search, mut has_reasons) = (program.py(), None, false);
        let mut choose = |order| match search.replace(order) {
            None => Ok(()),
            Some(_) => Err(PyValueError::new_err("`search` and `best_first` cannot both be given")),
        };
        // The options come first, since reasons can follow only the values that are bound after them.
        for (name, value) in keywords.into_iter().flatten() {
            match name.cast::<PyString>()?.to_str()? {
                name if !is_option(name) => {}
                "limits" | "search" | "best_first" if value.is_none() => {}
                "limits" => query = query.with_limits(limits_of(&value)?),
                "reasons" => has_reasons = value.is_truthy()?,
                "best_first" => choose(Search::BestFirst(value.extract()?))?,
                "search" => choose(match value.cast::<PyString>()?.to_str()? {
                    "fair" => Search::Fair,
                    "parallel" if has_threads() => Search::Parallel,
                    "depth" | "parallel" => Search::DepthFirst,
                    other => {
                        let message = format!("`search` is 'depth', 'fair' or 'parallel', and not '{other}'");
                        return Err(PyValueError::new_err(message));
                    }
                })?,
                other => {
                    return Err(PyTypeError::new_err(format!(
                        "`{other}` is none of the options `limits`, `search`, `best_first` and `reasons`, \
                         and a variable starts with a capital"
                    )));
                }
            }
        }
        let is_parallel = search == Some(Search::Parallel);
        if has_reasons {
            query = query.with_reasons();
        }
        if let Some(search) = search {
            query = query.with_search(search).map_err(|error| exception(py, &error))?;
        }
        for (name, value) in keywords.into_iter().flatten() {
            let name = name.cast::<PyString>()?.to_str()?;
            if !is_option(name) {
                query = guarded(|| query.bind(name, &Attached(&value)))?.map_err(|error| exception(py, &error))?;
            }
        }
        let (canceller, program) = (query.canceller(), program.clone().unbind());
        Ok(Query { query: Mutex::new(query), canceller, program, is_parallel, has_reasons })
    }

    fn idle(&self) -> PyResult<MutexGuard<'_, fpatr::Query>> {
        self.query.try_lock().map_err(|_| PyValueError::new_err("the query is already running"))
    }

    fn explained(&self) -> PyResult<MutexGuard<'_, fpatr::Query>> {
        match self.has_reasons {
            true => self.idle(),
            false => Err(PyValueError::new_err("the query was not started with `reasons=True`")),
        }
    }

    /// The pool's threads get no signals, so this one must stay free to look for them.
    fn run_beside(&self, query: &mut fpatr::Query, steps: u64) -> fpatr::Result<Progress> {
        let (running, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let worker = scope.spawn(move || (query.run_for(steps), drop(running)).0);
            while ended.recv_timeout(BETWEEN_LOOKS / 2) == Err(mpsc::RecvTimeoutError::Timeout) {
                if is_interrupted() {
                    self.canceller.cancel();
                }
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

#[pymethods]
impl Query {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.program)
    }

    fn __iter__(this: Py<Query>) -> Py<Query> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> Found<'py> {
        self.first(py)
    }

    /// The next answer, or `None`.
    pub fn first<'py>(&self, py: Python<'py>) -> Found<'py> {
        self.run_for(py, u64::MAX)
    }

    /// Runs for no more than about `steps` steps, and gives an answer if it finds one. `finished` tells a pause from
    /// the end.
    fn run_for<'py>(&self, py: Python<'py>, steps: u64) -> Found<'py> {
        let query = &mut *self.idle()?;
        if query.is_finished() {
            return Ok(None);
        }
        let run = || if self.is_parallel { self.run_beside(query, steps) } else { query.run_for(steps) };
        match guarded(|| py.detach(run))? {
            Ok(Progress::Answer(answer)) => Answer::wrap(answer, self.program.bind(py)).map(Some),
            Ok(_) => Ok(None),
            Err(error) => {
                let raised = exception(py, &error);
                if let Some(best) = error.best_answer() {
                    raised.value(py).setattr("best_answer", Answer::wrap(best.clone(), self.program.bind(py))?)?;
                }
                Err(raised)
            }
        }
    }

    /// Stops the query, from any thread. It then raises `CancelledError`.
    fn cancel(&self) {
        self.canceller.cancel();
    }

    /// Whether it is known that no answer is left.
    #[getter]
    fn finished(&self) -> bool {
        self.idle().is_ok_and(|query| query.is_finished())
    }

    /// The steps that it has taken.
    #[getter]
    fn steps(&self) -> PyResult<u64> {
        Ok(self.idle()?.steps())
    }

    /// Why it failed: first the failures that decided that.
    fn reasons<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        reasons(py, &self.explained()?.reasons())
    }

    /// What each goal of the last answer waits for.
    fn reasons_for_waiting<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        reasons(py, &self.explained()?.reasons_for_waiting())
    }

    /// What the last answer rests on. Each proof has a step to a line.
    fn proofs(&self) -> PyResult<Vec<String>> {
        Ok(self.explained()?.proofs().iter().map(ToString::to_string).collect())
    }

    /// A query that has no answer must not pass for true.
    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err("a query is neither true nor false until it has run; test its `first()`"))
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(no_pickle("a running query", "pickle a list of its answers"))
    }
}
