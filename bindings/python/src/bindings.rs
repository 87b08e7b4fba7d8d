//! Answers and states, which are both mappings from variables to values.

use std::borrow::Cow;

use fpatr::{Picture, Value};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyIterator, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::waiting;
use crate::inward::Given;
use crate::outward::Outward;
use crate::query::Query;
use crate::running::released;
use crate::term::{LONGEST_DRAWN, Term, picture_kind};

crate::from_python! {
    convert = "fpatr._typed".convert;
    mapping_class = "collections.abc".Mapping;
}

enum Source {
    Answer(fpatr::Answer),
    State(fpatr::State),
}

/// What an answer and a state have in common: a mapping from the names of variables to their values.
#[pyclass(frozen, subclass, mapping, module = "fpatr")]
pub struct Bindings {
    source: Source,
    program: Py<PyAny>,
}

impl Bindings {
    pub fn state(&self) -> Cow<'_, fpatr::State> {
        match &self.source {
            Source::Answer(answer) => Cow::Owned(answer.state()),
            Source::State(state) => Cow::Borrowed(state),
        }
    }

    fn find(&self, name: &Bound<'_, PyAny>) -> Option<Value> {
        let name = name.cast::<PyString>().ok()?.to_str().ok()?;
        match &self.source {
            Source::Answer(answer) => answer.value(name),
            Source::State(state) => state.value(name),
        }
    }

    fn require(&self, name: &Bound<'_, PyAny>) -> PyResult<Value> {
        self.find(name).ok_or_else(|| PyKeyError::new_err((name.clone().unbind(),)))
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        match &self.source {
            Source::Answer(answer) => answer.variables(),
            Source::State(state) => state.variables(),
        }
    }

    fn goals(&self) -> Vec<fpatr::Waiting> {
        match &self.source {
            Source::Answer(answer) => answer.waiting(),
            Source::State(state) => state.waiting(),
        }
    }

    fn text(&self) -> String {
        match &self.source {
            Source::Answer(answer) => answer.to_string(),
            Source::State(state) => state.to_string(),
        }
    }
}

#[pymethods]
impl Bindings {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.program)
    }

    fn __getitem__<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        Outward::new(self.program.bind(name.py())).convert(&self.require(name)?)
    }

    fn __contains__(&self, name: &Bound<'_, PyAny>) -> bool {
        self.find(name).is_some()
    }

    fn __len__(&self) -> usize {
        self.variables().len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.variables().into_iter().map(|(name, _)| name))?.try_iter()
    }

    /// An answer with no variables is still an answer.
    fn __bool__(&self) -> bool {
        true
    }

    /// Values are equal as in dicts. What waits is no part of them, so it is equal only to itself if anything does.
    fn __eq__(this: &Bound<'_, Bindings>, other: &Bound<'_, PyAny>) -> PyResult<bool> {
        let py = this.py();
        let waits = |one: &Bound<'_, PyAny>| one.cast::<Bindings>().is_ok_and(|one| !one.get().settled());
        if this.is(other) || !other.is_instance(mapping_class(py)?)? || waits(this) || waits(other) {
            return Ok(this.is(other));
        }
        this.get().to_dict(py)?.eq(py.get_type::<PyDict>().call1((other,))?)
    }

    #[pyo3(signature = (name, default = None, /))]
    fn get<'py>(
        &self,
        name: &Bound<'py, PyAny>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        if self.__contains__(name) { self.__getitem__(name).map(Some) } else { Ok(default) }
    }

    fn keys<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        py.get_type::<PyDict>().call_method1("fromkeys", (self.__iter__(py)?,))?.call_method0("keys")
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_dict(py)?.call_method0("values")
    }

    fn items<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_dict(py)?.call_method0("items")
    }

    /// All the values at once. A part that they share is one object.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (dict, mut outward) = (PyDict::new(py), Outward::new(self.program.bind(py)));
        self.variables().iter().try_for_each(|(name, value)| dict.set_item(name, outward.convert(value)?))?;
        Ok(dict)
    }

    /// A variable's term, as the engine holds it.
    fn term(&self, name: &Bound<'_, PyAny>) -> PyResult<Term> {
        Ok(Term::new(self.require(name)?, self.program.bind(name.py())))
    }

    /// A variable's value as a dataclass or another type, as `fpatr.convert` gives it.
    fn get_as<'py>(&self, name: &Bound<'py, PyAny>, kind: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        convert(name.py())?.call1((self.__getitem__(name)?, kind, name))
    }

    /// Whether no goal waits, so that it holds whatever its variables become.
    #[getter]
    fn settled(&self) -> bool {
        match &self.source {
            Source::Answer(answer) => answer.is_settled(),
            Source::State(state) => state.waiting().is_empty(),
        }
    }

    /// The goals that wait. It holds only if they do.
    #[getter]
    fn waiting<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        waiting(py, &py.detach(|| self.goals()))
    }

    /// A picture of the variables and the waiting goals: "svg", "latex", "dot" or "patr".
    #[pyo3(signature = (kind = "svg"))]
    fn picture(&self, py: Python<'_>, kind: &str) -> PyResult<String> {
        let kind = picture_kind(kind)?;
        released(py, || self.state().picture(kind))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| {
            let state = self.state();
            (state.to_string().len() <= LONGEST_DRAWN).then(|| state.picture(Picture::Svg).ok())?
        })
    }

    fn __str__(&self, py: Python<'_>) -> String {
        py.detach(|| self.text())
    }

    fn __repr__(this: &Bound<'_, Bindings>) -> PyResult<String> {
        Ok(format!("<{} {}>", this.get_type().name()?, this.get().__str__(this.py())))
    }

    fn __reduce__<'py>(this: &Bound<'py, Bindings>) -> PyResult<Bound<'py, PyAny>> {
        this.get().program.bind(this.py()).call_method1("reduce_bindings", (this,))
    }

    fn __copy__(this: Py<Bindings>) -> Py<Bindings> {
        this
    }

    fn __deepcopy__(this: Py<Bindings>, _memo: &Bound<'_, PyAny>) -> Py<Bindings> {
        this
    }
}

