//! The groups of strokes that are worth a notation's look: those of the best way to divide them, and their rivals.

use std::sync::Arc;

use super::partitions::Partitions;
use super::weights::Weights;
use crate::notation::scene::labels::{Labels, likeliest};
use crate::notation::scene::{Candidate, Object, Point, Rect, Symbol};

/// How many changes to the best way are kept, besides one for every four of its groups.
const MOST_CHANGES: usize = 10;
/// The cost of setting aside a stroke that nothing says is stray. It is paid only where no group will do.
pub(super) const LAST_RESORT: f64 = 1e7;
/// A label less likely than this is not shown as an alternative.
const LEAST_SHOWN: f64 = 1e-4;

#[derive(Clone)]
pub(crate) struct Stroke {
    /// What the user calls it.
    pub number: usize,
    pub points: Arc<[Point]>,
    pub rect: Rect,
    /// The recogniser's cost of putting it in no symbol.
    pub stray: f64,
}

/// Strokes that may be one symbol.
#[derive(Clone)]
pub(crate) struct Choice {
    /// Their positions in the lattice, sorted.
    pub strokes: Vec<usize>,
    pub rect: Rect,
    pub labels: Labels,
    pub cost: f64,
    pub is_pinned: bool,
    /// The chance that it is a symbol, now that its rivals have been heard.
    pub chance: f64,
    /// How much more the best way with it costs than the best way of all.
    pub regret: f64,
    /// Whether it is in that best way.
    pub is_favoured: bool,
}

/// Groups that can take the place of the favoured groups of the same strokes.
#[derive(Clone)]
pub(crate) struct Change {
    pub groups: Vec<usize>,
    pub regret: f64,
}

#[derive(Clone)]
pub(crate) struct Lattice {
    pub strokes: Vec<Stroke>,
    /// From left to right.
    pub groups: Vec<Choice>,
    /// Cheapest first. Each group that is not favoured is in one at least.
    pub changes: Vec<Change>,
    /// The numbers of the strokes that were set aside, and are not among the others.
    pub aside: Vec<usize>,
}

impl Lattice {
    /// A stroke is set aside at once only if that is cheaper by `reluctance` than to keep it, and by more if it is no speck.
    pub(super) fn new(strokes: Vec<Stroke>, groups: Vec<Choice>, weights: &Weights, reluctance: f64) -> Lattice {
        let mut lattice = Lattice { strokes, groups, changes: Vec::new(), aside: Vec::new() };
        let order =
            |a: &Choice, b: &Choice| (a.rect.corners(), &a.strokes).partial_cmp(&(b.rect.corners(), &b.strokes));
        lattice.groups.sort_by(|a, b| order(a, b).expect("checked strokes have no NaN"));
        let speck = weights.speck * typical(lattice.strokes.iter().map(|stroke| stroke.rect.size()).collect());
        let stray = |stroke: &Stroke| stroke.stray + reluctance * if stroke.rect.size() < speck { 1.0 } else { 3.0 };
        let mut strays: Vec<f64> = lattice.strokes.iter().map(stray).collect();
        loop {
            let cost = |group: &Choice| weights.groups * group.cost;
            let priced: Vec<_> = lattice.groups.iter().map(|group| (&group.strokes[..], cost(group))).collect();
            let partitions = Partitions::new(&priced, &strays);
            let (best, aside) = partitions.best();
            if aside.is_empty() {
                lattice.keep_likely(&partitions, &best, weights.beam);
                return lattice;
            }
            lattice.set_aside(&aside);
            strays = vec![LAST_RESORT; lattice.strokes.len()];
        }
    }

    fn set_aside(&mut self, aside: &[usize]) {
        let position = |stroke: &usize| aside.binary_search(stroke).err().map(|before| stroke - before);
        self.groups.retain(|group| group.strokes.iter().all(|stroke| position(stroke).is_some()));
        self.groups.iter_mut().for_each(|group| group.strokes = group.strokes.iter().filter_map(position).collect());
        self.aside.extend(aside.iter().map(|&at| self.strokes[at].number));
        let kept = std::mem::take(&mut self.strokes).into_iter().enumerate();
        self.strokes = kept.filter(|(at, _)| position(at).is_some()).map(|(_, stroke)| stroke).collect();
    }

