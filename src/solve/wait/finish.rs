//! What happens before an answer is given: waiting conditionals are asked again, lazy values that something waits for
//! are evaluated, unproven terms are examined, and last come defaults, `required` and `closed`.

use crate::code::instr::{Pc, Reg};
use crate::code::routine::Routine;
use crate::solve::machine::{Finish, Machine};
use crate::term::word::Word;

/// Pushes the frames of what happens before an answer is given.
pub fn push_finish(machine: &mut Machine, finish: Finish) {
    if machine.setting.code.has_expectations && finish == Finish::Settled {
        machine.push_frame(Routine::Complete.pc(), &[]);
    }
    if machine.store.sorts.has_constraints() {
        machine.push_frame(Routine::Examine.pc(), &[Word::boolean(finish == Finish::Settled)]);
    }
    if finish == Finish::Settled {
        push_settling(machine);
    }
}

pub fn push_settling(machine: &mut Machine) {
    machine.push_frame(Routine::Settle.pc(), &[Word::NIL]);
    machine.push_frame(Routine::Reconsider.pc(), &[Word::NIL]);
}

#[inline]
pub fn begin_settling(machine: &mut Machine, values: &[Reg], pc: Pc) -> Pc {
    if machine.store.events.is_empty() && !machine.store.has_goals_since(machine.mark_of(machine.barrier)) {
        return pc + 2;
    }
    machine.begin_frame(pc + 1, values.len());
    values.iter().for_each(|&reg| machine.store.push(machine.regs[reg]));
    push_finish(machine, Finish::Settled);
    Routine::Reconsider.pc()
}
