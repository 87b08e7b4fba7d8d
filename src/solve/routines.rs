//! The machine's own procedures, most of which are reached by returning to a frame.

use super::machine::{FAIL, Machine, Next, Outcome, RETURN};
use crate::compile::code::{Code, Pc, Reg, Routine};
use crate::term::cells::Cells;
use crate::term::word::Word;

impl Machine {
    #[inline(never)]
    pub(super) fn routine(&mut self, code: &Code, routine: Routine) -> Next {
        let unified = |unified| Ok(if unified { RETURN } else { FAIL });
        match routine {
            Routine::UnifyResult => {
                let [expected] = self.pop_frame();
                return Ok(if self.store.unify(self.result, expected) { self.return_pc() } else { FAIL });
            }
            Routine::ReturnTrue => {
                let [] = self.pop_frame();
                self.result = Word::TRUE;
                return Ok(RETURN);
            }
            Routine::Need => return Ok(self.need()),

            Routine::Joined => {
                let (tail, pc) = (self.store.deref(self.regs[0]), self.regs[1].to_int() as Pc);
                self.expect_list(tail, pc).map_err(|fault| fault.at(code.span(pc)))?;
                return Ok(RETURN);
            }
            Routine::DelayedUnify => return unified(self.store.unify(self.regs[0], self.regs[1])),
            _ => {}
        }
        // The rest start with nothing pending. Their frames stay meanwhile, so any tasks return here.
        self.fuel -= 1;
        if !self.store.events.is_empty()
            && let Some(pc) = self.wake_goals(code, |_| {})?
        {
            return Ok(pc);
        } else if self.fuel < 0
            && let Some(pc) = self.upkeep(0, routine.pc())?
        {
            return Ok(pc);
        }
        match routine {
            Routine::RunGoal => self.run_goal(code),
            Routine::ResumeCall => Ok(self.pop_frame_with(|values, regs| {
                for (reg, &word) in values[1..].iter().enumerate() {
                    regs[reg as Reg] = word;
                }
                values[0].to_int() as Pc
            })),
            Routine::ResumeReturn => {
                [self.result] = self.pop_frame();
                Ok(RETURN)
            }
            Routine::Answer => Ok(self.leave(Some(Outcome::Answer), FAIL)),
            Routine::Reconsider => Ok(self.reconsider(code)),
            Routine::AskAgain => Ok(self.ask_again()),
            Routine::Force => Ok(self.force(code)),
            Routine::Forced => Ok(self.forced()),
            Routine::Settle => Ok(self.settle()),
            Routine::Examine => Ok(self.examine()),

            Routine::Deepen => Ok(self.deepen()),
            Routine::Checked => self.checked(code),
            Routine::Tried => self.tried(),
            _ => Ok(FAIL),
        }
    }
}
