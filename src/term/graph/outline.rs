//! What an index sees of a term: its top, and the steps to its parts. A step is the name of a feature, or a position in
//! a tuple or a list. Every term here has been dereferenced.

use smallvec::SmallVec;

use crate::term::value::cells::Cells;
use crate::term::value::features;
use crate::term::value::word::{Shape, Word, tag};

/// Adds `part` to a hash.
#[inline(always)]
pub fn mix(hash: u64, part: u64) -> u64 {
    (hash.rotate_left(23) ^ part).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// A number that two values have in common if they can unify.
#[inline]
pub fn top(cells: &impl Cells, word: Word) -> Option<u64> {
    match word.tag() {
        tag::VARIABLE | tag::NODE => None,
        tag::LIST => Some(tag::LIST),
        tag::OBJECT => Some(cells.read(word.address()).bits()),
        _ => Some(word.bits()),
    }
}

/// The steps from a term to its parts. Of a list, only the first `items` have one.
pub fn steps(cells: &impl Cells, word: Word, items: usize) -> SmallVec<[Word; 8]> {
    let count = match word.tag() {
        tag::NODE => return features::entries(cells, cells.runs(word)).map(|[name, _]| name).collect(),
        tag::LIST => list_items(cells, word).take(items).count(),
        _ if cells.shape_of(word) == Some(Shape::Tuple) => cells.object(word).1.len(),
        _ => 0,
    };
    (0..count as i64).map(Word::small).collect()
}

pub fn follow(cells: &impl Cells, word: Word, step: Word) -> Option<Word> {
    let part = match (word.tag(), step.as_int()) {
        (tag::NODE, None) => features::find(cells, cells.runs(word), step),
        (tag::LIST, Some(position)) => list_items(cells, word).nth(position as usize),
        (tag::OBJECT, Some(position)) => cells.object(word).1.get(position as usize).copied(),
        _ => None,
    };
    part.map(|part| cells.deref(part))
}

fn list_items(cells: &impl Cells, mut list: Word) -> impl Iterator<Item = Word> {
    std::iter::from_fn(move || {
        let (head, tail) = (list.tag() == tag::LIST).then(|| cells.pair(list))?;
        list = cells.deref(tail);
        Some(head)
    })
}
