//! The strokes of a page as a graph: which are neighbours, the size of the writing around each, and measurements.

use super::shape::Figure;
use super::trace::{Dot, Frame, Trace, apart, length, spaced};
use crate::notation::learn::network::widely;
use crate::notation::learn::ruler::{self, Ruler, squash};
use crate::notation::scene::{Index, Rect};

pub(super) const GROUP_FEATURES: usize = ruler::SHAPE_FEATURES + 6;
pub(super) const PAIR_FEATURES: usize = ruler::PAIR_FEATURES + 24;

/// A stroke's neighbours are the few nearest, the nearest to each of its ends and on each side, and those drawn just
/// before and after it.
const NEAREST: usize = 5;
const NEAREST_TO_END: usize = 2;
const NEAR_IN_TIME: usize = 2;
/// They are chosen among so many whose boxes are nearest, which also tell the size of the writing, and on a full page
/// among so many more around each of some of its points.
const LOOKED_AT: usize = 24;
const LOOKED_AT_ALONG: usize = 6;
/// Distances are taken between so many points of each stroke.
const SAMPLES: usize = 32;

struct Stroke {
    trace: Trace,
    rect: Rect,
    /// The x and the y of its samples.
    samples: [[f32; SAMPLES]; 2],
    /// The typical size of the strokes around it.
    unit: f32,
}

/// How one stroke comes near another.
struct Approach {
    distance: f32,
    /// The first stroke's sample that is nearest.
    sample: usize,
    from_ends: [f32; 2],
}

impl Stroke {
    fn new(trace: Trace) -> Stroke {
        let mut samples = [[0.0; SAMPLES]; 2];
        for (at, ([x, y], _)) in spaced(&trace, SAMPLES).enumerate() {
            (samples[0][at], samples[1][at]) = (x, y);
        }
        Stroke { rect: Frame::around(&trace).rect(), trace, samples, unit: 1.0 }
    }

    fn sample(&self, at: usize) -> Dot {
        [self.samples[0][at], self.samples[1][at]]
    }

    fn ends(&self) -> [Dot; 2] {
        [self.sample(0), self.sample(SAMPLES - 1)]
    }

    fn approach(&self, other: &Stroke) -> Approach {
        let mut squares = [f32::MAX; SAMPLES];
        widely(
            #[inline(always)]
            || {
                for (x, y) in other.samples[0].iter().zip(&other.samples[1]) {
                    for (at, least) in squares.iter_mut().enumerate() {
                        let (across, down) = (self.samples[0][at] - x, self.samples[1][at] - y);
                        let square = across * across + down * down;
                        *least = if square < *least { square } else { *least };
                    }
                }
            },
        );
        let sample = (0..SAMPLES).fold(0, |best, at| if squares[at] < 0.999 * squares[best] { at } else { best });
        Approach {
            distance: squares[sample].sqrt(),
            sample,
            from_ends: [squares[0].sqrt(), squares[SAMPLES - 1].sqrt()],
        }
    }
}

/// One or more pages, whose strokes are numbered on from one to the next.
#[derive(Default)]
pub(super) struct Page {
    strokes: Vec<Stroke>,
    /// The pairs of neighbours, sorted. Each is there both ways round.
    pub pairs: Vec<(usize, usize)>,
    /// For each stroke, where its pairs end.
    pair_ends: Vec<usize>,
}

impl Page {
    /// Adds a page, none of whose strokes is a neighbour of an earlier one.
    pub fn add(&mut self, traces: Vec<Trace>) {
        let mut strokes: Vec<Stroke> = traces.into_iter().map(Stroke::new).collect();
        let rects: Vec<Rect> = strokes.iter().map(|stroke| stroke.rect).collect();
        let index = (rects.len() > LOOKED_AT).then(|| Index::new(&rects));
        let (first, mut pairs) = (self.strokes.len(), Vec::new());
        for own in 0..strokes.len() {
            let mut near: Vec<usize> = match &index {
                Some(index) => index.nearest([rects[own].centre_x(), rects[own].centre_y()]).take(LOOKED_AT).collect(),
                None => (0..rects.len()).collect(),
            };
            strokes[own].unit = usual_size(near.iter().map(|&other| rects[other].size() as f32).collect());
            if let Some(index) = index.as_ref().filter(|_| rects[own].size() as f32 > strokes[own].unit) {
                let along = [0, 1, 2, 3].map(|third| strokes[own].sample(third * (SAMPLES - 1) / 3).map(f64::from));
                near.extend(along.into_iter().flat_map(|point| index.nearest(point).take(LOOKED_AT_ALONG)));
            }
            near.sort_unstable();
            near.dedup();
            near.retain(|&other| other != own);
            let others = neighbours(&strokes, own, &near).into_iter().chain(own.saturating_sub(NEAR_IN_TIME)..own);
            pairs.extend(others.flat_map(|other| [(first + own, first + other), (first + other, first + own)]));
        }
        pairs.sort_unstable();
        pairs.dedup();
        self.pairs.extend(pairs);
        self.strokes.extend(strokes);
        self.pair_ends.extend((first..self.strokes.len()).map(|own| self.pairs.partition_point(|pair| pair.0 <= own)));
    }

    pub fn count(&self) -> usize {
        self.strokes.len()
    }

