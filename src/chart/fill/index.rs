//! Where edges are filed so that an active and a passive one meet exactly once, whichever comes first.
//!
//! Both are filed under a slot and a key. In a string the key is a position. In a scene it is a value of the slot's
//! feature, such as a cover that an expander gave.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::edges::EdgeId;
use crate::chart::extents::{Extent, Layout};
use crate::chart::rules::automaton::StateId;
use crate::code::rules::SlotId;
use crate::term::atomic::Atomic;
use crate::term::graph::interned::TermId;

/// The key of all passive edges, and of the active ones that ask for no value.
const EVERY: u32 = 0;
/// The key of the passive edges that have no single value, and of the active ones that ask for some.
const OPEN: u32 = 1;

#[derive(Clone, Copy)]
pub struct Passive {
    pub edge: EdgeId,
    pub category: TermId,
    /// Where it ends in a string.
    pub end: u32,
}

pub struct Index {
    passives: FxHashMap<(SlotId, u32), SmallVec<[Passive; 2]>>,
    actives: FxHashMap<(SlotId, u32), Vec<(EdgeId, StateId)>>,
    values: FxHashMap<Atomic, u32>,
    /// For each position of a string, a bit for each slot that some edge from there fills.
    filled: Option<Vec<Vec<u64>>>,
    blocks: usize,
}

impl Index {
    pub fn new(slots: usize, layout: &Layout) -> Index {
        let filled = (!layout.is_spatial()).then(|| vec![Vec::new(); layout.size as usize + 1]);
        let (passives, actives, values) = Default::default();
        Index { passives, actives, values, filled, blocks: slots.div_ceil(64) }
    }

    fn key(&mut self, value: Atomic) -> u32 {
        let fresh = OPEN + 1 + self.values.len() as u32;
        *self.values.entry(value).or_insert(fresh)
    }

    /// `value` is absent if the slot has no key, and holds nothing if the edge has no single value for it.
    #[inline]
    pub fn keys_of_passive(&mut self, extent: Extent, value: Option<Option<Atomic>>) -> [Option<u32>; 2] {
        match self.filled {
            Some(_) => [Some(extent.0), None],
            None => [Some(EVERY), value.map(|value| value.map_or(OPEN, |value| self.key(value)))],
        }
    }

    /// The keys of an active edge in a scene.
    pub fn keys_of_active(&mut self, values: Option<Vec<Atomic>>) -> Vec<u32> {
        values.map_or(vec![EVERY], |values| values.into_iter().map(|value| self.key(value)).chain([OPEN]).collect())
    }

    pub fn file_passive(&mut self, slot: SlotId, key: u32, passive: Passive) {
        self.passives.entry((slot, key)).or_default().push(passive);
        if let Some(filled) = &mut self.filled {
            let bits = &mut filled[key as usize];
            bits.resize(self.blocks, 0);
            bits[slot as usize / 64] |= 1 << (slot % 64);
        }
    }

    pub fn file_active(&mut self, slot: SlotId, key: u32, edge: EdgeId, state: StateId) {
        self.actives.entry((slot, key)).or_default().push((edge, state));
    }

    pub fn passives(&self, slot: SlotId, key: u32) -> &[Passive] {
        self.passives.get(&(slot, key)).map_or(&[], SmallVec::as_slice)
    }

    pub fn actives(&self, slot: SlotId, key: u32) -> &[(EdgeId, StateId)] {
        self.actives.get(&(slot, key)).map_or(&[], Vec::as_slice)
    }

    /// False if no edge that fills `slot` starts at this position of a string.
    #[inline]
    pub fn is_filled(&self, slot: SlotId, position: u32) -> bool {
        let Some(filled) = &self.filled else { return true };
        filled[position as usize].get(slot as usize / 64).is_some_and(|bits| bits >> (slot % 64) & 1 == 1)
    }
}
