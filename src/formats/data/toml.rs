//! TOML 1.1. toml_parser finds the tokens and decodes keys and scalars. Its own parser wants all the tokens at once,
//! which can take 24 times the file, so the few rules that join them are here.

use std::borrow::Cow;

use toml_datetime::Datetime;
use toml_parser::decoder::ScalarKind;
use toml_parser::lexer::{Lexer, TokenKind};
use toml_parser::{Expected, ParseError, Raw, Source, Span};

use super::builder::Builder;
use super::remark::{Read, Remark, brief};
use super::tree::{Id, Origin, Value};

pub fn read(text: &str, builder: &mut Builder) -> Read {
    let root = builder.document()?;
    let table = builder.table(Origin::Header)?;
    builder.set(root, table);
    let (tokens, root) = (Source::new(text).lex(), Table { id: root, level: 1 });
    let mut reader = Reader { text, tokens, kind: TokenKind::Eof, span: Span::default(), builder };
    reader.advance();
    let mut section = root;
    loop {
        reader.skip_lines()?;
        match reader.kind {
            TokenKind::Eof => return Ok(()),
            TokenKind::LeftSquareBracket => section = reader.header(root)?,
            _ => reader.pair(section)?,
        }
        reader.skip_space();
        if !matches!(reader.kind, TokenKind::Comment | TokenKind::Newline | TokenKind::Eof) {
            return Err(reader.expected("the end of the line"));
        }
    }
}

#[derive(Clone, Copy)]
struct Table {
    id: Id,
    /// How many lists and tables it lies in, counting itself.
    level: usize,
}

struct Reader<'a> {
    text: &'a str,
    tokens: Lexer<'a>,
    /// The token that comes next.
    kind: TokenKind,
    span: Span,
    builder: &'a mut Builder,
}

impl<'a> Reader<'a> {
    fn advance(&mut self) {
        if let Some(token) = self.tokens.next() {
            (self.kind, self.span) = (token.kind(), token.span());
        }
    }

