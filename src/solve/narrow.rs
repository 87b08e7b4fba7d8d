//! Formulas that cannot be evaluated at once: they narrow their one unknown, run backwards, or sleep.

use smallvec::SmallVec;

use super::arithmetic::{Inverse, Number, invert};
use super::bounds::solutions;
use super::evaluate::{Evaluation, Halt, Unknowns, may_be_list};
use super::machine::{FAIL, Machine, Next, RETURN};
use super::quick::scalar;
use crate::compile::code::{Conditional, Pc, Reg, Routine};
use crate::compile::fault::Fault;
use crate::compile::formula::{Formula, Tree, Unary};
use crate::compile::native::describe;
use crate::syntax::ast::Operator;
use crate::term::cells::{Cells, goal};
use crate::term::domain::Domain;
use crate::term::store::Event;
use crate::term::word::Word;

/// A predicate that is not linear waits while its disjunction has more members than this.
pub(super) const MOST_TRIALS: u64 = 1 << 20;

type Values = SmallVec<[Word; 4]>;

enum Progress {
    Done,
    Failed,
    Waits(Unknowns),
}

/// The members of a disjunction that a predicate does not rule out.
struct Survivors {
    members: Domain,
    is_all: bool,
    /// It holds of each of them.
    is_decided: bool,
}

fn progress(succeeded: bool) -> Progress {
    if succeeded { Progress::Done } else { Progress::Failed }
}

impl Machine {
    fn inputs(&self, formula: &Formula) -> Values {
        formula.inputs.iter().map(|&reg| self.store.deref(self.regs[reg])).collect()
    }

    #[inline(always)]
    fn scalar_of(&self, tree: &Tree) -> Option<Word> {
        scalar(tree, &|_, reg| self.store.deref(self.regs[reg]))
    }

    /// The value of a formula, or with `Halt::Unknown` its unknowns.
    #[inline]
    fn value_of(&mut self, tree: &Tree, values: &[Word], pc: Pc) -> (Result<Word, Halt>, Unknowns) {
        let mut evaluation = Evaluation::new(&mut self.store, &self.setting, values);
        let value = evaluation.term(tree);
        let Evaluation { unknowns, was_costly, tails, .. } = evaluation;
        tails
            .into_iter()
            .for_each(|tail| self.leave_note(Routine::Joined, self.store.deref(tail), &[Word::small(pc.into())]));
        if was_costly && let Err(fault) = self.weigh() {
            return (Err(fault.into()), unknowns);
        }
        (value, unknowns)
    }

