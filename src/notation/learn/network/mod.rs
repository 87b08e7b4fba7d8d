//! The one way in which a model is defined, run, trained and stored.
//!
//! A model is a list of [`Layer`]s, and a function that applies them on a [`Tape`]. The tape works out the gradients,
//! a [`Trainer`] follows them, and a layer is a line of text.

mod layer;
mod loss;
mod optimiser;
mod product;
mod tape;
#[cfg(test)]
mod tests;
mod trainer;

pub(super) use layer::{Layer, Shape};
pub(super) use loss::{chance, log_chances, softplus};
pub(super) use optimiser::Method;
pub(super) use product::widely;
pub(super) use tape::{Route, Tape, Value};
pub(super) use trainer::Trainer;
