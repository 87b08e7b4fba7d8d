//! Lowering what becomes a procedure of its own: conditionals, alternatives, `once`, `all`, `fn` and `lazy`.

use rustc_hash::FxHashSet;

use super::goals::{Body, Lowered, Position};
use super::operators::Effort;
use super::procedure::{ClauseText, RuleText};
use super::variables::{Occurrences, as_params};

use crate::code::instr::{Conditional, Enclosure, Instr, Operand, Reg, Site, Wording};
use crate::code::names::Definition;
use crate::code::skeleton::Skeleton;
use crate::compile::emit::step::{Block, Step};
use crate::compile::lower::procedure::Compiler;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};
use crate::syntax::problem::Span;
use crate::syntax::unparse::template;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

pub fn wording(expr: &Expr, names: &[Symbol]) -> Wording {
    Wording::Source(template(expr, names), names.len())
}

/// Each alternative takes all the variables that any of them shares. Past this many they are taken in halves, so that
/// each half is given only its own.
const MOST_SHARED: usize = 256;

/// A `fn` that may be a goal is compiled twice, and so is all that is inside it. Deeper ones than this are only tests.
const MOST_FNS_AS_GOALS: usize = 4;

fn halves(alternatives: &[Expr]) -> [Expr; 2] {
    let (first, second) = alternatives.split_at(alternatives.len() / 2);
    [first, second].map(|half| Expr {
        kind: ExprKind::Alternatives(half.to_vec()),
        span: Span { end: half[half.len() - 1].span.end, ..half[0].span },
    })
}

