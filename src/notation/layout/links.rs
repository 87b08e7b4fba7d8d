//! What the model of links makes of a scene: the costs of links, and how well each label suits its place.
//!
//! The model expects objects that do not overlap. So groups of strokes that compete are judged in turns: first the
//! favoured ones, and then with some of their rivals put in.

use rustc_hash::FxHashMap;

use crate::notation::ink::lattice::{Change, Lattice};
use crate::notation::learn::links::{FAR, Judgement, LabelMix, Link, Model};
use crate::notation::scene::Rect;
use crate::notation::scene::labels::{Labels, normalise};

/// The most that a label's surroundings can cost it.
const MOST_CONTEXT_COST: f64 = 3.0;
/// Objects with several labels are guessed from their surroundings in this many turns, each with the others in view.
const TURNS: usize = 3;

/// The most turns for rivals.
const MOST_WORLDS: usize = 14;
/// Changes that are this many symbols apart can be judged in one turn, and those that are nearer than the second
/// are also judged together, since a link may join them.
const APART: f64 = 2.5;
const ADJACENT: f64 = 1.0;
/// What is added to the cost of a link that is cheaper in a later turn than in the first that had both its ends.
const HEARSAY: f32 = 3.0;
/// No tolerance opens a link between rivals that is dearer than this.
const DEAREST: f32 = 20.0;

pub(crate) enum Links {
    OfObjects(Judgement),
    /// Sorted by source, target and relation, and with the chance that some link reaches each group.
    OfRivals(Vec<Link>, Vec<f32>),
}

fn key(link: &Link) -> (usize, usize, usize) {
    (link.from, link.to, link.relation)
}

impl Links {
    pub fn cost(&self, from: usize, relation: usize, to: usize) -> f32 {
        match self {
            Links::OfObjects(judgement) => judgement.cost(from, relation, to),
            Links::OfRivals(links, _) => {
                links.binary_search_by_key(&(from, to, relation), key).map_or(FAR, |at| links[at].cost)
            }
        }
    }
}

pub(super) fn mixes<'a>(model: &Model, labels: impl IntoIterator<Item = &'a Labels>) -> Vec<LabelMix> {
    let mix = |labels: &Labels| labels.iter().map(|(label, cost)| (model.label(label), (-cost).exp() as f32)).collect();
    labels.into_iter().map(mix).collect()
}

/// Hides the labels of doubtful objects from the model, and adds what it expects in their places to their costs.
pub(super) fn weigh_in_context(model: &Model, rects: &[Rect], labels: &mut [Labels], weight: f64) {
    for turn in 0..TURNS {
        let doubtful: Vec<usize> = (turn..labels.len()).step_by(TURNS).filter(|&at| labels[at].len() > 1).collect();
        if doubtful.is_empty() {
            continue;
        }
        let mut shown = mixes(model, &*labels);
        doubtful.iter().for_each(|&object| shown[object] = vec![(None, 1.0)]);
        let judgement = model.judge(rects, &shown);
        for object in doubtful {
            let suits = |label: &str| Some(f64::from(judgement.suitability(object, model.label(label)?)));
            let best = labels[object].iter().filter_map(|(label, _)| suits(label)).fold(f64::MIN, f64::max);
            for (label, cost) in &mut labels[object] {
                *cost += suits(label).map_or(1.0, |own| (weight * (best - own)).min(MOST_CONTEXT_COST));
            }
            normalise(&mut labels[object]);
        }
    }
}

/// The links among all the groups of a lattice, and the chance that each is reached.
pub(super) fn among_rivals(model: &Model, lattice: &Lattice, beam: f64) -> (Vec<Link>, Vec<f32>) {
    let mixes = mixes(model, lattice.groups.iter().map(|group| &group.labels));
    let (mut costs, mut reached) = (FxHashMap::default(), vec![0.0; mixes.len()]);
    // For each group, a bit for each turn so far that had it.
    let mut turns = vec![0_u32; mixes.len()];
    for (turn, world) in worlds(lattice, beam).into_iter().enumerate() {
        let rects: Vec<Rect> = world.iter().map(|&at| lattice.groups[at].rect).collect();
        let labels: Vec<LabelMix> = world.iter().map(|&at| mixes[at].clone()).collect();
        for link in model.judge(&rects, &labels).links().filter(|link| link.cost < DEAREST) {
            let (from, to) = (world[link.from], world[link.to]);
            let cost = link.cost + if turns[from] & turns[to] == 0 { 0.0 } else { HEARSAY };
            let known = costs.entry((from, to, link.relation)).or_insert(cost);
            *known = known.min(cost);
            if turns[to] == 0 {
                reached[to] += (-cost).exp();
            }
        }
        world.iter().for_each(|&at| turns[at] |= 1 << turn);
    }
    let mut links: Vec<Link> =
        costs.into_iter().map(|((from, to, relation), cost)| Link { from, relation, to, cost }).collect();
    links.sort_unstable_by_key(key);
    (links, reached)
}

/// Ways to divide the strokes that have the likely changes among them, each with favoured groups around it.
fn worlds(lattice: &Lattice, beam: f64) -> Vec<Vec<usize>> {
    let (favoured, unit): (Vec<usize>, _) = (lattice.favoured().collect(), lattice.unit());
    let place = |change: &Change| Rect::around(change.groups.iter().map(|&at| lattice.groups[at].rect));
    let mut changes: Vec<(Change, Rect)> =
        lattice.changes.iter().filter_map(|change| Some((change.clone(), place(change)?))).collect();
    let mut pairs = Vec::new();
    for (at, (first, here)) in changes.iter().enumerate() {
        for (second, there) in changes[..at].iter().take_while(|(other, _)| first.regret + other.regret < beam) {
            if here.distance(there) < ADJACENT * unit {
                let groups = [&first.groups[..], &second.groups].concat();
                pairs.push((Change { groups, regret: first.regret + second.regret }, here.joined(there)));
            }
        }
    }
    pairs.sort_by(|a, b| a.0.regret.total_cmp(&b.0.regret));
    changes.extend(pairs.into_iter().take(lattice.changes.len()));

    let mut worlds: Vec<(Vec<usize>, Vec<Rect>)> = Vec::new();
    for (change, place) in changes {
        let has_room = |(_, places): &(_, Vec<Rect>)| places.iter().all(|other| other.distance(&place) > APART * unit);
        match worlds.iter().position(has_room) {
            Some(at) => {
                let (way, places) = &mut worlds[at];
                if let Some(changed) = lattice.changed(way, &change.groups) {
                    *way = changed;
                    places.push(place);
                }
            }
            None if worlds.len() < MOST_WORLDS => {
                worlds.extend(lattice.changed(&favoured, &change.groups).map(|way| (way, vec![place])));
            }
            None => {}
        }
    }
    std::iter::once(favoured).chain(worlds.into_iter().map(|(way, _)| way)).collect()
}
