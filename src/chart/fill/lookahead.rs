//! The rule filter's second half: in a string, a step is taken only if the rest of the rule can be there.
//!
//! A string is parsed from its end, so all that can follow an edge is in the chart when the edge is made.

use rustc_hash::FxHashMap;

use super::index::Index;
use crate::code::rules::{Rules, StageId};

/// The daughters beyond this many are taken to be there.
const FURTHEST: usize = 8;

#[derive(Default)]
pub struct Lookahead {
    known: FxHashMap<(StageId, u32), bool>,
}

impl Lookahead {
    /// Whether edges of the right sorts follow one another from `position`, for the daughters after `stage`.
    #[inline]
    pub fn can_finish(&mut self, rules: &Rules, index: &Index, stage: StageId, position: u32) -> bool {
        self.search(rules, index, stage, position, FURTHEST)
    }

    fn search(&mut self, rules: &Rules, index: &Index, stage: StageId, position: u32, depth: usize) -> bool {
        let Some(slot) = rules.outlines[stage as usize].next.filter(|_| depth > 0) else { return true };
        if !index.is_filled(slot, position) {
            return false;
        } else if rules.outlines[stage as usize + 1].next.is_none() {
            return true;
        } else if let Some(&known) = self.known.get(&(stage, position)) {
            return known;
        }
        let found =
            index.passives(slot, position).iter().any(|edge| self.search(rules, index, stage + 1, edge.end, depth - 1));
        self.known.insert((stage, position), found);
        found
    }

    pub fn bytes_in_use(&self) -> usize {
        16 * self.known.len()
    }
}