    /// The position of each pair that starts at a stroke, with the stroke that it leads to.
    pub fn pairs_from(&self, stroke: usize) -> impl ExactSizeIterator<Item = (usize, usize)> {
        let start = stroke.checked_sub(1).map_or(0, |before| self.pair_ends[before]);
        (start..self.pair_ends[stroke]).map(|pair| (pair, self.pairs[pair].1))
    }

    fn unit(&self, group: &[usize]) -> f32 {
        group.iter().map(|&stroke| self.strokes[stroke].unit).sum::<f32>() / group.len() as f32
    }

    pub fn figure(&self, group: &[usize]) -> Figure {
        Figure::new(group.iter().map(|&stroke| &self.strokes[stroke].trace[..]), self.unit(group))
    }

    pub fn measure_group(&self, group: &[usize]) -> impl Iterator<Item = f32> {
        let (unit, traces) = (self.unit(group), group.iter().map(|&stroke| &self.strokes[stroke].trace));
        let (frame, ink) = (Frame::around(traces.clone().flatten()), traces.map(|trace| length(trace)).sum::<f32>());
        let (first, last) = (group[0], group[group.len() - 1]);
        let (size, gap) =
            (frame.size() + unit / 8.0, apart(self.strokes[first].ends()[0], self.strokes[last].ends()[1]));
        let is_broken = f32::from(last - first >= group.len());
        let own = [
            ink / size - 1.0,
            gap / size,
            (group.len() as f32).ln(),
            is_broken,
            frame.sides()[0] / unit,
            frame.sides()[1] / unit,
        ];
        Ruler { unit: unit.into() }.shape(&frame.rect()).into_iter().chain(own.map(|ratio| squash(ratio.into())))
    }

    pub fn measure_pair(&self, (from, to): (usize, usize)) -> impl Iterator<Item = f32> {
        let (a, b, unit) = (&self.strokes[from], &self.strokes[to], self.unit(&[from, to]));
        let (there, back) = (a.approach(b), b.approach(a));
        let ([a_start, a_end], [b_start, b_end]) = (a.ends(), b.ends());
        let (a_nearest, b_nearest) = (a.sample(there.sample), b.sample(back.sample));
        let smaller = a.rect.size().min(b.rect.size()) as f32 + unit / 8.0;
        // Whether strokes touch matters more than how far apart they are.
        let nearness = |distance: f32| -0.5 * (distance / unit + 0.02).ln();
        let along = |sample: usize| 2.0 * sample as f32 / (SAMPLES - 1) as f32 - 1.0;
        let later = to as f32 - from as f32;
        let own: [f32; PAIR_FEATURES - ruler::PAIR_FEATURES] = [
            nearness(there.distance),
            there.distance / smaller,
            along(there.sample),
            along(back.sample),
            (b_nearest[0] - a_nearest[0]) / unit,
            (b_nearest[1] - a_nearest[1]) / unit,
            nearness(there.from_ends[0]),
            nearness(there.from_ends[1]),
            nearness(back.from_ends[0]),
            nearness(back.from_ends[1]),
            nearness(apart(a_start, b_start)),
            nearness(apart(a_start, b_end)),
            nearness(apart(a_end, b_start)),
            nearness(apart(a_end, b_end)),
            (b_start[0] - a_end[0]) / unit,
            (b_start[1] - a_end[1]) / unit,
            (b_end[0] - a_start[0]) / unit,
            (b_end[1] - a_start[1]) / unit,
            f32::from(later == 1.0),
            f32::from(later == -1.0),
            f32::from(later == 2.0),
            f32::from(later == -2.0),
            later.clamp(-8.0, 8.0) / 8.0,
            later.abs().min(8.0) / 8.0,
        ];
        Ruler { unit: unit.into() }.pair(&a.rect, &b.rect).into_iter().chain(own.map(|ratio| squash(ratio.into())))
    }
}

/// The mean of the middling sizes: neither dots nor long rules count.
fn usual_size(mut sizes: Vec<f32>) -> f32 {
    sizes.retain(|&size| size > 0.0);
    sizes.sort_by(f32::total_cmp);
    let start = (sizes.len() + 1) / 3;
    let middling = &sizes[start..(sizes.len() * 5 / 6).max(start + 1).min(sizes.len())];
    if middling.is_empty() { 1.0 } else { (middling.iter().sum::<f32>() / middling.len() as f32).max(1e-6) }
}

/// The neighbours in space of one stroke, among some others.
fn neighbours(strokes: &[Stroke], own: usize, others: &[usize]) -> Vec<usize> {
    let stroke = &strokes[own];
    let mut near: Vec<_> = others.iter().map(|&other| (other, stroke.approach(&strokes[other]))).collect();
    let mut chosen = Vec::new();
    for end in [0, 1] {
        near.sort_by(|a, b| a.1.from_ends[end].total_cmp(&b.1.from_ends[end]));
        chosen.extend(near.iter().take(NEAREST_TO_END).map(|near| near.0));
    }
    near.sort_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
    let mut sides_seen = [false; 4];
    for (rank, &(other, _)) in near.iter().enumerate() {
        let rect = &strokes[other].rect;
        let (across, down) = (rect.centre_x() - stroke.rect.centre_x(), rect.centre_y() - stroke.rect.centre_y());
        let side = 2 * usize::from(across > down) + usize::from(across > -down);
        if !std::mem::replace(&mut sides_seen[side], true) || rank < NEAREST {
            chosen.push(other);
        }
    }
    chosen
}
