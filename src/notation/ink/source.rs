//! Strokes, and where their groups come from: a fitted model, the user's own recogniser, or a pinned correction.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lattice::{Choice, LAST_RESORT, Lattice, Stroke};
use super::partitions::either;
use super::weights::Weights;
use crate::notation::learn::strokes::{Memory, Model};
use crate::notation::scene::labels::{Spellings, weigh};
use crate::notation::scene::{Candidate, Group, Object, Point, Rect, Scene};

/// The label of an object that is no more than a stroke, as an editor's freehand is.
const FREEHAND: &str = "freedraw";

#[derive(Clone, Default)]
pub(crate) struct Ink {
    /// By their numbers, which are in the order of drawing.
    pub strokes: BTreeMap<usize, Arc<[Point]>>,
    /// If there are any, no model is asked.
    pub groups: Vec<Group>,
    /// No two share a stroke.
    pub pins: Vec<Group>,
}

/// What a notation brings to the reading of strokes.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    pub model: Option<&'a Model>,
    pub spellings: &'a Spellings,
    pub weights: &'a Weights,
    /// How much cheaper it must be to set a stroke aside than to keep it, for that to be done before the rules see it.
    pub reluctance: f64,
}

pub(crate) fn is_freehand(object: &Object) -> bool {
    object.label() == FREEHAND && !object.strokes.is_empty()
}

impl Ink {
    /// The strokes of a scene that has nothing else.
    pub fn of_bare(scene: &Scene) -> Option<Ink> {
        let is_bare = scene.objects.is_empty() && !scene.loose_strokes.is_empty();
        is_bare.then(|| Ink { groups: scene.groups.clone(), ..Ink::of(scene.loose_strokes.iter()) })
    }

    /// The strokes of a scene's freehand objects, if it has any, and the points of those others that `are_strokes` too.
    pub fn of_freehand(scene: &Scene, are_strokes: impl Fn(&Object) -> bool) -> Option<Ink> {
        let strokes = scene.objects.iter().flat_map(|object| match object {
            _ if is_freehand(object) => &object.strokes[..],
            _ if are_strokes(object) => std::slice::from_ref(&object.points),
            _ => &[],
        });
        scene.objects.iter().any(is_freehand).then(|| Ink::of(strokes))
    }

    fn of<'a>(strokes: impl Iterator<Item = &'a Vec<Point>>) -> Ink {
        Ink { strokes: strokes.map(|points| points[..].into()).enumerate().collect(), ..Ink::default() }
    }

    pub fn numbers(&self) -> Vec<usize> {
        self.strokes.keys().copied().collect()
    }

    /// The lattice of the strokes with these numbers, which are sorted, as if there were no others.
    pub fn lattice(&self, numbers: &[usize], reader: Reader, memory: &mut Memory) -> Lattice {
        let (mut strokes, mut empty) = (Vec::new(), Vec::new());
        for &number in numbers {
            let points = self.strokes[&number].clone();
            match Rect::around_points(&points[..]) {
                Some(rect) => strokes.push(Stroke { number, points, rect, stray: LAST_RESORT }),
                None => empty.push(number),
            }
        }
        let pins = among(&self.pins, &strokes);
        let mut groups = match reader.model.filter(|_| self.groups.is_empty()) {
            Some(model) => recognise(model, &mut strokes, memory),
            None => merged(among(&self.groups, &strokes), reader.spellings),
        };
        let pinned: FxHashSet<usize> = pins.iter().flat_map(|pin| pin.strokes.iter().copied()).collect();
        pinned.iter().for_each(|&at| strokes[at].stray = LAST_RESORT);
        groups.retain(|group| !group.strokes.iter().any(|at| pinned.contains(at)));
        let choice = |Group { strokes: own, labels, cost }: Group| Choice {
            rect: Rect::around(own.iter().map(|&at| strokes[at].rect)).expect("a checked group has strokes"),
            labels: weigh(&labels, reader.spellings),
            is_pinned: pinned.contains(&own[0]),
            strokes: own,
            cost,
            chance: 0.0,
            regret: 0.0,
            is_favoured: false,
        };
        let choices = groups.into_iter().chain(pins).map(choice).collect();
        let mut lattice = Lattice::new(strokes, choices, reader.weights, reader.reluctance);
        lattice.aside.extend(empty);
        lattice
    }
}

/// The groups that have only these strokes, with their positions in place of their numbers.
fn among(groups: &[Group], strokes: &[Stroke]) -> Vec<Group> {
    let position = |number: &usize| strokes.binary_search_by_key(number, |stroke| stroke.number).ok();
    let within = |group: &Group| {
        let mut strokes: Vec<usize> = group.strokes.iter().map(position).collect::<Option<_>>()?;
        strokes.sort_unstable();
        strokes.dedup();
        Some(Group::new(strokes, group.labels.clone(), group.cost))
    };
    groups.iter().filter_map(within).collect()
}

/// Groups of the same strokes as one, since a cover tells its group.
fn merged(mut groups: Vec<Group>, spellings: &Spellings) -> Vec<Group> {
    groups.sort_by(|a, b| a.strokes.cmp(&b.strokes));
    let one = |same: &[Group]| {
        let total = same.iter().map(|group| group.cost).fold(f64::INFINITY, either);
        let labels = same.iter().flat_map(|group| {
            let labels = weigh(&group.labels, spellings).into_iter();
            labels.map(move |(label, cost)| Candidate::new(label, Some((total - group.cost - cost).exp())))
        });
        Group::new(same[0].strokes.clone(), labels, total.max(0.0))
    };
    groups.chunk_by(|a, b| a.strokes == b.strokes).map(one).collect()
}

fn recognise(model: &Model, strokes: &mut [Stroke], memory: &mut Memory) -> Vec<Group> {
    let points: Vec<Vec<Point>> = strokes.iter().map(|stroke| stroke.points.to_vec()).collect();
    let offers = model.offers(&points, memory);
    strokes.iter_mut().zip(offers.stray).for_each(|(stroke, cost)| stroke.stray = cost.into());
    let candidate =
        |&(label, cost): &(usize, f32)| Candidate::new(&model.labels()[label], Some(f64::from(-cost).exp()));
    let groups = offers.groups.into_iter();
    groups.map(|offer| Group::new(offer.strokes, offer.labels.iter().map(candidate), offer.cost.into())).collect()
}
