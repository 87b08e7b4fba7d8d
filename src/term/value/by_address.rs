//! A table with an entry for each part of a term. The parts of a large term lie close together, so pages of entries
//! take a fraction of the memory of a hash map's.

use rustc_hash::FxHashMap;

use super::word::{Word, tag};

const PAGE: usize = 32;

/// Its keys are pointers. An entry that was never set has the default value.
#[derive(Default)]
pub struct ByAddress<T> {
    numbers: FxHashMap<usize, usize>,
    pages: Vec<[T; PAGE]>,
}

/// A variable can live in the first cell of a list, and so have the same address.
fn page_of(word: Word) -> usize {
    (word.address() / PAGE) << 1 | usize::from(word.tag() == tag::VARIABLE)
}

impl<T: Copy + Default> ByAddress<T> {
    #[inline]
    pub fn get(&self, word: Word) -> T {
        self.numbers.get(&page_of(word)).map_or_else(T::default, |&page| self.pages[page][word.address() % PAGE])
    }

    pub fn entry(&mut self, word: Word) -> &mut T {
        let page = *self.numbers.entry(page_of(word)).or_insert_with(|| {
            self.pages.push([T::default(); PAGE]);
            self.pages.len() - 1
        });
        &mut self.pages[page][word.address() % PAGE]
    }
}
