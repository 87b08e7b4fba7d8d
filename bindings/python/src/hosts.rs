//! Python's functions as functions and relations of a program, and as the sink of `print`.

use std::io;

use fpatr::{Engine, Value, WithArity};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};

use crate::inward::Given;
use crate::outward::Outward;
use crate::running::noted;

/// Runs Python code from the engine. A thread of the engine's pool may still be at work as the interpreter ends.
fn attached<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, Box<dyn std::error::Error + Send + Sync>> {
    Ok(Python::try_attach(|py| work(py).map_err(|raised| noted(py, raised))).ok_or("Python is shutting down")??)
}

fn call<'py>(function: &Bound<'py, PyAny>, arguments: &[Value]) -> PyResult<Bound<'py, PyAny>> {
    let (py, no_program) = (function.py(), function.py().None());
    let arguments = arguments.iter().map(|argument| Outward::new(no_program.bind(py)).convert(argument));
    function.call1(PyTuple::new(py, arguments.collect::<PyResult<Vec<_>>>()?)?)
}

pub fn add_function(engine: &mut Engine, name: &str, arity: usize, function: Py<PyAny>) {
    let run = move |arguments: Vec<Value>| {
        attached(|py| {
            let result = call(function.bind(py), &arguments)?;
            Ok((!result.is_none()).then(|| Given(result.unbind())))
        })
    };
    engine.register_try_fn(name, WithArity(arity, run));
}

pub fn add_relation(engine: &mut Engine, name: &str, arity: usize, function: Py<PyAny>) {
    let run = move |arguments: Vec<Value>| {
        let (items, failure): (Option<Py<PyIterator>>, _) =
            match attached(|py| Ok(call(function.bind(py), &arguments)?.try_iter()?.unbind())) {
                Ok(items) => (Some(items), None),
                Err(failure) => (None, Some(Err(failure))),
            };
        let next = move || {
            let items = items.as_ref()?;
            attached(|py| Ok(items.bind(py).clone().next().transpose()?.map(|item| Given(item.unbind())))).transpose()
        };
        failure.into_iter().chain(std::iter::from_fn(next))
    };
    engine.register_try_relation(name, WithArity(arity, run));
}

pub fn set_output(engine: &mut Engine, output: Py<PyAny>) {
    engine.set_try_sink(move |line| attached(|py| output.call1(py, (line,)).map(drop)).map_err(io::Error::other));
}
