//! Choice points: making them, dropping them, and putting the machine back as it was at one.

use super::Machine;
use super::extra::{Best, Extra};
use crate::code::indexes::Candidates;
use crate::code::instr::{Enclosure, Pc};
use crate::code::routine::Routine;
use crate::code::select::Selector;
use crate::term::store::Mark;
use crate::term::word::Word;

/// What is left to try at a choice point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Nothing: the caller's search ends here.
    Base,
    /// The clause at `next`, then those whose bits are in `rest`.
    FewClauses {
        next: Pc,
        rest: u64,
    },
    /// These clauses, and perhaps later ones.
    ManyClauses(Candidates),
    Relation,
    /// Nothing, since its alternatives have been forked.
    Spent,
    Barrier(Barrier),
}

impl Kind {
    /// The first of the clauses whose bits are in `candidates`, and what is then left to try.
    #[inline(always)]
    pub fn among_few(selector: &Selector, candidates: u64) -> (Pc, Option<Kind>) {
        let first = selector.starts.get(candidates.trailing_zeros() as usize);
        (
            first.copied().unwrap_or(Routine::Backtrack.pc()),
            Kind::few(selector, candidates & candidates.wrapping_sub(1)),
        )
    }

    /// The clauses whose bits are in `candidates`, if there are any.
    #[inline(always)]
    pub fn few(selector: &Selector, candidates: u64) -> Option<Kind> {
        if candidates == 0 {
            return None;
        }
        let next = *selector.starts.get(candidates.trailing_zeros() as usize)?;
        Some(Kind::FewClauses { next, rest: candidates & (candidates - 1) })
    }

    /// As `among_few`, for the clause with this number and the others of many.
    #[inline(always)]
    pub fn among_many(selector: &Selector, found: Option<(u32, Candidates)>) -> (Pc, Option<Kind>) {
        let first = found.and_then(|(number, _)| selector.starts.get(number as usize));
        let rest = found.map(|(_, rest)| rest).filter(|rest| !rest.is_empty());
        (first.copied().unwrap_or(Routine::Backtrack.pc()), rest.map(Kind::ManyClauses))
    }
}

/// A choice point that encloses a goal, so that what the goal did can be judged as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Barrier {
    pub purpose: Purpose,
    /// The barrier of the innermost condition, which may be this one, or 0.
    pub condition: u32,
    /// Its goal has been left with an answer, so what it does next cannot be taken back as a whole. For `all`, part of
    /// its search has been forked.
    pub answered: bool,
    /// This barrier or one around it is asking its waiting conditionals again.
    pub is_reconsidering: bool,
    /// The low bits of the machine's count of steps when it was made.
    pub began: u32,
}

impl Barrier {
    /// The one that is pushed next on `choices`, within the barrier that is numbered `outer`.
    #[inline(always)]
    pub fn on_top_of(choices: &[Choice], outer: u32, purpose: Purpose, began: u32) -> Barrier {
        let outer = choices.get((outer as usize).wrapping_sub(1)).and_then(Choice::as_barrier);
        let condition = match purpose {
            Purpose::Enclosed(Enclosure::Condition) => choices.len() as u32 + 1,
            _ => outer.map_or(0, |outer| outer.condition),
        };
        let is_reconsidering = outer.is_some_and(|outer| outer.is_reconsidering);
        Barrier { purpose, condition, answered: false, is_reconsidering, began }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Enclosed(Enclosure),
    Predicate,
    Narrowing,
    Force,
    /// A table is being filled.
    Table,
    /// Constraints are being tried ahead of their time.
    Trial,
    /// A default is being tried. If that fails, the machine goes on without it.
    Default,
    /// Part of an audit.
    Attempt,
}

#[derive(Clone, Copy)]
pub struct Choice {
    pub kind: Kind,
    /// The instruction that made it.
    pub pc: Pc,
    pub barrier: u32,
    /// Where its arguments start in `Machine::saved`.
    pub saved: usize,
    pub frame: Word,
}

impl Choice {
    #[inline(always)]
    pub fn as_barrier(&self) -> Option<Barrier> {
        if let Kind::Barrier(barrier) = self.kind { Some(barrier) } else { None }
    }

    #[inline(always)]
    pub fn purpose(&self) -> Option<Purpose> {
        self.as_barrier().map(|barrier| barrier.purpose)
    }

    #[inline(always)]
    pub fn is_answered(&self) -> bool {
        self.as_barrier().is_some_and(|barrier| barrier.answered)
    }

    #[inline(always)]
    pub fn change_barrier(&mut self, change: impl FnOnce(&mut Barrier)) {
        if let Kind::Barrier(barrier) = &mut self.kind {
            change(barrier);
        }
    }
}

impl Machine {
    #[inline(always)]
    pub fn push_choice(&mut self, kind: Kind, pc: Pc, arity: usize) {
        self.choices.push(Choice { kind, pc, barrier: self.barrier, saved: self.saved.len(), frame: self.frame });
        self.regs.save(arity, &mut self.saved);
        self.store.push_mark();
    }

