//! What can be told from the rules' text about the shortcuts that the chart may take.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Coder, RuleId, contains, for_each_variable, head, parts};
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Rule};
use crate::term::make::Atomic;
use crate::term::symbol::Symbol;

/// A call may reach `once`, `all`, `features`, `subsumes` or a host's function, and those see how general a term is.
pub(super) fn has_calls(rule: &Rule, coder: &Coder) -> bool {
    let mut goals = Vec::from_iter(&rule.guard);
    while let Some(goal) = goals.pop() {
        match goal.kind {
            ExprKind::Name(_) | ExprKind::Variable(_) => return true,
            ExprKind::Conjunction(_) | ExprKind::Alternatives(_) | ExprKind::Not(_) | ExprKind::If(_) => {
                goal.for_each_child(|child| goals.push(child))
            }
            _ => {}
        }
    }
    parts(rule).any(|part| contains(part, |kind| matches!(kind, ExprKind::Call(..)) && !coder.builds_value(kind)))
}

pub fn words(rules: &[&Rule]) -> Option<FxHashSet<Atomic>> {
    let mut words = FxHashSet::default();
    for daughter in rules.iter().filter(|rule| !rule.spatial).flat_map(|rule| &rule.daughters) {
        if !named_words(daughter, &mut words) {
            return None;
        }
    }
    Some(words)
}

/// Tells whether the daughter takes no word but those that it adds to `words`.
fn named_words(daughter: &Expr, words: &mut FxHashSet<Atomic>) -> bool {
    match &daughter.kind {
        ExprKind::Text(word) => drop(words.insert(Atomic::text(word))),
        ExprKind::Choice(members) => return members.iter().all(|member| named_words(member, words)),
        ExprKind::Binary(Operator::Both, left, right) => return named_words(left, words) || named_words(right, words),
        ExprKind::Name(sort) | ExprKind::Record(Some(sort), _) => return *sort != Symbol::STRING,
        ExprKind::Record(None, _) | ExprKind::Tuple(..) | ExprKind::Int(_) => {}
        _ => return false,
    }
    true
}

fn features(category: &Expr) -> Option<&[(Name, Expr)]> {
    match &category.kind {
        ExprKind::Record(_, features) => Some(features),
        ExprKind::Name(_) | ExprKind::Text(_) | ExprKind::Choice(_) | ExprKind::Int(_) => Some(&[]),
        _ => None,
    }
}

/// A feature is not checked if daughters only hand its value up, and mothers only build it into the same feature.
/// Gives `None` if the rule names a whole category, so that any feature may be checked.
pub(super) fn add_checked_features(rule: &Rule, checked: &mut FxHashSet<Symbol>, coder: &Coder) -> Option<()> {
    let (built, mut uses) = (features(&rule.mother)?, FxHashMap::<Symbol, usize>::default());
    checked.extend(built.iter().filter(|(_, value)| !only_builds(value, coder)).map(|(name, _)| name.symbol));
    parts(rule).for_each(|part| for_each_variable(part, |name| *uses.entry(name).or_default() += 1));
    for daughter in &rule.daughters {
        for (name, value) in features(daughter)? {
            let is_handed_up = match value.kind {
                ExprKind::Anonymous => true,
                ExprKind::Variable(variable) => {
                    let mut expected = 1;
                    for (_, value) in built.iter().filter(|(own, _)| own.symbol == name.symbol) {
                        for_each_variable(value, |found| expected += usize::from(found == variable));
                    }
                    uses[&variable] == expected
                }
                _ => false,
            };
            checked.extend((!is_handed_up).then_some(name.symbol));
        }
    }
    Some(())
}

fn only_builds(value: &Expr, coder: &Coder) -> bool {
    use ExprKind as K;
    match &value.kind {
        K::Anonymous | K::Variable(_) | K::Int(_) | K::Float(_) | K::Text(_) | K::Name(_) | K::Function(..) => true,
        K::Call(..) if !coder.builds_value(&value.kind) => false,
        K::Tuple(..) | K::List(..) | K::Record(..) | K::Call(..) => {
            let mut all = true;
            value.for_each_child(|child| all &= only_builds(child, coder));
            all
        }
        _ => false,
    }
}

/// For each rule that may read the same as another once variables are filled in, the earlier rules of that kind.
pub fn twins(rules: &[&Rule]) -> FxHashMap<RuleId, Vec<RuleId>> {
    let (mut alike, mut twins) =
        (FxHashMap::<u64, Vec<RuleId>>::default(), FxHashMap::<RuleId, Vec<RuleId>>::default());
    let categories = |id: RuleId| std::iter::once(&rules[id as usize].mother).chain(&rules[id as usize].daughters);
    for (id, rule) in (0..).zip(rules).filter(|(_, rule)| !rule.spatial) {
        let mut hasher = FxBuildHasher.build_hasher();
        for category in categories(id) {
            let names =
                features(category).unwrap_or_default().iter().map(|(name, _)| FxBuildHasher.hash_one(name.symbol));
            (head(category), names.fold(0u64, u64::wrapping_add)).hash(&mut hasher);
        }
        let earlier = alike.entry(hasher.finish()).or_default();
        for &other in earlier.iter().filter(|&&other| rules[other as usize].daughters.len() == rule.daughters.len()) {
            if categories(id).zip(categories(other)).all(|(a, b)| may_be_equal(a, b)) {
                twins.entry(other).or_default();
                twins.entry(id).or_default().push(other);
            }
        }
        earlier.push(id);
    }
    twins
}

fn may_be_equal(a: &Expr, b: &Expr) -> bool {
    use ExprKind as K;
    match (&a.kind, &b.kind) {
        (K::Name(a), K::Name(b)) => a == b,
        (K::Text(a), K::Text(b)) => a == b,
        (K::Int(a), K::Int(b)) => a == b,
        (K::Name(_), K::Text(_) | K::Int(_)) | (K::Text(_) | K::Int(_), K::Name(_)) => false,
        (K::Record(first, ours), K::Record(second, theirs)) => {
            let has_equal = |(name, value): &(Name, Expr)| {
                theirs.iter().any(|(other, its)| other.symbol == name.symbol && may_be_equal(value, its))
            };
            first == second && ours.len() == theirs.len() && ours.iter().all(has_equal)
        }
        _ => true,
    }
}
