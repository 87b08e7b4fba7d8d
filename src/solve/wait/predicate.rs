//! Predicates that call functions. One runs behind a barrier; if it would wait, that is taken back and it sleeps as a
//! whole, after it has been tried on each member of its one unknown, if that is a disjunction. Only long runs are kept.

use super::formula::MOST_TRIALS;
use super::reconsider::{self, HOLDS_CONDITIONAL};
use super::{constraint, lazy, sleep};
use crate::code::instr::{Code, Pc, Reg, Site};
use crate::code::routine::Routine;
use crate::solve::formula::evaluate::unknowns_beneath;
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::extra::{Extra, Narrowing};
use crate::solve::machine::{FAIL, Machine, Next, RETURN};
use crate::term::atomic::Atomic;
use crate::term::cells::{Cells, goal};
use crate::term::word::Word;

/// A predicate that has taken so many steps is long, and a query takes back only so many such runs.
const LONG_RUN: u32 = 256;
const MOST_LONG_RETAKES: u32 = 64;

pub fn check(machine: &mut Machine, site: &Site, pc: Pc) -> Pc {
    let mut is_atomic = true;
    for &reg in &site.values {
        let word = machine.store.deref(machine.regs[reg]);
        if machine.store.is_lazy(word) {
            sleep_unentered(machine, pc, site, &[word]);
            return RETURN;
        }
        is_atomic &= !word.is_pointer();
    }
    if !is_atomic {
        machine.push_barrier(Purpose::Predicate, pc, site.values.len());
        machine.push_frame(Routine::Checked.pc(), &[]);
    }
    pc + 1
}

/// Sleeps without evaluating any lazy value among `awaited`, and gives the record.
fn sleep_unentered(machine: &mut Machine, pc: Pc, site: &Site, awaited: &[Word]) -> Word {
    let record = sleep::suspend(machine, pc, site);
    for &word in awaited {
        let word = sleep::watch(machine, word, record);
        if machine.store.is_lazy(word) {
            lazy::demand(machine, word);
        }
    }
    record
}

/// Pops the frame of `routine`. The lazy values that a predicate makes go when it is taken back, so if it waits for
/// one, they are evaluated now and `routine` runs again, with a value in its frame to say so.
fn settles_first(machine: &mut Machine, routine: Routine) -> bool {
    let (is_settled, mark) = (machine.pop_frame_with(|values, _| !values.is_empty()), machine.mark_of(machine.barrier));
    let is_own =
        |record| machine.goal_pc(record) == Routine::Demand.pc() && sleep::noted(machine, record).address() >= mark.top;
    if is_settled || !machine.store.waiting_since(mark).any(is_own) {
        return false;
    }
    machine.push_frame(routine.pc(), &[Word::TRUE]);
    machine.push_frame(Routine::Settle.pc(), &[Word::NIL]);
    true
}

pub fn checked(machine: &mut Machine, code: &Code) -> Next {
    if settles_first(machine, Routine::Checked) {
        return Ok(RETURN);
    }
    let mark = machine.mark_of(machine.barrier);
    if !sleep::waits_since(machine, mark) || !machine.is_only_answer() || machine.store.is_constrained_since(mark) {
        machine.pass_barrier();
        return Ok(RETURN);
    }
    if machine.propagates && constraint::is_worth_keeping(machine, code, mark) {
        machine.pass_barrier();
        return Ok(RETURN);
    } else if is_too_long_to_repeat(machine) {
        let choice = machine.choices[machine.barrier as usize - 1];
        let call = [&[Word::small(choice.pc.into())], &machine.saved[choice.saved..]].concat();
        sleep::new_goal(machine, Routine::Parted.pc(), Word::NONE, &call);
        machine.pass_barrier();
        return Ok(RETURN);
    }
    let mut awaited = machine.store.touched_since(mark);
    let holds_conditional =
        machine.store.waiting_since(mark).any(|record| reconsider::is_worth_reconsidering(machine, code, record));
    let pc = machine.unwind(machine.barrier).pc;
    let Some(site) = code.at(pc).site() else { return Ok(FAIL) };
    let arity = site.values.len();
    let unknowns = unknowns_beneath(&machine.store, &machine.regs.first(arity));
    awaited.extend(&unknowns);
    let members = if let [only] = unknowns[..] { machine.store.choices(only) } else { None };
    let Some(members) = members.filter(|members| members.count() <= MOST_TRIALS) else {
        let record = sleep_unentered(machine, pc, site, &awaited);
        if holds_conditional {
            machine.store.initialize(record.address() + goal::RESULT, HOLDS_CONDITIONAL);
        }
        return Ok(RETURN);
    };
    machine.regs[arity as Reg] = unknowns[0];
    machine.regs[arity as Reg + 1] = machine.store.list(&awaited, Word::NIL);
    machine.push_barrier(Purpose::Narrowing, pc, arity + 2);
    let untried: Vec<Atomic> = members.members().collect();
    let bytes = 2 * size_of_val(&untried[..]);
    let trials = Narrowing { untried, current: None, kept: Vec::new(), undecided: false, bytes };
    machine.push_extra(Extra::Narrowing(trials));
    machine.extra_bytes += bytes;
    machine.weigh()?;
    try_next_member(machine, code)
}

