//! The characters of TDL: blanks and comments, names, strings and marks.

use std::borrow::Cow;

use crate::syntax::problem::{Problem, SourceId, Span};

pub type Read<T> = Result<T, Problem>;

/// The bytes that end a name. The specification has a few more, which older grammars use within names.
const ENDS_NAME: [bool; 256] = {
    let (mut table, marks, mut at) = ([false; 256], b"!\"#&(),.:;<=>[]", 0);
    while at <= b' ' as usize {
        table[at] = true;
        table[marks[at % marks.len()] as usize] = true;
        at += 1;
    }
    table
};

pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    pub source: SourceId,
}

impl<'a> Scanner<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    pub fn sees(&self, mark: &str) -> bool {
        self.text.as_bytes()[self.at..].starts_with(mark.as_bytes())
    }

    pub fn since(&self, start: usize) -> Span {
        Span { source: self.source, start: start as u32, end: self.at as u32 }
    }

    /// Passes white space and comments.
    #[inline]
    pub fn blanks(&mut self) -> Read<()> {
        loop {
            match self.peek() {
                Some(..=b' ') => self.at += 1,
                Some(b';') => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                Some(b'#') if self.sees("#|") => self.enclosed("#|", "|#", "comment").map(drop)?,
                _ => return Ok(()),
            }
        }
    }

    /// Passes a mark and the blanks after it, if it comes next.
    #[inline]
    pub fn take(&mut self, mark: &str) -> Read<bool> {
        if !self.sees(mark) {
            return Ok(false);
        }
        self.at += mark.len();
        self.blanks().map(|()| true)
    }

    /// `wanted` says what may come here.
    #[inline]
    pub fn expect(&mut self, mark: &str, wanted: &str) -> Read<()> {
        if self.take(mark)? { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Problem {
        let length = self.name_length().max(self.rest().chars().next().map_or(0, char::len_utf8));
        let found = match &self.rest()[..length] {
            "" => "the end of the file".to_owned(),
            "\n" => "the end of the line".to_owned(),
            found => format!("`{}`", found.chars().take(40).collect::<String>()),
        };
        let span = Span { source: self.source, start: self.at as u32, end: (self.at + length) as u32 };
        Problem::new(span, format!("expected {wanted}, but found {found}"))
    }

    #[inline]
    pub fn name_length(&self) -> usize {
        let rest = &self.text.as_bytes()[self.at..];
        match rest.first() {
            Some(b'$' | b'%' | b'\'' | b'/' | b'^' | b'|') => 0,
            _ => rest.iter().position(|&byte| ENDS_NAME[byte as usize]).unwrap_or(rest.len()),
        }
    }

    /// Takes a name and the blanks after it.
    #[inline]
    pub fn name(&mut self, wanted: &str) -> Read<(&'a str, Span)> {
        let (start, length) = (self.at, self.name_length());
        if length == 0 {
            return Err(self.unexpected(wanted));
        }
        self.at += length;
        let found = (&self.text[start..self.at], self.since(start));
        self.blanks().map(|()| found)
    }

    /// Takes a string and the blanks after it.
    pub fn string(&mut self) -> Read<(Cow<'a, str>, Span)> {
        let start = self.at;
        if !self.sees("\"") {
            return Err(self.unexpected("a string"));
        }
        let (inner, span) = (self.enclosed("\"", "\"", "string")?, self.since(start));
        self.blanks()?;
        if !inner.contains('\\') {
            return Ok((inner.into(), span));
        }
        let mut chars = inner.chars();
        let plain = std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) }));
        Ok((plain.collect::<String>().into(), span))
    }

    /// Passes docstrings, and tells whether there were any.
    #[inline]
    pub fn docstrings(&mut self) -> Read<bool> {
        let start = self.at;
        while self.sees("\"\"\"") {
            self.enclosed("\"\"\"", "\"\"\"", "docstring")?;
            self.blanks()?;
        }
        Ok(self.at > start)
    }

    /// What lies between the mark `open`, which comes next, and `close`. Outside a comment, `\` hides a character.
    pub fn enclosed(&mut self, open: &str, close: &str, what: &str) -> Read<&'a str> {
        let (start, bytes, first) = (self.at, self.text.as_bytes(), close.as_bytes()[0]);
        let mut at = start + open.len();
        while let Some(&byte) = bytes.get(at) {
            if byte == first && bytes[at..].starts_with(close.as_bytes()) {
                self.at = at + close.len();
                return Ok(&self.text[start + open.len()..at]);
            }
            at += 1 + usize::from(byte == b'\\' && open != "#|");
        }
        self.at += open.len();
        let problem = Problem::new(self.since(start), format!("this {what} {NEVER_ENDS}"));
        self.at = self.text.len();
        Err(problem.with_help(format!("close it with `{close}`")))
    }

    /// After an error in what began at `start`, goes to the next line that starts a definition or a directive.
    pub fn recover(&mut self, start: usize) {
        let line = self.text[..self.at].rfind('\n').map_or(0, |end| end + 1);
        // A definition that lacks its full stop runs into the next.
        self.at = if line > start && self.at < self.text.len() { line } else { self.next_line() };
        while self.at < self.text.len() {
            let line = self.rest().lines().next().unwrap_or_default().trim_start();
            let mut scanner = Scanner { text: line, at: 0, source: self.source };
            let defines = scanner.name("").is_ok() && [":=", ":<", ":+"].iter().any(|mark| scanner.sees(mark));
            if defines || [":begin", ":end", ":include", "%(", "#|"].iter().any(|mark| line.starts_with(mark)) {
                return;
            }
            self.at = self.next_line();
        }
    }

    fn next_line(&self) -> usize {
        self.rest().find('\n').map_or(self.text.len(), |end| self.at + end + 1)
    }
}

const NEVER_ENDS: &str = "never ends";

/// Whether this is the error of a comment or a string that is not closed.
pub fn is_unclosed(problem: &Problem) -> bool {
    problem.message.ends_with(NEVER_ENDS)
}
