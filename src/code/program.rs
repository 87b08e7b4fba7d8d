//! A whole compiled program.

use std::sync::Arc;

use super::facts::Dynamic;
use super::instr::{Code, Pc};
use super::names::Names;
use super::outlines::Outlines;
use super::rules::Rules;
use crate::syntax::problem::Span;
use crate::term::sorts::Hierarchy;

/// Compiled code that never changes, and that any number of threads can run at once.
pub struct Program {
    pub code: Code,
    pub sorts: Arc<Hierarchy>,
    pub names: Names,
    /// The procedure of each sort constraint, which takes the term.
    pub constraints: Vec<Pc>,
    /// It is filled only in a program that has use for it.
    pub outlines: Outlines,
    pub rules: Rules,
    pub dynamics: Arc<[Dynamic]>,
    /// Where each clause is written, for proofs, if any is tabled or dynamic.
    pub clauses: Vec<Span>,
    /// The bytes that compiling it, or a query on it, may spend on what grows faster than the text.
    pub room: usize,
}

impl Program {
    /// Whether any clause is tabled or dynamic.
    pub fn stores(&self) -> bool {
        !self.dynamics.is_empty() || !self.clauses.is_empty()
    }
}
