//! What a stroke model learns from, and the stock of symbols with which its pages are varied.

use fastrand::Rng;

use super::trace::{Dot, Frame, Trace, traces};
use crate::notation::scene::Point;

/// How often another symbol is put in the place of one: with the same label, or with any that has stood next to the
/// same neighbour. The first mixes hands. The second keeps a model from learning whole pages by heart, and shows it
/// rare labels more often.
const SAME_LABEL: f32 = 0.1;
const ANY_LABEL: f32 = 0.25;
/// The second is this much commoner in a page that very many people copied.
const ANY_LABEL_IN_COPY: f32 = 0.4;
/// A label is rare that has less than this share of an even share of the symbols.
const RARE: f32 = 0.2;
const TRIES: usize = 12;
/// The logarithms of the most by which the two may differ in their usual heights, and in their widths there.
const HEIGHT_SLACK: f32 = 0.55;
const WIDTH_SLACK: f32 = 0.5;

/// Strokes in the order of drawing, with the label and the strokes of each symbol. No stroke is in two.
pub(crate) struct Example<'a> {
    pub strokes: &'a [Vec<Point>],
    pub symbols: Vec<(String, &'a [usize])>,
}

/// An example in a model's own numbering.
#[derive(Clone, Default)]
pub(super) struct Lesson {
    /// Each with the symbol that it belongs to, unless it is stray.
    pub strokes: Vec<(Trace, Option<usize>)>,
    /// The label of each symbol.
    pub labels: Vec<usize>,
}

impl Lesson {
    /// `labels` has all those of the example. Symbols are numbered as they were begun.
    pub fn new(example: &Example, labels: &[String]) -> Lesson {
        let is_inked = |stroke: &usize| !example.strokes[*stroke].is_empty();
        let mut symbols: Vec<_> = example.symbols.iter().filter(|symbol| symbol.1.iter().any(is_inked)).collect();
        symbols.sort_by_key(|symbol| symbol.1.iter().min());
        let mut owners = vec![None; example.strokes.len()];
        for (at, symbol) in symbols.iter().enumerate() {
            symbol.1.iter().for_each(|&stroke| owners[stroke] = Some(at));
        }
        let inked = (0..owners.len()).filter(is_inked);
        let traces = traces(&inked.clone().map(|stroke| &example.strokes[stroke][..]).collect::<Vec<_>>());
        Lesson {
            strokes: traces.into_iter().zip(inked.map(|stroke| owners[stroke])).collect(),
            labels: symbols.iter().filter_map(|symbol| labels.iter().position(|label| *label == symbol.0)).collect(),
        }
    }

    /// The strokes of each symbol.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.labels.len()];
        for (at, (_, owner)) in self.strokes.iter().enumerate() {
            owner.iter().for_each(|&owner| groups[owner].push(at));
        }
        groups
    }

    pub fn frame(&self, group: &[usize]) -> Frame {
        Frame::around(group.iter().flat_map(|&stroke| &self.strokes[stroke].0))
    }
}

/// A symbol in its place.
struct Sample {
    lesson: usize,
    label: usize,
    strokes: Vec<usize>,
    frame: Frame,
    /// The labels of the symbols before and after it.
    beside: [Option<usize>; 2],
    /// Whether another symbol is within it.
    is_container: bool,
}

impl Sample {
    /// Padded, so that those of dots and bars can be divided by.
    fn sides(&self) -> Dot {
        self.frame.sides().map(|side| side + 0.15)
    }
}

/// The lessons, with their symbols by label.
pub(super) struct Stock {
    pub lessons: Vec<Lesson>,
    /// For each lesson, its symbols.
    samples: Vec<Vec<Sample>>,
    by_label: Vec<Vec<(usize, usize)>>,
    /// For each label, the mean logarithm of its height, and how far below its neighbours its middle usually is.
    usual: Vec<Dot>,
    /// Each label, as many times as the square root of its count.
    lots: Vec<usize>,
    /// For each lesson, how many have the same labels.
    copies: Vec<f32>,
    /// A label with fewer symbols is rare.
    few: f32,
}

impl Stock {
    pub fn new(lessons: Vec<Lesson>, labels: usize) -> Stock {
        let samples: Vec<Vec<Sample>> = lessons.iter().enumerate().map(|(at, lesson)| samples(at, lesson)).collect();
        let (mut by_label, mut usual) = (vec![Vec::new(); labels], vec![[0.0; 2]; labels]);
        for (lesson, samples) in samples.iter().enumerate() {
            for (at, sample) in samples.iter().enumerate() {
                let near = &samples[at.saturating_sub(1)..samples.len().min(at + 2)];
                let drops =
                    near.iter().map(|other| (sample.frame.centre()[1] - other.frame.centre()[1]).clamp(-0.6, 0.6));
                usual[sample.label][0] += sample.sides()[1].ln();
                usual[sample.label][1] += drops.sum::<f32>() / (near.len() - 1).max(1) as f32;
                by_label[sample.label].push((lesson, at));
            }
        }
        for (usual, all) in usual.iter_mut().zip(&by_label) {
            *usual = usual.map(|sum| sum / all.len().max(1) as f32);
        }
        let lots = (0..labels).flat_map(|label| std::iter::repeat_n(label, by_label[label].len().isqrt())).collect();
        let contents: Vec<Vec<usize>> = lessons.iter().map(|lesson| sorted(lesson.labels.clone())).collect();
        let all = sorted(contents.iter().collect());
        let copies =
            |own| (all.partition_point(|other| *other <= own) - all.partition_point(|other| *other < own)) as f32;
        let counts = by_label.iter().map(Vec::len).filter(|&count| count > 0);
        let few = RARE * counts.clone().sum::<usize>() as f32 / counts.count() as f32;
        Stock { copies: contents.iter().map(copies).collect(), lessons, samples, by_label, usual, lots, few }
    }

