//! Cuts text into tokens. It never fails: what is not part of the language is a token that no grammar rule takes.

use logos::{Lexer, Logos};
use unicode_normalization::char::is_combining_mark;

/// Tokens of unbounded length are scanned by callbacks, which loop where the generated code might recurse.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Scanned)]
#[logos(skip r"[ \t\r\n\x0B\x0C]+")]
pub enum Token {
    #[regex(r"[A-Za-z_]|[^\x00-\x7F]", word)]
    #[token("'", quoted_name)]
    Name,
    Variable,
    Anonymous,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?", number)]
    Number,
    #[token("\"", text)]
    Text,
    /// A dot and the name directly after it.
    Select,
    /// A dot directly between a term and a parenthesis.
    Dot,
    /// The dot that ends a statement.
    #[token(".", dot)]
    Stop,

    If,
    Then,
    Else,
    Fn,
    Lazy,
    Not,
    And,
    Or,
    Mod,
    /// These words are keywords only in their places, which only `split` can tell.
    Use,
    As,
    Because,
    Directive,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    /// A `{` that holds a `..`, which only `split` can tell.
    OpenRange,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    #[token("@")]
    At,
    #[token("..")]
    DotDot,

    #[token("?-")]
    Query,
    #[token(":-")]
    Neck,
    #[token("->")]
    Arrow,
    #[token("-->")]
    RuleArrow,
    #[token("==>")]
    SpatialArrow,
    #[token("<|")]
    Subsort,
    #[token(":=")]
    Define,
    #[token("::")]
    Constrain,

    #[token("=")]
    Unify,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("++")]
    Join,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("//")]
    DoubleSlash,
    #[token("&")]
    Ampersand,
    #[token("**")]
    Power,

    #[token("%", line_comment)]
    #[token("/*", block_comment)]
    #[token("#!", interpreter_line)]
    Comment,
    /// A byte-order mark, or white space beyond ASCII.
    Space,
    /// A string, quoted name or comment that does not end.
    Unclosed,
    /// A stray character, or another language's operator, kept whole so that the error can name its counterpart.
    #[regex(r"=<|=>|=:=|=\\=|===|!==|=\.\.|\\\+|\\==?|/=|<>|&&|\|\||#(=|\\=|<|>|=<|>=)")]
    Foreign,
}

impl Token {
    pub fn keyword(word: &str) -> Option<Token> {
        Some(match word {
            "if" => Token::If,
            "then" => Token::Then,
            "else" => Token::Else,
            "fn" => Token::Fn,
            "lazy" => Token::Lazy,
            "not" => Token::Not,
            "and" => Token::And,
            "or" => Token::Or,
            "mod" => Token::Mod,
            _ => return None,
        })
    }

    pub fn is_keyword(self) -> bool {
        use Token::*;
        matches!(self, If | Then | Else | Fn | Lazy | Not | And | Or | Mod)
    }

    pub fn opens(self) -> bool {
        matches!(self, Token::OpenParen | Token::OpenBracket | Token::OpenBrace | Token::OpenRange)
    }

    pub fn closes(self) -> bool {
        matches!(self, Token::CloseParen | Token::CloseBracket | Token::CloseBrace)
    }

    pub fn ends_term(self) -> bool {
        use Token::*;
        self.closes() || matches!(self, Name | Variable | Anonymous | Number | Text | Select)
    }

