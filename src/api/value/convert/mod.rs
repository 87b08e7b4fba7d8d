//! Rust values to terms and back, through serde: `write` builds a term, `read` takes one apart, `plain` shows any
//! term as data, `data` only a term that is plain data, and `special` and `dynamic` have the types that are more than
//! data. It may use the rest of `value`, but not `typed`.

mod data;
mod dynamic;
mod plain;
mod read;
mod special;
mod write;

use std::fmt;

pub use dynamic::{Integer, Named};
pub use read::Reader;
pub use special::{Cover, OneOf, Opaque};
pub use write::write_arguments;
pub use write::{write, write_in_cells};

use crate::api::error::{Error, ErrorKind};
use crate::term::cells::Cells;
use crate::term::word::{Word, tag};

/// serde recurses, so a deeper term could overflow the stack.
const MAX_DEPTH: usize = 128;

/// Why a value was not converted.
#[derive(Debug)]
pub struct Mismatch {
    message: String,
    /// The features and positions that lead to the part, innermost first.
    path: Vec<String>,
    /// The part is not known yet, and this is the node to wait on.
    pub awaited: Option<Word>,
    /// The value is an `Err` that a host's function returned.
    pub is_host_error: bool,
}

impl Mismatch {
    fn new(message: impl Into<String>) -> Mismatch {
        Mismatch { message: message.into(), path: Vec::new(), awaited: None, is_host_error: false }
    }

    fn too_deep() -> Mismatch {
        Mismatch::new(format!("it is cyclic, or nests deeper than the fixed limit of {MAX_DEPTH} for a conversion"))
    }

    fn within(mut self, step: impl FnOnce() -> String) -> Mismatch {
        self.path.push(step());
        self
    }

    /// As an error about the term called `name`.
    pub fn about(&self, name: &str) -> String {
        let path: String = self.path.iter().rev().take(8).map(String::as_str).collect();
        format!("cannot convert `{name}{path}{}`: {}", if self.path.len() > 8 { "…" } else { "" }, self.message)
    }

    pub fn into_error(self, name: &str) -> Error {
        Error::new(ErrorKind::Conversion, self.about(name))
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Mismatch {}

impl serde::ser::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Mismatch {
        Mismatch::new(message.to_string())
    }
}

impl serde::de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Mismatch {
        Mismatch::new(message.to_string())
    }

    /// A feature term is open, so the feature may yet come. The reader puts in which term it is.
    fn missing_field(field: &'static str) -> Mismatch {
        Mismatch { awaited: Some(Word::NONE), ..Mismatch::new(format!("it has no feature `{field}`")) }
    }
}

/// How many parts may be read from terms in so many cells. Sharing could make a small term into an endless tree.
fn allowance(cells: usize) -> usize {
    cells.saturating_mul(16).max(10_000_000)
}

/// What a dereferenced term takes of the allowance, apart from its parts. A long string or name counts for many.
fn weight(cells: &impl Cells, word: Word) -> usize {
    let bytes = match word.tag() {
        tag::OBJECT => cells.text_size(word).unwrap_or_else(|| 8 * cells.object(word).1.len()),
        _ => word.as_atom().map_or(0, |name| name.as_str().len()),
    };
    1 + bytes / 128
}
