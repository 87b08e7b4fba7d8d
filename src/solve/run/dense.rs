//! The loop of a query that nobody watches. It runs the dense forms of instructions, and hands any case that those do
//! not cover to `instructions`. A watched query runs only `instructions`, so the tests compare the two.

use super::{instructions, upkeep};
use crate::code::dense::{Dense, Near, SPARE};
use crate::code::fault::Fault;
use crate::code::instr::{Code, PRELUDE_START, Pc};
use crate::code::routine::Routine;
use crate::solve::control::backtrack;
use crate::solve::formula::number::small;
use crate::solve::machine::choice::Kind;
use crate::solve::machine::{FAIL, Machine};
use crate::term::cells::Cells;
use crate::term::word::{Shape, Word, tag};

/// Runs until the machine yields.
#[inline(never)]
pub fn run(machine: &mut Machine, code: &Code) -> Result<(), Fault> {
    let (main, mut pc) = (code.dense()[0], machine.pc);
    loop {
        let dense = match main.get(pc as usize) {
            Some(dense) => dense,
            None => past_main(code, pc),
        };
        pc = match step(machine, code, dense, pc) {
            Some(next) => next,
            None if pc == Routine::Yield.pc() => return Ok(()),
            None => match instructions::step(machine, code, pc) {
                Ok(next) => next,
                Err(fault) => upkeep::recover(machine, code, fault, pc)?,
            },
        };
    }
}

#[inline(always)]
fn past_main(code: &Code, pc: Pc) -> &Dense {
    keep_the_branch();
    code.dense()[1].get((pc ^ PRELUDE_START) as usize).unwrap_or(&Dense::General)
}

#[inline(always)]
fn term(machine: &Machine, reg: Near) -> Word {
    machine.store.deref(machine.regs.get(reg))
}

#[inline(always)]
fn int_word(machine: &mut Machine, reg: Near) -> Option<Word> {
    let mut word = machine.regs.get(reg);
    if !word.is_int() {
        word = Some(machine.store.deref(word)).filter(|word| word.is_int())?;
        // A loop that tests it again need not follow the variable again.
        machine.regs.set(reg, word);
    }
    Some(word)
}

#[inline(always)]
fn int(machine: &mut Machine, reg: Near) -> Option<i64> {
    int_word(machine, reg).map(Word::to_int)
}

/// Counts the step of a call, unless goals have been woken or the limits are due for a look.
#[inline(always)]
fn may_call(machine: &mut Machine) -> Option<()> {
    (machine.fuel > 0 && machine.store.events.is_empty()).then(|| machine.fuel -= 1)
}

#[inline(always)]
fn save(machine: &mut Machine, count: u8, values: &[Near; 6], resume: Pc) {
    let frame = Word::pointer(machine.store.top(), tag::OBJECT);
    let (header, regs) = (Word::header(Shape::Frame, usize::from(count) + 1, resume), &machine.regs);
    let value = |index: usize| regs.get(values[index]);
    if count == 1 {
        machine.store.extend(&[header, machine.frame, value(0)]);
    } else if count == 2 {
        machine.store.extend(&[header, machine.frame, value(0), value(1)]);
    } else {
        machine.store.extend(&[header, machine.frame, value(0), value(1), value(2), value(3), value(4), value(5)]);
        machine.store.take_back(6 - usize::from(count));
    }
    machine.frame = frame;
}

#[inline(always)]
fn restore(machine: &mut Machine, count: u8, values: &[Near; 6], result: Near) {
    let address = machine.frame.address();
    if count == 1
        && let Some(&[_, frame, saved]) = machine.store.private(address)
    {
        machine.regs.set(values[0], saved);
        machine.frame = frame;
        machine.store.release(address, 3);
    } else if count <= 4
        && let Some(&[_, frame, ref saved @ ..]) = machine.store.private::<6>(address)
    {
        // What lies past the frame goes to the spare register.
        (0..4).for_each(|index| machine.regs.set(values[index], saved[index]));
        machine.frame = frame;
        machine.store.release(address, 2 + usize::from(count));
    } else {
        machine.pop_frame_with(|saved, regs| values.iter().zip(saved).for_each(|(&reg, &word)| regs.set(reg, word)));
    }
    machine.regs.set(result, machine.result);
}

