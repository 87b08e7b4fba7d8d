//! Choice points: making them, and going back to them.

use smallvec::SmallVec;

use super::cost::Best;
use super::enclosed::Collected;
use super::machine::{FAIL, Machine, Next, Outcome};
use super::predicate::Narrowing;
use crate::compile::code::{Code, Enclosure, Instr, Pc, Reg};
use crate::compile::native::Answers;
use crate::compile::select::{Indexes, Method, Selector, key};
use crate::term::store::Mark;
use crate::term::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Where the caller's search ends.
    Base,
    /// The clause at `next`, then those whose bits are in `cursor`.
    FewClauses,
    /// The clauses from number `cursor` on.
    ManyClauses,
    Relation,
    /// Its alternatives have been forked.
    Spent,
    // The rest are barriers. They enclose a goal, and their `cursor` is the barrier of the innermost condition.
    Enclosed(Enclosure),
    Predicate,
    Narrowing,
    Force,
    /// Constraints are being tried ahead of their time.
    Trial,
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub kind: Kind,
    /// A barrier's goal has been left with an answer, so what it does next cannot be taken back as a whole.
    /// For `all`, part of its search has been forked.
    pub answered: bool,
    /// This barrier or one around it is asking its waiting conditionals again.
    pub is_reconsidering: bool,
    /// The instruction that made it.
    pub pc: Pc,
    pub next: Pc,
    pub barrier: u32,
    /// Where its arguments start in `Machine::saved`.
    pub saved: usize,
    pub frame: Word,
    pub cursor: u64,
}

pub(super) enum Extra {
    Answers(Box<dyn Answers>),
    Collected(Collected),
    Narrowing(Narrowing),
    Best(Best),
}

impl Machine {
    #[inline(always)]
    fn push(&mut self, kind: Kind, pc: Pc, arity: usize, next: Pc, cursor: u64) {
        let (barrier, saved, frame) = (self.barrier, self.saved.len(), self.frame);
        self.choices.push(Choice {
            kind,
            answered: false,
            is_reconsidering: false,
            pc,
            next,
            barrier,
            saved,
            frame,
            cursor,
        });
        for reg in 0..arity as Reg {
            self.saved.push(self.regs[reg]);
        }
        self.store.push_mark();
    }

    pub(super) fn push_choice(&mut self, kind: Kind, pc: Pc, arity: usize) {
        self.push(kind, pc, arity, FAIL, 0);
    }

    #[inline]
    pub(super) fn push_barrier(&mut self, kind: Kind, pc: Pc, arity: usize) {
        let own = self.choices.len() as u32 + 1;
        let condition = if kind == Kind::Enclosed(Enclosure::Condition) { own } else { self.condition() };
        self.push(kind, pc, arity, FAIL, condition.into());
        self.choices[own as usize - 1].is_reconsidering = self.is_reconsidering(self.barrier);
        self.barrier = own;
    }

    /// Attaches `extra` to the newest choice point.
    pub(super) fn push_extra(&mut self, extra: Extra) {
        self.extras.push((self.choices.len() - 1, extra));
    }

    /// The barrier of the innermost `if` or `not` whose test is running, or 0.
    #[inline(always)]
    pub(super) fn condition(&self) -> u32 {
        if self.barrier == 0 { 0 } else { self.choices[self.barrier as usize - 1].cursor as u32 }
    }

    /// The kinds of the barriers around the running goal, innermost first.
    pub(super) fn barriers(&self) -> impl Iterator<Item = Kind> {
        let choice = |barrier: u32| self.choices.get((barrier as usize).checked_sub(1)?);
        std::iter::successors(choice(self.barrier), move |inner| choice(inner.barrier)).map(|choice| choice.kind)
    }

    #[inline(always)]
    pub(super) fn mark_of(&self, barrier: u32) -> Mark {
        self.store.mark(barrier as usize - 1)
    }

    /// Keeps only the first `depth` choice points.
    #[inline]
    pub(super) fn cut(&mut self, depth: usize) {
        if let Some(first) = self.choices.get(depth) {
            self.saved.truncate(first.saved);
            self.choices.truncate(depth);
            self.store.cut(depth);
            while let Some((_, extra)) = self.extras.pop_if(|(index, _)| *index >= depth) {
                self.extra_bytes -= match extra {
                    Extra::Collected(collected) => collected.bytes,
                    Extra::Narrowing(trials) => trials.bytes,
                    Extra::Answers(_) | Extra::Best(_) => 0,
                };
            }
        }
    }

    pub(super) fn pop_choice(&mut self) {
        self.cut(self.choices.len() - 1);
    }

