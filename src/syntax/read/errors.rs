//! Puts a failed parse into words: what was found, what was expected, and what probably went wrong.

use super::actions::Builder;
use super::habits;
use super::lexer::{Lexeme, Token};
use crate::syntax::problem::{Problem, Remedy};

/// The point at which the grammar could not go on.
pub struct Failure<'a> {
    builder: &'a Builder<'a>,
    pub text: &'a str,
    /// The tokens of the statement that were accepted.
    pub before: &'a [Lexeme],
    /// The token that was refused, unless the statement ran out.
    pub found: Option<Lexeme>,
    /// The innermost bracket still open.
    pub open: Option<Lexeme>,
    /// The grammar's names, in double quotes, for the tokens it could have taken.
    expected: Vec<String>,
}

impl<'a> Failure<'a> {
    pub fn new(builder: &'a Builder<'a>, tokens: &'a [Lexeme], index: usize, expected: Vec<String>) -> Self {
        let before = &tokens[..index];
        let mut open = Vec::new();
        for &lexeme in before {
            if lexeme.token.opens() {
                open.push(lexeme);
            } else if lexeme.token.closes() {
                open.pop();
            }
        }
        Failure { builder, text: builder.text, before, found: tokens.get(index).copied(), open: open.pop(), expected }
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|name| name.trim_matches('"') == terminal)
    }

    pub fn expects_term(&self) -> bool {
        self.expects("variable")
    }

    /// Whether a whole statement lies before the failure, and at most the start of another after it.
    pub fn lacks_full_stop(&self) -> bool {
        let starts_statement = |found: Lexeme| {
            matches!(found.token, Token::Name | Token::Constrain) && self.text[..found.start as usize].ends_with('\n')
        };
        self.expects(".") && self.found.is_none_or(starts_statement)
    }

    fn problem(&self, at: Lexeme, message: impl Into<String>) -> Problem {
        Problem::new(self.builder.span(at.start, at.end), message)
    }

    pub fn explain(&self) -> Problem {
        let last = self.before.last().copied();
        let Some(at) = self.found.filter(|found| found.start < found.end).or(last) else {
            return Problem::new(self.builder.span(0, 0), "expected a statement");
        };
        if let Some(last) = last.filter(|_| self.lacks_full_stop()) {
            return self
                .problem(last, format!("missing full stop after {}", self.describe(last)))
                .with_help("every statement ends with `.`, and the goals within one are separated by `,`")
                .with_remedy(self.after(last, "."));
        }
        let mut problem = match at.token {
            Token::Unclosed => return self.unclosed_quote(at),
            Token::Foreign => self.problem(at, foreign(at.text(self.text))),
            _ => self.unbalanced().unwrap_or_else(|| self.problem(at, self.mismatch())),
        };
        problem.help = problem.help.or_else(|| habits::hint(self));
        match habits::by_spelling(at.text(self.text)) {
            Some((Some(ours), _)) if self.found == Some(at) && problem.remedies.is_empty() => problem.or_write(ours),
            _ => problem,
        }
    }

    fn after(&self, lexeme: Lexeme, text: &str) -> Remedy {
        Remedy::Replace(self.builder.span(lexeme.end, lexeme.end), text.to_owned())
    }

    fn unclosed_quote(&self, at: Lexeme) -> Problem {
        let (opening, what, help) = match at.text(self.text).as_bytes()[0] {
            b'"' => (1, "string", "end it with `\"`; a quote inside it is written `\\\"`"),
            b'/' => (2, "comment", "end it with `*/`"),
            _ => (1, "quoted name", "end it with `'` on the same line; a quote inside it is written `\\'`"),
        };
        self.problem(Lexeme { end: at.start + opening, ..at }, format!("this {what} is never closed")).with_help(help)
    }

    fn unbalanced(&self) -> Option<Problem> {
        let closing = self.found.filter(|found| found.token.closes());
        let Some(open) = self.open else {
            let found = closing.filter(|_| !self.expects_term())?;
            return Some(self.problem(found, format!("this `{}` closes nothing", found.text(self.text))).or_write(""));
        };
        let (opener, closer) = match open.token {
            Token::OpenParen => ("(", ")"),
            Token::OpenBracket => ("[", "]"),
            _ => ("{", "}"),
        };
        if let Some(found) = closing.filter(|found| found.text(self.text) != closer) {
            let message = format!("expected `{closer}` to close the `{opener}`, found {}", self.describe(found));
            return Some(self.problem(found, message).or_write(closer));
        }
        let ends_here = |found: Lexeme| {
            found.token == Token::Stop && !self.text[found.end as usize..].starts_with(|c: char| c.is_ascii_graphic())
        };
        let last = *self.before.last()?;
        self.found.is_none_or(ends_here).then(|| {
            self.problem(open, format!("this `{opener}` is never closed"))
                .with_help(format!("add `{closer}` before the end of the statement"))
                .with_remedy(self.after(last, closer))
        })
    }

    fn mismatch(&self) -> String {
        let found = match self.found {
            Some(found) if found.start < found.end => self.describe(found),
            _ => "nothing more".into(),
        };
        match self.before.last() {
            None => format!("expected a statement, found {found}"),
            Some(last) if last.start == last.end => format!("expected a goal, found {found}"),
            Some(last) if last.token == Token::Stop => format!("expected nothing after the full stop, found {found}"),
            Some(&last) => format!("expected {} after {}, found {found}", self.expectation(), self.describe(last)),
        }
    }

    /// The likely ways to go on. Listing all that the grammar allows would bury them.
    fn expectation(&self) -> String {
        if self.expects_term() {
            return "a term".into();
        }
        if self.open.is_some_and(|open| open.token == Token::OpenBrace) {
            return if self.expects("name") { "a name, a string or a number" } else { "a number" }.into();
        }
        if self.expects("name") {
            return "the name of a feature".into();
        }
        // The parser may have closed the term already, and then no longer lists the operators.
        let after_term = ["+", ",", "else", "|", "..", "]"].iter().any(|mark| self.expects(mark));
        let is_head = self.expects(":-");
        let marks: &[&str] = match (after_term, is_head) {
            (true, true) => &[":-", "->", "-->", "."],
            (true, false) => &[",", "then", "else", "..", ")", "]", "}", "."],
            (false, _) => &["(", ":", "->", "."],
        };
        let mut ways: Vec<String> = marks.iter().filter(|mark| self.expects(mark)).map(|m| format!("`{m}`")).collect();
        if after_term && !is_head {
            ways.insert(0, "an operator".into());
        }
        match ways.split_last() {
            Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
            _ => ways.concat(),
        }
    }

    fn describe(&self, lexeme: Lexeme) -> String {
        match lexeme.token {
            Token::Stop => "a full stop".into(),
            Token::Text => "a string".into(),
            _ => excerpt(lexeme.text(self.text)),
        }
    }
}

