//! Readers of notation: what turns objects with places into the formula or the graph that they mean.
//!
//! A tree over disjoint parts is read by [`layout`], on the chart, and a graph of shared nodes by [`diagram`], which
//! needs no chart. Both stand on [`scene`], bare strokes come to them through [`ink`], and whatever is fitted lies in
//! [`learn`]. The rules of each notation are in `lang/`. This folder may use `chart` and all that the chart may.

pub(crate) mod diagram;
pub(crate) mod goal;
pub(crate) mod ink;
pub(crate) mod layout;
pub(crate) mod learn;
pub(crate) mod scene;
