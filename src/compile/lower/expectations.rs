//! Lowering constraints, and the goals that schemas are written with: `default`, `required`, `because` and `each`.

use super::goals::{Body, Lowered, Position};
use super::procedure::Compiler;
use super::refinement::is_refined;
use super::variables::Occurrences;
use crate::code::expectation::{Expectation, Role};
use crate::code::instr::{Instr, Pc};
use crate::code::names::{Definition, Meaning};
use crate::code::skeleton::Skeleton;
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::problem::Span;
use crate::term::features::Marks;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

impl Compiler<'_> {
    /// A procedure of that one instruction.
    pub fn expectation(&mut self, expectation: Expectation, span: Span) -> Pc {
        self.out.push(Instr::Expect(Box::new(expectation)), span);
        self.out.here() - 1
    }

    /// A procedure that applies a constraint to its argument.
    pub fn constraint(&mut self, shape: &Expr, guard: Option<&Expr>, span: Span) -> Lowered<Pc> {
        if self.audits {
            return self.audited_constraint(shape, guard, span);
        } else if !self.sorts.tracks_given {
            return self.clause(std::slice::from_ref(shape), guard.as_slice(), span);
        }
        // Its frame stays to the end, to tell a default in a clause that it calls which sort that is for.
        self.procedure(None, std::slice::from_ref(shape), guard, span, |body| {
            body.goals(guard, Position::Inner, span)?;
            body.succeed(Position::Last, span);
            Ok(())
        })
    }
}

impl Body<'_, '_> {
    /// `default(X, V)` or `required(X)`.
    pub fn expect(&mut self, args: &[Expr], position: Position, span: Span) -> Lowered {
        let expectation = if args.len() == 2 { Expectation::Default } else { Expectation::Required };
        let (args, procedure) = (self.operands(args)?, self.compiler.expectation(expectation, span));
        self.call(procedure, args, position, span);
        Ok(())
    }

    /// `goal because words`. With `_` for the words, it is the test of an element or a document in an audit.
    pub fn because(&mut self, goal: &Expr, words: &Expr, position: Position) -> Lowered {
        self.reason(goal, words);
        // It is never the last call, so that a failure within it finds its frame.
        match words.kind {
            ExprKind::Anonymous => self.attempts(goal, Role::Element, None)?,
            _ if self.compiler.audits => self.attempt(goal, Role::Reason, None)?,
            _ => self.goal(goal, Position::Inner)?,
        }
        self.succeed(position, goal.span);
        Ok(())
    }

    pub fn reason(&mut self, goal: &Expr, words: &Expr) {
        if let ExprKind::Text(words) = &words.kind {
            self.compiler.expectation(Expectation::Reason(words.clone()), goal.span);
        }
    }

    /// A `fn` to stand for the first argument of `each`, if that is a sort, or if each element needs a goal of its own.
    pub fn test_of_elements(&self, test: &Expr) -> Option<Expr> {
        let (compiler, at) = (&self.compiler, |kind| Expr { kind, span: test.span });
        let (item, name) = (Symbol::new("Item"), compiler.names.written(test));
        let defined = name.and_then(|name| compiler.names.find(compiler.scope, name.symbol, 1));
        let is_sort = matches!(test.kind, ExprKind::Choice(_) | ExprKind::Range(..))
            || is_refined(test, compiler.sorts)
            || name.is_some_and(|name| compiler.sorts.is_declared(name.symbol));
        let own = at(ExprKind::Variable(item));
        let applied = |callee: &Expr, args: &[Expr]| {
            let call = at(ExprKind::Call(Box::new(callee.clone()), [args, std::slice::from_ref(&own)].concat()));
            self.callee(&call).is_some().then_some(call)
        };
        let (params, body) = match (&test.kind, defined) {
            (ExprKind::Function(params, body), _) if compiler.audits => (params.clone(), Expr::clone(body)),
            _ if Occurrences::of([test]).count(item) > 0 => return None,
            (_, None) if is_sort => {
                let equation = ExprKind::Binary(Operator::Unify, Box::new(own.clone()), Box::new(test.clone()));
                (vec![own.clone()], at(equation))
            }
            (_, Some(Definition { meaning, .. })) if compiler.audits || matches!(meaning, Meaning::Expectation) => {
                (vec![own.clone()], applied(test, &[])?)
            }
            (ExprKind::Call(callee, args), _) if compiler.audits && self.callee(test).is_none() => {
                (vec![own.clone()], applied(callee, args)?)
            }
            _ => return None,
        };
        let unworded =
            |body| at(ExprKind::Binary(Operator::Because, Box::new(body), Box::new(at(ExprKind::Anonymous))));
        Some(at(ExprKind::Function(params, Box::new(if compiler.audits { unworded(body) } else { body }))))
    }

    /// Outside constraints, an equation that gives a path its value gives the records on the way. `X = Path` only reads.
    pub fn give_records_on(&mut self, side: &Expr, other: &Expr) -> Lowered {
        let reads = matches!(other.kind, ExprKind::Variable(_)) && other.span.start < side.span.start;
        let (mut bases, mut path) = (Vec::new(), side);
        while let ExprKind::Path(base, _) = &path.kind {
            bases.push(&**base);
            path = base;
        }
        if reads || !matches!(path.kind, ExprKind::Variable(_)) {
            return Ok(());
        }
        for base in bases {
            let term = Box::new(Skeleton::Record { kind: Word::ANY, features: Box::default(), marks: Marks::DATA });
            let from = self.register(base)?;
            self.emit(Instr::Get { from, term }, side.span);
        }
        Ok(())
    }
}
