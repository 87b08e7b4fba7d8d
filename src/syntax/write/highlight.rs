//! What an editor needs to know about text that may be half written: the kinds of its pieces, and whether it has ended.

use std::ops::Range;

use crate::syntax::ast::Directive;
use crate::syntax::read::lexer::starts_name;
use crate::syntax::read::lexer::{Token, lex};

/// The kind of a piece of source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Highlight {
    /// An atom, a sort or the name of a tuple.
    Name,
    /// The name of a clause or a function, before its parenthesis.
    Call,
    /// A feature, in a feature term or a path.
    Feature,
    /// A variable, or `_`.
    Variable,
    /// An integer or a float.
    Number,
    /// A string.
    Text,
    /// `if`, `not`, `lazy` and the other reserved words.
    Keyword,
    /// An operator, a bracket or a separator.
    Punctuation,
    /// A comment.
    Comment,
    /// What is not part of the language, or a quote or comment that is never closed.
    Invalid,
}

/// The byte range and kind of each piece of `text`, in order. White space is left out.
pub fn highlight(text: &str) -> impl Iterator<Item = (Range<usize>, Highlight)> {
    lex(text).map(|lexeme| {
        let after = &text[lexeme.end as usize..];
        let is_feature = after.strip_prefix(':').is_some_and(|rest| !rest.starts_with([':', '=', '-']));
        let kind = match lexeme.token {
            token if is_feature && (token == Token::Name || token.is_keyword()) => Highlight::Feature,
            token if token.is_keyword() => Highlight::Keyword,
            Token::Select => Highlight::Feature,
            Token::Name if is_keyword_here(lexeme.text(text), &text[..lexeme.start as usize], after) => {
                Highlight::Keyword
            }
            Token::Name if after.starts_with('(') => Highlight::Call,
            Token::Name => Highlight::Name,
            Token::Variable | Token::Anonymous => Highlight::Variable,
            Token::Number => Highlight::Number,
            Token::Text => Highlight::Text,
            Token::Comment => Highlight::Comment,
            Token::Foreign | Token::Unclosed => Highlight::Invalid,
            _ => Highlight::Punctuation,
        };
        (lexeme.start as usize..lexeme.end as usize, kind)
    })
}

/// Whether a name stands where it is a keyword, as far as its neighbours tell.
fn is_keyword_here(word: &str, before: &str, after: &str) -> bool {
    let next = after.strip_prefix(' ').map_or("", str::trim_start);
    match word {
        "because" => next.starts_with('"'),
        "as" => before.trim_end().ends_with('"'),
        _ => {
            Directive::named(word).is_some()
                && next.starts_with(starts_name)
                && (before.is_empty() || before.ends_with('\n'))
        }
    }
}

/// Whether `text` stops in the middle of something: within brackets, a string or a comment, after an operator or a
/// comma, or in an `if` that lacks its `else`. A missing full stop alone does not count.
pub fn is_unfinished(text: &str) -> bool {
    let (mut brackets, mut conditionals, mut last) = (0_i64, 0_i64, None);
    for lexeme in lex(text).filter(|lexeme| lexeme.token != Token::Comment) {
        match lexeme.token {
            Token::Unclosed if !lexeme.text(text).starts_with(['\'', '.']) => return true,
            Token::Stop => (brackets, conditionals) = (0, 0),
            Token::If if !text[lexeme.end as usize..].starts_with([':', '[']) => conditionals += 1,
            Token::Else => conditionals -= 1,
            token => brackets += i64::from(token.opens()) - i64::from(token.closes()),
        }
        last = Some(lexeme.token);
    }
    let wants_more = |last: Token| !last.ends_term() && !matches!(last, Token::Stop | Token::Foreign | Token::Unclosed);
    brackets > 0 || conditionals > 0 || last.is_some_and(wants_more)
}

#[cfg(test)]
mod tests {
    use super::{Highlight as H, highlight, is_unfinished};

    #[test]
    fn pieces_are_told_apart() {
        let text = "f(X.a, np[if: 1]) is not \"s\" % c";
        let pieces: Vec<_> = highlight(text).filter(|(_, kind)| *kind != H::Punctuation).collect();
        let pieces: Vec<_> = pieces.into_iter().map(|(range, kind)| (&text[range], kind)).collect();
        let expected = [
            ("f", H::Call),
            ("X", H::Variable),
            (".a", H::Feature),
            ("np", H::Name),
            ("if", H::Feature),
            ("1", H::Number),
            ("is", H::Name),
            ("not", H::Keyword),
            ("\"s\"", H::Text),
            ("% c", H::Comment),
        ];
        assert_eq!(pieces, expected);
    }

    #[test]
    fn text_that_needs_another_line() {
        for text in ["p(X) :-", "X = [1,", "X = f(1", "a, % more", "X = \"one", "/* c", "X = if a then b"] {
            assert!(is_unfinished(text), "{text}");
        }
        for text in ["", "% c", "X = 1", "X = 1.", "f(1.", "X = 'a", "X = [if: 1]", "p, !", "X = if a then b else c"] {
            assert!(!is_unfinished(text), "{text}");
        }
    }
}
