//! What can be told from the rules' text about the shortcuts that the chart may take.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Coder, contains, for_each_variable, head, parts};
use crate::code::rules::RuleId;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Rule};
use crate::term::atomic::Atomic;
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
        K::Anonymous | K::Variable(_) | K::Int(_) | K::Float(_) | K::Text(_) | K::Function(..) => true,
        K::Name(_) | K::Atom(_) => true,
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
    let categories = |id: RuleId| std::iter::once(&rules[id as usize].mother).chain(&rules[id as usize].daughters);
    let values = |id| {
        let categories = categories(id).map(|category| features(category).unwrap_or_default()).enumerate();
        categories.flat_map(|(at, features)| features.iter().map(move |(name, value)| ((at, name.symbol), &value.kind)))
    };
    let atom = |value: &ExprKind| if let ExprKind::Name(name) = *value { Some(name) } else { None };
    // Only rules with the same sorts and features are compared, and only if they agree where all those have atoms.
    let shapes = grouped((0..rules.len() as RuleId).filter(|&id| !rules[id as usize].spatial), |id| {
        let heads = categories(id).map(head).enumerate().map(|head| FxBuildHasher.hash_one(head));
        heads.chain(values(id).map(|(place, _)| FxBuildHasher.hash_one(place))).fold(0, mix)
    });
    let mut twins = FxHashMap::<RuleId, Vec<RuleId>>::default();
    for alike in shapes {
        let open = alike.iter().flat_map(|&id| values(id)).filter(|(_, value)| atom(value).is_none());
        let open: FxHashSet<_> = open.map(|(place, _)| place).collect();
        let atoms = |id| {
            let fixed = values(id).filter(|(place, _)| !open.contains(place));
            fixed.map(|(place, value)| FxBuildHasher.hash_one((place, atom(value)))).fold(0, mix)
        };
        for agreeing in grouped(alike.iter().copied(), atoms) {
            for (at, &id) in agreeing.iter().enumerate() {
                for &other in &agreeing[..at] {
                    let is_as_long = rules[id as usize].daughters.len() == rules[other as usize].daughters.len();
                    if is_as_long && categories(id).zip(categories(other)).all(|(a, b)| may_be_equal(a, b)) {
                        twins.entry(other).or_default();
                        twins.entry(id).or_default().push(other);
                    }
                }
            }
        }
    }
    twins
}

/// Adds a hash to a sum that does not depend on their order.
fn mix(sum: u64, hash: u64) -> u64 {
    sum.wrapping_add(hash.wrapping_mul(hash >> 29 | 1))
}

/// The groups of two rules or more that have the same key.
fn grouped(rules: impl Iterator<Item = RuleId>, key: impl Fn(RuleId) -> u64) -> Vec<Vec<RuleId>> {
    let mut keyed: Vec<(u64, RuleId)> = rules.map(|id| (key(id), id)).collect();
    keyed.sort_unstable();
    let groups = keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
    groups.map(|group| group.iter().map(|&(_, id)| id).collect()).collect()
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
