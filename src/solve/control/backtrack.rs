//! Going back to the newest choice point, and on with what it has left to try.

use super::stored;
use super::{apply, enclosed, minimize, select};
use crate::code::instr::Pc;
use crate::code::instr::{Code, Enclosure, Instr};

use crate::solve::machine::choice::{Choice, Kind, Purpose};
use crate::solve::machine::{FAIL, Machine, Next, Outcome, RETURN};
use crate::solve::schema::audit;
use crate::solve::wait::predicate;

pub fn backtrack(machine: &mut Machine, code: &Code) -> Next {
    if let Some(next) = to_next_clause(machine, code) {
        return Ok(next);
    }
    let choice = machine.restore();
    retry(machine, code, choice)
}

/// Goes back to the newest choice point only if it is among clauses.
#[inline(always)]
pub fn to_next_clause(machine: &mut Machine, code: &Code) -> Option<Pc> {
    let (next, rest) = match machine.choices.last()?.kind {
        Kind::FewClauses { next, rest } => (next, rest),
        Kind::ManyClauses(_) => return Some(select::next_of_many(machine, code)),
        _ => return None,
    };
    let Choice { pc, saved, .. } = machine.restore();
    if rest == 0 {
        machine.drop_clauses(saved);
    } else if let (Instr::Select(selector), Some(kept)) = (code.at(pc), machine.choices.last_mut()) {
        kept.kind = Kind::FewClauses { next: selector.starts[rest.trailing_zeros() as usize], rest: rest & (rest - 1) };
    }
    Some(next)
}

#[inline(never)]
fn retry(machine: &mut Machine, code: &Code, choice: Choice) -> Next {
    let instr = code.at(choice.pc);
    let next = match (choice.kind, instr) {
        (Kind::Base, _) => return Ok(machine.leave(Some(Outcome::Exhausted), FAIL)),
        (kind @ (Kind::Relation | Kind::Barrier(_)), Instr::Stored(own)) => {
            return stored::retry(machine, code, own, kind, choice.pc);
        }
        (Kind::Relation, Instr::Relation(native, _)) => return apply::next_answer(machine, native, choice.pc),
        (Kind::Barrier(barrier), _) => match (barrier.purpose, instr) {
            (Purpose::Enclosed(Enclosure::All), _) if barrier.answered => {
                return Ok(machine.leave(Some(Outcome::Exhausted), FAIL));
            }
            (Purpose::Enclosed(Enclosure::Minimize), _) => return Ok(minimize::adopt_best(machine, choice.pc)),
            (Purpose::Narrowing, _) => return predicate::try_next_member(machine, code),
            (Purpose::Default, _) if !barrier.answered => RETURN,
            (Purpose::Attempt, _) if !barrier.answered => {
                return Ok(audit::pass_over(machine, code, machine.choices.len() as u32, None));
            }
            (_, Instr::Enter { enclosure, otherwise, .. }) => {
                if *enclosure == Enclosure::All {
                    machine.result = enclosed::collected_list(machine);
                }
                *otherwise
            }
            _ => FAIL,
        },
        _ => FAIL,
    };
    machine.pop_choice();
    Ok(next)
}
