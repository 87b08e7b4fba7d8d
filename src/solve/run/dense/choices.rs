//! Choice points among clauses, as dense forms make them and come back to them.

use std::sync::atomic::{Ordering, compiler_fence};

use super::quick::Quick;
use crate::code::dense::{Form, TwoOnList};
use crate::code::instr::Pc;
use crate::code::near::{Near, SPARE};
use crate::code::select::{Method, Selector};
use crate::solve::machine::FAIL;
use crate::solve::machine::choice::{Choice, Kind, Purpose};
use crate::term::store::private::with_room;
use crate::term::word::{Word, tag};

/// So many arguments are saved and restored as one block.
const FEW: usize = 6;

/// Copies at least `count` words. They go one by one, since a wide load of words that were just stored stalls.
#[inline(always)]
fn copy(from: &[Word; FEW], to: &mut [Word; FEW], count: usize) {
    let mut copy_one = |index: usize| {
        to[index] = from[index];
        compiler_fence(Ordering::SeqCst);
    };
    (0..FEW / 2).for_each(&mut copy_one);
    if count > FEW / 2 {
        (FEW / 2..FEW).for_each(copy_one);
    }
}

#[inline(always)]
pub fn push(quick: &mut Quick, kind: Kind, pc: Pc, arity: usize) -> Option<()> {
    let choice = Choice { kind, pc, barrier: *quick.barrier, saved: quick.saved.len(), frame: *quick.frame };
    with_room(quick.choices)?;
    if arity > FEW || !quick.cells.has_room_for_mark() {
        return None;
    }
    copy(quick.regs.few()?, quick.saved.try_add(arity)?, arity);
    with_room(quick.choices)?.push(choice);
    quick.cells.push_mark()
}

#[inline(always)]
pub fn select(quick: &mut Quick, selector: &Selector, pc: Pc) -> Option<()> {
    let Method::Few(masks) = &selector.method else { return None };
    let regs = &*quick.regs;
    let (first, rest) = Kind::among_few(selector, masks.candidates(&quick.cells, move |reg| regs.get(reg))?);
    if let Some(rest) = rest {
        push(quick, rest, pc, selector.arity)?;
    }
    quick.go(first);
    Some(())
}

#[inline(always)]
pub fn select_on_list(quick: &mut Quick, two: &TwoOnList, pc: Pc) -> Option<()> {
    loop {
        let list = match quick.tagged(two.from, tag::LIST)? {
            Ok(list) => list,
            Err(Word::NIL) if two.only_cells => {
                quick.go(FAIL);
                return Some(());
            }
            Err(_) => return None,
        };
        let &[head, tail] = quick.cells.block(list)?;
        if two.output != SPARE && quick.term(two.output)?.tag() != tag::VARIABLE {
            return None;
        } else if !starts_otherwise(quick, head, tail, &two.same)? {
            push(quick, Kind::FewClauses { next: two.second, rest: 0 }, pc, two.arity.into())?;
            quick.go(two.first);
            return Some(());
        } else if !two.only_walks || quick.may_call().is_none() {
            quick.go(two.second);
            return Some(());
        }
        *quick.fuel -= 1;
        quick.regs.set(two.from, tail);
    }
}

/// Whether one of the first two items of a list plainly differs from its register in `same`.
#[inline(always)]
fn starts_otherwise(quick: &Quick, head: Word, tail: Word, same: &[Near; 2]) -> Option<bool> {
    if same[0] != SPARE && quick.cells.plainly_differ(quick.regs.get(same[0]), head)? {
        return Some(true);
    } else if same[1] == SPARE {
        return Some(false);
    }
    match quick.cells.deref(tail)? {
        rest if rest.tag() == tag::LIST => quick.cells.plainly_differ(quick.regs.get(same[1]), quick.cells.cell(rest)?),
        rest => Some(!rest.is_open()),
    }
}

#[inline(always)]
fn selector<'m>(quick: &Quick<'m>, choice: &Choice) -> Option<&'m Selector> {
    if let Form::Select(selector) = quick.form_at(choice.pc)? { Some(selector) } else { None }
}

/// Goes back to the newest choice point, if it knows where to go on.
#[inline(always)]
pub fn backtrack(quick: &mut Quick) -> Option<()> {
    let choice = quick.choices.last().filter(|_| *quick.fuel > 0)?;

    let (next, rest) = match choice.kind {
        Kind::FewClauses { next, rest: 0 } => (next, None),
        Kind::FewClauses { next, rest } => (next, Kind::few(selector(quick, choice)?, rest)),
        Kind::ManyClauses(known) => Kind::among_many(selector(quick, choice)?, Some(known.take_first().ok()?)),
        Kind::Barrier(barrier) => match (barrier.purpose, quick.form_at(choice.pc)?) {
            (Purpose::Enclosed(_), &Form::Enter { otherwise, .. }) => (otherwise, None),
            (Purpose::Predicate, Form::Check { .. }) => (FAIL, None),
            _ => return None,
        },
        _ => return None,
    };
    let (saved, arity) = (choice.saved, quick.saved.len() - choice.saved);
    copy(quick.saved.window(saved).filter(|_| arity <= FEW)?, quick.regs.few()?, arity);
    (*quick.frame, *quick.barrier) = (choice.frame, choice.barrier);
    quick.cells.undo()?;
    if let (Some(rest), Some(choice)) = (rest, quick.choices.last_mut()) {
        choice.kind = rest;
    } else {
        quick.choices.pop();
        quick.saved.shorten(saved);
        quick.cells.pop_mark();
    }
    quick.call(next);
    Some(())
}
