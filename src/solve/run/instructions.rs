//! What each instruction does. Only what is common and quick happens here; the rest is a call away.

use super::{routines, upkeep};
use crate::code::formula::{Formula, Sum};
use crate::code::instr::{Code, Enclosure, Instr, ListSwitch, Pc};
use crate::code::routine::Routine;
use crate::solve::control::{apply, backtrack, enclosed, resume, select, stored};
use crate::solve::formula::quick::{truth, value};
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::extra::{Best, Extra};
use crate::solve::machine::instantiate::{Verdict, build, matches, unify_with};
use crate::solve::machine::{FAIL, Machine, Next};
use crate::solve::schema;
use crate::solve::wait::{finish, formula, predicate};
use crate::term::cells::Cells;
use crate::term::word::{Word, tag};

#[inline(always)]
fn total(machine: &Machine, sum: &Sum) -> Option<i64> {
    let [a, b, c] = [machine.regs[sum.regs[0]], machine.regs[sum.regs[1]], machine.regs[sum.regs[2]]];
    match sum.total([a, b, c]) {
        None => sum.total([machine.store.deref(a), machine.store.deref(b), machine.store.deref(c)]),
        total => total,
    }
}

/// The value of a formula that needs no store.
#[inline(always)]
fn quick_value(machine: &Machine, formula: &Formula) -> Option<Word> {
    match formula.sum.as_ref().filter(|sum| sum.relation.is_none()).and_then(|sum| total(machine, sum)) {
        Some(total) => Word::int(total),
        None => value(&formula.tree, &|_, reg| machine.store.deref(machine.regs[reg])),
    }
}

#[inline(always)]
fn quick_truth(machine: &Machine, formula: &Formula) -> Option<bool> {
    if let Some(sum) = &formula.sum
        && let Some(relation) = sum.relation
        && let Some(total) = total(machine, sum)
    {
        return Some(relation.holds(total.cmp(&0)));
    }
    truth(&formula.tree, &|_, reg| machine.store.deref(machine.regs[reg]))
}

#[inline(always)]
fn by_list(machine: &Machine, switch: ListSwitch, otherwise: Pc) -> Pc {
    match machine.store.deref(machine.regs[switch.from]) {
        word if word.tag() == tag::LIST => switch.cons,
        Word::NIL => switch.nil,
        _ => otherwise,
    }
}

