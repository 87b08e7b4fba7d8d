//! The registers, which hold the arguments and values of the running clause.

use std::ops::{Index, IndexMut};

use crate::code::instr::{Operand, Reg};
use crate::term::word::Word;

#[derive(Default)]
pub struct Registers(Vec<Word>);

impl Index<Reg> for Registers {
    type Output = Word;

    #[inline(always)]
    fn index(&self, reg: Reg) -> &Word {
        &self.0[reg as usize]
    }
}

impl IndexMut<Reg> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, reg: Reg) -> &mut Word {
        &mut self.0[reg as usize]
    }
}

impl Registers {
    pub fn make_room(&mut self, count: usize) {
        if self.0.len() < count {
            self.0.resize(count, Word::NONE);
        }
    }

    #[inline(always)]
    pub fn operand(&self, operand: Operand) -> Word {
        operand.split().map_or_else(|word| word, |reg| self[reg])
    }

    pub fn first(&mut self, count: usize) -> &mut [Word] {
        self.make_room(count);
        &mut self.0[..count]
    }
}
