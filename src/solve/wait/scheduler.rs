//! The residuation scheduler: what wakes a goal that `sleep` has put to sleep, and in what order.
//!
//! A change to a node only queues its list of goals, with what the change was. The lists are looked at before the next
//! call, so a goal wakes once for all that one head or one run of equations did.
//!
//! A formula stays on its lists until it is done, and is tried at once, without a frame. Any other goal is retired
//! when it wakes, runs as a procedure, and makes a new record if it has to sleep again.

use super::{agenda, expectation, formula, lazy, sleep, unproven};
use crate::code::fault::{Cause, Fault};
use crate::code::formula::Formula;
use crate::code::instr::{Code, Enclosure, Instr, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::registers::Registers;
use crate::solve::machine::{FAIL, Machine, Next, RETURN, Task};
use crate::term::cells::{Cells, goal};
use crate::term::store::{Delta, Event};
use crate::term::word::Word;

/// How soon a goal runs once it is woken, soonest first.
enum Priority<'c> {
    /// As its list is walked, since it is cheap and the most likely to fail.
    Formula(&'c Formula),
    /// Likewise, though all that it does is ask for a lazy value.
    Demand,
    /// Likewise, though all that it does is see whether its term is known well enough.
    Expectation,
    /// Once no event is left, in the turn that `agenda` gives it.
    Constraint,
    /// Likewise, though all that it does is report the change.
    Report,
    /// As a task, once no event is left, and only after a change that says at least this much.
    Procedure(Delta),
    /// As a task too, unless a guess woke it.
    Condition,
    /// Not at all until an answer is about to be given.
    BeforeAnswer,
}

/// That of a goal which sleeps at `instr`.
#[inline(always)]
fn priority(instr: &Instr, propagates: bool) -> Priority<'_> {
    match (instr.formula(), instr) {
        (Some(formula), _) if propagates && formula.is_constraint => Priority::Constraint,
        (Some(formula), _) => Priority::Formula(formula),
        (_, Instr::Routine(Routine::Demand)) => Priority::Demand,
        (_, Instr::Routine(Routine::Expected)) => Priority::Expectation,
        (_, Instr::Routine(Routine::Ranked)) => Priority::Report,
        (_, Instr::Routine(Routine::Joined)) => Priority::Procedure(Delta::Refined),
        (_, Instr::Routine(Routine::Unproven)) => Priority::BeforeAnswer,
        (_, Instr::Enter { enclosure: Enclosure::Condition, .. }) => Priority::Condition,
        _ => Priority::Procedure(Delta::Merged),
    }
}

/// Deals with the pending events. If that leaves tasks, `save` pushes a frame for what the caller was about to do
/// and they run first. `None` means that the caller can go straight on.
#[inline]
pub fn wake_goals(machine: &mut Machine, code: &Code, save: impl FnOnce(&mut Machine)) -> Result<Option<Pc>, Fault> {
    let drained = drain(machine, code);
    if !matches!(drained, Ok(true)) {
        machine.ready.clear();
        machine.woken.clear();
        return drained.map(|_| Some(FAIL));
    } else if machine.ready.is_empty() {
        return Ok(None);
    }
    save(machine);
    while let Some(task) = machine.ready.pop() {
        match task {
            // The first to run needs no frame.
            Task::Goal(record) if machine.ready.is_empty() && machine.fuel > 0 && machine.observer.is_none() => {
                machine.fuel -= 1;
                let (header, cells) = machine.store.object(record);
                let (result, values) = (cells[goal::RESULT - 1], &cells[goal::VALUES - 1..]);
                let count = load_goal(&mut machine.regs, code, header.name(), values);
                return go_on(machine, code, header.name(), result, count).map(Some);
            }
            _ => sleep::push_task(machine, task),
        }
    }
    Ok(Some(machine.return_pc()))
}

/// Tries the formulas that were woken, and lists the other work, oldest first. False if something fails.
fn drain(machine: &mut Machine, code: &Code) -> Result<bool, Fault> {
    Ok(take_events(machine, code)? && (machine.woken.is_empty() || agenda::run(machine, code)?))
}

