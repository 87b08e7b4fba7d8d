//! The sort hierarchy and disjunctions, each defined in terms of the other. It uses `value`.

pub mod domain;
pub mod hierarchy;
pub mod intervals;
pub mod structure;
