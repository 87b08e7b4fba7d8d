//! The parts of a machine that dense forms use, and the simplest things done with them: jumps, operands and frames.
//! Whatever gives `None` has done nothing that matters.

use std::slice::Iter;
use std::sync::Arc;

use crate::code::Program;
use crate::code::dense::{Dense, Form, Link, Moves};
use crate::code::instr::{Code, PRELUDE_START, Pc};
use crate::code::near::Near;
use crate::code::routine::Routine;
use crate::solve::formula::number::small;
use crate::solve::machine::choice::Choice;
use crate::solve::machine::extra::Extra;
use crate::solve::machine::meter::own_steps;
use crate::solve::machine::registers::Registers;
use crate::solve::machine::{Applied, Machine};
use crate::term::stack::Stack;
use crate::term::store::private::{BLOCK, Private};
use crate::term::word::{Shape, Word, tag};

pub struct Quick<'m> {
    /// The forms from the next one on. If there are none, the next instruction is a query's own, at `elsewhere`.
    pub ahead: Iter<'m, Dense>,
    pub elsewhere: Pc,
    main: &'m [Dense],
    code: &'m Code,
    pub cells: Private<'m>,
    pub regs: &'m mut Registers,
    pub frame: &'m mut Word,
    pub result: &'m mut Word,
    pub fuel: &'m mut i64,
    pub choices: &'m mut Vec<Choice>,
    pub saved: &'m mut Stack<Word>,
    pub barrier: &'m mut u32,
    pub extras: &'m Vec<(usize, Extra)>,
    pub applied: &'m [Applied; 8],
    pub program: &'m Arc<Program>,
    granted: &'m i64,
    counted: &'m u32,
}

/// Without this the compiler picks the next place by a conditional move, and the processor waits where it could guess.
#[cold]
#[inline(always)]
pub fn keep_the_branch() {
    std::hint::black_box(());
}

impl<'m> Quick<'m> {
    #[inline(always)]
    pub fn new(machine: &'m mut Machine, code: &'m Code, main: &'m [Dense], pc: Pc) -> Quick<'m> {
        let mut quick = Quick {
            ahead: [].iter(),
            elsewhere: pc,
            main,
            code,
            cells: machine.store.lend(),
            regs: &mut machine.regs,
            frame: &mut machine.frame,
            result: &mut machine.result,
            fuel: &mut machine.fuel,
            choices: &mut machine.choices,
            saved: &mut machine.saved,
            barrier: &mut machine.barrier,
            extras: &machine.extras,
            applied: &machine.applied,
            program: &machine.setting.program,
            granted: &machine.granted,
            counted: &machine.counted,
        };
        quick.go(pc);
        quick
    }

    #[inline(always)]
    pub fn go(&mut self, pc: Pc) {
        self.ahead = if (pc as usize) < self.main.len() {
            self.main[pc as usize..].iter()
        } else {
            keep_the_branch();
            self.elsewhere = pc;
            self.code.dense()[1].get((pc ^ PRELUDE_START) as usize..).unwrap_or_default().iter()
        };
    }

    #[inline(always)]
    pub fn next_form(&self) -> Option<&'m Form> {
        self.ahead.as_slice().first().map(|dense| &dense.form)
    }

