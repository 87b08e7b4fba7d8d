//! From a program's declarations to its sort hierarchy.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::{close, too_tangled};
use super::types::structures;
use crate::code::limits::no_room;
use crate::compile::lower::patterns::domain;
use crate::compile::lower::refinement::Refinements;
use crate::syntax::ast::{Directive, Expr, ExprKind, Name, Operator, Statement, StatementKind};
use crate::syntax::problem::Problem;
use crate::syntax::typed::{TOP, TypedGrammar};
use crate::term::atomic::Atomic;
use crate::term::components::{NO_CYCLE, cycles};
use crate::term::sorts::{BUILTIN, Declarations, Flaw, Hierarchy, Recursion};
use crate::term::symbol::Symbol;

/// The constraints in the hierarchy are numbered in the order of the statements, and each `closed` sort has one after those.
/// The problems of a `typed` grammar go into its own list, and do not keep the hierarchy from being made.
pub fn hierarchy<'a>(
    statements: impl Iterator<Item = &'a Statement> + Clone,
    refinements: &Refinements,
    room: usize,
    typed: Option<(&TypedGrammar, &mut Vec<Problem>)>,
) -> Result<Hierarchy, Vec<Problem>> {
    let (mut declared, mut problems, mut subsorts) = (Declarations::default(), Vec::new(), Vec::new());
    let mut of_values: FxHashSet<Symbol> = BUILTIN.into_iter().collect();
    let mut constrained = Vec::new();
    for statement in statements.clone() {
        match &statement.kind {
            StatementKind::Subsort { below, above } => subsorts.push((*below, *above)),
            StatementKind::Enumeration { name, .. } if refinements.declares(*name) => {}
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
            StatementKind::Constraint { shape, .. } => match shape.sort() {
                Some(sort) => constrained.push((sort, statement)),
                None => problems.push(
                    Problem::new(shape.span, "a constraint starts with the sort that it is on")
                        .with_help("for example `:: person[age: A & int] | A >= 0.`"),
                ),
            },
            _ => {}
        }
    }
    for statement in statements.clone() {
        constrained.extend(statement.directed(Directive::Closed).into_iter().map(|(sort, _)| (sort.symbol, statement)));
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
        declared.constraints.push(sort);
    }
    if !problems.is_empty() {
        return Err(problems);
    }
    let mut bounds = FxHashSet::default();
    if let Some((grammar, _)) = typed {
        let closure = close(&declared.subsorts, Symbol::new(TOP)).ok_or_else(|| vec![too_tangled(grammar.span)])?;
        declared.subsorts.extend(closure.subsorts);
        bounds.extend(closure.bounds);
    }
    let mut sorts = Hierarchy::new(&declared, room).map_err(|flaw| match flaw {
        Flaw::Cycle(cycle) => vec![cycle_problem(&cycle, &subsorts)],
        Flaw::TooTangled(sort) => {
            let place = subsorts.iter().find(|(_, above)| above.symbol == sort).map(|(_, above)| above.span);
            vec![no_room(place.unwrap_or_default(), "a hierarchy in which so many sorts have several parents", room)]
        }
    })?;
    if !constrained.is_empty() {
        sorts.set_recursion(recursion(&constrained, &declared.subsorts, statements));
    }
    if let Some((grammar, problems)) = typed {
        for (sort, statement) in constrained {
            if grammar.types.iter().any(|one| sorts.is_below(one.name.symbol, sort)) {
                let problem = Problem::new(
                    statement.span,
                    format!("`{sort}` holds types of a TDL grammar, so it takes no constraint"),
                );
                problems.push(problem.with_help("add to the type in TDL, with `:+`, or constrain a new sort below it"));
            }
        }
        sorts.structures = Some(Box::new(structures(grammar, &sorts, &bounds, problems)));
    }
    Ok(sorts)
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

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Constraint(usize),
    /// All the clauses and rules of one name.
    Definition(Symbol),
    Sort(Symbol),
}

