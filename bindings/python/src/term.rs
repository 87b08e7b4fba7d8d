//! A term as the engine holds it, and pictures of terms.

use fpatr::{Picture, Value};
use pyo3::exceptions::{PyKeyError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::no_pickle;
use crate::outward::Outward;
use crate::running::released;

crate::from_python! {
    convert = "fpatr._typed".convert;
}

/// A notebook shows a term with a longer text as that text.
pub const LONGEST_DRAWN: usize = 20_000;

pub fn picture_kind(name: &str) -> PyResult<Picture> {
    match name {
        "svg" => Ok(Picture::Svg),
        "latex" => Ok(Picture::Latex),
        "dot" => Ok(Picture::Dot),
        "patr" => Ok(Picture::Patr),
        _ => Err(PyValueError::new_err(format!("a picture is 'svg', 'latex', 'dot' or 'patr', and not '{name}'"))),
    }
}

/// A term of an answer or a state, as the engine holds it. `str` gives its source form.
#[pyclass(frozen, module = "fpatr")]
pub struct Term {
    pub value: Value,
    program: Py<PyAny>,
}

impl Term {
    pub fn new(value: Value, program: &Bound<'_, PyAny>) -> Term {
        Term { value, program: program.clone().unbind() }
    }

    fn part(&self, py: Python<'_>, value: Value) -> Term {
        Term::new(value, self.program.bind(py))
    }
}

#[pymethods]
impl Term {
    /// What it is at its top, such as "unbound", "int", "list", "record" or "choice".
    #[getter]
    fn kind(&self) -> String {
        format!("{:?}", self.value.kind()).to_lowercase()
    }

    /// The name of an atom or a tuple, or the sort of a feature term.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.value.name()
    }

    /// The term as a Python value, as far as it is one.
    #[getter(value)]
    fn plain<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Outward::new(self.program.bind(py)).convert(&self.value)
    }

    /// Its features, by name.
    #[getter]
    fn features<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let features = PyDict::new(py);
        self.value.features().into_iter().try_for_each(|(name, part)| features.set_item(name, self.part(py, part)))?;
        Ok(features)
    }

    /// The parts of a tuple, or the elements of a list as far as they are known.
    #[getter]
    fn items(&self, py: Python<'_>) -> Vec<Term> {
        self.value.items().into_iter().map(|item| self.part(py, item)).collect()
    }

    /// What follows the items of a list that does not end in `[]`.
    #[getter]
    fn rest(&self, py: Python<'_>) -> Option<Term> {
        self.value.rest().map(|rest| self.part(py, rest))
    }

    /// Up to `most` of the values that it may still be: the members of a disjunction or of an enumerated sort, and
    /// otherwise itself.
    #[pyo3(signature = (most = 10_000))]
    fn choices<'py>(&self, py: Python<'py>, most: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let one = |member| py.check_signals().and_then(|()| Outward::new(self.program.bind(py)).convert(&member));
        self.value.choices().take(most).map(one).collect()
    }

    /// The value as a dataclass or another type, as `fpatr.convert` gives it.
    fn to<'py>(&self, kind: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        convert(kind.py())?.call1((self.plain(kind.py())?, kind))
    }

    /// A picture of the term: "svg", "latex", "dot" or "patr".
    #[pyo3(signature = (kind = "svg"))]
    fn picture(&self, py: Python<'_>, kind: &str) -> PyResult<String> {
        let kind = picture_kind(kind)?;
        released(py, || self.value.picture(kind))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| (self.value.to_string().len() <= LONGEST_DRAWN).then(|| self.value.picture(Picture::Svg).ok())?)
    }

    /// The term of one feature.
    fn feature(&self, py: Python<'_>, name: &str) -> PyResult<Term> {
        self.value.feature(name).map(|part| self.part(py, part)).ok_or_else(|| PyKeyError::new_err(name.to_owned()))
    }

    /// Whether the two are one and the same part of one answer or state.
    fn is_same(&self, other: &Term) -> bool {
        self.value.is_same(&other.value)
    }

    /// What is not known must not pass for true.
    fn __bool__(&self) -> PyResult<bool> {
        self.value
            .as_bool()
            .ok_or_else(|| PyTypeError::new_err(format!("a term of kind '{}' is neither true nor false", self.kind())))
    }

    fn __str__(&self, py: Python<'_>) -> String {
        py.detach(|| self.value.to_string())
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("<Term {}>", self.__str__(py))
    }

    fn __copy__(this: Py<Term>) -> Py<Term> {
        this
    }

    fn __deepcopy__(this: Py<Term>, _memo: &Bound<'_, PyAny>) -> Py<Term> {
        this
    }

    fn __reduce__<'py>(this: &Bound<'py, Term>) -> PyResult<Bound<'py, PyAny>> {
        match this.get().program.bind(this.py()) {
            unknown if unknown.is_none() => Err(no_pickle("a term that a host function was given", "keep its `str`")),
            program => program.call_method1("reduce_term", (this,)),
        }
    }
}
