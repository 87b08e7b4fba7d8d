//! All that is fitted to data.
//!
//! [`network`] is how any model is defined, run and trained, and [`Fitted`] is a file of them. Each kind of model has a
//! folder: [`links`] prices relations between objects, and [`strokes`] offers symbols for bare strokes. [`built_in`]
//! lists the files of `lang/` that hold fitted numbers. A model knows no notation, and may use only `scene`.

pub(crate) mod built_in;
mod file;
pub(crate) mod links;
mod network;
mod plan;
pub(crate) mod prior;
mod ruler;
mod section;
pub(crate) mod strokes;

pub(crate) use file::Fitted;
pub(crate) use plan::Plan;
