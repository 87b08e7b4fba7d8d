//! Taking a store out as a snapshot, and putting a graph into one.

use super::branch::Store;
use crate::term::collections::stack::Stack;
use crate::term::graph::Graph;
use crate::term::graph::copy::Copier;
use crate::term::graph::snapshot::Snapshot;
use crate::term::value::cells::Cells;
use crate::term::value::word::{Shape, Word, tag};

/// Where the cells of a graph went in a store.
#[derive(Clone, Copy)]
pub struct Placement(u64);

impl Placement {
    /// Adds cells whose addresses start at 0 to the private cells of a store, which start at `base`.
    #[inline]
    pub(super) fn append(heap: &mut Stack<Word>, base: usize, cells: &[Word]) -> Placement {
        let placement = Placement(Word::pointer(base + heap.len(), 0).bits());
        heap.add(cells.len()).iter_mut().zip(cells).for_each(|(cell, &word)| *cell = placement.of(word));
        placement
    }

    /// The store's word for a word of the graph.
    #[inline(always)]
    pub fn of(self, word: Word) -> Word {
        Word::from_bits(word.bits() + if word.is_pointer() { self.0 } else { 0 })
    }
}

impl Store {
    /// Adds a fresh instance of `graph`. Its goals wait as they did.
    pub fn attach(&mut self, graph: &Graph) -> Placement {
        let placement = self.attach_cells(&graph.cells);
        self.goals.extend(graph.goals.iter().map(|&goal| placement.of(goal)));
        self.host_values.extend(graph.host_values.iter().cloned());
        placement
    }

    /// Adds cells whose addresses start at 0.
    #[inline]
    pub fn attach_cells(&mut self, cells: &[Word]) -> Placement {
        Placement::append(&mut self.heap, self.base, cells)
    }

    /// As `attach`, for data that has not been through a machine. Its nodes come under the constraints of their sorts.
    #[inline]
    pub fn attach_data(&mut self, graph: &Graph) -> Placement {
        let placement = self.attach(graph);
        if self.sorts.has_constraints() {
            let nodes = graph.cells.iter().enumerate().filter(|&(at, &cell)| cell == Word::pointer(at, tag::NODE));
            nodes.for_each(|(_, &node)| self.constrain(placement.of(node), [(Word::ANY, Word::NIL); 2]));
        }
        placement
    }
}

impl Store {
    /// Freezes the present state as far as `roots` and the waiting goals reach, and points `roots` into the result.
    /// It costs in proportion to what this branch has added since it began, whatever the size of what it began with.
    pub fn freeze(&self, roots: &mut [Word]) -> Snapshot {
        let mut frozen = self.shared.clone();
        let mut copier = Copier::new(self, self.base, self.base, true);
        roots.iter_mut().for_each(|root| *root = copier.copy(*root));
        for (&address, &word) in &self.recent {
            let is_waiters = word.tag() == tag::LIST && self.shape_of(self.pair(word).0) == Some(Shape::Goal);
            frozen.updates.insert(address, if is_waiters { copier.copy_waiters(word) } else { copier.copy(word) });
        }
        for &goal in self.goals.iter().filter(|&&goal| self.is_waiting(goal)) {
            copier.copy(goal);
        }
        frozen.absorb(copier);
        frozen
    }

    /// As `freeze`, but shares nothing, so that what earlier states left in the segments and the map is not held.
    pub fn freeze_afresh(&self, roots: &mut [Word]) -> Snapshot {
        let (mut frozen, mut copier) = (Snapshot::default(), Copier::new(self, 0, 0, true));
        roots.iter_mut().for_each(|root| *root = copier.copy(*root));
        for goal in self.waiting() {
            copier.copy(goal);
        }
        frozen.absorb(copier);
        frozen
    }
}

impl Snapshot {
    /// The cells of `graph` at the same addresses.
    pub fn of(graph: &Graph) -> Snapshot {
        let mut store = Store::new(Default::default(), Snapshot::default());
        store.attach(graph);
        let mut frozen = Snapshot::default();
        graph.goals().iter().for_each(|&goal| frozen.goals = store.cons(goal, frozen.goals));
        store.host_values.drain().for_each(|(id, value)| frozen.host_values.insert(id, value));
        frozen.cells.push(store.heap.into_vec());
        frozen
    }

    /// Adds the copier's cells, with its goals at the head of the list.
    fn absorb(&mut self, mut copier: Copier<Store>) {
        let start = self.cells.end();
        for goal in copier.take_goals() {
            let list = Word::pointer(start + copier.cells.len(), tag::LIST);
            copier.cells.extend([goal, self.goals]);
            self.goals = list;
        }
        copier.host_values.into_iter().for_each(|(id, value)| self.host_values.insert(id, value));
        self.cells.push(copier.cells);
    }
}
