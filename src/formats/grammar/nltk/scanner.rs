//! A cursor over a grammar's text. NLTK's notation has a rule a line, and its words depend on where they stand.

use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::problem::{Problem, SourceId, Span};

pub type Read<T> = Result<T, Problem>;

pub struct Scanner<'text> {
    text: &'text str,
    source: SourceId,
    position: usize,
}

pub fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || (!c.is_ascii() && unicode_normalization::char::is_combining_mark(c))
}

impl<'text> Scanner<'text> {
    pub fn new(text: &'text str, source: SourceId) -> Self {
        Scanner { text, source, position: if text.starts_with('\u{feff}') { 3 } else { 0 } }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn move_to(&mut self, position: usize) {
        self.position = position;
    }

    pub fn rest(&self) -> &'text str {
        &self.text[self.position..]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span { source: self.source, start: start as u32, end: self.position as u32 }
    }

    pub fn node(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    pub fn text_of(&self, span: Span) -> &'text str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn inside_quotes(&self, span: Span) -> &'text str {
        self.text_of(Span { start: span.start + 1, end: span.end - 1, ..span })
    }

    /// Also goes on to the next line after a backslash.
    pub fn skip_spaces(&mut self) {
        let is_space = |c: char| c != '\n' && c.is_whitespace();
        loop {
            self.take_while(is_space);
            match self.rest().strip_prefix('\\').map(|after| after.trim_start_matches(is_space)) {
                Some("") => self.position = self.text.len(),
                Some(after) if after.starts_with('\n') => self.position = self.text.len() - after.len() + 1,
                _ => return,
            }
        }
    }

    /// The next character that is not a space.
    pub fn peek(&mut self) -> Option<char> {
        self.skip_spaces();
        self.rest().chars().next()
    }

    pub fn at_line_end(&mut self) -> bool {
        matches!(self.peek(), None | Some('\n' | '#'))
    }

    /// Skips what is left of this line, and tells whether another follows.
    pub fn next_line(&mut self) -> bool {
        self.take_while(|c| c != '\n');
        self.eat_adjacent("\n")
    }

    pub fn eat_adjacent(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.position += if found { token.len() } else { 0 };
        found
    }

    /// Leaves the cursor where it was if the token is not there, so that spans end at their last character.
    pub fn eat(&mut self, token: &str) -> bool {
        let before = self.position;
        self.skip_spaces();
        let found = self.eat_adjacent(token);
        if !found {
            self.position = before;
        }
        found
    }

    pub fn require(&mut self, token: &str) -> Read<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'text str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !accept(c)).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    /// Word characters and those in `extra`, up to any arrow.
    pub fn name(&mut self, extra: &str) -> &'text str {
        let rest = self.rest();
        let ends =
            |&(at, c): &(usize, char)| !is_word_character(c) && (!extra.contains(c) || rest[at..].starts_with("->"));
        let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        self.position += length;
        &rest[..length]
    }

    /// The text between the quote at the cursor and its partner. A word has no escapes, and a value has Python's.
    pub fn quoted(&mut self, escapes: bool) -> Read<String> {
        let start = self.position;
        let quote = self.take_character();
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| Some(c) != quote && c != '\n' && !(escapes && c == '\\')));
            if self.rest().is_empty() || self.rest().starts_with('\n') {
                return Err(Problem::new(self.span_from(start), "this quotation is not closed on its line"));
            }
            if self.take_character() == quote {
                return Ok(text);
            }
            text.push(self.escape().unwrap_or('\\'));
        }
    }

    fn take_character(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.position += c.len_utf8())
    }

    /// What the text after a backslash stands for. As in Python, an unknown escape stays as it is.
    fn escape(&mut self) -> Option<char> {
        let rest = self.rest();
        let code =
            |digits: usize| Some((char::from_u32(u32::from_str_radix(rest.get(1..=digits)?, 16).ok()?)?, digits));
        let (meaning, digits) = match rest.chars().next()? {
            'n' => ('\n', 0),
            't' => ('\t', 0),
            'r' => ('\r', 0),
            c @ ('\\' | '\'' | '"') => (c, 0),
            'x' => code(2)?,
            'u' => code(4)?,
            'U' => code(8)?,
            _ => return None,
        };
        self.position += 1 + digits;
        Some(meaning)
    }

    pub fn expected(&mut self, what: &str) -> Problem {
        let next = self.peek().filter(|&c| c != '\n');
        let start = self.position as u32;
        let span = Span { source: self.source, start, end: start + next.map_or(0, |c| c.len_utf8() as u32) };
        let found = next.map_or("the end of the line".into(), |c| format!("`{c}`"));
        let problem = Problem::new(span, format!("expected {what}, found {found}"));
        match next {
            Some('‘' | '’' | '“' | '”') => {
                problem.with_help("this is a curly quote; write words in straight ones")
            }
            _ => problem,
        }
    }
}
