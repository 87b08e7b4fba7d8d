//! What the declarations say of a sort: its parents, and all its constraints as one. Nothing is run to find out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Survey;
use crate::syntax::ast::{Expr, ExprKind as K, Name, Operator, Statement, StatementKind as S};
use crate::syntax::problem::Span;
use crate::syntax::unparse;
use crate::term::symbol::Symbol;

/// More would not be read, and each adds a level to the terms that are joined.
const MOST_CONSTRAINTS: usize = 100;

impl Survey {
    fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.modules.iter().flat_map(|module| module.statements.iter())
    }

    /// Each sort with one that is directly above it.
    fn links(&self) -> impl Iterator<Item = (Symbol, Symbol)> {
        let declared = self.statements().filter_map(|statement| match statement.kind {
            S::Subsort { below, above } => Some((below.symbol, above.symbol)),
            _ => None,
        });
        declared.chain([(Symbol::INT, Symbol::NUMBER), (Symbol::FLOAT, Symbol::NUMBER)])
    }

    pub fn parents(&self, sort: Symbol) -> Vec<Symbol> {
        let mut seen = FxHashSet::default();
        self.links().filter(|&(below, above)| below == sort && seen.insert(above)).map(|(_, above)| above).collect()
    }

    /// The sort and all those above it.
    pub fn lineage(&self, sort: Symbol) -> FxHashSet<Symbol> {
        let mut parents = FxHashMap::<Symbol, Vec<Symbol>>::default();
        self.links().for_each(|(below, above)| parents.entry(below).or_default().push(above));
        let (mut found, mut pending) = (FxHashSet::default(), vec![sort]);
        while let Some(sort) = pending.pop() {
            if found.insert(sort) {
                pending.extend(parents.get(&sort).into_iter().flatten());
            }
        }
        found
    }

    /// One constraint that says what all those on the sort and above it do, or the declaration of a sort of values.
    pub fn shape(&self, sort: Symbol) -> Option<Statement> {
        let lineage = self.lineage(sort);
        let (mut shapes, mut goals, mut taken) = (Vec::new(), Vec::new(), FxHashSet::default());
        for statement in self.statements() {
            match &statement.kind {
                S::Enumeration { name, .. } | S::Refinement { name, .. } if name.symbol == sort => {
                    return Some(statement.clone());
                }
                S::Constraint { shape, .. } if shape.sort().is_some_and(|own| lineage.contains(&own)) => {
                    if shapes.len() == MOST_CONSTRAINTS {
                        goals.push(at(K::Name(Symbol::new("…"))));
                        break;
                    }
                    let S::Constraint { shape, guard } = apart(statement, &mut taken).kind else { continue };
                    shapes.push(shape);
                    goals.extend(guard.into_iter().flat_map(|guard| match guard.kind {
                        K::Conjunction(parts) => parts,
                        _ => vec![guard],
                    }));
                }
                _ => {}
            }
        }
        let own = at(K::Name(sort));
        let shape = (!shapes.is_empty()).then(|| self.joined(shapes.iter().chain([&own]), Some(sort)))?;
        let guard = if goals.len() > 1 { Some(at(K::Conjunction(goals))) } else { goals.pop() };
        Some(Statement { kind: S::Constraint { shape, guard }, span: Span::default() })
    }

    /// The terms that the program writes with this sort or one above it: its constraints, or without any, all its uses.
    pub fn models(&self, sort: Symbol) -> Vec<&Expr> {
        let (lineage, mut found) = (self.lineage(sort), Vec::new());
        for statement in self.statements() {
            if let S::Constraint { shape, .. } = &statement.kind
                && shape.sort().is_some_and(|own| lineage.contains(&own))
            {
                found.extend(shape.conjuncts());
            }
        }
        if found.is_empty() {
            let is_its = |expr: &&Expr| matches!(expr.kind, K::Record(Some(own), _) if lineage.contains(&own));
            self.statements().for_each(|one| one.for_each_expr(|expr| found.extend(Some(expr).filter(is_its))));
        }
        found
    }

    /// The terms as one, with the features of their records side by side. `top` is its sort, if that is known.
    fn joined<'e>(&self, terms: impl IntoIterator<Item = &'e Expr>, top: Option<Symbol>) -> Expr {
        let (mut sorts, mut others, mut seen) = (Vec::from_iter(top), Vec::new(), FxHashSet::default());
        let (mut features, mut places) = (Vec::<(Name, Vec<&Expr>)>::new(), FxHashMap::default());
        for part in terms.into_iter().flat_map(Expr::conjuncts) {
            match &part.kind {
                K::Anonymous => {}
                K::Name(name) if self.declared.contains(name) => sorts.push(*name),
                K::Name(name) if top == Some(*name) => {}
                K::Record(sort, own) => {
                    sorts.extend(sort);
                    for (name, value) in own {
                        let place = *places.entry(name.symbol).or_insert(features.len());
                        features.extend((place == features.len()).then(|| (*name, Vec::new())));
                        features[place].1.push(value);
                    }
                }
                _ => others.extend(seen.insert(unparse::expr(part)).then(|| part.clone())),
            }
        }
        let mut sorts = self.lowest(sorts).into_iter();
        let features = Vec::from_iter(features.into_iter().map(|(name, values)| (name, self.joined(values, None))));
        others.sort_by_key(|other| !matches!(other.kind, K::Variable(_)));
        others.extend(match sorts.next() {
            Some(sort) if features.is_empty() && self.declared.contains(&sort) => Some(at(K::Name(sort))),
            None if features.is_empty() => None,
            sort => Some(at(K::Record(sort, features))),
        });
        let parts = others.into_iter().chain(sorts.map(|sort| at(K::Record(Some(sort), Vec::new()))));
        let both = |left, right| at(K::Binary(Operator::Both, Box::new(left), Box::new(right)));
        parts.reduce(both).unwrap_or(at(K::Anonymous))
    }

    /// The sorts without those that another of them implies.
    fn lowest(&self, sorts: Vec<Symbol>) -> Vec<Symbol> {
        let mut kept: Vec<Symbol> = Vec::new();
        for sort in sorts {
            if !kept.iter().any(|&other| other == sort || self.lineage(other).contains(&sort)) {
                kept.retain(|other| !self.lineage(sort).contains(other));
                kept.push(sort);
            }
        }
        kept
    }
}

fn at(kind: K) -> Expr {
    Expr { kind, span: Span::default() }
}

/// The statement with a number after each variable whose name is `taken`, to which its own are then added.
fn apart(statement: &Statement, taken: &mut FxHashSet<Symbol>) -> Statement {
    fn rename(expr: &mut Expr, new: &mut impl FnMut(Symbol) -> Symbol) {
        match &mut expr.kind {
            K::Variable(name) => *name = new(*name),
            _ => expr.for_each_child_mut(|part| rename(part, new)),
        }
    }
    let (mut statement, mut names) = (statement.clone(), FxHashMap::default());
    let mut new = |old: Symbol| {
        *names.entry(old).or_insert_with(|| {
            let mut spellings = std::iter::once(old).chain((2..).map(|number| Symbol::new(&format!("{old}{number}"))));
            spellings.find(|&name| taken.insert(name)).unwrap_or(old)
        })
    };
    statement.for_each_child_mut(|expr| rename(expr, &mut new));
    statement
}
