//! Frames: what is left to do after a call. They lie in the store and never change.

use super::Machine;
use super::registers::Registers;
use crate::code::instr::Pc;
use crate::code::routine::Routine;
use crate::term::cells::Cells;
use crate::term::word::{Shape, Word, tag};

impl Machine {
    /// Starts a frame whose `count` values the caller then pushes.
    #[inline(always)]
    pub fn begin_frame(&mut self, resume: Pc, count: usize) {
        let frame = Word::pointer(self.store.top(), tag::OBJECT);
        self.store.extend(&[Word::header(Shape::Frame, count + 1, resume), self.frame]);
        self.frame = frame;
    }

    #[inline(always)]
    pub fn push_frame(&mut self, resume: Pc, values: &[Word]) {
        self.begin_frame(resume, values.len());
        self.store.push_each(values);
    }

    /// Pushes a frame that calls `entry` with the arguments now in the registers.
    pub fn push_call(&mut self, entry: Pc, arity: usize) {
        self.begin_frame(Routine::ResumeCall.pc(), arity + 1);
        self.store.push(Word::small(entry.into()));
        self.store.push_each(&self.regs.first(arity));
    }

    /// Pops the frame, after `read` has taken its values.
    #[inline(always)]
    pub fn pop_frame_with<T>(&mut self, read: impl FnOnce(&[Word], &mut Registers) -> T) -> T {
        let (address, cells) = (self.frame.address(), self.store.object(self.frame).1);
        let (taken, size) = (read(&cells[1..], &mut self.regs), cells.len() + 1);
        self.frame = cells[0];
        self.store.release(address, size);
        taken
    }

    #[inline(always)]
    pub fn pop_frame<const N: usize>(&mut self) -> [Word; N] {
        self.pop_frame_with(|values, _| std::array::from_fn(|index| values[index]))
    }

    /// The frame, and those that it returns to in turn.
    pub fn frames(&self) -> impl Iterator<Item = Word> {
        let present = |frame: Word| (frame != Word::NIL).then_some(frame);
        std::iter::successors(present(self.frame), move |&frame| present(self.store.object(frame).1[0]))
    }

    /// Where the frame returns to.
    #[inline(always)]
    pub fn return_pc(&self) -> Pc {
        self.store.read(self.frame.address()).name()
    }
}
