//! From a program's declarations to its sort hierarchy.

use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns::domain;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Statement, StatementKind};
use crate::syntax::problem::Problem;
use crate::term::make::Atomic;
use crate::term::sorts::{BUILTIN, Constraint, Declarations, Hierarchy};
use crate::term::symbol::Symbol;

/// The constraints in the hierarchy are numbered in the order of the statements.
pub(super) fn hierarchy<'a>(
    statements: impl Iterator<Item = &'a Statement> + Clone,
) -> Result<Hierarchy, Vec<Problem>> {
    let (mut declared, mut problems, mut subsorts) = (Declarations::default(), Vec::new(), Vec::new());
    let mut of_values: FxHashSet<Symbol> = BUILTIN.into_iter().collect();
    let mut constrained = Vec::new();
    for statement in statements.clone() {
        match &statement.kind {
            StatementKind::Subsort { below, above } => subsorts.push((*below, *above)),
            StatementKind::Enumeration { name, members } => {
                let is_listed = |member: &Atomic| matches!(member, Atomic::Word(word) if word.as_atom().is_some());
                match domain(members, &Hierarchy::default())
                    .filter(|all| all.count() > 0 && all.others.iter().all(is_listed))
                {
                    _ if !of_values.insert(name.symbol) => problems
                        .push(Problem::new(name.span, format!("the sort `{}` already has its members", name.symbol))),
                    Some(members) => declared.enumerations.push((name.symbol, members)),
                    None => {
                        problems.push(Problem::new(members.span, "a sort's members are one or more atoms or integers"))
                    }
                }
            }
            StatementKind::Constraint { shape, .. } => match constrained_sort(shape) {
                Some(sort) => constrained.push((sort, statement)),
                None => problems.push(
                    Problem::new(shape.span, "a constraint starts with the sort that it is on")
                        .with_help("for example `:: person[age: A & int] | A >= 0.`"),
                ),
            },
            _ => {}
        }
    }
    for &(below, above) in &subsorts {
        if of_values.contains(&above.symbol) && !of_values.contains(&below.symbol)
            || BUILTIN.contains(&below.symbol) && of_values.contains(&above.symbol)
        {
            let message =
                format!("`{}` is a sort of values, so `{}` cannot be put below it", above.symbol, below.symbol);
            problems.push(Problem::new(above.span, message).with_help("list values as in `colour := {red green}.`"));
        }
        declared.subsorts.push((below.symbol, above.symbol));
    }
    for &(sort, statement) in &constrained {
        if of_values.contains(&sort) {
            problems
                .push(Problem::new(statement.span, format!("`{sort}` is a sort of values, which takes no constraint")));
        }
        declared.constraints.push(Constraint { sort, recursive: false });
    }
    if !problems.is_empty() {
        return Err(problems);
    }
    let build =
        |declared: &Declarations| Hierarchy::new(declared).map_err(|cycle| vec![cycle_problem(&cycle, &subsorts)]);
    let sorts = build(&declared)?;
    let recursive =
        if constrained.is_empty() { Vec::new() } else { recursive_constraints(&sorts, &constrained, statements) };
    recursive.iter().for_each(|&number| declared.constraints[number].recursive = true);
    if recursive.is_empty() { Ok(sorts) } else { build(&declared) }
}

fn constrained_sort(shape: &Expr) -> Option<Symbol> {
    match &shape.kind {
        ExprKind::Name(sort) | ExprKind::Record(Some(sort), _) => Some(*sort),
        ExprKind::Binary(Operator::Both, left, right) => constrained_sort(left).or_else(|| constrained_sort(right)),
        _ => None,
    }
}

fn cycle_problem(cycle: &[Symbol], subsorts: &[(Name, Name)]) -> Problem {
    let members: FxHashSet<_> = cycle.iter().collect();
    let closing =
        subsorts.iter().rev().find(|(below, above)| members.contains(&below.symbol) && members.contains(&above.symbol));
    let shown = cycle
        .iter()
        .take(12)
        .map(|sort| sort.as_str())
        .chain((cycle.len() > 12).then_some("…"))
        .chain([cycle[0].as_str()]);
    let message = format!("these sorts form a cycle: {}", shown.collect::<Vec<_>>().join(" <| "));
    Problem::new(closing.map(|(below, _)| below.span).unwrap_or_default(), message)
        .with_help("no sort can be below itself")
}

/// A constraint, or all the clauses and rules of one name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Constraint(usize),
    Definition(Symbol),
}

/// The constraints that can make a term which they apply to, directly or through calls and other constraints.
fn recursive_constraints<'a>(
    sorts: &Hierarchy,
    constrained: &[(Symbol, &Statement)],
    statements: impl Iterator<Item = &'a Statement>,
) -> Vec<usize> {
    let mut leads_to: FxHashMap<Part, FxHashSet<Part>> = FxHashMap::default();
    for (number, (_, statement)) in constrained.iter().enumerate() {
        if let StatementKind::Constraint { shape, guard } = &statement.kind {
            let next = leads_to.entry(Part::Constraint(number)).or_default();
            beneath_the_top(shape, &mut |part| mentions(part, sorts, next));
            guard.iter().for_each(|guard| mentions(guard, sorts, next));
        }
    }
    for statement in statements {
        let (head, rest) = match &statement.kind {
            StatementKind::Clause { head, body } => (head, [body.as_ref(), None]),
            StatementKind::Function { head, value, guard } => (head, [Some(value), guard.as_ref()]),
            _ => continue,
        };
        // A function's head only matches, and makes nothing.
        let params = if matches!(statement.kind, StatementKind::Clause { .. }) { &head.params[..] } else { &[] };
        let next = leads_to.entry(Part::Definition(head.name.symbol)).or_default();
        params.iter().chain(rest.into_iter().flatten()).for_each(|expr| mentions(expr, sorts, next));
    }
    let returns = |&number: &usize| {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![Part::Constraint(number)]);
        while let Some(part) = pending.pop() {
            pending.extend(leads_to.get(&part).into_iter().flatten().filter(|&&next| seen.insert(next)));
        }
        seen.contains(&Part::Constraint(number))
    };
    (0..constrained.len()).filter(returns).collect()
}

fn beneath_the_top(shape: &Expr, visit: &mut impl FnMut(&Expr)) {
    match &shape.kind {
        ExprKind::Binary(Operator::Both, left, right) => {
            [left, right].into_iter().for_each(|side| beneath_the_top(side, visit))
        }
        _ => shape.for_each_child(visit),
    }
}

fn mentions(expr: &Expr, sorts: &Hierarchy, found: &mut FxHashSet<Part>) {
    if let ExprKind::Name(name) | ExprKind::Record(Some(name), _) = expr.kind {
        found.insert(Part::Definition(name));
        found.extend(sorts.constraints(name).iter().map(|&number| Part::Constraint(number as usize)));
    }
    expr.for_each_child(|part| mentions(part, sorts, found));
}