/// Runs the instruction at `pc`, and gives where to go on.
#[inline(always)]
pub fn step(machine: &mut Machine, code: &Code, pc: Pc) -> Next {
    macro_rules! unless_failed {
        ($succeeded:expr) => {
            if $succeeded { pc + 1 } else { FAIL }
        };
    }
    Ok(match *code.at(pc) {
        Instr::Move { to, from } => {
            machine.regs[to] = machine.regs[from];
            pc + 1
        }
        Instr::Load { to, value } => {
            machine.regs[to] = value;
            pc + 1
        }
        Instr::Item { to, from, index } => {
            machine.regs[to] = machine.store.object(machine.regs[from]).1[index as usize];
            pc + 1
        }
        Instr::NewVariable(to) => {
            machine.regs[to] = machine.store.variable();
            pc + 1
        }
        Instr::PutList { to, head, tail } => {
            machine.regs[to] = machine.store.cons(machine.regs.operand(head), machine.regs.operand(tail));
            pc + 1
        }
        Instr::Put { to, ref term } => {
            machine.regs[to] = build(&mut machine.store, &mut machine.regs, term);
            pc + 1
        }
        Instr::Unify(a, b) => unless_failed!(machine.store.unify(machine.regs[a], machine.regs[b])),
        Instr::GetConstant { from, value } => {
            unless_failed!(machine.store.unify_constant(machine.regs[from], value))
        }
        Instr::GetList { from, head, tail } => {
            let word = machine.store.deref(machine.regs[from]);
            if word.tag() == tag::LIST {
                (machine.regs[head], machine.regs[tail]) = machine.store.pair(word);
                pc + 1
            } else if word.is_open() {
                let list = Word::pointer(machine.store.top(), tag::LIST);
                (machine.regs[head], machine.regs[tail]) = (machine.store.variable(), machine.store.variable());
                unless_failed!(machine.store.bind(word, list))
            } else {
                FAIL
            }
        }
        Instr::GetListWith { from, head, tail } => {
            let (word, item) = (machine.store.deref(machine.regs[from]), machine.regs[head]);
            if word.is_open() {
                let rest = Word::pointer(machine.store.top() + 1, tag::VARIABLE);
                let list = machine.store.cons(item, rest);
                machine.regs[tail] = rest;
                unless_failed!(machine.store.bind(word, list))
            } else if word.tag() == tag::LIST {
                let first;
                (first, machine.regs[tail]) = machine.store.pair(word);
                unless_failed!(machine.store.unify(first, item))
            } else {
                FAIL
            }
        }
        Instr::Get { from, ref term } => {
            let word = machine.regs[from];
            unless_failed!(unify_with(&mut machine.store, &mut machine.regs, word, term))
        }
        Instr::Path { to, from, feature } => match machine.store.follow(machine.regs[from], feature) {
            Some(value) => {
                machine.regs[to] = value;
                pc + 1
            }
            None => FAIL,
        },

        Instr::MatchConstant { from, value, next } => match machine.store.deref(machine.regs[from]) {
            word if word == value => pc + 1,
            word => next - u32::from(word.is_open()),
        },
        Instr::MatchList { from, head, tail, next } => match machine.store.deref(machine.regs[from]) {
            word if word.tag() == tag::LIST => {
                (machine.regs[head], machine.regs[tail]) = machine.store.pair(word);
                pc + 1
            }
            word => next - u32::from(word.is_open()),
        },
        Instr::Match { from, ref term, next } => {
            let word = machine.regs[from];
            match matches(&machine.store, &mut machine.regs, word, term) {
                Ok(()) => pc + 1,
                Err(Verdict::Contradicted) => next,
                Err(Verdict::Unsure) => next - 1,
            }
        }
        Instr::Unsure(ref head) => select::match_by_trial(machine, code, head, pc),

        Instr::Offset { to, ref formula, .. } | Instr::Evaluate { to, ref formula } => {
            match quick_value(machine, formula) {
                Some(value) => {
                    machine.regs[to] = value;
                    pc + 1
                }
                None => return formula::evaluate(machine, formula, to, pc),
            }
        }
        Instr::Test(ref formula) => match quick_truth(machine, formula) {
            Some(holds) => unless_failed!(holds),
            None => return formula::test(machine, formula, pc),
        },
        Instr::Branch { ref conditional, otherwise } => match quick_truth(machine, &conditional.test) {
            Some(true) => pc + 1,
            Some(false) => otherwise,
            None => return formula::branch(machine, conditional, otherwise, pc),
        },
        Instr::Save { ref values, resume } => {
            machine.begin_frame(resume, values.len());
            for &reg in values {
                machine.store.push(machine.regs[reg]);
            }
            pc + 1
        }
        Instr::Restore { ref values, result } => {
            machine.pop_frame_with(|saved, regs| {
                for index in 0..values.len().min(saved.len()) {
                    regs[values[index]] = saved[index];
                }
            });
            machine.regs[result] = machine.result;
            pc + 1
        }
        Instr::Jump { target, arity, switch } => {
            machine.fuel -= 1;
            match switch {
                _ if machine.fuel < 0 || !machine.store.events.is_empty() => {
                    return upkeep::before_call(machine, code, target, arity);
                }
                Some(switch) if machine.observer.is_none() => by_list(machine, switch, target + 1),
                _ => target,
            }
        }
        Instr::Return(value) => {
            machine.result = machine.regs.operand(value);
            if machine.fuel >= 0 { machine.return_pc() } else { upkeep::before_return(machine) }
        }
        Instr::Fail => FAIL,

        Instr::Select(ref selector) => select::first_clause(machine, selector, pc),
        Instr::SelectList(switch) => by_list(machine, switch, pc + 1),
        Instr::Enter { enclosure, ref site, .. } => {
            machine.push_barrier(Purpose::Enclosed(enclosure), pc, site.values.len());
            match enclosure {
                Enclosure::All => enclosed::begin_collecting(machine),
                Enclosure::Minimize => machine.push_extra(Extra::Best(Best::Nothing)),
                Enclosure::Condition | Enclosure::Once | Enclosure::Must => {}
            }
            pc + 1
        }
        Instr::Settle(ref values) => finish::begin_settling(machine, values, pc),
        Instr::Leave(item) => return enclosed::leave_enclosure(machine, code, machine.regs.operand(item), pc),
        Instr::Collected(to) => {
            machine.regs[to] = machine.result;
            pc + 1
        }
        Instr::Check(ref site) => predicate::check(machine, site, pc),
        Instr::Apply(ref site) => return apply::apply(machine, code, site, pc),
        Instr::Relation(ref native, ref site) => return apply::relation(machine, native, site, pc),
        Instr::Resume(ref native, ref site) => return resume::resume(machine, native, site, pc),
        Instr::Patr(ref site) => return apply::patr(machine, site, pc),
        Instr::Expect(ref expectation) => schema::expect(machine, code, expectation, pc),
        Instr::Stored(ref own) => return stored::run(machine, code, own, pc),
        Instr::Label(_) => pc + 1,
        Instr::Routine(Routine::Backtrack) => {
            machine.fuel -= 1;
            return if machine.fuel >= 0 {
                backtrack::backtrack(machine, code)
            } else {
                upkeep::before_backtrack(machine)
            };
        }
        Instr::Routine(Routine::Return) => machine.return_pc(),
        Instr::Routine(routine) => return routines::routine(machine, code, routine),
    })
}
