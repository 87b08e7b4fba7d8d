//! What the names of a statement that cannot be parsed stand for, by the words beside each.

use rustc_hash::FxHashMap;

use crate::api::tooling::gaps::{Gap, name_in};
use crate::code::names::qualified;
use crate::compile::survey::{Occurrence, Referent, Survey};
use crate::syntax::lexer::{Lexeme, Token};
use crate::syntax::literal;
use crate::syntax::problem::Span;
use crate::term::symbol::Symbol;

pub fn names(survey: &Survey, gap: &Gap, text: &str) -> Vec<Occurrence> {
    let (tokens, scope, counts) = (&gap.tokens, survey.scope(gap.span.source), argument_counts(&gap.tokens));
    let symbol = |lexeme: Lexeme| match lexeme.token {
        Token::Variable => literal::name(lexeme.text(text)).ok(),
        _ => Symbol::from_input(&name_in(lexeme, text)?).ok(),
    };
    let mut variables = FxHashMap::default();
    let guess = |(at, &lexeme): (usize, &Lexeme)| {
        let (name, next) = (symbol(lexeme)?, tokens.get(at + 1).map(|next| next.token));
        let span = Span { start: lexeme.start + u32::from(lexeme.token == Token::Select), end: lexeme.end, ..gap.span };
        let last = at.checked_sub(1).map(|last| tokens[last]);
        let alias = last.and_then(symbol).filter(|alias| survey.names.views.aliases.contains(alias));
        let (count, is_head) = (counts.get(at + 1).copied().unwrap_or(0), gap.heads.binary_search(&at).is_ok());
        let referent = match (lexeme.token, next, alias) {
            (Token::Variable, ..) => Referent::Variable(*variables.entry(name).or_insert(span)),
            (Token::Select, _, Some(alias)) => survey.called(scope, qualified(alias, name), count),
            (Token::Select, ..) | (_, Some(Token::Colon), _) => Referent::Feature(name),
            (_, Some(Token::OpenParen | Token::Neck | Token::Slash), _) => survey.called(scope, name, count),
            (_, Some(Token::Subsort | Token::Define | Token::RuleArrow | Token::SpatialArrow), _) => {
                Referent::Sort(name)
            }
            _ if survey.has_sort(name) || last.is_some_and(|last| last.token == Token::Constrain) => {
                Referent::Sort(name)
            }
            _ if next != Some(Token::OpenBracket) && survey.names.find(scope, name, 0).is_some() => {
                survey.called(scope, name, 0)
            }
            _ => Referent::Atom(name),
        };
        let defines = match referent {
            Referent::Variable(first) => first == span,
            Referent::Atom(_) | Referent::Feature(_) => false,
            _ => is_head,
        };
        Some(Occurrence { name, span, statement: gap.span, referent, defines })
    };
    tokens.iter().enumerate().filter_map(guess).collect()
}

/// For each token that opens a parenthesis, the number of arguments that follow it so far.
fn argument_counts(tokens: &[Lexeme]) -> Vec<usize> {
    let (mut counts, mut open) = (vec![0; tokens.len()], Vec::new());
    for (at, lexeme) in tokens.iter().enumerate() {
        if lexeme.token.closes() {
            open.pop();
        } else if let Some(&inner) = open.last().filter(|&&inner: &&usize| tokens[inner].token == Token::OpenParen) {
            counts[inner] += usize::from(lexeme.token == Token::Comma || at == inner + 1);
        }
        open.extend(lexeme.token.opens().then_some(at));
    }
    counts
}
