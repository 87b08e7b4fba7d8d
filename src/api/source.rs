//! The texts that a program was read from, and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub use super::excerpt::Source;
use crate::code::fault::PRELUDE;
use crate::syntax::problem::{SourceId, Span};
use crate::term::chain::Chain;

/// Numbered from 0, which is the prelude. A query's text is added to its own copy.
#[derive(Clone, Default)]
pub struct Sources {
    all: Chain<Arc<Source>>,
    queries: usize,
}

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        self.all.push(vec![Arc::new(Source::new(name, text))]);
        self.all.end() as SourceId - 1
    }

    pub fn add_query(&mut self, text: &str) -> SourceId {
        self.queries += 1;
        self.add("query", text)
    }

    /// How many of the last texts are queries.
    pub fn queries(&self) -> usize {
        self.queries
    }

    pub fn get(&self, id: SourceId) -> Option<&Arc<Source>> {
        self.all.from(id as usize).first()
    }

    /// `None` for what has no place in the user's text.
    pub fn place(&self, span: Span) -> Option<Place> {
        let source = self.get(span.source).filter(|_| span.source != PRELUDE)?.clone();
        let range = span.start as usize..span.end as usize;
        source.inner().get(range.clone()).is_some().then_some(Place { source, range })
    }
}

/// A stretch of a file or a query. It displays as `file:line:column`.
///
/// ```
/// let error = fpatr::Engine::new().load("rules.fpatr", "\np :- q.").unwrap_err();
/// let place = error.place().unwrap();
/// assert_eq!((place.file(), place.line(), place.column(), place.text()), ("rules.fpatr", 2, 6, "q"));
/// assert_eq!(place.range(), 6..7);
/// ```
#[derive(Clone)]
pub struct Place {
    pub(crate) source: Arc<Source>,
    pub(crate) range: Range<usize>,
}

impl Place {
    /// All of a text that is no part of a program, such as a data file.
    ///
    /// ```
    /// let port = fpatr::Place::whole("app.toml", "port = -1").part(7..9).unwrap();
    /// assert_eq!(format!("{port}\n{}", port.excerpt()), "app.toml:1:8\n    | port = -1\n    |        ^^");
    /// ```
    pub fn whole(file: &str, text: &str) -> Place {
        Place { source: Arc::new(Source::new(file, text)), range: 0..text.len() }
    }

    /// These bytes of its [`text`](Place::text), if they are whole characters within that.
    pub fn part(&self, range: Range<usize>) -> Option<Place> {
        self.text().get(range.clone())?;
        Some(Place { source: self.source.clone(), range: self.range.start + range.start..self.range.start + range.end })
    }

    /// The name that the text was loaded under.
    pub fn file(&self) -> &str {
        self.source.name()
    }

    /// The line that it starts on, counted from 1.
    pub fn line(&self) -> usize {
        self.before().matches('\n').count() + 1
    }

    /// The character of that line that it starts at, counted from 1.
    pub fn column(&self) -> usize {
        self.before().chars().rev().take_while(|&character| character != '\n').count() + 1
    }

    /// Its bytes in the text.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// What is written there.
    pub fn text(&self) -> &str {
        &self.source.inner()[self.range()]
    }

    /// Its first line, indented, with marks under it. Of a long line, only the part around it.
    pub fn excerpt(&self) -> String {
        use unicode_width::UnicodeWidthStr;
        const MOST_AROUND: usize = 60;
        let text = self.source.inner();
        let before = text[..self.range.start].rsplit('\n').next().unwrap_or_default().trim_start();
        let before = match before.char_indices().nth_back(MOST_AROUND) {
            Some((cut, _)) => format!("...{}", &before[cut..]),
            None => before.to_owned(),
        };
        let rest = text[self.range.start..].lines().next().unwrap_or_default();
        let shown: String = rest.chars().take(2 * MOST_AROUND).collect();
        let marks = "^".repeat(shown[..shown.len().min(self.range.len())].width().max(1));
        let (before, more) = (before.replace('\t', " "), if shown.len() < rest.len() { "..." } else { "" });
        format!("    | {before}{}{more}\n    | {}{marks}", shown.replace('\t', " "), " ".repeat(before.width()))
    }

    fn before(&self) -> &str {
        &self.source.inner()[..self.range.start]
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
