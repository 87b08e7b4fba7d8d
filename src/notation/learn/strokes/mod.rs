//! Which strokes of a pen make a symbol, and which symbol. A [`Model`] offers competing answers with their costs.
//!
//! It sees the shape of each stroke (`shape`), passes what it saw among neighbours (`page`, `network`), and says of each
//! pair whether it is of one symbol. From that come the groups worth a look (`groups`), and each is judged by its own
//! shape and its surroundings. The labels are those of the examples that it was fitted on (`fit` and the rest).

mod distort;
mod examples;
mod fit;
mod groups;
mod lesson;
mod losses;
mod model;
mod network;
mod page;
mod scribble;
mod shape;
mod trace;

pub(crate) use examples::{examples, objects};
pub(crate) use fit::fit;
pub(crate) use model::{Memory, Model};
