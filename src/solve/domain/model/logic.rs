//! Comparisons, their truth as literals, and `and` and `or` over those.

use super::{Constraint, Model, Sum};
use crate::solve::domain::space::{Lit, Var, gcd};
use crate::term::intervals::Intervals;

/// What is said of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    AtMostZero,
    Zero,
    NotZero,
}

impl Comparison {
    /// What holds just if this does not.
    pub fn opposite(self, sum: Sum) -> Option<(Comparison, Sum)> {
        Some(match self {
            Comparison::AtMostZero => (self, Sum::constant(1).minus(sum)?),
            Comparison::Zero => (Comparison::NotZero, sum),
            Comparison::NotZero => (Comparison::Zero, sum),
        })
    }
}

/// A comparison in its lowest terms, unless it is so simple that a literal says it.
enum Reduced {
    Lit(Lit),
    Sum(Sum),
}

impl Model {
    /// The literal, or `TRUE` or `FALSE` if it is known to be.
    pub fn settled(&self, lit: Lit) -> Lit {
        match self.bounds(Var::of(lit.view)) {
            (low, _) if low >= lit.bound => Lit::TRUE,
            (_, high) if high < lit.bound => Lit::FALSE,
            _ => lit,
        }
    }

    pub fn boolean(&mut self) -> Lit {
        self.variable(Intervals::range(0, 1)).at_least(1)
    }

    /// One of them holds.
    pub fn clause(&mut self, mut lits: Vec<Lit>) {
        lits.iter_mut().for_each(|lit| *lit = self.settled(*lit));
        lits.retain(|&lit| lit != Lit::FALSE);
        match lits[..] {
            _ if lits.contains(&Lit::TRUE) => {}
            [] => self.is_refuted = true,
            [Lit { view, bound }] => self.restrict(Var::of(view), &Intervals::range(bound, i64::MAX)),
            _ => self.constraints.push(Constraint::Clause(lits)),
        }
    }

    /// The literal that says that one of them holds.
    pub fn any(&mut self, mut lits: Vec<Lit>) -> Lit {
        lits.retain(|&lit| self.settled(lit) != Lit::FALSE);
        if lits.iter().any(|&lit| self.settled(lit) == Lit::TRUE) {
            return Lit::TRUE;
        } else if lits.len() < 2 {
            return lits.pop().unwrap_or(Lit::FALSE);
        }
        let result = self.boolean();
        lits.iter().for_each(|&lit| self.clause(vec![!lit, result]));
        lits.push(!result);
        self.clause(lits);
        result
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.any(lits.into_iter().map(|lit| !lit).collect())
    }

    /// 1 if the literal holds, and otherwise 0.
    pub fn indicator(&mut self, lit: Lit) -> Var {
        let (lit, (low, high)) = (self.settled(lit), self.bounds(Var::of(lit.view)));
        if lit == Lit::TRUE || lit == Lit::FALSE {
            return Var::constant((lit == Lit::TRUE).into());
        } else if low + 1 == high {
            return Var::of(lit.view) + -low;
        }
        let own = self.boolean();
        self.clause(vec![!own, lit]);
        self.clause(vec![own, !lit]);
        Var::of(own.view)
    }

    /// The literal that says that `x` is `value`.
    pub fn is(&mut self, x: Var, value: i64) -> Lit {
        let key = (x.number(), x.inner(value));
        match self.bounds(x) {
            _ if !self.contains(x, value) => Lit::FALSE,
            (low, _) if low == value => self.settled(x.at_most(value)),
            (_, high) if high == value => x.at_least(value),
            _ if self.equalities.contains_key(&key) => self.equalities[&key],
            _ => {
                let lit = self.boolean();
                self.equalities.insert(key, lit);
                self.want_values([x]);
                self.constraints.push(Constraint::Is { lit, x, value });
                lit
            }
        }
    }

