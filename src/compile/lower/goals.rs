//! The state of one clause or rule while it is lowered to steps, and the lowering of goals.

use rustc_hash::FxHashMap;

use super::procedure::Compiler;
use super::variables::Occurrences;
use crate::code::instr::{Instr, Operand, Pc, Reg};
use crate::code::names::{Definition, Meaning, Scope};
use crate::compile::emit::step::{Block, Step};
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};
use crate::syntax::problem::{Problem, Span};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

pub type Lowered<T = ()> = Result<T, Problem>;

/// Whether anything is left to do after a goal or a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Inner,
    Last,
}

pub struct Body<'c, 'p> {
    pub compiler: &'c mut Compiler<'p>,
    pub steps: Block,
    /// The value of each variable that has one so far.
    pub variables: FxHashMap<Symbol, Reg>,
    pub occurrences: Occurrences,
    pub values: Reg,
}

impl<'c, 'p> Body<'c, 'p> {
    pub fn new(compiler: &'c mut Compiler<'p>, arity: usize, occurrences: Occurrences) -> Self {
        Body { compiler, steps: Vec::new(), variables: FxHashMap::default(), occurrences, values: arity as Reg }
    }

    pub fn emit(&mut self, instr: Instr, span: Span) {
        self.steps.push((Step::Do(instr), span));
    }

    pub fn new_value(&mut self) -> Reg {
        self.values += 1;
        self.values - 1
    }

    /// Emits an instruction that makes a value.
    pub fn make(&mut self, span: Span, instr: impl FnOnce(Reg) -> Instr) -> Reg {
        let to = self.new_value();
        self.emit(instr(to), span);
        to
    }

    pub fn variable(&mut self, name: Symbol, span: Span) -> Reg {
        if let Some(&reg) = self.variables.get(&name) {
            return reg;
        }
        let reg = self.make(span, Instr::NewVariable);
        self.variables.insert(name, reg);
        reg
    }

    pub fn in_register(&mut self, operand: Operand, span: Span) -> Reg {
        operand.split().unwrap_or_else(|value| self.make(span, |to| Instr::Load { to, value }))
    }

    /// Calls a procedure. The operand is its result, unless it comes last.
    pub fn call(&mut self, procedure: Pc, args: Vec<Operand>, position: Position, span: Span) -> Operand {
        let result = self.new_value();
        let step = match position {
            Position::Inner => Step::Call { procedure, args, result: Some(result) },
            Position::Last => Step::TailCall { procedure, args },
        };
        self.steps.push((step, span));
        Operand::register(result)
    }

    /// Returns `value`, if it comes last.
    pub fn finish(&mut self, value: Operand, position: Position, span: Span) -> Operand {
        if position == Position::Last {
            self.emit(Instr::Return(value), span);
        }
        value
    }

    pub fn succeed(&mut self, position: Position, span: Span) {
        self.finish(Operand::constant(Word::TRUE), position, span);
    }

