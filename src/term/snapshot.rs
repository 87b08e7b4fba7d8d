//! The frozen state that forks share: segments of cells, and a persistent map of the updates made to them.

use super::cells::{Cells, HostValue};
use super::chain::Chain;
use super::copy::Copier;
use super::graph::Graph;
use super::map::PersistentMap;
use super::store::Store;
use super::word::{Address, Shape, Word, tag};

/// A whole store, waiting goals included, as a value. A clone is O(1) and can go to another thread.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) cells: Chain<Word>,
    updates: PersistentMap<Address, Word>,
    /// The list of goals that were waiting when they were frozen, newest first.
    pub(super) goals: Word,
    pub(super) host_values: PersistentMap<u64, HostValue>,
}

impl Default for Snapshot {
    fn default() -> Snapshot {
        let (cells, updates, host_values) = Default::default();
        Snapshot { cells, updates, goals: Word::NIL, host_values }
    }
}

impl Cells for Snapshot {
    #[inline]
    fn run(&self, address: Address) -> &[Word] {
        self.cells.from(address)
    }

    #[inline]
    fn load(&self, address: Address) -> Word {
        self.updates.get(&address).copied().unwrap_or_else(|| self.read(address))
    }

    fn host_value(&self, id: u64) -> Option<&HostValue> {
        self.host_values.get(&id)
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
        frozen.cells.push(store.heap);
        frozen
    }

    /// The goals that wait, oldest first.
    pub fn waiting(&self) -> Vec<Word> {
        self.items(self.goals).0.into_iter().rev().filter(|&goal| self.is_waiting(goal)).collect()
    }

    /// The number of frozen cells.
    pub fn size(&self) -> usize {
        self.cells.end()
    }

    /// The cells that the last freeze added.
    pub fn newest_cells(&self) -> usize {
        self.cells.newest()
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
