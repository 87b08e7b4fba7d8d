//! Trying sleeping formulas again, in the common case that each input is a small integer, a variable, or a disjunction
//! of small naturals. The outcomes are those of `formula`, which takes all other cases, and all of a watched query.

use crate::code::formula::{Formula, Tree};
use crate::code::instr::Code;
use crate::solve::formula::linear::Split;
use crate::solve::formula::quick::{truth, value};
use crate::solve::machine::Machine;
use crate::syntax::ast::Operator;
use crate::term::cells::goal;
use crate::term::cover::ones;
use crate::term::domain::Remainder;
use crate::term::store::private::Private;
use crate::term::store::{Delta, Event};
use crate::term::word::{Word, tag};

/// Deals with the pending events for as long as all that they wake is such formulas. It gives whether those hold, or
/// `None` if it leaves something to the scheduler.
#[inline(never)]
pub fn take_events(machine: &mut Machine, code: &Code) -> Option<bool> {
    let (mut cells, mut next) = (machine.store.lend(), 0);
    while let Some(event) = cells.events().get_mut(next) {
        let Event::Wake(mut waiters, delta) = *event else { return None };
        *event = Event::Wake(Word::NIL, Delta::Merged);
        while waiters != Word::NIL {
            match wake_first(&mut cells, code, waiters) {
                Some((true, rest)) => waiters = rest,
                Some((false, _)) => return Some(false),
                None => {
                    *cells.events().get_mut(next)? = Event::Wake(waiters, delta);
                    return None;
                }
            }
        }
        next += 1;
    }
    cells.events().clear();
    Some(true)
}

/// Whether the first goal of a list holds so far, and the rest of the list.
#[inline(always)]
fn wake_first(cells: &mut Private, code: &Code, waiters: Word) -> Option<(bool, Word)> {
    let &[record, rest] = cells.block(waiters)?;
    let &[header, state, ..] = cells.block::<6>(record)?;
    if state != goal::WAITING {
        return Some((true, rest));
    }
    Some((wake(cells, code.formula_at(header.name())?, record)?, rest))
}

/// False if the formula fails.
#[inline(always)]
pub fn wake(cells: &mut Private, formula: &Formula, record: Word) -> Option<bool> {
    let (&[header, _, result, a, b, c], zero) = (cells.block(record)?, Word::small(0));
    let count = header.length() + 1 - goal::VALUES;
    let a = if (1..=3).contains(&count) { cells.deref(a)? } else { return None };
    let (b, c) = (if count > 1 { cells.deref(b)? } else { zero }, if count > 2 { cells.deref(c)? } else { zero });
    let holds = if Word::from_bits(a.bits() | b.bits() | c.bits()).is_int() {
        evaluate(cells, formula, [a, b, c], result)?
    } else if let Some((unknown, kind, kept)) = survivors(cells, formula, [a, b, c], result)? {
        kept == kind.payload() || cells.narrow(unknown, kind, Remainder::of_bits(kept))?
    } else {
        return Some(true);
    };
    if holds {
        cells.retire(record)?;
    }
    Some(holds)
}

#[inline(always)]
fn evaluate(cells: &mut Private, formula: &Formula, inputs: [Word; 3], result: Word) -> Option<bool> {
    let value = match &formula.sum {
        Some(sum) if result == Word::NONE => return Some(sum.relation?.holds_of(sum.total(inputs)?)),
        Some(sum) if sum.relation.is_none() => Word::int(sum.total(inputs)?)?,
        _ if result == Word::NONE => return holds_of(&formula.tree, inputs),
        _ => value(&formula.tree, &|slot, _| inputs[(slot as usize).min(2)])?,
    };
    cells.unify_constant(result, value)
}

#[inline(never)]
fn holds_of(tree: &Tree, inputs: [Word; 3]) -> Option<bool> {
    truth(tree, &|slot, _| inputs[(slot as usize).min(2)])
}

/// The kind of a variable or of a disjunction of small naturals.
#[inline(always)]
fn simple_kind(cells: &Private, word: Word) -> Option<Word> {
    let &[_, _, kind, runs] = if word.tag() == tag::NODE { cells.block(word)? } else { return None };
    (kind.tag() == tag::BITS || (kind == Word::ANY && runs == Word::NIL)).then_some(kind)
}

/// The one unknown of a test, its kind, and the members that the test holds of. The inner `None` means that it waits.
#[inline(always)]
fn survivors(cells: &Private, formula: &Formula, inputs: [Word; 3], result: Word) -> Option<Option<(Word, Word, u64)>> {
    let [a, b, c] = inputs;
    let (slot, unknown, second) = match (a.is_int(), b.is_int()) {
        (false, false) => (0, a, b),
        (false, true) => (0, a, c),
        (true, false) => (1, b, c),
        (true, true) => (2, c, a),
    };
    let kind = simple_kind(cells, unknown)?;
    if !second.is_int() {
        let second_kind = simple_kind(cells, second).filter(|_| second != unknown)?;
        // Two disjunctions with no member in common decide `==` and `!=`.
        let may_be_decided =
            formula.inputs.len() == 2 && kind.tag() == tag::BITS && kind.bits() & second_kind.bits() == tag::BITS;
        let is_waiting = formula.is_numeric_test && !may_be_decided || is_invertible(formula);
        return (is_waiting && (c.is_int() || second == c || simple_kind(cells, c).is_some())).then_some(None);
    } else if result != Word::NONE {
        return (is_invertible(formula) && cells.deref(result)?.is_open()).then_some(None);
    } else if kind == Word::ANY || !formula.is_numeric_test {
        return (formula.is_numeric_test && formula.inputs.len() > 1).then_some(None);
    }
    let with = |member| {
        let known = |input: Word| if input == unknown { Word::small(member) } else { input };
        [known(a), known(b), known(c)]
    };
    let kept = match &formula.sum {
        Some(sum) => kind.payload() & Split::of_unit(sum.signs[slot], sum.total(with(0))?, sum.relation?).naturals(),
        None => ones(kind.payload()).try_fold(0, |kept, member| {
            Some(kept | u64::from(holds_of(&formula.tree, with(member.into()))?) << member)
        })?,
    };
    Some(Some((unknown, kind, kept)))
}

#[inline(always)]
fn is_invertible(formula: &Formula) -> bool {
    matches!(formula.tree, Tree::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, _))
}
