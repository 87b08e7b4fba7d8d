//! Fits a stroke model to strokes whose symbols are known. The same examples and settings give the same model.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::distort::{distort, stack};
use super::lesson::{Example, Lesson, Stock};
use super::losses::{learn, rehearse};
use super::model::{MOST_WIDTH, Model};
use super::network::shapes;
use super::scribble::Scribbles;
use crate::notation::learn::network::Method;
use crate::notation::learn::plan::Plan;

const DECAY: f32 = 0.1;
/// A step learns from this many parts of about so many strokes, which are few enough to stay in a core's cache.
const PARTS: usize = 6;
const STROKES_IN_PART: usize = 128;
/// A small set is gone through more often, in smaller parts, so as to take this many steps for each epoch asked for.
const LEAST_STEPS_IN_EPOCH: usize = 6;
/// With so many, a model that goes on from another can afford to forget. With fewer it also rehearses on scribbles.
const ENOUGH_STROKES: usize = 50_000;
/// How often a page has a second under it.
const STACKED: f32 = 0.04;

/// Goes through `examples`, which have some symbol, and tells `report` the mean loss for a stroke after each epoch.
/// `width` is for a model that goes on from none.
pub(crate) fn fit(examples: &[Example], plan: &Plan<Model>, width: usize, report: &mut dyn FnMut(usize, f64)) -> Model {
    let mut rng = Rng::with_seed(1);
    let met: BTreeSet<&String> = examples.iter().flat_map(|example| &example.symbols).map(|symbol| &symbol.0).collect();
    let labels = plan.names(|earlier| &earlier.labels, met);
    let width = plan.earlier.map_or(width.clamp(1, MOST_WIDTH), |earlier| earlier.width);
    let mut layers = plan.layers(|earlier| &earlier.layers, shapes(width, labels.len()), &mut rng);

    let lessons = examples.iter().map(|example| Lesson::new(example, &labels));
    let stock = Stock::new(lessons.filter(|lesson| !lesson.strokes.is_empty()).collect(), labels.len());
    let strokes: usize = stock.lessons.iter().map(|lesson| lesson.strokes.len()).sum();
    let steps = strokes.div_ceil(PARTS * STROKES_IN_PART).max(LEAST_STEPS_IN_EPOCH);
    let in_step = (strokes / steps).max(STROKES_IN_PART / 2);
    let mut trainer = plan.trainer(&layers, steps, strokes as f32 / ENOUGH_STROKES as f32, DECAY, Method::Muon);
    let earlier =
        plan.earlier.filter(|_| strokes < ENOUGH_STROKES).map(|earlier| (earlier, Scribbles::new(earlier, &mut rng)));
    let mut queue = Queue { stock: &stock, waiting: Vec::new() };
    for epoch in 1..=plan.epochs {
        let (mut loss, mut seen) = (0.0, 0);
        for _ in 0..steps {
            let parts = queue.parts(in_step, &mut rng);
            seen += parts.iter().flatten().map(|&lesson| stock.lessons[lesson].strokes.len()).sum::<usize>();
            loss += trainer.step(&mut layers, &parts, |tape, part, rng| {
                if let Some((earlier, scribbles)) = &earlier {
                    let mut page = scribbles.page(STROKES_IN_PART, rng);
                    distort(&mut page, rng);
                    rehearse(tape, earlier, page);
                }
                learn(tape, part.iter().map(|&lesson| varied(&stock, lesson, rng)).collect(), rng)
            });
        }
        report(epoch, loss / seen.max(1) as f64);
    }
    Model { labels, credit: plan.credit(|earlier| &earlier.credit), width, layers }
}

/// Deals out the lessons in random order, again and again.
struct Queue<'a> {
    stock: &'a Stock,
    waiting: Vec<usize>,
}

impl Queue<'_> {
    /// An even number of parts of about equal size, with at least so many strokes in all.
    fn parts(&mut self, strokes: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
        let mut parts = vec![(0, Vec::new()); strokes.div_ceil(STROKES_IN_PART).next_multiple_of(2)];
        while parts.iter().map(|part| part.0).sum::<usize>() < strokes {
            while self.waiting.is_empty() {
                let times = |lesson| std::iter::repeat_n(lesson, (self.stock.worth(lesson) + rng.f32()) as usize);
                self.waiting.extend((0..self.stock.lessons.len()).flat_map(times));
                rng.shuffle(&mut self.waiting);
            }
            let Some((lesson, lightest)) = self.waiting.pop().zip(parts.iter_mut().min_by_key(|part| part.0)) else {
                break;
            };
            lightest.0 += self.stock.lessons[lesson].strokes.len();
            lightest.1.push(lesson);
        }
        parts.into_iter().map(|part| part.1).collect()
    }
}

fn varied(stock: &Stock, lesson: usize, rng: &mut Rng) -> Lesson {
    let mut lesson = stock.mixed(lesson, rng);
    if rng.f32() < STACKED && lesson.strokes.len() < STROKES_IN_PART / 4 {
        let next = stock.mixed(rng.usize(..stock.lessons.len()), rng);
        stack(&mut lesson, next, rng);
    }
    distort(&mut lesson, rng);
    lesson
}
