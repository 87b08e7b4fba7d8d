//! `fpatr._native`: the part of the Python package that calls the engine. The rest is Python, in `python/fpatr`.
//!
//! Values go [`inward`] and [`outward`], all work is [`running`] under one guard, and [`errors`] become exceptions.
//! The other modules each wrap a few types of the public Rust interface.

mod bindings;
mod errors;
mod grammar;
mod hosts;
mod inward;
mod outward;
mod program;
mod query;
mod running;
mod scenes;
mod schema;
mod sketch;
mod term;

use pyo3::prelude::*;

/// Runs the `fpatr` command, and gives its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| fpatr::run_command(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        bindings::{Answer, Bindings, State},
        grammar::{Forest, Rules, Tree, Trees},
        program::{Compiled, decode, libraries},
        query::{Goal, Query},
        run_command,
        scenes::{Diagram, GraphRules, Reading, Scene, read_scenes},
        schema::Checker,
        sketch::Pad,
        term::Term,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        fpatr::Engine::interrupt_when(super::running::is_interrupted);
        Ok(())
    }
}

/// Defines a function that gives something from the package's Python half, which it imports once.
macro_rules! from_python {
    ($($function:ident = $module:literal . $name:ident;)*) => {$(
        fn $function(py: pyo3::Python<'_>) -> pyo3::PyResult<&pyo3::Bound<'_, pyo3::PyAny>> {
            static FOUND: pyo3::sync::PyOnceLock<pyo3::Py<pyo3::PyAny>> = pyo3::sync::PyOnceLock::new();
            FOUND.import(py, $module, stringify!($name))
        }
    )*};
}
use from_python;