    fn take(&mut self, kind: TokenKind) -> bool {
        (self.kind == kind).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, kind: TokenKind, what: &str) -> Read {
        if self.take(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    fn expected(&self, what: &str) -> Remark {
        Remark::new(format!("expected {what}"), self.span.start())
    }

    fn raw(&self, kind: TokenKind, span: Span) -> Raw<'a> {
        Raw::new_unchecked(&self.text[span.start()..span.end()], kind.encoding(), span)
    }

    fn skip_space(&mut self) {
        self.take(TokenKind::Whitespace);
    }

    fn skip_lines(&mut self) -> Read {
        loop {
            let mut error = None;
            match self.kind {
                TokenKind::Whitespace => {}
                TokenKind::Newline => self.raw(self.kind, self.span).decode_newline(&mut error),
                TokenKind::Comment => self.raw(self.kind, self.span).decode_comment(&mut error),
                _ => return Ok(()),
            }
            checked(error, self.span)?;
            self.advance();
        }
    }

    /// Follows a key with its dots, making tables of this origin on the way. Gives the node for the value of its last
    /// part, whether that is there already, and the level of the table that holds it.
    fn key(&mut self, mut table: Table, origin: Origin) -> Read<(Id, bool, usize)> {
        loop {
            self.skip_space();
            if self.kind != TokenKind::Atom && self.kind.encoding().is_none() {
                return Err(self.expected("a key"));
            }
            let (mut key, mut error) = (Cow::Borrowed(""), None);
            self.raw(self.kind, self.span).decode_key(&mut key, &mut error);
            checked(error, self.span)?;
            self.builder.at = self.span.start();
            let name = self.builder.name(&key)?;
            let (id, exists) = self.builder.entry(table.id, name, true)?;
            self.advance();
            self.skip_space();
            if !self.take(TokenKind::Dot) {
                return Ok((id, exists, table.level));
            }
            let level = table.level + 1;
            table = match (self.builder.tree[id].value, origin) {
                _ if !exists => self.new_table(id, origin, level)?,
                (Value::Table(Origin::Path, keys), _) => {
                    self.builder.tree[id].value = Value::Table(origin, keys);
                    Table { id, level }
                }
                (Value::Table(Origin::DottedKey, _), _) | (Value::Table(Origin::Header, _), Origin::Path) => {
                    Table { id, level }
                }
                (Value::List(Origin::Header, items), Origin::Path) => {
                    Table { id: items.last().unwrap_or(id), level: level + 1 }
                }
                _ => {
                    return Err(self.duplicate(id).with_help("it has its value already, and no key can be added here"));
                }
            };
        }
    }

    fn duplicate(&self, value: Id) -> Remark {
        self.builder.fault(format!("duplicate key `{}`", brief(self.builder.tree.name(value - 1).as_str())))
    }

    fn new_table(&mut self, id: Id, origin: Origin, level: usize) -> Read<Table> {
        self.builder.check_depth(level)?;
        let table = self.builder.table(origin)?;
        self.builder.set(id, table);
        Ok(Table { id, level })
    }

    /// `[key]` or `[[key]]`, and the table that it opens.
    fn header(&mut self, root: Table) -> Read<Table> {
        self.advance();
        let is_list = self.take(TokenKind::LeftSquareBracket);
        let (id, exists, level) = self.key(root, Origin::Path)?;
        for _ in 0..=usize::from(is_list) {
            self.expect(TokenKind::RightSquareBracket, if is_list { "`]]`" } else { "`]`" })?;
        }
        match (self.builder.tree[id].value, is_list) {
            (_, false) if !exists => return self.new_table(id, Origin::Header, level + 1),
            (Value::Table(Origin::Path, keys), false) => {
                self.builder.set(id, Value::Table(Origin::Header, keys));
                return Ok(Table { id, level: level + 1 });
            }
            (_, true) if !exists => self.builder.set(id, self.builder.list(Origin::Header)),
            (Value::List(Origin::Header, _), true) => {}
            _ => return Err(self.duplicate(id)),
        }
        let item = self.builder.item(id)?;
        self.new_table(item, Origin::Header, level + 2)
    }

    /// `key = value`.
    fn pair(&mut self, table: Table) -> Read {
        let (id, exists, level) = self.key(table, Origin::DottedKey)?;
        self.expect(TokenKind::Equals, "`=` after the key")?;
        if exists {
            return Err(self.duplicate(id));
        }
        self.skip_space();
        self.value(id, level + 1)
    }

    fn value(&mut self, id: Id, level: usize) -> Read {
        self.builder.at = self.span.start();
        if self.take(TokenKind::LeftSquareBracket) {
            self.builder.check_depth(level)?;
            self.builder.set(id, self.builder.list(Origin::Inline));
            self.members(TokenKind::RightSquareBracket, |reader| {
                let item = reader.builder.item(id)?;
                reader.value(item, level + 1)
            })
        } else if self.take(TokenKind::LeftCurlyBracket) {
            let table = self.new_table(id, Origin::Inline, level)?;
            self.members(TokenKind::RightCurlyBracket, |reader| reader.pair(table))
        } else {
            self.scalar().map(|value| self.builder.set(id, value))
        }
    }

    fn members(&mut self, close: TokenKind, mut member: impl FnMut(&mut Self) -> Read) -> Read {
        let open = self.builder.at;
        loop {
            self.skip_lines()?;
            if self.take(close) {
                return Ok(());
            } else if self.kind == TokenKind::Eof {
                return Err(Remark::new(format!("this is never closed with {}", close.description()), open));
            }
            member(self)?;
            self.skip_lines()?;
            if !self.take(TokenKind::Comma) && self.kind != close && self.kind != TokenKind::Eof {
                return Err(self.expected(&format!("`,` or {}", close.description())));
            }
        }
    }

    fn scalar(&mut self) -> Read<Value> {
        let (kind, mut span) = (self.kind, self.span);
        if kind.encoding().is_some() {
            self.advance();
        } else if !matches!(kind, TokenKind::Atom | TokenKind::Dot) {
            return Err(self.expected("a value"));
        }
        // A number has dots in it, and a date may have a space.
        while kind.encoding().is_none() && matches!(self.kind, TokenKind::Atom | TokenKind::Dot) {
            span = span.append(self.span);
            self.advance();
            self.skip_space();
        }
        let (mut text, mut error) = (Cow::Borrowed(""), None);
        let kind = self.raw(kind, span).decode_scalar(&mut text, &mut error);
        checked(error, span)?;
        match kind {
            ScalarKind::String => self.builder.text(&text),
            ScalarKind::Boolean(truth) => Ok(Value::Truth(truth)),
            ScalarKind::Integer(radix) => self.builder.integer(&text, radix.value()),
            ScalarKind::Float => self.builder.float(text.parse().unwrap_or(f64::NAN)),
            ScalarKind::DateTime => match text.parse::<Datetime>() {
                Ok(moment) => self.builder.text(&moment.to_string()),
                Err(error) => Err(self.builder.fault(error.to_string())),
            },
        }
    }
}

/// What a decoder found wrong with the token at `span`.
fn checked(error: Option<ParseError>, span: Span) -> Read {
    let Some(error) = error else { return Ok(()) };
    let wanted = error.expected().unwrap_or_default().iter().filter_map(|expected| match expected {
        Expected::Literal("\n") => Some("a new line".into()),
        Expected::Literal(text) => Some(format!("`{text}`")),
        Expected::Description(text) => Some(text.to_string()),
        _ => None,
    });
    let wanted = wanted.collect::<Vec<_>>().join(", ");
    let message = format!("{}{}{wanted}", error.description(), if wanted.is_empty() { "" } else { ", expected " });
    Err(Remark::new(message, error.unexpected().unwrap_or(span).start()))
}
