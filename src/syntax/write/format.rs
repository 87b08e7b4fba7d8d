//! Lays a program out in the one style. It walks the tokens, not the tree, so that spellings, parentheses and comments
//! stay as their author wrote them; only white space and needless commas change.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::layout::{Group, Layout};
use super::room::Room;
use crate::syntax::bounds::Bounds;
use crate::syntax::parse_goal;
use crate::syntax::problem::{Problem, SourceId, Span};
use crate::syntax::read::lexer::{Lexeme, Token, lex};
use crate::syntax::read::split::for_each_statement;
use crate::syntax::read::statements::check_program;

const WIDTH: usize = 100;
const INDENT: i8 = 4;
/// Puts `;`, `|` and `@` in the margin, so that what follows them lines up with the lines above.
const HANGING: i8 = -2;

/// The program in its standard layout, or its syntax errors. A query that does not parse is left as it is.
/// It holds the tokens of one statement at a time, and no tree, within `memory` bytes.
pub fn format(text: &str, source: SourceId, bounds: Bounds, memory: usize) -> Result<String, Vec<Problem>> {
    let room = Room::for_program(text, source, memory);
    let refusal = |shortage| vec![room.refusal(shortage)];
    let mut out = Layout::within(WIDTH, room, text.len() + text.len() / 2 + 1).map_err(refusal)?;
    let (comments, mut prints) = (comments(text), Vec::new());
    let (mut comments, mut written) = (&comments[..], 0);
    let problems = check_program(text, source, bounds, |tokens, is_broken| {
        prints.push(fingerprint(text, tokens, is_broken));
        let mut formatter = Formatter { text, tokens, comments, written, out: &mut out };
        formatter.statement(is_broken);
        (comments, written) = (formatter.comments, formatter.written);
    });
    if !problems.is_empty() {
        return Err(problems);
    }
    Formatter { text, tokens: &[], comments, written, out: &mut out }.comments_between_statements();
    let formatted = out.finish().map_err(refusal)?;

    // The result replaces the user's file, so it is read back first.
    let (mut kept, mut is_same) = (0, true);
    let problems = check_program(&formatted, source, bounds, |tokens, is_broken| {
        is_same &= prints.get(kept) == Some(&fingerprint(&formatted, tokens, is_broken));
        kept += usize::from(is_same);
    });
    if is_same && kept == prints.len() && problems.is_empty() {
        return Ok(formatted);
    }
    let (mut changed, mut index) = (Span { source, start: 0, end: 0 }, 0);
    check_program(text, source, bounds, |tokens, _| {
        if index <= kept {
            changed = Span { source, start: tokens[0].start, end: tokens[tokens.len() - 1].end };
        }
        index += 1;
    });
    Err(vec![Problem::new(changed, "laying this out would change its meaning")])
}

/// The same for two statements that differ only in white space, comments and needless commas.
fn fingerprint(text: &str, tokens: &[Lexeme], is_broken: bool) -> u64 {
    let (mut hasher, mut is_in_braces) = (FxHasher::default(), false);
    for (index, lexeme) in tokens.iter().enumerate().filter(|_| !is_broken) {
        let (mut token, rest) = (lexeme.token, &tokens[index + 1..]);
        is_in_braces = token == Token::OpenBrace || (is_in_braces && !token.closes());
        if token == Token::Comma && (is_in_braces || rest[0].token.closes()) {
            continue;
        } else if token == Token::OpenBrace && is_one_range(rest) {
            token = Token::OpenRange;
        }
        (token as u8).hash(&mut hasher);
        lexeme.text(text).lines().for_each(|line| line.hash(&mut hasher));
    }
    hasher.finish()
}

/// Whether the members that start here are as in `{1..3,}`, which is a plain range without its comma.
fn is_one_range(members: &[Lexeme]) -> bool {
    let tokens = members.iter().map(|member| member.token).take_while(|token| !token.closes());
    let plain = tokens.filter(|token| !matches!(token, Token::Minus | Token::Plus | Token::Comma));
    plain.eq([Token::Number, Token::DotDot, Token::Number])
}

