//! Lowering terms: the steps that give a term's value.

use rustc_hash::FxHashMap;

use super::goals::{Body, Lowered, Position};
use super::patterns::Parts;
use super::refinement::is_refined;
use crate::code::instr::{Instr, Operand, Reg};
use crate::code::names::{Definition, Meaning, Scope};
use crate::code::skeleton::Skeleton;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};
use crate::syntax::problem::{Problem, Span};
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word};

/// The longest list whose items are all evaluated before any cell is made.
const MOST_HELD_ITEMS: usize = 32;

impl Body<'_, '_> {
    pub fn operands(&mut self, exprs: &[Expr]) -> Lowered<Vec<Operand>> {
        exprs.iter().map(|expr| self.term(expr, Position::Inner)).collect()
    }

    /// The arguments of a call, in which a name that gets applied is a function value.
    pub fn arguments(&mut self, callee: &Definition, args: &[Expr]) -> Lowered<Vec<Operand>> {
        // The call for a host's data can ask for just one feature if the name of that is there before it.
        let mut key = None;
        if args.len() > 1 && self.is_from_data(&args[0]) && self.looks_up(callee) {
            let name = self.argument(callee, 1, &args[1])?;
            key = Some(Operand::register(self.in_register(name, args[1].span)));
        }
        let argument =
            |(position, arg)| key.filter(|_| position == 1).map_or_else(|| self.argument(callee, position, arg), Ok);
        args.iter().enumerate().map(argument).collect()
    }

    fn argument(&mut self, callee: &Definition, position: usize, arg: &Expr) -> Lowered<Operand> {
        if let (Meaning::Native(native), ExprKind::Name(name)) = (&callee.meaning, &arg.kind)
            && native.key == Some(position)
        {
            return Ok(Operand::constant(Word::atom(*name)));
        }
        let (names, scope) = (self.compiler.names, self.compiler.scope);
        let applied = names.written(arg).zip(names.applied_to(callee.label, position));
        let meant =
            |scope| applied.and_then(|(name, count)| Some((name.symbol, names.find(scope, name.symbol, count)?.label)));
        match meant(scope) {
            None => self.term(arg, Position::Inner),
            // An atom that is applied is looked up among the program's own names.
            Some((name, _)) if names.views.public(scope) == Scope::Main && meant(scope) == meant(Scope::Main) => {
                Ok(Operand::constant(Word::atom(name)))
            }
            Some((_, label)) => Ok(Operand::register(self.closure(label, &[], arg.span))),
        }
    }

    pub fn register(&mut self, expr: &Expr) -> Lowered<Reg> {
        let operand = self.term(expr, Position::Inner)?;
        Ok(self.in_register(operand, expr.span))
    }

    pub fn term(&mut self, expr: &Expr, position: Position) -> Lowered<Operand> {
        let span = expr.span;
        let reg = match &expr.kind {
            ExprKind::Variable(name) => self.variable(*name, span),
            ExprKind::Anonymous => self.make(span, Instr::NewVariable),
            _ if is_refined(expr, self.compiler.sorts) => {
                let reg = self.make(span, Instr::NewVariable);
                self.refine(reg, expr)?;
                reg
            }
            ExprKind::Binary(Operator::Both, left, right) => self.equation(left, right, span)?,
            ExprKind::Path(base, feature) => match self.compiler.names.written(expr) {
                Some(name) => self.closure(self.definition(name, 0)?.label, &[], span),
                None => {
                    let from = self.register(base)?;
                    self.make(span, |to| Instr::Path { to, from, feature: feature.symbol })
                }
            },
            ExprKind::Call(callee, args) => match self.named_call(expr) {
                Some((name, _)) => return self.named_term(expr, name, args, position),
                None => return self.application(callee, args, position, span),
            },
            ExprKind::Function(params, body) => self.function_value(expr, params, body)?,
            ExprKind::Lazy(inner) => self.lazy_value(expr, inner)?,
            ExprKind::Range(low, high) if !self.is_data(expr) => {
                match self.compiler.names.find(Scope::Prelude, Symbol::new("$range"), 2).map(|found| &found.meaning) {
                    Some(Meaning::Native(native)) => self.native(native, [&**low, &**high], span)?,
                    _ => return Err(Problem::new(span, "a range needs the prelude")),
                }
            }
            ExprKind::If(_) => return self.conditional(expr, true, position),
            _ if self.is_goal(expr) || self.is_short_circuit(expr) => return self.conditional(expr, true, position),
            ExprKind::Not(_) | ExprKind::Negate(_) | ExprKind::Binary(..) => self.operation(expr)?,
            _ => {
                let value = self.build(expr)?;
                return Ok(self.finish(value, position, span));
            }
        };
        Ok(self.finish(Operand::register(reg), position, span))
    }

