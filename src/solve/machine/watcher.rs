//! What the machine tells whoever watches it.

use std::any::Any;

use super::Machine;
use crate::code::instr::{Code, Pc};
use crate::term::store::Store;
use crate::term::word::Word;

pub trait Watcher: Any + Send {
    /// The instruction at `pc` is about to run.
    fn step(&mut self, machine: &mut Machine, code: &Code, pc: Pc);

    /// A waiting goal is about to be tried.
    fn wake(&mut self, machine: &mut Machine, code: &Code, record: Word);

    /// The machine is about to go back to the choice point with this index.
    fn go_back(&mut self, machine: &Machine, index: usize);

    /// The store is about to move its cells.
    fn forget_addresses(&mut self);

    /// Whether it shows every step.
    fn traces(&self) -> bool;

    fn bytes_in_use(&self, store: &Store) -> usize;
}
