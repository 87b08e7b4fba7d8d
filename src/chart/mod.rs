//! The chart parser, for strings and for scenes.

pub(crate) mod spatial;
