//! Fitted costs: how unlikely it is that one object stands in a named relation to another.
//!
//! A [`Model`] knows nothing of any notation. Its labels and relations are those of the scenes it was fitted on.

mod fit;
mod model;
mod neighbours;
mod network;

pub(crate) use fit::{Example, fit};
pub(crate) use model::{FAR, Judgement, LabelMix, Link, Model};