    /// `is_required` says that the comparison has to hold, so that it can narrow its one variable.
    fn reduced(&mut self, comparison: Comparison, sum: Sum, is_required: bool) -> Option<Reduced> {
        let mut sum = self.tidied(sum)?;
        let ((low, high), is_order) = (self.range(&sum), comparison == Comparison::AtMostZero);
        let divisor = sum.terms.iter().fold(0, |divisor, term| gcd(divisor, term.0.into())).max(1) as i64;
        let as_asked =
            |is_zero: Lit| Some(Reduced::Lit(if comparison == Comparison::Zero { is_zero } else { !is_zero }));
        if is_order && (high <= 0 || low > 0) {
            return Some(Reduced::Lit(Lit::known(high <= 0)));
        } else if !is_order && (high < 0 || low > 0 || low == high || sum.constant % divisor != 0) {
            return as_asked(Lit::known(low == 0 && high == 0));
        }
        sum.terms.iter_mut().for_each(|term| term.0 /= divisor);
        sum.constant = -(-sum.constant).div_euclid(divisor);
        match sum.terms[..] {
            [(_, view)] if is_order => Some(Reduced::Lit(Var::of(view).at_most(-sum.constant))),
            [(_, view)] if is_required => {
                let value = Intervals::range(-sum.constant, -sum.constant);
                let narrow = if comparison == Comparison::Zero { Model::restrict } else { Model::exclude };
                narrow(self, Var::of(view), &value);
                Some(Reduced::Lit(Lit::TRUE))
            }
            [(_, view)] => as_asked(self.is(Var::of(view), -sum.constant)),
            [(1, x), (1, y)]
                if !is_order && !self.values(Var::of(x) + sum.constant).overlaps(&self.values(-Var::of(y))) =>
            {
                as_asked(Lit::FALSE)
            }
            _ => Some(Reduced::Sum(sum)),
        }
    }

    pub fn require(&mut self, comparison: Comparison, sum: Sum) -> Option<()> {
        self.imply(Lit::TRUE, comparison, sum)
    }

    /// The comparison holds if `condition` does.
    pub fn imply(&mut self, condition: Lit, comparison: Comparison, sum: Sum) -> Option<()> {
        let condition = self.settled(condition);
        if condition == Lit::FALSE {
            return Some(());
        }
        let Sum { terms, constant } = match self.reduced(comparison, sum, condition == Lit::TRUE)? {
            Reduced::Lit(lit) => {
                self.clause(vec![!condition, lit]);
                return Some(());
            }
            Reduced::Sum(sum) => sum,
        };
        let constraint = match (comparison, &terms[..]) {
            (Comparison::AtMostZero, _) => Constraint::AtMost { condition, terms, bound: -constant },
            (Comparison::NotZero, _) => {
                self.want_values(terms.iter().map(|term| Var::of(term.1)));
                Constraint::Unequal { condition, terms, value: -constant }
            }
            (Comparison::Zero, &[(1, x), (1, y)]) => {
                Constraint::Equal { condition, x: Var::of(x) + constant, y: -Var::of(y) }
            }
            (Comparison::Zero, &[(1, x), (1, y), (1, z)]) if condition == Lit::TRUE => {
                Constraint::Triple([Var::of(x) + constant, Var::of(y), Var::of(z)])
            }
            (Comparison::Zero, _) => {
                let negated = terms.iter().map(|&(factor, view)| (factor, view ^ 1)).collect();
                self.constraints.push(Constraint::AtMost { condition, terms: negated, bound: constant });
                Constraint::AtMost { condition, terms, bound: -constant }
            }
        };
        self.constraints.push(constraint);
        Some(())
    }

    /// The literal that says whether the comparison holds.
    pub fn truth(&mut self, comparison: Comparison, sum: Sum) -> Option<Lit> {
        let sum = match self.reduced(comparison, sum, false)? {
            Reduced::Lit(lit) => return Some(lit),
            Reduced::Sum(sum) => sum,
        };
        let (lit, (opposite, other)) = (self.boolean(), comparison.opposite(sum.clone())?);
        self.imply(lit, comparison, sum)?;
        self.imply(!lit, opposite, other)?;
        Some(lit)
    }
}
