//! The groups of strokes that are worth judging: the likeliest partition, and what doubtful cuts and joins make of it.

use std::collections::BTreeMap;

use super::page::Page;
use crate::notation::learn::network::softplus;

/// No group has more strokes.
const LARGEST: usize = 256;
/// Every part of a group of up to so many strokes is tried.
const SMALL: usize = 4;

/// For each pair of neighbours on a page, the log odds that it is of one symbol.
pub(super) struct Bonds<'a> {
    page: &'a Page,
    odds: Vec<f32>,
}

impl<'a> Bonds<'a> {
    /// `odds` may differ between the two ways round of a pair.
    pub fn new(page: &'a Page, odds: &[f32]) -> Bonds<'a> {
        let back = |&(from, to): &(usize, usize)| page.pairs.binary_search(&(to, from)).map_or(0.0, |pair| odds[pair]);
        Bonds { page, odds: page.pairs.iter().zip(odds).map(|(pair, there)| (there + back(pair)) / 2.0).collect() }
    }

    /// The other end and the odds of each pair that starts in a group.
    fn from(&self, group: &[usize]) -> impl Iterator<Item = (usize, f32)> {
        group.iter().flat_map(|&stroke| self.page.pairs_from(stroke)).map(|(pair, to)| (to, self.odds[pair]))
    }

    /// The mean odds of the pairs from one group to another, which is sorted.
    fn between(&self, one: &[usize], other: &[usize]) -> f32 {
        let across = self.from(one).filter(|(to, _)| other.binary_search(to).is_ok());
        let (sum, count) = across.fold((0.0, 0.0), |(sum, count), (_, odds)| (sum + odds, count + 1.0));
        if count > 0.0 { sum / count } else { f32::MIN }
    }

    /// A group's share of the negative logarithm of the chance that all pairs are as a partition has them.
    pub fn cost(&self, group: &[usize]) -> f32 {
        self.from(group)
            .map(|(to, odds)| softplus(if group.binary_search(&to).is_ok() { -odds } else { odds }))
            .sum::<f32>()
            / 2.0
    }

    /// The sorted groups of several strokes that go against odds of less than `most_doubt`, from the least doubtful.
    pub fn groups(&self, most_doubt: f32) -> Vec<Vec<usize>> {
        let mut found: BTreeMap<Vec<usize>, f32> = BTreeMap::new();
        let mut offer = |group: Vec<usize>, doubt: f32| {
            if (2..=LARGEST).contains(&group.len()) && doubt < most_doubt {
                found.entry(group).and_modify(|least| *least = least.min(doubt)).or_insert(doubt);
            }
        };
        let mut partition = Partition::new(self.page.count());
        let mut steps = vec![Vec::new(); self.page.count()];
        for (group, _) in partition.join(self, 0.0) {
            steps[partition.owners[group[0]]].push(group);
        }
        for (whole, mut parts) in partition.groups.iter().zip(steps).filter(|(whole, _)| !whole.is_empty()) {
            match whole.len() {
                ..=SMALL => parts = (1..1 << whole.len()).map(|bits| chosen(whole, bits)).collect(),
                _ => parts.extend(whole.iter().map(|&stroke| vec![stroke])),
            }
            for part in parts {
                let rest: Vec<usize> =
                    whole.iter().copied().filter(|stroke| part.binary_search(stroke).is_err()).collect();
                let cut = if rest.is_empty() { f32::MIN } else { self.between(&part, &rest) };
                if cut >= most_doubt {
                    continue;
                }
                let mut others: Vec<usize> = self.from(&part).map(|(to, _)| partition.owners[to]).collect();
                others.sort_unstable();
                others.dedup();
                for other in others.into_iter().map(|other| &partition.groups[other]).filter(|&other| other != whole) {
                    offer(union(&part, other), cut.max(0.0) - self.between(&part, other));
                }
                // A part that nothing ties to the rest is no likelier than the whole.
                let doubt = if rest.is_empty() { f32::MIN } else { cut.max(0.0) };
                offer(part, doubt);
                offer(rest, doubt);
            }
        }
        for (group, odds) in partition.join(self, -most_doubt) {
            offer(group, -odds);
        }
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_by(|a, b| a.1.total_cmp(&b.1));
        found.into_iter().map(|(group, _)| group).collect()
    }
}

struct Partition {
    /// Those that were joined to another are empty.
    groups: Vec<Vec<usize>>,
    owners: Vec<usize>,
}

impl Partition {
    fn new(strokes: usize) -> Partition {
        Partition { groups: (0..strokes).map(|stroke| vec![stroke]).collect(), owners: (0..strokes).collect() }
    }

    /// From the strongest bond down, joins groups whose mean odds pass `least`. Gives each result, with those odds.
    fn join(&mut self, bonds: &Bonds, least: f32) -> Vec<(Vec<usize>, f32)> {
        let pairs = bonds.page.pairs.iter().zip(&bonds.odds);
        let mut pairs: Vec<_> = pairs.filter(|&(&(from, to), &odds)| from < to && odds > least).collect();
        pairs.sort_by(|a, b| b.1.total_cmp(a.1));
        let mut made = Vec::new();
        for (&(from, to), _) in pairs {
            let (one, other) = (self.owners[from], self.owners[to]);
            if one == other || self.groups[one].len() + self.groups[other].len() > LARGEST {
                continue;
            }
            let odds = bonds.between(&self.groups[other], &self.groups[one]);
            if odds > least {
                let taken = std::mem::take(&mut self.groups[other]);
                taken.iter().for_each(|&stroke| self.owners[stroke] = one);
                self.groups[one] = union(&self.groups[one], &taken);
                made.push((self.groups[one].clone(), odds));
            }
        }
        made
    }
}

fn union(one: &[usize], other: &[usize]) -> Vec<usize> {
    let mut all = [one, other].concat();
    all.sort_unstable();
    all
}

fn chosen(all: &[usize], bits: usize) -> Vec<usize> {
    all.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|(_, &stroke)| stroke).collect()
}
