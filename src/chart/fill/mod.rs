//! Filling a chart: the [`agenda`] makes [`edges`] meet through an `index`, and the other files spare it work.
//! It may use `rules` and `extents`.

pub mod agenda;
pub mod cycles;
pub mod edges;
mod index;
mod lookahead;
pub mod neighbours;
pub mod packing;
mod pruning;
