//! Scenes under a [`notation`] of nodes and arrows, whose `answers` are handed to the passes of `notation::diagram`.
//! Bare `strokes` are made into objects first.

mod answers;
pub(crate) mod notation;
mod strokes;
