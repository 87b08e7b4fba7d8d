//! The link model's arithmetic: a small message-passing network over objects and pairs of neighbours.
//!
//! Each object and each pair holds a vector. In every round an object takes the greatest values among its pairs, and
//! each pair then reads its two objects, so that a link is judged in view of its rivals and of what lies beyond it.

use ndarray::linalg::general_mat_mul;
use ndarray::{Axis, s};

use super::measures::PAIR_FEATURES;
use crate::notation::learn::matrix::{Matrix, numbers};

pub(super) const WIDTH: usize = 64;
const ROUNDS: usize = 4;

// Positions in `Network::layers`. Four layers for each round follow these.
const READ_OBJECT: usize = 0;
const READ_PAIR: usize = 1;
const READ_ENDS: usize = 2;
const SCORE_LINKS: usize = 3;
const SCORE_LABELS: usize = 4;

/// The layers of one round.
struct Round {
    pool: usize,
    ends: usize,
    mix: usize,
    update: usize,
}

fn round(number: usize) -> Round {
    let first = SCORE_LABELS + 1 + 4 * number;
    Round { pool: first, ends: first + 1, mix: first + 2, update: first + 3 }
}

/// The measurements of one or more scenes: a row for each object, and a row for each pair of `ends`.
pub(super) struct Input {
    pub objects: Matrix,
    pub pairs: Matrix,
    pub ends: Vec<(usize, usize)>,
}

/// A run's scores, with the values on the way that fitting needs.
pub(super) struct Run {
    /// For each pair and relation, the log odds that it holds.
    pub links: Matrix,
    /// For each object and label, the logarithm of how well it fits there, up to a constant.
    pub labels: Matrix,
    /// The vectors before each round and after the last.
    objects: Vec<Matrix>,
    pairs: Vec<Matrix>,
    /// For each round: what the objects gathered, what they made of it, and what the pairs made of that.
    steps: Vec<[Matrix; 3]>,
}

/// Affine layers, each a matrix whose last row is its bias. A gradient has the same form.
#[derive(Clone)]
pub(super) struct Network {
    pub layers: Vec<Matrix>,
}

impl Network {
    pub fn zeros(object_features: usize, labels: usize, relations: usize) -> Network {
        let outer =
            [(object_features, WIDTH), (PAIR_FEATURES, WIDTH), (WIDTH, 2 * WIDTH), (WIDTH, relations), (WIDTH, labels)];
        let each_round = [(3 * WIDTH, WIDTH), (WIDTH, 2 * WIDTH), (WIDTH, WIDTH), (WIDTH, WIDTH)];
        let shapes = outer.into_iter().chain([each_round; ROUNDS].into_iter().flatten());
        Network { layers: shapes.map(|(inputs, outputs)| Matrix::zeros((inputs + 1, outputs))).collect() }
    }

