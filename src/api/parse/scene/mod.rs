//! Scenes under a spatial grammar: how to `read` one, a [`reading`] and the [`pieces`] of its text, fitted
//! [`costs`], and a host's own `geometry`. Bare [`strokes`] may be a whole `page`.

pub(crate) mod costs;
mod geometry;
mod page;
pub(crate) mod pieces;
mod read;
pub(crate) mod reading;
pub(crate) mod strokes;
