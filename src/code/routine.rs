//! The machine's own procedures, as places in the code.

use super::instr::Pc;

macro_rules! routines {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The machine's own procedures. They are the first instructions of every program, in this order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Routine {
            $($(#[$doc])* $name,)*
        }

        impl Routine {
            pub const ALL: &[Routine] = &[$(Routine::$name),*];
        }
    };
}

routines! {
    Backtrack,
    /// Returns the machine's result as it stands.
    Return,
    /// Leaves the machine, for the reason that it has noted.
    Yield,
    Answer,
    /// Asks each conditional that still waits once more, since goals posted after it may decide it.
    Reconsider,
    AskAgain,
    ResumeCall,
    /// Returns the value in its frame, after a look at the limits.
    ResumeReturn,
    RunGoal,
    UnifyResult,
    ReturnTrue,
    /// Only returns. Its frame tells of a call that was made near a limit.
    Marked,
    /// A procedure of one argument that evaluates it if it is lazy.
    Need,
    Force,
    Forced,
    Settle,
    Checked,
    Tried,
    /// The goal that unifies a lazy value with another term.
    DelayedUnify,
    /// The goal that stands for anyone's wish to have a lazy value evaluated.
    Demand,
    /// The note on a term that may break a constraint which has not run.
    Unproven,
    /// The note that an `Instr::Expect` leaves.
    Expected,
    /// The note of a failure that an audit has passed over.
    Found,
    /// The note that tells `label_smallest` when a term has changed.
    Ranked,
    /// The note on a predicate that waits in parts. Its values are its place and its arguments.
    Parted,
    /// The note that a list has been joined to a term which is not known yet.
    Joined,
    Examine,

    Deepen,
    /// Tries the defaults, and then judges `required` and `closed`.
    Complete,
    TryDefault,
    Defaulted,
    Attempted,
    /// In an audit, chooses a sort for each record that could still have several.
    Resolve,
    Weigh,
    Weighed,
    /// The code of a lazy value while it is being evaluated.
    Busy,
}

impl Routine {
    pub const fn pc(self) -> Pc {
        self as Pc
    }

    /// Whether a goal that sleeps at `pc` is the engine's own note, which no answer is said to wait for.
    #[inline]
    pub fn is_note(pc: Pc) -> bool {
        (Routine::Demand.pc()..=Routine::Joined.pc()).contains(&pc)
    }
}
