//! Going back to the newest choice point, and on with what it has left to try.

use super::stored;
use super::{apply, enclosed, minimize, select};

use crate::code::instr::{Code, Enclosure, Instr};

use crate::solve::machine::choice::{Kind, Purpose};
use crate::solve::machine::{FAIL, Machine, Next, Outcome, RETURN};
use crate::solve::schema::audit;
use crate::solve::wait::predicate;

#[inline(never)]
pub fn backtrack(machine: &mut Machine, code: &Code) -> Next {
    let choice = machine.restore();
    let instr = code.at(choice.pc);
    let next = match (choice.kind, instr) {
        (Kind::Base, _) => return Ok(machine.leave(Some(Outcome::Exhausted), FAIL)),
        (Kind::FewClauses { .. } | Kind::ManyClauses(_), Instr::Select(selector)) => {
            return Ok(select::next_clause(machine, selector, choice.kind));
        }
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
