//! Groups tokens into statements, so that each is parsed alone and one error hides no other.
//! It also settles the tokens whose meaning depends on their neighbours, which keeps the grammar LR(1).

use crate::syntax::ast::Directive;

use std::iter::Peekable;

use super::lexer::{Lexeme, Token, lex};

/// Calls `visit` with the tokens of each statement, without comments. Only a broken one lacks its final `Stop`.
pub fn for_each_statement(text: &str, mut visit: impl FnMut(&[Lexeme])) {
    let mut input = lex(text).filter(|lexeme| lexeme.token != Token::Comment).peekable();
    let mut statement = Splitter { text, tokens: Vec::new(), open: Vec::new() };
    while input.peek().is_some() {
        statement.read(&mut input);
        visit(&statement.tokens);
    }
}

/// Whether braces that hold a `..` hold several members, as in `{1 3..9}`, and not one range, as in `{1..9 - 1}`.
fn are_members(inside: &[Lexeme]) -> bool {
    use Token::*;
    let is_constant = |lexeme: &Lexeme| matches!(lexeme.token, Name | Number | Text);
    let starts_member = |rest: &[Lexeme]| match rest {
        [last, sign, number, ..] if matches!(sign.token, Minus | Plus) => {
            last.end < sign.start && sign.end == number.start
        }
        [_, next, ..] => is_constant(next) || next.token == Comma,
        _ => false,
    };
    inside.iter().all(|lexeme| is_constant(lexeme) || matches!(lexeme.token, Minus | Plus | Comma | DotDot))
        && (0..inside.len()).any(|index| is_constant(&inside[index]) && starts_member(&inside[index..]))
}

struct Splitter<'a> {
    text: &'a str,
    tokens: Vec<Lexeme>,
    /// The indices in `tokens` of the brackets still open.
    open: Vec<usize>,
}

impl Splitter<'_> {
    fn read(&mut self, input: &mut Peekable<impl Iterator<Item = Lexeme>>) {
        self.tokens.clear();
        self.open.clear();
        while let Some(lexeme) = input.next() {
            let next = input.peek().copied();
            self.push(lexeme, next);
            if next.is_some_and(|next| self.ends_between(lexeme, next)) {
                break;
            }
        }
    }

    fn ends_between(&self, last: Lexeme, next: Lexeme) -> bool {
        match last.token {
            _ if next.token == Token::Query => true,
            // Cutting `f(X.Y)` at its dot would report one mistake twice.
            Token::Stop => self.open.is_empty() || last.end < next.start,
            Token::Unclosed => last.text(self.text).trim_end().ends_with('.'),
            _ => false,
        }
    }

    fn push(&mut self, mut lexeme: Lexeme, next: Option<Lexeme>) {
        let innermost = self.open.last().map(|&index| self.tokens[index].token);
        match lexeme.token {
            token if token.opens() => self.open.push(self.tokens.len()),
            token if token.closes() => self.close(),
            token if token.is_keyword() && self.is_name(lexeme, next) => lexeme.token = Token::Name,
            Token::DotDot if innermost == Some(Token::OpenBrace) => {
                self.tokens[self.open[self.open.len() - 1]].token = Token::OpenRange;
            }
            // `[offset:-1]`
            Token::Neck if innermost == Some(Token::OpenBracket) => {
                self.tokens.push(Lexeme { token: Token::Colon, end: lexeme.start + 1, ..lexeme });
                lexeme = Lexeme { token: Token::Minus, start: lexeme.start + 1, ..lexeme };
            }
            Token::Name => lexeme.token = self.word(lexeme, next.map(|next| next.token), innermost),
            _ => {}
        }
        self.tokens.push(lexeme);
    }

    /// What a name is, where two terms would otherwise stand side by side.
    fn word(&self, name: Lexeme, next: Option<Token>, innermost: Option<Token>) -> Token {
        let follows_term = self.tokens.last().is_some_and(|last| last.token.ends_term());
        let is_member = matches!(innermost, Some(Token::OpenBrace | Token::OpenRange));
        match (name.text(self.text), &self.tokens[..], next) {
            ("use", [], Some(Token::Name | Token::Text)) => Token::Use,
            ("as", [first, _], _) if first.token == Token::Use => Token::As,
            ("because", ..) if follows_term && !is_member => Token::Because,
            (word, [], Some(Token::Name)) if Directive::named(word).is_some() => Token::Directive,
            _ => Token::Name,
        }
    }

    /// The members of a disjunction are never operators: `{and or not}`.
    fn close(&mut self) {
        let Some(index) = self.open.pop() else { return };
        if self.tokens[index].token == Token::OpenRange && are_members(&self.tokens[index + 1..]) {
            self.tokens[index].token = Token::OpenBrace;
        }
        if self.tokens[index].token == Token::OpenBrace {
            let members = self.tokens[index + 1..].iter_mut().take_while(|member| !member.token.opens());
            members.filter(|member| member.token.is_keyword()).for_each(|member| member.token = Token::Name);
        }
    }

    /// Whether a keyword stands where only a name makes sense: `[if: 1]`, `not[p]`, `[role: mod]`.
    fn is_name(&self, keyword: Lexeme, next: Option<Lexeme>) -> bool {
        let Some(next) = next else { return false };
        if self.tokens.last().is_some_and(|last| last.token.ends_term()) {
            return false;
        }
        match next.token {
            Token::Colon | Token::Neck => true,
            Token::OpenBracket => keyword.end == next.start,
            Token::Comma | Token::Stop | Token::Bar => true,
            token => token.closes(),
        }
    }
}
