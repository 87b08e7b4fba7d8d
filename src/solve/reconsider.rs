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

    /// Goes round until a round decides nothing. The frame lists the places at which the last round's goals waited.
    pub(super) fn reconsider(&mut self, code: &Code) -> Pc {
        let [last_round] = self.pop_frame();
        let mut doubtful = self.own_waiting_goals();
        let newest = doubtful.iter().copied().rfind(|&record| is_shown(&self.store, record));
        doubtful.retain(|&record| self.is_worth_reconsidering(code, record));
        // The newest goal has seen all the others. Asking it again would double the work at each level of a nest.
        if doubtful.iter().all(|&record| Some(record) == newest) {
            return RETURN;
        }
        let mut places: Vec<Word> = doubtful.iter().map(|&record| Word::small(self.goal_pc(record).into())).collect();
        places.sort_unstable();
        if self.store.items(last_round).0 == places {
            return RETURN;
        }
        let round = self.store.list(&places, Word::NIL);
        self.push_frame(Routine::Reconsider.pc(), &[round]);
        for record in doubtful.into_iter().rev() {
            self.store.retire(record);
            self.push_task(Task::Goal(record));
        }
        RETURN
    }
}
