//! Running a machine: the instruction loop, which hands all that is not quick to `control` and `wait`.

mod audit;
mod dense;
mod instructions;

mod overtime;
mod repeats;
mod routines;
mod upkeep;

use super::machine::{Finish, Machine, Outcome, RETURN};
use super::wait::finish;
use crate::code::fault::Fault;
use crate::code::instr::Code;
use crate::code::instr::Pc;
use crate::code::routine::Routine;
use crate::term::word::Word;

impl Machine {
    /// Sets the machine to call a procedure, after an `open`.
    pub fn start(&mut self, entry: Pc, args: &[Word], finish: Finish) {
        self.frame = Word::NIL;
        self.push_frame(Routine::Answer.pc(), &[]);
        finish::push_finish(self, finish);
        self.regs.load(args);
        self.push_call(entry, args.len());
        self.pc = RETURN;
    }

    /// Runs to the next answer. After an error there are no more.
    #[allow(clippy::should_implement_trait)]
    pub fn next(&mut self) -> Result<Outcome, Fault> {
        self.refuel();
        loop {
            let code = self.setting.code.clone();
            self.regs.make_room(code.registers());
            let ran = if self.observer.is_some() { run_watched(self, &code) } else { dense::run(self, &code) };
            let ran = ran.and_then(|()| self.count_steps());
            match (ran, self.outcome) {
                (Ok(()), None) => {}
                (Ok(()), Some(outcome)) => return Ok(outcome),
                (Err(fault), _) => {
                    let fault = repeats::advise(self, &code, fault);
                    let fault = overtime::enrich(self, fault);
                    self.abandon();
                    return Err(fault);
                }
            }
        }
    }
}

/// Runs until the machine yields, and shows each instruction to the observer first.
fn run_watched(machine: &mut Machine, code: &Code) -> Result<(), Fault> {
    let mut pc = machine.pc;
    loop {
        machine.tell_observer(|observer, machine| observer.step(machine, code, pc));
        if pc == Routine::Yield.pc() {
            return Ok(());
        }
        pc = instructions::step(machine, code, pc).or_else(|fault| upkeep::recover(machine, code, fault, pc))?;
    }
}
