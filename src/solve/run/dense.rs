//! The loop of a query that nobody watches. It runs the dense forms of instructions, and hands any case that those do
//! not cover to `instructions`. A watched query runs only `instructions`, so the tests compare the two.

use std::slice::Iter;

use super::operands::{bits, build, compute, list, restore, save, shift, term};
use super::{instructions, upkeep};
use crate::code::dense::{Dense, Form};
use crate::code::fault::Fault;
use crate::code::instr::{Code, Instr, PRELUDE_START, Pc};
use crate::code::near::{Near, SPARE};
use crate::code::routine::Routine;
use crate::solve::control::{backtrack, select};
use crate::solve::machine::choice::Kind;
use crate::solve::machine::instantiate::unify_with;
use crate::solve::machine::{FAIL, Machine};
use crate::term::cells::Cells;
use crate::term::word::{Word, tag};

/// The forms from the next one on. If there are none, the next instruction is a query's own, at the machine's `pc`.
struct Ahead<'c> {
    forms: Iter<'c, Dense>,
    main: &'c [Dense],
    code: &'c Code,
}

impl Ahead<'_> {
    #[inline(always)]
    fn go(&mut self, machine: &mut Machine, pc: Pc) -> Flow {
        self.forms = if (pc as usize) < self.main.len() {
            self.main[pc as usize..].iter()
        } else {
            keep_the_branch();
            machine.pc = pc;
            self.code.dense()[1].get((pc ^ PRELUDE_START) as usize..).unwrap_or_default().iter()
        };
        Flow::On
    }

    #[inline(always)]
    fn unless(&mut self, machine: &mut Machine, holds: bool, otherwise: Pc) -> Flow {
        if holds {
            return Flow::On;
        }
        keep_the_branch();
        self.go(machine, otherwise)
    }
}

/// Without this the compiler picks the next place by a conditional move, and the processor waits where it could guess.
#[cold]
#[inline(always)]
fn keep_the_branch() {
    std::hint::black_box(());
}

enum Flow {
    On,
    Fails,
    Returns(Word),
}

impl Flow {
    #[inline(always)]
    fn only_if(succeeded: bool) -> Flow {
        if succeeded { Flow::On } else { Flow::Fails }
    }
}

/// Runs until the machine yields.
#[inline(never)]
pub fn run(machine: &mut Machine, code: &Code) -> Result<(), Fault> {
    let (mut ahead, mut pc) = (Ahead { forms: [].iter(), main: code.dense()[0], code }, machine.pc);
    loop {
        ahead.go(machine, pc);
        let stuck = run_forms(machine, &mut ahead);
        pc = run_instructions(machine, code, stuck)?;
        if pc == Routine::Yield.pc() {
            return Ok(());
        }
    }
}

/// Runs the instruction at `pc`, and those after it that have no dense form.
#[inline(never)]
fn run_instructions(machine: &mut Machine, code: &Code, mut pc: Pc) -> Result<Pc, Fault> {
    while pc != Routine::Yield.pc() {
        pc = instructions::step(machine, code, pc).or_else(|fault| upkeep::recover(machine, code, fault, pc))?;
        if code.has_dense_form(pc) {
            break;
        }
    }
    Ok(pc)
}

/// Runs dense forms, and gives the place of the first instruction that has to run itself.
#[inline(always)]
fn run_forms(machine: &mut Machine, ahead: &mut Ahead) -> Pc {
    loop {
        let Some(dense) = ahead.forms.next() else { return machine.pc };
        match step(machine, ahead, dense) {
            Some(Flow::On) => {}
            Some(Flow::Fails) if machine.fuel > 0 => {
                let Some(next) = backtrack::to_next_clause(machine, ahead.code) else { return FAIL };
                machine.fuel -= 1;
                ahead.go(machine, next);
            }
            Some(Flow::Fails) => return FAIL,
            Some(Flow::Returns(result)) => {
                ahead.go(machine, machine.return_pc());
                match ahead.forms.as_slice() {
                    [Dense { form: Form::Restore { count, values, result: to }, .. }, rest @ ..] => {
                        restore(machine, *count, values);
                        machine.regs.set(*to, result);
                        ahead.forms = rest.iter();
                    }
                    _ => machine.result = result,
                }
            }
            None => return dense.pc,
        }
    }
}

