//! The stretches of a program that could not be read, and what they may have said. A finding that they could account
//! for is held back, so that one syntax error does not bring others that are not real.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::api::error::{Error, ErrorKind};
use crate::api::program::load::Texts;
use crate::compile::Module;
use crate::syntax::ast::{Directive, StatementKind};
use crate::syntax::lexer::{Lexeme, Token, lex};
use crate::syntax::literal::spelt;
use crate::syntax::problem::{Problem, Span};

/// The tokens of a broken statement, and of any that it has swallowed.
pub struct Gap {
    pub span: Span,
    pub tokens: Vec<Lexeme>,
    /// The positions in `tokens` of the names that may start a statement.
    pub heads: Vec<usize>,
}

impl Gap {
    /// Those of a module. `is_read` tells which queries with a syntax error are to count as read all the same.
    pub fn all(module: &Module, text: &str, is_read: impl Fn(Span) -> bool) -> Vec<Gap> {
        let read = module
            .statements
            .iter()
            .filter(|one| !matches!(one.kind, StatementKind::Query(Err(_))) || is_read(one.span));
        let (mut start, end) = (0, text.len() as u32);
        let between = read.map(|one| (one.span.start, one.span.end)).chain([(end, end)]).map(|(end, next)| Span {
            source: module.source,
            start: std::mem::replace(&mut start, next),
            end,
        });
        between.filter_map(|span| Gap::of(span, text)).collect()
    }

    fn of(span: Span, text: &str) -> Option<Gap> {
        let mut tokens = Vec::new();
        add_tokens(text.get(span.range())?, span.start, true, &mut tokens);
        let (first, last) = (*tokens.first()?, *tokens.last()?);
        let before = |lexeme: Lexeme| text[..lexeme.start as usize].bytes().rev();
        let indent = |lexeme: Lexeme| {
            let blanks = before(lexeme).take_while(|byte| b" \t".contains(byte)).count();
            before(lexeme).nth(blanks).is_none_or(|byte| byte == b'\n').then_some(blanks)
        };
        let margin = indent(first).unwrap_or(0);
        let is_head = |&at: &usize| match (tokens[at].token, at.checked_sub(1).map(|last| tokens[last].token)) {
            (Token::Name, None | Some(Token::Stop | Token::Unclosed)) => true,
            (Token::Name, Some(last)) => last.closes() || indent(tokens[at]).is_some_and(|own| own <= margin),
            (Token::Select, _) => text[tokens[at].end as usize..].starts_with('('),
            _ => false,
        };
        let heads = (0..tokens.len()).filter(is_head).collect();
        Some(Gap { span: Span { start: first.start, end: last.end, ..span }, tokens, heads })
    }
}

/// A comment or a quote that is not closed, or that is closed lines later by mistake, holds what was meant as program.
fn add_tokens(text: &str, offset: u32, looks_inside: bool, tokens: &mut Vec<Lexeme>) {
    for lexeme in lex(text).filter(|lexeme| lexeme.token != Token::Comment) {
        let (written, start) = (lexeme.text(text), offset + lexeme.start);
        if looks_inside && (lexeme.token == Token::Unclosed || lexeme.token == Token::Text && written.contains('\n')) {
            let opening = if written.starts_with("/*") { 2 } else { 1 };
            let mut at = start + opening as u32;
            tokens.push(Lexeme { token: Token::Unclosed, start, end: at });
            for line in written[opening..].split_inclusive('\n') {
                add_tokens(line, at, false, tokens);
                at += line.len() as u32;
            }
        } else {
            tokens.push(Lexeme { start, end: offset + lexeme.end, ..lexeme });
        }
    }
}

/// The name that a token spells, without its quotes or the dot that selects it.
pub fn name_in(lexeme: Lexeme, text: &str) -> Option<Cow<'_, str>> {
    match lexeme.token {
        Token::Name => spelt(lexeme.text(text)).ok(),
        Token::Select => spelt(&lexeme.text(text)[1..]).ok(),
        _ => None,
    }
}

/// Whether a source is in this language, and not a grammar in another.
#[cfg(feature = "formats")]
pub fn is_native(name: &str) -> bool {
    use crate::formats::grammar::{nltk::Dialect, tdl::is_tdl};
    Dialect::of(name).is_none() && !is_tdl(name)
}

#[cfg(not(feature = "formats"))]
pub fn is_native(_: &str) -> bool {
    true
}

/// What the gaps of a program leave in doubt.
#[derive(Default)]
pub struct Doubts<'t> {
    /// A file or a library is missing, so any name may be.
    pub is_open: bool,
    maybe_defined: FxHashSet<Cow<'t, str>>,
    mentioned: FxHashSet<Cow<'t, str>>,
}

impl<'t> Doubts<'t> {
    /// `problems` are those of reading `texts`.
    pub fn of(texts: &'t Texts, problems: &[Problem], is_read: impl Fn(Span) -> bool) -> Doubts<'t> {
        let mut doubts = Doubts::default();
        for module in texts.modules.iter().filter(|module| module.is_file()) {
            let Some(source) = texts.sources.get(module.source) else { continue };
            let own = Vec::from_iter(problems.iter().filter(|problem| problem.span.source == module.source));
            if !is_native(source.name()) {
                doubts.is_open |= !own.is_empty();
                continue;
            }
            let is_in = |span: Span| own.iter().any(|problem| span.range().contains(&problem.span.range().start));
            let mut is_broken = !own.is_empty();
            for statement in module.statements.iter() {
                match statement.kind {
                    StatementKind::UseFile(..) | StatementKind::UseLibrary(_) => {
                        doubts.is_open |= is_in(statement.span)
                    }
                    StatementKind::Query(Err(_)) => is_broken = true,
                    _ => {}
                }
            }
            if is_broken {
                Gap::all(module, source.inner(), &is_read).iter().for_each(|gap| doubts.add(gap, source.inner()));
            }
        }
        doubts
    }

    fn add(&mut self, gap: &Gap, text: &'t str) {
        let names = |tokens: &[Lexeme]| Vec::from_iter(tokens.iter().filter_map(|&lexeme| name_in(lexeme, text)));
        self.mentioned.extend(names(&gap.tokens));
        let mut has_directive = false;
        for name in gap.heads.iter().filter_map(|&at| name_in(gap.tokens[at], text)) {
            self.is_open |= name == "use";
            has_directive |= Directive::named(&name).is_some();
            self.maybe_defined.insert(name);
        }
        if has_directive {
            self.maybe_defined.extend(names(&gap.tokens));
        }
    }

    /// Whether a statement that could not be read may define the name that `written` starts with, as in `geo.area`.
    pub fn may_define(&self, written: &str) -> bool {
        self.is_among(&self.maybe_defined, written)
    }

    fn is_among(&self, names: &FxHashSet<Cow<str>>, written: &str) -> bool {
        let mut leading = lex(written).take(2).map_while(|lexeme| name_in(lexeme, written));
        leading.any(|name| self.is_open || names.contains(&*name))
    }

    /// Whether a finding might go away once the gaps are mended, with no change to its own statement.
    pub fn covers(&self, finding: &Error) -> bool {
        let written = finding.place().map_or("", |place| place.text());
        match finding.kind() {
            // A daughter may be named, as in `X & noun`.
            ErrorKind::Warning => written.split('&').any(|part| self.is_among(&self.mentioned, part)),
            _ => self.may_define(written),
        }
    }
}
