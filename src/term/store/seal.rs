//! Taking a host's large value into a store: room for it without an abort, and freezing it where it lies.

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
        let (start, cells) = (self.base, std::mem::take(&mut self.heap));
        let is_unbound = |root: Word| {
            root.tag() == tag::VARIABLE && root.address() >= start && cells[root.address() - start] == root
        };
        let unbound: Vec<_> = roots.filter(|root| is_unbound(**root)).collect();
        self.shared.cells.push(cells);
        // An answer is charged for its newest segment, which must not be this large one.
        self.shared.cells.push(vec![Word::NIL]);
        self.host_values.drain().for_each(|(id, value)| self.shared.host_values.insert(id, value));
        self.base = self.shared.cells.end();
        unbound.into_iter().for_each(|root| *root = self.variable());
    }
}
