//! A named text as a diagnostic shows it.

use std::ops::Range;
use std::sync::Arc;

use miette::{MietteError, MietteSpanContents, NamedSource, SourceCode, SourceSpan, SpanContents};

/// Of a longer line, a diagnostic shows only the part around its place. miette would show it all, and panics past
/// column 65,535.
const LONGEST_LINE_SHOWN: usize = 500;

pub struct Source(NamedSource<Arc<str>>);

impl Source {
    pub fn new(name: &str, text: &str) -> Source {
        Source(NamedSource::new(name, text.into()))
    }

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