/// What can lead to what, with the parts numbered as they come up.
#[derive(Default)]
struct Leads {
    numbers: FxHashMap<Part, u32>,
    successors: Vec<Vec<u32>>,
}

impl Leads {
    fn number(&mut self, part: Part) -> u32 {
        *self.numbers.entry(part).or_insert_with(|| {
            self.successors.push(Vec::new());
            self.successors.len() as u32 - 1
        })
    }

    fn add(&mut self, from: Part, to: Part) {
        let (from, to) = (self.number(from), self.number(to));
        self.successors[from as usize].push(to);
    }

    fn add_mentions(&mut self, from: Part, expr: &Expr) {
        if let ExprKind::Name(name) | ExprKind::Record(Some(name), _) = expr.kind {
            self.add(from, Part::Definition(name));
            self.add(from, Part::Sort(name));
        }
        if let ExprKind::Path(alias, name) = &expr.kind
            && matches!(alias.kind, ExprKind::Name(_))
        {
            self.add(from, Part::Definition(name.symbol));
        }
        expr.for_each_child(|part| self.add_mentions(from, part));
    }
}

/// For each constraint, what it has to do with making terms that it applies to, directly or through calls and others.
fn recursion<'a>(
    constrained: &[(Symbol, &Statement)],
    subsorts: &[(Symbol, Symbol)],
    statements: impl Iterator<Item = &'a Statement>,
) -> Vec<Recursion> {
    let mut leads = Leads::default();
    subsorts.iter().for_each(|&(below, above)| leads.add(Part::Sort(below), Part::Sort(above)));
    for (number, &(sort, statement)) in constrained.iter().enumerate() {
        let constraint = Part::Constraint(number);
        leads.add(Part::Sort(sort), constraint);
        if let StatementKind::Constraint { shape, guard } = &statement.kind {
            beneath_the_top(shape, &mut |part| leads.add_mentions(constraint, part));
            guard.iter().for_each(|guard| leads.add_mentions(constraint, guard));
        }
    }
    for statement in statements {
        let (head, rest) = match &statement.kind {
            StatementKind::Refinement { name, .. } | StatementKind::Enumeration { name, .. } => {
                statement.for_each_child(|expr| leads.add_mentions(Part::Sort(name.symbol), expr));
                continue;
            }
            StatementKind::Clause { head, body } => (head, [body.as_ref(), None]),
            StatementKind::Function { head, value, guard } => (head, [Some(value), guard.as_ref()]),
            _ => continue,
        };
        // A function's head only matches, and makes nothing.
        let params = if matches!(statement.kind, StatementKind::Clause { .. }) { &head.params[..] } else { &[] };
        let made = params.iter().chain(rest.into_iter().flatten());
        made.for_each(|expr| leads.add_mentions(Part::Definition(head.name.symbol), expr));
    }
    let roots: Vec<u32> = (0..constrained.len()).map(|number| leads.number(Part::Constraint(number))).collect();
    let cycles = cycles(leads.successors.len(), &roots, |part| leads.successors[part as usize].iter().copied());
    let is_recursive = |root: &u32| cycles[*root as usize] != NO_CYCLE;
    let (mut follows, mut pending) =
        (vec![false; cycles.len()], Vec::from_iter(roots.iter().copied().filter(is_recursive)));
    while let Some(part) = pending.pop() {
        if !std::mem::replace(&mut follows[part as usize], true) {
            pending.extend(&leads.successors[part as usize]);
        }
    }
    let recursion = |root: &u32| match follows[*root as usize] {
        _ if is_recursive(root) => Recursion::Recursive,
        true => Recursion::Follows,
        false => Recursion::Apart,
    };
    roots.iter().map(recursion).collect()
}

fn beneath_the_top(shape: &Expr, visit: &mut impl FnMut(&Expr)) {
    match &shape.kind {
        ExprKind::Binary(Operator::Both, left, right) => {
            [left, right].into_iter().for_each(|side| beneath_the_top(side, visit))
        }
        _ => shape.for_each_child(visit),
    }
}
