//! The public interface: engines, queries, answers, values and states.

mod answer;
mod convert;
mod engine;
pub(crate) mod error;
mod explain;
mod host;
mod libraries;
mod load;
mod notation;
mod query;
mod question;
pub(crate) mod source;
mod state;
pub(crate) mod value;

pub use answer::{Answer, Waiting};
pub use convert::{Cover, OneOf, Opaque};
pub use engine::Engine;
pub use error::{Error, ErrorKind, Result};
pub use explain::{Reason, Step};
pub use host::HostFn;
pub use notation::Notation;
pub use query::{Canceller, Goal, Progress, Query};
pub use question::Question;
pub use source::Place;
pub use state::State;
pub use value::{Value, ValueKind};