/// Whether the running predicate should keep what it has done, and wait in parts that each go on from where they are.
/// Otherwise one over a list that becomes known piece by piece would walk it again for each piece. Only as a whole can
/// it narrow a disjunction, so one that has any stays whole.
fn is_too_long_to_repeat(machine: &mut Machine) -> bool {
    let choice = machine.choices[machine.barrier as usize - 1];
    if choice.as_barrier().is_none_or(|barrier| machine.own_steps().wrapping_sub(barrier.began) < LONG_RUN) {
        return false;
    }
    machine.long_retakes = machine.long_retakes.saturating_add(1);
    machine.long_retakes > MOST_LONG_RETAKES
        && !unknowns_beneath(&machine.store, &machine.saved[choice.saved..])
            .iter()
            .any(|&unknown| machine.store.is_disjunction(unknown) || machine.store.is_lazy(unknown))
}

/// Retires the note on a predicate that waits in parts, once that has no unknown left or only a disjunction. In the
/// second case it gives the call with which the whole narrows that, as its parts cannot.
pub fn call_to_narrow(machine: &mut Machine, note: Word) -> Option<Vec<Word>> {
    let call = machine.store.object(note).1[goal::VALUES - 1..].to_vec();
    let narrows = match unknowns_beneath(&machine.store, &call)[..] {
        [] => false,
        [only] if machine.store.is_disjunction(only) => true,
        _ => return None,
    };
    machine.store.retire(note);
    narrows.then_some(call)
}

/// The state is that of the trials' choice point, which is the newest.
pub fn try_next_member(machine: &mut Machine, code: &Code) -> Next {
    let pc = machine.choices[machine.choices.len() - 1].pc;
    let (Some(site), Some((_, Extra::Narrowing(trials)))) = (code.at(pc).site(), machine.extras.last_mut()) else {
        return Ok(FAIL);
    };
    let (node, awaited) = (machine.regs[site.values.len() as Reg], machine.regs[site.values.len() as Reg + 1]);
    trials.current = trials.untried.pop();
    if let Some(member) = &trials.current {
        if !machine.store.assume(node, member) {
            return Ok(FAIL);
        }
        machine.barrier = machine.choices.len() as u32;
        machine.push_frame(Routine::Tried.pc(), &[]);
        return Ok(pc + 1);
    }
    let (kept, undecided) = (std::mem::take(&mut trials.kept), trials.undecided);
    machine.barrier = machine.choices[machine.choices.len() - 1].barrier;
    machine.pop_choice();
    if !machine.store.keep_members(node, &kept.into_iter().collect()) {
        return Ok(FAIL);
    } else if !undecided {
        return Ok(RETURN);
    } else if machine.store.is_disjunction(machine.store.deref(node)) {
        sleep_unentered(machine, pc, site, &machine.store.items(awaited).0);
        return Ok(RETURN);
    }
    machine.push_call(pc, site.values.len());
    Ok(RETURN)
}

/// The predicate has an answer for the current member.
pub fn tried(machine: &mut Machine) -> Next {
    if settles_first(machine, Routine::Tried) {
        return Ok(RETURN);
    }
    let mark = machine.mark_of(machine.barrier);
    // The first change is the member itself.
    let changes = machine.store.changes_since(mark).skip(1).any(|change| change.subject().is_some());
    let undecided = changes || sleep::waits_since(machine, mark);
    machine.cut(machine.barrier as usize);
    if let Some((_, Extra::Narrowing(trials))) = machine.extras.last_mut() {
        trials.kept.extend(trials.current.take());
        trials.undecided |= undecided;
    }
    Ok(FAIL)
}

/// A member gave an error, so the predicate waits with nothing dropped.
pub fn give_up_narrowing(machine: &mut Machine, code: &Code, barrier: u32) -> Pc {
    let pc = machine.unwind(barrier).pc;
    let Some(site) = code.at(pc).site() else { return FAIL };
    let awaited = machine.store.items(machine.regs[site.values.len() as Reg + 1]).0;
    sleep_unentered(machine, pc, site, &awaited);
    RETURN
}
