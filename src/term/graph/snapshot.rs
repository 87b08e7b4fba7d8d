//! The frozen state that forks share: segments of cells, and a persistent map of the updates made to them.

use crate::term::collections::chain::Chain;
use crate::term::collections::map::PersistentMap;
use crate::term::value::cells::{Cells, HostValue};
use crate::term::value::word::{Address, Word};

/// A whole store, waiting goals included, as a value. A clone is O(1) and can go to another thread.
#[derive(Clone)]
pub struct Snapshot {
    pub cells: Chain<Word>,
    pub updates: PersistentMap<Address, Word>,
    /// The list of goals that were waiting when they were frozen, newest first.
    pub goals: Word,
    pub host_values: PersistentMap<u64, HostValue>,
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
}
