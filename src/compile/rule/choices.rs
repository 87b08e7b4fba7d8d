//! Disjunctions as categories. In `s --> {t u}` the names mean `t[]` and `u[]`, as each would alone.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::syntax::ast::{Expr, ExprKind, Operator, Rule};
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;

/// The rules, in whose disjunctions a name stands for a category if the other side of some rule has it.
pub(super) fn with_categories<'a>(rules: &[&'a Rule], sorts: &Hierarchy) -> Vec<Cow<'a, Rule>> {
    let has_choice = |rule: &Rule| lists_names(&rule.mother) || rule.daughters.iter().any(lists_names);
    if !rules.iter().any(|rule| has_choice(rule)) {
        return rules.iter().map(|&rule| Cow::Borrowed(rule)).collect();
    }
    let (mut built, mut taken) = (FxHashSet::default(), FxHashSet::default());
    for rule in rules {
        add_names(&rule.mother, &mut built);
        // A disjunction of atoms that only disjunctions take needs no sorts.
        taken.extend(rule.daughters.iter().filter_map(Expr::sort));
    }
    let widened = |&rule: &&'a Rule| {
        let mut rule = Cow::Borrowed(rule);
        if has_choice(&rule) {
            let Rule { mother, daughters, spatial, .. } = rule.to_mut();
            let is_known = |name| *spatial && (sorts.is_declared(name) || name.as_str() == "object");
            widen(mother, *spatial, &|name| *spatial || taken.contains(&name));
            for daughter in daughters {
                // With a string among them, the members of a spatial daughter are labels.
                if !(*spatial && lists_text(daughter)) {
                    let is_value = |name| sorts.is_of_values(name);
                    widen(daughter, *spatial, &|name| !is_value(name) && (built.contains(&name) || is_known(name)));
                }
            }
        }
        rule
    };
    rules.iter().map(widened).collect()
}

fn lists_names(category: &Expr) -> bool {
    match &category.kind {
        ExprKind::Choice(members) => members.iter().any(|member| matches!(member.kind, ExprKind::Name(_))),
        ExprKind::Binary(Operator::Both, left, right) => lists_names(left) || lists_names(right),
        _ => false,
    }
}

fn lists_text(daughter: &Expr) -> bool {
    matches!(&daughter.kind, ExprKind::Choice(members) if members.iter().any(|one| matches!(one.kind, ExprKind::Text(_))))
}

fn add_names(category: &Expr, names: &mut FxHashSet<Symbol>) {
    match &category.kind {
        ExprKind::Choice(_) | ExprKind::Binary(Operator::Both, ..) => {
            category.for_each_child(|part| add_names(part, names))
        }
        _ => names.extend(category.sort()),
    }
}

/// In a string the name stays as well, since the list given to `parse` may hold it as an atom.
fn widen(category: &mut Expr, spatial: bool, is_category: &impl Fn(Symbol) -> bool) {
    match &mut category.kind {
        ExprKind::Choice(members) => {
            let names = members.iter().filter_map(|member| Some((member.sort()?, member.span)));
            let sorts: Vec<Expr> = names
                .filter(|&(name, _)| is_category(name))
                .map(|(name, span)| Expr { kind: ExprKind::Record(Some(name), Vec::new()), span })
                .collect();
            if spatial && !sorts.is_empty() {
                members.clear();
            }
            members.extend(sorts);
        }
        ExprKind::Binary(Operator::Both, left, right) => {
            [left, right].into_iter().for_each(|side| widen(side, spatial, is_category))
        }
        _ => {}
    }
}