/// Counts the step of a call, unless goals have been woken or the limits are due for a look.
#[inline(always)]
fn may_call(machine: &mut Machine) -> Option<()> {
    (machine.fuel > 0 && machine.store.events.is_empty()).then(|| machine.fuel -= 1)
}

#[inline(always)]
fn take_apart(machine: &mut Machine, list: Word, head: Near, tail: Near) {
    let (first, rest) = machine.store.pair(list);
    machine.regs.set(head, first);
    machine.regs.set(tail, rest);
}

/// `None` if nothing has been done.
#[inline(always)]
fn step(machine: &mut Machine, ahead: &mut Ahead, dense: &Dense) -> Option<Flow> {
    match dense.form {
        Form::General => return None,
        Form::Move { to, from } => machine.regs.set(to, machine.regs.get(from)),
        Form::Moves(ref moves) => {
            shift(machine, moves);
            ahead.forms.next();
        }
        Form::Load { to, value } => machine.regs.set(to, value),
        Form::NewVariable(to) => machine.regs.set(to, machine.store.variable()),
        Form::NewVariables(first, second) => {
            machine.regs.set(first, machine.store.variable());
            machine.regs.set(second, machine.store.variable());
            ahead.forms.next();
        }
        Form::PutList { to, head, tail } => {
            machine.regs.set(to, machine.store.cons(machine.regs.get(head), machine.regs.get(tail)))
        }
        Form::Put { to, ref term } => {
            let built = build(machine, term);
            machine.regs.set(to, built)
        }
        Form::Unify(a, b) => return Some(Flow::only_if(machine.store.unify(machine.regs.get(a), machine.regs.get(b)))),
        Form::GetConstant { from, value } => {
            return Some(Flow::only_if(machine.store.unify_constant(machine.regs.get(from), value)));
        }
        Form::GetList { from, head, tail } => take_apart(machine, list(machine, from).ok()?, head, tail),
        Form::GetListWith { from, head, tail } => {
            let (word, item) = (term(machine, from), machine.regs.get(head));
            if word.is_open() {
                let rest =
                    Word::from_bits(machine.store.next_pointer(0).bits() + Word::pointer(1, tag::VARIABLE).bits());
                let list = machine.store.cons(item, rest);
                machine.regs.set(tail, rest);
                return Some(Flow::only_if(machine.store.bind(word, list)));
            } else if word.tag() != tag::LIST {
                return Some(Flow::Fails);
            }
            let (first, rest) = machine.store.pair(word);
            machine.regs.set(tail, rest);
            return Some(Flow::only_if(machine.store.unify(first, item)));
        }
        Form::Get { from, term: ref template } => match (term(machine, from), template) {
            (word, Some(template)) if word.tag() == tag::VARIABLE => {
                let built = build(machine, template);
                machine.store.link(word, built);
            }
            (word, _) => {
                let Instr::Get { term, .. } = ahead.code.at(dense.pc) else { return None };
                return Some(Flow::only_if(unify_with(&mut machine.store, &mut machine.regs, word, term)));
            }
        },
        Form::Tuple { from, count, ref parts, otherwise, header } => {
            let word = term(machine, from);
            if word.tag() != tag::OBJECT {
                return (!word.is_open()).then(|| ahead.go(machine, otherwise));
            }
            let [own, cells @ ..] = machine.store.private::<8>(word)?;
            if *own != header {
                return Some(ahead.go(machine, otherwise));
            }
            // What lies past the tuple goes to the spare register.
            (0..3).for_each(|index| machine.regs.set(parts[index], cells[index]));
            if count > 3 {
                (3..7).for_each(|index| machine.regs.set(parts[index], cells[index]));
            }
        }
        Form::MatchConstant { from, next, value } => {
            let word = term(machine, from);
            return Some(ahead.unless(machine, word == value, next - u32::from(word.is_open())));
        }
        Form::MatchList { from, head, tail, next } => match list(machine, from) {
            Ok(list) => take_apart(machine, list, head, tail),
            Err(word) => return Some(ahead.go(machine, next - u32::from(word.is_open()))),
        },

        Form::Offset { to, from, by } => {
            let value = bits(machine, from)?.checked_add(by.bits() as i64)?;
            machine.regs.set(to, Word::from_bits(value as u64))
        }
        Form::Add { to, a, b } => {
            let value = bits(machine, a)?.checked_add(bits(machine, b)?)?;
            machine.regs.set(to, Word::from_bits(value as u64))
        }
        Form::Compute { to, first, ref links } => {
            let value = Word::int(compute(machine, first, links)?)?;
            machine.regs.set(to, value)
        }
        Form::Test { first, relation, otherwise, ref links } => {
            let holds = relation.holds_of(compute(machine, first, links)?);
            return Some(ahead.unless(machine, holds, otherwise));
        }
        Form::Compare { a, otherwise, ref run } => {
            let holds = run.has(bits(machine, a)?);
            return Some(ahead.unless(machine, holds, otherwise));
        }
        Form::CompareTwo { a, b, otherwise, ref run } => {
            let holds = run.has(bits(machine, a)?.checked_sub(bits(machine, b)?)?);
            return Some(ahead.unless(machine, holds, otherwise));
        }
        Form::CompareThree { a, b, c, otherwise, ref run } => {
            let holds = run.has(bits(machine, a)?.checked_sub(bits(machine, b)?)?.checked_sub(bits(machine, c)?)?);
            return Some(ahead.unless(machine, holds, otherwise));
        }
        Form::Same { a, b, wanted, otherwise } => {
            let (a, b) = (term(machine, a), term(machine, b));
            let is_plain = |word: Word| matches!(word.tag(), tag::INT | tag::ATOM);
            return (is_plain(a) && is_plain(b)).then(|| ahead.unless(machine, (a == b) == wanted, otherwise));
        }
        Form::IsAtom { a, wanted, otherwise, value } => {
            let word = Some(term(machine, a)).filter(|word| !word.is_pointer())?;
            return Some(ahead.unless(machine, (word == value) == wanted, otherwise));
        }

        Form::Save { count, ref values, header } => save(machine, count, values, header),
        Form::Call { count, ref values, header, target, ref moves } => {
            may_call(machine)?;
            save(machine, count, values, header);
            shift(machine, moves);
            return Some(ahead.go(machine, target));
        }
        Form::Restore { count, ref values, result } => {
            restore(machine, count, values);
            machine.regs.set(result, machine.result);
        }
        Form::Jump(target) => return may_call(machine).map(|()| ahead.go(machine, target)),
        Form::MovingJump(ref moves, target) => {
            may_call(machine)?;
            shift(machine, moves);
            return Some(ahead.go(machine, target));
        }
        Form::JumpByList { from, head, tail, cons, nil } => {
            let list = match list(machine, from) {
                Ok(list) => list,
                Err(word) => return (word == Word::NIL).then(|| may_call(machine))?.map(|()| ahead.go(machine, nil)),
            };
            may_call(machine)?;
            take_apart(machine, list, head, tail);
            return Some(ahead.go(machine, cons));
        }
        Form::Return(value) => return (machine.fuel >= 0).then(|| Flow::Returns(machine.regs.get(value))),
        Form::ReturnConstant(value) => return (machine.fuel >= 0).then_some(Flow::Returns(value)),
        Form::Resume => return Some(Flow::Returns(machine.result)),

        Form::Select => {
            let Instr::Select(selector) = ahead.code.at(dense.pc) else { return None };
            let first = select::first_clause(machine, selector, dense.pc);
            return Some(ahead.go(machine, first));
        }
        Form::Either { arity, first, second } => {
            machine.push_choice(Kind::FewClauses { next: second, rest: 0 }, dense.pc, arity.into());
            return Some(ahead.go(machine, first));
        }
        Form::EitherOnList { arity, from, output, only_cells, ref same, first, second } => {
            let list = match list(machine, from) {
                Ok(list) => list,
                Err(word) => return (only_cells && word == Word::NIL).then_some(Flow::Fails),
            };
            if output != SPARE && term(machine, output).tag() != tag::VARIABLE {
                return None;
            } else if starts_otherwise(machine, list, same) {
                return Some(ahead.go(machine, second));
            }
            machine.push_choice(Kind::FewClauses { next: second, rest: 0 }, dense.pc, arity.into());
            return Some(ahead.go(machine, first));
        }
        Form::Backtrack => return Some(Flow::Fails),
    }
    Some(Flow::On)
}

/// Whether one of the first two items of a list plainly differs from its register in `same`.
#[inline(always)]
fn starts_otherwise(machine: &Machine, list: Word, same: &[Near; 2]) -> bool {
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
