//! A compiled program with its facts. Adding to the program gives another, so no lock is held while Python code runs.

use std::io;
use std::sync::Arc;

use fpatr::formats::data::Data;
use fpatr::formats::text;
use fpatr::{Engine, Place};
use pyo3::prelude::*;

use crate::bindings::State;
use crate::errors::{exception, refusal, report};
use crate::grammar::Rules;
use crate::hosts;
use crate::inward::Attached;
use crate::query::{Goal, limits_of};
use crate::running::{guarded, noted, released};
use crate::scenes::GraphRules;
use crate::schema::Checker;

/// As the command's default for `--max-memory`.
const MOST_DATA_BYTES: usize = 1 << 30;

/// The names of the built-in libraries.
#[pyfunction]
pub fn libraries() -> Vec<&'static str> {
    Engine::libraries().collect()
}

/// The text of a file, in whichever encoding the command would take it to be.
#[pyfunction]
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    text::decode(bytes)
}

#[pyclass(frozen, module = "fpatr._native")]
pub struct Compiled(Engine);

type Files = Vec<(String, String)>;

fn borrowed(files: &Files) -> impl Iterator<Item = (&str, &str)> {
    files.iter().map(|(name, text)| (name.as_str(), text.as_str()))
}

impl Compiled {
    fn changed(&self, py: Python<'_>, change: impl FnOnce(&mut Engine) -> fpatr::Result<()> + Send) -> PyResult<Self> {
        released(py, || {
            let mut engine = self.0.clone();
            change(&mut engine).map(|()| Compiled(engine))
        })
    }

    /// The GIL is kept, since beside a busy thread it would take 5 ms to get it back for each row. That is safe: while
    /// the engine has the lock of its facts, it runs no Python code.
    fn change_facts(
        &self,
        py: Python<'_>,
        rows: Vec<Bound<'_, PyAny>>,
        change: impl FnOnce(&Engine, Vec<Attached<'_, '_>>) -> fpatr::Result<usize>,
    ) -> PyResult<usize> {
        guarded(|| change(&self.0, rows.iter().map(Attached).collect()))?.map_err(|error| exception(py, &error))
    }
}

fn set_resolver(engine: &mut Engine, resolver: Py<PyAny>) {
    engine.set_resolver(move |path| {
        Python::attach(|py| {
            let text = resolver.bind(py).call1((path,)).and_then(|text| text.extract());
            text.map_err(|raised| io::Error::other(noted(py, raised).value(py).to_string()))
        })
    });
}

#[pymethods]
impl Compiled {
    #[new]
    #[pyo3(signature = (limits, output = None))]
    fn new(limits: &Bound<'_, PyAny>, output: Option<Py<PyAny>>) -> PyResult<Compiled> {
        let mut engine = Engine::new();
        engine.set_limits(limits_of(limits)?);
        if let Some(output) = output {
            hosts::set_output(&mut engine, output);
        }
        Ok(Compiled(engine))
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Compiled> {
        self.changed(py, |_| Ok(()))
    }

    fn with_files(&self, py: Python<'_>, files: Files, resolver: Py<PyAny>) -> PyResult<Compiled> {
        self.changed(py, |engine| {
            set_resolver(engine, resolver);
            engine.load_all(borrowed(&files))
        })
    }

    fn with_library(&self, py: Python<'_>, name: &str) -> PyResult<Compiled> {
        self.changed(py, |engine| engine.load_library(name))
    }

    fn with_function(&self, py: Python<'_>, name: &str, arity: usize, function: Py<PyAny>) -> PyResult<Compiled> {
        self.changed(py, |engine| {
            hosts::add_function(engine, name, arity, function);
            Ok(())
        })
    }

    fn with_relation(&self, py: Python<'_>, name: &str, arity: usize, function: Py<PyAny>) -> PyResult<Compiled> {
        self.changed(py, |engine| {
            hosts::add_relation(engine, name, arity, function);
            Ok(())
        })
    }

    fn with_data(&self, py: Python<'_>, name: &str, file: &str, text: &str) -> PyResult<Compiled> {
        let extension = file.rsplit_once('.').map_or("", |(_, extension)| extension);
        let data = py.detach(|| Data::read(text, extension, MOST_DATA_BYTES)).map_err(|remark| {
            let place = Place::whole(file, text).part(remark.offset..remark.offset);
            refusal(py, "Input", remark.message, place.as_ref(), remark.help.as_deref())
        })?;
        self.changed(py, |engine| {
            engine.register_data(name, Arc::new(data));
            Ok(())
        })
    }

    fn check<'py>(&self, py: Python<'py>, files: Files, resolver: Py<PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let found = released(py, || {
            let mut engine = self.0.clone();
            set_resolver(&mut engine, resolver);
            Ok(engine.check(borrowed(&files)))
        })?;
        found.iter().map(|error| report(py, error)).collect()
    }

    fn prepare(&self, py: Python<'_>, goal: &str, program: Py<PyAny>) -> PyResult<Goal> {
        Ok(Goal { goal: released(py, || self.0.prepare(goal))?, text: goal.to_owned(), program })
    }

    fn state<'py>(&self, program: &Bound<'py, PyAny>) -> PyResult<Bound<'py, State>> {
        State::wrap(released(program.py(), || self.0.state())?, program)
    }

    fn restore<'py>(&self, saved: &[u8], program: &Bound<'py, PyAny>) -> PyResult<Bound<'py, State>> {
        State::wrap(released(program.py(), || self.0.restore(saved))?, program)
    }

    fn take_facts(&self, state: &Bound<'_, State>) -> PyResult<()> {
        let bindings = state.as_super().get();
        released(state.py(), || self.0.take_facts(&bindings.state()))
    }

    fn add_facts(&self, py: Python<'_>, name: &str, rows: Vec<Bound<'_, PyAny>>) -> PyResult<usize> {
        self.change_facts(py, rows, |engine, rows| engine.add_facts(name, rows))
    }

    fn remove_facts(&self, py: Python<'_>, name: &str, rows: Vec<Bound<'_, PyAny>>) -> PyResult<usize> {
        self.change_facts(py, rows, |engine, rows| engine.remove_facts(name, rows))
    }

    fn dynamic_arities(&self, py: Python<'_>, name: &str) -> PyResult<Vec<usize>> {
        released(py, || self.0.dynamic_arities(name))
    }

    fn is_notation(&self, py: Python<'_>) -> bool {
        py.detach(|| self.0.is_notation())
    }

    fn drop_tables(&self, py: Python<'_>) {
        py.detach(|| self.0.drop_tables());
    }

    fn schema(&self, py: Python<'_>, sort: &str, program: Py<PyAny>) -> PyResult<Checker> {
        released(py, || Ok(Checker { schema: self.0.schema(sort)?, blank: self.0.state()?, program }))
    }

    fn grammar(&self, py: Python<'_>, program: Py<PyAny>) -> PyResult<Rules> {
        released(py, || Ok(Rules { grammar: self.0.grammar()?, program }))
    }

    fn notation(&self, py: Python<'_>, program: Py<PyAny>) -> PyResult<GraphRules> {
        released(py, || Ok(GraphRules { notation: self.0.notation()?, program }))
    }
}
