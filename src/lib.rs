//! An embeddable declarative constraint engine.

mod chart;
#[cfg(feature = "formats")]
pub mod formats;
mod syntax;
mod term;

pub use chart::graph::diagram::{Diagram, Finding, Part};
pub use chart::spatial::rect::Rect;
pub use chart::spatial::scene::{Candidate, Object, Scene};
