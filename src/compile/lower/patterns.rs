//! Lowering data to skeletons, and the steps that unify or match a value with one.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::goals::{Body, Lowered};
use super::refinement::is_refined;
use crate::code::instr::{Instr, Operand, Reg};
use crate::code::skeleton::Skeleton;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};
use crate::syntax::problem::{Problem, Span};
use crate::term::atomic::Atomic;
use crate::term::domain::Domain;
use crate::term::features::Marks;
use crate::term::intervals::Intervals;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::{MAX_OBJECT_CELLS, Shape, Word};

/// What stands in a skeleton for the parts that are not plain data.
pub enum Parts<'a, 'e> {
    /// Their values, by the address of their syntax.
    Evaluated(&'a FxHashMap<*const Expr, Operand>),
    /// New variables, which are listed here to be dealt with afterwards.
    Deferred(&'a mut Vec<(Reg, &'e Expr)>),
}

/// A number, a string or a name, as a member of a disjunction.
pub fn atomic(expr: &Expr, sorts: &Hierarchy) -> Option<Atomic> {
    Some(match &expr.kind {
        ExprKind::Int(value) => Atomic::integer(value),
        ExprKind::Float(value) => Atomic::float(*value),
        ExprKind::Text(text) => Atomic::text(text),
        ExprKind::Name(_) if is_refined(expr, sorts) => return None,
        ExprKind::Name(name) if sorts.is_declared(*name) => Atomic::Word(Word::sort(*name)),
        ExprKind::Name(name) | ExprKind::Atom(name) => Atomic::Word(Word::atom(*name)),
        _ => return None,
    })
}

pub fn small_int(expr: &Expr) -> Option<i64> {
    if let ExprKind::Int(value) = &expr.kind { Word::int(value.to_i64()?).map(Word::to_int) } else { None }
}

/// The members of a disjunction or a range that is written out in full.
pub fn domain(expr: &Expr, sorts: &Hierarchy) -> Option<Domain> {
    match &expr.kind {
        ExprKind::Choice(members) => {
            // Only a grammar rule's disjunction has `name[]` among its members.
            let atomic = |member: &Expr, sorts| match member.kind {
                ExprKind::Record(Some(sort), _) => Some(Atomic::Word(Word::sort(sort))),
                _ => atomic(member, sorts),
            };
            let (ranges, single): (Vec<_>, Vec<_>) =
                members.iter().partition(|one| matches!(one.kind, ExprKind::Range(..)));
            let single = single.into_iter().map(|member| atomic(member, sorts)).collect();
            let parts: Option<Vec<Domain>> =
                ranges.into_iter().map(|range| domain(range, sorts)).chain([single]).collect();
            Some(Domain::union(&parts?))
        }
        ExprKind::Range(low, high) => Some(Domain::of_ints(Intervals::range(small_int(low)?, small_int(high)?))),
        _ => None,
    }
}

impl Body<'_, '_> {
    /// Whether the top of `expr` can be part of a skeleton.
    pub fn is_data(&self, expr: &Expr) -> bool {
        use ExprKind as K;
        match &expr.kind {
            K::Name(_) | K::Record(..) | K::Choice(_) if is_refined(expr, self.compiler.sorts) => false,
            K::Range(low, high) => small_int(low).is_some() && small_int(high).is_some(),
            K::Anonymous | K::Variable(_) | K::Int(_) | K::Float(_) | K::Text(_) | K::Name(_) | K::Atom(_) => true,
            K::Tuple(..) | K::List(..) | K::Record(..) | K::Choice(_) => true,
            _ => false,
        }
    }