    #[inline]
    pub fn push_barrier(&mut self, purpose: Purpose, pc: Pc, arity: usize) {
        let barrier = Barrier::on_top_of(&self.choices, self.barrier, purpose, self.own_steps());
        self.push_choice(Kind::Barrier(barrier), pc, arity);
        self.barrier = self.choices.len() as u32;
    }

    /// The barrier with this number, unless that is 0.
    #[inline(always)]
    pub fn barrier_at(&self, barrier: u32) -> Option<Barrier> {
        self.choices.get((barrier as usize).wrapping_sub(1))?.as_barrier()
    }

    pub fn is_reconsidering(&self, barrier: u32) -> bool {
        self.barrier_at(barrier).is_some_and(|barrier| barrier.is_reconsidering)
    }

    /// Attaches `extra` to the newest choice point.
    pub fn push_extra(&mut self, extra: Extra) {
        self.extras.push((self.choices.len() - 1, extra));
    }

    /// The barrier of the innermost `if` or `not` whose test is running, or 0.
    #[inline(always)]
    pub fn condition(&self) -> u32 {
        self.barrier_at(self.barrier).map_or(0, |barrier| barrier.condition)
    }

    /// The purposes of the barriers around the running goal, innermost first.
    pub fn barriers(&self) -> impl Iterator<Item = Purpose> {
        let choice = |barrier: u32| self.choices.get((barrier as usize).checked_sub(1)?);
        std::iter::successors(choice(self.barrier), move |inner| choice(inner.barrier)).filter_map(Choice::purpose)
    }

    #[inline(always)]
    pub fn mark_of(&self, barrier: u32) -> Mark {
        self.store.mark(barrier as usize - 1)
    }

    /// Keeps only the first `depth` choice points.
    #[inline]
    pub fn cut(&mut self, depth: usize) {
        if let Some(first) = self.choices.get(depth) {
            self.saved.shorten(first.saved);
            self.choices.truncate(depth);
            self.store.cut(depth);
            while let Some((_, extra)) = self.extras.pop_if(|(index, _)| *index >= depth) {
                self.extra_bytes -= match extra {
                    Extra::Collected(collected) => collected.bytes,
                    Extra::Narrowing(trials) => trials.bytes,
                    Extra::Answers(_) | Extra::Stored(_) | Extra::Best(_) => 0,
                };
            }
        }
    }

    pub fn pop_choice(&mut self) {
        self.cut(self.choices.len() - 1);
    }

    /// Puts everything back as it was at the newest choice point, which stays.
    #[inline(always)]
    pub fn restore(&mut self) -> Choice {
        let choice = self.choices[self.choices.len() - 1];
        self.store.undo();
        self.regs.load(&self.saved[choice.saved..]);
        (self.frame, self.barrier) = (choice.frame, choice.barrier);
        choice
    }

    /// Goes back to just before `barrier` was made.
    pub fn unwind(&mut self, barrier: u32) -> Choice {
        if self.observer.is_some() {
            self.take_back_premises(barrier as usize - 1);
            self.tell_observer(|observer, machine| observer.go_back(machine, barrier as usize - 1));
        }
        self.cut(barrier as usize);
        let choice = self.restore();
        self.pop_choice();
        choice
    }

    /// Whether the innermost barrier's goal has had no answer before and can have no other.
    pub fn is_only_answer(&self) -> bool {
        self.barrier as usize == self.choices.len() && !self.choices[self.barrier as usize - 1].is_answered()
    }

    /// Goes on outside the innermost barrier, keeping the other answers of its goal.
    pub fn pass_barrier(&mut self) {
        let index = self.barrier as usize - 1;
        self.barrier = self.choices[index].barrier;
        self.choices[index].change_barrier(|barrier| barrier.answered = true);
        if index + 1 == self.choices.len() {
            self.cut(index);
        }
    }

    /// Goes on outside the innermost barrier, and drops the other answers of its goal.
    pub fn commit(&mut self) {
        let index = self.barrier as usize - 1;
        self.barrier = self.choices[index].barrier;
        self.cut(index);
    }

    /// The cost variable and what has been found, if the innermost enclosed goal is a `minimize` with an answer.
    pub fn bounding(&self) -> Option<(Word, &Best)> {
        let (cost, index) = (self.cost()?, self.barrier as usize - 1);
        match &self.extras[self.extras.partition_point(|(owner, _)| *owner < index)].1 {
            Extra::Best(best) if !matches!(best, Best::Nothing) => Some((cost, best)),
            _ => None,
        }
    }

    /// The cost variable, if the innermost enclosed goal is a `minimize`.
    #[inline]
    pub fn cost(&self) -> Option<Word> {
        let choice = &self.choices[(self.barrier as usize).checked_sub(1)?];
        (choice.purpose() == Some(Purpose::Enclosed(Enclosure::Minimize))).then(|| self.saved[choice.saved])
    }
}
