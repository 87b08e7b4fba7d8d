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

impl Span {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A fault at a place, in words for the user. The API turns it into a diagnostic.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// The name that it says is not defined.
    pub unknown: Option<Symbol>,
    /// The ways to follow its help, the likeliest first.
    pub remedies: Box<[Remedy]>,
}

/// A change to the source of a problem. The API, which has the text, works out the bytes.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    Replace(Span, String),
    /// Writes another name for the first of this one within the problem's span.
    Respell(Symbol, String),
    /// Adds this statement at the top of the file.
    Declare(String),
    /// Turns the parentheses of this call into brackets.
    Build(Span),
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { span, message: message.into(), help: None, unknown: None, remedies: Box::default() }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Problem {
        self.help = Some(help.into());
        self
    }

    pub fn with_remedy(mut self, remedy: Remedy) -> Problem {
        self.remedies = self.remedies.into_iter().chain([remedy]).collect();
        self
    }

    /// Offers `text` in place of its span.
    pub fn or_write(self, text: impl Into<String>) -> Problem {
        let span = self.span;
        self.with_remedy(Remedy::Replace(span, text.into()))
    }

    /// Asks whether `meant` was meant where `written` stands, and offers it.
    pub fn with_meant(self, written: Symbol, meant: &str) -> Problem {
        self.with_help(format!("did you mean `{meant}`?")).with_remedy(Remedy::Respell(written, meant.to_owned()))
    }
}

/// One load reports no more errors than this. Nobody reads further, and each takes a search of the text or the names.
pub const MOST_PROBLEMS: usize = 100;
