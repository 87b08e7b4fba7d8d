//! Checking data against a sort.

use fpatr::{Schema, Segment, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::place;
use crate::inward::Given;
use crate::outward::Outward;
use crate::running::released;

crate::from_python! {
    violation_class = "fpatr._reports".Violation;
    validation_class = "fpatr._reports".Validation;
}

#[pyclass(frozen, module = "fpatr._native")]
pub struct Checker {
    pub schema: Schema,
    /// Where plain data is made a term again, to be converted as any term is.
    pub blank: fpatr::State,
    pub program: Py<PyAny>,
}

impl Checker {
    /// Without the sorts and the keys that have no value, unless it is more than a data file could say.
    fn as_data(&self, filled: Value) -> Value {
        let data = filled.to_data().ok().and_then(|data| self.blank.bind("Data", &data).ok()??.value("Data"));
        data.unwrap_or(filled)
    }
}

#[pymethods]
impl Checker {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.program)
    }

    fn validate<'py>(&self, py: Python<'py>, data: Py<PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (violations, filled) = released(py, || {
            let validation = self.schema.validate(&Given(data))?;
            Ok((validation.violations().to_vec(), validation.into_value().map(|filled| self.as_data(filled))))
        })?;
        let segment = |segment: &Segment| match *segment {
            Segment::Key(key) => key.into_bound_py_any(py),
            Segment::Index(index) => index.into_bound_py_any(py),
        };
        let violation = |one: &fpatr::Violation| {
            let path = PyTuple::new(py, one.path().iter().map(segment).collect::<PyResult<Vec<_>>>()?)?;
            let kind = format!("{:?}", one.kind()).to_lowercase();
            violation_class(py)?.call1((kind, path, one.message(), place(py, one.rule())?, one.to_string()))
        };
        let violations = violations.iter().map(violation).collect::<PyResult<Vec<_>>>()?;
        let value = filled.map(|filled| Outward::new(self.program.bind(py)).convert(&filled)).transpose()?;
        validation_class(py)?.call1((violations, value))
    }
}
