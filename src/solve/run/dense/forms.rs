//! What each dense form does.

use super::endings::{self, call_if_next, return_if_next};
use super::quick::{Quick, keep_the_branch};
use super::{applications, barriers, choices, patterns};
use crate::code::dense::{Dense, Form};
use crate::code::instr::Pc;
use crate::solve::machine::choice::{Kind, Purpose};
use crate::term::word::{Word, tag};

/// What is left to do. The loop does these in one place, since they are long and several forms end in them.
pub enum Flow {
    On,
    Fails,
    Unifies(Word, Word),
    Returns(Word),
}

#[inline(always)]
fn unless(quick: &mut Quick, holds: bool, otherwise: &Pc) {
    if !holds {
        keep_the_branch();
        quick.go(*otherwise);
    }
}

/// `None` if the instruction has to run itself.
#[inline(always)]
pub fn step(quick: &mut Quick, dense: &Dense) -> Option<Flow> {
    match dense.form {
        Form::General => return None,
        Form::Move { to, from } => {
            quick.regs.set(to, quick.regs.get(from));
            call_if_next(quick)
        }
        Form::Moves(ref moves) => {
            quick.shift(moves);
            quick.ahead.next();
            call_if_next(quick)
        }
        Form::Load { to, value } => {
            quick.regs.set(to, value);
            call_if_next(quick)
        }
        Form::NewVariable(to) => {
            quick.regs.set(to, quick.cells.push(1, [quick.cells.coming(0, tag::VARIABLE)], tag::VARIABLE)?);
            call_if_next(quick)
        }
        Form::NewVariables(first, second) => {
            let variables = [quick.cells.coming(0, tag::VARIABLE), quick.cells.coming(1, tag::VARIABLE)];
            quick.regs.set(first, quick.cells.push(2, variables, tag::VARIABLE)?);
            quick.regs.set(second, variables[1]);
            quick.ahead.next();
            call_if_next(quick)
        }
        Form::PutList { to, head, tail } => {
            quick.regs.set(to, quick.cells.push(2, [quick.regs.get(head), quick.regs.get(tail)], tag::LIST)?);
            return_if_next(quick)
        }
        Form::Put { ref to, ref term } => {
            let built = patterns::build(quick, term)?;
            quick.regs.set(*to, built);
            return_if_next(quick)
        }
        Form::Unify(a, b) => return Some(Flow::Unifies(quick.regs.get(a), quick.regs.get(b))),
        Form::GetConstant { from, value } => {
            if !quick.cells.unify_constant(quick.regs.get(from), value)? {
                return Some(Flow::Fails);
            }
            return_if_next(quick)
        }
        Form::GetList { from, head, tail } => {
            quick.take_apart(quick.tagged(from, tag::LIST)?.ok()?, head, tail)?;
            if let Some(&Form::Unify(a, b)) = quick.next_form() {
                quick.ahead.next();
                return Some(Flow::Unifies(quick.regs.get(a), quick.regs.get(b)));
            }
        }
        Form::GetListWith { from, ref head, ref tail } => {
            let word = quick.term(from)?;
            if word.is_open() {
                let rest = quick.cells.coming(1, tag::VARIABLE);
                let list = quick.cells.push(2, [quick.regs.get(*head), rest], tag::LIST)?;
                quick.cells.bind(word, list)?;
                quick.regs.set(*tail, rest);
                call_if_next(quick)
            } else if word.tag() == tag::LIST {
                let (&[first, rest], item) = (quick.cells.block(word)?, quick.regs.get(*head));
                quick.regs.set(*tail, rest);
                return Some(Flow::Unifies(first, item));
            } else {
                return Some(Flow::Fails);
            }
        }
        Form::Pattern { from, is_match, ref otherwise, ref ways } => {
            let (word, (pattern, template)) = (quick.regs.get(from), &**ways);
            if let Some(template) = template
                && patterns::is_built_for(template, quick.cells.deref(word)?)
            {
                return Some(Flow::Unifies(word, patterns::build(quick, template)?));
            }
            let Some(agrees) = patterns::take(quick, &pattern.as_ref()?.steps, is_match) else {
                quick.regs.set(from, word);
                return None;
            };
            unless(quick, agrees, otherwise)
        }
        Form::Tuple { ref tuple, ref otherwise, header } => {
            let agrees = patterns::take_tuple(quick, tuple, header)?;
            unless(quick, agrees, otherwise)
        }
        Form::Path { to, from, name } => quick.regs.set(to, quick.cells.feature(quick.term(from)?, name)?),
        Form::MatchConstant { from, next, value } => {
            let word = quick.term(from)?;
            unless(quick, word == value, &(next - u32::from(word.is_open())))
        }
        Form::MatchList { from, head, tail, next } => match quick.tagged(from, tag::LIST)? {
            Ok(list) => quick.take_apart(list, head, tail)?,
            Err(word) => quick.go(next - u32::from(word.is_open())),
        },

        Form::Offset { ref to, from, ref by } => {
            let value = quick.bits(from)?.checked_add(by.bits() as i64)?;
            quick.regs.set(*to, Word::from_bits(value as u64));
            call_if_next(quick)
        }
        Form::Add { ref to, a, ref b } => {
            let value = quick.bits(a)?.checked_add(quick.bits(*b)?)?;
            quick.regs.set(*to, Word::from_bits(value as u64));
            return_if_next(quick)
        }
        Form::Compute { ref to, first, ref links } => {
            let value = Word::int(quick.compute(first, links)?)?;
            quick.regs.set(*to, value);
            return_if_next(quick)
        }
        Form::Truth { ref to, first, ref relation, ref links } => {
            let value = quick.compute(first, links)?;
            quick.regs.set(*to, Word::boolean(relation.holds_of(value)));
            return_if_next(quick)
        }
        Form::Test { first, ref relation, ref otherwise, ref links } => {
            let value = quick.compute(first, links)?;
            unless(quick, relation.holds_of(value), otherwise)
        }
        Form::Compare { a, ref otherwise, ref run } => {
            let value = quick.bits(a)?;
            unless(quick, run.has(value), otherwise);
            return_if_next(quick)
        }
        Form::CompareTwo { a, ref b, ref otherwise, ref run } => {
            let value = quick.bits(a)?.checked_sub(quick.bits(*b)?)?;
            unless(quick, run.has(value), otherwise)
        }
        Form::CompareThree { a, ref b, ref c, ref otherwise, ref run } => {
            let value = quick.bits(a)?.checked_sub(quick.bits(*b)?)?.checked_sub(quick.bits(*c)?)?;
            unless(quick, run.has(value), otherwise)
        }
        Form::Same { a, b, wanted, ref otherwise } => {
            let is_plain = |word: &Word| matches!(word.tag(), tag::INT | tag::ATOM);
            let is_same = quick.term(a).filter(is_plain)? == quick.term(b).filter(is_plain)?;
            unless(quick, is_same == wanted, otherwise)
        }
        Form::IsAtom { a, wanted, ref otherwise, value } => {
            let word = quick.term(a).filter(|word| !word.is_pointer())?;
            unless(quick, (word == value) == wanted, otherwise)
        }

        Form::IsTrue { a, ref otherwise } => {
            let word = quick.term(a).filter(|&word| word == Word::TRUE || word == Word::FALSE)?;
            unless(quick, word == Word::TRUE, otherwise);
            return_if_next(quick)
        }

        Form::Save { count, ref values, header } => {
            quick.save(count, values, header)?;
            call_if_next(quick)
        }
        Form::Call(ref call) => endings::call(quick, call)?,
        Form::Restore { count, ref values, ref result } => {
            quick.restore(*quick.frame, count, values)?;
            quick.regs.set(*result, *quick.result)
        }
        Form::Jump(target) => endings::jump(quick, target)?,
        Form::MovingJump(ref moves, ref target) => {
            quick.may_call()?;
            quick.shift(moves);
            quick.call(*target)
        }
        Form::JumpByList(ref jump) => endings::jump_by_list(quick, jump)?,
        Form::Return(value) => return Some(Flow::Returns(quick.regs.get(value))),
        Form::ReturnConstant(value) => return Some(Flow::Returns(value)),
        Form::Resume => return Some(Flow::Returns(*quick.result)),

        Form::UnifyResult => {
            let frame = *quick.frame;
            let &[_, below, expected] = quick.cells.block(frame)?;
            quick.go(quick.cells.cell(below)?.name());
            quick.cells.release(frame, 3);
            *quick.frame = below;
            return Some(Flow::Unifies(*quick.result, expected));
        }
        Form::Label { .. } => call_if_next(quick),
        Form::Apply { count } => applications::apply(quick, count, dense.pc)?,
        Form::ReturnTrue => applications::return_true(quick)?,
        Form::ResumeCall => applications::resume_call(quick)?,

        Form::Enter { enclosure, arity, .. } => {
            barriers::push(quick, Purpose::Enclosed(enclosure), dense.pc, arity)?;
            call_if_next(quick)
        }
        Form::Leave => barriers::leave(quick)?,
        Form::Check { arity } => {
            barriers::check(quick, arity, dense.pc)?;
            call_if_next(quick)
        }
        Form::Checked => barriers::checked(quick)?,
        Form::Settle => {
            if quick.cells.has_events() || quick.cells.has_goals_since((*quick.barrier as usize).wrapping_sub(1))? {
                return None;
            }
            quick.ahead.next();
        }

        Form::Select(ref selector) => choices::select(quick, selector, dense.pc)?,
        Form::Either { arity, ref first, second } => {
            choices::push(quick, Kind::FewClauses { next: second, rest: 0 }, dense.pc, arity.into())?;
            quick.go(*first)
        }
        Form::EitherOnList(ref two) => choices::select_on_list(quick, two, dense.pc)?,
        Form::Backtrack => return Some(Flow::Fails),
    }
    Some(Flow::On)
}
