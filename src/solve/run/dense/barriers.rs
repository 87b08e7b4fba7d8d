//! Conditions, `once` and predicates that call functions, in the common case that all they look at is known.

use super::choices;
use super::quick::Quick;
use crate::code::instr::{Enclosure, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::RETURN;
use crate::solve::machine::choice::{Barrier, Kind, Purpose};
use crate::term::store::private::BLOCK;
use crate::term::word::tag;

#[inline(always)]
pub fn push(quick: &mut Quick, purpose: Purpose, pc: Pc, arity: u8) -> Option<()> {
    let barrier = Barrier::on_top_of(quick.choices, *quick.barrier, purpose, quick.own_steps());
    choices::push(quick, Kind::Barrier(barrier), pc, arity.into())?;
    *quick.barrier = quick.choices.len() as u32;
    Some(())
}

#[inline(always)]
pub fn leave(quick: &mut Quick) -> Option<()> {
    let index = (*quick.barrier as usize).wrapping_sub(1);
    match quick.choices.get(index)?.purpose()? {
        Purpose::Enclosed(Enclosure::Once) => {}
        Purpose::Enclosed(Enclosure::Condition) if quick.cells.is_untouched_since(index)? => {}
        _ => return None,
    }
    commit(quick, index)
}

#[inline(always)]
pub fn check(quick: &mut Quick, arity: u8, pc: Pc) -> Option<()> {
    let mut is_atomic = true;
    for reg in 0..arity {
        let word = quick.term(reg)?;
        // Its kind may be a lazy value's code.
        if word.tag() == tag::NODE && quick.cells.block::<3>(word)?[2].is_pointer() {
            return None;
        }
        is_atomic &= !word.is_pointer();
    }
    if !is_atomic {
        // The room for the frame is made sure of before anything is done.
        quick.cells.add(0, BLOCK)?;
        push(quick, Purpose::Predicate, pc, arity)?;
        quick.push_routine(Routine::Checked)?;
    }
    Some(())
}

#[inline(always)]
pub fn checked(quick: &mut Quick) -> Option<()> {
    let index = (*quick.barrier as usize).wrapping_sub(1);
    quick.may_call()?;
    if index.wrapping_add(1) != quick.choices.len() || quick.cells.has_goals_since(index)? {
        return None;
    }
    // The frame goes while the barrier still tells that no choice point needs it.
    may_cut(quick, index)?;
    quick.pop_routine()?;
    commit(quick, index)?;
    quick.call(RETURN);
    Some(())
}

#[inline(always)]
fn may_cut(quick: &Quick, index: usize) -> Option<()> {
    quick.extras.last().is_none_or(|extra| extra.0 < index).then_some(())
}

/// Drops the barrier with this index, and all that is newer.
#[inline(always)]
fn commit(quick: &mut Quick, index: usize) -> Option<()> {
    may_cut(quick, index)?;
    let choice = quick.choices.get(index)?;
    *quick.barrier = choice.barrier;
    quick.saved.shorten(choice.saved);
    quick.choices.truncate(index);
    quick.cells.cut(index);
    Some(())
}
