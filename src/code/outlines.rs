//! What a program's constraints say of records: the features that each names, and where each is written.

use rustc_hash::FxHashSet;

use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::problem::Span;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;

#[derive(Default)]
pub struct Outlines {
    /// By the number of the constraint.
    named: Vec<Box<[Symbol]>>,
    /// The span and the sort of each constraint, in the order of the text.
    owners: Vec<(Span, Symbol)>,
}

impl Outlines {
    /// Adds the next constraint.
    pub fn add(&mut self, shape: &Expr, guard: Option<&Expr>, span: Span) {
        let (mut named, mut own) = (Vec::new(), Vec::new());
        for part in shape.conjuncts() {
            match &part.kind {
                ExprKind::Variable(name) => own.push(*name),
                _ => top_features(part, &mut named),
            }
        }
        if !own.is_empty() {
            guard.into_iter().chain([shape]).for_each(|expr| selected(expr, &own, &mut named));
        }
        self.named.push(named.into());
        let at = self.owners.partition_point(|(other, _)| (other.source, other.start) < (span.source, span.start));
        self.owners.splice(at..at, shape.sort().map(|sort| (span, sort)));
    }

    /// The features that the constraints on `sort` and the sorts above it name.
    pub fn known_features(&self, sorts: &Hierarchy, sort: Symbol) -> FxHashSet<Symbol> {
        let constraints = sorts.constraints(sort);
        constraints.iter().filter_map(|&number| self.named.get(number as usize)).flatten().copied().collect()
    }

    /// The sort whose constraint holds `span`.
    pub fn owner(&self, span: Span) -> Option<Symbol> {
        let after = self.owners.partition_point(|(other, _)| (other.source, other.start) <= (span.source, span.start));
        let &(whole, sort) = self.owners.get(after.checked_sub(1)?)?;
        (whole.source == span.source && span.end <= whole.end).then_some(sort)
    }
}

fn top_features(term: &Expr, named: &mut Vec<Symbol>) {
    for part in term.conjuncts() {
        if let ExprKind::Record(_, features) = &part.kind {
            named.extend(features.iter().map(|(name, _)| name.symbol));
        }
    }
}

/// The features in `Own.feature` and `Own = [feature: …]`.
fn selected(expr: &Expr, own: &[Symbol], named: &mut Vec<Symbol>) {
    let is_own = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(name) if own.contains(&name));
    match &expr.kind {
        ExprKind::Path(base, feature) if is_own(base) => named.push(feature.symbol),
        ExprKind::Binary(Operator::Unify, left, right) if is_own(left) => top_features(right, named),
        ExprKind::Binary(Operator::Unify, left, right) if is_own(right) => top_features(left, named),
        _ => {}
    }
    expr.for_each_child(|part| selected(part, own, named));
}
