//! Lowering for an audit, which lists all that is wrong with some data. Each feature of a shape, each goal of a guard
//! and each element of an `each` becomes an attempt, whose failure the machine can note and then pass over.

use rustc_hash::FxHashMap;

use super::goals::{Body, Lowered, Position};
use super::procedure::Compiler;
use super::refinement::base;
use super::variables::{Occurrences, as_params};
use crate::code::Program;
use crate::code::expectation::{Attempt, Claim, Expectation, Role};
use crate::code::instr::{Code, Instr, Pc};
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::problem::Span;
use crate::syntax::unparse;
use crate::term::symbol::Symbol;

/// A constraint's shape, taken apart.
pub struct Homes {
    /// The variable for the record itself.
    own: Symbol,
    /// The features that lead from there to each variable.
    paths: FxHashMap<Symbol, Vec<Symbol>>,
    /// A variable and a term for it, outermost first. A record among them has only variables for its features.
    parts: Vec<(Symbol, Expr)>,
}

impl Homes {
    /// Gives the variable for `term`.
    fn split(&mut self, term: &Expr, path: &mut Vec<Symbol>) -> Symbol {
        let (parts, variable) = (term.conjuncts(), |part: &Expr| match part.kind {
            ExprKind::Variable(name) => Some(name),
            _ => None,
        });
        let new = parts.iter().copied().filter_map(variable).find(|name| !self.paths.contains_key(name));
        let own = new.unwrap_or_else(|| Symbol::new(&format!("$part{}", self.paths.len())));
        self.paths.insert(own, path.clone());
        for part in parts.into_iter().filter(|part| variable(part) != Some(own)) {
            let at = self.parts.len();
            let kind = match &part.kind {
                ExprKind::Anonymous => continue,
                ExprKind::Record(sort, features) => {
                    let features = features.iter().map(|(name, value)| {
                        path.push(name.symbol);
                        let kind = ExprKind::Variable(self.split(value, path));
                        path.pop();
                        (*name, Expr { kind, span: value.span })
                    });
                    ExprKind::Record(*sort, features.collect())
                }
                other => other.clone(),
            };
            self.parts.insert(at, (own, Expr { kind, span: part.span }));
        }
        own
    }
}

impl Compiler<'_> {
    pub fn audited_constraint(&mut self, shape: &Expr, guard: Option<&Expr>, span: Span) -> Lowered<Pc> {
        let mut homes = Homes { own: Symbol::UNNAMED, paths: FxHashMap::default(), parts: Vec::new() };
        homes.own = homes.split(shape, &mut Vec::new());
        let params = as_params(&[homes.own], span);
        let equation = |(name, term): &(Symbol, Expr)| {
            let variable = Box::new(Expr { kind: ExprKind::Variable(*name), span: term.span });
            (*name, Expr { kind: ExprKind::Binary(Operator::Unify, variable, Box::new(term.clone())), span: term.span })
        };
        let mut equations: Vec<_> = homes.parts.iter().map(equation).collect();
        let text: Vec<Expr> = equations.iter().map(|(_, goal)| goal.clone()).collect();
        self.procedure(None, &params, text.iter().chain(guard), span, |body| {
            // As in any head, the applications come after the data.
            equations
                .sort_by_key(|(_, goal)| !matches!(&goal.kind, ExprKind::Binary(_, _, term) if body.is_data(term)));
            for (name, goal) in &equations {
                match &goal.kind {
                    // The record has this sort already, so it can only gain features.
                    ExprKind::Binary(_, _, term) if *name == homes.own && term.sort() == shape.sort() => {
                        body.goal(goal, Position::Inner)?
                    }
                    _ => body.attempt(goal, Role::Constraint, Some(&homes))?,
                }
            }
            guard.map_or(Ok(()), |guard| body.attempts(guard, Role::Constraint, Some(&homes)))?;
            body.succeed(Position::Last, span);
            Ok(())
        })
    }

    /// Adds to `code` a procedure that audits its argument as a term of `sort`.
    pub fn audit(program: &Program, code: &mut Code, sort: Symbol) -> Lowered<Pc> {
        let (span, name) = (Span::default(), Symbol::new("Document"));
        let own = Box::new(Expr { kind: ExprKind::Variable(name), span });
        let sort = Box::new(Expr { kind: ExprKind::Name(sort), span });
        let goal = Expr { kind: ExprKind::Binary(Operator::Unify, own, sort), span };
        let unworded = Box::new(Expr { kind: ExprKind::Anonymous, span });
        let goal = Expr { kind: ExprKind::Binary(Operator::Because, Box::new(goal), unworded), span };
        Compiler::query(program, code, &[name], &[&goal], span)
    }
}

