//! The names that could be written at a place. It goes by tokens, since the statement there is seldom whole.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Description, Index};
use crate::api::libraries::LIBRARIES;
use crate::api::tooling::definition::NameKind;
use crate::api::tooling::gaps::name_in;
use crate::code::names::Scope;
use crate::compile::survey::{Referent, Survey};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::lexer::{Lexeme, Token, lex};
use crate::term::sorts::BUILTIN;
use crate::term::symbol::Symbol;

/// How many variables and brackets are followed to find the sort of a term.
const MOST_FOLLOWED: usize = 6;

impl Index {
    /// The bytes of the name that is being written at `offset` of a file, and the names that could stand there, in
    /// alphabetical order and however they start. In a term whose sort is known, and after a dot on one, they are the
    /// features of that sort.
    ///
    /// ```
    /// let text = ":: person[name: string, age: int].\nadult(P & person) :- P.";
    /// let (range, names) = fpatr::Engine::new().index([("a.fpatr", text)]).completions("a.fpatr", text.len());
    /// assert!(range.is_empty() && names.iter().map(|one| one.name()).eq(["age", "name"]));
    /// ```
    pub fn completions(&self, file: &str, offset: usize) -> (Range<usize>, Vec<Description>) {
        let cursor = self.file(file).and_then(|(text, scope)| Cursor::at(&self.survey, text, scope, offset));
        let Some(cursor) = cursor else { return (offset..offset, Vec::new()) };
        let mut found = self.candidates(file, &cursor);
        found.sort_by(|a, b| (&a.name, a.kind, a.arity).cmp(&(&b.name, b.kind, b.arity)));
        found.dedup_by(|a, b| (&a.name, a.kind, a.arity) == (&b.name, b.kind, b.arity));
        (cursor.word, found)
    }

    fn candidates(&self, file: &str, cursor: &Cursor) -> Vec<Description> {
        let at = cursor.at;
        let features = |models: Vec<&Expr>, given: &[Symbol]| {
            let all = models.into_iter().flat_map(features_of).filter(|(name, _)| !given.contains(name));
            Vec::from_iter(all.map(|(name, value)| Description {
                declaration: crate::syntax::unparse::expr(value),
                ..Description::bare(name.as_str(), NameKind::Feature)
            }))
        };
        let written = |kinds: &[NameKind]| self.written(file, cursor, kinds);
        if cursor.selects {
            if let Some(alias) = cursor.name(at - 1).filter(|name| self.survey.names.views.aliases.contains(name)) {
                return self.callable(cursor.scope, Some(alias));
            }
            let known = features(cursor.term_ending(at - 1, MOST_FOLLOWED), &[]);
            // A dot with nothing after it more likely ends its statement.
            return if known.is_empty() && !cursor.word.is_empty() { written(&[NameKind::Feature]) } else { known };
        }
        if at == 1 && cursor.tokens[0].text(cursor.text) == "use" {
            return LIBRARIES.iter().map(|library| Description::bare(library.name, NameKind::File)).collect();
        }
        let mut kinds = vec![NameKind::Sort, NameKind::Atom];
        if let Some(bracket) =
            cursor.bracket_around(at).filter(|&open| open + 1 == at || cursor.is(at - 1, Token::Comma))
        {
            let (models, given) = (cursor.record(bracket, MOST_FOLLOWED), cursor.features_in(bracket));
            if models.iter().any(|model| features_of(model).next().is_some()) {
                return features(models, &given);
            } else if !given.is_empty() {
                return written(&[NameKind::Feature]);
            }
            kinds.push(NameKind::Feature);
        }
        let variables = cursor.tokens.iter().filter(|one| one.token == Token::Variable);
        let variables = variables.filter(|one| one.start as usize != cursor.word.start);
        let mut found = written(&kinds);
        found.extend(variables.map(|one| Description::bare(one.text(cursor.text), NameKind::Variable)));
        found.extend(BUILTIN.map(|sort| Description::bare(sort.as_str(), NameKind::Sort)));
        found.extend(self.callable(cursor.scope, None));
        found
    }

