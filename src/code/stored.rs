//! The instructions of clauses whose answers are stored: `tabled` and `dynamic` ones.

use std::cmp::Ordering;

use super::instr::{Code, Instr, Pc, Wording};
use crate::term::symbol::Symbol;

#[derive(Debug)]
pub enum Stored {
    /// Starts a tabled clause. The two `Answer`s follow.
    Call(Tabled),
    /// Where the clauses return to, and where that goes on once all that is due before an answer has run.
    Answer { tabled: Tabled, is_settled: bool },
    /// Tries the `Facts` that follow, and then the rules at this place.
    ThenRules { rules: Pc, arity: usize },
    /// Tries the facts of the dynamic clause with this number.
    Facts { number: usize, arity: usize },
}

#[derive(Clone, Debug)]
pub struct Tabled {
    pub name: Symbol,
    pub arity: usize,
    /// The `min` and `max` arguments, each with how a better value compares with a worse.
    pub modes: Box<[(usize, Ordering)]>,
    pub clauses: Pc,
}

impl Tabled {
    pub fn is_moded(&self, argument: usize) -> bool {
        self.modes.iter().any(|mode| mode.0 == argument)
    }
}

impl Code {
    /// The name and the arity of each of the program's own clauses, and where a call to it goes.
    pub fn named_clauses(&self) -> impl Iterator<Item = (Symbol, usize, Pc)> {
        self.main().windows(2).filter_map(|pair| match pair {
            [Instr::Label(site), Instr::Jump { target, .. }] if !site.has_result => match site.wording {
                Wording::Call(name) => Some((name, site.values.len(), *target)),
                _ => None,
            },
            _ => None,
        })
    }
}
