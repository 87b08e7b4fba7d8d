//! The machine's own procedures, most of which are reached by returning to a frame.

use super::upkeep;
use crate::code::instr::{Code, Pc, Reg};
use crate::code::routine::Routine;
use crate::solve::machine::{FAIL, Machine, Next, Outcome, RETURN};
use crate::solve::schema;
use crate::solve::wait::{formula, lazy, predicate, reconsider, scheduler, unproven};
use crate::term::cells::Cells;
use crate::term::word::Word;

#[inline(never)]
pub fn routine(machine: &mut Machine, code: &Code, routine: Routine) -> Next {
    let unified = |unified| Ok(if unified { RETURN } else { FAIL });
    match routine {
        Routine::UnifyResult => {
            let [expected] = machine.pop_frame();
            return Ok(if machine.store.unify(machine.result, expected) { machine.return_pc() } else { FAIL });
        }
        Routine::ReturnTrue => {
            let [] = machine.pop_frame();
            machine.result = Word::TRUE;
            return Ok(RETURN);
        }
        Routine::Marked => {
            let [] = machine.pop_frame();
            return Ok(RETURN);
        }
        Routine::Need => return Ok(lazy::need(machine)),

        Routine::Joined => {
            let (tail, pc) = (machine.store.deref(machine.regs[0]), machine.regs[1].to_int() as Pc);
            formula::expect_list(machine, tail, pc).map_err(|fault| fault.at(code.span(pc)))?;
            return Ok(RETURN);
        }
        Routine::DelayedUnify => return unified(machine.store.unify(machine.regs[0], machine.regs[1])),
        _ => {}
    }
    // The rest start with nothing pending. Their frames stay meanwhile, so any tasks return here.
    machine.fuel -= 1;
    if !machine.store.events.is_empty()
        && let Some(pc) = scheduler::wake_goals(machine, code, |_| {})?
    {
        return Ok(pc);
    } else if machine.fuel < 0
        && let Some(pc) = upkeep::upkeep(machine, 0, routine.pc())?
    {
        return Ok(pc);
    }
    match routine {
        Routine::RunGoal => scheduler::run_goal(machine, code),
        Routine::ResumeCall => Ok(machine.pop_frame_with(|values, regs| {
            for (reg, &word) in values[1..].iter().enumerate() {
                regs[reg as Reg] = word;
            }
            values[0].to_int() as Pc
        })),
        Routine::ResumeReturn => {
            [machine.result] = machine.pop_frame();
            Ok(RETURN)
        }
        Routine::Answer => Ok(machine.leave(Some(Outcome::Answer), FAIL)),
        Routine::Reconsider => Ok(reconsider::reconsider(machine, code)),
        Routine::AskAgain => Ok(reconsider::ask_again(machine)),
        Routine::Force => Ok(lazy::force(machine, code)),
        Routine::Forced => Ok(lazy::forced(machine)),
        Routine::Settle => Ok(lazy::settle(machine)),
        Routine::Examine => Ok(unproven::examine(machine)),

        Routine::Deepen => Ok(unproven::deepen(machine)),
        Routine::Checked => predicate::checked(machine, code),
        Routine::Tried => predicate::tried(machine),
        _ => Ok(schema::routine(machine, code, routine)),
    }
}
