//! The registers, which hold the arguments and values of the running clause.

use std::borrow::Cow;
use std::ops::{Index, IndexMut};

use crate::code::instr::{Operand, Reg};
use crate::code::near::{FIRST_RESERVED, Near, SPARE};
use crate::term::stack::Stack;
use crate::term::word::Word;

const NEAR: usize = FIRST_RESERVED as usize;
const ALL_NEAR: usize = SPARE as usize + 1;

#[repr(C)]
pub struct Registers {
    /// Nearly all clauses use only these, which lie in the machine and take no bounds check. The last few are no clause's own.
    near: [Word; ALL_NEAR],
    far: Vec<Word>,
}

impl Default for Registers {
    fn default() -> Registers {
        Registers { near: [Word::small(0); ALL_NEAR], far: Vec::new() }
    }
}

impl Index<Reg> for Registers {
    type Output = Word;

    #[inline(always)]
    fn index(&self, reg: Reg) -> &Word {
        if (reg as usize) < NEAR { &self.near[reg as usize] } else { &self.far[reg as usize - NEAR] }
    }
}

impl IndexMut<Reg> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, reg: Reg) -> &mut Word {
        if (reg as usize) < NEAR { &mut self.near[reg as usize] } else { &mut self.far[reg as usize - NEAR] }
    }
}

impl Registers {
    #[inline(always)]
    pub fn get(&self, reg: Near) -> Word {
        self.near[usize::from(reg)]
    }

    #[inline(always)]
    pub fn set(&mut self, reg: Near, word: Word) {
        self.near[usize::from(reg)] = word;
    }

    pub fn make_room(&mut self, count: usize) {
        if NEAR + self.far.len() < count {
            self.far.resize(count - NEAR, Word::NONE);
        }
    }

    #[inline(always)]
    pub fn operand(&self, operand: Operand) -> Word {
        operand.split().map_or_else(|word| word, |reg| self[reg])
    }

    /// Sets the first registers. Up to four are copied without a loop or a call.
    #[inline(always)]
    pub fn load(&mut self, words: &[Word]) {
        match *words {
            [] => {}
            [a] => self.near[0] = a,
            [a, b] => self.near[..2].copy_from_slice(&[a, b]),
            [a, b, c] => self.near[..3].copy_from_slice(&[a, b, c]),
            [a, b, c, d] => self.near[..4].copy_from_slice(&[a, b, c, d]),
            _ => self.load_many(words),
        }
    }

    #[inline(never)]
    fn load_many(&mut self, words: &[Word]) {
        self.first_mut(words.len()).zip(words).for_each(|(reg, &word)| *reg = word);
    }

    /// Puts `words` in the place of the first register, and moves the next `count` to follow them.
    #[inline(always)]
    pub fn replace_first(&mut self, words: &[Word], count: usize) {
        let mut shift = |index: usize| self[(words.len() + index) as Reg] = self[1 + index as Reg];
        if words.is_empty() {
            return (0..count).for_each(shift);
        }
        (0..count).rev().for_each(&mut shift);
        self.load(words);
    }

    /// Adds the first registers to `saved`.
    #[inline(always)]
    pub fn save(&self, count: usize, saved: &mut Stack<Word>) {
        (0..count).for_each(|reg| saved.push(self[reg as Reg]));
    }

    /// The first registers, which most calls have all their arguments in.
    #[inline(always)]
    pub fn few<const N: usize>(&mut self) -> Option<&mut [Word; N]> {
        self.near.first_chunk_mut()
    }

    pub fn first(&self, count: usize) -> Cow<'_, [Word]> {
        if count <= NEAR {
            self.near[..count].into()
        } else {
            [&self.near[..NEAR], &self.far[..count - NEAR]].concat().into()
        }
    }

    pub fn first_mut(&mut self, count: usize) -> impl Iterator<Item = &mut Word> {
        self.make_room(count);
        self.near[..NEAR].iter_mut().chain(&mut self.far).take(count)
    }
}