/// One answer to a query. `str` gives it as the command line prints it.
#[pyclass(frozen, extends = Bindings, mapping, module = "fpatr")]
pub struct Answer;

impl Answer {
    pub fn wrap<'py>(answer: fpatr::Answer, program: &Bound<'py, PyAny>) -> PyResult<Bound<'py, Answer>> {
        let bindings = Bindings { source: Source::Answer(answer), program: program.clone().unbind() };
        Bound::new(program.py(), PyClassInitializer::from(bindings).add_subclass(Answer))
    }
}

#[pymethods]
impl Answer {
    /// The state that this answer leaves, to be added to.
    #[getter]
    fn state<'py>(this: &Bound<'py, Answer>) -> PyResult<Bound<'py, State>> {
        let bindings = this.as_super().get();
        State::wrap(bindings.state().into_owned(), bindings.program.bind(this.py()))
    }
}

/// Named variables, what is known of them, and the goals that wait on them. A state never changes: adding to it gives
/// a new one that shares with it.
#[pyclass(frozen, extends = Bindings, mapping, module = "fpatr")]
pub struct State;

type Added<'py> = PyResult<Option<Bound<'py, State>>>;

impl State {
    pub fn wrap<'py>(state: fpatr::State, program: &Bound<'py, PyAny>) -> PyResult<Bound<'py, State>> {
        let bindings = Bindings { source: Source::State(state), program: program.clone().unbind() };
        Bound::new(program.py(), PyClassInitializer::from(bindings).add_subclass(State))
    }

    /// Does some work on the engine's own state.
    fn work<T: Send>(
        this: &Bound<'_, State>,
        work: impl FnOnce(&fpatr::State) -> fpatr::Result<T> + Send,
    ) -> PyResult<T> {
        let bindings = this.as_super().get();
        released(this.py(), || work(&bindings.state()))
    }

    fn program<'a, 'py>(this: &'a Bound<'py, State>) -> &'a Bound<'py, PyAny> {
        this.as_super().get().program.bind(this.py())
    }
}

#[pymethods]
impl State {
    /// Starts a query whose variables are this state's, where they have the same names. The keywords are those of
    /// `Goal.query`.
    #[pyo3(signature = (goal, /, **keywords))]
    fn query(this: &Bound<'_, State>, goal: &str, keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Query> {
        Query::start(State::work(this, |state| state.query(goal))?, State::program(this), keywords)
    }

    /// The state after the first answer to `goal`, or `None` if it has none.
    #[pyo3(signature = (goal, /, **keywords))]
    fn add<'py>(this: &Bound<'py, State>, goal: &str, keywords: Option<&Bound<'py, PyDict>>) -> Added<'py> {
        State::query(this, goal, keywords)?.first(this.py())?.as_ref().map(Answer::state).transpose()
    }

    /// The state after unifying variables with values, or `None` if that fails.
    #[pyo3(signature = (**values))]
    fn bind<'py>(this: &Bound<'py, State>, values: Option<&Bound<'py, PyDict>>) -> Added<'py> {
        let mut state = this.as_super().get().state().into_owned();
        for (name, value) in values.into_iter().flatten() {
            let (name, value) = (Query::variable(name.cast()?)?, Given(value.unbind()));
            let Some(next) = released(this.py(), || state.bind(name, &value))? else { return Ok(None) };
            state = next;
        }
        State::wrap(state, State::program(this)).map(Some)
    }

    /// This state with one more fact. What has been concluded so far stays.
    #[pyo3(signature = (name, /, *arguments))]
    fn with_fact<'py>(this: &Bound<'py, State>, name: &str, arguments: Py<PyTuple>) -> PyResult<Bound<'py, State>> {
        let arguments = Given(arguments.into_any());
        State::wrap(State::work(this, |state| state.with_fact(name, &arguments))?, State::program(this))
    }

    /// This state without a fact.
    #[pyo3(signature = (name, /, *arguments))]
    fn without_fact<'py>(this: &Bound<'py, State>, name: &str, arguments: Py<PyTuple>) -> PyResult<Bound<'py, State>> {
        let arguments = Given(arguments.into_any());
        State::wrap(State::work(this, |state| state.without_fact(name, &arguments))?, State::program(this))
    }

    /// The fewest of the goals in `choices` that have no answer together, or `None` if all of them have one. `check`
    /// is a goal that runs after them, for conflicts that only a search shows.
    #[pyo3(signature = (choices, check = "true"))]
    fn smallest_conflict(this: &Bound<'_, State>, choices: Vec<String>, check: &str) -> PyResult<Option<Vec<String>>> {
        let found = State::work(this, |state| state.smallest_conflict(&choices, check))?;
        Ok(found.map(|positions| positions.into_iter().map(|at| choices[at].clone()).collect()))
    }

    /// The state as bytes, without its program, for `Engine.restore`.
    fn save<'py>(this: &Bound<'py, State>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(this.py(), &State::work(this, fpatr::State::save)?))
    }
}
