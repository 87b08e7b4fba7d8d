//! Takes the steps of fitting, on two threads. The rate rises briefly and then falls evenly to zero.

use fastrand::Rng;
#[cfg(feature = "parallel")]
use rayon::prelude::*;

use super::layer::Layer;
use super::optimiser::{Method, Optimiser, transposed};
use super::tape::{Paper, Tape, add_scaled};

/// It is fixed, so that the result does not depend on the number of cores.
const THREADS: usize = 2;
const WARMING: f32 = 0.02;

/// What one thread keeps from step to step.
struct Desk {
    paper: Paper,
    gradient: Vec<Vec<f32>>,
    chance: Rng,
}

pub(crate) struct Trainer {
    desks: [Desk; THREADS],
    optimisers: Vec<Optimiser>,
    transposes: Vec<Vec<f32>>,
    /// The highest rate of each layer.
    rates: Vec<f32>,
    decay: f32,
    taken: usize,
    planned: usize,
}

impl Trainer {
    /// `decay` is the share of itself that a weight loses in a step, at a rate of one.
    pub fn new(layers: &[Layer], planned: usize, rates: Vec<f32>, decay: f32, method: Method) -> Trainer {
        let desk = |seed| Desk {
            paper: Paper::default(),
            gradient: layers.iter().map(|layer| vec![0.0; layer.numbers.len()]).collect(),
            chance: Rng::with_seed(seed as u64),
        };
        Trainer {
            desks: std::array::from_fn(desk),
            optimisers: layers.iter().map(|layer| Optimiser::new(layer, method)).collect(),
            transposes: layers.iter().map(transpose).collect(),
            rates,
            decay,
            taken: 0,
            planned,
        }
    }

    /// Has `learn` run the model on each part and tell the tape the truth, then improves the layers. Gives the sum of
    /// the losses that `learn` gave.
    pub fn step<P: Sync>(
        &mut self,
        layers: &mut [Layer],
        parts: &[P],
        learn: impl Fn(&mut Tape, &P, &mut Rng) -> f32 + Sync,
    ) -> f64 {
        let losses = each(self.desks.iter_mut().enumerate().collect(), |(number, desk)| {
            desk.gradient.iter_mut().for_each(|slopes| slopes.fill(0.0));
            let mut loss = 0.0;
            for part in parts.iter().skip(number).step_by(THREADS) {
                let mut tape = Tape::learning(layers, std::mem::take(&mut desk.paper), desk.chance.fork());
                loss += f64::from(learn(&mut tape, part, &mut desk.chance));
                tape.back(&self.transposes, &mut desk.gradient);
                desk.paper = tape.paper;
            }
            loss
        });
        let done = (self.taken as f32 + 0.5) / self.planned as f32;
        let pace = (done / WARMING).min(1.0 - done).max(0.0);
        self.taken += 1;
        let [first, others @ ..] = &mut self.desks;
        let states = self.optimisers.iter_mut().zip(&mut self.transposes).zip(&mut first.gradient);
        let moved = layers.iter_mut().zip(states).enumerate();
        each(moved.collect(), |(at, (layer, ((optimiser, transposed), gradient)))| {
            others.iter().for_each(|desk| add_scaled(gradient, &desk.gradient[at], 1.0));
            optimiser.step(layer, gradient, pace * self.rates[at], self.decay);
            *transposed = transpose(layer);
        });
        losses.into_iter().sum()
    }
}

pub(super) fn transpose(layer: &Layer) -> Vec<f32> {
    transposed(layer.weights_and_biases().0, layer.shape.outputs)
}

fn each<T: Send, R: Send>(jobs: Vec<T>, work: impl Fn(T) -> R + Sync + Send) -> Vec<R> {
    #[cfg(feature = "parallel")]
    let jobs = jobs.into_par_iter().with_max_len(1);
    #[cfg(not(feature = "parallel"))]
    let jobs = jobs.into_iter();
    jobs.map(work).collect()
}
