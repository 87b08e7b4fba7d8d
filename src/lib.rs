//! An embeddable declarative constraint engine.

mod syntax;
mod term;