    /// What `scope` can call: all of it, or what may follow `alias` and a dot.
    fn callable(&self, scope: Scope, alias: Option<Symbol>) -> Vec<Description> {
        let (names, prefix) = (&self.survey.names, alias.map(|alias| format!("{alias}.")));
        let visible = names.callable(scope).filter(|(name, definition)| {
            names.find(scope, *name, definition.arity).is_some_and(|found| found.label == definition.label)
        });
        let describe = |(name, definition): (Symbol, &crate::code::names::Definition)| {
            let text = name.as_str();
            let own = if let Some(prefix) = &prefix { Symbol::new(text.strip_prefix(prefix)?) } else { name };
            let mut description = self.in_brief(own, Referent::Callable(definition.label));
            let is_alias = |alias| Symbol::existing(alias).is_some_and(|alias| names.views.aliases.contains(&alias));
            if own.as_str().split_once('.').is_some_and(|(alias, _)| is_alias(alias)) {
                description.name = text.to_owned();
            }
            Some(description)
        };
        visible.filter_map(describe).collect()
    }

    /// The names of these kinds that are written anywhere but at the cursor. The atoms of the libraries are left out.
    fn written(&self, file: &str, cursor: &Cursor, kinds: &[NameKind]) -> Vec<Description> {
        let own = FxHashSet::from_iter(self.texts.modules.iter().filter(|one| one.is_file()).map(|one| one.source));
        let mut seen = FxHashSet::default();
        let found = self.mentions.iter().filter(|mention| {
            kinds.contains(&mention.kind)
                && (mention.kind != NameKind::Atom || own.contains(&mention.statement.source))
                && (mention.place.range.start != cursor.word.start || mention.place.file() != file)
                && seen.insert(mention.referent)
        });
        let brief = |mention: &super::Mention| match mention.kind {
            NameKind::Sort => self.in_brief(mention.name, mention.referent),
            kind => Description::bare(mention.name.as_str(), kind),
        };
        found.map(brief).collect()
    }
}

fn features_of(model: &Expr) -> impl Iterator<Item = (Symbol, &Expr)> {
    let features = if let ExprKind::Record(_, features) = &model.kind { &features[..] } else { &[] };
    features.iter().map(|(name, value)| (name.symbol, value))
}

/// A place in a statement. A term's *models* are the records of the program that tell which features it has.
struct Cursor<'a> {
    survey: &'a Survey,
    text: &'a str,
    scope: Scope,
    tokens: Vec<Lexeme>,
    /// How many of them come before the word, or before its dot.
    at: usize,
    word: Range<usize>,
    /// Whether the word follows a term and a dot.
    selects: bool,
}

