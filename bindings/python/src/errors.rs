//! The engine's errors as exceptions, and its other reports as Python's small classes.

use std::error::Error as _;
use std::io;

use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;

crate::from_python! {
    make_error = "fpatr._errors".make_error;
    place_class = "fpatr._reports".Place;
    reason_class = "fpatr._reports".Reason;
    waiting_class = "fpatr._reports".Waiting;
}

pub fn exception(py: Python<'_>, error: &fpatr::Error) -> PyErr {
    let source = error.source();
    let of_sink = source.and_then(|source| source.downcast_ref::<io::Error>()?.get_ref()?.downcast_ref::<PyErr>());
    match source.and_then(|source| source.downcast_ref::<PyErr>()).or(of_sink).map(|cause| cause.clone_ref(py)) {
        Some(urgent) if !urgent.is_instance_of::<PyException>(py) => urgent,
        cause => {
            let raised = report(py, error).map_or_else(|failure| failure, PyErr::from_value);
            if cause.is_some() {
                raised.set_cause(py, cause);
            }
            raised
        }
    }
}

pub fn report<'py>(py: Python<'py>, error: &fpatr::Error) -> PyResult<Bound<'py, PyAny>> {
    let others = error.others().iter().map(|other| report(py, other)).collect::<PyResult<Vec<_>>>()?;
    let kind = format!("{:?}", error.kind());
    make_error(py)?.call1((kind, error.to_string(), place(py, error.place())?, error.hint(), others))
}

/// An error that the binding itself has found.
pub fn refusal(py: Python<'_>, kind: &str, message: String, at: Option<&fpatr::Place>, hint: Option<&str>) -> PyErr {
    let made = || make_error(py)?.call1((kind, message, place(py, at)?, hint, ()));
    made().map_or_else(|failure| failure, PyErr::from_value)
}

pub fn no_pickle(what: &str, advice: &str) -> PyErr {
    PyTypeError::new_err(format!("cannot pickle {what}; {advice}"))
}

pub fn place<'py>(py: Python<'py>, place: Option<&fpatr::Place>) -> PyResult<Option<Bound<'py, PyAny>>> {
    place.map(|at| place_class(py)?.call1((at.file(), at.line(), at.column(), at.text(), at.excerpt()))).transpose()
}

pub fn waiting<'py>(py: Python<'py>, goals: &[fpatr::Waiting]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    goals.iter().map(|goal| waiting_class(py)?.call1((goal.to_string(), place(py, goal.place())?))).collect()
}

pub fn reasons<'py>(py: Python<'py>, reasons: &[fpatr::Reason]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let one = |reason: &fpatr::Reason| {
        let places = reason.places().map(|(role, at)| Ok((role, place(py, Some(at))?)));
        reason_class(py)?.call1((reason.message(), places.collect::<PyResult<Vec<_>>>()?, reason.to_string()))
    };
    reasons.iter().map(one).collect()
}