/// Without this the compiler picks the next place by a conditional move, and the processor waits where it could guess.
#[cold]
#[inline(always)]
fn keep_the_branch() {
    std::hint::black_box(());
}

/// Where to go on, or `None` if nothing has been done.
#[inline(always)]
fn step(machine: &mut Machine, code: &Code, dense: &Dense, pc: Pc) -> Option<Pc> {
    let unless = |holds: bool, otherwise: Pc| {
        if holds {
            return Some(pc + 1);
        }
        keep_the_branch();
        Some(otherwise)
    };
    match *dense {
        Dense::General => return None,
        Dense::Move { to, from } => machine.regs.set(to, machine.regs.get(from)),
        Dense::Moves { to, from } => {
            machine.regs.set(to[0], machine.regs.get(from[0]));
            machine.regs.set(to[1], machine.regs.get(from[1]));
            return Some(pc + 2);
        }
        Dense::Load { to, value } => machine.regs.set(to, value),
        Dense::NewVariable(to) => machine.regs.set(to, machine.store.variable()),
        Dense::PutList { to, head, tail } => {
            machine.regs.set(to, machine.store.cons(machine.regs.get(head), machine.regs.get(tail)))
        }
        Dense::PutLast { to, head } => machine.regs.set(to, machine.store.cons(machine.regs.get(head), Word::NIL)),
        Dense::PutTuple { to, count, ref parts, name } => {
            let tuple = Word::pointer(machine.store.top(), tag::OBJECT);
            machine.store.push(Word::header(Shape::Tuple, count.into(), name));
            parts.iter().take(count.into()).for_each(|&part| machine.store.push(machine.regs.get(part)));
            machine.regs.set(to, tuple);
        }
        Dense::Unify(a, b) => return unless(machine.store.unify(machine.regs.get(a), machine.regs.get(b)), FAIL),
        Dense::GetConstant { from, value } => {
            return unless(machine.store.unify_constant(machine.regs.get(from), value), FAIL);
        }
        Dense::GetList { from, head, tail } => {
            let list = Some(term(machine, from)).filter(|word| word.tag() == tag::LIST)?;
            let (first, rest) = machine.store.pair(list);
            machine.regs.set(head, first);
            machine.regs.set(tail, rest);
        }
        Dense::GetListWith { from, head, tail } => {
            let (word, item) = (term(machine, from), machine.regs.get(head));
            if word.tag() == tag::LIST {
                let (first, rest) = machine.store.pair(word);
                machine.regs.set(tail, rest);
                return unless(machine.store.unify(first, item), FAIL);
            } else if !word.is_open() {
                return Some(FAIL);
            }
            let rest = Word::pointer(machine.store.top() + 1, tag::VARIABLE);
            let list = machine.store.cons(item, rest);
            machine.regs.set(tail, rest);
            return unless(machine.store.bind(word, list), FAIL);
        }
        Dense::Tuple { from, count, ref parts, name, otherwise } => {
            let word = Some(term(machine, from)).filter(|word| !word.is_open())?;
            let cells =
                if word.tag() == tag::OBJECT { machine.store.run(word.address()) } else { return Some(otherwise) };
            if cells[0] != Word::header(Shape::Tuple, count.into(), name) {
                return Some(otherwise);
            }
            parts.iter().zip(&cells[1..=count.into()]).for_each(|(&reg, &part)| machine.regs.set(reg, part));
        }
        Dense::MatchConstant { from, next, value } => {
            let word = term(machine, from);
            return unless(word == value, next - u32::from(word.is_open()));
        }
        Dense::MatchList { from, head, tail, next } => match term(machine, from) {
            list if list.tag() == tag::LIST => {
                let (first, rest) = machine.store.pair(list);
                machine.regs.set(head, first);
                machine.regs.set(tail, rest);
            }
            word => return Some(next - u32::from(word.is_open())),
        },

        Dense::Offset { to, from, by } => {
            let value = int_word(machine, from)?.plus(Word::small(by.into()))?;
            machine.regs.set(to, value)
        }
        Dense::Add { to, a, b } => {
            let value = int_word(machine, a)?.plus(int_word(machine, b)?)?;
            machine.regs.set(to, value)
        }
        Dense::Operate { to, a, b, operator } => {
            let value = Word::int(small(operator, int(machine, a)?, int(machine, b)?)?)?;
            machine.regs.set(to, value)
        }
        Dense::OperateWith { to, a, operator, b } => {
            let value = Word::int(small(operator, int(machine, a)?, b)?)?;
            machine.regs.set(to, value)
        }
        Dense::Compare { a, relation, by, otherwise } => {
            return unless(relation.holds_of(int(machine, a)? + i64::from(by)), otherwise);
        }
        Dense::CompareTwo { a, b, relation, by, otherwise } => {
            return unless(relation.holds_of(int(machine, a)? - int(machine, b)? + i64::from(by)), otherwise);
        }
        Dense::CompareThree { a, b, c, relation, by, otherwise } => {
            let total = int(machine, a)? - int(machine, b)? - int(machine, c)? + i64::from(by);
            return unless(relation.holds_of(total), otherwise);
        }

        Dense::Save { count, ref values, resume } => save(machine, count, values, resume),
        Dense::Call { count, ref values, target } => {
            may_call(machine)?;
            save(machine, count, values, pc + 2);
            return Some(target);
        }
        Dense::Restore { count, ref values, result } => restore(machine, count, values, result),
        Dense::Jump(target) => return may_call(machine).map(|()| target),
        Dense::JumpByList { from, head, tail, cons, nil } => {
            let list = term(machine, from);
            if list.tag() != tag::LIST {
                return (list == Word::NIL).then(|| may_call(machine))?.map(|()| nil);
            }
            may_call(machine)?;
            let (first, rest) = machine.store.pair(list);
            machine.regs.set(head, first);
            machine.regs.set(tail, rest);
            return Some(cons);
        }
        Dense::Return(value) => {
            machine.result = machine.regs.get(value);
            return (machine.fuel >= 0).then(|| machine.return_pc());
        }
        Dense::ReturnConstant(value) => {
            machine.result = value;
            return (machine.fuel >= 0).then(|| machine.return_pc());
        }
        Dense::Resume => return Some(machine.return_pc()),

        Dense::Either { arity, first, second } => {
            machine.push_choice(Kind::FewClauses { next: second, rest: 0 }, pc, arity.into());
            return Some(first);
        }
        Dense::EitherOnList { arity, from, output, only_cells, same, first, second } => {
            let list = term(machine, from);
            if list.tag() != tag::LIST {
                return (only_cells && list == Word::NIL).then_some(FAIL);
            } else if output != SPARE && term(machine, output).tag() != tag::VARIABLE {
                return None;
            } else if starts_otherwise(machine, list, same) {
                return Some(second);
            }
            machine.push_choice(Kind::FewClauses { next: second, rest: 0 }, pc, arity.into());
            return Some(first);
        }
        Dense::Backtrack if machine.fuel > 0 => {
            return backtrack::to_next_clause(machine, code).inspect(|_| machine.fuel -= 1);
        }
        Dense::Backtrack => return None,
    }
    Some(pc + 1)
}

/// Whether one of the first two items of a list plainly differs from its register in `same`.
#[inline(always)]
fn starts_otherwise(machine: &Machine, list: Word, same: [Near; 2]) -> bool {
    let (store, (first, rest)) = (&machine.store, machine.store.pair(list));
    if same[0] != SPARE && store.plainly_differ(machine.regs.get(same[0]), first) {
        return true;
    }
    same[1] != SPARE
        && match store.deref(rest) {
            rest if rest.tag() == tag::LIST => store.plainly_differ(machine.regs.get(same[1]), store.pair(rest).0),
            rest => !rest.is_open(),
        }
}
