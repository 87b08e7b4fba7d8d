//! Bare strokes, before any notation looks at them: which groups of them may be symbols, and how likely each is.
//!
//! The [`source`] of the groups is a fitted model or the user's own recogniser. `partitions` ranks the ways to divide the
//! strokes among them, and the [`lattice`] keeps the groups of the likely ways, for `layout` or `diagram` to choose
//! among by a notation's [`weights`]. A [`page`] may hold several things to read. This folder may use `scene` and `learn`.

pub(crate) mod lattice;
pub(crate) mod page;
mod partitions;
pub(crate) mod source;
pub(crate) mod weights;
