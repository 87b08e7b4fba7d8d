//! Fits a link model to scenes whose relations are known. The same examples and settings give the same model.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::model::{LabelMix, Model, Seen, score};
use super::neighbours::{neighbours, standardised};
use super::network::shapes;
use crate::notation::learn::network::{Method, Tape};
use crate::notation::learn::plan::Plan;
use crate::notation::scene::{Rect, typical_size};

/// The commonest labels that get numbers of their own. It bounds the size of a model.
const MOST_LABELS: usize = 256;
/// With so many, a model that goes on from another can afford to forget.
const ENOUGH_SCENES: f32 = 8000.0;
const DECAY: f32 = 0.05;
/// A step learns from this many parts of this many scenes.
const PARTS: usize = 2;
const SCENES_IN_PART: usize = 10;
/// A small set is gone through more often, so as to take at least this many steps for each epoch asked for.
const LEAST_STEPS_IN_EPOCH: usize = 10;
/// How often a label is hidden. That teaches the model to read unknown labels, and to guess a label from its place.
const HIDDEN_LABELS: f32 = 0.1;
/// How often a scene's labels are mixed with wrong ones, as a recogniser's candidates are.
const DOUBTFUL_SCENES: f32 = 0.1;
/// One scene in so many is also learned with something unrelated near it.
const SCENES_FOR_STRANGER: usize = 25;
const LABEL_LOSS: f32 = 0.2;

/// A scene with its true relations, as (source, name, target).
pub(crate) struct Example {
    pub rects: Vec<Rect>,
    pub labels: Vec<String>,
    pub relations: Vec<(usize, String, usize)>,
}

/// An example in a model's own numbering.
struct Lesson {
    rects: Vec<Rect>,
    labels: Vec<Option<usize>>,
    pairs: Vec<(usize, usize)>,
    /// The pair and the relation of each true link.
    links: Vec<(usize, usize)>,
}

/// Tells `report` the mean loss for an object after each epoch.
pub(crate) fn fit(examples: &[Example], plan: &Plan<Model>, report: &mut dyn FnMut(usize, f64)) -> Model {
    let mut rng = Rng::with_seed(1);
    let met: BTreeSet<&String> = examples.iter().flat_map(|e| &e.relations).map(|(_, name, _)| name).collect();
    let relations = plan.names(|earlier| &earlier.relations, met);
    let mut labels = plan.names(|earlier| &earlier.labels, &common_labels(examples));
    labels.truncate(MOST_LABELS.max(plan.earlier.map_or(0, |earlier| earlier.labels.len())));
    let layers = plan.layers(|earlier| &earlier.layers, shapes(labels.len(), relations.len()), &mut rng);
    let mut model = Model { labels, relations, credit: plan.credit(|earlier| &earlier.credit), layers };
    let mut lessons: Vec<Lesson> = examples.iter().map(|example| lesson(&model, example)).collect();
    for example in examples.iter().skip(SCENES_FOR_STRANGER - 1).step_by(SCENES_FOR_STRANGER) {
        let stranger = &examples[rng.usize(..examples.len())];
        lessons.push(lesson(&model, &with_stranger(example, stranger, &mut rng)));
    }
    let steps = lessons.len().div_ceil(PARTS * SCENES_IN_PART).max(LEAST_STEPS_IN_EPOCH);
    let mut trainer = plan.trainer(&model.layers, steps, lessons.len() as f32 / ENOUGH_SCENES, DECAY, Method::Adam);
    let mut order: Vec<&Lesson> = lessons.iter().collect();
    for epoch in 1..=plan.epochs {
        rng.shuffle(&mut order);
        let mut queue = order.iter().copied().cycle();
        let (mut loss, mut objects) = (0.0, 0);
        for _ in 0..steps {
            let parts: Vec<Vec<&Lesson>> = (0..PARTS).map(|_| queue.by_ref().take(SCENES_IN_PART).collect()).collect();
            objects += parts.iter().flatten().map(|lesson| lesson.rects.len()).sum::<usize>();
            let known = model.labels.len();
            loss += trainer.step(&mut model.layers, &parts, |tape, part, rng| learn(tape, known, part, rng));
        }
        report(epoch, loss / objects.max(1) as f64);
    }
    model
}

