//! Translating operators, conditionals and the natives that have a form.

use super::codes::LOOSE;
use super::{Fidelity, Statement, Translation, Value};
use crate::code::form::Form;
use crate::code::formula::{Relation, Tree, Unary};
use crate::solve::domain::model::{Comparison, Sum};
use crate::solve::domain::space::{LIMIT, Lit, Var};
use crate::solve::formula::evaluate::Evaluation;
use crate::syntax::ast::Operator;
use crate::term::cells::Cells;
use crate::term::word::Word;

impl Translation<'_> {
    /// Whether a goal whose result is `true` is a term that only happens to have that value.
    pub(super) fn is_term(&self, statement: Statement) -> bool {
        statement.result != Word::NONE && matches!(statement.tree.form(), Some(Form::Nth | Form::If))
    }

    pub(super) fn require(&mut self, tree: &Tree) -> Option<()> {
        let lits = match (tree, tree.form(), tree.parts()) {
            (Tree::Binary(Operator::And, _), _, [left, right]) => return self.require(left).and(self.require(right)),
            (Tree::Binary(Operator::Or, _), ..) => {
                let mut lits = Vec::new();
                self.alternatives(tree, &mut lits)?;
                lits
            }
            (Tree::Compare(relation, _), _, [left, right]) => {
                let simpler = match relation {
                    Relation::Equal => self.solve_for_blank(left, right).or_else(|| self.count_into(left, right)),
                    Relation::NotEqual => self.keep_apart(left, right),
                    _ => None,
                };
                if simpler.is_some() {
                    return simpler;
                }
                let (comparison, sum) = self.comparison(*relation, left, right)?;
                return self.problem.model.require(comparison, sum);
            }
            (_, Some(Form::If), [test, then, otherwise]) => {
                let test = self.truth(test)?;
                let arms = [(!test, then), (test, otherwise)].map(|(unless, arm)| {
                    let holds = self.truth(arm)?;
                    self.problem.model.clause(vec![unless, holds]);
                    Some(())
                });
                return arms[0].and(arms[1]);
            }
            (_, Some(form), parts) if form.is_goal() => {
                let terms: Option<Vec<Word>> = parts.iter().map(|part| self.term(part)).collect();
                return self.constraint(form, &terms?);
            }
            _ => vec![self.truth(tree)?],
        };
        self.problem.model.clause(lits);
        Some(())
    }

    /// A count that has to equal something needs no variable of its own.
    fn count_into(&mut self, left: &Tree, right: &Tree) -> Option<()> {
        let (count, other) =
            [(left, right), (right, left)].into_iter().find(|(one, _)| one.form() == Some(Form::Count))?;
        let other = self.value(other).and_then(|value| self.integer(value))?;
        let count = self.count(&count.parts()[0], &count.parts()[1], Some(other))?;
        self.problem.model.require(Comparison::Zero, count.minus(other.into())?)
    }

    /// `abs(A) != N` is `A != N` and `A != -N`, which drop values from between the bounds too.
    fn keep_apart(&mut self, left: &Tree, right: &Tree) -> Option<()> {
        let ((Tree::Unary(Unary::Abs, inner), other) | (other, Tree::Unary(Unary::Abs, inner))) = (left, right) else {
            return None;
        };
        let ((inner, other), model) = (self.numbers(inner, other)?, &mut self.problem.model);
        let other = model.tidied(other).filter(|other| model.range(other).0 >= 0)?;
        model.require(Comparison::NotZero, inner.clone().minus(other.clone())?)?;
        model.require(Comparison::NotZero, inner.plus(other)?)
    }

    fn alternatives(&mut self, tree: &Tree, lits: &mut Vec<Lit>) -> Option<()> {
        match tree {
            Tree::Binary(Operator::Or, sides) => sides.iter().try_for_each(|side| self.alternatives(side, lits)),
            _ => self.truth(tree).map(|lit| lits.push(lit)),
        }
    }

    /// `result` is dereferenced.
    pub(super) fn equate(&mut self, tree: &Tree, result: Word) -> Option<()> {
        if self.has_blank(tree) && (result.is_int() || self.store.is_disjunction(result)) {
            let target = self.number(Value::Term(result))?;
            return self.isolate(tree, target);
        }
        let within = self.store.choices(result).filter(|all| all.others.is_empty()).and_then(|all| all.ints.bounds());
        let value = match (tree, tree.parts()) {
            (Tree::Binary(Operator::Multiply, _), [left, right]) => {
                let (left, right) = self.numbers(left, right)?;
                Value::Sum(self.problem.model.product(left, right, within.or(result.as_int().map(|it| (it, it))))?)
            }
            (_, [index, list]) if tree.form() == Some(Form::Nth) && self.store.runs(result) != Word::NIL => {
                return self.nth_record(index, list, result);
            }
            _ => self.value(tree)?,
        };
        self.require_guards();
        self.assign(result, value)
    }

    /// An equation with a disjunction of integers in it gives one to a variable that is only added or subtracted.
    fn solve_for_blank(&mut self, left: &Tree, right: &Tree) -> Option<()> {
        let (side, other) = [(left, right), (right, left)].into_iter().find(|(side, _)| self.has_blank(side))?;
        let is_finite = |&word: &Word| self.store.is_disjunction(word);
        let lists = self.values.iter().flat_map(|&word| self.store.items(word).0).map(|word| self.store.deref(word));
        self.values.iter().copied().chain(lists).find(is_finite)?;
        let target = self.value(other).and_then(|value| self.number(value))?;
        self.isolate(side, target)
    }

    /// Whether a variable that is no disjunction is among what a tree adds and subtracts.
    fn has_blank(&self, tree: &Tree) -> bool {
        match (tree, tree.parts()) {
            (Tree::Input { slot, .. }, _) => self.may_be_integer(self.values[*slot as usize]),
            (Tree::Binary(Operator::Add | Operator::Subtract, _) | Tree::Unary(Unary::Negate, _), parts) => {
                parts.iter().any(|part| self.has_blank(part))
            }
            (_, [Tree::Input { slot, .. }]) if tree.form() == Some(Form::Sum) => {
                let items = self.store.items(self.values[*slot as usize]).0;
                items.into_iter().any(|item| self.may_be_integer(self.store.deref(item)))
            }
            _ => false,
        }
    }

    /// Makes a tree that has a blank equal `target`, by defining the blank.
    fn isolate(&mut self, tree: &Tree, target: Sum) -> Option<()> {
        match (tree, tree.parts()) {
            (Tree::Input { slot, .. }, _) => self.define(self.values[*slot as usize], target),
            (Tree::Unary(..), [inner]) => self.isolate(inner, target.times(-1)?),
            (Tree::Binary(operator, _), [left, right]) => {
                let sign = if *operator == Operator::Add { 1 } else { -1 };
                let is_left = self.has_blank(left);
                let known = self.value(if is_left { right } else { left }).and_then(|value| self.number(value));
                let Some(known) = known else { return self.value(tree).and(None) };
                match is_left {
                    true => self.isolate(left, target.minus(known.times(sign)?)?),
                    false => self.isolate(right, target.minus(known)?.times(sign)?),
                }
            }
            (_, [list]) => {
                let list = self.term(list)?;
                let mut items = self.whole_list(list)?;
                let blank = items.swap_remove(items.iter().position(|&item| self.may_be_integer(item))?);
                let Some(others) = self.total(&items) else { return self.blocked(blank) };
                self.define(blank, target.minus(others)?)
            }
            _ => None,
        }
    }

    fn define(&mut self, blank: Word, value: Sum) -> Option<()> {
        self.require_guards();
        self.assign(blank, Value::Sum(value)).or_else(|| self.blocked(blank))
    }

    /// Both sides are tried, so that all that stands in the way is known.
    fn numbers(&mut self, left: &Tree, right: &Tree) -> Option<(Sum, Sum)> {
        let [left, right] = [left, right].map(|side| self.value(side).and_then(|value| self.number(value)));
        left.zip(right)
    }

    fn comparison(&mut self, relation: Relation, left: &Tree, right: &Tree) -> Option<(Comparison, Sum)> {
        let limit = if matches!(relation, Relation::Equal | Relation::NotEqual) { LOOSE } else { LIMIT };
        let [left, right] = [left, right].map(|side| self.value(side));
        // Arithmetic can grow as large as a code, and must not be taken for one.
        let limit = if [&left, &right].iter().any(|side| matches!(side, Some(Value::Sum(_)))) { LIMIT } else { limit };
        let [left, right] = [left, right].map(|side| self.below(side?, limit));
        let (left, right) = (left?, right?);
        let gap = left.minus(right)?;
        Some(match relation {
            Relation::Equal => (Comparison::Zero, gap),
            Relation::NotEqual => (Comparison::NotZero, gap),
            Relation::LessOrEqual => (Comparison::AtMostZero, gap),
            Relation::Less => (Comparison::AtMostZero, gap.plus(Sum::constant(1))?),
            Relation::GreaterOrEqual => (Comparison::AtMostZero, gap.times(-1)?),
            Relation::Greater => Comparison::AtMostZero.opposite(gap)?,
        })
    }

    /// Translates a part that matters only at times, and gives with it the literal that says that it has a value.
    fn guarded<T>(&mut self, part: impl FnOnce(&mut Self) -> Option<T>) -> Option<(T, Lit)> {
        let first = self.guards.len();
        let (value, guards) = (part(self), self.guards.split_off(first));
        // A division by zero is not false but an error, which only the goal itself can give.
        if guards.iter().any(|&(lit, is_division)| is_division && self.problem.model.settled(lit) != Lit::TRUE) {
            self.fidelity = self.fidelity.max(Fidelity::Unchecked);
        }
        Some((value?, self.problem.model.all(guards.into_iter().map(|guard| guard.0))))
    }

    /// A test whose terms have no value is false.
    pub(super) fn truth(&mut self, tree: &Tree) -> Option<Lit> {
        let (lit, has_value) = self.guarded(|this| this.value(tree).and_then(|value| this.literal(value)))?;
        Some(self.problem.model.all([lit, has_value]))
    }

    pub(super) fn term(&mut self, tree: &Tree) -> Option<Word> {
        if let Value::Term(word) = self.value(tree)? { Some(word) } else { None }
    }

    pub(super) fn value(&mut self, tree: &Tree) -> Option<Value> {
        Some(match (tree, tree.parts()) {
            (Tree::Input { slot, .. }, _) => Value::Term(self.values[*slot as usize]),
            (Tree::Constant(word), _) => Value::Term(*word),
            (Tree::Unary(Unary::Not, inner), _) => Value::Truth(!self.truth(inner)?),
            (Tree::Unary(operation, inner), _) => {
                let sum = self.value(inner).and_then(|value| self.number(value))?;
                match operation {
                    Unary::Abs => Value::Var(self.problem.model.absolute(sum)?),
                    _ => Value::Sum(sum.times(-1)?),
                }
            }
            (Tree::Binary(Operator::Or, _), _) => {
                let mut lits = Vec::new();
                self.alternatives(tree, &mut lits)?;
                Value::Truth(self.problem.model.any(lits))
            }
            (Tree::Binary(Operator::And, _), [left, right]) => {
                let lits = [self.truth(left)?, self.truth(right)?];
                Value::Truth(self.problem.model.all(lits))
            }
            (Tree::Binary(Operator::Join | Operator::Divide, _), _) => self.evaluated(tree)?,
            (Tree::Binary(operator, _), [left, right]) => self.arithmetic(*operator, left, right)?,
            (Tree::Compare(relation, _), [left, right]) => {
                let (comparison, sum) = self.comparison(*relation, left, right)?;
                Value::Truth(self.problem.model.truth(comparison, sum)?)
            }
            (_, parts) => match tree.form() {
                Some(form) => self.call(form, parts)?,
                None => self.evaluated(tree)?,
            },
        })
    }

    /// A part that no propagator knows can still be used once it has a value.
    fn evaluated(&mut self, tree: &Tree) -> Option<Value> {
        let mut evaluation = Evaluation::new(self.store, self.setting, &self.values);
        let value = evaluation.term(tree).ok().filter(|_| evaluation.tails.is_empty());
        if value.is_none() {
            self.problem.obstacles.extend(evaluation.unknowns);
        }
        value.map(Value::Term)
    }

    fn arithmetic(&mut self, operator: Operator, left: &Tree, right: &Tree) -> Option<Value> {
        let ((left, right), model) = (self.numbers(left, right)?, &mut self.problem.model);
        Some(Value::Sum(match operator {
            Operator::Add => left.plus(right)?,
            Operator::Subtract => left.minus(right)?,
            Operator::Multiply => model.product(left, right, None)?,
            Operator::Power => model.named(right).and_then(|x| model.value(x)).and_then(|by| model.power(left, by))?,
            _ => {
                let (result, is_defined) = model.divided(left, right, operator == Operator::Modulo)?;
                self.guards.push((is_defined, true));
                result.into()
            }
        }))
    }

    fn call(&mut self, form: Form, parts: &[Tree]) -> Option<Value> {
        Some(match (form, parts) {
            (Form::Min | Form::Max, [left, right]) => {
                let (left, right) = self.numbers(left, right)?;
                let members = [self.problem.model.named(left)?, self.problem.model.named(right)?];
                Value::Var(self.extreme(&members, form == Form::Max)?)
            }
            (Form::Path, [base, Tree::Constant(name)]) => {
                let base = self.term(base)?;
                Value::Term(self.feature(base, name.symbol())?)
            }
            (Form::Unify, [left, right]) => {
                let [left, right] = [left, right].map(|side| self.value(side).and_then(|value| self.scalar(value)));
                let gap = Sum::from(left?).minus(right?.into())?;
                Value::Truth(self.problem.model.truth(Comparison::Zero, gap)?)
            }
            (Form::If, [test, then, otherwise]) => self.conditional(test, [otherwise, then])?,
            _ => self.over_list(form, parts)?,
        })
    }

    pub(super) fn extreme(&mut self, members: &[Var], is_greatest: bool) -> Option<Var> {
        let turned = |x: Var| if is_greatest { x } else { -x };
        self.problem.model.maximum(&members.iter().copied().map(turned).collect::<Vec<_>>()).map(turned)
    }

    fn conditional(&mut self, test: &Tree, arms: [&Tree; 2]) -> Option<Value> {
        let test = self.truth(test)?;
        let arms = arms.map(|arm| self.guarded(|this| this.value(arm).and_then(|value| this.scalar(value))));
        let ((otherwise, has_otherwise), (then, has_then), model) = (arms[0]?, arms[1]?, &mut self.problem.model);
        for lits in [vec![test, has_otherwise], vec![!test, has_then]] {
            self.guards.push((model.any(lits), false));
        }
        let taken = model.indicator(test);
        Some(match (model.value(otherwise), model.value(then)) {
            (Some(a), Some(b)) if a.max(b) < LIMIT && (a - b).abs() == 1 => {
                Value::Var(if a < b { taken + a } else { -taken + a })
            }
            _ => Value::Var(model.element(taken, &[otherwise, then]).0),
        })
    }
}
