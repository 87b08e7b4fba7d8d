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

/// `cells` are the first of the record. False if the formula fails.
#[inline(always)]
pub fn wake(machine: &mut Machine, formula: &Formula, record: Word, cells: [Word; 6]) -> Result<bool, Fault> {
    let ([header, _, result, a, b, c], zero) = (cells, Word::small(0));
    let inputs = match header.length() + 1 - goal::VALUES {
        1 => [machine.store.deref(a), zero, zero],
        2 => [machine.store.deref(a), machine.store.deref(b), zero],
        3 => [machine.store.deref(a), machine.store.deref(b), machine.store.deref(c)],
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
    let &[_, _, kind, runs] = if word.tag() == tag::NODE { machine.store.private(word)? } else { return None };
    (kind.tag() == tag::BITS || (kind == Word::ANY && runs == Word::NIL)).then_some(kind)
}

#[inline(always)]
fn wake_quickly(machine: &mut Machine, formula: &Formula, record: Word, inputs: Inputs, result: Word) -> Option<bool> {
    if inputs.iter().all(|input| input.is_int()) {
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
    let [a, b, c] = inputs;
    let (slot, unknown, second) = match (a.is_int(), b.is_int()) {
        (false, false) => (0, a, b),
        (false, true) => (0, a, c),
        (true, false) => (1, b, c),
        (true, true) => (2, c, a),
    };
    let kind = simple_kind(machine, unknown)?;
    if !second.is_int() {
        let second_kind = simple_kind(machine, second).filter(|_| second != unknown)?;
        // Two disjunctions with no member in common decide `==` and `!=`.
        let may_be_decided =
            formula.inputs.len() == 2 && kind.tag() == tag::BITS && kind.bits() & second_kind.bits() == tag::BITS;
        let is_waiting = formula.is_numeric_test && !may_be_decided || is_invertible(formula);
        return (is_waiting && (c.is_int() || second == c || simple_kind(machine, c).is_some())).then_some(true);
    } else if result != Word::NONE {
        return (is_invertible(formula) && machine.store.deref(result).is_open()).then_some(true);
    } else if kind == Word::ANY || !formula.is_numeric_test {
        return (formula.is_numeric_test && formula.inputs.len() > 1).then_some(true);
    }
    let kept = match &formula.sum {
        Some(sum) => {
            let at_zero = inputs.map(|input| if input.is_int() { input } else { Word::small(0) });
            kind.payload() & Split::of_unit(sum.signs[slot], sum.total(at_zero)?, sum.relation?).naturals()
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
