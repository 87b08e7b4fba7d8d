//! A scene made ready to parse: its objects in a canonical order, their labels weighed, and their links judged.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::code::fault::Fault;
use crate::code::limits::Budget;
use crate::notation::learn::links::{Judgement, LabelMix, Model};
use crate::notation::scene::{Index, Object, Rect, typical_size};
use crate::term::cover::Cover;

/// A candidate with a score of zero is still chosen if no other will do.
const LEAST_SHARE: f64 = 1e-6;
/// How much a label's surroundings count beside its score, and the most that they can cost it.
const CONTEXT_WEIGHT: f64 = 0.6;
const MOST_CONTEXT_COST: f64 = 3.0;
/// Objects with several labels are guessed from their surroundings in this many turns, each with the others in view.
const TURNS: usize = 3;

/// The network holds a dozen vectors for each of an object's twenty or so pairs.
const BYTES_FOR_OBJECT: usize = 64 << 10;

/// For each way to write a label, the label that it stands for.
pub(crate) type Spellings = FxHashMap<String, String>;

/// An object's labels with their costs: the negative logarithms of shares that add up to one.
type Labels = Vec<(String, f64)>;

/// Object `i` here is object `i` of a cover. The order depends on neither ids nor the order of the input.
pub(crate) struct Space {
    objects: Vec<Object>,
    rects: Vec<Rect>,
    labels: Vec<Labels>,
    unit: f64,
    index: OnceLock<Index>,
    judged: Option<(Arc<Model>, Judgement)>,
}

impl Space {
    pub fn new(objects: &[Object], spellings: &Spellings, model: Option<Arc<Model>>) -> Space {
        let mut entries: Vec<_> = objects.iter().map(|object| (object.clone(), weigh(object, spellings))).collect();
        entries.sort_by(canonical_order);
        let (objects, mut labels): (Vec<Object>, Vec<Labels>) = entries.into_iter().unzip();
        let rects: Vec<Rect> = objects.iter().map(|object| object.rect).collect();
        let judged = model.map(|model| {
            weigh_in_context(&model, &rects, &mut labels);
            let judgement = model.judge(&rects, &mixes(&model, &labels));
            (model, judgement)
        });
        Space { unit: typical_size(&rects), objects, rects, labels, index: OnceLock::new(), judged }
    }

    /// Refuses too large a scene beforehand, by about the most memory that judging its objects takes.
    pub fn check_room(objects: &[Object], budget: &Budget) -> Result<(), Fault> {
        budget.check_scene(objects.len(), BYTES_FOR_OBJECT)
    }

    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    pub fn rects(&self) -> &[Rect] {
        &self.rects
    }

    /// An object's labels in their standard spelling, each with its cost.
    pub fn labels(&self, object: usize) -> &[(String, f64)] {
        &self.labels[object]
    }

    /// The cheapest of an object's labels.
    pub fn label(&self, object: usize) -> &str {
        self.labels[object].iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or("", |(label, _)| label)
    }

    /// The median size of the objects.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.rects))
    }

    pub fn judged(&self) -> Option<(&Model, &Judgement)> {
        self.judged.as_ref().map(|(model, judgement)| (&**model, judgement))
    }

    /// The box around those of a cover's objects that are in this scene.
    pub fn rect_of(&self, cover: &Cover) -> Option<Rect> {
        Rect::around(cover.iter().filter_map(|object| self.rects.get(object).copied()))
    }
}

fn canonical_order((a, a_labels): &(Object, Labels), (b, b_labels): &(Object, Labels)) -> Ordering {
    let order = (a.rect.corners(), a_labels, &a.text, &a.id).partial_cmp(&(b.rect.corners(), b_labels, &b.text, &b.id));
    order.expect("a checked scene has no NaN")
}

/// A candidate without a score gets the mean of the others'.
fn weigh(object: &Object, spellings: &Spellings) -> Labels {
    let most = object.labels.iter().filter_map(|candidate| candidate.score).fold(0.0, f64::max);
    let share = |score: f64| if most > 0.0 { (score / most).max(LEAST_SHARE) } else { 1.0 };
    let scored: Vec<f64> = object.labels.iter().filter_map(|candidate| candidate.score).map(share).collect();
    let mean = if scored.is_empty() { 1.0 } else { scored.iter().sum::<f64>() / scored.len() as f64 };
    let mut labels = Labels::new();
    for candidate in &object.labels {
        let label = spellings.get(&candidate.label).unwrap_or(&candidate.label);
        let weight = candidate.score.map_or(mean, share);
        match labels.iter_mut().find(|(known, _)| known == label) {
            Some((_, sum)) => *sum += weight,
            None => labels.push((label.clone(), weight)),
        }
    }
    // Of candidates that tie, the earlier wins.
    labels.iter_mut().enumerate().for_each(|(rank, (_, weight))| *weight = 1e-4 * rank as f64 - weight.ln());
    normalise(&mut labels);
    labels
}

fn normalise(labels: &mut Labels) {
    let total = labels.iter().map(|(_, cost)| (-cost).exp()).sum::<f64>().ln();
    labels.iter_mut().for_each(|(_, cost)| *cost = (*cost + total).max(0.0));
}

fn mixes(model: &Model, labels: &[Labels]) -> Vec<LabelMix> {
    let mix = |labels: &Labels| labels.iter().map(|(label, cost)| (model.label(label), (-cost).exp() as f32)).collect();
    labels.iter().map(mix).collect()
}

/// Hides the labels of doubtful objects from the model, and adds what it expects in their places to their costs.
fn weigh_in_context(model: &Model, rects: &[Rect], labels: &mut [Labels]) {
    for turn in 0..TURNS {
        let doubtful: Vec<usize> = (turn..labels.len()).step_by(TURNS).filter(|&at| labels[at].len() > 1).collect();
        if doubtful.is_empty() {
            continue;
        }
        let mut shown = mixes(model, labels);
        doubtful.iter().for_each(|&object| shown[object] = vec![(None, 1.0)]);
        let judgement = model.judge(rects, &shown);
        for object in doubtful {
            let suits = |label: &str| Some(f64::from(judgement.suitability(object, model.label(label)?)));
            let best = labels[object].iter().filter_map(|(label, _)| suits(label)).fold(f64::MIN, f64::max);
            for (label, cost) in &mut labels[object] {
                *cost += suits(label).map_or(1.0, |own| (CONTEXT_WEIGHT * (best - own)).min(MOST_CONTEXT_COST));
            }
            normalise(&mut labels[object]);
        }
    }
}
