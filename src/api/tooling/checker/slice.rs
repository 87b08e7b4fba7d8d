//! The part of a program that must be compiled again to find its errors.
//!
//! Whether a statement compiles depends on its text, on what the names in it are defined as, on the declarations of
//! the sorts that are related to those, and on the directives. A hash of those is its *key*. A statement whose key has
//! compiled before is left out, and if another needs a name that it defines, a stub stands for it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::api::program::load::Texts;
use crate::compile::Module;
use crate::syntax::ast::{Expr, ExprKind, Head, Rule, Statement, StatementKind};
use crate::syntax::problem::Span;
use crate::term::symbol::Symbol;

pub type Key = u64;

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// What one statement gives to the others: a name, its number of arguments, and which kind of statement it is.
fn gift(statement: &Statement) -> Option<(Symbol, usize, u8)> {
    match &statement.kind {
        StatementKind::Clause { head, .. } => Some((head.name.symbol, head.params.len(), 0)),
        StatementKind::Function { head, .. } => Some((head.name.symbol, head.params.len(), 1)),
        StatementKind::Constraint { shape, .. } => Some((shape.sort()?, 0, 2)),
        _ => None,
    }
}

/// Whether it bears on other statements by more than its gift, so that it is never left out.
fn is_declaration(statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Clause { head, .. } => matches!(head.name.symbol.as_str(), "parse_option" | "extensible"),
        StatementKind::Function { .. } | StatementKind::Constraint { .. } => false,
        StatementKind::Rule(_) | StatementKind::Query(_) => false,
        _ => true,
    }
}

/// The names that declarations of sorts have together, as a union-find forest.
#[derive(Default)]
struct Families(FxHashMap<Symbol, Symbol>);

impl Families {
    fn root(&mut self, name: Symbol) -> Symbol {
        let (mut root, mut path) = (name, Vec::new());
        while let Some(&above) = self.0.get(&root).filter(|&&above| above != root) {
            path.push(std::mem::replace(&mut root, above));
        }
        self.0.extend(path.into_iter().chain([root]).map(|below| (below, root)));
        root
    }

    /// For each name in these declarations, a hash of all those of its family.
    fn hashes(declarations: &[(&Statement, u64)]) -> impl Iterator<Item = (Symbol, u64)> + use<> {
        let (mut families, mut sums) = (Families::default(), FxHashMap::<Symbol, u64>::default());
        let join = |(statement, own): &(&Statement, u64)| {
            let mut first = None;
            for_each_name(statement, |name| {
                let root = families.root(name);
                families.0.insert(root, *first.get_or_insert(root));
            });
            Some((first?, *own))
        };
        for (name, own) in Vec::from_iter(declarations.iter().filter_map(join)) {
            let sum = sums.entry(families.root(name)).or_default();
            *sum = hash((*sum, own));
        }
        Vec::from_iter(families.0.keys().copied()).into_iter().map(move |name| (name, sums[&families.root(name)]))
    }
}

/// Visits the names that it defines, and those that may be another statement's.
fn for_each_name(statement: &Statement, mut visit: impl FnMut(Symbol)) {
    gift(statement).into_iter().for_each(|(name, ..)| visit(name));
    match &statement.kind {
        StatementKind::Directive(_, subjects) => subjects.iter().for_each(|subject| visit(subject.name.symbol)),
        StatementKind::Enumeration { name, .. } | StatementKind::Refinement { name, .. } => visit(name.symbol),
        StatementKind::Subsort { below, above } => [below, above].into_iter().for_each(|sort| visit(sort.symbol)),
        _ => {}
    }
    statement.for_each_expr(|expr| match &expr.kind {
        ExprKind::Name(name) | ExprKind::Atom(name) | ExprKind::Record(Some(name), _) | ExprKind::Tuple(name, _) => {
            visit(*name)
        }
        ExprKind::Path(_, name) => visit(name.symbol),
        _ => {}
    });
}

