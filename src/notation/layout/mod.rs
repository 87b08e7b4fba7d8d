//! Grammars over covers, such as math: what the chart needs in order to parse a scene.
//!
//! A scene becomes a [`space`], whose objects are the chart's [`leaves`]. [`widening`] parses it in one [`context`]
//! after another, each with more `prospects` than the last, and the rules look at it through [`natives`]. Print needs
//! no search, and is handed to the grammar whole, as [`glyphs`]. Bare strokes are a space of [`rivals`], whose
//! `links` are judged in turns and weighed by a prior's `expectations`. This folder may use `scene`, `learn`, `ink` and the
//! chart.

pub(crate) mod context;
pub(crate) mod conventions;
mod expectations;
pub(crate) mod fitting;
pub(crate) mod glyphs;
pub(crate) mod leaves;
mod links;
pub(crate) mod natives;
mod prospects;
pub(crate) mod rivals;
pub(crate) mod space;
pub(crate) mod widening;