    /// How often a lesson deserves to be seen: less if it is one of many copies, and more if it has a rare label.
    pub fn worth(&self, lesson: usize) -> f32 {
        let rarest = self.lessons[lesson].labels.iter().map(|&label| self.by_label[label].len()).min();
        rarest.map_or(1.0, |count| (self.few / count as f32).sqrt().clamp(1.0, 3.0)) * self.copies[lesson].powf(-0.15)
    }

    /// A lesson with some of its symbols replaced by others of the stock.
    pub fn mixed(&self, lesson: usize, rng: &mut Rng) -> Lesson {
        let mut mixed = self.lessons[lesson].clone();
        let any_label = ANY_LABEL + ANY_LABEL_IN_COPY * (1.0 - self.copies[lesson].powf(-0.5));
        for (symbol, old) in self.samples[lesson].iter().enumerate() {
            let lot = rng.f32();
            if lot >= SAME_LABEL + any_label {
                continue;
            }
            let Some((label, traces)) = (0..TRIES).find_map(|_| self.stand_in(old, lot < SAME_LABEL, rng)) else {
                continue;
            };
            let first = mixed.strokes.iter().position(|stroke| stroke.1 == Some(symbol)).unwrap_or(0);
            mixed.strokes.retain(|stroke| stroke.1 != Some(symbol));
            mixed.strokes.splice(first..first, traces.into_iter().map(|trace| (trace, Some(symbol))));
            mixed.labels[symbol] = label;
        }
        mixed
    }

    /// The label and the strokes of a random symbol in the place of `old`, if it suits that place.
    fn stand_in(&self, old: &Sample, keeps_label: bool, rng: &mut Rng) -> Option<(usize, Vec<Trace>)> {
        let label = if keeps_label { old.label } else { *rng.choice(&self.lots)? };
        let &(lesson, at) = rng.choice(&self.by_label[label])?;
        let new = &self.samples[lesson][at];
        let [taller, lower] = match old.is_container {
            true => [0.0; 2],
            false => [0, 1].map(|part| self.usual[label][part] - self.usual[old.label][part]),
        };
        let scale = old.sides()[1] * taller.exp() / new.sides()[1];
        let wider = (scale * new.sides()[0] / old.sides()[0]).ln();
        // Too little is known of where a rare label stands to hold it to that.
        let is_excused = label == old.label || (self.by_label[label].len() as f32) < self.few && rng.bool();
        let has_stood_so = is_excused || (0..2).any(|side| new.beside[side] == old.beside[side]);
        if !has_stood_so
            || new.is_container != old.is_container
            || taller.abs() > HEIGHT_SLACK
            || wider.abs() > WIDTH_SLACK
        {
            return None;
        }
        let scales = [scale * (-wider * if old.is_container { 1.0 } else { 0.4 }).exp(), scale];
        let (from, mut to) = (new.frame.centre(), old.frame.centre());
        to[1] += lower * (old.sides()[1] / self.usual[old.label][0].exp()).min(1.5);
        let moved = |dot: &Dot| [0, 1].map(|axis| to[axis] + (dot[axis] - from[axis]) * scales[axis]);
        let strokes = &self.lessons[new.lesson].strokes;
        Some((label, new.strokes.iter().map(|&stroke| strokes[stroke].0.iter().map(moved).collect()).collect()))
    }
}

fn sorted<T: Ord>(mut all: Vec<T>) -> Vec<T> {
    all.sort_unstable();
    all
}

fn samples(number: usize, lesson: &Lesson) -> Vec<Sample> {
    let groups = lesson.groups();
    let frames: Vec<Frame> = groups.iter().map(|group| lesson.frame(group)).collect();
    let sample = |(at, strokes): (usize, Vec<usize>)| {
        let (frame, label) = (frames[at], |at: usize| lesson.labels.get(at).copied());
        let is_container = frames.iter().any(|other| other.size() < frame.size() && frame.holds(other.centre()));
        let beside = [label(at.wrapping_sub(1)), label(at + 1)];
        Sample { lesson: number, label: lesson.labels[at], strokes, frame, beside, is_container }
    };
    groups.into_iter().enumerate().map(sample).collect()
}
