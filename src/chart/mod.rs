//! The chart parser, for strings and for scenes.

pub(crate) mod graph;
pub(crate) mod spatial;
