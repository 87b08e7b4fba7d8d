//! Calls whose target is a value: of a function, or of the procedure in a frame.

use super::endings::call_if_next;
use super::quick::Quick;
use crate::code::dense::{Form, MOST_APPLIED};
use crate::code::instr::Pc;
use crate::code::routine::Routine;
use crate::solve::machine::{Applied, RETURN};
use crate::term::store::private::BLOCK;
use crate::term::word::{Shape, Word, tag};

#[inline(always)]
pub fn apply(quick: &mut Quick, count: u8, pc: Pc) -> Option<()> {
    let function = quick.term(0)?;
    let (label, given) = if function.tag() == tag::OBJECT {
        let header = quick.cells.block::<BLOCK>(function)?[0];
        (header.has_shape(Shape::Closure) && header.length() < BLOCK)
            .then_some((header.name(), header.length() as u8))?
    } else {
        (Applied::label(quick.applied, pc, function)?, 0)
    };
    let &Form::Label { arity, has_result } = quick.form_at(label)? else { return None };
    if given + count != arity {
        return None;
    } else if !has_result {
        quick.push_routine(Routine::ReturnTrue)?;
    }
    // A copy of a fixed length needs no call. What lies past the arguments means nothing.
    let arguments: [Word; MOST_APPLIED] = std::array::from_fn(|index| quick.regs.get(1 + index as u8));
    if given > 0 {
        let [_, values @ ..] = *quick.cells.block::<BLOCK>(function)?;
        *quick.regs.few()? = values;
    }
    for (reg, word) in (given..).zip(arguments) {
        quick.regs.set(reg, word);
    }
    quick.go(label + 1);
    call_if_next(quick);
    Some(())
}

#[inline(always)]
pub fn return_true(quick: &mut Quick) -> Option<()> {
    quick.pop_routine()?;
    *quick.result = Word::TRUE;
    quick.go(RETURN);
    Some(())
}

#[inline(always)]
pub fn resume_call(quick: &mut Quick) -> Option<()> {
    quick.may_call()?;
    let frame = *quick.frame;
    let &[header, below, entry, arguments @ ..] =
        quick.cells.block::<BLOCK>(frame).filter(|cells| cells[0].length() < BLOCK)?;
    *quick.regs.few()? = arguments;
    *quick.frame = below;
    quick.cells.release(frame, header.length() + 1);
    quick.call(entry.to_int() as Pc);
    Some(())
}
