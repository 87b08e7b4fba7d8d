//! The quick way to copy terms that are only values and plain variables. They are written out as trees, level by level,
//! so two that differ only in the names of their variables get the same cells, and need no interning.

use crate::term::value::cells::Cells;
use crate::term::value::word::{Shape, Word, tag};

/// A term that is cyclic or heavily shared gives up here.
const MOST_CELLS: usize = 1 << 14;
const MOST_VARIABLES: usize = 64;

#[derive(Default)]
pub struct Flat {
    /// The roots, then their parts, at addresses from 0.
    pub cells: Vec<Word>,
    /// Each variable in the source and in the copy, in order of appearance.
    pub variables: Vec<(Word, Word)>,
}

impl Flat {
    /// Copies `roots` without the goals that wait on them. False if they need a `Graph`.
    #[inline]
    pub fn copy(&mut self, source: &impl Cells, roots: &[Word]) -> bool {
        self.cells.clear();
        self.variables.clear();
        let mut has_parts = false;
        for &root in roots {
            let word = source.deref(root);
            has_parts |= word.is_pointer();
            self.cells.push(word);
        }
        !has_parts || self.copy_parts(source)
    }

    fn copy_parts(&mut self, source: &impl Cells) -> bool {
        let mut at = 0;
        while let Some(&word) = self.cells.get(at) {
            let (word, end) = (source.deref(word), self.cells.len());
            self.cells[at] = match word.tag() {
                _ if !word.is_pointer() => word,
                _ if end > MOST_CELLS => return false,
                tag::LIST => {
                    let (head, tail) = source.pair(word);
                    self.cells.extend([head, tail]);
                    Word::pointer(end, tag::LIST)
                }
                tag::OBJECT => {
                    let (header, parts) = source.object(word);
                    let is_bytes = || {
                        (Shape::Text..Shape::Host).contains(&header.shape()) && parts.iter().all(|part| part.is_int())
                    };
                    if header.shape() != Shape::Tuple && !is_bytes() {
                        return false;
                    }
                    self.cells.push(header);
                    self.cells.extend_from_slice(parts);
                    Word::pointer(end, tag::OBJECT)
                }
                _ => match self.variables.iter().find(|known| known.0 == word) {
                    Some(known) => known.1,
                    None if !source.is_free(word) || self.variables.len() == MOST_VARIABLES => return false,
                    None => {
                        self.variables.push((word, Word::pointer(at, tag::VARIABLE)));
                        Word::pointer(at, tag::VARIABLE)
                    }
                },
            };
            at += 1;
        }
        true
    }
}
