//! Features and sorts need no declaration, so a misspelt one is silently a new one. This finds the likely cases: a name
//! used once that is one slip away from another.

use rustc_hash::FxHashMap;

use crate::syntax::ast::{Directive, ExprKind, Statement, StatementKind};
use crate::syntax::problem::{Problem, Span};
use crate::syntax::suggest::slips;
use crate::term::symbol::Symbol;

/// Each name's number of uses, and the order and place of the first.
#[derive(Default)]
struct Uses(FxHashMap<Symbol, (usize, usize, Span)>);

pub fn near_misses(statements: &[&Statement], warnings: &mut Vec<Problem>) {
    let (mut features, mut sorts) = (Uses::default(), Uses::default());
    let mut bare = Vec::new();
    let is_schema =
        statements.iter().any(|statement| matches!(statement.kind, StatementKind::Directive(Directive::Closed, _)));
    for statement in statements {
        match &statement.kind {
            // A schema declares its keys, and only the data uses them.
            StatementKind::Constraint { shape, .. } if is_schema => {
                for part in shape.conjuncts() {
                    let ExprKind::Record(_, pairs) = &part.kind else { continue };
                    pairs.iter().for_each(|(feature, _)| features.add(feature.symbol, feature.span));
                }
            }
            StatementKind::Subsort { below, above } => [below, above].iter().for_each(|s| sorts.add(s.symbol, s.span)),
            StatementKind::Enumeration { name, .. } | StatementKind::Refinement { name, .. } => {
                sorts.add(name.symbol, name.span)
            }
            _ => {}
        }
        statement.for_each_expr(|expr| match &expr.kind {
            ExprKind::Name(name) => bare.push(*name),
            ExprKind::Path(_, feature) => features.add(feature.symbol, feature.span),
            ExprKind::Record(sort, pairs) => {
                sort.iter().for_each(|&sort| sorts.add(sort, expr.span));
                pairs.iter().for_each(|(feature, _)| features.add(feature.symbol, feature.span));
            }
            _ => {}
        });
    }
    // A bare name is a use of the sort of that name, if there is one.
    bare.iter().for_each(|name| sorts.0.get_mut(name).into_iter().for_each(|(count, ..)| *count += 1));
    features.report("feature", warnings);
    sorts.report("sort", warnings);
}

impl Uses {
    fn add(&mut self, name: Symbol, span: Span) {
        let order = self.0.len();
        self.0.entry(name).or_insert((0, order, span)).0 += 1;
    }

    fn report(&self, kind: &str, warnings: &mut Vec<Problem>) {
        let mut neighbours: FxHashMap<String, Vec<Symbol>> = FxHashMap::default();
        for &name in self.0.keys() {
            shortenings(name.as_str()).for_each(|key| neighbours.entry(key).or_default().push(name));
        }
        for (&name, &(_, order, span)) in self.0.iter().filter(|(_, (count, ..))| *count == 1) {
            let near = shortenings(name.as_str()).flat_map(|key| &neighbours[&key]);
            let near = near.filter(|other| is_slip(name.as_str(), other.as_str()));
            // Of two names used once each, the earlier is taken to be right.
            let ranked = near.map(|other| (self.0[other].0, std::cmp::Reverse(self.0[other].1), other.as_str()));
            if let Some((.., meant)) = ranked.filter(|&(count, first, _)| count > 1 || first.0 < order).max() {
                let message = format!("the {kind} `{name}` is used only here, and is spelled nearly like `{meant}`");
                warnings.push(Problem::new(span, message).with_meant(name, meant));
            }
        }
    }
}

/// The name, and the name without each one letter. Names that are one slip apart share one of these.
/// Numbered names, such as `arg1`, come in families on purpose and have none.
fn shortenings(name: &str) -> impl Iterator<Item = String> {
    let is_compared = (3..=64).contains(&name.chars().count()) && !name.contains(|c: char| c.is_numeric());
    let cuts = name.char_indices().map(|(at, c)| [&name[..at], &name[at + c.len_utf8()..]].concat());
    cuts.chain([name.to_owned()]).filter(move |_| is_compared)
}

fn is_slip(a: &str, b: &str) -> bool {
    if a == b || slips(a, b, 1).is_none() {
        return false;
    }
    let letters = |name: &str| {
        let mut letters: Vec<char> = name.chars().collect();
        letters.sort_unstable();
        letters
    };
    let (letters_a, letters_b) = (letters(a), letters(b));
    // `min_x` and `min_y` are a family too, and short words such as `min` and `max`, `cost` and `host` are often close.
    let is_family = a.split('_').zip(b.split('_')).any(|(a, b)| a != b && a.len().min(b.len()) == 1);
    let is_changed_letter = letters_a.len() == letters_b.len() && letters_a != letters_b;
    !is_family && (!is_changed_letter || letters_a.len() > 4)
}
