//! The public interface. It checks what a host gives, calls the folders below, and turns their faults into [`Error`]s.
//!
//! Each folder may use those before it: `value`, `query`, `program`, `parse`, `tooling`. All of them share the errors,
//! the sources that those quote, and the list of built-in libraries.

pub(crate) mod error;
mod excerpt;
pub(crate) mod fix;
mod libraries;
mod parse;
mod program;
mod query;
pub(crate) mod source;
mod tooling;
mod value;

pub use error::{Error, ErrorKind, Result};
pub use parse::diagram::notation::Notation;
pub use parse::failure::ParseFailure;
pub use parse::forest::{Constituent, Count, Effort, Forest, PackedNode, Trees};
pub use parse::grammar::{Grammar, Technique};
pub use parse::scene::costs::{Costs, Fitting};
pub use parse::scene::pieces::Traced;
pub use parse::scene::reading::Reading;
pub use parse::sketch::Sketch;
pub use parse::tree::Tree;
pub use program::engine::Engine;
pub use program::host::{HostFn, WithArity};
pub use program::question::Question;
pub use program::schema::{Schema, Validation, Violation};
pub use query::answer::{Answer, Waiting};
pub use query::proof::Proof;
pub use query::run::{Canceller, Goal, Progress, Query};
pub use query::search::Search;
pub use query::watch::{Reason, Step};
pub use source::Place;
pub use tooling::definition::{Definition, NameKind};
pub use tooling::editing;
#[cfg(feature = "formats")]
pub use tooling::grammar_formats::convert_grammar;
#[cfg(feature = "formats")]
pub use tooling::picture::Picture;
pub use value::convert::{Cover, Integer, Named, OneOf, Opaque};
pub use value::parts::{Value, ValueKind};
pub use value::state::State;

#[cfg(test)]
mod tests;