    fn keep_likely(&mut self, partitions: &Partitions, best: &[usize], beam: f64) {
        for (group, standing) in self.groups.iter_mut().zip(&partitions.standings) {
            (group.chance, group.regret) = (standing.chance.min(1.0), standing.regret);
        }
        best.iter().for_each(|&at| self.groups[at].is_favoured = true);
        let mut is_kept: Vec<bool> = self.groups.iter().map(|group| group.is_favoured).collect();
        let mut rivals: Vec<usize> = (0..self.groups.len()).filter(|&at| self.groups[at].regret < beam).collect();
        rivals.sort_by(|&a, &b| self.groups[a].regret.total_cmp(&self.groups[b].regret));
        for rival in rivals {
            if is_kept[rival] || self.changes.len() == MOST_CHANGES + best.len() / 4 {
                continue;
            }
            let Some(mut groups) = partitions.best_with(rival) else { continue };
            groups.retain(|&at| !self.groups[at].is_favoured);
            groups.iter().for_each(|&at| is_kept[at] = true);
            self.changes.push(Change { groups, regret: self.groups[rival].regret });
        }
        let kept: Vec<usize> = (0..is_kept.len()).filter(|&at| is_kept[at]).collect();
        for group in self.changes.iter_mut().flat_map(|change| &mut change.groups) {
            *group = kept.partition_point(|at| at < group);
        }
        let mut is_kept = is_kept.into_iter();
        self.groups.retain(|_| is_kept.next() == Some(true));
    }

    /// The groups of the best way, from left to right.
    pub fn favoured(&self) -> impl Iterator<Item = usize> {
        (0..self.groups.len()).filter(|&at| self.groups[at].is_favoured)
    }

    /// One way to divide the strokes with other groups put in, unless they leave a part of a group behind.
    pub fn changed(&self, way: &[usize], groups: &[usize]) -> Option<Vec<usize>> {
        let mut is_taken = vec![false; self.strokes.len()];
        let strokes = |group: usize| self.groups[group].strokes.iter().copied();
        groups.iter().flat_map(|&group| strokes(group)).for_each(|stroke| is_taken[stroke] = true);
        let staying = way.iter().filter(|&&group| !strokes(group).any(|stroke| is_taken[stroke]));
        let mut changed: Vec<usize> = staying.chain(groups).copied().collect();
        changed.sort_unstable();
        (changed.iter().flat_map(|&group| strokes(group)).count() == self.strokes.len()).then_some(changed)
    }

    pub fn numbers(&self, group: usize) -> impl Iterator<Item = usize> {
        self.groups[group].strokes.iter().map(|&at| self.strokes[at].number)
    }

    /// The size of a typical symbol.
    pub fn unit(&self) -> f64 {
        typical(self.favoured().map(|at| self.groups[at].rect.size()).collect())
    }

    /// Groups that can stand together have different first strokes, and so different ids.
    fn id(&self, group: usize) -> String {
        format!("s{}", self.strokes[self.groups[group].strokes[0]].number)
    }

    /// A group with one label, which is its likeliest unless another is given.
    pub fn object(&self, group: usize, label: Option<&str>) -> Object {
        let Choice { strokes, rect, labels, .. } = &self.groups[group];
        let strokes = strokes.iter().map(|&at| self.strokes[at].points.to_vec()).collect();
        Object { strokes, ..Object::new(self.id(group), label.unwrap_or(likeliest(labels).0), *rect) }
    }

    pub fn symbol(&self, group: usize, label: &str) -> Symbol {
        let Choice { rect, labels, chance, is_pinned, .. } = &self.groups[group];
        let mut shares: Vec<(&str, f64)> =
            labels.iter().map(|(name, cost)| (&**name, chance * (-cost).exp())).collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        let others = shares.iter().filter(|&&(name, share)| name != label && share >= LEAST_SHOWN * chance);
        Symbol {
            id: self.id(group),
            label: label.into(),
            strokes: self.numbers(group).collect(),
            rect: *rect,
            confidence: shares.iter().find(|(name, _)| *name == label).map_or(0.0, |own| own.1),
            alternatives: others.map(|&(name, share)| Candidate::new(name, Some(share))).collect(),
            is_pinned: *is_pinned,
        }
    }
}

/// A median in which dots do not count, though they may be half of all.
fn typical(mut sizes: Vec<f64>) -> f64 {
    sizes.sort_by(f64::total_cmp);
    let large = sizes.get(sizes.len() * 3 / 4).copied().unwrap_or(0.0);
    sizes.retain(|&size| size > large / 5.0);
    sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(1.0)
}
