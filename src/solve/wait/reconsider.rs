//! Asking waiting conditionals again before an answer is given. A goal that is posted later can decide one without
//! changing any variable: `X > 0` refutes the test `X = 0`. A predicate that waits in parts is asked as a whole.

use super::{predicate, sleep};
use crate::code::instr::{Code, Instr, Pc};
use crate::code::routine::Routine;
use crate::print::is_shown;
use crate::solve::machine::{Machine, RETURN, Task};
use crate::term::cells::{Cells, goal};
use crate::term::word::Word;

/// In place of the result of a sleeping predicate, to say that a conditional waited inside it.
pub const HOLDS_CONDITIONAL: Word = Word::TRUE;

pub fn is_worth_reconsidering(machine: &Machine, code: &Code, record: Word) -> bool {
    match code.at(machine.goal_pc(record)) {
        Instr::Enter { .. } => true,
        Instr::Check(_) => machine.store.read(record.address() + goal::RESULT) == HOLDS_CONDITIONAL,
        _ => false,
    }
}

/// Goes round until a round decides nothing. The frame lists the places at which the last round's goals waited.
pub fn reconsider(machine: &mut Machine, code: &Code) -> Pc {
    let [last_round] = machine.pop_frame();
    let mut doubtful = sleep::own_waiting_goals(machine);
    let is_parted = |record: &Word| machine.goal_pc(*record) == Routine::Parted.pc();
    let notes = Vec::from_iter(doubtful.iter().copied().filter(is_parted));
    let calls = Vec::from_iter(notes.into_iter().filter_map(|note| predicate::call_to_narrow(machine, note)));
    if !calls.is_empty() {
        machine.push_frame(Routine::Reconsider.pc(), &[last_round]);
        calls.iter().rev().for_each(|call| machine.push_frame(Routine::ResumeCall.pc(), call));
        return RETURN;
    }
    let is_alone = doubtful.iter().filter(|&&record| is_shown(&machine.store, record)).nth(1).is_none();
    doubtful.retain(|&record| !is_alone && is_worth_reconsidering(machine, code, record));
    let mut places: Vec<Word> = doubtful.iter().map(|&record| Word::small(machine.goal_pc(record).into())).collect();
    places.sort_unstable();
    let is_done = places.is_empty() || machine.store.items(last_round).0 == places;
    if let Some(own) = (machine.barrier as usize).checked_sub(1) {
        // Asking again within asking again would double the work at each level of a nest.
        if machine.is_reconsidering(machine.choices[own].barrier) {
            return RETURN;
        }
        machine.choices[own].change_barrier(|barrier| barrier.is_reconsidering = !is_done);
    }
    if is_done {
        return RETURN;
    }
    let round = machine.store.list(&places, Word::NIL);
    machine.push_frame(Routine::Reconsider.pc(), &[round]);
    doubtful.into_iter().rev().for_each(|record| machine.push_frame(Routine::AskAgain.pc(), &[record]));
    RETURN
}

/// Wakes the goal in the frame. Each goes on waiting until its turn, since it may decide those before it.
pub fn ask_again(machine: &mut Machine) -> Pc {
    let [record] = machine.pop_frame();
    if machine.store.is_waiting(record) {
        machine.store.retire(record);
        sleep::push_task(machine, Task::Goal(record));
    }
    RETURN
}
