//! Trying a sleeping formula again, in the common case that each input is a small integer, a variable, or a
//! disjunction of small naturals. The outcomes are those of `narrow`, which takes all other cases.

use super::machine::Machine;
use super::quick::{integer, truth};
use crate::compile::fault::Fault;
use crate::compile::formula::{Formula, Relation, Sum, Tree};
use crate::syntax::ast::Operator;
use crate::term::cells::{Cells, goal};
use crate::term::cover::ones;
use crate::term::domain::Remainder;
use crate::term::word::{PAYLOAD_BITS, Word, tag};

type Inputs = [Word; 3];

/// The naturals that make `sum`, a comparison, hold in the place of `slot`. The other inputs are integers.
#[inline(always)]
fn solutions(sum: &Sum, relation: Relation, mut inputs: Inputs, slot: usize) -> Option<u64> {
    inputs[slot] = Word::small(0);
    let root = (-sum.total(inputs)? * sum.signs[slot]).clamp(-1, PAYLOAD_BITS.into());
    // Shifted up by one, so that a negative root has a bit too.
    let at = 1u64 << (root + 1);
    let (below, above) = if sum.signs[slot] > 0 { (at - 1, !(2 * at - 1)) } else { (!(2 * at - 1), at - 1) };
    let when = |ordering: i8, members: u64| if relation.holds(ordering.cmp(&0)) { members } else { 0 };
    Some((when(-1, below) | when(0, at) | when(1, above)) >> 1)
}

impl Machine {
    /// False if the formula fails.
    #[inline(always)]
    pub(super) fn wake_formula(&mut self, formula: &Formula, record: Word) -> Result<bool, Fault> {
        let cells = self.store.object(record).1;
        let (result, zero) = (cells[goal::RESULT - 1], Word::small(0));
        let inputs = match cells[goal::VALUES - 1..] {
            [a] => [self.store.deref(a), zero, zero],
            [a, b] => [self.store.deref(a), self.store.deref(b), zero],
            [a, b, c] => [self.store.deref(a), self.store.deref(b), self.store.deref(c)],
            _ => return self.wake_slowly(formula, record, result),
        };
        match self.wake_quickly(formula, record, inputs, result) {
            Some(succeeded) => Ok(succeeded),
            None => self.wake_slowly(formula, record, result),
        }
    }

    /// The kind of a variable or of a disjunction of small naturals.
    #[inline(always)]
    fn simple_kind(&self, word: Word) -> Option<Word> {
        let kind = if word.tag() == tag::NODE { self.store.kind(word) } else { return None };
        (kind.tag() == tag::BITS || (kind == Word::ANY && self.store.runs(word) == Word::NIL)).then_some(kind)
    }

    #[inline(always)]
    fn wake_quickly(&mut self, formula: &Formula, record: Word, inputs: Inputs, result: Word) -> Option<bool> {
        let others =
            u8::from(!inputs[0].is_int()) | u8::from(!inputs[1].is_int()) << 1 | u8::from(!inputs[2].is_int()) << 2;
        if others == 0 {
            let input = |slot: u32, _| inputs[slot as usize % 3];
            let succeeded = match (result, &formula.sum) {
                (Word::NONE, Some(sum)) => sum.relation?.holds(sum.total(inputs)?.cmp(&0)),
                (Word::NONE, None) => truth(&formula.tree, &input)?,
                _ => self.store.unify_constant(result, Word::int(integer(&formula.tree, &input)?)?),
            };
            if succeeded {
                self.store.retire(record);
            }
            return Some(succeeded);
        }
        let slot = others.trailing_zeros() as usize % 3;
        let (unknown, kind, rest) = (inputs[slot], self.simple_kind(inputs[slot])?, others & (others - 1));
        if rest != 0 {
            let second = inputs[rest.trailing_zeros() as usize % 3];
            let second_kind = self.simple_kind(second).filter(|_| second != unknown)?;
            // Two disjunctions with no member in common decide `==` and `!=`.
            let may_be_decided = kind.tag() == tag::BITS && kind.bits() & second_kind.bits() == tag::BITS;
            let is_waiting = formula.is_numeric_test && !may_be_decided || is_invertible(formula);
            return (is_waiting && (others != 0b111 || self.simple_kind(inputs[2]).is_some())).then_some(true);
        } else if result != Word::NONE {
            return (is_invertible(formula) && self.store.deref(result).is_open()).then_some(true);
        } else if kind == Word::ANY || !formula.is_numeric_test {
            return (formula.is_numeric_test && formula.inputs.len() > 1).then_some(true);
        }
        let kept = match &formula.sum {
            Some(sum) => kind.payload() & solutions(sum, sum.relation?, inputs, slot)?,
            None => {
                let mut kept = 0;
                for member in ones(kind.payload()) {
                    let mut inputs = inputs;
                    inputs[slot] = Word::small(member.into());
                    kept |= u64::from(truth(&formula.tree, &|slot, _| inputs[slot as usize % 3])?) << member;
                }
                kept
            }
        };
        self.store.retire(record);
        Some(kept == kind.payload() || self.store.narrow(unknown, Remainder::of_bits(kept)))
    }
}

#[inline(always)]
fn is_invertible(formula: &Formula) -> bool {
    matches!(formula.tree, Tree::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, _))
}
