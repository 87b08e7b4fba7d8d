//! Notations of nodes and arrows, and the search for the cheapest joint reading of a scene.
//!
//! A chart combines disjoint covers, while in a diagram one node serves many arrows. So a notation lists the readings
//! of each object, with costs, and `choice` takes one for each. [`passes`] does that pass by pass on a [`board`], at
//! which the rules look through [`natives`], and gives a [`graph`]. [`rivals`] finds the next best. This folder may use
//! `scene`, and not the chart.

mod arrow;
pub(crate) mod board;
pub(crate) mod choice;
pub(crate) mod contacts;
pub(crate) mod form;
pub(crate) mod graph;
pub(crate) mod natives;
pub(crate) mod passes;
pub(crate) mod relations;
pub(crate) mod rivals;
mod sheet;
