//! The settings of a fitting, and how any model starts: from nothing, or from an earlier one.

use fastrand::Rng;

use super::network::{Layer, Method, Shape, Trainer};

const RATE: f32 = 0.004;
/// The least share of that rate at which a model goes on from another.
const GENTLEST: f32 = 0.2;

pub(crate) struct Plan<'a, M> {
    pub epochs: usize,
    pub credit: &'a str,
    pub earlier: Option<&'a M>,
}

impl<'a, M> Plan<'a, M> {
    /// The earlier model's names, which keep their numbers, and then those that are new.
    pub(super) fn names<'b>(
        &self,
        of: fn(&M) -> &Vec<String>,
        met: impl IntoIterator<Item = &'b String>,
    ) -> Vec<String> {
        let known = self.earlier.map_or(&[][..], |earlier| of(earlier));
        known.iter().cloned().chain(met.into_iter().filter(|name| !known.contains(name)).cloned()).collect()
    }

    pub(super) fn layers(&self, of: fn(&M) -> &Vec<Layer>, shapes: Vec<Shape>, rng: &mut Rng) -> Vec<Layer> {
        let mut layers: Vec<Layer> = shapes.into_iter().map(|shape| Layer::random(shape, rng)).collect();
        layers
            .iter_mut()
            .zip(self.earlier.into_iter().flat_map(of))
            .for_each(|(layer, earlier)| layer.inherit(earlier));
        layers
    }

    pub(super) fn credit(&self, of: fn(&M) -> &String) -> String {
        joint_credit(self.earlier.map_or("", |earlier| of(earlier)), self.credit)
    }

    /// `plenty` is the share that the examples make of those that would do without an earlier model. The fewer they
    /// are, the less of it changes, but for the last layers, which have to make room for new names.
    pub(super) fn trainer(
        &self,
        layers: &[Layer],
        steps_in_epoch: usize,
        plenty: f32,
        decay: f32,
        method: Method,
    ) -> Trainer {
        let share = if self.earlier.is_some() { plenty.sqrt().clamp(GENTLEST, 1.0) } else { 1.0 };
        let rates = layers.iter().map(|layer| RATE * if layer.shape.is_last { share.sqrt() } else { share });
        Trainer::new(layers, steps_in_epoch.saturating_mul(self.epochs), rates.collect(), decay * share, method)
    }
}

/// An earlier model's credit stays, since its data has shaped the numbers.
pub(super) fn joint_credit(earlier: &str, own: &str) -> String {
    let own = own.lines().filter(|&line| earlier.lines().all(|old| old != line));
    earlier.lines().chain(own).collect::<Vec<_>>().join("\n")
}
