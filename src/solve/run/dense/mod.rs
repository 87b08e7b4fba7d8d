//! The loop of a query that nobody watches. It runs the dense forms of instructions, and hands any case that those do
//! not cover to `instructions`. A watched query runs only `instructions`, so the tests compare the two.
//!
//! `forms` says what each does. They run on a [`Quick`] machine, which never calls out, so that the compiler can keep it
//! in the processor's registers. That is also why all of it is inlined, and why few closures borrow it: one that was not
//! inlined would put it back in memory.

mod applications;
mod barriers;
mod choices;
mod endings;
mod forms;
mod patterns;
mod quick;

use self::forms::Flow;
use self::quick::Quick;
use super::{instructions, upkeep};
use crate::code::dense::Form;
use crate::code::fault::Fault;
use crate::code::instr::{Code, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::choice::Kind;
use crate::solve::machine::{FAIL, Machine};
use crate::solve::wait::quick_wake;
use crate::term::store::Event;
use crate::term::word::Word;

/// Why the dense forms stopped.
enum Stop {
    /// This instruction has to run itself.
    At(Pc),
    /// The goals that have been woken come before this call.
    Woken(Pc),
    /// They go on here after a unification that takes the store.
    Unify(Pc, Word, Word),
}

/// Runs until the machine yields.
#[inline(never)]
pub fn run(machine: &mut Machine, code: &Code) -> Result<(), Fault> {
    let (main, mut pc) = (code.dense()[0], machine.pc);
    loop {
        let stop = run_forms(Quick::new(machine, code, main, pc));
        pc = match stop {
            Stop::At(pc) => pc,
            Stop::Woken(call) => match if machine.propagates { None } else { quick_wake::take_events(machine, code) } {
                Some(holds) => {
                    machine.fuel -= i64::from(!holds);
                    pc = if holds { call } else { FAIL };
                    continue;
                }
                None => call,
            },
            Stop::Unify(next, a, b) => {
                pc = if machine.store.unify(a, b) { next } else { FAIL };
                continue;
            }
        };
        loop {
            if pc == Routine::Yield.pc() {
                return Ok(());
            }
            pc = match instructions::step(machine, code, pc) {
                Ok(next) => next,
                Err(fault) => upkeep::recover(machine, code, fault, pc)?,
            };
            if code.is_way_into_dense(pc) && !would_stop_at_once(machine, pc) {
                break;
            }
        }
    }
}

/// Only the scheduler deals with any event but a waking, and only a relation itself has its next answer.
#[inline(always)]
fn would_stop_at_once(machine: &Machine, pc: Pc) -> bool {
    match pc {
        FAIL => machine.choices.last().is_some_and(|choice| matches!(choice.kind, Kind::Relation)),
        _ => !matches!(machine.store.events.first(), None | Some(Event::Wake(..))),
    }
}

// Without optimisation its frame is very large, and must not stay on the stack under a call of `parse`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn run_forms(mut quick: Quick) -> Stop {
    loop {
        let Some(dense) = quick.ahead.next() else { return Stop::At(quick.elsewhere) };
        let fails = match forms::step(&mut quick, dense) {
            Some(Flow::On) => false,
            Some(Flow::Fails) => true,
            Some(Flow::Unifies(a, b)) => match unify_all(&mut quick, a, b) {
                Ok(unified) => !unified,
                Err((a, b)) => return Stop::Unify(quick.ahead.next().map_or(quick.elsewhere, |next| next.pc), a, b),
            },
            Some(Flow::Returns(result)) if quick.give_back(result).is_some() => false,
            None if quick.cells.has_events() && dense.form.is_call() => return Stop::Woken(dense.pc),
            Some(Flow::Returns(_)) | None => return Stop::At(dense.pc),
        };
        if fails && choices::backtrack(&mut quick).is_none() {
            return Stop::At(FAIL);
        }
    }
}

/// Unifies two terms, and those of the forms that follow. The error is a pair that takes the store.
#[inline(always)]
fn unify_all(quick: &mut Quick, mut a: Word, mut b: Word) -> Result<bool, (Word, Word)> {
    while quick.cells.unify(a, b).ok_or((a, b))? {
        let Some(&Form::Unify(first, second)) = quick.next_form() else {
            endings::return_if_next(quick);
            return Ok(true);
        };
        (a, b) = (quick.regs.get(first), quick.regs.get(second));
        quick.ahead.next();
    }
    Ok(false)
}
