//! Predicates that call functions. One runs behind a barrier; if it would wait, that is taken back and it sleeps as a
//! whole, after it has been tried on each member of its one unknown, if that is a disjunction.

use super::choice::{Extra, Kind};
use super::evaluate::unknowns_beneath;
use super::machine::{FAIL, Machine, Next, RETURN};
use super::narrow::MOST_TRIALS;
use super::reconsider::HOLDS_CONDITIONAL;
use crate::compile::code::{Code, Pc, Reg, Routine, Site};
use crate::term::cells::{Cells, goal};
use crate::term::make::Atomic;
use crate::term::word::Word;

/// The progress of the trials. Their choice point saves the arguments, the disjunction, and a list of what to watch.
pub(super) struct Narrowing {
    untried: Vec<Atomic>,
    current: Option<Atomic>,
    kept: Vec<Atomic>,
    /// Some member that was kept is not known to satisfy the predicate.
    undecided: bool,
    pub bytes: usize,
}

impl Machine {
    pub(super) fn check(&mut self, site: &Site, pc: Pc) -> Pc {
        let mut is_atomic = true;
        for &reg in &site.values {
            let word = self.store.deref(self.regs[reg]);
            if self.store.is_lazy(word) {
                self.sleep_unentered(pc, site, &[word]);
                return RETURN;
            }
            is_atomic &= !word.is_pointer();
        }
        if !is_atomic {
            self.push_barrier(Kind::Predicate, pc, site.values.len());
            self.push_frame(Routine::Checked.pc(), &[]);
        }
        pc + 1
    }

    /// Sleeps without evaluating any lazy value among `awaited`, and gives the record.
    fn sleep_unentered(&mut self, pc: Pc, site: &Site, awaited: &[Word]) -> Word {
        let record = self.suspend(pc, site);
        for &word in awaited {
            let word = self.watch(word, record);
            if self.store.is_lazy(word) {
                self.demand(word);
            }
        }
        record
    }

    /// Pops the frame of `routine`. The lazy values that a predicate makes go when it is taken back, so if it waits for
    /// one, they are evaluated now and `routine` runs again, with a value in its frame to say so.
    fn settles_first(&mut self, routine: Routine) -> bool {
        let (is_settled, mark) = (self.pop_frame_with(|values, _| !values.is_empty()), self.mark_of(self.barrier));
        let is_own = |record| self.goal_pc(record) == Routine::Demand.pc() && self.noted(record).address() >= mark.top;
        if is_settled || !self.store.waiting_since(mark).any(is_own) {
            return false;
        }
        self.push_frame(routine.pc(), &[Word::TRUE]);
        self.push_frame(Routine::Settle.pc(), &[Word::NIL]);
        true
    }

    pub(super) fn checked(&mut self, code: &Code) -> Next {
        if self.settles_first(Routine::Checked) {
            return Ok(RETURN);
        }
        let mark = self.mark_of(self.barrier);
        if !self.waits_since(mark) || !self.is_only_answer() || self.store.is_constrained_since(mark) {
            self.pass_barrier();
            return Ok(RETURN);
        }
        let mut awaited = self.store.touched_since(mark);
        let holds_conditional = self.store.waiting_since(mark).any(|record| self.is_worth_reconsidering(code, record));
        let pc = self.unwind(self.barrier).pc;
        let Some(site) = code.at(pc).site() else { return Ok(FAIL) };
        let arity = site.values.len();
        let unknowns = unknowns_beneath(&self.store, self.regs.first(arity));
        awaited.extend(&unknowns);
        let members = if let [only] = unknowns[..] { self.store.choices(only) } else { None };
        let Some(members) = members.filter(|members| members.count() <= MOST_TRIALS) else {
            let record = self.sleep_unentered(pc, site, &awaited);
            if holds_conditional {
                self.store.initialize(record.address() + goal::RESULT, HOLDS_CONDITIONAL);
            }
            return Ok(RETURN);
        };
        self.regs[arity as Reg] = unknowns[0];
        self.regs[arity as Reg + 1] = self.store.list(&awaited, Word::NIL);
        self.push_barrier(Kind::Narrowing, pc, arity + 2);
        let untried: Vec<Atomic> = members.members().collect();
        let bytes = 2 * size_of_val(&untried[..]);
        let trials = Narrowing { untried, current: None, kept: Vec::new(), undecided: false, bytes };
        self.push_extra(Extra::Narrowing(trials));
        self.extra_bytes += bytes;
        self.weigh()?;
        self.try_next_member(code)
    }

    /// The state is that of the trials' choice point, which is the newest.
    pub(super) fn try_next_member(&mut self, code: &Code) -> Next {
        let pc = self.choices[self.choices.len() - 1].pc;
        let (Some(site), Some((_, Extra::Narrowing(trials)))) = (code.at(pc).site(), self.extras.last_mut()) else {
            return Ok(FAIL);
        };
        let (node, awaited) = (self.regs[site.values.len() as Reg], self.regs[site.values.len() as Reg + 1]);
        trials.current = trials.untried.pop();
        if let Some(member) = &trials.current {
            if !self.store.assume(node, member) {
                return Ok(FAIL);
            }
            self.barrier = self.choices.len() as u32;
            self.push_frame(Routine::Tried.pc(), &[]);
            return Ok(pc + 1);
        }
        let (kept, undecided) = (std::mem::take(&mut trials.kept), trials.undecided);
        self.barrier = self.choices[self.choices.len() - 1].barrier;
        self.pop_choice();
        if !self.store.keep_members(node, &kept.into_iter().collect()) {
            return Ok(FAIL);
        } else if !undecided {
            return Ok(RETURN);
        } else if self.store.is_disjunction(self.store.deref(node)) {
            self.sleep_unentered(pc, site, &self.store.items(awaited).0);
            return Ok(RETURN);
        }
        self.push_call(pc, site.values.len());
        Ok(RETURN)
    }

    /// The predicate has an answer for the current member.
    pub(super) fn tried(&mut self) -> Next {
        if self.settles_first(Routine::Tried) {
            return Ok(RETURN);
        }
        let mark = self.mark_of(self.barrier);
        // The first change is the member itself.
        let changes = self.store.changes_since(mark).skip(1).any(|change| change.subject().is_some());
        let undecided = changes || self.waits_since(mark);
        self.cut(self.barrier as usize);
        if let Some((_, Extra::Narrowing(trials))) = self.extras.last_mut() {
            trials.kept.extend(trials.current.take());
            trials.undecided |= undecided;
        }
        Ok(FAIL)
    }

    /// A member gave an error, so the predicate waits with nothing dropped.
    pub(super) fn give_up_narrowing(&mut self, code: &Code, barrier: u32) -> Pc {
        let pc = self.unwind(barrier).pc;
        let Some(site) = code.at(pc).site() else { return FAIL };
        let awaited = self.store.items(self.regs[site.values.len() as Reg + 1]).0;
        self.sleep_unentered(pc, site, &awaited);
        RETURN
    }
}
