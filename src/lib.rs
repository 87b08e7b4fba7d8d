//! An embeddable declarative constraint engine.

mod api;
mod chart;
mod compile;
#[cfg(feature = "formats")]
pub mod formats;
#[cfg(not(feature = "formats"))]
mod formats {
    pub(crate) mod escape;
}
mod solve;
mod syntax;
mod term;

pub use api::*;
pub use chart::graph::diagram::{Diagram, Finding, Part};
pub use chart::spatial::rect::Rect;
pub use chart::spatial::scene::{Candidate, Object, Relation, Scene};
pub use compile::limits::Limits;
pub use solve::observe::StepKind;
