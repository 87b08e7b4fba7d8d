//! Scenes under a [`notation`] of nodes and arrows, whose `answers` are handed to the passes of `notation::diagram`.

mod answers;
pub(crate) mod notation;