impl<'a> Cursor<'a> {
    /// There is none in a comment, a string or a number.
    fn at(survey: &'a Survey, text: &'a str, scope: Scope, offset: usize) -> Option<Cursor<'a>> {
        let mut tokens = Vec::from_iter(lex(text));
        let touched = tokens.iter().find(|one| (one.start as usize) < offset && offset <= one.end as usize).copied();
        let (start, word) = match touched.map(|one| (one.token, one.start as usize, one.end as usize)) {
            Some((Token::Comment | Token::Text | Token::Unclosed | Token::Number, ..)) => return None,
            Some((Token::Select | Token::Stop | Token::Dot, start, end)) => (start, start + 1..end),
            Some((Token::Name | Token::Variable | Token::Anonymous, start, end)) => (start, start..end),
            Some((token, start, end)) if token.is_keyword() => (start, start..end),
            _ => (offset, offset..offset),
        };
        tokens.retain(|one| one.token != Token::Comment);
        let at = tokens.partition_point(|one| (one.start as usize) < start);
        let first = tokens[..at].iter().rposition(|one| one.token == Token::Stop).map_or(0, |stop| stop + 1);
        let is_end = |one: &Lexeme| one.token == Token::Stop && one.start as usize >= offset;
        let end = tokens[at..].iter().position(is_end).map_or(tokens.len(), |stop| at + stop);
        let (selects, tokens, at) = (start < word.start, tokens[first..end].to_vec(), at - first);
        (!selects || at > 0).then_some(Cursor { survey, text, scope, tokens, at, word, selects })
    }

    fn is(&self, at: usize, token: Token) -> bool {
        self.tokens.get(at).is_some_and(|one| one.token == token)
    }

    fn name(&self, at: usize) -> Option<Symbol> {
        Symbol::existing(&name_in(*self.tokens.get(at)?, self.text)?)
    }

    /// The innermost bracket that is open before a token, if it is a square one.
    fn bracket_around(&self, at: usize) -> Option<usize> {
        let mut depth = 0;
        let open = self.tokens[..at].iter().rposition(|one| {
            depth += i32::from(one.token.closes()) - i32::from(one.token.opens());
            depth < 0
        });
        open.filter(|&open| self.is(open, Token::OpenBracket))
    }

    /// The features that the record which starts at a bracket has, besides the one at the cursor.
    fn features_in(&self, bracket: usize) -> Vec<Symbol> {
        let (mut depth, mut found) = (0, Vec::new());
        for (at, one) in self.tokens.iter().enumerate().skip(bracket) {
            depth += i32::from(one.token.opens()) - i32::from(one.token.closes());
            match depth {
                0 => break,
                1 if at != self.at && self.is(at + 1, Token::Colon) => found.extend(self.name(at)),
                _ => {}
            }
        }
        found
    }

    fn of_sort(&self, at: usize) -> Vec<&'a Expr> {
        self.name(at).filter(|_| self.is(at, Token::Name)).map_or(Vec::new(), |sort| self.survey.models(sort))
    }

    /// The models of the record that starts at a bracket.
    fn record(&self, bracket: usize, fuel: usize) -> Vec<&'a Expr> {
        match bracket.checked_sub(1) {
            Some(label) if self.is(label, Token::Name) => self.of_sort(label),
            _ => self.led_to(bracket, fuel),
        }
    }

    /// The models that a term gets from what stands before it: a feature, or another term and a `&` or an `=`.
    fn led_to(&self, at: usize, fuel: usize) -> Vec<&'a Expr> {
        let (Some(before), Some(fuel)) = (at.checked_sub(2), fuel.checked_sub(1)) else { return Vec::new() };
        match (self.tokens[at - 1].token, self.bracket_around(at)) {
            (Token::Colon, Some(bracket)) => self.follow(self.record(bracket, fuel), self.name(before)),
            (Token::Ampersand | Token::Unify, _) => self.term_ending(before, fuel),
            _ => Vec::new(),
        }
    }

    /// The models of the term whose last token this is.
    fn term_ending(&self, last: usize, fuel: usize) -> Vec<&'a Expr> {
        let Some(base) = self.tokens[..=last].iter().rposition(|one| one.token != Token::Select) else {
            return Vec::new();
        };
        let models = match self.tokens[base].token {
            Token::Variable => self.variable(self.tokens[base].text(self.text), fuel),
            Token::CloseBracket => self.bracket_around(base).map_or(Vec::new(), |open| self.record(open, fuel)),
            _ => self.of_sort(base),
        };
        (base + 1..=last).fold(models, |models, at| self.follow(models, self.name(at)))
    }

    /// Those of its first few places that has any.
    fn variable(&self, name: &str, fuel: usize) -> Vec<&'a Expr> {
        let is_it = |&at: &usize| self.tokens[at].text(self.text) == name && !self.is(at + 1, Token::Select);
        let models = |at: usize| match self.is(at + 1, Token::Ampersand) || self.is(at + 1, Token::Unify) {
            true => Some(self.of_sort(at + 2))
                .filter(|own| !own.is_empty())
                .unwrap_or_else(|| self.led_to(at, fuel.saturating_sub(1))),
            false => self.led_to(at, fuel.saturating_sub(1)),
        };
        let places = (0..self.tokens.len()).filter(is_it).take(MOST_FOLLOWED);
        places.map(models).find(|models| !models.is_empty()).unwrap_or_default()
    }

    /// The models of a feature's value.
    fn follow(&self, models: Vec<&'a Expr>, feature: Option<Symbol>) -> Vec<&'a Expr> {
        let values = models.into_iter().flat_map(features_of).filter(|&(name, _)| Some(name) == feature);
        let mut parts = Vec::from_iter(values.flat_map(|(_, value)| value.conjuncts()));
        let mut seen = FxHashSet::default();
        let sorts = Vec::from_iter(parts.iter().filter_map(|part| part.sort()).filter(|&sort| seen.insert(sort)));
        parts.extend(sorts.into_iter().flat_map(|sort| self.survey.models(sort)));
        let mut seen = FxHashSet::default();
        parts.retain(|part| seen.insert(std::ptr::from_ref(*part)));
        parts
    }
}
