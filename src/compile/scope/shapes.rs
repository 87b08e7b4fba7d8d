//! Finds the constraints of a program that are pure structure, so that their sorts can be expanded as types are.

use rustc_hash::FxHashMap;

use crate::compile::lower::patterns::atomic;
use crate::compile::lower::refinement::is_refined;
use crate::syntax::ast::{Expr, ExprKind, Operator, Statement, StatementKind};
use crate::term::atomic::Atomic;
use crate::term::sorts::{Hierarchy, Recursion};
use crate::term::structure::{Description, Op, Script, Shapes, Step};
use crate::term::symbol::Symbol;

pub fn shapes<'a>(statements: impl Iterator<Item = &'a Statement>, sorts: &Hierarchy) -> Shapes {
    let mut shapes = Shapes::default();
    // An expansion does not say which of its records are only implied.
    for statement in statements.filter(|_| !sorts.tracks_given) {
        let StatementKind::Constraint { shape, guard } = &statement.kind else { continue };
        let start = shapes.script.steps.len() as u32;
        let is_pure = guard.is_none()
            && sorts.recursion(shapes.descriptions.len() as u32) == Recursion::Apart
            && describe(shape, sorts, &mut shapes.script, &mut FxHashMap::default());
        let steps = start..shapes.script.steps.len() as u32;
        shapes.descriptions.push(is_pure.then_some(Description { source: statement.span.source, steps }));
    }
    shapes
}

/// Adds the steps for a term, and tells whether it is only records, sorts, constants and variables.
fn describe(term: &Expr, sorts: &Hierarchy, script: &mut Script, tags: &mut FxHashMap<Symbol, u32>) -> bool {
    let step = |op| Step { op, written: [term.span.start, term.span.end] };
    match (&term.kind, atomic(term, sorts)) {
        _ if is_refined(term, sorts) => return false,
        (ExprKind::Anonymous, _) => {}
        (ExprKind::Variable(name), _) => {
            let fresh = tags.len() as u32;
            script.steps.push(step(Op::Tag(*tags.entry(*name).or_insert(fresh))));
        }
        (ExprKind::Binary(Operator::Both, left, right), _) => {
            return describe(left, sorts, script, tags) && describe(right, sorts, script, tags);
        }
        (ExprKind::Record(sort, features), _) => {
            script.steps.extend(sort.map(|sort| step(Op::Sort(sort))));
            return features.iter().all(|(name, value)| {
                script.steps.push(step(Op::Enter(name.symbol)));
                let is_pure = describe(value, sorts, script, tags);
                script.steps.push(step(Op::Leave));
                is_pure
            });
        }
        (_, Some(Atomic::Word(word))) if word.as_sort().is_some() => script.steps.push(step(Op::Sort(word.symbol()))),
        (_, Some(value)) => {
            script.steps.push(step(Op::Value(script.values.len() as u32)));
            script.values.push(value);
        }
        (_, None) => return false,
    }
    true
}
