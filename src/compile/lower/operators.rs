//! Lowering operators, natives and predicates.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::goals::{Body, Lowered, Position};
use super::patterns::atomic;
use super::variables::as_params;
use crate::code::formula::{Formula, Relation, Tree, Unary};
use crate::code::instr::{Instr, Operand, Reg, Site};
use crate::code::names::{Meaning, Scope};
use crate::code::native::{Native, Needs};
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::problem::Span;
use crate::term::atomic::Atomic;
use crate::term::symbol::Symbol;

/// The least that it takes to evaluate an expression.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// A formula over variables and data.
    Formula,
    /// A formula, after following paths and forcing values, which can fail or constrain.
    Lookups,
    /// Calls to functions or goals.
    Calls,
}

pub fn is_boolean(operator: Operator) -> bool {
    matches!(operator, Operator::And | Operator::Or) || Relation::of(operator).is_some()
}

impl<'p> Body<'_, 'p> {
    /// The native that `expr` calls, if that can be part of a formula.
    fn pure_native(&self, expr: &Expr) -> Option<&'p Arc<Native>> {
        let Meaning::Native(native) = &self.callee(expr)?.meaning else { return None };
        (!native.opens && native.needs != Needs::Nothing && !native.is_constraint()).then_some(native)
    }

    fn is_lookup(&self, expr: &Expr) -> bool {
        let leads_to_data = |base: &Expr| self.is_plain(base) || self.is_lookup(base);
        match &expr.kind {
            ExprKind::Path(base, _) => leads_to_data(base) && self.compiler.names.written(expr).is_none(),
            ExprKind::Lazy(_) => true,
            ExprKind::Call(_, args) => {
                self.callee(expr).is_some_and(|found| matches!(found.meaning, Meaning::Force))
                    && leads_to_data(&args[0])
            }
            _ => false,
        }
    }

    /// Whether the right side of `and` or `or` may make sense only once the left is decided, as in
    /// `X == none or X.size > 0`. A feature of a variable that the left side selects from is always safe to follow.
    fn must_wait_for(&self, right: &Expr, left: &Expr) -> bool {
        fn bases(body: &Body, expr: &Expr, found: &mut Vec<Option<Symbol>>) {
            match &expr.kind {
                ExprKind::Path(base, _) => {
                    found.push(if let ExprKind::Variable(name) = base.kind { Some(name) } else { None })
                }
                _ if body.is_lookup(expr) => found.push(None),
                _ => expr.for_each_child(|part| bases(body, part, found)),
            }
        }
        let (mut needed, mut safe) = (Vec::new(), Vec::new());
        bases(self, right, &mut needed);
        bases(self, left, &mut safe);
        needed.iter().any(|base| base.is_none() || !safe.contains(base))
    }

    pub fn effort(&self, expr: &Expr) -> Effort {
        let most = |parts: &mut dyn Iterator<Item = &Expr>| {
            parts.map(|part| self.effort(part)).max().unwrap_or(Effort::Formula)
        };
        match &expr.kind {
            _ if self.is_plain(expr) => Effort::Formula,
            _ if self.is_lookup(expr) => Effort::Lookups,
            ExprKind::Binary(Operator::And | Operator::Or, left, right) => match self.effort(right) {
                Effort::Lookups if self.must_wait_for(right, left) => Effort::Calls,
                effort => effort.max(self.effort(left)),
            },
            ExprKind::Binary(Operator::Unify | Operator::Both | Operator::Because, ..) => Effort::Calls,
            ExprKind::Binary(_, left, right) => most(&mut [&**left, &**right].into_iter()),
            ExprKind::Not(inner) | ExprKind::Negate(inner) => self.effort(inner),
            ExprKind::Call(_, args) if self.pure_native(expr).is_some() => most(&mut args.iter()),
            _ => Effort::Calls,
        }
    }

    /// Whether this is an `and`, `or` or `not` that has to run as a conditional.
    pub fn is_short_circuit(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Not(_) | ExprKind::Binary(Operator::And | Operator::Or, ..))
            && self.effort(expr) == Effort::Calls
    }

    /// The whole of `expr` as a formula, with what cannot be part of one evaluated first.
    pub fn formula(&mut self, expr: &Expr) -> Lowered<Formula> {
        let mut inputs = Vec::new();
        let tree = self.tree(expr, true, &mut inputs)?;
        Ok(Formula::new(tree, inputs))
    }

    fn tree(&mut self, expr: &Expr, nested: bool, inputs: &mut Vec<Reg>) -> Lowered<Tree> {
        let mut part = |body: &mut Self, expr: &Expr| {
            if nested { body.tree(expr, true, inputs) } else { body.input(expr, inputs) }
        };
        Ok(match &expr.kind {
            _ if self.is_short_circuit(expr) => self.input(expr, inputs)?,
            ExprKind::Not(inner) => Tree::Unary(Unary::Not, Box::new(part(self, inner)?)),
            ExprKind::Negate(inner) => Tree::Unary(Unary::Negate, Box::new(part(self, inner)?)),
            ExprKind::Binary(operator, left, right)
                if !matches!(operator, Operator::Unify | Operator::Both | Operator::Because) =>
            {
                let is_compared = matches!(operator, Operator::Equal | Operator::NotEqual);
                let [as_left, as_right] = [left, right].map(|side| self.as_compared(side).filter(|_| is_compared));
                let (left, right) = (as_left.as_ref().unwrap_or(left), as_right.as_ref().unwrap_or(right));
                let sides = Box::new([part(self, left)?, part(self, right)?]);
                match Relation::of(*operator) {
                    Some(relation) => Tree::Compare(relation, sides),
                    None => Tree::Binary(*operator, sides),
                }
            }
            ExprKind::Call(_, args) => match self.pure_native(expr) {
                Some(native) => {
                    let args = args.iter().map(|arg| part(self, arg)).collect::<Lowered<_>>()?;
                    self.applied(native, args)
                }
                None => self.input(expr, inputs)?,
            },
            _ => self.input(expr, inputs)?,
        })
    }

    /// What stands for the name of a constrained sort where that is only compared with. Comparing is structural, so it
    /// must leave none of the constraint's goals behind.
    pub fn as_compared(&self, expr: &Expr) -> Option<Expr> {
        let ExprKind::Name(sort) = expr.kind else { return None };
        let atom = |name| Expr { kind: ExprKind::Atom(name), span: expr.span };
        let call = || ExprKind::Call(Box::new(atom(Symbol::new("$unconstrained"))), vec![atom(sort)]);
        let sorts = self.compiler.sorts;
        (!sorts.constraints(sort).is_empty() || sorts.structure(sort).is_some())
            .then(|| Expr { kind: call(), span: expr.span })
    }

    pub(super) fn applied(&self, native: &Arc<Native>, mut args: Vec<Tree>) -> Tree {
        let builtin = self.compiler.names.own(Scope::Prelude, Symbol::ABS, 1).map(|found| &found.meaning);
        match builtin {
            Some(Meaning::Native(abs)) if Arc::ptr_eq(abs, native) => Tree::Unary(Unary::Abs, Box::new(args.remove(0))),
            _ => Tree::Native(native.clone(), args.into()),
        }
    }

    fn input(&mut self, expr: &Expr, inputs: &mut Vec<Reg>) -> Lowered<Tree> {
        if let Some(Atomic::Word(word)) = atomic(expr, self.compiler.sorts)
            && word.as_sort().is_none()
        {
            return Ok(Tree::Constant(word));
        }
        let reg = self.register(expr)?;
        let slot = inputs.iter().position(|&input| input == reg).unwrap_or_else(|| {
            inputs.push(reg);
            inputs.len() - 1
        });
        Ok(Tree::Input { slot: slot as u32, reg })
    }

    /// The value of an operator. Arithmetic is one goal for each operator, so that each can run backwards.
    pub fn operation(&mut self, expr: &Expr) -> Lowered<Reg> {
        let is_test = matches!(expr.kind, ExprKind::Not(_))
            || matches!(expr.kind, ExprKind::Binary(operator, ..) if is_boolean(operator));
        let mut inputs = Vec::new();
        let tree = self.tree(expr, is_test, &mut inputs)?;
        let offset = match &tree {
            Tree::Binary(operator @ (Operator::Add | Operator::Subtract), sides) => match &**sides {
                [Tree::Input { reg, .. }, Tree::Constant(by)] => {
                    let by = by.as_int().map(|by| if *operator == Operator::Add { by } else { -by });
                    by.and_then(|by| i32::try_from(by).ok()).map(|by| (*reg, by))
                }
                _ => None,
            },
            _ => None,
        };
        let formula = Box::new(Formula::new(tree, inputs));
        Ok(self.make(expr.span, |to| match offset {
            Some((from, by)) => Instr::Offset { to, from, by, formula },
            None => Instr::Evaluate { to, formula },
        }))
    }

    pub fn native<'e>(
        &mut self,
        native: &Arc<Native>,
        args: impl IntoIterator<Item = &'e Expr>,
        span: Span,
    ) -> Lowered<Reg> {
        let mut inputs = Vec::new();
        let args = args.into_iter().map(|arg| self.input(arg, &mut inputs)).collect::<Lowered<_>>()?;
        let formula = Box::new(Formula::new(self.applied(native, args), inputs));
        Ok(self.make(span, |to| Instr::Evaluate { to, formula }))
    }

    /// A goal such as `distinct`, whose arguments are evaluated first, as those of a clause are.
    pub fn constraint(&mut self, native: &Arc<Native>, args: &[Expr], position: Position, span: Span) -> Lowered {
        let mut inputs = Vec::new();
        let args = args.iter().map(|arg| self.input(arg, &mut inputs)).collect::<Lowered<_>>()?;
        self.emit(Instr::Test(Box::new(Formula::new(Tree::Native(native.clone(), args), inputs))), span);
        self.succeed(position, span);
        Ok(())
    }

    pub fn predicate(&mut self, goal: &Expr, position: Position) -> Lowered {
        let span = goal.span;
        if self.effort(goal) < Effort::Calls {
            let formula = self.formula(goal)?;
            self.emit(Instr::Test(Box::new(formula)), span);
            self.succeed(position, span);
            return Ok(());
        }
        // Paths are followed first, so that the predicate's unknowns are the values that they lead to.
        let (mut goal, mut found) = (goal.clone(), Vec::new());
        let mut names = self.shared_variables(&goal)?;
        self.take_lookups(&mut goal, &mut found)?;
        let left = crate::compile::lower::variables::Occurrences::of([&goal]);
        let shared: FxHashSet<Symbol> = names.iter().copied().collect();
        names.extend(left.names.iter().filter(|name| self.variables.contains_key(name) && !shared.contains(name)));
        names.retain(|&name| left.count(name) > 0);
        let mut args: Vec<Operand> = self.shared_values(&names, span);
        names.extend(found.iter().map(|(name, _)| *name));
        args.extend(found.iter().map(|(_, value)| *value));
        let site = Site::entry(crate::compile::lower::nested::wording(&goal, &names), names.len(), false);
        let procedure =
            self.compiler.procedure(Some(Instr::Check(site)), &as_params(&names, span), [&goal], span, |body| {
                let formula = body.formula(&goal)?;
                body.emit(Instr::Test(Box::new(formula)), span);
                body.succeed(Position::Last, span);
                Ok(())
            })?;
        self.call(procedure, args, position, span);
        Ok(())
    }

    /// Evaluates the lookups that `expr` is sure to make, and puts variables in their places.
    fn take_lookups(&mut self, expr: &mut Expr, found: &mut Vec<(Symbol, Operand)>) -> Lowered {
        if self.is_lookup(expr) {
            let name = Symbol::new(&format!("${}", self.compiler.new_number()));
            found.push((name, self.term(expr, Position::Inner)?));
            expr.kind = ExprKind::Variable(name);
            return Ok(());
        }
        let takes_goal =
            self.is_goal(expr) || self.callee(expr).is_some_and(|found| matches!(found.meaning, Meaning::All));
        match &mut expr.kind {
            _ if takes_goal => Ok(()),
            ExprKind::Binary(Operator::And | Operator::Or, inner, _) | ExprKind::Negate(inner) => {
                self.take_lookups(inner, found)
            }
            ExprKind::Binary(_, left, right) => {
                [left, right].into_iter().try_for_each(|side| self.take_lookups(side, found))
            }
            ExprKind::Call(_, parts) | ExprKind::Tuple(_, parts) | ExprKind::List(parts, _) => {
                parts.iter_mut().try_for_each(|part| self.take_lookups(part, found))
            }
            _ => Ok(()),
        }
    }
}
