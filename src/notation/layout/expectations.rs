//! Brings a prior over formulas to bear on the labels and the links of a lattice.
//!
//! Each group hears from its likely neighbours which labels would suit them. That is one round of belief propagation.
//! It leaves labels out of the chart's categories, where they would multiply the edges.

use rustc_hash::FxHashMap;

use crate::notation::ink::lattice::Lattice;
use crate::notation::ink::weights::Weights;
use crate::notation::learn::links::Link;
use crate::notation::learn::prior::Prior;
use crate::notation::scene::labels::{Spellings, normalise};

/// A dearer link says nothing of labels, and a dearer one than the second is left as it is.
const HEARD: f32 = 4.0;
const PRICED: f32 = 9.0;
/// The chance that a symbol takes its label from another of the same formula.
const REPEATED: f64 = 0.3;

/// A group's labels by the prior's numbers, each with its chance.
type Guess = Vec<(Option<usize>, f64)>;

/// The mean of `ratio` over a guess. A label that the prior does not know is as good as any.
fn mean(guess: &Guess, ratio: impl Fn(usize) -> f64) -> f64 {
    guess.iter().map(|&(label, chance)| chance * label.filter(|_| chance > 1e-3).map_or(1.0, &ratio)).sum()
}

/// How much likelier each label becomes by the links of which just one holds, or by there being none.
fn mixed(label: usize, ways: &[(f64, &Link)], by: impl Fn(usize, &Link) -> f64, without: f64) -> f64 {
    let all: f64 = ways.iter().map(|way| way.0).sum();
    let through: f64 = ways.iter().map(|&(chance, link)| chance * by(label, link)).sum();
    through / all.max(1.0) + (1.0 - all).max(0.0) * without
}

/// `relations` has the names by which the links number theirs.
pub(super) fn apply(
    prior: &Prior,
    lattice: &mut Lattice,
    (links, relations): (&mut [Link], &[String]),
    spellings: &Spellings,
    weights: &Weights,
) {
    let numbers: FxHashMap<&String, usize> =
        prior.labels().map(|(label, number)| (spellings.get(label).unwrap_or(label), number)).collect();
    let guess = |(label, cost): &(String, f64)| (numbers.get(label).copied(), (-cost).exp());
    let guesses: Vec<Guess> = lattice.groups.iter().map(|group| group.labels.iter().map(guess).collect()).collect();
    let relations: Vec<Option<usize>> = relations.iter().map(|name| prior.relation(name)).collect();

    let (mut reaching, mut leaving) = (vec![Vec::new(); guesses.len()], vec![Vec::new(); guesses.len()]);
    for link in links.iter().filter(|link| link.cost < HEARD && relations[link.relation].is_some()) {
        let (from, to) = (&lattice.groups[link.from], &lattice.groups[link.to]);
        // Two groups that come with the same change are sure of each other.
        let given =
            |own: f64, other: f64, is_rival: bool| if is_rival { (other / own.max(1e-9)).min(1.0) } else { other };
        let (chance, are_rivals) = (f64::from(-link.cost).exp(), !from.is_favoured && !to.is_favoured);
        reaching[link.to].push((chance * given(to.chance, from.chance, are_rivals), link));
        leaving[link.from].push((chance * given(from.chance, to.chance, are_rivals), link));
    }
    let start = numbers.get(&String::new()).copied().zip(prior.relation(""));
    let by_parent = |label, link: &Link| {
        let after = |from| {
            relations[link.relation].map_or(1.0, |name| prior.share_after(from, name, label) / prior.share(label))
        };
        mean(&guesses[link.from], after)
    };
    let by_child = |label, link: &Link| {
        relations[link.relation].map_or(1.0, |name| {
            let (own, usual) = prior.rates(label, name);
            own / usual * mean(&guesses[link.to], |to| prior.share_after(label, name, to) / prior.share_in(name, to))
        })
    };
    let repeats = Repeats::new(lattice, &guesses);
    let mut gains = Vec::new();
    for (at, guess) in guesses.iter().enumerate() {
        let by_relation = |name| leaving[at].iter().filter(|way| way.1.relation == name).copied().collect::<Vec<_>>();
        let children: Vec<_> =
            (0..relations.len()).filter_map(|name| Some((relations[name]?, by_relation(name)))).collect();
        let gain = |label: usize| {
            let as_first = start.map_or(1.0, |(from, name)| prior.share_after(from, name, label) / prior.share(label));
            let mut ratio = mixed(label, &reaching[at], by_parent, as_first);
            for (name, ways) in &children {
                let (own, usual) = prior.rates(label, *name);
                ratio *= mixed(label, ways, by_child, (1.0 - own) / (1.0 - usual));
            }
            let again = 1.0 - REPEATED + REPEATED * repeats.share(lattice, at, label) / prior.share(label);
            weights.prior * ratio.ln() + weights.repeats * again.ln()
        };
        gains.push(guess.iter().map(|&(label, _)| label.map_or(0.0, gain)).collect::<Vec<_>>());
    }
    for (group, gains) in lattice.groups.iter_mut().zip(gains) {
        group.labels.iter_mut().zip(gains).for_each(|((_, cost), gain)| *cost -= gain.clamp(-20.0, 20.0));
        normalise(&mut group.labels);
    }
    for link in links.iter_mut().filter(|link| link.cost < PRICED) {
        let Some(name) = relations[link.relation] else { continue };
        let after = |from| mean(&guesses[link.to], |to| prior.share_after(from, name, to) / prior.share(to));
        // Only a surprise is priced, or a reading would gain by having more symbols.
        link.cost += (weights.prior_links * -mean(&guesses[link.from], after).min(1.0).ln()) as f32;
    }
}

/// The labels of the favoured groups.
struct Repeats<'a> {
    guesses: &'a [Guess],
    counts: FxHashMap<usize, f64>,
    all: usize,
    /// The favoured group of each stroke.
    owners: Vec<usize>,
}

impl<'a> Repeats<'a> {
    fn new(lattice: &Lattice, guesses: &'a [Guess]) -> Repeats<'a> {
        let (mut counts, mut owners) = (FxHashMap::default(), vec![0; lattice.strokes.len()]);
        for at in lattice.favoured() {
            lattice.groups[at].strokes.iter().for_each(|&stroke| owners[stroke] = at);
            for &(label, chance) in &guesses[at] {
                label.into_iter().for_each(|label| *counts.entry(label).or_default() += chance);
            }
        }
        Repeats { guesses, counts, all: lattice.favoured().count(), owners }
    }

    /// A label's share of the groups that have no stroke of this one.
    fn share(&self, lattice: &Lattice, group: usize, label: usize) -> f64 {
        let mut own: Vec<usize> = lattice.groups[group].strokes.iter().map(|&stroke| self.owners[stroke]).collect();
        own.sort_unstable();
        own.dedup();
        let same = own.iter().flat_map(|&at| &self.guesses[at]).filter(|guess| guess.0 == Some(label));
        let others = self.counts.get(&label).unwrap_or(&0.0) - same.map(|guess| guess.1).sum::<f64>();
        others.max(0.0) / (self.all - own.len()).max(1) as f64
    }
}