    /// The name and arguments of a call to a name.
    pub fn named_call<'e>(&self, expr: &'e Expr) -> Option<(Name, &'e [Expr])> {
        let ExprKind::Call(callee, args) = &expr.kind else { return None };
        Some((self.compiler.names.written(callee)?, args))
    }

    pub fn definition(&self, name: Name, count: usize) -> Lowered<&'p Definition> {
        let (names, scope) = (self.compiler.names, self.compiler.scope);
        names.find(scope, name.symbol, count).ok_or_else(|| names.refusal(scope, name, count))
    }

    /// What a call names, if it gives all the arguments.
    pub fn callee(&self, expr: &Expr) -> Option<&'p Definition> {
        let (name, args) = self.named_call(expr)?;
        self.compiler.names.find(self.compiler.scope, name.symbol, args.len()).filter(|found| found.arity == args.len())
    }

    /// Whether this can only be a goal, and not a term.
    pub fn is_goal(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Conjunction(_)
            | ExprKind::Alternatives(_)
            | ExprKind::Binary(Operator::Unify | Operator::Because, ..) => true,
            _ => self.callee(expr).is_some_and(Definition::is_goal),
        }
    }

    pub fn goals<'e>(&mut self, goals: impl IntoIterator<Item = &'e Expr>, position: Position, span: Span) -> Lowered {
        let mut goals = goals.into_iter().peekable();
        if goals.peek().is_none() {
            self.succeed(position, span);
        }
        while let Some(goal) = goals.next() {
            self.goal(goal, if goals.peek().is_none() { position } else { Position::Inner })?;
        }
        Ok(())
    }

    pub fn goal(&mut self, goal: &Expr, position: Position) -> Lowered {
        let span = goal.span;
        match &goal.kind {
            ExprKind::Conjunction(goals) => return self.goals(goals, position, span),
            ExprKind::Binary(Operator::And, left, right) if self.is_goal(left) || self.is_goal(right) => {
                return self.goals([&**left, &**right], position, span);
            }
            ExprKind::Binary(Operator::Because, goal, words) => return self.because(goal, words, position),
            ExprKind::Alternatives(alternatives) => return self.alternatives(goal, alternatives, position),
            ExprKind::If(_) | ExprKind::Not(_) => return self.conditional(goal, false, position).map(drop),
            ExprKind::Binary(Operator::Unify, left, right) => drop(self.equation(left, right, span)?),
            ExprKind::Name(Symbol::TRUE) | ExprKind::Atom(Symbol::TRUE) => {}
            ExprKind::Name(Symbol::FALSE) | ExprKind::Atom(Symbol::FALSE) => self.emit(Instr::Fail, span),
            _ if self.compiler.names.written(goal).is_some() => {
                return self.goal(&Expr { kind: ExprKind::Call(Box::new(goal.clone()), Vec::new()), span }, position);
            }
            ExprKind::Call(..) => match self.named_call(goal) {
                Some((name, args)) => return self.named_goal(goal, name, args, position),
                None => return self.predicate(goal, position),
            },
            ExprKind::Variable(_) | ExprKind::Path(..) => return self.predicate(goal, position),
            ExprKind::Binary(operator, ..) if crate::compile::lower::operators::is_boolean(*operator) => {
                return self.predicate(goal, position);
            }
            other => {
                let help = match other {
                    ExprKind::Text(_) => {
                        "in a rule, `|` starts a guard; for one of several words, write `{\"a\" \"b\"}`"
                    }
                    _ => "a goal is a call, an equation such as `X = …`, or a test that is true or false",
                };
                return Err(Problem::new(span, "this is a term, where a goal is needed").with_help(help));
            }
        }
        self.succeed(position, span);
        Ok(())
    }

    fn named_goal(&mut self, goal: &Expr, name: Name, args: &[Expr], position: Position) -> Lowered {
        let definition = self.definition(name, args.len())?;
        match definition.meaning {
            _ if definition.arity != args.len() => {
                Err(self.compiler.names.refusal(self.compiler.scope, name, args.len()))
            }
            Meaning::Once => self.once(goal, &args[0], position),
            Meaning::Must => self.must(goal, &args[0], position),
            Meaning::Minimize => self.minimize(goal, args, Word::NONE, position),
            Meaning::Improving => self.minimize(goal, args, Word::TRUE, position),
            Meaning::Native(ref native) if native.is_constraint() => self.constraint(native, args, position, goal.span),
            Meaning::Expectation => self.expect(args, position, goal.span),
            Meaning::Native(ref native)
                if native.is_relation() && native.excerpt.is_some() && self.is_plain(&args[0]) =>
            {
                self.data_equation(native, &args[0], position, goal.span)
            }
            _ if definition.is_goal() => {
                let is_each = definition.scope == Scope::Prelude && name.symbol.as_str() == "each";
                let args = match is_each.then(|| self.test_of_elements(&args[0])).flatten() {
                    Some(test) => vec![self.term(&test, Position::Inner)?, self.term(&args[1], Position::Inner)?],
                    None => self.arguments(definition, args)?,
                };
                self.call(definition.label, args, position, goal.span);
                Ok(())
            }
            _ => self.predicate(goal, position),
        }
    }
}
