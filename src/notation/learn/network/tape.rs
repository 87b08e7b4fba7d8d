//! Runs a model, and remembers each step so as to go back through them for the gradient.
//!
//! Most steps add to a matrix that is already there. So a step must not change a matrix whose numbers an earlier step
//! needs on the way back: the input of a layer or of `greatest`, or what `rectify`, `normalised` or `greatest` made.

use std::ops::Range;

use fastrand::Rng;

use super::layer::Layer;
use super::product::{Left, add_product, widely};

/// A matrix on a [`Tape`].
#[derive(Clone, Copy)]
pub(crate) struct Value {
    start: usize,
    pub rows: usize,
    pub columns: usize,
    /// An input needs no slopes.
    is_given: bool,
}

impl Value {
    /// The same numbers in rows of another length.
    pub fn in_rows_of(self, columns: usize) -> Value {
        Value { rows: self.rows * self.columns / columns, columns, ..self }
    }

    fn all(self) -> Range<usize> {
        self.start..self.start + self.rows * self.columns
    }

    pub(super) fn row(self, row: usize) -> Range<usize> {
        self.start + row * self.columns..self.start + (row + 1) * self.columns
    }
}

/// From a row of one matrix to a row of another.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    from: u32,
    to: u32,
    share: f32,
}

impl Route {
    pub fn new(from: usize, to: usize) -> Route {
        Route::shared(from, to, 1)
    }

    /// One of so many routes whose mean is wanted.
    pub fn shared(from: usize, to: usize, among: usize) -> Route {
        Route { from: from as u32, to: to as u32, share: 1.0 / among as f32 }
    }
}

enum Step {
    Layer { layer: usize, from: Value, to: Value },
    Add { from: Value, to: Value },
    Carry { from: Value, to: Value, routes: Range<usize> },
    Greatest { from: Value, to: Value, routes: Range<usize> },
    Rectify { value: Value, gain: f32 },
    Normalise { from: Value, to: Value, factors: Value },
}

/// The memory of a tape, which the next can use again.
#[derive(Default)]
pub(super) struct Paper {
    pub numbers: Vec<f32>,
    /// The slope of the loss in each of the numbers, while learning.
    pub slopes: Vec<f32>,
    routes: Vec<Route>,
    steps: Vec<Step>,
}

pub(crate) struct Tape<'a> {
    layers: &'a [Layer],
    pub(super) paper: Paper,
    /// Only a tape that learns has one.
    chance: Option<Rng>,
}