fn common_labels(examples: &[Example]) -> Vec<String> {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    for label in examples.iter().flat_map(|example| &example.labels) {
        *counts.entry(label).or_default() += 1;
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts.retain(|(label, _)| !label.contains(char::is_control));
    counts.into_iter().map(|(label, _)| label.clone()).collect()
}

fn lesson(model: &Model, example: &Example) -> Lesson {
    let rects = standardised(&example.rects);
    let pairs = neighbours(&rects);
    let link =
        |(from, name, to): &(usize, String, usize)| pairs.binary_search(&(*from, *to)).ok().zip(model.relation(name));
    let links = example.relations.iter().filter_map(link).collect();
    let labels = example.labels.iter().map(|label| model.label(label)).collect();
    Lesson { rects, labels, pairs, links }
}

/// A scene with another one, or one object of another, well clear of it. Without these, a model would link any object
/// to something, however far.
fn with_stranger(example: &Example, stranger: &Example, rng: &mut Rng) -> Example {
    let count = if rng.bool() { stranger.rects.len() } else { 1 };
    let (mut rects, others) = (standardised(&example.rects), standardised(&stranger.rects));
    let (unit, first) = (typical_size(&rects), rects.len());
    if let Some((own, other)) = Rect::around(rects.iter().copied()).zip(Rect::around(others[..count].iter().copied())) {
        let (gap, reach) = (unit * 0.9 * 20.0_f64.powf(rng.f64().powi(2)), unit * 8.0 * rng.f64().powi(3));
        let x = (own.width() + 2.0 * reach) * rng.f64().powi(if count > 1 { 3 } else { 1 }) - reach;
        let y = if rng.bool() { own.bottom + gap - other.top } else { own.top - gap - other.bottom };
        rects.extend(others[..count].iter().map(|r| Rect::from([r.left + x, r.top + y, r.right + x, r.bottom + y])));
    }
    let moved =
        stranger.relations.iter().filter(|_| count > 1).map(|(a, name, b)| (a + first, name.clone(), b + first));
    Example {
        rects,
        labels: example.labels.iter().chain(&stranger.labels[..count]).cloned().collect(),
        relations: example.relations.iter().cloned().chain(moved).collect(),
    }
}

/// Has a model that knows so many labels learn from a distorted copy of some lessons, and gives the loss.
fn learn(tape: &mut Tape, known: usize, lessons: &[&Lesson], rng: &mut Rng) -> f32 {
    let (mut scenes, mut hidden, mut links) = (Vec::new(), Vec::new(), Vec::new());
    let (mut objects, mut pairs) = (0, 0);
    for lesson in lessons {
        let mut labels: Vec<LabelMix> = Vec::new();
        let hide = if rng.f32() < 0.5 { 2.0 * HIDDEN_LABELS } else { 0.0 };
        let doubt = if rng.f32() < DOUBTFUL_SCENES { rng.f32() } else { 0.0 };
        for &label in &lesson.labels {
            let shown = label.filter(|_| rng.f32() >= hide);
            hidden.extend(label.filter(|_| shown.is_none()).map(|label| (objects, label)));
            labels.push(if rng.f32() < doubt {
                let (rival, weight) = (rng.usize(..known.max(1)), 0.6 * rng.f32());
                vec![(shown, 1.0 - weight), (shown.and(Some(rival)), weight)]
            } else {
                vec![(shown, 1.0)]
            });
            objects += 1;
        }
        links.extend(lesson.links.iter().map(|&(pair, relation)| (pairs + pair, relation)));
        pairs += lesson.pairs.len();
        scenes.push((distorted(&lesson.rects, rng), labels, &lesson.pairs));
    }
    let seen: Vec<Seen> = scenes.iter().map(|(rects, labels, pairs)| (&rects[..], &labels[..], &pairs[..])).collect();
    let scores = score(tape, known, &seen);
    for (object, label) in hidden {
        tape.learn_which(scores.labels, object, |choice| f32::from(choice == label), LABEL_LOSS);
    }
    links.sort_unstable();
    let all = (0..pairs).flat_map(|pair| (0..scores.links.columns).map(move |relation| (pair, relation)));
    all.map(|link| tape.learn_whether(scores.links, link, links.binary_search(&link).is_ok().into(), 1.0)).sum()
}

/// The scene as another hand might draw it: wider or narrower, on a slope, each box a little off.
fn distorted(rects: &[Rect], rng: &mut Rng) -> Vec<Rect> {
    let mut noise = |spread: f64| spread * 2.0 * (rng.f64() + rng.f64() + rng.f64() - 1.5);
    let (stretch, slope, shake) = (noise(0.2).exp(), noise(0.04), noise(0.08).abs());
    let distort = |rect: &Rect| {
        let (width, height) = (rect.width() * noise(2.0 * shake).exp(), rect.height() * noise(1.5 * shake).exp());
        let x = rect.centre_x() + noise(shake / 2.0) * rect.width().min(rect.height());
        let y = rect.centre_y() + noise(shake / 2.0) * rect.height() + slope * rect.centre_x();
        // A long box, such as a rule or a frame, keeps its length, or it would lose what it spans.
        let width = width.clamp(rect.width() - rect.height() / 2.0, rect.width() + rect.height() / 2.0);
        Rect::between([(x - width / 2.0) * stretch, y - height / 2.0], [(x + width / 2.0) * stretch, y + height / 2.0])
    };
    rects.iter().map(distort).collect()
}
