//! The texts that a program was read from, and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use miette::{MietteError, MietteSpanContents, NamedSource, SourceCode, SourceSpan, SpanContents};

use crate::compile::fault::PRELUDE;
use crate::syntax::problem::{SourceId, Span};
use crate::term::chain::Chain;

/// Of a longer line, a diagnostic shows only the part around its place. miette would show it all, and panics past
/// column 65,535.
const LONGEST_LINE_SHOWN: usize = 500;

pub struct Source(NamedSource<Arc<str>>);

impl Source {
    pub fn name(&self) -> &str {
        self.0.name()
    }

    pub fn inner(&self) -> &Arc<str> {
        self.0.inner()
    }

    /// `None` if the lines of `range` and their neighbours can be shown whole, and otherwise the part of it to mark.
    pub fn cut_short(&self, range: Range<usize>) -> Option<Range<usize>> {
        let (before, rest) = self.inner().split_at(range.start);
        let lines = before.rsplit('\n').take(2).chain(rest.split('\n').take(rest[..range.len()].lines().count() + 2));
        let shown = rest[..range.len()].char_indices().take(80).take_while(|(_, c)| !matches!(c, '\n' | '\r'));
        let end = shown.last().map_or(0, |(at, c)| at + c.len_utf8());
        lines.into_iter().any(|line| line.len() > LONGEST_LINE_SHOWN).then(|| range.start..range.start + end)
    }
}

impl SourceCode for Source {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        above: usize,
        below: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (text, range) = (self.inner(), span.offset()..span.offset() + span.len());
        if above + below == 0 || text.get(range.clone()).and_then(|_| self.cut_short(range.clone())).is_none() {
            return self.0.read_span(span, above, below);
        }
        let in_line = |c: &char| !matches!(c, '\n' | '\r');
        let start = range.start
            - text[..range.start].chars().rev().take(40).take_while(in_line).map(char::len_utf8).sum::<usize>();
        let end = range.end + text[range.end..].chars().take(40).take_while(in_line).map(char::len_utf8).sum::<usize>();
        let place = self.0.read_span(span, 0, 0)?;
        let (name, shown) = (self.name().to_owned(), text[start..end].as_bytes());
        Ok(Box::new(MietteSpanContents::new_named(name, shown, (start..end).into(), place.line(), place.column(), 1)))
    }
}

/// Numbered from 0, which is the prelude. A query's text is added to its own copy.
#[derive(Clone, Default)]
pub struct Sources(Chain<Arc<Source>>);

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        self.0.push(vec![Arc::new(Source(NamedSource::new(name, text.into())))]);
        self.0.end() as SourceId - 1
    }

    pub fn get(&self, id: SourceId) -> Option<&Arc<Source>> {
        self.0.from(id as usize).first()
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
