//! For tools that work on programs: checks, definitions, an index of names, formatting, pictures and conversions.
//! It may use all of `api`.

mod check;
mod checker;
pub(crate) mod definition;
pub mod editing;
mod gaps;
#[cfg(feature = "formats")]
pub(crate) mod grammar_formats;
mod index;
#[cfg(feature = "formats")]
pub(crate) mod picture;