/// One line of an answer, with its large terms as indented matrices. What does not read back is left on one line.
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub fn indent(line: &str, width: usize) -> String {
    if line.len() <= width || parse_goal(line, 0, Bounds::DEFAULT).is_err() {
        return line.to_owned();
    }
    let mut tokens = Vec::new();
    for_each_statement(line, |statement| tokens.extend_from_slice(statement));
    if is_too_deep(&tokens) {
        return line.to_owned();
    }
    let mut out = Layout::new(width);
    Formatter { text: line, tokens: &tokens, comments: &[], written: 0, out: &mut out }.goal(Group::Aligned);
    out.finish().map_or_else(|_| line.to_owned(), |lines| lines.trim_end_matches('\n').to_owned())
}

/// Comments that stand side by side count as one.
fn comments(text: &str) -> Vec<Lexeme> {
    let mut comments: Vec<Lexeme> = lex(text).filter(|lexeme| lexeme.token == Token::Comment).collect();
    comments.dedup_by(|next, last| {
        let is_beside = text[last.end as usize..next.start as usize].trim_start_matches([' ', '\t']).is_empty();
        last.end = if is_beside { next.end } else { last.end };
        is_beside
    });
    comments
}

/// The operators by level, loosest first. A line may break before any but a comparison.
const LEVELS: [fn(Token) -> bool; 5] = [
    |token| token == Token::Or,
    |token| token == Token::And,
    Token::compares,
    |token| matches!(token, Token::Plus | Token::Minus | Token::Join),
    |token| matches!(token, Token::Star | Token::Slash | Token::DoubleSlash | Token::Mod),
];

struct Formatter<'a, 's> {
    text: &'a str,
    /// The statement's tokens and the program's comments that are still to write.
    tokens: &'s [Lexeme],
    comments: &'a [Lexeme],
    /// Where the last token or comment that was written ends.
    written: u32,
    out: &'s mut Layout<'a>,
}