    pub fn skeleton<'e>(&mut self, expr: &'e Expr, parts: &mut Parts<'_, 'e>) -> Lowered<Skeleton> {
        Ok(match &expr.kind {
            _ if !self.is_data(expr) => match parts {
                Parts::Evaluated(values) => values[&std::ptr::from_ref(expr)].into(),
                Parts::Deferred(deferred) => {
                    let reg = self.new_value();
                    deferred.push((reg, expr));
                    Skeleton::First(reg)
                }
            },
            ExprKind::Anonymous => Skeleton::Void,
            ExprKind::Variable(name) => match self.variables.get(name) {
                Some(&reg) => Skeleton::Value(reg),
                None if self.occurrences.count(*name) == 1 => Skeleton::Void,
                None => {
                    let reg = self.new_value();
                    self.variables.insert(*name, reg);
                    Skeleton::First(reg)
                }
            },
            ExprKind::List(items, None) if items.is_empty() => Skeleton::Constant(Word::NIL),
            ExprKind::List(items, tail) => {
                let mut cells = self.skeletons(items.iter().chain(tail.as_deref()), parts)?;
                cells.extend(tail.is_none().then_some(Skeleton::Constant(Word::NIL)));
                Skeleton::List(cells.into())
            }
            ExprKind::Tuple(_, items) if items.len() > MAX_OBJECT_CELLS => {
                return Err(Problem::new(expr.span, format!("a tuple has at most {MAX_OBJECT_CELLS} parts")));
            }
            ExprKind::Tuple(name, items) => Skeleton::Object(
                Word::header(Shape::Tuple, items.len(), name.number()),
                self.skeletons(items, parts)?.into(),
            ),
            ExprKind::Record(sort, features) => self.record(*sort, features, parts, expr.span)?,
            _ => self.leaf(expr),
        })
    }

    fn skeletons<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        parts: &mut Parts<'_, 'e>,
    ) -> Lowered<Vec<Skeleton>> {
        let mut skeletons = Vec::new();
        for expr in exprs {
            skeletons.push(self.skeleton(expr, parts)?);
        }
        Ok(skeletons)
    }

    fn leaf(&mut self, expr: &Expr) -> Skeleton {
        let sorts = self.compiler.sorts;
        let member = atomic(expr, sorts).or_else(|| {
            let members = domain(expr, sorts)?.simplified(sorts);
            if members.count() == 1 { members.members().next() } else { None }
        });
        match member {
            Some(Atomic::Word(kind)) if kind.as_sort().is_some() => match sorts.members(kind.symbol()) {
                Some(members) if members.count() == 1 && sorts.is_enumeration(kind.symbol()) => {
                    members.members().next().map_or(Skeleton::Void, |only| Skeleton::Constant(only.as_term().1))
                }
                _ => Skeleton::Record { kind, features: Box::default(), marks: Marks::NONE },
            },
            Some(Atomic::Word(word)) => Skeleton::Constant(word),
            Some(bytes) => Skeleton::Bytes(bytes),
            None => match domain(expr, sorts).filter(|members| members.count() > 0) {
                Some(members) => Skeleton::Choice(Box::new(members.simplified(sorts))),
                None => self.impossible(expr.span),
            },
        }
    }

    /// Stands for a term that nothing can be, so that making it fails.
    fn impossible(&mut self, span: Span) -> Skeleton {
        self.emit(Instr::Fail, span);
        Skeleton::Constant(Word::NONE)
    }

    fn record<'e>(
        &mut self,
        sort: Option<Symbol>,
        features: &'e [(Name, Expr)],
        parts: &mut Parts<'_, 'e>,
        span: Span,
    ) -> Lowered<Skeleton> {
        if !features.is_empty() && sort.is_some_and(|sort| self.compiler.sorts.is_of_values(sort)) {
            return Ok(self.impossible(span));
        }
        let mut sorted: Vec<&(Name, Expr)> = features.iter().collect();
        sorted.sort_by_key(|(name, _)| name.symbol);
        if let Some([_, (name, _)]) = sorted.windows(2).find(|pair| pair[0].0.symbol == pair[1].0.symbol) {
            return Err(Problem::new(name.span, format!("the feature `{}` is given twice", name.symbol))
                .with_help("give it once, and join the two values with `&`"));
        }
        let values = self.skeletons(sorted.iter().map(|(_, value)| value), parts)?;
        let features = sorted.iter().map(|(name, _)| Word::atom(name.symbol)).zip(values).collect();
        let marks = if sorted.is_empty() {
            Marks::NONE
        } else {
            Marks::new(!self.compiler.in_unfolding, self.compiler.implies)
        };
        Ok(Skeleton::Record { kind: sort.map_or(Word::ANY, Word::sort), features, marks })
    }

    fn is_new_variable(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(name) => !self.variables.contains_key(name),
            kind => matches!(kind, ExprKind::Anonymous),
        }
    }

    /// Unifies two terms, and gives the register that holds both.
    pub fn equation(&mut self, left: &Expr, right: &Expr, span: Span) -> Lowered<Reg> {
        // Whichever side is only data or a new name is laid over the other, and so is not built.
        let is_pattern = |expr: &Expr| self.is_data(expr) && !matches!(expr.kind, ExprKind::Variable(_));
        let swap = self.is_new_variable(left)
            || is_refined(left, self.compiler.sorts)
            || (is_pattern(left) && !self.is_data(right) && self.is_plain(left))
            || (is_pattern(left) && matches!(right.kind, ExprKind::Variable(_)) && !self.is_new_variable(right));
        let (made, laid) = if swap { (right, left) } else { (left, right) };
        let reg = self.register(made)?;
        self.unify_all([(reg, laid)], Some(span))?;
        if self.compiler.sorts.tracks_given && !self.compiler.implies {
            self.give_records_on(left, right)?;
            self.give_records_on(right, left)?;
        }
        Ok(reg)
    }

    /// Whether `expr` is data all the way down.
    pub fn is_plain(&self, expr: &Expr) -> bool {
        let mut plain = self.is_data(expr);
        expr.for_each_child(|part| plain = plain && self.is_plain(part));
        plain
    }

    /// Unifies each value with its term: first all the data, then the applications in it.
    pub fn unify_all<'e>(&mut self, pairs: impl IntoIterator<Item = (Reg, &'e Expr)>, place: Option<Span>) -> Lowered {
        let mut applications = Vec::new();
        let mut tests = Vec::new();
        for (reg, expr) in pairs {
            self.lay_over(reg, expr, &mut applications, &mut tests)?;
            for (from, term, span) in tests.drain(..) {
                let instr = self.unification(from, term);
                self.emit(instr, place.unwrap_or(span));
            }
        }
        for (reg, expr) in applications {
            if is_refined(expr, self.compiler.sorts) {
                self.refine(reg, expr)?;
                continue;
            }
            let value = self.register(expr)?;
            self.emit(Instr::Unify(reg, value), place.unwrap_or(expr.span));
        }
        Ok(())
    }

    /// Names the value if `expr` is a new variable, and else lists the skeletons that it must agree with.
    pub fn lay_over<'e>(
        &mut self,
        reg: Reg,
        expr: &'e Expr,
        applications: &mut Vec<(Reg, &'e Expr)>,
        tests: &mut Vec<(Reg, Skeleton, Span)>,
    ) -> Lowered {
        match &expr.kind {
            ExprKind::Anonymous => {}
            ExprKind::Variable(name) if self.is_new_variable(expr) => drop(self.variables.insert(*name, reg)),
            ExprKind::Binary(Operator::Both, left, right) => {
                self.lay_over(reg, left, applications, tests)?;
                self.lay_over(reg, right, applications, tests)?;
            }
            _ if self.is_data(expr) => {
                let mut deferred = Vec::new();
                tests.push((reg, self.skeleton(expr, &mut Parts::Deferred(&mut deferred))?, expr.span));
                for (reg, part) in deferred {
                    self.lay_over(reg, part, applications, tests)?;
                }
            }
            _ => applications.push((reg, expr)),
        }
        Ok(())
    }

    /// The register for a part that is a new variable.
    pub fn fresh_part(&mut self, part: &Skeleton) -> Option<Reg> {
        match part {
            Skeleton::First(reg) => Some(*reg),
            Skeleton::Void => Some(self.new_value()),
            _ => None,
        }
    }

    fn unification(&mut self, from: Reg, term: Skeleton) -> Instr {
        match &term {
            Skeleton::Constant(value) => return Instr::GetConstant { from, value: *value },
            Skeleton::Value(other) => return Instr::Unify(from, *other),
            Skeleton::List(parts) if parts.len() == 2 => {
                match (&parts[0], self.fresh_part(&parts[0]), self.fresh_part(&parts[1])) {
                    (_, Some(head), Some(tail)) => return Instr::GetList { from, head, tail },
                    (Skeleton::Value(head), _, Some(tail)) => return Instr::GetListWith { from, head: *head, tail },
                    _ => {}
                }
            }
            _ => {}
        }
        Instr::Get { from, term: Box::new(term) }
    }
}
