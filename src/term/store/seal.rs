//! Large terms: room for a host's value without an abort, and freezing cells where they lie.

use super::branch::Store;
use crate::term::value::word::{Word, tag};

/// With fewer cells than this, a store grows as any vector does, and is quicker to use unsealed.
const LARGE: usize = 1 << 17;

impl Store {
    /// Makes room for `cells` more and some to spare, and says whether the system had the memory.
    #[inline]
    pub fn make_room(&mut self, cells: usize) -> bool {
        let needed = self.heap.len() + cells;
        needed < LARGE || needed + needed / 32 <= self.heap.capacity() || self.reserve(needed + needed / 8)
    }

    /// If the private cells are many and nothing has run yet, makes them a shared segment, without a copy. They are
    /// then not walked by each collection, nor copied into each answer.
    ///
    /// Shared cells are never reclaimed. So those of `roots` that are unbound, to which nothing else may point, become
    /// new private variables.
    pub fn seal_if_large<'a>(&mut self, roots: impl Iterator<Item = &'a mut Word>) {
        if self.heap.len() < LARGE || !self.marks.is_empty() || !self.goals.is_empty() {
            return;
        }
        let (start, cells) = (self.base, &self.heap);
        let is_unbound = |root: Word| {
            root.tag() == tag::VARIABLE && root.address() >= start && cells[root.address() - start] == root
        };
        let unbound: Vec<_> = roots.filter(|root| is_unbound(**root)).collect();
        self.seal();
        unbound.into_iter().for_each(|root| *root = self.variable());
    }

    /// For a store that will not go back: reclaims what `roots` do not reach, and if much is left and no private goal
    /// waits, makes it a shared segment, which freezing then need not copy.
    pub fn seal_at_end(&mut self, roots: &mut [Word]) {
        self.cut(0);
        self.collect(&mut roots.iter_mut().collect::<Vec<_>>(), &mut []);
        if self.heap.len() >= LARGE && self.goals.is_empty() {
            self.seal();
        }
    }

    /// Whether there are enough private cells for sealing to be worth a try.
    pub fn is_large(&self) -> bool {
        self.heap.len() >= 2 * LARGE
    }

    fn seal(&mut self) {
        self.shared.cells.push(std::mem::take(&mut self.heap).into_vec());
        // An answer is charged for its newest segment, which must not be this large one.
        self.shared.cells.push(vec![Word::NIL]);
        self.host_values.drain().for_each(|(id, value)| self.shared.host_values.insert(id, value));
        self.base = self.shared.cells.end();
        self.origin = Word::pointer(self.base, 0).bits();
    }
}
