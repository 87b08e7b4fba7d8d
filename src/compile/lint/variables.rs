//! A variable that is used only once connects nothing, so it is often another one misspelt.

use rustc_hash::FxHashMap;

use crate::syntax::ast::{ExprKind, Statement, StatementKind};
use crate::syntax::problem::Problem;
use crate::syntax::suggest::nearest;

/// Among more names than this a near one means little, and finding each would take quadratic time.
const MOST_COMPARED: usize = 200;

pub fn used_once(statement: &Statement, warnings: &mut Vec<Problem>) {
    // A query's variables are its answer.
    if matches!(statement.kind, StatementKind::Query(_)) {
        return;
    }
    let mut uses = FxHashMap::default();
    statement.for_each_expr(|expr| {
        if let ExprKind::Variable(name) = expr.kind {
            uses.entry(name).or_insert((0, expr.span)).0 += 1;
        }
    });
    let once = uses.iter().filter(|(_, (count, _))| *count == 1).map(|(name, &(_, span))| (name.as_str(), span));
    for (name, span) in once.filter(|(name, _)| !name.starts_with('_')) {
        let others = (uses.len() <= MOST_COMPARED).then(|| uses.keys().map(|other| other.as_str()));
        let problem = Problem::new(span, format!("the variable `{name}` is used only once"));
        let problem = match nearest(name, others.into_iter().flatten()) {
            Some(meant) => problem
                .with_help(format!("did you mean `{meant}`? If its value does not matter, write `_{name}`"))
                .or_write(meant),
            None => problem.with_help(format!("if its value does not matter, write `_` or `_{name}`")).or_write("_"),
        };
        warnings.push(problem.or_write(format!("_{name}")));
    }
}