    #[inline(always)]
    pub fn form_at(&self, pc: Pc) -> Option<&'m Form> {
        let (code, own) = (self.code, self.main.get(pc as usize));
        let dense = own.or_else(move || code.dense()[1].get((pc ^ PRELUDE_START) as usize));
        dense.map(|dense| &dense.form)
    }

    /// Whether a call can go ahead: no goal has been woken, and the limits are not due for a look.
    #[inline(always)]
    pub fn may_call(&self) -> Option<()> {
        (*self.fuel > 0 && !self.cells.has_events()).then_some(())
    }

    #[inline(always)]
    pub fn own_steps(&self) -> u32 {
        own_steps(*self.counted, *self.granted, *self.fuel)
    }

    /// Counts the step of a call that may go ahead, and makes it.
    #[inline(always)]
    pub fn call(&mut self, target: Pc) {
        *self.fuel -= 1;
        self.go(target);
    }

    #[inline(always)]
    pub fn term(&self, reg: Near) -> Option<Word> {
        self.cells.deref(self.regs.get(reg))
    }

    /// The dereferenced term if it has this tag, and else as an error.
    #[inline(always)]
    pub fn tagged(&self, reg: Near, tag: u64) -> Option<Result<Word, Word>> {
        let word = self.regs.get(reg);
        if word.tag() == tag {
            return Some(Ok(word));
        }
        let word = self.cells.deref(word)?;
        Some(if word.tag() == tag { Ok(word) } else { Err(word) })
    }

    #[inline(always)]
    pub fn take_apart(&mut self, list: Word, head: Near, tail: Near) -> Option<()> {
        let &[first, rest] = self.cells.block(list)?;
        self.regs.set(head, first);
        self.regs.set(tail, rest);
        Some(())
    }

    /// The bits of a small integer. They add, subtract and compare as it does, and overflow where it would.
    #[inline(always)]
    pub fn bits(&mut self, reg: Near) -> Option<i64> {
        let mut word = self.regs.get(reg);
        if !word.is_int() {
            keep_the_branch();
            word = self.cells.deref(word).filter(|word| word.is_int())?;
            // A loop that tests it again need not follow the variable again.
            self.regs.set(reg, word);
        }
        Some(word.bits() as i64)
    }

    #[inline(always)]
    pub fn compute(&mut self, first: Near, links: &[Link]) -> Option<i64> {
        let int = |bits: i64| Word::from_bits(bits as u64).to_int();
        let mut value = int(self.bits(first)?);
        for link in links {
            value = small(link.operator, value, int(self.bits(link.reg)?) + link.constant)?;
        }
        Some(value)
    }

    #[inline(always)]
    pub fn shift(&mut self, moves: &Moves) {
        self.regs.set(moves.to[0], self.regs.get(moves.from[0]));
        self.regs.set(moves.to[1], self.regs.get(moves.from[1]));
    }

    #[inline(always)]
    pub fn save(&mut self, count: u8, values: &[Near; 6], header: Word) -> Option<()> {
        let frame = self.cells.coming(0, tag::OBJECT);
        let cells = self.cells.add(2 + usize::from(count), BLOCK)?;
        (cells[0], cells[1]) = (header, std::mem::replace(self.frame, frame));
        for index in 0..2 {
            cells[2 + index] = self.regs.get(values[index]);
        }
        if count > 2 {
            for index in 2..6 {
                cells[2 + index] = self.regs.get(values[index]);
            }
        }
        Some(())
    }

    #[inline(always)]
    pub fn restore(&mut self, frame: Word, count: u8, values: &[Near; 6]) -> Option<()> {
        let [_, below, saved @ ..] = self.cells.block::<BLOCK>(frame)?;
        // What lies past the frame goes to the spare register.
        for index in 0..2 {
            self.regs.set(values[index], saved[index]);
        }
        if count > 2 {
            for index in 2..6 {
                self.regs.set(values[index], saved[index]);
            }
        }
        *self.frame = *below;
        self.cells.release(frame, 2 + usize::from(count));
        Some(())
    }

    /// Pushes a frame with no values.
    #[inline(always)]
    pub fn push_routine(&mut self, routine: Routine) -> Option<()> {
        *self.frame = self.cells.push(2, [Word::header(Shape::Frame, 1, routine.pc()), *self.frame], tag::OBJECT)?;
        Some(())
    }

    /// Pops the frame, if it has no values.
    #[inline(always)]
    pub fn pop_routine(&mut self) -> Option<()> {
        let &[_, below] = self.cells.block(*self.frame).filter(|cells| cells[0].length() == 1)?;
        self.cells.release(std::mem::replace(self.frame, below), 2);
        Some(())
    }

    /// Returns `result`, and runs the `Restore` that it comes back to, if any.
    #[inline(always)]
    pub fn give_back(&mut self, result: Word) -> Option<()> {
        let frame = if *self.fuel >= 0 { *self.frame } else { return None };
        self.go(self.cells.block::<BLOCK>(frame)?[0].name());
        if let Some(Form::Restore { count, values, result: to }) = self.next_form() {
            self.restore(frame, *count, values)?;
            self.regs.set(*to, result);
            self.ahead.next();
        } else {
            *self.result = result;
        }
        Some(())
    }
}
