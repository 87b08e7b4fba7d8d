//! Pictures of answers. They are drawn from an answer's printed form, read back, so the printer alone decides what is
//! shared, what is hidden and how a waiting goal reads.
//!
//! Parse trees and scenes are drawn here too, by [`tree`] and [`scene`]. It may use `term`, `syntax` and `notation`.

mod dot;
mod latex;
mod matrix;
mod notation;
pub(crate) mod scene;
mod svg;
mod text;
pub(crate) mod tree;

#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::bounds::Bounds;
use crate::syntax::lexer::{Token, lex};
use crate::syntax::parse_goal;
use crate::syntax::problem::Problem;
use crate::syntax::unparse;
use crate::term::symbol::Symbol;

pub use dot::hierarchy;

/// The bindings of an answer and its waiting goals. A variable among them names a shared node.
pub struct Picture {
    bindings: Vec<(Symbol, Expr)>,
    goals: Vec<Expr>,
}

impl Picture {
    /// Reads equations such as `X = 1`, and goals. It fails on a term that is nested too deep for source text.
    pub fn read(equations: &[String], goals: &[String]) -> Result<Picture, Problem> {
        let mut picture = Picture { bindings: Vec::new(), goals: Vec::new() };
        for equation in equations {
            let equation = parse_goal(&readable(equation), 0, Bounds::DEFAULT)?;
            match equation.kind {
                ExprKind::Binary(Operator::Unify, name, value) if variable(&name).is_some() => {
                    picture.bindings.extend(variable(&name).map(|name| (name, *value)));
                }
                _ => picture.goals.push(equation),
            }
        }
        for goal in goals {
            picture.goals.push(parse_goal(&readable(goal), 0, Bounds::DEFAULT)?);
        }
        Ok(picture)
    }

    /// Numbers the variables that stand in the terms and goals, in order of appearance.
    fn tags(&self) -> FxHashMap<Symbol, usize> {
        let mut tags = FxHashMap::default();
        for expr in self.bindings.iter().map(|(_, value)| value).chain(&self.goals) {
            for_each_variable(expr, &mut |name| {
                let next = tags.len() + 1;
                tags.entry(name).or_insert(next);
            });
        }
        tags
    }
}

/// Quotes what is printed but has no source form: `<cover 1 2>` and `<host value>`.
fn readable(text: &str) -> String {
    let (mut out, mut copied) = (String::new(), 0);
    for start in lex(text).filter(|lexeme| lexeme.token == Token::Less).map(|lexeme| lexeme.start as usize) {
        if let Some(length) =
            Some(&text[start..]).filter(|rest| !rest.starts_with("< ")).and_then(|rest| rest.find('>'))
        {
            out.push_str(&text[copied..start]);
            copied = start + length + 1;
            unparse::write_name(&mut out, &text[start..copied]);
        }
    }
    out + &text[copied..]
}

fn variable(expr: &Expr) -> Option<Symbol> {
    match expr.kind {
        ExprKind::Variable(name) => Some(name),
        _ => None,
    }
}

fn for_each_variable(expr: &Expr, visit: &mut impl FnMut(Symbol)) {
    variable(expr).into_iter().for_each(&mut *visit);
    expr.for_each_child(|child| for_each_variable(child, visit));
}
