//! The optimiser: Adam with decoupled weight decay. Its rate rises briefly and then falls evenly to zero.

use super::matrix::{Matrix, numbers};

const LEARNING_RATE: f32 = 0.004;
const WEIGHT_DECAY: f32 = 0.05;

pub(super) struct Adam {
    means: Vec<Matrix>,
    squares: Vec<Matrix>,
    taken: usize,
    planned: usize,
}

impl Adam {
    pub fn new(layers: &[Matrix], planned: usize) -> Adam {
        let zeros: Vec<Matrix> = layers.iter().map(|layer| Matrix::zeros(layer.dim())).collect();
        Adam { means: zeros.clone(), squares: zeros, taken: 0, planned }
    }

    /// Moves `layers` against the sum of the gradients, each of which has a matrix for every layer.
    pub fn step(&mut self, layers: &mut [Matrix], gradients: impl Iterator<Item = Vec<Matrix>>) {
        let sum = gradients.reduce(|mut sum, next| {
            sum.iter_mut().zip(&next).for_each(|(sum, next)| *sum += next);
            sum
        });
        let Some(mut sum) = sum else { return };
        self.taken += 1;
        let done = self.taken as f32 / self.planned as f32;
        let rate = LEARNING_RATE * (done / 0.03).min(1.0 - done);
        let unbiased = 1.0 / (1.0 - 0.99_f32.powf(self.taken as f32));
        for (at, slopes) in sum.iter_mut().enumerate() {
            let averages = numbers(&mut self.means[at]).iter_mut().zip(numbers(&mut self.squares[at]));
            let weights = numbers(&mut layers[at]).iter_mut().zip(numbers(slopes));
            for ((weight, &mut slope), (mean, square)) in weights.zip(averages) {
                // The tiny terms keep the averages of an idle weight from decaying into subnormal numbers.
                *mean = 0.9 * *mean + 0.1 * slope + 1e-20;
                *square = 0.99 * *square + 0.01 * slope * slope + 1e-20;
                *weight -= rate * (*mean / ((*square * unbiased).sqrt() + 1e-4) + WEIGHT_DECAY * *weight);
            }
        }
    }
}
