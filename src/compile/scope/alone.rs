//! What the bare names mean in an expression that is compiled by itself, after its program.

use super::hygiene;
use super::module::Module;
use crate::code::names::{Scope, Views};
use crate::syntax::ast::{Expr, ExprKind, Head, Name, Statement, StatementKind};
use crate::term::sorts::BUILTIN;
use crate::term::symbol::Symbol;

/// `expr` as it would be read in `scope`, among `modules`.
pub fn as_read_in(mut expr: Expr, scope: Scope, modules: &[Module], views: &Views) -> Expr {
    match views.public(scope) {
        Scope::Main => {}
        Scope::Prelude => without_sorts(&mut expr),
        public => return shielded(&expr, public, modules, views).unwrap_or(expr),
    }
    expr
}

/// Makes an atom of each name but those of the built-in sorts.
pub fn without_sorts(expr: &mut Expr) {
    match expr.kind {
        ExprKind::Name(name) if !BUILTIN.contains(&name) => expr.kind = ExprKind::Atom(name),
        _ => expr.for_each_child_mut(without_sorts),
    }
}

fn shielded(expr: &Expr, scope: Scope, modules: &[Module], views: &Views) -> Option<Expr> {
    let head = Head { name: Name { symbol: Symbol::UNNAMED, span: expr.span }, params: Vec::new() };
    let clause = Statement { kind: StatementKind::Clause { head, body: Some(expr.clone()) }, span: expr.span };
    let modules = [modules, &[Module::new(expr.span.source, scope, vec![clause])]].concat();
    let shielded = hygiene::shield(&modules, views).0.pop()?;
    if let StatementKind::Clause { body, .. } = &shielded.statements.first()?.kind { body.clone() } else { None }
}
