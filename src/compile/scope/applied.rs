//! Which arguments of each definition get applied, there or further on. A bare name in such a place means the clause or
//! function that its writer can see, even if a sort has that name, or the code that applies it sees another.

use rustc_hash::FxHashMap;

use crate::code::instr::Pc;
use crate::code::names::Names;
use crate::compile::scope::definitions::Group;
use crate::syntax::ast::{Expr, ExprKind, Operator, StatementKind};
use crate::term::symbol::Symbol;

/// A definition's label, and the position of an argument.
type Parameter = (Pc, usize);

/// Looking further would take time by the square of a head's length.
const MOST_PARAMETERS: usize = 64;

/// For each parameter that gets applied, the number of arguments that it is given.
pub fn find(groups: &[Group], names: &Names) -> FxHashMap<Parameter, usize> {
    let (mut passed_from, mut found) = (FxHashMap::<Parameter, Vec<Parameter>>::default(), Vec::new());
    let statements =
        groups.iter().flat_map(|group| group.statements.iter().map(|&(scope, one)| (group.label, scope, one)));
    for (label, scope, statement) in statements {
        let (StatementKind::Clause { head, body: Some(_) } | StatementKind::Function { head, .. }) = &statement.kind
        else {
            continue;
        };
        let parameter = |expr: &Expr| {
            let ExprKind::Variable(name) = expr.kind else { return None };
            Some((label, head.params.iter().take(MOST_PARAMETERS).position(|param| is_named(param, name))?))
        };
        statement.for_each_expr(|expr| {
            let ExprKind::Call(callee, args) = &expr.kind else { return };
            found.extend(parameter(callee).map(|own| (own, args.len())));
            let Some(callee) = names.written(callee).and_then(|name| names.find(scope, name.symbol, args.len())) else {
                return;
            };
            for (position, own) in args.iter().enumerate().filter_map(|(at, arg)| Some((at, parameter(arg)?))) {
                match names.applied_to(callee.label, position) {
                    Some(count) => found.push((own, count)),
                    None => passed_from.entry((callee.label, position)).or_default().push(own),
                }
            }
        });
    }
    let mut applied = FxHashMap::default();
    while let Some((parameter, count)) = found.pop() {
        applied.entry(parameter).or_insert(count);
        found.extend(passed_from.remove(&parameter).into_iter().flatten().map(|from| (from, count)));
    }
    applied
}

fn is_named(param: &Expr, name: Symbol) -> bool {
    match &param.kind {
        ExprKind::Variable(own) => *own == name,
        ExprKind::Binary(Operator::Both, left, right) => is_named(left, name) || is_named(right, name),
        _ => false,
    }
}
