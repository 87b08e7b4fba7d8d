//! An embeddable declarative constraint engine: typed feature terms, rules that wait for missing data and say so, and
//! grammars for text and drawings.
//!
//! ```
//! let mut engine = fpatr::Engine::new();
//! engine.register_fn("double", |x: i64| x * 2);
//! engine.load("rules.fpatr", "big(X) :- double(X) > 4.")?;
//! for answer in engine.query("big(X), member(X, [1, 3])")? {
//!     let x: i64 = answer?.get("X")?;
//!     assert_eq!(x, 3);
//! }
//! # Ok::<(), fpatr::Error>(())
//! ```
//!
//! An [`Engine`] holds a program, and starts a [`Query`], which is an iterator over [`Answer`]s. Their parts are
//! [`Value`]s, and convert through serde. A [`State`] is added to step by step, and can be kept, cloned and sent to
//! another thread. A [`Grammar`] parses tokens or a [`Scene`]. The manual is in the `docs` folder of the source.

#![deny(missing_docs)]

// The command names the library as a host does.
#[cfg(feature = "cli")]
extern crate self as fpatr;

mod api;
mod chart;
#[cfg(feature = "cli")]
mod cli;
mod code;
mod compile;
mod explain;
#[cfg(feature = "formats")]
pub mod formats;
#[cfg(not(feature = "formats"))]
mod formats {
    pub(crate) mod escape;
    pub(crate) mod grammar;
}
mod notation;
mod print;
mod saved;
mod solve;
mod syntax;
mod term;

pub use api::*;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command;
pub use code::limits::Limits;
pub use explain::StepKind;
pub use explain::place::Segment;
pub use explain::violations::ViolationKind;
pub use notation::diagram::graph::{Diagram, Finding, Part};
pub use notation::scene::{Candidate, Group, Object, PagePlace, Print, Rect, Relation, Scene, Symbol};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;

#[cfg(doctest)]
#[doc = include_str!("../docs/saved-states.md")]
struct SavedStatesGuide;

#[cfg(all(doctest, feature = "formats"))]
#[doc = include_str!("../docs/grammars.md")]
struct GrammarsGuide;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "handwriting"))]
#[doc = include_str!("../docs/strokes.md")]
struct StrokesGuide;
