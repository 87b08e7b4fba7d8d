//! The groups of a lattice as objects whose covers are sets of strokes, so that those which share a stroke compete.

use rustc_hash::FxHashMap;

use crate::notation::ink::lattice::Lattice;
use crate::term::cover::Cover;

pub(crate) struct Rivals {
    pub lattice: Lattice,
    pub covers: Vec<Cover>,
    /// For each stroke, the groups that have it, likeliest first.
    pub holders: Vec<Vec<usize>>,
    by_cover: FxHashMap<Cover, usize>,
}

impl Rivals {
    pub fn new(lattice: Lattice) -> Rivals {
        let groups = &lattice.groups;
        let covers: Vec<Cover> = groups.iter().map(|group| group.strokes.iter().copied().collect()).collect();
        let mut holders = vec![Vec::new(); lattice.strokes.len()];
        for (at, group) in groups.iter().enumerate() {
            group.strokes.iter().for_each(|&stroke| holders[stroke].push(at));
        }
        let rank = |group: usize| if groups[group].is_favoured { -1.0 } else { groups[group].regret };
        holders.iter_mut().for_each(|own: &mut Vec<usize>| own.sort_by(|&a, &b| rank(a).total_cmp(&rank(b))));
        Rivals { by_cover: covers.iter().cloned().zip(0..).collect(), lattice, covers, holders }
    }

    /// The group of just these strokes.
    pub fn group(&self, cover: &Cover) -> Option<usize> {
        self.by_cover.get(cover).copied()
    }

    /// That group or else, since a cover does not say how it was divided, likely groups within it.
    pub fn groups_in(&self, cover: &Cover) -> Vec<usize> {
        if let Some(group) = self.group(cover) {
            return vec![group];
        }
        let (mut free, mut found) = (cover.clone(), Vec::new());
        for holders in cover.iter().filter_map(|stroke| self.holders.get(stroke)) {
            let fits = |&&group: &&usize| self.lattice.groups[group].strokes.iter().all(|&at| free.contains(at));
            if let Some(&group) = holders.iter().find(fits) {
                free = free.difference(&self.covers[group]);
                found.push(group);
            }
        }
        found.sort_unstable();
        found
    }
}
