//! Terms and the store that holds them: nodes, sorts, unification and subsumption.

pub mod cells;
pub mod chain;
mod collect;
pub mod components;
mod copy;
pub mod cover;
pub mod domain;
pub mod features;
pub mod graph;
pub mod intervals;
pub mod make;
pub mod map;
mod restrict;
mod seal;
pub mod snapshot;
pub mod sorts;
pub mod store;
pub mod subsume;
pub mod symbol;
mod unify;
pub mod word;
