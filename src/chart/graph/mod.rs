//! What graph notations stand on: outlines, arrows, and the cheapest joint reading of a scene.
//!
//! A chart combines disjoint covers, while in a diagram one node serves many arrows. So a graph notation lists the
//! readings of each object, with costs, and [`choice`] takes one for each. Nothing here knows any notation.

pub(crate) mod arrow;
pub(crate) mod board;
pub(crate) mod choice;
pub(crate) mod diagram;
pub(crate) mod form;
pub(crate) mod natives;
pub(crate) mod plane;
pub(crate) mod relations;
pub(crate) mod sheet;
