//! What completed tables rest on, and whether that is the same in another version of the facts.
//!
//! A change touches no table, so it takes no longer for there being many. A table is checked when it is next wanted.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::code::facts::Facts;
use crate::code::relation::Region;

/// Something that was read while a table was being filled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Need {
    Facts { number: u32, place: u8, bucket: u16 },
    AllFacts,
    Table(u32),
}

impl Need {
    pub fn facts(number: usize, Region { place, bucket }: Region) -> Need {
        Need::Facts { number: number as u32, place, bucket }
    }

    fn stamp(self, facts: &Facts) -> u64 {
        match self {
            Need::Facts { number, place, bucket } => {
                facts.relation(number as usize).map_or(0, |relation| relation.stamp_of(Region { place, bucket }))
            }
            Need::AllFacts | Need::Table(_) => facts.stamp(),
        }
    }
}

/// The tables of one cycle share one.
pub struct Support {
    stamps: Box<[(Need, u64)]>,
    below: Vec<Arc<Support>>,
    /// The last versions in which it was found to hold, and not to.
    held: AtomicU64,
    broken: AtomicU64,
}

impl Support {
    /// `None` if nothing that can change was needed.
    pub fn new(needs: &[Need], mut below: Vec<Arc<Support>>, facts: &Facts) -> Option<Arc<Support>> {
        below.sort_unstable_by_key(Arc::as_ptr);
        below.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let own = needs.iter().filter(|need| !matches!(need, Need::Table(_)));
        let stamps: Box<[_]> = own.map(|&need| (need, need.stamp(facts))).collect();
        if stamps.is_empty() && below.len() <= 1 {
            return below.pop();
        }
        Some(Arc::new(Support { stamps, below, held: facts.stamp().into(), broken: 0.into() }))
    }

    pub fn holds(&self, facts: &Facts) -> bool {
        let version = facts.stamp();
        let mut path: Vec<(&Support, usize)> = Vec::new();
        let mut next = Some(self);
        loop {
            if let Some(support) = next.filter(|support| support.held.load(Relaxed) != version) {
                path.push((support, 0));
                let has_changed = |&(need, stamp): &(Need, u64)| need.stamp(facts) != stamp;
                if support.broken.load(Relaxed) == version || support.stamps.iter().any(has_changed) {
                    path.iter().for_each(|(support, _)| support.broken.store(version, Relaxed));
                    return false;
                }
            }
            let Some((support, done)) = path.last_mut() else { return true };
            next = support.below.get(*done).map(|below| &**below);
            *done += 1;
            if next.is_none() {
                support.held.store(version, Relaxed);
                path.pop();
            }
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        size_of::<Support>() + size_of_val(&self.stamps[..]) + size_of_val(&self.below[..])
    }
}

impl Drop for Support {
    fn drop(&mut self) {
        while let Some(below) = self.below.pop() {
            if let Some(mut last) = Arc::into_inner(below) {
                self.below.append(&mut last.below);
            }
        }
    }
}
