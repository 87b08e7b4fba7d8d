//! How a layer follows its gradient.

use super::layer::Layer;
use super::product::{Left, add_product};
use super::tape::{add_scaled, dot};

const MOMENTUM: f32 = 0.93;
/// The root mean square of a step of Muon, at a rate of one. It is about that of Adam.
const STRIDE: f32 = 0.2;
/// An odd polynomial that takes singular values up to one towards one, and how often it is applied.
const QUINTIC: [f32; 3] = [3.4445, -4.775, 2.0315];
const ITERATIONS: usize = 5;

/// What the weights of inner layers go by. Biases and last layers always go by Adam.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Method {
    Adam,
    /// That of Jordan and others (2024), which steps equally far along every singular direction of the mean gradient.
    /// It takes several products of each layer with itself, so it suits steps that learn from many rows.
    Muon,
}

/// The running averages of one layer's gradient.
pub(super) struct Optimiser {
    means: Vec<f32>,
    squares: Vec<f32>,
    method: Method,
    taken: i32,
}

impl Optimiser {
    pub fn new(layer: &Layer, method: Method) -> Optimiser {
        Optimiser { means: vec![0.0; layer.numbers.len()], squares: vec![0.0; layer.numbers.len()], method, taken: 0 }
    }

    /// Moves the layer against `gradient`, which is used up.
    pub fn step(&mut self, layer: &mut Layer, gradient: &mut [f32], rate: f32, decay: f32) {
        let (inputs, outputs) = (layer.shape.inputs, layer.shape.outputs);
        let by_muon = if layer.shape.is_last || self.method == Method::Adam { 0 } else { inputs * outputs };
        for (mean, slope) in self.means.iter_mut().zip(&mut *gradient).take(by_muon) {
            *mean = flushed(MOMENTUM * *mean + *slope);
            *slope += MOMENTUM * *mean;
        }
        if by_muon > 0 {
            let direction = match inputs >= outputs {
                true => orthogonal(gradient[..by_muon].to_vec(), outputs),
                false => transposed(&orthogonal(transposed(&gradient[..by_muon], outputs), inputs), inputs),
            };
            let stride = STRIDE * (inputs.max(outputs) as f32).sqrt();
            for (weight, slope) in layer.numbers.iter_mut().zip(direction) {
                *weight -= rate * (stride * slope + decay * *weight);
            }
        }
        self.taken = self.taken.saturating_add(1);
        let unbiased = 1.0 / (1.0 - 0.99_f32.powi(self.taken));
        let averages = self.means[by_muon..].iter_mut().zip(&mut self.squares[by_muon..]);
        for ((weight, slope), (mean, square)) in
            layer.numbers[by_muon..].iter_mut().zip(&gradient[by_muon..]).zip(averages)
        {
            *mean = flushed(0.9 * *mean + 0.1 * slope);
            *square = flushed(0.99 * *square + 0.01 * slope * slope);
            *weight -= rate * (*mean / ((*square * unbiased).sqrt() + 1e-4) + decay * *weight);
        }
    }
}

/// Keeps the averages of an idle weight from decaying into subnormal numbers.
fn flushed(number: f32) -> f32 {
    if number.abs() < 1e-12 { 0.0 } else { number }
}

/// A matrix with no more columns than rows, with its singular values brought near one.
fn orthogonal(mut matrix: Vec<f32>, columns: usize) -> Vec<f32> {
    let scale = 1.0 / (dot(&matrix, &matrix).sqrt() + 1e-9);
    matrix.iter_mut().for_each(|number| *number *= scale);
    let (mut gram, mut factor) = (vec![0.0; columns * columns], vec![0.0; columns * columns]);
    let mut next = vec![0.0; matrix.len()];
    for _ in 0..ITERATIONS {
        gram.fill(0.0);
        add_product(&mut gram, Left::transposed(&matrix, columns), &matrix, columns);
        factor.fill(0.0);
        add_product(&mut factor, Left::plain(&gram, columns), &gram, columns);
        factor.iter_mut().for_each(|number| *number *= QUINTIC[2]);
        add_scaled(&mut factor, &gram, QUINTIC[1]);
        factor.iter_mut().step_by(columns + 1).for_each(|number| *number += QUINTIC[0]);
        next.fill(0.0);
        add_product(&mut next, Left::plain(&matrix, columns), &factor, columns);
        std::mem::swap(&mut matrix, &mut next);
    }
    matrix
}

pub(super) fn transposed(matrix: &[f32], columns: usize) -> Vec<f32> {
    let mut transposed = Vec::with_capacity(matrix.len());
    for column in 0..columns {
        transposed.extend(matrix.chunks_exact(columns).map(|row| row[column]));
    }
    transposed
}
