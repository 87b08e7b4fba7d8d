//! Scenes under a spatial grammar: how to `read` one, a [`reading`], fitted [`costs`], and a host's own `geometry`.

pub(crate) mod costs;
mod geometry;
mod read;
pub(crate) mod reading;
