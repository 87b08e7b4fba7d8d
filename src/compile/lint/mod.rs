//! Warnings about a program that loads but probably does not say what its author meant.

mod files;
mod lookalikes;
mod notation;
mod reach;
mod spelling;
mod variables;

#[cfg(test)]
mod tests;

use crate::syntax::ast::{Expr, ExprKind, Statement};
use crate::syntax::problem::{Problem, SourceId};
use crate::syntax::unparse::write_text;

/// The warnings about the sources for which `is_checked` holds, in source order. The others supply names and sorts.
pub fn lint(
    statements: &[&Statement],
    is_checked: impl Fn(SourceId) -> bool,
    is_library: impl Fn(SourceId) -> bool,
) -> Vec<Problem> {
    let mut warnings = Vec::new();
    let checked = statements.iter().filter(|statement| is_checked(statement.span.source));
    checked.for_each(|statement| variables::used_once(statement, &mut warnings));
    spelling::near_misses(statements, &mut warnings);
    files::merged_names(statements, &is_library, &mut warnings);
    reach::dead_rules(statements, is_library, &mut warnings);
    lookalikes::misread(statements, &mut warnings);
    notation::unknown_names(statements, &mut warnings);
    warnings.retain(|warning| is_checked(warning.span.source));
    warnings.sort_by_key(|warning| (warning.span.source, warning.span.start));
    warnings
}

/// The name and the arguments, if `expr` calls a name.
fn call(expr: &Expr) -> Option<(&'static str, &[Expr])> {
    let ExprKind::Call(callee, args) = &expr.kind else { return None };
    if let ExprKind::Name(name) = callee.kind { Some((name.as_str(), args)) } else { None }
}

/// A name or a string, written as a string.
fn as_word(expr: &Expr) -> Option<String> {
    let mut word = String::new();
    match &expr.kind {
        ExprKind::Name(name) => write_text(&mut word, name.as_str()),
        ExprKind::Text(text) => write_text(&mut word, text),
        _ => return None,
    }
    Some(word)
}
