//! The memory that laying a program out needs beside its text, so that what would not fit is refused and never aborts.

use crate::syntax::problem::{Problem, SourceId, Span};
use crate::syntax::read::lexer::{Lexeme, Token, lex};

/// For what does not grow with the text: the layout's buffer, messages, the allocator's own needs.
const FIXED: usize = 2 << 20;
/// A symbol on the parser's stack with its node, and an open bracket's entries elsewhere, in vectors that double.
const PER_PENDING_TOKEN: usize = 256;
/// A statement's text may be one line, in a string that doubles, and is copied to check its literals.
const COPIES_OF_A_STATEMENT: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortage {
    Limit(usize),
    System,
}

#[derive(Clone, Copy)]
pub struct Room {
    limit: usize,
    /// The most that is held at once, apart from the text and the result.
    working: usize,
    /// The statement that needs the most.
    largest: Span,
}

impl Room {
    pub fn for_program(text: &str, source: SourceId, limit: usize) -> Room {
        let mut room = Room { limit, working: 0, largest: Span { source, start: 0, end: 0 } };
        let (mut statement, mut statements, mut comments, mut remarks) = (Tally::default(), 0, 0, 0);
        let (mut lexemes, mut follows_token) = (lex(text).peekable(), false);
        while let Some(lexeme) = lexemes.next() {
            let is_comment = lexeme.token == Token::Comment;
            comments += usize::from(is_comment);
            remarks += usize::from(is_comment && follows_token);
            follows_token = !is_comment;
            statement.add(lexeme);
            let is_apart = |next: &Lexeme| lexeme.end < next.start || statement.outer.is_empty();
            if lexemes.peek().is_none_or(|next| lexeme.token == Token::Stop && is_apart(next)) {
                if statement.bytes() > room.working {
                    room.working = statement.bytes();
                    room.largest = Span { source, start: statement.first.0, end: statement.first.1 };
                }
                (statement, statements) = (Tally::default(), statements + 1);
            }
        }
        // The text may be copied whole into a run of lines with remarks, or for an error's excerpt.
        room.working += FIXED + 2 * text.len() + vector::<u64>(statements) + vector::<Lexeme>(comments);
        room.working += vector::<(u32, u32, &str)>(remarks);
        room
    }

    /// Makes `result` able to take `more` bytes, if that leaves enough to work in.
    pub fn reserve(&self, result: &mut String, more: usize) -> Result<(), Shortage> {
        if more <= result.capacity() - result.len() {
            return Ok(());
        }
        let allowed = self.limit.saturating_sub(self.working).saturating_sub(result.len());
        if more > allowed {
            return Err(Shortage::Limit(self.limit));
        }
        result.try_reserve_exact(more.max(result.len() / 2).min(allowed)).map_err(|_| Shortage::System)?;
        // Asking for memory without touching it costs nothing, and shows whether a cap on the process allows it.
        let mut trial = Vec::<u8>::new();
        trial.try_reserve_exact(self.working).map_err(|_| Shortage::System)?;
        std::hint::black_box(&trial);
        Ok(())
    }

    pub fn refusal(&self, shortage: Shortage) -> Problem {
        let help = "split the file, or its largest statement, which starts here";
        match shortage {
            Shortage::System => {
                Problem::new(self.largest, "there is not enough memory to lay this file out").with_help(help)
            }
            Shortage::Limit(bytes) => Problem::new(
                self.largest,
                format!("laying this file out would pass the memory limit of {} MiB", bytes >> 20),
            )
            .with_help(format!("{help}; or raise the limit with `--max-memory`, or with `Limits::memory` in a host")),
        }
    }
}

/// While a vector doubles, its old buffer may be held too.
fn vector<T>(length: usize) -> usize {
    length.next_power_of_two().saturating_mul(size_of::<T>() * 3 / 2)
}

/// One statement, or several if it is broken.
#[derive(Default)]
struct Tally {
    /// Where its first token starts and ends.
    first: (u32, u32),
    end: u32,
    tokens: usize,
    /// The items that are more than one token, for each of which the parser notes a height.
    compounds: usize,
    /// No fewer than the tokens that the parser has yet to make into a node.
    pending: u32,
    most_pending: u32,
    /// What was pending at each bracket still open, as far as these are followed.
    outer: Vec<u32>,
    is_in_braces: bool,
    is_item_plain: bool,
}

impl Tally {
    /// Past this depth nothing counts as closed, which can only overstate the need.
    const DEEPEST: usize = 1 << 16;

    fn add(&mut self, Lexeme { token, start, end }: Lexeme) {
        if token == Token::Comment {
            return;
        } else if self.tokens == 0 {
            self.first = (start, end);
        }
        self.end = end;
        // `:-` in a feature term is two tokens.
        self.tokens += 1 + usize::from(token == Token::Neck);
        self.pending += 1;
        self.most_pending = self.most_pending.max(self.pending);
        let ends_item = matches!(token, Token::Comma | Token::Semicolon)
            || (self.is_in_braces && matches!(token, Token::Name | Token::Number | Token::Text));
        self.is_in_braces = token == Token::OpenBrace || (self.is_in_braces && is_member(token));
        self.compounds += usize::from(ends_item && !self.is_item_plain);
        self.is_item_plain = ends_item
            || token.opens()
            || (self.is_item_plain && token.ends_term() && !token.closes() && token != Token::Select);
        if self.outer.len() == Tally::DEEPEST {
        } else if token.opens() || token == Token::If {
            self.outer.push(self.pending);
        } else if token.closes() || token == Token::Then {
            self.pending = self.outer.pop().unwrap_or(0);
        } else if ends_item {
            self.pending = self.outer.last().map_or(0, |outer| outer + 1);
        }
    }

    fn bytes(&self) -> usize {
        let text = (self.end - self.first.0) as usize;
        let tokens = vector::<Lexeme>(self.tokens);
        // The heights come later, and can use the buffer that the tokens outgrew.
        tokens
            + vector::<(u32, u32)>(self.compounds).saturating_sub(tokens / 3)
            + self.most_pending as usize * PER_PENDING_TOKEN
            + COPIES_OF_A_STATEMENT * text
    }
}

fn is_member(token: Token) -> bool {
    use Token::*;
    matches!(token, Name | Number | Text | Minus | Plus | Comma | DotDot)
}
