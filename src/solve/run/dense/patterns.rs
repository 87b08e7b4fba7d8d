//! Building a term from its template, and taking one apart by the steps of a pattern.

use super::quick::Quick;
use crate::code::near::SPARE;
use crate::code::pattern::{Step, Tuple};
use crate::code::template::{AT_ONCE, Template};
use crate::term::cells::node;
use crate::term::store::private::BLOCK;
use crate::term::word::{Word, tag};

/// Without this the compiler prepares for a long loop, which takes longer than the one or two turns that it has.
#[inline(always)]
fn keep_the_loop() {
    std::hint::black_box(());
}

#[inline(always)]
pub fn build(quick: &mut Quick, template: &Template) -> Option<Word> {
    if template.has_nodes && quick.program.sorts.has_constraints() {
        return None;
    }
    let (start, regs) = (quick.cells.coming(0, 0).bits(), &mut *quick.regs);
    let cells = quick.cells.add(template.count, template.cells.len())?;
    regs.set(SPARE, Word::from_bits(start));
    for &(reg, bits) in &template.variables {
        regs.set(reg, Word::from_bits(start + bits));
        keep_the_loop();
    }
    for (cells, made) in cells.as_chunks_mut::<AT_ONCE>().0.iter_mut().zip(template.cells.as_chunks::<AT_ONCE>().0) {
        for (cell, made) in cells.iter_mut().zip(made) {
            *cell = Word::from_bits(made.bits + regs.get(made.plus).bits());
        }
        keep_the_loop();
    }
    Some(Word::from_bits(start + template.root))
}

/// Whether unifying a dereferenced term with the template's skeleton starts by building that.
#[inline(always)]
pub fn is_built_for(template: &Template, word: Word) -> bool {
    word.is_open() && (word.tag() == tag::VARIABLE || Word::from_bits(template.root).tag() != tag::NODE)
}

/// Puts the parts of a tuple in their registers. False if the term is some other value.
#[inline(always)]
pub fn take_tuple(quick: &mut Quick, tuple: &Tuple, header: Word) -> Option<bool> {
    let word = match quick.tagged(tuple.from, tag::OBJECT)? {
        Ok(word) => word,
        Err(word) => return (!word.is_open()).then_some(false),
    };
    let [own, cells @ ..] = quick.cells.block::<BLOCK>(word)?;
    if *own != header {
        return Some(false);
    }
    // What lies past the tuple goes to the spare register.
    for (&reg, &part) in tuple.parts[..3].iter().zip(cells) {
        quick.regs.set(reg, part);
    }
    if tuple.count > 3 {
        for (&reg, &part) in tuple.parts[3..].iter().zip(&cells[3..]) {
            quick.regs.set(reg, part);
        }
    }
    Some(true)
}

/// Whether the term agrees with a pattern. A match binds nothing.
#[inline(always)]
pub fn take(quick: &mut Quick, steps: &[Step], is_match: bool) -> Option<bool> {
    for step in steps {
        match *step {
            Step::Tuple(ref tuple, header) => {
                if !take_tuple(quick, tuple, header)? {
                    return Some(false);
                }
            }
            Step::Integer(from) => _ = quick.bits(from)?,
            Step::List { from, head, tail } => match quick.tagged(from, tag::LIST)? {
                Ok(list) => quick.take_apart(list, head, tail)?,
                Err(word) => return (!word.is_open()).then_some(false),
            },
            Step::Sort { from, kind } => {
                let record = quick.term(from).filter(|word| word.tag() == tag::NODE)?;
                quick.cells.block::<{ node::SIZE }>(record).filter(|cells| cells[node::KIND] == kind)?;
            }
            Step::Feature { from, to, name } => quick.regs.set(to, quick.cells.feature(quick.term(from)?, name)?),
            Step::Constant { from, value } => match quick.term(from)? {
                word if word == value => {}
                word if !word.is_open() => return Some(false),
                _ if is_match => return None,
                word => quick.cells.bind(word, value)?,
            },
            Step::Same(a, b) => {
                let (a, b) = (quick.term(a)?, quick.term(b)?);
                if is_match && a != b {
                    return None;
                } else if !quick.cells.unify_leaves(a, b)? {
                    return Some(false);
                }
            }
        }
    }
    Some(true)
}
