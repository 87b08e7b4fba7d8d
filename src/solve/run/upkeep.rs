//! What the machine does between steps: wakes goals, looks at its limits and its bound, and deals with errors.

use super::repeats;
use crate::code::fault::Fault;
use crate::code::instr::{Code, Enclosure, Pc};
use crate::code::routine::Routine;
use crate::solve::control::{enclosed, minimize};
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::{FAIL, Machine, Next, RETURN};
use crate::solve::schema::audit;
use crate::solve::wait::{predicate, scheduler};
use crate::term::cells::Cells;

/// How many frames an error looks through for the calls that led to it.
const FRAMES_SEARCHED: usize = 100_000;

#[inline(never)]
pub fn before_backtrack(machine: &mut Machine) -> Next {
    // The step is taken, and counted, on coming back.
    machine.fuel += 1;
    let is_due = machine.bounding().is_some();
    let paused = machine.pause(FAIL)?;
    if is_due && paused.is_none() {
        // Only a call can look at the bound, so the next one must.
        (machine.granted, machine.fuel) = (1, 1);
    }
    Ok(paused.unwrap_or(FAIL))
}

#[inline(never)]
pub fn before_call(machine: &mut Machine, code: &Code, target: Pc, arity: u32) -> Next {
    if !machine.store.events.is_empty()
        && let Some(pc) = scheduler::wake_goals(machine, code, |machine| machine.push_call(target, arity as usize))?
    {
        return Ok(pc);
    }
    if machine.fuel >= 0 {
        return Ok(target);
    }
    let next = upkeep(machine, arity as usize, target)?;
    if next.is_none() && machine.calls_to_mark > 0 {
        repeats::mark_call(machine, target, arity as usize);
    }
    Ok(next.unwrap_or(target))
}

/// The way back from a deep recursion makes no call, and may still make garbage, as `N * fact(N - 1)` does.
#[cold]
pub fn before_return(machine: &mut Machine) -> Pc {
    machine.push_frame(Routine::ResumeReturn.pc(), &[machine.result]);
    Routine::ResumeReturn.pc()
}

/// The first `arity` registers are live, and no event is pending.
#[cold]
pub fn upkeep(machine: &mut Machine, arity: usize, resume: Pc) -> Result<Option<Pc>, Fault> {
    if machine.is_collection_due() {
        machine.collect(arity)?;
    }
    if minimize::is_hopeless(machine) {
        return Ok(Some(FAIL));
    }
    machine.pause(resume)
}

/// An error under a guess only means that the guess decides nothing. Any other is given its place and returned.
#[cold]
#[inline(never)]
pub fn recover(machine: &mut Machine, code: &Code, fault: Fault, pc: Pc) -> Next {
    let mut barrier = if fault.is_local() { machine.barrier } else { 0 };
    while barrier != 0 {
        let choice = machine.choices[barrier as usize - 1];
        match choice.purpose() {
            Some(Purpose::Narrowing) => return Ok(predicate::give_up_narrowing(machine, code, barrier)),
            Some(Purpose::Trial) => {
                machine.unwind(barrier);
                return Ok(RETURN);
            }
            Some(Purpose::Enclosed(Enclosure::Condition))
                if machine.store.is_constrained_since(machine.mark_of(barrier)) =>
            {
                return Ok(enclosed::undecided(machine, code, barrier));
            }
            Some(Purpose::Attempt | Purpose::Default) if audit::is_lenient(machine) && !choice.is_answered() => {
                return Ok(audit::pass_over(machine, code, barrier, Some(&fault.0.message)));
            }
            _ => barrier = choice.barrier,
        }
    }
    let mut fault = if fault.0.places.is_empty() { fault.at(code.span(pc)) } else { fault };
    for frame in machine.frames().take(FRAMES_SEARCHED) {
        fault = fault.at(code.span(machine.store.read(frame.address()).name()));
    }
    Err(fault)
}