    fn named_term(&mut self, expr: &Expr, name: Name, args: &[Expr], position: Position) -> Lowered<Operand> {
        let definition = self.definition(name, args.len())?;
        let reg = match &definition.meaning {
            Meaning::Once
            | Meaning::Must
            | Meaning::All
            | Meaning::Minimize
            | Meaning::Improving
            | Meaning::Expectation
                if definition.arity != args.len() =>
            {
                return Err(self.compiler.names.refusal(self.compiler.scope, name, args.len()));
            }
            _ if definition.arity > args.len() => {
                let args = self.arguments(definition, args)?;
                self.closure(definition.label, &args, expr.span)
            }
            _ if definition.is_goal() => {
                let text = name.symbol;
                return Err(Problem::new(expr.span, format!("`{text}` is a clause, so a call to it has no value"))
                    .with_help(format!("to build data write `{text}[…]`; to test it, `if {text}(…) then … else …`")));
            }
            Meaning::All => return self.all(expr, &args[0], &args[1], position),
            Meaning::Native(native) if native.is_resumable() => {
                let args = self.arguments(definition, args)?;
                let procedure = self.compiler.out.resumable(native, expr.span);
                return Ok(self.call(procedure, args, position, expr.span));
            }
            Meaning::Native(native) if native.needs != crate::code::native::Needs::Nothing => {
                self.native(native, args, expr.span)?
            }
            _ => {
                let is_subsumes = definition.scope == Scope::Prelude && name.symbol.as_str() == "subsumes";
                if is_subsumes {
                    self.refuse_refined(&args[0])?;
                }
                let args = match is_subsumes.then(|| self.as_compared(&args[0])).flatten() {
                    Some(general) => self.operands(&[general, args[1].clone()])?,
                    None => self.arguments(definition, args)?,
                };
                return Ok(self.call(definition.label, args, position, expr.span));
            }
        };
        Ok(self.finish(Operand::register(reg), position, expr.span))
    }

    fn application(&mut self, callee: &Expr, args: &[Expr], position: Position, span: Span) -> Lowered<Operand> {
        let mut values = vec![self.term(callee, Position::Inner)?];
        values.extend(self.operands(args)?);
        let procedure = self.compiler.applier(values.len(), span);
        Ok(self.call(procedure, values, position, span))
    }

    pub fn closure(&mut self, label: u32, args: &[Operand], span: Span) -> Reg {
        let header = Word::header(Shape::Closure, args.len(), label);
        let term = Box::new(Skeleton::Object(header, args.iter().map(|&arg| Skeleton::from(arg)).collect()));
        self.make(span, |to| Instr::Put { to, term })
    }

    /// Builds data, after the applications in it.
    fn build(&mut self, expr: &Expr) -> Lowered<Operand> {
        if let ExprKind::List(items, tail) = &expr.kind
            && items.len() > MOST_HELD_ITEMS
            && !self.is_plain(expr)
        {
            return self.long_list(items, tail.as_deref(), expr.span);
        }
        let mut values = FxHashMap::default();
        self.evaluate_parts(expr, &mut values)?;
        let term = match self.skeleton(expr, &mut Parts::Evaluated(&values))? {
            Skeleton::Constant(word) => return Ok(Operand::constant(word)),
            term => term,
        };
        let pair =
            if let Skeleton::List(parts) = &term { parts.iter().map(Skeleton::operand).collect() } else { Vec::new() };
        Ok(Operand::register(self.make(expr.span, |to| match pair[..] {
            [Some(head), Some(tail)] => Instr::PutList { to, head, tail },
            _ => Instr::Put { to, term: Box::new(term) },
        })))
    }

    /// Builds a list a cell at a time, so that no call has to save the values of all the items before it.
    fn long_list(&mut self, items: &[Expr], tail: Option<&Expr>, span: Span) -> Lowered<Operand> {
        let list = self.make(span, Instr::NewVariable);
        let mut rest = list;
        for item in items {
            let (from, head) = (rest, self.register(item)?);
            rest = self.make(span, |tail| Instr::GetListWith { from, head, tail });
        }
        let end = match tail {
            Some(tail) => self.register(tail)?,
            None => self.in_register(Operand::constant(Word::NIL), span),
        };
        self.emit(Instr::Unify(rest, end), span);
        Ok(Operand::register(list))
    }

    fn evaluate_parts(&mut self, expr: &Expr, values: &mut FxHashMap<*const Expr, Operand>) -> Lowered {
        let mut parts = Vec::new();
        expr.for_each_child(|part| parts.push(part));
        for part in parts {
            if self.is_data(part) {
                self.evaluate_parts(part, values)?;
            } else {
                let value = self.term(part, Position::Inner)?;
                values.insert(part, value);
            }
        }
        Ok(())
    }
}

impl From<Operand> for Skeleton {
    fn from(operand: Operand) -> Skeleton {
        operand.split().map_or_else(Skeleton::Constant, Skeleton::Value)
    }
}

impl Skeleton {
    fn operand(&self) -> Option<Operand> {
        match self {
            Skeleton::Value(reg) => Some(Operand::register(*reg)),
            Skeleton::Constant(word) => Some(Operand::constant(*word)),
            _ => None,
        }
    }
}