/// The key of each statement but the prelude's and the declarations.
pub fn keys(texts: &Texts) -> FxHashMap<Span, Key> {
    let text = |span: Span| texts.sources.get(span.source).and_then(|source| source.inner().get(span.range()));
    let natives = texts.natives.iter().map(|(scope, one)| (scope, one.name, one.arity, one.is_relation()));
    let mut whole = hash(Vec::from_iter(natives));
    let (mut meanings, mut seen, mut others) = (FxHashMap::<Symbol, u64>::default(), FxHashSet::default(), Vec::new());
    let mut sorts = Vec::new();
    for module in &texts.modules[1..] {
        whole = hash((whole, module.source, module.scope, &module.files));
        for statement in module.statements.iter() {
            if let Some(gift @ (name, ..)) = gift(statement).filter(|&gift| seen.insert((module.source, gift))) {
                let meaning = meanings.entry(name).or_default();
                *meaning = hash((*meaning, module.source, gift));
            }
            match statement.kind {
                StatementKind::Subsort { .. }
                | StatementKind::Enumeration { .. }
                | StatementKind::Refinement { .. } => {
                    sorts.push((statement, hash((module.source, text(statement.span)))))
                }
                _ if is_declaration(statement) => whole = hash((whole, text(statement.span))),
                _ => others.push(statement),
            }
        }
    }
    for (name, family) in Families::hashes(&sorts) {
        let meaning = meanings.entry(name).or_default();
        *meaning = hash((*meaning, family));
    }
    let key = |statement: &Statement| {
        let mut names = 0_u64;
        for_each_name(statement, |name| names = names.wrapping_add(meanings.get(&name).copied().unwrap_or(0)));
        (statement.span, hash((whole, names, statement.span.source, text(statement.span))))
    };
    others.into_iter().map(key).collect()
}

/// The program with only its declarations, the statements that are `due`, and stubs for what those name.
pub fn slice(texts: &Texts, due: &FxHashSet<Span>) -> Texts {
    let is_kept = |statement: &Statement| due.contains(&statement.span) || is_declaration(statement);
    let mut named = FxHashSet::default();
    for statement in texts.modules[1..].iter().flat_map(|module| module.statements.iter()).filter(|one| is_kept(one)) {
        for_each_name(statement, |name| _ = named.insert(name));
    }
    let (mut sliced, mut has_rule) = (texts.clone(), false);
    for module in &mut sliced.modules[1..] {
        let mut given = FxHashSet::default();
        let statements = module.statements.iter().filter_map(|statement| match (gift(statement), &statement.kind) {
            _ if is_kept(statement) => Some(statement.clone()),
            (Some(gift @ (name, ..)), _) if named.contains(&name) && given.insert(gift) => Some(stub(statement, name)),
            // The parser's options are read only in a program that has a rule.
            (_, StatementKind::Rule(_)) if !std::mem::replace(&mut has_rule, true) => {
                Some(stub(statement, Symbol::UNNAMED))
            }
            _ => None,
        });
        *module = Module { statements: Arc::new(statements.collect()), ..module.clone() };
    }
    sliced
}

fn stub(statement: &Statement, name: Symbol) -> Statement {
    let at = |kind| Expr { kind, span: statement.span };
    let bare = |head: &Head| Head { name: head.name, params: vec![at(ExprKind::Anonymous); head.params.len()] };
    let kind = match &statement.kind {
        StatementKind::Clause { head, .. } => StatementKind::Clause { head: bare(head), body: None },
        StatementKind::Function { head, .. } => {
            StatementKind::Function { head: bare(head), value: at(ExprKind::Anonymous), guard: None }
        }
        StatementKind::Constraint { .. } => StatementKind::Constraint { shape: at(ExprKind::Name(name)), guard: None },
        _ => {
            let (mother, (daughters, guard, cost)) = (at(ExprKind::Name(name)), Default::default());
            StatementKind::Rule(Rule { spatial: false, mother, daughters, guard, cost })
        }
    };
    Statement { kind, span: statement.span }
}
