//! Applicative values (Wittenburg 1993): evaluated when they are dereferenced, and only if they are ready.
//!
//! Whoever needs one sleeps on it and asks for it to be forced. If its call would wait, the attempt is taken back and
//! a demand is left, so that it is tried again before an answer is given and not each time an argument is bound.

use super::sleep;
use crate::code::instr::{Code, Pc, Reg};
use crate::code::routine::Routine;
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::{FAIL, Machine, RETURN};
use crate::term::cells::{Cells, goal};
use crate::term::store::{Delta, Event};
use crate::term::word::{Shape, Word};

/// `force` of the first register.
pub fn need(machine: &mut Machine) -> Pc {
    let word = machine.store.deref(machine.regs[0]);
    machine.result = word;
    if machine.store.is_lazy(word) {
        machine.result = machine.store.variable();
        let record = sleep::new_goal(machine, Routine::Need.pc(), machine.result, &[word]);
        sleep::await_change(machine, word, record);
    } else if machine.store.is_free(word) {
        // It may yet become lazy. This demand has a result, to say that it wants the value at once if so.
        let record = sleep::new_goal(machine, Routine::Demand.pc(), Word::TRUE, &[word]);
        sleep::watch(machine, word, record);
    }
    RETURN
}

pub fn delay_unification(machine: &mut Machine, lazy: Word, other: Word) -> bool {
    let (lazy, other) = (machine.store.deref(lazy), machine.store.deref(other));
    if !machine.store.is_lazy(lazy) || lazy == other {
        return machine.store.unify(lazy, other);
    }
    let record = sleep::new_goal(machine, Routine::DelayedUnify.pc(), Word::NONE, &[lazy, other]);
    sleep::await_change(machine, lazy, record);
    if machine.store.is_lazy(other) {
        sleep::await_change(machine, other, record);
    }
    true
}

/// Notes that something waits for `lazy`, where the innermost enclosed goal will see it.
pub fn demand(machine: &mut Machine, lazy: Word) {
    sleep::leave_note(machine, Routine::Demand, lazy, &[]);
}

fn is_passive_demand(machine: &Machine, record: Word) -> bool {
    machine.goal_pc(record) == Routine::Demand.pc() && machine.store.read(record.address() + goal::RESULT) == Word::NONE
}

pub fn wake_demand(machine: &mut Machine, record: Word) {
    let word = sleep::noted(machine, record);
    match (machine.store.is_lazy(word), is_passive_demand(machine, record)) {
        (true, false) => machine.store.events.push(Event::Needed(word)),
        (true, true) => {}
        (false, false) if machine.store.is_free(word) => {}
        (false, _) => machine.store.retire(record),
    }
}

/// Starts to evaluate the value in the frame.
pub fn force(machine: &mut Machine, code: &Code) -> Pc {
    let lazy = machine.pop_frame::<1>()[0];
    let lazy = machine.store.deref(lazy);
    if !machine.store.is_lazy(lazy)
        || machine.store.read(machine.store.kind(lazy).address()).name() == Routine::Busy.pc()
    {
        return RETURN;
    }
    // A test that needs a value from outside has it evaluated out there, where that is not a guess, and starts over.
    let condition = machine.condition();
    if condition != 0
        && lazy.address() < machine.mark_of(condition).top
        && !machine.store.is_constrained_since(machine.mark_of(condition))
    {
        let pc = machine.unwind(condition).pc;
        return code.at(pc).site().map_or(FAIL, |site| sleep::at(machine, pc, site, &[lazy]));
    }
    machine.push_barrier(Purpose::Force, FAIL, 0);
    let (header, values) = machine.store.object(machine.store.kind(lazy));
    (0 as Reg..).zip(values).for_each(|(reg, &value)| machine.regs[reg] = value);
    let busy = machine.store.new_object(Shape::Thunk, Routine::Busy.pc(), &[]);
    machine.store.set_thunk(lazy, busy);
    let value = machine.store.variable();
    machine.push_frame(Routine::Forced.pc(), &[lazy, value]);
    machine.push_frame(Routine::UnifyResult.pc(), &[value]);
    header.name()
}

pub fn forced(machine: &mut Machine) -> Pc {
    let [lazy, value] = machine.pop_frame();
    if machine.store.is_free(machine.store.deref(value))
        && machine.is_only_answer()
        && sleep::waits_since(machine, machine.mark_of(machine.barrier))
    {
        let is_enclosed = machine.choices[machine.barrier as usize - 1].barrier != 0;
        let awaited =
            if is_enclosed { machine.store.touched_since(machine.mark_of(machine.barrier)) } else { Vec::new() };
        machine.unwind(machine.barrier);
        demand(machine, lazy);
        // A goal around this one may be taken back too, and must then sleep on what would make the value ready.
        if is_enclosed {
            let record = sleep::new_goal(machine, Routine::Demand.pc(), Word::NONE, &[lazy]);
            awaited.into_iter().for_each(|word| _ = sleep::watch(machine, word, record));
        }
        return RETURN;
    }
    machine.pass_barrier();
    machine.store.set_thunk(lazy, Word::ANY);
    if machine.store.deref(value).is_open() {
        machine.store.wake(lazy, Delta::Refined);
    }
    if machine.store.unify(lazy, value) { RETURN } else { FAIL }
}

/// Forces what is waited for, round after round, until a round evaluates nothing. The frame lists the last round.
pub fn settle(machine: &mut Machine) -> Pc {
    let [last_round] = machine.pop_frame();
    let is_unevaluated = |&word: &Word| machine.store.deref(word) == word && machine.store.is_lazy(word);
    if last_round != Word::NIL && machine.store.items(last_round).0.iter().all(is_unevaluated) {
        return RETURN;
    }
    let mut wanted = sleep::own_waiting_goals(machine);
    wanted.retain(|&record| machine.goal_pc(record) == Routine::Demand.pc());
    wanted.iter_mut().for_each(|word| *word = sleep::noted(machine, *word));
    // A predicate evaluates only the values that it has made itself.
    let floor = match machine.barriers().next() {
        Some(Purpose::Predicate | Purpose::Narrowing) => machine.mark_of(machine.barrier).top,
        _ => 0,
    };
    wanted.retain(|&lazy| {
        machine.store.is_lazy(lazy)
            && lazy.address() >= floor
            && sleep::waiters(machine, lazy).any(|record| !is_passive_demand(machine, record))
    });
    if !wanted.is_empty() {
        let round = machine.store.list(&wanted, Word::NIL);
        machine.push_frame(Routine::Settle.pc(), &[round]);
        wanted.iter().rev().for_each(|&lazy| machine.push_frame(Routine::Force.pc(), &[lazy]));
    }
    RETURN
}
