//! What dense forms do with their registers: read terms and integers, build terms, and save and restore frames.

use crate::code::dense::{Link, Moves, Template};
use crate::code::near::{Near, SPARE};
use crate::solve::formula::number::small;
use crate::solve::machine::Machine;
use crate::term::cells::Cells;
use crate::term::word::{Word, tag};

#[inline(always)]
pub fn term(machine: &Machine, reg: Near) -> Word {
    machine.store.deref(machine.regs.get(reg))
}

/// A list cell, or else the term that is there.
#[inline(always)]
pub fn list(machine: &Machine, reg: Near) -> Result<Word, Word> {
    let mut word = machine.regs.get(reg);
    if word.tag() != tag::LIST {
        word = machine.store.deref(word);
    }
    if word.tag() == tag::LIST { Ok(word) } else { Err(word) }
}

/// The bits of a small integer. They add, subtract and compare as it does, and overflow where it would.
#[inline(always)]
pub fn bits(machine: &mut Machine, reg: Near) -> Option<i64> {
    let mut word = machine.regs.get(reg);
    if !word.is_int() {
        word = Some(machine.store.deref(word)).filter(|word| word.is_int())?;
        // A loop that tests it again need not follow the variable again.
        machine.regs.set(reg, word);
    }
    Some(word.bits() as i64)
}

#[inline(always)]
pub fn compute(machine: &mut Machine, first: Near, links: &[Link]) -> Option<i64> {
    let mut int = |reg| bits(machine, reg).map(|bits| Word::from_bits(bits as u64).to_int());
    let mut value = int(first)?;
    for link in links {
        value = small(link.operator, value, int(link.reg)? + link.constant)?;
    }
    Some(value)
}

#[inline(always)]
pub fn shift(machine: &mut Machine, moves: &Moves) {
    (0..2).for_each(|index| machine.regs.set(moves.to[index], machine.regs.get(moves.from[index])));
}

#[inline(always)]
pub fn build(machine: &mut Machine, template: &Template) -> Word {
    let (start, regs) = (machine.store.next_pointer(0), &mut machine.regs);
    regs.set(SPARE, start);
    for &(reg, bits) in &template.variables {
        regs.set(reg, Word::from_bits(start.bits() + bits));
    }
    for (cell, made) in machine.store.add_cells(template.cells.len()).iter_mut().zip(&template.cells) {
        *cell = Word::from_bits(made.bits + regs.get(made.plus).bits());
    }
    Word::from_bits(start.bits() + template.tag)
}

#[inline(always)]
pub fn save(machine: &mut Machine, count: u8, values: &[Near; 6], header: Word) {
    let (value, size, frame) = (|index: usize| machine.regs.get(values[index]), 2 + usize::from(count), machine.frame);
    machine.frame = if count <= 2 {
        machine.store.push_first(size, [header, frame, value(0), value(1)], tag::OBJECT)
    } else {
        let cells = [header, frame, value(0), value(1), value(2), value(3), value(4), value(5)];
        machine.store.push_first(size, cells, tag::OBJECT)
    };
}

#[inline(always)]
pub fn restore(machine: &mut Machine, count: u8, values: &[Near; 6]) {
    let address = machine.frame.address();
    let Some([_, frame, saved @ ..]) = machine.store.private::<8>(machine.frame) else {
        return restore_slowly(machine, values);
    };
    // What lies past the frame goes to the spare register.
    (0..2).for_each(|index| machine.regs.set(values[index], saved[index]));
    if count > 2 {
        (2..6).for_each(|index| machine.regs.set(values[index], saved[index]));
    }
    machine.frame = *frame;
    machine.store.release(address, 2 + usize::from(count));
}

#[cold]
#[inline(never)]
fn restore_slowly(machine: &mut Machine, values: &[Near; 6]) {
    machine.pop_frame_with(|saved, regs| values.iter().zip(saved).for_each(|(&reg, &word)| regs.set(reg, word)));
}
