//! The loop of a query that nobody watches. It runs the dense forms of instructions, and hands any case that those do
//! not cover to `instructions`. A watched query runs only `instructions`, so the tests compare the two.
//!
//! `forms` says what each does. They run on a [`Quick`] machine, which never calls out, so that the compiler can keep it
//! in the processor's registers. That is also why all of it is inlined.

mod choices;
mod forms;
mod patterns;
mod quick;

use self::forms::Flow;
use self::quick::Quick;
use super::{instructions, upkeep};
use crate::code::fault::Fault;
use crate::code::instr::{Code, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::{FAIL, Machine};
use crate::term::word::Word;

/// Why the dense forms stopped.
enum Stop {
    /// This instruction has to run itself.
    At(Pc),
    /// All that is left of this one is a unification that takes the store.
    Unify(Pc, Word, Word),
}

/// Runs until the machine yields.
#[inline(never)]
pub fn run(machine: &mut Machine, code: &Code) -> Result<(), Fault> {
    let mut pc = machine.pc;
    loop {
        let stop = run_forms(Quick::new(machine, code, pc));
        pc = match stop {
            Stop::At(pc) if pc == Routine::Yield.pc() => return Ok(()),
            Stop::At(pc) => run_instructions(machine, code, pc)?,
            Stop::Unify(pc, a, b) => {
                if machine.store.unify(a, b) {
                    pc + 1
                } else {
                    FAIL
                }
            }
        };
    }
}

/// Runs the instruction at `pc`, and those after it that have no dense form.
#[inline(never)]
fn run_instructions(machine: &mut Machine, code: &Code, mut pc: Pc) -> Result<Pc, Fault> {
    loop {
        pc = instructions::step(machine, code, pc).or_else(|fault| upkeep::recover(machine, code, fault, pc))?;
        if code.has_dense_form(pc) || pc == Routine::Yield.pc() {
            return Ok(pc);
        }
    }
}

#[inline(always)]
fn run_forms(mut quick: Quick) -> Stop {
    loop {
        let Some(dense) = quick.ahead.next() else { return Stop::At(quick.elsewhere) };
        let fails = match forms::step(&mut quick, dense) {
            Some(Flow::On) => false,
            Some(Flow::Fails) => true,
            Some(Flow::Unifies(a, b)) => match quick.cells.unify(a, b) {
                Some(unified) => !unified,
                None => return Stop::Unify(dense.pc, a, b),
            },
            Some(Flow::Returns(result)) if quick.give_back(result).is_some() => false,
            Some(Flow::Returns(_)) | None => return Stop::At(dense.pc),
        };
        if fails && choices::backtrack(&mut quick).is_none() {
            return Stop::At(FAIL);
        }
    }
}
