//! Starting an audit of the machine's first root.

use crate::code::fault::Fault;
use crate::code::instr::Pc;
use crate::code::routine::Routine;
use crate::solve::machine::{Audit, Entry, Finish, Machine, Outcome, RETURN};
use crate::term::word::Word;

impl Machine {
    /// Runs `entry` on the first root, and notes what is wrong. False if a failure came that no attempt could take.
    pub fn audit(&mut self, entry: Pc) -> Result<bool, Fault> {
        self.audit = Some(Audit { is_lenient: true, has_guessed: false });
        self.open();
        self.frame = Word::NIL;
        self.push_frame(Routine::Answer.pc(), &[]);
        self.push_frame(Routine::Resolve.pc(), &[]);
        self.push_frame(Routine::ResumeCall.pc(), &[Word::small(entry.into()), self.roots[0]]);
        self.pc = RETURN;
        if self.next()? != Outcome::Answer {
            return Ok(false);
        }
        // A failure from here on must not take back what has been found.
        self.open();
        self.start(Entry::TRUE, &[], Finish::Settled);
        Ok(self.next()? == Outcome::Answer)
    }

    /// Sets the machine to search for a way in which the first root breaks no rule of `entry`.
    pub fn start_strict_audit(&mut self, entry: Pc) {
        self.audit = Some(Audit { is_lenient: false, has_guessed: false });
        self.open();
        self.start(entry, &[self.roots[0]], Finish::Settled);
    }
}
