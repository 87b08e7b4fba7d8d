//! The instructions that have been emitted so far.

use std::sync::Arc;

use crate::code::instr::{Instr, Pc, Reg, Site, Wording};
use crate::code::native::{Native, Progress};
use crate::code::routine::Routine;
use crate::syntax::problem::Span;
use crate::term::word::Word;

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

    /// A procedure that runs a resumable native. Each call has its own, so that an error after a wait has a place.
    pub fn resumable(&mut self, native: &Arc<Native>, span: Span) -> Pc {
        let (start, values) = (self.here(), native.arity + Progress::NOTES);
        self.needs(values);
        (native.arity..values).for_each(|note| self.push(Instr::Load { to: note as Reg, value: Word::NONE }, span));
        self.push(Instr::Resume(native.clone(), Site::entry(Wording::Call(native.name), values, true)), span);
        start
    }

    /// The native that a procedure runs, if `resumable` made that here.
    pub fn resumed_by(&self, procedure: Pc) -> Option<&Native> {
        match self.instrs.get(procedure.wrapping_sub(self.start) as usize..)?.get(..=Progress::NOTES)? {
            [Instr::Load { .. }, .., Instr::Resume(native, _)] => Some(native),
            _ => None,
        }
    }

    pub fn point(&mut self, label: Pc, entry: Pc) {
        if let Instr::Jump { target, .. } = self.at(label + 1) {
            *target = entry;
        }
    }
}