    /// The term that the formula at `pc` joined a list to has changed.
    pub(super) fn expect_list(&mut self, tail: Word, pc: Pc) -> Result<(), Fault> {
        if let Some(tail) = may_be_list(&self.store, tail)? {
            self.leave_note(Routine::Joined, tail, &[Word::small(pc.into())]);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn evaluate(&mut self, formula: &Formula, to: Reg, pc: Pc) -> Next {
        if let Some(value) = self.scalar_of(&formula.tree) {
            self.regs[to] = value;
            return Ok(pc + 1);
        }
        let values = self.inputs(formula);
        self.regs[to] = match self.value_of(&formula.tree, &values, pc) {
            (Ok(value), _) => value,
            (Err(Halt::Failed), _) => return Ok(FAIL),
            (Err(Halt::Unknown), unknowns) => {
                let result = self.store.variable();
                self.sleep_formula(formula, &values, result, &unknowns, pc);
                result
            }
            (Err(Halt::Fault(fault)), _) => {
                let result = self.store.variable();
                self.postpone_error(fault, &values, result, pc)?;
                result
            }
        };
        Ok(pc + 1)
    }

    #[inline(never)]
    pub(super) fn test(&mut self, formula: &Formula, pc: Pc) -> Next {
        if let Some(truth @ (Word::TRUE | Word::FALSE)) = self.scalar_of(&formula.tree) {
            return Ok(if truth == Word::TRUE { pc + 1 } else { FAIL });
        }
        let values = self.inputs(formula);
        match self.post(formula, &values, Word::NONE, pc) {
            Ok(holds) => Ok(if holds { pc + 1 } else { FAIL }),
            Err(fault) => self.postpone_error(fault, &values, Word::NONE, pc).map(|()| pc + 1),
        }
    }

    fn postpone_error(&mut self, fault: Fault, values: &[Word], result: Word, pc: Pc) -> Result<(), Fault> {
        if !fault.is_local() || !self.has_pending_work() {
            return Err(fault);
        }
        let record = self.new_goal(pc, result, values);
        self.postpone(record);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn branch(&mut self, conditional: &Conditional, otherwise: Pc, pc: Pc) -> Next {
        if let Some(truth @ (Word::TRUE | Word::FALSE)) = self.scalar_of(&conditional.test.tree) {
            return Ok(if truth == Word::TRUE { pc + 1 } else { otherwise });
        }
        let (tree, values) = (&conditional.test.tree, self.inputs(&conditional.test));
        let (value, unknowns) = self.value_of(tree, &values, pc);
        let fault = match value {
            Ok(Word::TRUE) => return Ok(pc + 1),
            Ok(Word::FALSE) | Err(Halt::Failed) => return Ok(otherwise),
            Ok(word) if word.is_open() => return Ok(self.sleep_at(pc, &conditional.site, &[word])),
            Ok(word) => self.not_boolean(word),
            Err(Halt::Fault(fault)) => fault,
            Err(Halt::Unknown) => {
                return Ok(match self.survivors(tree, &values, &unknowns, Word::TRUE)? {
                    Some(left) if left.members.count() == 0 => otherwise,
                    Some(left) if left.is_all && left.is_decided => pc + 1,
                    _ => self.sleep_at(pc, &conditional.site, &unknowns),
                });
            }
        };
        if !fault.is_local() || !self.has_pending_work() {
            return Err(fault);
        }
        let record = self.suspend(pc, &conditional.site);
        self.postpone(record);
        Ok(RETURN)
    }

    fn not_boolean(&self, word: Word) -> Fault {
        Fault::new(format!(
            "a predicate must come out `true` or `false`, but this gives {}",
            describe(&self.store, word)
        ))
    }

    /// Makes a formula equal `result`, or with `NONE` hold, now or later. False if that fails.
    pub(super) fn post(&mut self, formula: &Formula, values: &[Word], result: Word, pc: Pc) -> Result<bool, Fault> {
        let values: Values = values.iter().map(|&value| self.store.deref(value)).collect();
        Ok(match self.advance(formula, &values, result, pc)? {
            Progress::Waits(unknowns) => {
                self.sleep_formula(formula, &values, result, &unknowns, pc);
                true
            }
            done => matches!(done, Progress::Done),
        })
    }

    fn sleep_formula(&mut self, formula: &Formula, values: &[Word], result: Word, unknowns: &[Word], pc: Pc) {
        let record = self.new_goal(pc, result, values);
        for &word in values.iter().chain(unknowns).chain(formula.tree.runs_backwards().then_some(&result)) {
            self.watch(word, record);
        }
        self.want(unknowns, result != Word::NONE);
    }

    /// Arithmetic evaluates the lazy values that it needs. A predicate only waits for them.
    fn want(&mut self, unknowns: &[Word], is_term: bool) {
        for &word in unknowns {
            match self.store.is_lazy(word) {
                true if is_term => self.store.events.push(Event::Needed(word)),
                true => self.demand(word),
                false => {}
            }
        }
    }

    #[inline(never)]
    pub(super) fn wake_slowly(&mut self, formula: &Formula, record: Word, result: Word) -> Result<bool, Fault> {
        let values: Values =
            self.store.object(record).1[goal::VALUES - 1..].iter().map(|&word| self.store.deref(word)).collect();
        match self.advance(formula, &values, result, self.goal_pc(record))? {
            Progress::Failed => return Ok(false),
            Progress::Done => self.store.retire(record),
            // It is on the lists of its inputs already.
            Progress::Waits(unknowns) if unknowns.iter().all(|unknown| values.contains(unknown)) => {
                self.want(&unknowns, result != Word::NONE)
            }
            Progress::Waits(unknowns) => {
                self.store.retire(record);
                self.sleep_formula(formula, &values, result, &unknowns, self.goal_pc(record));
            }
        }
        Ok(true)
    }

    /// Does what can be done now for a formula over dereferenced `values`.
    fn advance(&mut self, formula: &Formula, values: &[Word], result: Word, pc: Pc) -> Result<Progress, Fault> {
        let unknowns = match self.value_of(&formula.tree, values, pc) {
            (Ok(value), _) if result != Word::NONE => return Ok(progress(self.store.unify(result, value))),
            (Ok(value), _) if self.store.is_lazy(value) => return Ok(Progress::Waits(Unknowns::from_slice(&[value]))),
            (Ok(value), _) if value.is_open() => return Ok(progress(self.store.bind(value, Word::TRUE))),
            (Ok(value @ (Word::TRUE | Word::FALSE)), _) => return Ok(progress(value == Word::TRUE)),
            (Ok(value), _) => return Err(self.not_boolean(value)),
            (Err(Halt::Failed), _) => return Ok(Progress::Failed),
            (Err(Halt::Fault(fault)), _) => return Err(fault),
            (Err(Halt::Unknown), unknowns) => unknowns,
        };
        let wanted = if result == Word::NONE { Word::TRUE } else { self.store.deref(result) };
        if wanted != Word::TRUE && wanted != Word::FALSE {
            return Ok(self.run_backwards(&formula.tree, values, wanted)?.map_or(Progress::Waits(unknowns), progress));
        }
        Ok(match self.survivors(&formula.tree, values, &unknowns, wanted)? {
            Some(left) if !left.is_all && !self.store.keep_members(unknowns[0], &left.members) => Progress::Failed,
            Some(left) if left.is_decided => Progress::Done,
            Some(left) if !left.is_all => {
                let values: Values = values.iter().map(|&value| self.store.deref(value)).collect();
                self.advance(formula, &values, result, pc)?
            }
            _ => Progress::Waits(unknowns),
        })
    }

    /// Gives the one unknown operand its value, if two integers decide it. False if they rule out every value.
    fn run_backwards(&mut self, tree: &Tree, values: &[Word], result: Word) -> Result<Option<bool>, Fault> {
        let word_of = |tree: &Tree| match *tree {
            Tree::Input { slot, .. } => values[slot as usize],
            Tree::Constant(word) => word,
            _ => Word::NONE,
        };
        let (operator, a, b) = match tree {
            Tree::Binary(operator, sides) => (*operator, word_of(&sides[0]), word_of(&sides[1])),
            Tree::Unary(Unary::Negate, inner) => (Operator::Subtract, Word::small(0), word_of(inner)),
            _ => return Ok(None),
        };
        let (unknown, known) = if a.is_open() { (a, b) } else { (b, a) };
        let whole = |word| Number::of(&self.store, word)?.to_integer();
        let (Some(known), Some(result), false) = (whole(known), whole(result), self.store.is_lazy(unknown)) else {
            return Ok(None);
        };
        Ok(match invert(operator, known, result, a.is_open()) {
            Inverse::Only(value) => {
                let value = Number::Big(value).within(self.setting.budget.integer_bits())?.store(&mut self.store)?;
                Some(self.store.unify(unknown, value))
            }
            Inverse::Impossible => Some(false),
            Inverse::Anything => None,
        })
    }

    /// Tries a predicate on each member of its one unknown. `None` if it has to wait with nothing dropped.
    fn survivors(
        &mut self,
        tree: &Tree,
        values: &[Word],
        unknowns: &[Word],
        wanted: Word,
    ) -> Result<Option<Survivors>, Fault> {
        let &[node] = unknowns else { return Ok(None) };
        let Some(all) = self.store.choices(node) else { return Ok(None) };
        if all.others.is_empty()
            && let Some(holds) = solutions(tree, values, node)
        {
            let members = Domain::of_ints(if wanted == Word::TRUE {
                all.ints.intersection(&holds)
            } else {
                all.ints.difference(&holds)
            });
            return Ok(Some(Survivors { is_all: members == all, members, is_decided: true }));
        } else if all.count() > MOST_TRIALS {
            return Ok(None);
        }
        let (mut kept, mut is_decided) = (Vec::new(), true);
        for member in all.members() {
            let setting = &self.setting;
            let word = Some(member.as_term().1).filter(|word| word.as_sort().is_none()).unwrap_or(node);
            let with_member = |slot: u32, _| if values[slot as usize] == node { word } else { values[slot as usize] };
            let outcome = scalar(tree, &with_member).map(Ok).unwrap_or_else(|| {
                self.store.trial(|store, _| match store.assume(node, &member) {
                    true => Evaluation::new(store, setting, values).term(tree),
                    false => Err(Halt::Failed),
                })
            });
            self.fuel -= 1;
            if self.fuel % 16 == 0 {
                self.count_steps()?;
            }
            match outcome {
                Ok(value) if value == wanted => {}
                Ok(Word::TRUE | Word::FALSE) | Err(Halt::Failed) => continue,
                Err(Halt::Unknown) => is_decided = false,
                Err(Halt::Fault(fault)) if !fault.is_local() => return Err(fault),
                Ok(_) | Err(Halt::Fault(_)) => return Ok(None),
            }
            kept.push(member);
        }
        self.weigh()?;
        Ok(Some(Survivors {
            is_all: kept.len() as u64 == all.count(),
            members: kept.into_iter().collect(),
            is_decided,
        }))
    }
}
