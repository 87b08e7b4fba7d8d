//! Applicative values (Wittenburg 1993): evaluated when they are dereferenced, and only if they are ready.
//!
//! Whoever needs one sleeps on it and asks for it to be forced. If its call would wait, the attempt is taken back and
//! a demand is left, so that it is tried again before an answer is given and not each time an argument is bound.

use super::choice::Kind;
use super::machine::{FAIL, Finish, Machine, RETURN};
use crate::compile::code::{Code, Pc, Reg, Routine};
use crate::term::cells::{Cells, goal};
use crate::term::store::Event;
use crate::term::word::{Shape, Word};

impl Machine {
    /// `force` of the first register.
    pub(super) fn need(&mut self) -> Pc {
        let word = self.store.deref(self.regs[0]);
        self.result = word;
        if self.store.is_lazy(word) {
            self.result = self.store.variable();
            let record = self.new_goal(Routine::Need.pc(), self.result, &[word]);
            self.await_change(word, record);
        } else if self.store.is_free(word) {
            // It may yet become lazy. This demand has a result, to say that it wants the value at once if so.
            let record = self.new_goal(Routine::Demand.pc(), Word::TRUE, &[word]);
            self.watch(word, record);
        }
        RETURN
    }

    pub(super) fn delay_unification(&mut self, lazy: Word, other: Word) -> bool {
        let (lazy, other) = (self.store.deref(lazy), self.store.deref(other));
        if !self.store.is_lazy(lazy) || lazy == other {
            return self.store.unify(lazy, other);
        }
        let record = self.new_goal(Routine::DelayedUnify.pc(), Word::NONE, &[lazy, other]);
        self.await_change(lazy, record);
        if self.store.is_lazy(other) {
            self.await_change(other, record);
        }
        true
    }

    /// Notes that something waits for `lazy`, where the innermost enclosed goal will see it.
    pub(super) fn demand(&mut self, lazy: Word) {
        self.leave_note(Routine::Demand, lazy, &[]);
    }

    fn is_passive_demand(&self, record: Word) -> bool {
        self.goal_pc(record) == Routine::Demand.pc() && self.store.read(record.address() + goal::RESULT) == Word::NONE
    }

    pub(super) fn wake_demand(&mut self, record: Word) {
        let word = self.noted(record);
        match (self.store.is_lazy(word), self.is_passive_demand(record)) {
            (true, false) => self.store.events.push(Event::Needed(word)),
            (true, true) => {}
            (false, false) if self.store.is_free(word) => {}
            (false, _) => self.store.retire(record),
        }
    }

    /// Starts to evaluate the value in the frame.
    pub(super) fn force(&mut self, code: &Code) -> Pc {
        let lazy = self.pop_frame::<1>()[0];
        let lazy = self.store.deref(lazy);
        if !self.store.is_lazy(lazy) || self.store.read(self.store.kind(lazy).address()).name() == Routine::Busy.pc() {
            return RETURN;
        }
        // A test that needs a value from outside has it evaluated out there, where that is not a guess, and starts over.
        let condition = self.condition();
        if condition != 0
            && lazy.address() < self.mark_of(condition).top
            && !self.store.is_constrained_since(self.mark_of(condition))
        {
            let pc = self.unwind(condition).pc;
            return code.at(pc).site().map_or(FAIL, |site| self.sleep_at(pc, site, &[lazy]));
        }
        self.push_barrier(Kind::Force, FAIL, 0);
        let (header, values) = self.store.object(self.store.kind(lazy));
        (0 as Reg..).zip(values).for_each(|(reg, &value)| self.regs[reg] = value);
        let busy = self.store.new_object(Shape::Thunk, Routine::Busy.pc(), &[]);
        self.store.set_thunk(lazy, busy);
        let value = self.store.variable();
        self.push_frame(Routine::Forced.pc(), &[lazy, value]);
        self.push_frame(Routine::UnifyResult.pc(), &[value]);
        header.name()
    }

    pub(super) fn forced(&mut self) -> Pc {
        let [lazy, value] = self.pop_frame();
        if self.store.is_free(self.store.deref(value))
            && self.is_only_answer()
            && self.waits_since(self.mark_of(self.barrier))
        {
            let is_enclosed = self.choices[self.barrier as usize - 1].barrier != 0;
            let awaited = if is_enclosed { self.store.touched_since(self.mark_of(self.barrier)) } else { Vec::new() };
            self.unwind(self.barrier);
            self.demand(lazy);
            // A goal around this one may be taken back too, and must then sleep on what would make the value ready.
            if is_enclosed {
                let record = self.new_goal(Routine::Demand.pc(), Word::NONE, &[lazy]);
                awaited.into_iter().for_each(|word| _ = self.watch(word, record));
            }
            return RETURN;
        }
        self.pass_barrier();
        self.store.set_thunk(lazy, Word::ANY);
        if self.store.deref(value).is_open() {
            self.store.wake(lazy);
        }
        if self.store.unify(lazy, value) { RETURN } else { FAIL }
    }

    #[inline]
    pub(super) fn begin_settling(&mut self, values: &[Reg], pc: Pc) -> Pc {
        if self.store.events.is_empty() && !self.store.has_goals_since(self.mark_of(self.barrier)) {
            return pc + 2;
        }
        self.begin_frame(pc + 1, values.len());
        values.iter().for_each(|&reg| self.store.push(self.regs[reg]));
        self.push_finish(Finish::Settled);
        Routine::Reconsider.pc()
    }

    /// Forces what is waited for, round after round, until a round evaluates nothing. The frame lists the last round.
    pub(super) fn settle(&mut self) -> Pc {
        let [last_round] = self.pop_frame();
        let is_unevaluated = |&word: &Word| self.store.deref(word) == word && self.store.is_lazy(word);
        if last_round != Word::NIL && self.store.items(last_round).0.iter().all(is_unevaluated) {
            return RETURN;
        }
        let mut wanted = self.own_waiting_goals();
        wanted.retain(|&record| self.goal_pc(record) == Routine::Demand.pc());
        wanted.iter_mut().for_each(|word| *word = self.noted(*word));
        // A predicate evaluates only the values that it has made itself.
        let floor = match self.choices.get((self.barrier as usize).wrapping_sub(1)).map(|choice| choice.kind) {
            Some(Kind::Predicate | Kind::Narrowing) => self.mark_of(self.barrier).top,
            _ => 0,
        };
        wanted.retain(|&lazy| {
            self.store.is_lazy(lazy)
                && lazy.address() >= floor
                && self.waiters(lazy).any(|record| !self.is_passive_demand(record))
        });
        if !wanted.is_empty() {
            let round = self.store.list(&wanted, Word::NIL);
            self.push_frame(Routine::Settle.pc(), &[round]);
            wanted.iter().rev().for_each(|&lazy| self.push_frame(Routine::Force.pc(), &[lazy]));
        }
        RETURN
    }
}
