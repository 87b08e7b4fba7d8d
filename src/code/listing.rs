//! The code that a machine runs: that of the prelude, of a program, and of the queries on top of it.

use std::sync::Arc;

use crate::code::dense::Dense;
use crate::code::encode::encode;
use crate::code::formula::Formula;
use crate::code::instr::{Instr, Pc};
use crate::syntax::problem::Span;
use crate::term::chain::Chain;

/// Where the prelude's instructions start, far past those of any program.
pub const PRELUDE_START: Pc = 1 << 31;

/// Instructions, each with its place in the source.
#[derive(Default)]
struct Segment {
    instrs: Vec<Instr>,
    dense: Vec<Dense>,
    spans: Vec<Span>,
}

/// The instructions of the prelude, of a program, and of the queries on top of it.
#[derive(Clone, Default)]
pub struct Code {
    prelude: Arc<Segment>,
    /// Its spans lie with those of the queries.
    main: Arc<Segment>,
    later: Chain<Instr>,
    /// Without an [`Instr::Expect`], an answer has none to meet.
    pub has_expectations: bool,
    spans: Chain<Span>,
    registers: usize,
}

impl Code {
    pub fn end(&self) -> Pc {
        self.spans.end() as Pc
    }

    /// The number of registers that it takes to run.
    pub fn registers(&self) -> usize {
        LEAST_REGISTERS.max(self.registers + 2)
    }

    /// Adds instructions that start at `PRELUDE_START`, or at the end.
    pub fn extend(&mut self, start: Pc, instrs: Vec<Instr>, spans: Vec<Span>, registers: usize) {
        self.registers = self.registers.max(registers);
        self.has_expectations |= instrs.iter().any(|instr| matches!(instr, Instr::Expect(_)));
        let at = |pc: Pc| instrs.get(pc.wrapping_sub(start) as usize).or_else(|| self.get(pc));
        let encoded = || (start..).take(instrs.len()).map(|pc| encode(pc, &at)).collect();
        match start {
            PRELUDE_START => return self.prelude = Arc::new(Segment { dense: encoded(), instrs, spans }),
            0 => self.main = Arc::new(Segment { dense: encoded(), instrs, spans: Vec::new() }),
            _ => self.later.push_at(self.spans.end(), instrs),
        }
        self.spans.push(spans);
    }

    /// The instructions of the program itself, which start at 0.
    #[inline(always)]
    pub fn main(&self) -> &[Instr] {
        &self.main.instrs
    }

    /// The dense forms of the program's instructions, and of the prelude's.
    #[inline(always)]
    pub fn dense(&self) -> [&[Dense]; 2] {
        [&self.main.dense, &self.prelude.dense]
    }

    #[inline(always)]
    pub fn is_way_into_dense(&self, pc: Pc) -> bool {
        let dense = self.main.dense.get(pc as usize).or_else(|| self.prelude.dense.get((pc ^ PRELUDE_START) as usize));
        dense.is_some_and(|dense| dense.is_way_in)
    }

    /// That of a goal which sleeps at `pc`, unless that is a query's own.
    #[inline(always)]
    pub fn formula_at(&self, pc: Pc) -> Option<&Formula> {
        self.main().get(pc as usize).or_else(|| self.prelude().get((pc ^ PRELUDE_START) as usize))?.formula()
    }

    #[inline(always)]
    pub fn prelude(&self) -> &[Instr] {
        &self.prelude.instrs
    }

    #[inline(always)]
    pub fn at(&self, pc: Pc) -> &Instr {
        self.main().get(pc as usize).unwrap_or_else(|| self.past_main(pc))
    }

    #[inline(always)]
    pub fn past_main(&self, pc: Pc) -> &Instr {
        self.prelude().get((pc ^ PRELUDE_START) as usize).unwrap_or_else(|| self.later_at(pc))
    }

    #[cold]
    #[inline(never)]
    fn later_at(&self, pc: Pc) -> &Instr {
        &self.later.from(pc as usize)[0]
    }

    pub fn get(&self, pc: Pc) -> Option<&Instr> {
        (pc < self.end() || ((pc ^ PRELUDE_START) as usize) < self.prelude().len()).then(|| self.at(pc))
    }

    pub fn span(&self, pc: Pc) -> Span {
        let in_prelude = self.prelude.spans.get((pc ^ PRELUDE_START) as usize);
        in_prelude.or_else(|| self.spans.from(pc as usize).first()).copied().unwrap_or_default()
    }
}

/// Every machine has this many registers at least. Its own procedures use up to two more than a procedure's arguments.
const LEAST_REGISTERS: usize = 32;