/// The grammar stops at a statement's first error. These are the later ones that are plain from their spelling.
pub fn foreign_habits<'a>(builder: &'a Builder, tokens: &'a [Lexeme]) -> impl Iterator<Item = Problem> + 'a {
    tokens.windows(2).filter_map(|pair| {
        let spelling = pair[1].text(builder.text);
        let is_foreign = pair[1].token == Token::Foreign || (spelling == "is" && pair[0].token.ends_term());
        let (ours, hint) = habits::by_spelling(spelling).filter(|_| is_foreign)?;
        let problem = Problem::new(builder.span(pair[1].start, pair[1].end), foreign(spelling)).with_help(hint);
        Some(ours.into_iter().fold(problem, Problem::or_write))
    })
}

/// `text` in backticks, cut short if it is long.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

fn foreign(spelling: &str) -> String {
    match spelling.chars().next().unwrap_or_default() {
        '0'..='9' | '.' => format!("{} is not a number", excerpt(spelling)),
        '“' | '”' | '„' | '‘' | '’' => format!("`{spelling}` is a curly quote"),
        c if c.is_ascii_graphic() => format!("`{spelling}` is not part of the language"),
        c if c.escape_debug().len() > 1 => format!("unexpected invisible character U+{:04X}", u32::from(c)),
        c => format!("unexpected character `{c}` (U+{:04X})", u32::from(c)),
    }
}