impl<'a> Formatter<'a, '_> {
    fn peek(&self) -> Token {
        self.tokens.first().map_or(Token::Stop, |next| next.token)
    }

    fn next_start(&self) -> u32 {
        self.tokens.first().map_or(self.text.len() as u32, |next| next.start)
    }

    fn line_ends_before(&self, offset: u32) -> usize {
        let gap = &self.text[self.written as usize..offset as usize];
        gap.matches('\n').count().max(gap.matches('\r').count())
    }

    fn ends_line(&self, comment: Lexeme) -> bool {
        let rest = self.text[comment.end as usize..].trim_start_matches([' ', '\t']);
        rest.is_empty() || rest.starts_with(['\n', '\r'])
    }

    /// The comments before the next token.
    fn due(&self) -> &'a [Lexeme] {
        &self.comments[..self.comments.partition_point(|comment| comment.start < self.next_start())]
    }

    fn write_comments(&mut self, count: usize) {
        for &comment in self.comments.split_off(..count).unwrap_or_default() {
            let line_ends = self.line_ends_before(comment.start);
            let text = comment.text(self.text).trim_end();
            if self.ends_line(comment) {
                self.out.remark(text, line_ends > 0);
            } else {
                self.out.space();
                self.out.text(text);
                self.out.space();
            }
            self.written = comment.end;
        }
    }

    /// Writes the comment that finishes the line of the last token.
    fn trailing_comment(&mut self) {
        if self.due().first().is_some_and(|&next| self.ends_line(next) && self.line_ends_before(next.start) == 0) {
            self.write_comments(1);
        }
    }

    fn leading_comments(&mut self) {
        self.write_comments(self.due().len());
    }

    fn keep_empty_line(&mut self, next: u32) {
        if self.line_ends_before(next) > 1 {
            self.out.empty_line();
        }
    }

    fn comments_between_statements(&mut self) {
        self.trailing_comment();
        self.out.line(false, 0);
        while let Some(comment) = self.due().first() {
            self.keep_empty_line(comment.start);
            self.write_comments(1);
        }
    }

    fn open(&mut self, group: Group) {
        self.leading_comments();
        self.out.open(group);
    }

    fn line(&mut self, spaced: bool, indent: i8) {
        self.trailing_comment();
        self.out.line(spaced, indent);
    }

    fn token(&mut self) {
        self.leading_comments();
        if let Some(lexeme) = self.tokens.split_off_first() {
            self.out.text(lexeme.text(self.text));
            self.written = lexeme.end;
        }
    }

    fn token_and_space(&mut self) {
        self.token();
        self.out.space();
    }

    fn infix(&mut self) {
        self.out.space();
        self.token_and_space();
    }

    fn statement(&mut self, is_broken: bool) {
        let (start, end) = (self.next_start(), self.tokens[self.tokens.len() - 1].end);
        self.comments_between_statements();
        self.keep_empty_line(start);
        if is_broken || is_too_deep(self.tokens) {
            self.out.text(self.text[start as usize..end as usize].trim_end());
            self.comments = &self.comments[self.comments.partition_point(|comment| comment.start < end)..];
            self.written = end;
            return;
        }
        self.open(Group::Block);
        let first = self.peek();
        if matches!(first, Token::Query | Token::Constrain | Token::Use | Token::Directive) {
            self.token_and_space();
        }
        match first {
            Token::Query => self.goal(Group::Dependent),
            Token::Directive => self.subjects(),
            _ => self.term(),
        }
        while self.peek() != Token::Stop {
            self.statement_part();
        }
        self.token();
        self.out.close();
    }

    /// As in `helper/1, step/2`.
    fn subjects(&mut self) {
        while self.peek() != Token::Stop {
            match self.peek() {
                Token::OpenParen => self.bracketed(),
                Token::Comma => {
                    self.token();
                    self.trailing_comment();
                    self.out.fill(INDENT);
                }
                _ => self.token(),
            }
        }
    }

    fn statement_part(&mut self) {
        match self.peek() {
            Token::Subsort | Token::Define | Token::As => {
                self.infix();
                self.term();
            }
            Token::Arrow => {
                self.open(Group::Block);
                self.out.space();
                self.token();
                self.indented_term();
            }
            Token::Bar | Token::At => {
                self.line(true, INDENT + HANGING);
                self.token_and_space();
                self.goal(Group::Aligned);
            }
            _ => {
                self.out.space();
                self.token();
                self.line(true, INDENT);
                self.goal(Group::Dependent);
            }
        }
    }

    fn goal(&mut self, group: Group) {
        self.open(group);
        self.conjunction(if self.has_alternatives() { Group::Aligned } else { group });
        while self.peek() == Token::Semicolon {
            self.line(true, HANGING);
            self.token_and_space();
            self.conjunction(Group::Aligned);
        }
        self.out.close();
    }

    fn has_alternatives(&self) -> bool {
        let mut depth = 0;
        for &Lexeme { token, .. } in self.tokens {
            match token {
                Token::Semicolon if depth == 0 => return true,
                Token::Stop => break,
                _ if token.opens() || token == Token::If => depth += 1,
                _ if (token.closes() || token == Token::Then) && depth == 0 => break,
                _ if token.closes() || token == Token::Then => depth -= 1,
                _ => {}
            }
        }
        false
    }

    fn conjunction(&mut self, group: Group) {
        self.open(group);
        self.term();
        while self.peek() == Token::Comma {
            self.token();
            self.line(true, 0);
            self.term();
        }
        self.out.close();
    }

    fn term(&mut self) {
        LEVELS.iter().for_each(|_| self.open(Group::Block));
        self.operand();
        loop {
            let operator = self.peek();
            if let Some(level) = LEVELS.iter().position(|holds| holds(operator)) {
                let tighter = &LEVELS[level + 1..];
                tighter.iter().for_each(|_| self.out.close());
                if operator.compares() {
                    self.out.space()
                } else {
                    self.line(true, INDENT)
                }
                self.token_and_space();
                tighter.iter().for_each(|_| self.open(Group::Block));
            } else if matches!(operator, Token::Ampersand | Token::Power | Token::Because) {
                self.infix();
            } else {
                break;
            }
            self.operand();
        }
        LEVELS.iter().for_each(|_| self.out.close());
    }

    fn operand(&mut self) {
        loop {
            match self.peek() {
                Token::Minus | Token::Plus => self.token(),
                Token::Not | Token::Lazy => self.token_and_space(),
                Token::If => return self.conditional(),
                Token::Fn => return self.function(),
                Token::OpenParen => break self.parenthesized(),
                token if token.opens() => break self.bracketed(),
                _ => break self.token(),
            }
        }
        loop {
            match self.peek() {
                Token::Select | Token::Dot => self.token(),
                Token::OpenParen if self.ends_in_block() => self.call_around_block(),
                Token::OpenParen | Token::OpenBracket => self.bracketed(),
                _ => break,
            }
        }
    }

    fn conditional(&mut self) {
        self.open(Group::Aligned);
        while self.peek() == Token::If {
            self.open(Group::Block);
            self.token_and_space();
            self.goal(Group::Aligned);
            self.out.space();
            self.token();
            self.indented_term();
            self.line(true, 0);
            self.token_and_space();
        }
        self.term();
        self.out.close();
    }

    fn function(&mut self) {
        self.open(Group::Block);
        self.token();
        self.bracketed();
        self.out.space();
        self.token();
        self.indented_term();
    }

    /// Ends the group that its caller opened.
    fn indented_term(&mut self) {
        self.line(true, INDENT);
        self.term();
        self.out.close();
    }

    fn parenthesized(&mut self) {
        self.open(Group::Block);
        self.token();
        self.line(false, INDENT);
        self.goal(Group::Dependent);
        self.close_bracket();
    }

    /// Whether the arguments that start here are a few short ones and then a long list, feature term or call.
    fn ends_in_block(&self) -> bool {
        let (mut depth, mut last) = (0, 1);
        let Some(end) = self.tokens.iter().enumerate().position(|(index, lexeme)| {
            depth = depth + usize::from(lexeme.token.opens()) - usize::from(lexeme.token.closes());
            if depth == 1 && lexeme.token == Token::Comma && !self.tokens[index + 1].token.closes() {
                last = index + 1;
            }
            depth == 0
        }) else {
            return false;
        };
        let width = |tokens: &[Lexeme]| {
            let words = tokens.iter().filter(|lexeme| lexeme.token != Token::Comma);
            words.map(|lexeme| lexeme.text(self.text).chars().count()).sum::<usize>()
        };
        let is_block = self.tokens[last..end]
            .iter()
            .find(|lexeme| lexeme.token != Token::Name)
            .is_some_and(|first| first.token.opens());
        is_block && width(&self.tokens[..last]) < WIDTH / 3 && width(&self.tokens[last..end]) > WIDTH / 2
    }

    /// Only the last argument's own brackets are broken, which saves a level of indentation.
    fn call_around_block(&mut self) {
        self.token();
        while !self.peek().closes() {
            self.term();
            match self.tokens {
                [comma, next, ..] if comma.token == Token::Comma && next.token.closes() => {
                    self.tokens = &self.tokens[1..]
                }
                [comma, ..] if comma.token == Token::Comma => self.token_and_space(),
                _ => {}
            }
        }
        self.token();
    }

    fn bracketed(&mut self) {
        let opener = self.peek();
        self.open(Group::Block);
        self.token();
        if self.peek().closes() {
            self.token();
            return self.out.close();
        }
        self.line(false, INDENT);
        let is_plain = |token| matches!(token, Token::Name | Token::Number | Token::Text | Token::Variable);
        let mut rest = self.tokens.iter().map(|lexeme| lexeme.token);
        let fills = rest
            .find(|&t| !is_plain(t) && !matches!(t, Token::Comma | Token::Minus | Token::DotDot))
            .is_some_and(Token::closes);
        loop {
            match opener {
                Token::OpenBrace => self.operand(),
                _ => self.term(),
            }
            if !self.separator(opener != Token::OpenBrace, fills) {
                return self.close_bracket();
            }
        }
    }

    /// Writes what stands between two items, and tells whether another follows.
    fn separator(&mut self, with_comma: bool, fills: bool) -> bool {
        let is_last = self.tokens.get(1).is_some_and(|after| after.token.closes());
        if self.peek() == Token::Comma && (is_last || !with_comma) {
            self.tokens = &self.tokens[1..];
        }
        match self.peek() {
            token if token.closes() => return false,
            Token::Colon => self.token_and_space(),
            Token::DotDot => self.token(),
            Token::Bar => {
                self.line(true, INDENT + HANGING);
                self.token_and_space();
            }
            token => {
                if token == Token::Comma {
                    self.token();
                }
                self.trailing_comment();
                if fills { self.out.fill(INDENT) } else { self.out.line(true, INDENT) }
            }
        }
        true
    }

    fn close_bracket(&mut self) {
        self.trailing_comment();
        if let Some(last) = self.due().iter().rposition(|&comment| self.ends_line(comment)) {
            self.out.line(false, INDENT);
            self.write_comments(last + 1);
        }
        self.out.line(false, 0);
        self.token();
        self.out.close();
    }
}

/// The parser bounds the tree, but parentheses around parentheses add nothing to that.
fn is_too_deep(tokens: &[Lexeme]) -> bool {
    let mut depth = 0;
    tokens.iter().any(|lexeme| {
        depth = depth + usize::from(lexeme.token.opens()) - usize::from(lexeme.token.closes());
        depth > Bounds::DEFAULT.nesting
    })
}
