//! Asking waiting conditionals again before an answer is given. A goal that is posted later can decide one without
//! changing any variable: `X > 0` refutes the test `X = 0`.

use super::machine::{Machine, RETURN};
use super::print::is_shown;
use super::scheduler::Task;
use crate::compile::code::{Code, Instr, Pc, Routine};
use crate::term::cells::{Cells, goal};
use crate::term::word::Word;

/// In place of the result of a sleeping predicate, to say that a conditional waited inside it.
pub(super) const HOLDS_CONDITIONAL: Word = Word::TRUE;

impl Machine {
    pub(super) fn is_worth_reconsidering(&self, code: &Code, record: Word) -> bool {
        match code.at(self.goal_pc(record)) {
            Instr::Enter { .. } => true,
            Instr::Check(_) => self.store.read(record.address() + goal::RESULT) == HOLDS_CONDITIONAL,
            _ => false,
        }
    }

    pub(super) fn is_reconsidering(&self, barrier: u32) -> bool {
        barrier != 0 && self.choices[barrier as usize - 1].is_reconsidering
    }

    /// Goes round until a round decides nothing. The frame lists the places at which the last round's goals waited.
    pub(super) fn reconsider(&mut self, code: &Code) -> Pc {
        let [last_round] = self.pop_frame();
        let mut doubtful = self.own_waiting_goals();
        let is_alone = doubtful.iter().filter(|&&record| is_shown(&self.store, record)).nth(1).is_none();
        doubtful.retain(|&record| !is_alone && self.is_worth_reconsidering(code, record));
        let mut places: Vec<Word> = doubtful.iter().map(|&record| Word::small(self.goal_pc(record).into())).collect();
        places.sort_unstable();
        let is_done = places.is_empty() || self.store.items(last_round).0 == places;
        if let Some(own) = (self.barrier as usize).checked_sub(1) {
            // Asking again within asking again would double the work at each level of a nest.
            if self.is_reconsidering(self.choices[own].barrier) {
                return RETURN;
            }
            self.choices[own].is_reconsidering = !is_done;
        }
        if is_done {
            return RETURN;
        }
        let round = self.store.list(&places, Word::NIL);
        self.push_frame(Routine::Reconsider.pc(), &[round]);
        doubtful.into_iter().rev().for_each(|record| self.push_frame(Routine::AskAgain.pc(), &[record]));
        RETURN
    }

    /// Wakes the goal in the frame. Each goes on waiting until its turn, since it may decide those before it.
    pub(super) fn ask_again(&mut self) -> Pc {
        let [record] = self.pop_frame();
        if self.store.is_waiting(record) {
            self.store.retire(record);
            self.push_task(Task::Goal(record));
        }
        RETURN
    }
}
