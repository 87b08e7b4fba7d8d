//! Where variables occur, which decides what a nested goal or function shares with the clause around it.

use rustc_hash::FxHashMap;

use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::problem::Span;
use crate::term::symbol::Symbol;

/// Variables in order of first appearance, with the number of times that each occurs.
#[derive(Default)]
pub struct Occurrences {
    pub names: Vec<Symbol>,
    counts: FxHashMap<Symbol, usize>,
}

impl Occurrences {
    /// Leaves out the parameters of a `fn`, which are its own.
    pub fn of<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Occurrences {
        let mut found = Occurrences::default();
        exprs.into_iter().for_each(|expr| found.add(expr));
        found
    }

    pub fn count(&self, name: Symbol) -> usize {
        self.counts.get(&name).copied().unwrap_or(0)
    }

    fn note(&mut self, name: Symbol, times: usize) {
        let count = self.counts.entry(name).or_default();
        if *count == 0 {
            self.names.push(name);
        }
        *count += times;
    }

    fn add(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(name) => self.note(*name, 1),
            ExprKind::Function(params, body) => {
                let (own, inside) = (Occurrences::of(params), Occurrences::of([&**body]));
                inside
                    .names
                    .iter()
                    .filter(|&&name| own.count(name) == 0)
                    .for_each(|&name| self.note(name, inside.count(name)));
            }
            _ => expr.for_each_child(|child| self.add(child)),
        }
    }
}

/// The variables that stand somewhere in `goal` outside every condition, so that none of those can own them.
pub fn outside_conditions(goal: &Expr) -> Occurrences {
    fn visit<'a>(expr: &'a Expr, found: &mut Vec<&'a Expr>) {
        match &expr.kind {
            ExprKind::Variable(_) => found.push(expr),
            ExprKind::If(parts) => visit(&parts[2], found),
            ExprKind::Not(_) | ExprKind::Function(..) | ExprKind::Lazy(_) => {}
            ExprKind::Binary(crate::syntax::ast::Operator::And | crate::syntax::ast::Operator::Or, ..) => {}
            _ => expr.for_each_child(|child| visit(child, found)),
        }
    }
    let mut found = Vec::new();
    visit(goal, &mut found);
    Occurrences::of(found)
}

/// `names` as the parameters of a procedure.
pub fn as_params(names: &[Symbol], span: Span) -> Vec<Expr> {
    names.iter().map(|&name| Expr { kind: ExprKind::Variable(name), span }).collect()
}
