//! Scores as chances, and the losses that a model learns from.

use super::tape::{Tape, Value};

/// Chances below e to this power count as zero, since subnormal numbers are very slow to multiply.
const NEGLIGIBLE: f32 = -16.0;

/// The negative logarithm of the chance against something that has these log odds.
pub(crate) fn softplus(odds: f32) -> f32 {
    odds.max(0.0) + (-odds.abs()).exp().ln_1p()
}

pub(crate) fn chance(odds: f32) -> f32 {
    1.0 / (1.0 + (-odds.max(NEGLIGIBLE)).exp())
}

/// The logarithms of the chances of choices that have these scores.
pub(crate) fn log_chances(scores: &[f32]) -> Vec<f32> {
    let best = scores.iter().fold(f32::MIN, |best, &score| best.max(score));
    let total = scores.iter().map(|score| (score - best).max(NEGLIGIBLE).exp()).sum::<f32>().ln() + best;
    scores.iter().map(|score| score - total).collect()
}

impl Tape<'_> {
    fn slopes(&mut self, value: Value, row: usize) -> &mut [f32] {
        self.paper.slopes.resize(self.paper.numbers.len(), 0.0);
        &mut self.paper.slopes[value.row(row)]
    }

    /// Learns that something whose log odds are at a row and a column has the chance `truth`. Gives the loss.
    pub fn learn_whether(&mut self, odds: Value, (row, column): (usize, usize), truth: f32, weight: f32) -> f32 {
        let given = self.row(odds, row)[column];
        if given < NEGLIGIBLE && truth == 0.0 {
            return 0.0;
        }
        self.slopes(odds, row)[column] += weight * (chance(given) - truth);
        softplus(given) - truth * given
    }

    /// Learns that the choices which a row scores have the chances that `truth` gives. Gives the loss.
    pub fn learn_which(&mut self, scores: Value, row: usize, truth: impl Fn(usize) -> f32, weight: f32) -> f32 {
        let (chances, mut loss) = (log_chances(self.row(scores, row)), 0.0);
        for (choice, (slope, chance)) in self.slopes(scores, row).iter_mut().zip(chances).enumerate() {
            *slope += weight * (chance.max(NEGLIGIBLE).exp() - truth(choice));
            loss -= truth(choice) * chance;
        }
        loss
    }
}
