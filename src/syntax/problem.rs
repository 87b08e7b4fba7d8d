//! Places in source text, and what can be wrong at one.

use crate::term::symbol::Symbol;

/// Numbers the texts of one program: its files, libraries and queries.
pub type SourceId = u32;

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

/// A fault at a place, in words for the user. The API turns it into a diagnostic.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// The name that it says is not defined.
    pub unknown: Option<Symbol>,
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { span, message: message.into(), help: None, unknown: None }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Problem {
        self.help = Some(help.into());
        self
    }
}

/// One load reports no more errors than this. Nobody reads further, and each takes a search of the text or the names.
pub const MOST_PROBLEMS: usize = 100;
