//! Trying a sleeping formula again, in the common case that each input is a small integer, a variable, or a
//! disjunction of small naturals. The outcomes are those of `formula`, which takes all other cases.

use super::formula;
use crate::code::fault::Fault;
use crate::code::formula::{Formula, Tree};
use crate::solve::formula::linear::Split;
use crate::solve::formula::quick::{truth, value};
use crate::solve::machine::Machine;
use crate::syntax::ast::Operator;
use crate::term::cells::{Cells, goal};
use crate::term::cover::ones;
use crate::term::domain::Remainder;
use crate::term::word::{Word, tag};

type Inputs = [Word; 3];

/// False if the formula fails.
#[inline(always)]
pub fn wake(machine: &mut Machine, formula: &Formula, record: Word) -> Result<bool, Fault> {
    let cells = machine.store.object(record).1;
    let (result, zero) = (cells[goal::RESULT - 1], Word::small(0));
    let inputs = match cells[goal::VALUES - 1..] {
        [a] => [machine.store.deref(a), zero, zero],
        [a, b] => [machine.store.deref(a), machine.store.deref(b), zero],
        [a, b, c] => [machine.store.deref(a), machine.store.deref(b), machine.store.deref(c)],
        _ => return formula::wake_slowly(machine, formula, record, result),
    };
    match wake_quickly(machine, formula, record, inputs, result) {
        Some(succeeded) => Ok(succeeded),
        None => formula::wake_slowly(machine, formula, record, result),
    }
}

/// The kind of a variable or of a disjunction of small naturals.
#[inline(always)]
fn simple_kind(machine: &Machine, word: Word) -> Option<Word> {
    let kind = if word.tag() == tag::NODE { machine.store.kind(word) } else { return None };
    (kind.tag() == tag::BITS || (kind == Word::ANY && machine.store.runs(word) == Word::NIL)).then_some(kind)
}

#[inline(always)]
fn wake_quickly(machine: &mut Machine, formula: &Formula, record: Word, inputs: Inputs, result: Word) -> Option<bool> {
    let others =
        u8::from(!inputs[0].is_int()) | u8::from(!inputs[1].is_int()) << 1 | u8::from(!inputs[2].is_int()) << 2;
    if others == 0 {
        let input = |slot: u32, _| inputs[(slot as usize).min(2)];
        let succeeded = match (result, &formula.sum) {
            (Word::NONE, Some(sum)) => sum.relation?.holds(sum.total(inputs)?.cmp(&0)),
            (Word::NONE, None) => truth(&formula.tree, &input)?,
            (_, Some(sum)) if sum.relation.is_none() => {
                machine.store.unify_constant(result, Word::int(sum.total(inputs)?)?)
            }
            _ => machine.store.unify_constant(result, value(&formula.tree, &input)?),
        };
        if succeeded {
            machine.store.retire(record);
        }
        return Some(succeeded);
    }
    let slot = others.trailing_zeros() as usize % 3;
    let (unknown, kind, rest) = (inputs[slot], simple_kind(machine, inputs[slot])?, others & (others - 1));
    if rest != 0 {
        let second = inputs[rest.trailing_zeros() as usize % 3];
        let second_kind = simple_kind(machine, second).filter(|_| second != unknown)?;
        // Two disjunctions with no member in common decide `==` and `!=`.
        let may_be_decided = kind.tag() == tag::BITS && kind.bits() & second_kind.bits() == tag::BITS;
        let is_waiting = formula.is_numeric_test && !may_be_decided || is_invertible(formula);
        return (is_waiting && (others != 0b111 || simple_kind(machine, inputs[2]).is_some())).then_some(true);
    } else if result != Word::NONE {
        return (is_invertible(formula) && machine.store.deref(result).is_open()).then_some(true);
    } else if kind == Word::ANY || !formula.is_numeric_test {
        return (formula.is_numeric_test && formula.inputs.len() > 1).then_some(true);
    }
    let kept = match &formula.sum {
        Some(sum) => {
            let mut at_zero = inputs;
            at_zero[slot] = Word::small(0);
            kind.payload() & Split::new(sum.signs[slot].into(), sum.total(at_zero)?.into(), sum.relation?).naturals()
        }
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
    machine.store.retire(record);
    Some(kept == kind.payload() || machine.store.narrow(unknown, Remainder::of_bits(kept)))
}

#[inline(always)]
fn is_invertible(formula: &Formula) -> bool {
    matches!(formula.tree, Tree::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, _))
}
