//! For tools that work on programs: checks, definitions, formatting, pictures and conversions. It may use all of `api`.

mod check;
pub(crate) mod definition;
pub mod editing;
#[cfg(feature = "formats")]
pub(crate) mod grammar_formats;
#[cfg(feature = "formats")]
pub(crate) mod picture;