    /// Puts everything back as it was at the newest choice point, which stays.
    #[inline(always)]
    pub(super) fn restore(&mut self) -> Choice {
        let choice = self.choices[self.choices.len() - 1];
        self.store.undo();
        for (reg, &word) in self.saved[choice.saved..].iter().enumerate() {
            self.regs[reg as Reg] = word;
        }
        (self.frame, self.barrier) = (choice.frame, choice.barrier);
        choice
    }

    /// Goes back to just before `barrier` was made.
    pub(super) fn unwind(&mut self, barrier: u32) -> Choice {
        if self.observer.is_some() {
            self.tell_observer(|observer, machine| observer.go_back(machine, barrier as usize - 1));
        }
        self.cut(barrier as usize);
        let choice = self.restore();
        self.pop_choice();
        choice
    }

    /// Whether the innermost barrier's goal has had no answer before and can have no other.
    pub(super) fn is_only_answer(&self) -> bool {
        self.barrier as usize == self.choices.len() && !self.choices[self.barrier as usize - 1].answered
    }

    /// Goes on outside the innermost barrier, keeping the other answers of its goal.
    pub(super) fn pass_barrier(&mut self) {
        let index = self.barrier as usize - 1;
        self.barrier = self.choices[index].barrier;
        self.choices[index].answered = true;
        if index + 1 == self.choices.len() {
            self.cut(index);
        }
    }

    /// The first clause that a call could match, leaving a choice point if there is another.
    #[inline(always)]
    pub(super) fn select(&mut self, selector: &Selector, pc: Pc) -> Pc {
        let masks = match &selector.method {
            Method::Few(masks) => masks,
            Method::Many(indexes) => return self.select_from(selector, indexes, pc, None),
        };
        let candidates = masks.candidates(&self.store, |reg| self.regs[reg]);
        let others = candidates & candidates.wrapping_sub(1);
        if others != 0 {
            let next = selector.starts[others.trailing_zeros() as usize];
            self.push(Kind::FewClauses, pc, selector.arity, next, others & (others - 1));
        }
        selector.starts.get(candidates.trailing_zeros() as usize).copied().unwrap_or(FAIL)
    }

    /// The next of many clauses: the first, or with `from` one that the newest choice point is for.
    #[inline(never)]
    fn select_from(&mut self, selector: &Selector, indexes: &Indexes, pc: Pc, from: Option<u32>) -> Pc {
        let keys: SmallVec<[Word; 8]> =
            (0..selector.arity as Reg).map(|reg| key(&self.store, self.regs[reg])).collect();
        let (first, second) = indexes.next_two(selector.starts.len(), &keys, from.unwrap_or(0));
        match (from, second, self.choices.last_mut()) {
            (Some(_), Some(second), Some(choice)) => choice.cursor = second.into(),
            (Some(_), ..) => self.pop_choice(),
            (None, Some(second), _) => self.push(Kind::ManyClauses, pc, selector.arity, FAIL, second.into()),
            (None, None, _) => {}
        }
        first.map_or(FAIL, |number| selector.starts[number as usize])
    }

    #[inline(always)]
    pub(super) fn backtrack(&mut self, code: &Code) -> Next {
        let choice = self.restore();
        if choice.kind != Kind::FewClauses {
            return self.retry(code, choice);
        }
        if choice.cursor == 0 {
            self.saved.truncate(choice.saved);
            self.choices.pop();
            self.store.pop_mark();
        } else if let (Instr::Select(selector), Some(kept)) = (code.at(choice.pc), self.choices.last_mut()) {
            kept.next = selector.starts[choice.cursor.trailing_zeros() as usize];
            kept.cursor &= choice.cursor - 1;
        }
        Ok(choice.next)
    }

    #[inline(never)]
    fn retry(&mut self, code: &Code, choice: Choice) -> Next {
        match (choice.kind, code.at(choice.pc)) {
            (Kind::Base, _) => Ok(self.leave(Some(Outcome::Exhausted), FAIL)),
            (Kind::Spent, _) => {
                self.pop_choice();
                Ok(FAIL)
            }

            (Kind::Enclosed(Enclosure::All), _) if choice.answered => Ok(self.leave(Some(Outcome::Exhausted), FAIL)),
            (Kind::Enclosed(Enclosure::Minimize), _) => Ok(self.adopt_best(choice.pc)),
            (_, Instr::Select(selector)) => match &selector.method {
                Method::Many(indexes) => Ok(self.select_from(selector, indexes, choice.pc, Some(choice.cursor as u32))),
                Method::Few(_) => Ok(FAIL),
            },
            (_, Instr::Relation(native, _)) => self.next_answer(native, choice.pc),
            (Kind::Narrowing, _) => self.try_next_member(code),
            (_, Instr::Enter { enclosure, otherwise, .. }) => {
                if *enclosure == Enclosure::All {
                    self.result = self.collected_list();
                }
                self.pop_choice();
                Ok(*otherwise)
            }
            _ => {
                self.pop_choice();
                Ok(FAIL)
            }
        }
    }
}
