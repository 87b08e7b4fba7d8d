//! A conditional as one formula, which is never evaluated. Under `use fd.` propagators read it while the conditional
//! waits, so that a branch which cannot hold decides the test, and the result has bounds.
//!
//! A function of one rule and a clause that is alone stand for their bodies there, if their heads are plain variables.

use std::sync::Arc;

use super::goals::Body;
use super::patterns::atomic;
use crate::code::form::Form;
use crate::code::formula::{Relation, Tree, Unary};
use crate::code::names::{Meaning, Outline, Scope};
use crate::code::native::{Native, Stop};
use crate::syntax::ast::{Expr, ExprKind, Operator, Statement, StatementKind};
use crate::term::atomic::Atomic;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// The most parts that one reading may have, which also ends a recursion.
const MOST_PARTS: usize = 200;

/// That of a definition which can stand for its calls.
pub fn outline(statements: &[(Scope, &Statement)]) -> Option<Arc<Outline>> {
    let &[(scope, statement)] = statements else { return None };
    let (StatementKind::Clause { head, body: Some(body) } | StatementKind::Function { head, value: body, guard: None }) =
        &statement.kind
    else {
        return None;
    };
    let mut params = Vec::new();
    for param in &head.params {
        match param.kind {
            ExprKind::Variable(name) if !params.contains(&name) => params.push(name),
            _ => return None,
        }
    }
    Some(Arc::new(Outline { scope, params, body: body.clone() }))
}

/// What the variables of a piece of source stand for.
enum Bindings<'a> {
    /// The values of the waiting goal.
    Values(&'a [Symbol]),
    /// The arguments of a call, written where `outer` holds.
    Call { outline: &'a Outline, args: &'a [Expr], outer: &'a Bindings<'a> },
}

fn call(form: Form, parts: impl Into<Box<[Tree]>>) -> Tree {
    let parts = parts.into();
    Tree::Native(
        Arc::new(
            Native::function(form.name(), parts.len(), |_| Err(Stop::error("this is only to be read"))).read_as(form),
        ),
        parts,
    )
}

struct Reader<'b, 'c, 'p> {
    body: &'b Body<'c, 'p>,
    room: usize,
}

impl Body<'_, '_> {
    /// The reading of a conditional whose values are the variables `names`, if the program propagates.
    pub(super) fn reading(&self, expr: &Expr, names: &[Symbol]) -> Option<Tree> {
        self.compiler.names.outlines.as_ref()?;
        let (mut reader, bindings) = (Reader { body: self, room: MOST_PARTS }, Bindings::Values(names));
        let ExprKind::If(parts) = &expr.kind else { return reader.read(expr, &bindings) };
        let test = reader.read(&parts[0], &bindings)?;
        let [then, otherwise] = [1, 2].map(|arm| reader.read(&parts[arm], &bindings).unwrap_or(call(Form::Opaque, [])));
        Some(call(Form::If, [test, then, otherwise]))
    }
}

impl Reader<'_, '_, '_> {
    fn read(&mut self, expr: &Expr, bindings: &Bindings) -> Option<Tree> {
        self.room = self.room.checked_sub(1)?;
        let mut both = |left, right| Some([self.read(left, bindings)?, self.read(right, bindings)?]);
        Some(match &expr.kind {
            ExprKind::Binary(Operator::Both, ..) => return None,
            ExprKind::Binary(Operator::Unify, left, right) => call(Form::Unify, both(left, right)?),
            ExprKind::Binary(operator, left, right) => match Relation::of(*operator) {
                Some(relation) => Tree::Compare(relation, Box::new(both(left, right)?)),
                None => Tree::Binary(*operator, Box::new(both(left, right)?)),
            },
            ExprKind::Variable(name) => match *bindings {
                Bindings::Values(names) => {
                    Tree::Input { slot: names.iter().position(|own| own == name)? as u32, reg: 0 }
                }
                Bindings::Call { outline, args, outer } => {
                    self.read(&args[outline.params.iter().position(|own| own == name)?], outer)?
                }
            },
            ExprKind::Conjunction(goals) => {
                let goals = self.each(goals, bindings)?.into_iter();
                goals.reduce(|left, right| Tree::Binary(Operator::And, Box::new([left, right])))?
            }
            ExprKind::Not(inner) => Tree::Unary(Unary::Not, Box::new(self.read(inner, bindings)?)),
            ExprKind::Negate(inner) => Tree::Unary(Unary::Negate, Box::new(self.read(inner, bindings)?)),
            ExprKind::If(parts) => call(Form::If, self.each(&parts[..], bindings)?),
            ExprKind::Path(base, name) => {
                call(Form::Path, [self.read(base, bindings)?, Tree::Constant(Word::atom(name.symbol))])
            }
            ExprKind::Call(..) => self.call(expr, bindings)?,
            _ => match atomic(expr, self.body.compiler.sorts)? {
                Atomic::Word(word) if word.as_sort().is_none() => Tree::Constant(word),
                _ => return None,
            },
        })
    }

    fn each(&mut self, exprs: &[Expr], bindings: &Bindings) -> Option<Vec<Tree>> {
        exprs.iter().map(|expr| self.read(expr, bindings)).collect()
    }

    fn call(&mut self, expr: &Expr, bindings: &Bindings) -> Option<Tree> {
        let (compiler, (name, args)) = (&*self.body.compiler, self.body.named_call(expr)?);
        let scope = if let Bindings::Call { outline, .. } = bindings { outline.scope } else { compiler.scope };
        let callee = compiler.names.find(scope, name.symbol, args.len()).filter(|found| found.arity == args.len())?;
        match &callee.meaning {
            Meaning::Native(native) => {
                let tree = self.body.applied(native, self.each(args, bindings)?);
                (!matches!(tree, Tree::Native(..)) || tree.form().is_some_and(|form| !form.is_goal())).then_some(tree)
            }
            // An argument is evaluated even if the body leaves it out, so it must be sure to have a value.
            _ if args.iter().all(is_total) => {
                let outline = compiler.names.outlines.as_ref()?.get(&callee.label)?;
                self.read(&outline.body, &Bindings::Call { outline, args, outer: bindings })
            }
            _ => None,
        }
    }
}

fn is_total(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Variable(_) | ExprKind::Int(_) | ExprKind::Name(_) | ExprKind::Atom(_) | ExprKind::Text(_) => true,
        ExprKind::Path(inner, _) | ExprKind::Negate(inner) => is_total(inner),
        ExprKind::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, left, right) => {
            is_total(left) && is_total(right)
        }
        _ => false,
    }
}
