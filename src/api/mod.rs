//! The public interface: engines, queries, answers, values and states.

mod answer;
mod check;
mod convert;
mod costs;
mod definition;
pub mod editing;
mod engine;
pub(crate) mod error;
mod excerpt;
mod explain;
mod forest;
mod grammar;
#[cfg(feature = "formats")]
mod grammar_formats;
mod host;
mod libraries;
mod load;
mod notation;
mod notation_answers;
mod parse_failure;
#[cfg(feature = "formats")]
mod picture;
mod query;
mod question;
mod reading;
mod scene;
mod search;
pub(crate) mod source;
mod state;
mod tree;
pub(crate) mod value;

pub use answer::{Answer, Waiting};
pub use convert::{Cover, OneOf, Opaque};
pub use costs::{Costs, Fitting};
pub use definition::{Definition, NameKind};
pub use engine::Engine;
pub use error::{Error, ErrorKind, Result};
pub use explain::{Reason, Step};
pub use forest::{Constituent, Count, Effort, Forest, PackedNode, Trees};
pub use grammar::{Grammar, Technique};
#[cfg(feature = "formats")]
pub use grammar_formats::convert_grammar;
pub use host::HostFn;
pub use notation::Notation;
pub use parse_failure::ParseFailure;
#[cfg(feature = "formats")]
pub use picture::Picture;
pub use query::{Canceller, Goal, Progress, Query};
pub use question::Question;
pub use reading::Reading;
pub use search::Search;
pub use source::Place;
pub use state::State;
pub use tree::Tree;
pub use value::{Value, ValueKind};

#[cfg(test)]
mod tests;
