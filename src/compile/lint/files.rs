//! The files of a program share their names, so two that each have a `helper` silently make one of them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::{Directive, Statement, StatementKind};
use crate::syntax::problem::{Problem, Remedy, SourceId};
use crate::syntax::unparse::write_name;
use crate::term::symbol::Symbol;

/// Each name that a source keeps to itself.
pub fn private_names(statements: &[&Statement]) -> FxHashSet<(SourceId, Symbol, usize)> {
    let private = statements.iter().flat_map(|statement| statement.directed(Directive::Private));
    private.map(|(name, arity)| (name.span.source, name.symbol, arity)).collect()
}

pub fn merged_names(statements: &[&Statement], is_apart: impl Fn(SourceId) -> bool, warnings: &mut Vec<Problem>) {
    let open =
        statements.iter().flat_map(|one| [Directive::Extensible, Directive::Dynamic].map(|open| one.directed(open)));
    let mut open: FxHashSet<(Symbol, usize)> = open.flatten().map(|(name, arity)| (name.symbol, arity)).collect();
    open.extend(["parse_option", "extensible"].map(|name| (Symbol::new(name), 2)));
    let (private, mut last_sources) = (private_names(statements), FxHashMap::default());
    for statement in statements.iter().filter(|statement| !is_apart(statement.span.source)) {
        let (StatementKind::Clause { head, .. } | StatementKind::Function { head, .. }) = &statement.kind else {
            continue;
        };
        let (source, name, arity) = (statement.span.source, head.name.symbol, head.params.len());
        if !private.contains(&(source, name, arity))
            && last_sources.insert((name, arity), source).is_some_and(|last| last != source)
            && !open.contains(&(name, arity))
        {
            let help = format!(
                "to keep them apart, write `private {name}/{arity}.` in either; if it is meant, `extensible {name}/{arity}.`"
            );
            let message = format!("another file defines `{name}/{arity}` too, and the two add up");
            let declare = |directive: Directive| {
                let mut text = format!("{} ", directive.word());
                write_name(&mut text, name.as_str());
                Remedy::Declare(format!("{text}/{arity}."))
            };
            let problem = Problem::new(head.name.span, message).with_help(help);
            warnings.push(problem.with_remedy(declare(Directive::Private)).with_remedy(declare(Directive::Extensible)));
        }
    }
}