impl Body<'_, '_> {
    /// An attempt for each goal of a conjunction. Those that share a variable of their own make one, since the first
    /// may have to give several answers before the last holds.
    pub fn attempts(&mut self, goal: &Expr, role: Role, homes: Option<&Homes>) -> Lowered {
        let goals = match &goal.kind {
            ExprKind::Conjunction(goals) => goals,
            ExprKind::Binary(Operator::Because, inner, words) => {
                self.reason(goal, words);
                return self.attempts(inner, role, homes);
            }
            _ => return self.attempt(goal, role, homes),
        };
        // Each group is named by its first goal.
        let (mut groups, mut firsts) = (Vec::from_iter(0..goals.len()), FxHashMap::default());
        for (number, goal) in goals.iter().enumerate() {
            for name in Occurrences::of([goal]).names.into_iter().filter(|name| !self.variables.contains_key(name)) {
                let (a, b) = (groups[*firsts.entry(name).or_insert(number)], groups[number]);
                groups[..=number].iter_mut().filter(|group| **group == a.max(b)).for_each(|group| *group = a.min(b));
            }
        }
        for first in (0..goals.len()).filter(|&first| groups[first] == first) {
            let members: Vec<Expr> =
                (first..goals.len()).filter(|&number| groups[number] == first).map(|at| goals[at].clone()).collect();
            match &members[..] {
                [_, .., last] => {
                    let span = Span { end: last.span.end, ..goals[first].span };
                    self.attempt(&Expr { kind: ExprKind::Conjunction(members), span }, role, homes)?
                }
                _ => self.attempts(&goals[first], role, homes)?,
            }
        }
        Ok(())
    }

    pub fn attempt(&mut self, goal: &Expr, role: Role, homes: Option<&Homes>) -> Lowered {
        let (mut names, mut paths) = (self.shared_variables(goal)?, Vec::new());
        names.extend(homes.map(|homes| homes.own).filter(|own| !names.contains(own)));
        variable_paths(goal, &mut paths);
        let subject = |(name, path): (Symbol, Vec<Symbol>)| {
            let home = homes.and_then(|homes| Some((homes.own, [&homes.paths.get(&name)?[..], &path].concat())));
            let (name, path) = home.unwrap_or((name, path));
            Some((names.iter().position(|&other| other == name)?, path))
        };
        let mut subjects: Vec<_> = paths.into_iter().filter_map(subject).collect();
        if subjects.is_empty() {
            subjects.extend(homes.and_then(|homes| subject((homes.own, Vec::new()))));
        }
        let attempt = Attempt { role, arity: names.len(), subjects, claim: self.claim(goal) };
        let first = Instr::Expect(Box::new(Expectation::Attempt(attempt)));
        let args = self.shared_values(&names, goal.span);
        let procedure =
            self.compiler.procedure(Some(first), &as_params(&names, goal.span), [goal], goal.span, |body| {
                body.goal(goal, Position::Last)
            })?;
        self.call(procedure, args, Position::Inner, goal.span);
        Ok(())
    }

    fn claim(&self, goal: &Expr) -> Claim {
        let is_known = |expr: &Expr| path_of(expr).is_some_and(|(name, _)| self.variables.contains_key(&name));
        match &goal.kind {
            ExprKind::Binary(Operator::Unify, subject, term) if is_known(subject) => {
                let text = if let ExprKind::Record(None, _) = term.kind { "[…]".into() } else { unparse::expr(term) };
                Claim::Is(text, base(term, self.compiler.sorts))
            }
            _ => Claim::Holds(unparse::expr(goal)),
        }
    }
}

fn path_of(expr: &Expr) -> Option<(Symbol, Vec<Symbol>)> {
    match &expr.kind {
        ExprKind::Variable(name) => Some((*name, Vec::new())),
        ExprKind::Path(base, feature) => {
            path_of(base).map(|(name, path)| (name, [path, vec![feature.symbol]].concat()))
        }
        _ => None,
    }
}

fn variable_paths(expr: &Expr, found: &mut Vec<(Symbol, Vec<Symbol>)>) {
    match path_of(expr) {
        Some(path) => found.push(path),
        None => expr.for_each_child(|part| variable_paths(part, found)),
    }
}