    pub fn run(&self, input: &Input) -> Run {
        let mut object = rectified(self.apply(READ_OBJECT, &input.objects));
        let mut pair = joined(self.apply(READ_PAIR, &input.pairs), &self.apply(READ_ENDS, &object), &input.ends);
        let (mut objects, mut pairs, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for layers in (0..ROUNDS).map(round) {
            let gathered = gather(&object, &pair, &input.ends);
            let news = rectified(self.apply(layers.pool, &gathered));
            let next_object = &object + &news;
            let mixed = joined(self.apply(layers.mix, &pair), &self.apply(layers.ends, &next_object), &input.ends);
            let next_pair = self.apply(layers.update, &mixed) + &pair;
            objects.push(std::mem::replace(&mut object, next_object));
            pairs.push(std::mem::replace(&mut pair, next_pair));
            steps.push([gathered, news, mixed]);
        }
        let (links, labels) = (self.apply(SCORE_LINKS, &pair), self.apply(SCORE_LABELS, &object));
        objects.push(object);
        pairs.push(pair);
        Run { links, labels, objects, pairs, steps }
    }

    /// The gradient of a loss, given its slopes in the run's link and label scores.
    pub fn gradient(&self, input: &Input, run: &Run, link_slopes: &Matrix, label_slopes: &Matrix) -> Network {
        let mut sum = Network { layers: self.layers.iter().map(|layer| Matrix::zeros(layer.dim())).collect() };
        let mut back = |layer: usize, input: &Matrix, slopes: &Matrix| {
            sum.accumulate(layer, input, slopes);
            let mut before = Matrix::zeros(input.dim());
            general_mat_mul(1.0, slopes, &self.layers[layer].slice(s![..-1, ..]).t(), 0.0, &mut before);
            before
        };
        let count = input.objects.nrows();
        let mut pair = back(SCORE_LINKS, &run.pairs[ROUNDS], link_slopes);
        let mut object = back(SCORE_LABELS, &run.objects[ROUNDS], label_slopes);
        for number in (0..ROUNDS).rev() {
            let (layers, [gathered, news, mixed]) = (round(number), &run.steps[number]);
            let mix = where_active(back(layers.update, mixed, &pair), mixed);
            pair += &back(layers.mix, &run.pairs[number], &mix);
            object += &back(layers.ends, &run.objects[number + 1], &by_ends(&mix, &input.ends, count));
            let slopes = back(layers.pool, gathered, &where_active(object.clone(), news));
            object += &slopes.slice(s![.., ..WIDTH]);
            scatter(&slopes, gathered, &run.pairs[number], &input.ends, &mut pair);
        }
        let pair = where_active(pair, &run.pairs[0]);
        object += &back(READ_ENDS, &run.objects[0], &by_ends(&pair, &input.ends, count));
        sum.accumulate(READ_PAIR, &input.pairs, &pair);
        sum.accumulate(READ_OBJECT, &input.objects, &where_active(object, &run.objects[0]));
        sum
    }

    fn apply(&self, layer: usize, input: &Matrix) -> Matrix {
        let (weights, bias) = self.layers[layer].view().split_at(Axis(0), input.ncols());
        let bias = bias.to_slice().expect("matrices are made row by row");
        let mut output = Matrix::from_shape_vec((input.nrows(), bias.len()), bias.repeat(input.nrows()))
            .expect("there is one bias for each row");
        general_mat_mul(1.0, input, &weights, 1.0, &mut output);
        output
    }

    fn accumulate(&mut self, layer: usize, input: &Matrix, slopes: &Matrix) {
        let (mut weights, mut bias) = self.layers[layer].view_mut().split_at(Axis(0), input.ncols());
        general_mat_mul(1.0, &input.t(), slopes, 1.0, &mut weights);
        bias += &slopes.sum_axis(Axis(0));
    }
}

fn rectified(values: Matrix) -> Matrix {
    values.mapv_into(|value| value.max(0.0))
}

// The loops below go over vectors of a fixed length, which the compiler turns into wide instructions.

fn vectors(matrix: &Matrix) -> &[[f32; WIDTH]] {
    matrix.as_slice().expect("matrices are made row by row").as_chunks().0
}

fn vectors_mut(matrix: &mut Matrix) -> &mut [[f32; WIDTH]] {
    numbers(matrix).as_chunks_mut().0
}

/// The slopes before `rectified`, from those after it.
fn where_active(mut slopes: Matrix, output: &Matrix) -> Matrix {
    for (slope, &value) in numbers(&mut slopes).iter_mut().zip(vectors(output).as_flattened()) {
        *slope = if value > 0.0 { *slope } else { 0.0 };
    }
    slopes
}

/// Adds to each pair the first half of its source's row and the second half of its target's, and rectifies.
fn joined(mut pairs: Matrix, objects: &Matrix, ends: &[(usize, usize)]) -> Matrix {
    let halves = vectors(objects);
    for (pair, &(from, to)) in vectors_mut(&mut pairs).iter_mut().zip(ends) {
        for ((value, source), target) in pair.iter_mut().zip(&halves[2 * from]).zip(&halves[2 * to + 1]) {
            *value = (*value + source + target).max(0.0);
        }
    }
    pairs
}

/// The slopes in the objects of `joined`.
fn by_ends(slopes: &Matrix, ends: &[(usize, usize)], objects: usize) -> Matrix {
    let mut sums = Matrix::zeros((objects, 2 * WIDTH));
    let halves = vectors_mut(&mut sums);
    for (slope, &(from, to)) in vectors(slopes).iter().zip(ends) {
        for half in [2 * from, 2 * to + 1] {
            halves[half].iter_mut().zip(slope).for_each(|(sum, slope)| *sum += slope);
        }
    }
    sums
}

/// For each object: its own vector, the greatest values in the pairs that leave it, and in those that reach it.
fn gather(objects: &Matrix, pairs: &Matrix, ends: &[(usize, usize)]) -> Matrix {
    let mut gathered = Matrix::zeros((objects.nrows(), 3 * WIDTH));
    let thirds = vectors_mut(&mut gathered);
    thirds.iter_mut().step_by(3).zip(vectors(objects)).for_each(|(own, object)| *own = *object);
    for (pair, &(from, to)) in vectors(pairs).iter().zip(ends) {
        for third in [3 * from + 1, 3 * to + 2] {
            thirds[third].iter_mut().zip(pair).for_each(|(most, &value)| *most = most.max(value));
        }
    }
    gathered
}

/// Hands the slopes of `gather` to the pairs whose values were the greatest.
fn scatter(slopes: &Matrix, gathered: &Matrix, pairs: &Matrix, ends: &[(usize, usize)], sums: &mut Matrix) {
    let (slopes, gathered) = (vectors(slopes), vectors(gathered));
    for ((sum, pair), &(from, to)) in vectors_mut(sums).iter_mut().zip(vectors(pairs)).zip(ends) {
        for third in [3 * from + 1, 3 * to + 2] {
            for (((sum, &value), &most), &slope) in sum.iter_mut().zip(pair).zip(&gathered[third]).zip(&slopes[third]) {
                *sum += if (value == most) & (value > 0.0) { slope } else { 0.0 };
            }
        }
    }
}
