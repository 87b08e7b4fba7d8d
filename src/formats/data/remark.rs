//! What a reader has to say about a data file.

use std::fmt;

/// Why a data file cannot be read, or what in it may not be read as it was meant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    /// What is wrong.
    pub message: String,
    /// The byte of the text that it is about.
    pub offset: usize,
    /// What may mend it.
    pub help: Option<String>,
}

pub(super) type Read<T = ()> = Result<T, Remark>;

impl Remark {
    pub(super) fn new(message: impl Into<String>, offset: usize) -> Remark {
        Remark { message: message.into(), offset, help: None }
    }

    pub(super) fn with_help(self, help: &str) -> Remark {
        Remark { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Remark {}

/// The start of a user's text, for a message.
pub(super) fn brief(text: &str) -> String {
    text.char_indices().nth(60).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}
