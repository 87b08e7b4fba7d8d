//! Gives the variables of one rule names that read back as variables.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::{Expr, ExprKind};
use crate::term::symbol::Symbol;

/// `?num` becomes `Num`, or `_Num` if it occurs once. Even then its name counts when NLTK compares two rules.
pub fn rename(mut pending: Vec<&mut Expr>) {
    let mut occurrences: Vec<(Symbol, &mut ExprKind)> = Vec::new();
    while let Some(Expr { kind, .. }) = pending.pop() {
        match *kind {
            ExprKind::Variable(name) => occurrences.push((name, kind)),
            ExprKind::Record(_, ref mut features) => pending.extend(features.iter_mut().map(|(_, value)| value)),
            ExprKind::Tuple(_, ref mut parts) | ExprKind::List(ref mut parts, _) | ExprKind::Call(_, ref mut parts) => {
                pending.extend(parts)
            }
            ExprKind::Binary(_, ref mut left, ref mut right) => pending.extend([&mut **left, &mut **right]),
            _ => {}
        }
    }
    let mut counts = FxHashMap::<Symbol, usize>::default();
    for (name, _) in &occurrences {
        *counts.entry(*name).or_default() += 1;
    }
    let (mut renamed, mut taken) = (FxHashMap::default(), FxHashSet::default());
    for (name, kind) in occurrences.into_iter().rev() {
        let fresh = *renamed.entry(name).or_insert_with(|| fresh_name(name.as_str(), &mut taken));
        *kind = ExprKind::Variable(if counts[&name] == 1 { Symbol::new(&format!("_{fresh}")) } else { fresh });
    }
}

fn fresh_name(written: &str, taken: &mut FxHashSet<Symbol>) -> Symbol {
    let mut stem = written.split(' ').next().unwrap_or_default().replace('-', "_");
    match stem.get_mut(..1) {
        Some(first) if first.as_bytes()[0].is_ascii_alphabetic() => first.make_ascii_uppercase(),
        _ => stem.insert(0, 'V'),
    }
    let (mut name, mut number) = (Symbol::new(&stem), 1);
    while !taken.insert(name) {
        number += 1;
        name = Symbol::new(&format!("{stem}{number}"));
    }
    name
}
