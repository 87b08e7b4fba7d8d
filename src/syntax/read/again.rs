//! Reading a text again after an edit: the statements that the edit did not touch keep their trees.

use std::iter::Peekable;

use super::lexer::{Lexeme, Token};
use crate::syntax::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::syntax::problem::{SourceId, Span};

/// The statements of a text as it was.
pub struct Earlier {
    statements: Peekable<std::vec::IntoIter<Statement>>,
    /// Where the unchanged start of the new text ends, and where its unchanged end starts.
    head: u32,
    tail: u32,
    /// What the edit added to the length, modulo 2³².
    growth: u32,
}

impl Earlier {
    pub fn new(statements: Vec<Statement>, old: &str, new: &str) -> Earlier {
        let (old, new) = (old.as_bytes(), new.as_bytes());
        let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
        let growth = (new.len() as u32).wrapping_sub(old.len() as u32);
        Earlier {
            statements: statements.into_iter().peekable(),
            head: head as u32,
            tail: (new.len() - tail) as u32,
            growth,
        }
    }

    /// The statement that was made of just these tokens. They must be asked for in the order of the text.
    pub fn take(&mut self, tokens: &[Lexeme], source: SourceId) -> Option<Statement> {
        let (start, end) = (tokens.first()?.start, tokens.last()?.end);
        let moved = if end <= self.head { 0 } else { (start >= self.tail).then_some(self.growth)? };
        let (start, end) = (start.wrapping_sub(moved), end.wrapping_sub(moved));
        while self.statements.next_if(|old| old.span.start < start).is_some() {}
        // Whether a quote is closed is the one thing that text elsewhere decides.
        let is_same = |old: &Statement| {
            (old.span.start, old.span.end) == (start, end)
                && !matches!(old.kind, StatementKind::Query(Err(_)))
                && tokens.iter().all(|lexeme| lexeme.token != Token::Unclosed)
        };
        let mut statement = self.statements.next_if(is_same)?;
        if moved != 0 || statement.span.source != source {
            let shift = |span: &mut Span| {
                *span = Span { source, start: span.start.wrapping_add(moved), end: span.end.wrapping_add(moved) }
            };
            for_each_span(&mut statement, &shift);
        }
        Some(statement)
    }
}

fn for_each_span(statement: &mut Statement, visit: &impl Fn(&mut Span)) {
    use StatementKind as S;
    visit(&mut statement.span);
    match &mut statement.kind {
        S::Clause { head, .. } | S::Function { head, .. } => visit(&mut head.name.span),
        S::Subsort { below, above } => [below, above].into_iter().for_each(|name| visit(&mut name.span)),
        S::Enumeration { name, .. } | S::Refinement { name, .. } | S::UseLibrary(name) | S::UseFile(_, Some(name)) => {
            visit(&mut name.span)
        }
        S::Directive(_, subjects) => subjects.iter_mut().for_each(|subject| {
            visit(&mut subject.name.span);
            subject.modes.iter_mut().for_each(|mode| in_expr(mode, visit));
        }),
        S::Constraint { .. } | S::Rule(_) | S::UseFile(_, None) | S::Query(_) => {}
    }
    statement.for_each_child_mut(|expr| in_expr(expr, visit));
}

fn in_expr(expr: &mut Expr, visit: &impl Fn(&mut Span)) {
    visit(&mut expr.span);
    match &mut expr.kind {
        ExprKind::Record(_, features) => features.iter_mut().for_each(|(name, _)| visit(&mut name.span)),
        ExprKind::Path(_, name) => visit(&mut name.span),
        _ => {}
    }
    expr.for_each_child_mut(|part| in_expr(part, visit));
}