/// The same, but only lists the constraints that propagate.
pub fn take_events(machine: &mut Machine, code: &Code) -> Result<bool, Fault> {
    let mut next = 0;
    while let Some(event) = machine.store.events.get_mut(next) {
        // It is struck out, so that a later change to the same node is not taken for this one.
        let event = std::mem::replace(event, Event::Wake(Word::NIL, Delta::Merged));
        next += 1;
        match event {
            Event::Wake(waiters, delta) if !wake_list(machine, code, waiters, delta)? => return Ok(false),
            Event::Wake(..) => {}
            Event::Needed(lazy) => machine.ready.push(Task::Force(lazy)),
            Event::Slept(record) => machine.woken.push(record),
            Event::Unproven(node) => unproven::note_unproven(machine, node),
            Event::Delayed { lazy, other } if !lazy::delay_unification(machine, lazy, other) => return Ok(false),
            Event::Delayed { .. } => {}
            // Whoever watches is shown where in the constraints each value comes from.
            Event::Expand { node, sort }
                if machine.observer.is_some() && machine.store.sorts.structure(sort).is_none() =>
            {
                let (entries, numbers) = (&machine.setting.program.constraints, machine.store.sorts.constraints(sort));
                machine.ready.extend(numbers.iter().map(|&number| Task::Constraint(entries[number as usize], node)));
            }
            Event::Expand { node, sort } if !machine.store.expand(node, sort) => return Ok(false),
            Event::Fill(node) if !machine.store.fill(node) => return Ok(false),
            // Expansions can lead to others without end.
            Event::Expand { .. } | Event::Fill(_) => machine.weigh()?,
            Event::Constrain { node, constraint } => {
                machine.ready.push(Task::Constraint(machine.setting.program.constraints[constraint as usize], node))
            }
        }
    }
    machine.store.events.clear();
    Ok(true)
}

#[inline(always)]
fn wake_list(machine: &mut Machine, code: &Code, mut waiters: Word, delta: Delta) -> Result<bool, Fault> {
    let first_task = machine.ready.len();
    while waiters != Word::NIL {
        let record;
        (record, waiters) = machine.store.pair(waiters);
        if !machine.store.is_waiting(record) {
            continue;
        }
        let priority = priority(code.at(machine.goal_pc(record)), machine.propagates);
        if machine.observer.is_some() && !matches!(priority, Priority::Constraint) {
            machine.tell_observer(move |observer, machine| observer.wake(machine, code, record));
        }
        match priority {
            Priority::Constraint => {
                machine.woken.push(record);
                continue;
            }
            Priority::Formula(formula) => match formula::wake(machine, formula, record) {
                Ok(true) => continue,
                Ok(false) => return Ok(false),
                // It runs again as a task, and so gives its error only if no formula has failed meanwhile.
                Err(fault) if fault.0.cause == Cause::Program => {}
                Err(fault) => return Err(fault.at(code.span(machine.goal_pc(record)))),
            },
            Priority::Demand => {
                lazy::wake_demand(machine, record);
                continue;
            }
            Priority::Expectation => {
                expectation::wake_expectation(machine, code, record);
                continue;
            }
            Priority::Report => {
                machine.store.report(record);
                continue;
            }
            Priority::Procedure(least) if delta < least => continue,
            Priority::Procedure(_) => {}
            // A guess that wakes it constrains the outside and is taken back. Guessing within it could never end.
            Priority::Condition if is_outside_guess(machine, record) => continue,
            Priority::Condition => {}
            Priority::BeforeAnswer => continue,
        }
        machine.store.retire(record);
        machine.ready.push(Task::Goal(record));
    }
    machine.ready[first_task..].reverse();
    Ok(true)
}

/// Whether the goal is older than the running test, and nothing in between acts on answers as they stand.
fn is_outside_guess(machine: &Machine, record: Word) -> bool {
    let condition = machine.condition();
    let barriers = std::iter::successors(Some(machine.barrier), |&inner| {
        Some(machine.choices[(inner as usize).checked_sub(1)?].barrier)
    });
    let mut between = barriers.take_while(|&barrier| barrier != condition);
    condition != 0
        && record.address() < machine.mark_of(condition).top
        && !between.any(|barrier| matches!(machine.choices[barrier as usize - 1].purpose(), Some(Purpose::Enclosed(_))))
}

/// Goes on with the goal in the frame.
pub fn run_goal(machine: &mut Machine, code: &Code) -> Next {
    let (pc, result, count) = machine.pop_frame_with(|values, regs| {
        let pc = values[0].to_int() as Pc;
        (pc, values[1], load_goal(regs, code, pc, &values[2..]))
    });
    go_on(machine, code, pc, result, count)
}

/// Puts the values of a goal that slept at `pc` in their registers, and counts them.
#[inline(always)]
fn load_goal(regs: &mut Registers, code: &Code, pc: Pc, values: &[Word]) -> usize {
    match code.at(pc).site() {
        Some(site) => site.values.iter().zip(values).for_each(|(&reg, &word)| regs[reg] = word),
        None => regs.load(values),
    }
    values.len()
}

#[inline(always)]
fn go_on(machine: &mut Machine, code: &Code, pc: Pc, result: Word, count: usize) -> Next {
    if let Some(formula) = code.at(pc).formula() {
        let values = machine.regs.first(count).to_vec();
        let holds = formula::post(machine, formula, &values, result, pc).map_err(|fault| fault.at(code.span(pc)))?;
        return Ok(if holds { RETURN } else { FAIL });
    } else if result != Word::NONE && !matches!(code.at(pc), Instr::Check(_)) {
        machine.push_frame(Routine::UnifyResult.pc(), &[result]);
    }
    Ok(pc)
}
