//! The instructions that have been emitted so far.

use crate::code::instr::{Instr, Pc, Site};
use crate::code::routine::Routine;
use crate::syntax::problem::Span;

#[derive(Default)]
pub struct Output {
    pub start: Pc,
    pub instrs: Vec<Instr>,
    pub spans: Vec<Span>,
    pub registers: usize,
}

impl Output {
    pub fn here(&self) -> Pc {
        self.start + self.instrs.len() as Pc
    }

    pub fn push(&mut self, instr: Instr, span: Span) {
        self.instrs.push(instr);
        self.spans.push(span);
    }

    pub fn needs(&mut self, registers: usize) {
        self.registers = self.registers.max(registers);
    }

    pub fn at(&mut self, pc: Pc) -> &mut Instr {
        &mut self.instrs[(pc - self.start) as usize]
    }

    pub fn label(&mut self, site: Box<Site>, span: Span) -> Pc {
        let arity = site.values.len() as u32;
        self.needs(site.values.len());
        self.push(Instr::Label(site), span);
        self.push(Instr::Jump { target: Routine::Backtrack.pc(), arity, switch: None }, span);
        self.here() - 2
    }

    pub fn point(&mut self, label: Pc, entry: Pc) {
        if let Instr::Jump { target, .. } = self.at(label + 1) {
            *target = entry;
        }
    }
}
