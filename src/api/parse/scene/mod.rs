//! Scenes under a spatial grammar: how to `read` one, a [`reading`] and the [`pieces`] of its text, fitted
//! [`costs`], and a host's own `geometry`.

pub(crate) mod costs;
mod geometry;
pub(crate) mod pieces;
mod read;
pub(crate) mod reading;
