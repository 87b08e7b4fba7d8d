//! `fpatr parse` for scenes: [`spatial`] or [`diagrams`] gives the `outcome` of `each` scene of a `source`, which is
//! printed, written to a `folder`, or scored against what to [`expect`].

pub mod diagrams;
mod each;
pub mod expect;
mod folder;
mod outcome;
mod source;
pub mod spatial;