#[derive(Clone, Copy)]
enum Arm<'e> {
    Source(&'e Expr),
    /// The right side of `and` or `or`, which may be a goal even where a value is wanted.
    Operand(&'e Expr),
    Truth(bool),
}

/// Anything that decides on a goal, as its test and its two branches.
fn arms(expr: &Expr) -> (&Expr, [Arm<'_>; 2]) {
    match &expr.kind {
        ExprKind::If(parts) => (&parts[0], [Arm::Source(&parts[1]), Arm::Source(&parts[2])]),
        ExprKind::Not(goal) => (goal, [Arm::Truth(false), Arm::Truth(true)]),
        ExprKind::Binary(Operator::And, left, right) => (left, [Arm::Operand(right), Arm::Truth(false)]),
        ExprKind::Binary(Operator::Or, left, right) => (left, [Arm::Truth(true), Arm::Operand(right)]),
        _ => (expr, [Arm::Truth(true), Arm::Truth(false)]),
    }
}

impl Body<'_, '_> {
    /// The variables of `expr` that also occur outside it.
    pub fn shared_variables(&mut self, expr: &Expr) -> Lowered<Vec<Symbol>> {
        let inside = Occurrences::of([expr]);
        self.compiler.count_nested(expr.span, inside.names.len())?;
        let is_shared =
            |name: &Symbol| self.occurrences.count(*name) > inside.count(*name) || self.variables.contains_key(name);
        Ok(inside.names.iter().copied().filter(is_shared).collect())
    }

    pub fn shared_values(&mut self, names: &[Symbol], span: Span) -> Vec<Operand> {
        names.iter().map(|&name| Operand::register(self.variable(name, span))).collect()
    }

    /// Makes a procedure of `expr` over `names`, and calls it.
    fn call_nested(
        &mut self,
        expr: &Expr,
        names: &[Symbol],
        position: Position,
        lower: impl FnOnce(&mut Body) -> Lowered,
    ) -> Lowered<Operand> {
        let args = self.shared_values(names, expr.span);
        let procedure = self.compiler.procedure(None, &as_params(names, expr.span), [expr], expr.span, lower)?;
        Ok(self.call(procedure, args, position, expr.span))
    }

    /// Lowers the two ways on from `instr`, each with the variables as they are now.
    fn fork(&mut self, instr: Instr, span: Span, mut lower: impl FnMut(&mut Self, usize) -> Lowered) -> Lowered {
        let (before, variables) = (std::mem::take(&mut self.steps), self.variables.clone());
        let mut blocks: Box<[Block; 2]> = Box::default();
        for (number, block) in blocks.iter_mut().enumerate() {
            self.variables.clone_from(&variables);
            lower(self, number)?;
            *block = std::mem::take(&mut self.steps);
        }
        self.steps = before;
        self.steps.push((Step::Fork(instr, blocks), span));
        Ok(())
    }

    /// An `if`, a `not`, or a goal, `and` or `or` whose truth is wanted.
    pub fn conditional(&mut self, expr: &Expr, is_term: bool, position: Position) -> Lowered<Operand> {
        let (test, arms) = arms(expr);
        let is_formula = !matches!(test.kind, ExprKind::Name(_) | ExprKind::Not(_))
            && !self.is_plain(test)
            && self.effort(test) == Effort::Formula
            && !matches!(test.kind, ExprKind::Binary(operator, ..) if !crate::compile::lower::operators::is_boolean(operator));
        if is_formula && position == Position::Last {
            self.branch(expr, is_term)?;
            return Ok(Operand::constant(Word::NONE));
        }
        let mut names = self.shared_variables(expr)?;
        if let Arm::Source(otherwise) | Arm::Operand(otherwise) = arms[1] {
            let (tested, otherwise) = (Occurrences::of([test]), Occurrences::of([otherwise]));
            let shared: FxHashSet<Symbol> = names.iter().copied().collect();
            names.extend(tested.names.into_iter().filter(|name| otherwise.count(*name) > 0 && !shared.contains(name)));
        }
        if is_formula {
            return self.call_nested(expr, &names, position, |body| body.branch(expr, is_term));
        }
        let mut site = Site::entry(wording(expr, &names), names.len(), is_term);
        site.reading = self.reading(expr, &names);
        self.call_nested(expr, &names, position, |body| {
            body.fork(
                Instr::Enter { enclosure: Enclosure::Condition, site, otherwise: 0 },
                expr.span,
                |body, number| {
                    if number == 0 {
                        body.goal(test, Position::Inner)?;
                        body.steps.push((Step::Settle, test.span));
                        body.emit(Instr::Leave(Operand::constant(Word::NONE)), test.span);
                    }
                    body.arm(arms[number], is_term, expr.span)
                },
            )
        })
    }

    fn branch(&mut self, expr: &Expr, is_term: bool) -> Lowered {
        let (test, arms) = arms(expr);
        let test = self.formula(test)?;
        let mut names = Occurrences::of([expr]).names;
        self.compiler.count_nested(expr.span, names.len())?;
        names.retain(|name| self.variables.contains_key(name));
        let mut values: Vec<Reg> = names.iter().map(|name| self.variables[name]).collect();
        let mut known: FxHashSet<Reg> = values.iter().copied().collect();
        for &input in &test.inputs {
            if known.insert(input) {
                values.push(input);
                names.push(Symbol::UNNAMED);
            }
        }
        let (wording, reading) = (wording(expr, &names), self.reading(expr, &names));
        let site = Site { wording, values: values.into(), has_result: is_term, reading, as_goal: None };
        let conditional = Box::new(Conditional { test, site });
        let instr = Instr::Branch { conditional, otherwise: 0 };
        self.fork(instr, expr.span, |body, number| body.arm(arms[number], is_term, expr.span))
    }

    fn arm(&mut self, arm: Arm, is_term: bool, span: Span) -> Lowered {
        match arm {
            Arm::Operand(expr) if is_term && self.is_goal(expr) => {
                self.conditional(expr, true, Position::Last).map(drop)
            }
            Arm::Source(expr) | Arm::Operand(expr) if is_term => self.term(expr, Position::Last).map(drop),
            Arm::Source(goal) | Arm::Operand(goal) => self.goal(goal, Position::Last),
            Arm::Truth(truth) => {
                let instr =
                    if truth || is_term { Instr::Return(Operand::constant(Word::boolean(truth))) } else { Instr::Fail };
                self.emit(instr, span);
                Ok(())
            }
        }
    }

    pub fn alternatives(&mut self, expr: &Expr, alternatives: &[Expr], position: Position) -> Lowered {
        let names = self.shared_variables(expr)?;
        let (args, params) = (self.shared_values(&names, expr.span), as_params(&names, expr.span));
        let scope = self.compiler.scope;
        let halves = (names.len() > MOST_SHARED && alternatives.len() > 4).then(|| halves(alternatives));
        let clauses = halves.as_ref().map_or(alternatives, |halves| halves).iter().map(|goal| ClauseText {
            params: &params,
            body: Some(goal),
            scope,
            span: goal.span,
        });
        let procedure = self.compiler.clauses(params.len(), clauses).map_err(|mut problems| problems.swap_remove(0))?;
        self.call(procedure, args, position, expr.span);
        Ok(())
    }

    fn enclose(
        &mut self,
        expr: &Expr,
        enclosure: Enclosure,
        position: Position,
        lower: impl FnMut(&mut Body, usize) -> Lowered,
    ) -> Lowered<Operand> {
        let names = self.shared_variables(expr)?;
        let site = Site::entry(Wording::Application, names.len(), enclosure == Enclosure::All);
        let mut lower = lower;
        self.call_nested(expr, &names, position, |body| {
            body.fork(Instr::Enter { enclosure, site, otherwise: 0 }, expr.span, |body, number| lower(body, number))
        })
    }

    pub fn once(&mut self, expr: &Expr, goal: &Expr, position: Position) -> Lowered {
        self.enclosed_goal(expr, Enclosure::Once, goal, None, position)
    }

    pub fn must(&mut self, expr: &Expr, goal: &Expr, position: Position) -> Lowered {
        self.enclosed_goal(expr, Enclosure::Must, goal, Some(&Occurrences::of([goal]).names), position)
    }

    /// It leaves with a record of the `named` variables.
    fn enclosed_goal(
        &mut self,
        expr: &Expr,
        enclosure: Enclosure,
        goal: &Expr,
        named: Option<&[Symbol]>,
        position: Position,
    ) -> Lowered {
        let lower = |body: &mut Body, number| {
            if number == 1 {
                body.emit(Instr::Fail, expr.span);
                return Ok(());
            }
            body.goal(goal, Position::Inner)?;
            body.steps.push((Step::Settle, expr.span));
            let item = named.map_or(Ok(Operand::constant(Word::NONE)), |names| body.record_of(names, expr.span))?;
            body.emit(Instr::Leave(item), expr.span);
            body.succeed(Position::Last, expr.span);
            Ok(())
        };
        self.enclose(expr, enclosure, position, lower).map(drop)
    }

    /// A feature term of those variables that have a value here, each under its own name.
    fn record_of(&mut self, variables: &[Symbol], span: Span) -> Lowered<Operand> {
        let feature = |&symbol| (Name { symbol, span }, Expr { kind: ExprKind::Variable(symbol), span });
        let features = variables.iter().filter(|name| self.variables.contains_key(name)).map(feature).collect();
        self.term(&Expr { kind: ExprKind::Record(None, features), span }, Position::Inner)
    }

    pub fn all(&mut self, expr: &Expr, item: &Expr, goal: &Expr, position: Position) -> Lowered<Operand> {
        self.enclose(expr, Enclosure::All, position, |body, number| {
            if number == 0 {
                body.goal(goal, Position::Inner)?;
                let item = body.term(item, Position::Inner)?;
                body.steps.push((Step::Settle, expr.span));
                body.emit(Instr::Leave(item), expr.span);
            } else {
                let list = body.make(expr.span, Instr::Collected);
                body.finish(Operand::register(list), Position::Last, expr.span);
            }
            Ok(())
        })
    }

    /// `leave` is what its `Leave` is given.
    pub fn minimize(&mut self, expr: &Expr, args: &[Expr], leave: Word, position: Position) -> Lowered {
        let (cost, goal) = (&args[0], &args[1]);
        let mut args = vec![self.term(cost, Position::Inner)?];
        let mut names = self.shared_variables(expr)?;
        args.extend(self.shared_values(&names, expr.span));
        names.insert(0, Symbol::UNNAMED);
        let site = Site::entry(Wording::Application, names.len(), false);
        let enter = Instr::Enter { enclosure: Enclosure::Minimize, site, otherwise: 0 };
        let procedure =
            self.compiler.procedure(Some(enter), &as_params(&names, expr.span), [goal], expr.span, |body| {
                body.goal(goal, Position::Inner)?;
                body.steps.push((Step::Settle, expr.span));
                body.emit(Instr::Leave(Operand::constant(leave)), expr.span);
                Ok(())
            })?;
        self.call(procedure, args, position, expr.span);
        Ok(())
    }

    pub fn function_value(&mut self, expr: &Expr, params: &[Expr], value: &Expr) -> Lowered<Reg> {
        let names = self.shared_variables(expr)?;
        let args = self.shared_values(&names, expr.span);
        let params: Vec<Expr> = as_params(&names, expr.span).into_iter().chain(params.iter().cloned()).collect();
        let (scope, span) = (self.compiler.scope, expr.span);
        let [yes, no] = [Symbol::TRUE, Symbol::FALSE].map(|truth| Expr { kind: ExprKind::Atom(truth), span });
        let is_posted = self.compiler.fns_as_goals < MOST_FNS_AS_GOALS && self.may_be_posted(value);
        // A clause has no value of its own.
        let calls_clause = self.callee(value).is_some_and(Definition::is_goal);
        let test = calls_clause.then(|| Expr { kind: ExprKind::If(Box::new([value.clone(), yes.clone(), no])), span });
        let compile = |compiler: &mut Compiler, value, guard, as_goal| {
            let mut site = Site::entry(wording(expr, &names), params.len(), true);
            site.as_goal = as_goal;
            let label = compiler.label(site, span);
            let entry = compiler.function(label, [RuleText { params: &params, value, guard, scope, span }]);
            entry
                .map(|entry| compiler.point(label, entry))
                .map(|()| label)
                .map_err(|mut problems| problems.swap_remove(0))
        };
        self.compiler.fns_as_goals += usize::from(is_posted);
        let as_goal = is_posted.then(|| compile(self.compiler, &yes, Some(value), None).ok()).flatten();
        let label = compile(self.compiler, test.as_ref().unwrap_or(value), None, as_goal);
        self.compiler.fns_as_goals -= usize::from(is_posted);
        Ok(self.closure(label?, &args, span))
    }

    /// Whether the body of a `fn` does more as a goal than as a test.
    fn may_be_posted(&self, body: &Expr) -> bool {
        match &body.kind {
            ExprKind::If(parts) => parts[1..].iter().any(|arm| self.may_be_posted(arm)),
            ExprKind::Binary(operator, ..) if super::operators::is_boolean(*operator) => true,
            _ => self.is_goal(body),
        }
    }

    pub fn lazy_value(&mut self, expr: &Expr, inner: &Expr) -> Lowered<Reg> {
        let names = self.shared_variables(expr)?;
        let values = self.shared_values(&names, expr.span).into_iter().map(Skeleton::from).collect();
        let label = Instr::Label(Site::entry(wording(expr, &names), names.len(), true));
        let lower = |body: &mut Body| body.term(inner, Position::Last).map(drop);
        let start = self.compiler.procedure(Some(label), &as_params(&names, expr.span), [inner], expr.span, lower)?;
        Ok(self.make(expr.span, |to| Instr::Put { to, term: Box::new(Skeleton::Lazy(start, values)) }))
    }
}
