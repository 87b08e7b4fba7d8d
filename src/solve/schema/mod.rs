//! What schemas ask of the machine beyond waiting: the stage of defaults before an answer, and audits. It uses `wait`
//! and all below it.

pub mod audit;
pub mod complete;
pub mod unmet;

use super::machine::{FAIL, Machine, RETURN};
use super::wait::expectation::{demand_if_lazy, is_given, leave_expectation, refine};
use crate::code::expectation::Expectation;
use crate::code::instr::{Code, Pc};
use crate::code::routine::Routine;
use crate::term::cells::Cells;
use crate::term::word::Word;

#[inline(never)]
pub fn expect(machine: &mut Machine, code: &Code, expectation: &Expectation, pc: Pc) -> Pc {
    let more = match expectation {
        Expectation::Refined(refined) => return refine(machine, code, expectation, refined, pc),
        Expectation::Attempt(attempt) => return audit::attempt(machine, attempt, pc),
        Expectation::Reason(_) => return pc + 1,
        _ if !machine.store.deref(machine.regs[0]).is_open() => return RETURN,
        Expectation::Required if is_given(machine, machine.regs[0]) => return RETURN,
        Expectation::Required => [audit::audit_trail(machine, code), Word::NONE],
        Expectation::Default => [machine.regs[1], complete::owner(machine, code, pc).map_or(Word::NONE, Word::atom)],
        Expectation::Closed => [Word::NONE; 2],
    };
    leave_expectation(machine, pc, more);
    demand_if_lazy(machine, expectation, machine.regs[0]);
    RETURN
}

/// The routines of this folder, which start with nothing pending.
pub fn routine(machine: &mut Machine, code: &Code, routine: Routine) -> Pc {
    match routine {
        Routine::Complete => complete::complete(machine, code),
        Routine::TryDefault => complete::try_default(machine, code),
        Routine::Defaulted => {
            let [] = machine.pop_frame();
            machine.pass_barrier();
            RETURN
        }
        Routine::Attempted => audit::attempted(machine, code),
        Routine::Resolve => {
            let [] = machine.pop_frame();
            audit::resolve_choices(machine, |machine| machine.push_frame(Routine::Resolve.pc(), &[]));
            RETURN
        }
        Routine::Weigh => audit::weigh_member(machine),
        Routine::Weighed => audit::weighed(machine, code),
        _ => FAIL,
    }
}
