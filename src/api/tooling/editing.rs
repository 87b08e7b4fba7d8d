//! For editors and other tools that work on source text.
//!
//! ```
//! use fpatr::editing::{self, Highlight};
//!
//! assert_eq!(editing::format("rules.fpatr", "p( X ):-X>1. % why")?, "p(X) :- X > 1.  % why\n");
//! assert_eq!(editing::highlight("p(X)").next(), Some((0..1, Highlight::Call)));
//! assert!(editing::is_unfinished("p(X) :-"));
//! # Ok::<(), fpatr::Error>(())
//! ```

use super::gaps::is_native;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::source::{Source, Sources};
use crate::code::limits::Limits;
use crate::syntax;
use crate::syntax::problem::{Problem, Span};

pub use super::checker::Checker;
pub use super::index::{Description, Index, Mention};
pub use crate::api::fix::Fix;
pub use crate::syntax::highlight::{Highlight, highlight, is_unfinished};

/// A text as an [`Error`] quotes its source, for a diagnostic of your own: of a very long line it shows only the part
/// around the place.
///
/// ```
/// let report = miette::miette!("not a port").with_source_code(fpatr::editing::quoted("app.toml", "port = -1"));
/// assert!(report.source_code().is_some());
/// ```
pub fn quoted(name: &str, text: &str) -> impl miette::SourceCode + use<> {
    Source::new(name, text)
}

/// A program in the standard layout, with its comments. `name` is for the message if it has syntax errors.
pub fn format(name: &str, text: &str) -> Result<String> {
    format_within(name, text, Limits::default())
}

/// As [`format()`], for a program that needs other [`Limits`] on nesting, integers or memory than the default ones.
///
/// ```
/// let limits = fpatr::Limits::default().nesting(3);
/// assert!(fpatr::editing::format_within("deep.fpatr", "p([[[1]]]).", limits).is_err());
/// ```
pub fn format_within(name: &str, text: &str, limits: Limits) -> Result<String> {
    if !is_native(name) {
        return Err(Error::new(
            ErrorKind::Input,
            format!("`{name}` is a grammar in another format, which is not laid out"),
        ));
    }
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    // The first source is the prelude's, in which an error has no place.
    syntax::format::format(text, 1, limits.bounds, limits.room()).map_err(|mut problems| {
        let mut sources = Sources::default();
        sources.add("", "");
        // An error holds a copy of the text, for which there may be no memory either.
        if std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(2 * text.len()).is_ok() {
            sources.add(name, text);
        } else {
            problems = vec![Problem::new(Span::default(), format!("there is not enough memory to lay `{name}` out"))];
        }
        Error::of_problems(problems, &sources)
    })
}
