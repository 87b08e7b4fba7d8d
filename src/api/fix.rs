//! Changes to source text that put an error right.

use std::ops::Range;

use super::source::Place;
use crate::syntax::lexer::{Token, continues_word, lex};
use crate::syntax::literal::spelt;
use crate::syntax::problem::Remedy;
use crate::syntax::unparse::write_name;

/// Text to write in a place. See [`Error::fixes`](crate::Error::fixes).
///
/// ```
/// let found = fpatr::Engine::new().check([("rules.fpatr", "short(L) :- lenght(L) < 3.")]);
/// let fix = &found[0].fixes()[0];
/// assert_eq!((fix.place().text(), fix.text()), ("lenght", "length"));
/// ```
#[derive(Clone, Debug)]
pub struct Fix {
    place: Place,
    text: String,
}

impl Fix {
    /// What is to be replaced, which is empty if the text is only added.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// What is to stand there.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `at` is the place of the problem.
    pub(crate) fn of(remedy: Remedy, at: &Place) -> Option<Fix> {
        let source: &str = at.source.inner();
        let (range, text) = match remedy {
            Remedy::Replace(span, text) => (span.range(), spaced(source, span.range(), text)?),
            Remedy::Respell(written, meant) => {
                let mut text = String::new();
                write_name(&mut text, &meant);
                let found = find_name(at.text(), written.as_str())?;
                (at.range.start + found.start..at.range.start + found.end, text)
            }
            Remedy::Declare(statement) => (top(source)..top(source), statement + "\n"),
            Remedy::Build(call) => {
                let after_name = source.get(at.range.end..call.end as usize)?.trim_start();
                let parts = after_name.strip_prefix('(')?.strip_suffix(')')?;
                (call.range(), format!("{}[{parts}]", at.text()))
            }
        };
        Some(Fix { place: Place { source: at.source.clone(), range }, text })
    }
}

/// `text`, with a space on each side where it would run into a word: `A&&B` becomes `A and B`.
fn spaced(source: &str, range: Range<usize>, text: String) -> Option<String> {
    let gap = |touches: bool| if touches { " " } else { "" };
    let before = gap(source.get(..range.start)?.ends_with(continues_word) && text.starts_with(continues_word));
    let after = gap(source.get(range.end..)?.starts_with(continues_word) && text.ends_with(continues_word));
    Some([before, &text, after].concat())
}

fn find_name(text: &str, name: &str) -> Option<Range<usize>> {
    let names = lex(text).filter(|lexeme| lexeme.token == Token::Name || lexeme.token.is_keyword());
    let mut ranges = names.map(|lexeme| lexeme.start as usize..lexeme.end as usize);
    ranges.find(|range| spelt(&text[range.clone()]).is_ok_and(|spelling| spelling == name))
}

/// Where a new first statement goes: below the comments that open the file, and above one on the first statement.
fn top(source: &str) -> usize {
    let mut top = 0;
    for comment in lex(source).take_while(|lexeme| lexeme.token == Token::Comment) {
        let end = comment.end as usize;
        if source[end..].starts_with("\n\n") {
            top = end + 2;
        } else if comment.text(source).starts_with("#!") && source[end..].starts_with('\n') {
            top = end + 1;
        }
    }
    top
}
