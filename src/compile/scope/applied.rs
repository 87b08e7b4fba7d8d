//! Which arguments of each definition get applied, there or further on. A bare name in such a place means the clause or
//! function that its writer can see, even if a sort has that name, or the code that applies it sees another.

use rustc_hash::FxHashMap;

use crate::code::instr::Pc;
use crate::code::names::{Applied, Names, Parameter, Scope};
use crate::syntax::ast::{Expr, ExprKind, Operator, Statement, StatementKind};
use crate::term::symbol::Symbol;

impl Applied {
    /// Takes in definitions, each statement with its label.
    pub fn add<'a>(&mut self, statements: impl Iterator<Item = (Pc, Scope, &'a Statement)>, names: &Names) {
        let mut passed_from = FxHashMap::<Parameter, Vec<Parameter>>::default();
        let mut found: Vec<(Parameter, usize)> = self.0.drain().collect();
        for (label, scope, statement) in statements {
            let (StatementKind::Clause { head, body: Some(_) } | StatementKind::Function { head, .. }) =
                &statement.kind
            else {
                continue;
            };
            let parameter = |expr: &Expr| {
                let ExprKind::Variable(name) = expr.kind else { return None };
                Some((label, head.params.iter().take(64).position(|param| is_named(param, name))?))
            };
            statement.for_each_expr(|expr| {
                let ExprKind::Call(callee, args) = &expr.kind else { return };
                found.extend(parameter(callee).map(|own| (own, args.len())));
                let ExprKind::Name(name) = callee.kind else { return };
                let Some(callee) = names.find(scope, name, args.len()) else { return };
                for (position, own) in args.iter().enumerate().filter_map(|(at, arg)| Some((at, parameter(arg)?))) {
                    passed_from.entry((callee.label, position)).or_default().push(own);
                }
            });
        }
        while let Some((parameter, count)) = found.pop() {
            self.0.entry(parameter).or_insert(count);
            found.extend(passed_from.remove(&parameter).into_iter().flatten().map(|from| (from, count)));
        }
    }
}

fn is_named(param: &Expr, name: Symbol) -> bool {
    match &param.kind {
        ExprKind::Variable(own) => *own == name,
        ExprKind::Binary(Operator::Both, left, right) => is_named(left, name) || is_named(right, name),
        _ => false,
    }
}
