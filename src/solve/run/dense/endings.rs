//! The calls and returns that end a run of forms. Choosing among all forms takes as long as running one, so a form that
//! is mostly followed by one of these looks for it, and runs it if it can.

use super::quick::Quick;
use crate::code::dense::{ByList, Call, Form};
use crate::code::instr::Pc;
use crate::term::word::{Word, tag};

#[inline(always)]
pub fn call(quick: &mut Quick, call: &Call) -> Option<()> {
    quick.may_call()?;
    quick.save(call.count, &call.values, call.header)?;
    quick.shift(&call.moves);
    quick.call(call.target);
    Some(())
}

#[inline(always)]
pub fn jump(quick: &mut Quick, target: Pc) -> Option<()> {
    quick.may_call()?;
    quick.call(target);
    Some(())
}

#[inline(always)]
pub fn jump_by_list(quick: &mut Quick, jump: &ByList) -> Option<()> {
    quick.may_call()?;
    match quick.tagged(jump.from, tag::LIST)? {
        Ok(list) => {
            quick.take_apart(list, jump.head, jump.tail)?;
            quick.call(jump.cons);
        }
        Err(Word::NIL) => quick.call(jump.nil),
        Err(_) => return None,
    }
    Some(())
}

#[inline(always)]
pub fn call_if_next(quick: &mut Quick) {
    match quick.next_form() {
        Some(Form::Call(next)) => call(quick, next),
        Some(Form::JumpByList(next)) => jump_by_list(quick, next),
        Some(Form::Jump(target)) => jump(quick, *target),
        _ => None,
    };
}

#[inline(always)]
pub fn return_if_next(quick: &mut Quick) {
    let result = match quick.next_form() {
        Some(&Form::Return(value)) => quick.regs.get(value),
        Some(&Form::ReturnConstant(value)) => value,
        _ => return,
    };
    quick.give_back(result);
}
