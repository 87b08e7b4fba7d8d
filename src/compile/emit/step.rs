//! The steps of one clause, before its values have registers.

use crate::code::instr::{Instr, Operand, Reg, Role};
use crate::syntax::problem::Span;

pub enum Step {
    Do(Instr),
    /// Calls the procedure with that number.
    Call {
        procedure: u32,
        args: Vec<Operand>,
        result: Option<Reg>,
    },
    Settle,
    /// The first so many registers, the arguments, stay as they are up to here.
    Keep(u32),
    // The steps that end a block.
    TailCall {
        procedure: u32,
        args: Vec<Operand>,
    },
    /// An instruction that either goes on to the first block or jumps to the second.
    Fork(Instr, Box<[Block; 2]>),
}

impl Step {
    /// Visits the values that the step and the blocks in it read and write, apart from the result of a call.
    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        match self {
            Step::Do(instr) => instr.visit(visit),
            Step::Call { args, .. } | Step::TailCall { args, .. } => args.iter_mut().for_each(|arg| arg.visit(visit)),
            Step::Keep(arity) => (0..*arity).for_each(|mut value| visit(&mut value, Role::Read)),
            Step::Settle => {}
            Step::Fork(instr, blocks) => {
                instr.visit(visit);
                blocks.iter_mut().flatten().for_each(|(step, _)| step.visit(visit));
            }
        }
    }
}

pub type Block = Vec<(Step, Span)>;