impl<'a> Tape<'a> {
    pub fn new(layers: &'a [Layer]) -> Tape<'a> {
        Tape { layers, paper: Paper::default(), chance: None }
    }

    pub(super) fn learning(layers: &'a [Layer], paper: Paper, chance: Rng) -> Tape<'a> {
        let mut tape = Tape { layers, paper, chance: Some(chance) };
        tape.clear();
        tape
    }

    /// Forgets every matrix.
    pub fn clear(&mut self) {
        let Paper { numbers, slopes, routes, steps } = &mut self.paper;
        numbers.clear();
        slopes.clear();
        routes.clear();
        steps.clear();
    }

    pub fn numbers(&self, value: Value) -> &[f32] {
        &self.paper.numbers[value.all()]
    }

    pub fn row(&self, value: Value, row: usize) -> &[f32] {
        &self.paper.numbers[value.row(row)]
    }

    /// An input, whose rows `write` appends.
    pub fn given(&mut self, columns: usize, write: impl FnOnce(&mut Vec<f32>)) -> Value {
        let numbers = &mut self.paper.numbers;
        // A vector that lies within one line of the cache is read faster.
        let padding = numbers.as_ptr_range().end.addr().wrapping_neg() % 64 / size_of::<f32>();
        numbers.resize(numbers.len() + padding, 0.0);
        let start = numbers.len();
        write(numbers);
        Value { start, rows: (numbers.len() - start) / columns.max(1), columns, is_given: true }
    }

    fn made(&mut self, columns: usize, write: impl FnOnce(&mut Vec<f32>)) -> Value {
        Value { is_given: false, ..self.given(columns, write) }
    }

    pub fn zeros(&mut self, rows: usize, columns: usize) -> Value {
        self.made(columns, |numbers| numbers.resize(numbers.len() + rows * columns, 0.0))
    }

    pub fn apply(&mut self, layer: usize, from: Value) -> Value {
        let (weights, biases) = self.layers[layer].weights_and_biases();
        assert_eq!(from.columns, self.layers[layer].shape.inputs, "the inputs of layer {layer}");
        let to = self.made(biases.len(), |numbers| (0..from.rows).for_each(|_| numbers.extend_from_slice(biases)));
        let (inputs, outputs) = both(&mut self.paper.numbers, from, to);
        add_product(outputs, Left::plain(inputs, from.columns), weights, to.columns);
        self.paper.steps.push(Step::Layer { layer, from, to });
        to
    }

    /// Applies a layer and rectifies.
    pub fn through(&mut self, layer: usize, from: Value) -> Value {
        let value = self.apply(layer, from);
        self.rectify(value, 0.0)
    }

    pub fn add(&mut self, from: Value, to: Value) {
        let (terms, sums) = both(&mut self.paper.numbers, from, to);
        widely(
            #[inline(always)]
            || add_scaled(sums, terms, 1.0),
        );
        self.paper.steps.push(Step::Add { from, to });
    }

    /// Adds rows of one matrix to rows of another. The other's may be several times as long, and then count as several.
    pub fn carry(&mut self, from: Value, to: Value, routes: impl IntoIterator<Item = Route>) {
        let (routes, to) = (self.keep(routes), to.in_rows_of(from.columns));
        let (terms, sums) = both(&mut self.paper.numbers, from, to);
        widely(
            #[inline(always)]
            || {
                for route in &self.paper.routes[routes.clone()] {
                    add_scaled(&mut sums[part(route.to, to)], &terms[part(route.from, from)], route.share);
                }
            },
        );
        self.paper.steps.push(Step::Carry { from, to, routes });
    }

    /// As `carry`, but rows that were zero come to hold the greatest of what reaches them.
    pub fn greatest(&mut self, from: Value, to: Value, routes: impl IntoIterator<Item = Route>) {
        let (routes, to) = (self.keep(routes), to.in_rows_of(from.columns));
        let (rivals, best) = both(&mut self.paper.numbers, from, to);
        widely(
            #[inline(always)]
            || {
                for route in &self.paper.routes[routes.clone()] {
                    for (best, &rival) in best[part(route.to, to)].iter_mut().zip(&rivals[part(route.from, from)]) {
                        *best = if rival > *best { rival } else { *best };
                    }
                }
            },
        );
        self.paper.steps.push(Step::Greatest { from, to, routes });
    }

    fn keep(&mut self, routes: impl IntoIterator<Item = Route>) -> Range<usize> {
        let start = self.paper.routes.len();
        routes.into_iter().for_each(|route| self.paper.routes.push(route));
        start..self.paper.routes.len()
    }

    /// Makes negative numbers zero, where they lie. While learning, so is a random share of the others.
    pub fn rectify(&mut self, value: Value, dropped: f32) -> Value {
        let (numbers, mut gain) = (&mut self.paper.numbers[value.all()], 1.0);
        if let Some(chance) = self.chance.as_mut().filter(|_| dropped > 0.0) {
            gain /= 1.0 - dropped;
            for numbers in numbers.chunks_mut(8) {
                for (number, lot) in numbers.iter_mut().zip(chance.u64(..).to_le_bytes()) {
                    *number *= gain * f32::from(u8::from(f32::from(lot) >= 256.0 * dropped));
                }
            }
        }
        widely(
            #[inline(always)]
            || {
                for number in numbers {
                    *number = if *number > 0.0 { *number } else { 0.0 };
                }
            },
        );
        self.paper.steps.push(Step::Rectify { value, gain });
        value
    }

    /// A copy in which the mean square of each row is one.
    pub fn normalised(&mut self, from: Value) -> Value {
        let to = self.made(from.columns, |numbers| numbers.extend_from_within(from.all()));
        let factors = self.zeros(from.rows, 1);
        let (rows, scales) = both(&mut self.paper.numbers, to, factors);
        widely(
            #[inline(always)]
            || {
                for (row, scale) in rows.chunks_exact_mut(to.columns).zip(scales) {
                    *scale = 1.0 / (dot(row, row) / row.len() as f32 + 1e-4).sqrt();
                    for number in row {
                        *number *= *scale;
                    }
                }
            },
        );
        self.paper.steps.push(Step::Normalise { from, to, factors });
        to
    }

    /// Adds the gradient of the losses to `gradient`. `transposes` has those of the layers' weights.
    pub(super) fn back(&mut self, transposes: &[Vec<f32>], gradient: &mut [Vec<f32>]) {
        let Paper { numbers, slopes, routes, steps } = &mut self.paper;
        slopes.resize(numbers.len(), 0.0);
        for step in steps.iter().rev() {
            widely(
                #[inline(always)]
                || step.back(numbers, slopes, routes),
            );
            if let &Step::Layer { layer, from, to } = step {
                let (before, after) = both(slopes, from, to);
                let (weights, biases) = gradient[layer].split_at_mut(from.columns * to.columns);
                add_product(weights, Left::transposed(&numbers[from.all()], from.columns), after, to.columns);
                widely(
                    #[inline(always)]
                    || {
                        for row in after.chunks_exact(to.columns) {
                            add_scaled(biases, row, 1.0);
                        }
                    },
                );
                if !from.is_given {
                    add_product(before, Left::plain(after, to.columns), &transposes[layer], from.columns);
                }
            }
        }
    }
}

impl Step {
    /// Hands the slopes in what a step without weights made to what it was made from.
    #[inline(always)]
    fn back(&self, numbers: &[f32], slopes: &mut [f32], all_routes: &[Route]) {
        match *self {
            Step::Layer { .. } => {}
            Step::Add { from, to } => {
                let (before, after) = both(slopes, from, to);
                add_scaled(before, after, 1.0);
            }
            Step::Carry { from, to, ref routes } => {
                let (before, after) = both(slopes, from, to);
                for route in &all_routes[routes.clone()] {
                    add_scaled(&mut before[part(route.from, from)], &after[part(route.to, to)], route.share);
                }
            }
            Step::Greatest { from, to, ref routes } => {
                let (before, after) = both(slopes, from, to);
                for route in &all_routes[routes.clone()] {
                    let rivals = numbers[from.row(route.from as usize)].iter().zip(&numbers[to.row(route.to as usize)]);
                    let slopes = before[part(route.from, from)].iter_mut().zip(&after[part(route.to, to)]);
                    for ((sum, &slope), (&rival, &best)) in slopes.zip(rivals) {
                        *sum += if (rival == best) & (rival > 0.0) { slope } else { 0.0 };
                    }
                }
            }
            Step::Rectify { value, gain } => {
                for (slope, &number) in slopes[value.all()].iter_mut().zip(&numbers[value.all()]) {
                    *slope *= if number > 0.0 { gain } else { 0.0 };
                }
            }
            Step::Normalise { from, to, factors } => {
                let (before, after) = both(slopes, from, to);
                let rows = before.chunks_exact_mut(to.columns).zip(after.chunks_exact(to.columns));
                for (at, (before, after)) in rows.enumerate() {
                    let (row, factor) = (&numbers[to.row(at)], numbers[factors.start + at]);
                    add_scaled(before, after, factor);
                    add_scaled(before, row, -factor * dot(row, after) / row.len() as f32);
                }
            }
        }
    }
}

#[inline(always)]
fn part(row: u32, of: Value) -> Range<usize> {
    row as usize * of.columns..(row as usize + 1) * of.columns
}

#[inline(always)]
fn both(numbers: &mut [f32], one: Value, other: Value) -> (&mut [f32], &mut [f32]) {
    if one.all().is_empty() || other.all().is_empty() || one.start < other.start {
        let border = if other.all().is_empty() { numbers.len() } else { other.start };
        let (low, high) = numbers.split_at_mut(border);
        (low.get_mut(one.all()).unwrap_or_default(), &mut high[..other.all().len()])
    } else {
        let (low, high) = numbers.split_at_mut(one.start);
        (&mut high[..one.all().len()], &mut low[other.all()])
    }
}

#[inline(always)]
pub(super) fn add_scaled(sums: &mut [f32], terms: &[f32], factor: f32) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

#[inline(always)]
pub(super) fn dot(one: &[f32], other: &[f32]) -> f32 {
    let ((one, last), (other, other_last)) = (one.as_chunks::<16>(), other.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (one, other) in one.iter().zip(other) {
        for lane in 0..16 {
            sums[lane] += one[lane] * other[lane];
        }
    }
    sums.iter().sum::<f32>() + last.iter().zip(other_last).map(|(a, b)| a * b).sum::<f32>()
}