    pub fn compares(self) -> bool {
        use Token::*;
        matches!(self, Unify | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}

/// A token and the bytes it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub token: Token,
    pub start: u32,
    pub end: u32,
}

impl Lexeme {
    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

/// Every token of `text`, comments included. Offsets have 32 bits, so anything past 4 GB is left out.
pub fn lex(text: &str) -> impl Iterator<Item = Lexeme> {
    Token::lexer(text)
        .spanned()
        .map_while(|(token, range)| {
            let end = u32::try_from(range.end).ok()?;
            Some(Lexeme { token: token.unwrap_or(Token::Foreign), start: range.start as u32, end })
        })
        .filter(|lexeme| lexeme.token != Token::Space)
}

pub fn starts_name(c: char) -> bool {
    c.is_alphabetic() && !c.is_uppercase()
}

/// The two joiners are part of the spelling of Persian and Indic words.
pub fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || (!c.is_ascii() && (is_combining_mark(c) || matches!(c, '\u{200C}' | '\u{200D}')))
}

/// How far the search for a closing `"` has already failed. Remembering it keeps broken text linear.
#[derive(Default)]
pub struct Scanned(usize);

fn bump_while(lexer: &mut Lexer<Token>, wanted: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
}

fn word(lexer: &mut Lexer<Token>) -> Token {
    let first = lexer.slice().chars().next().unwrap_or_default();
    if !first.is_alphabetic() && first != '_' {
        return if first.is_whitespace() || first == '\u{FEFF}' { Token::Space } else { Token::Foreign };
    }
    bump_while(lexer, continues_word);
    match lexer.slice() {
        "_" => Token::Anonymous,
        word if starts_name(first) => Token::keyword(word).unwrap_or(Token::Name),
        _ => Token::Variable,
    }
}

/// Letters directly after a number spoil it, or `{1st 2nd}` would have four members.
fn number(lexer: &mut Lexer<Token>) -> Token {
    let end = lexer.span().end;
    bump_while(lexer, continues_word);
    if lexer.span().end == end { Token::Number } else { Token::Foreign }
}

fn dot(lexer: &mut Lexer<Token>) -> Token {
    match lexer.remainder().chars().next() {
        Some('\'') => {
            lexer.bump(1);
            if quoted_name(lexer) == Token::Name { Token::Select } else { Token::Unclosed }
        }
        Some('(') if lexer.source()[..lexer.span().start].ends_with(|c| continues_word(c) || ")]'".contains(c)) => {
            Token::Dot
        }
        Some(c) if starts_name(c) => {
            bump_while(lexer, continues_word);
            Token::Select
        }
        // No statement starts with a digit, so this is a float that lacks its leading zero.
        Some('0'..='9') => {
            bump_while(lexer, |c| c.is_ascii_digit());
            Token::Foreign
        }
        _ => Token::Stop,
    }
}

/// The offset of the first of `ends` that no backslash escapes.
pub fn find_unescaped(text: &str, ends: &[u8]) -> Option<usize> {
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        if byte == b'\\' {
            bytes.next();
        } else if ends.contains(&byte) {
            return Some(offset);
        }
    }
    None
}

fn unclosed_line(lexer: &mut Lexer<Token>) -> Token {
    bump_while(lexer, |c| c != '\n');
    Token::Unclosed
}

fn quoted_name(lexer: &mut Lexer<Token>) -> Token {
    let rest = lexer.remainder();
    let length = find_unescaped(rest, b"'\n").unwrap_or(rest.len());
    let closed = rest[length..].starts_with('\'');
    lexer.bump(length + usize::from(closed));
    if closed { Token::Name } else { Token::Unclosed }
}

/// A string may span lines. One that does, and then runs straight into a word, has met the next string's opening quote.
fn text(lexer: &mut Lexer<Token>) -> Token {
    let (rest, start) = (lexer.remainder(), lexer.span().end);
    if start <= lexer.extras.0 {
        return unclosed_line(lexer);
    }
    match find_unescaped(rest, b"\"") {
        Some(length) if !(rest[length + 1..].starts_with(continues_word) && rest[..length].contains('\n')) => {
            lexer.bump(length + 1);
            Token::Text
        }
        length => {
            lexer.extras.0 = start + length.unwrap_or(rest.len());
            unclosed_line(lexer)
        }
    }
}

fn line_comment(lexer: &mut Lexer<Token>) -> Token {
    bump_while(lexer, |c| c != '\n' && c != '\r');
    Token::Comment
}

fn block_comment(lexer: &mut Lexer<Token>) -> Token {
    let rest = lexer.remainder();
    let (length, token) = rest.find("*/").map_or((rest.len(), Token::Unclosed), |end| (end + 2, Token::Comment));
    lexer.bump(length);
    token
}

fn interpreter_line(lexer: &mut Lexer<Token>) -> Token {
    let before = &lexer.source()[..lexer.span().start];
    if matches!(before, "" | "\u{FEFF}") { line_comment(lexer) } else { Token::Foreign }
}
