//! Sums, and the arithmetic that needs a variable for its result.

use super::{Comparison, Constraint, Model};
use crate::solve::domain::propagators::linear::combine;
use crate::solve::domain::space::{LIMIT, Lit, Var, View};
use crate::term::intervals::Intervals;

/// A function of one variable with no more values than this is made a table, so that it narrows value by value.
const MOST_TABULATED: i64 = 256;

/// The sizes of the parts of a sum add up to less than this, so that a propagator can work in 64 bits.
const LARGEST_SUM: i128 = 1 << 62;

/// A constant, and views with their factors.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub(super) terms: Vec<(i64, View)>,
    pub(super) constant: i64,
}

impl From<Var> for Sum {
    fn from(x: Var) -> Sum {
        Sum { terms: if x.number() == 0 { Vec::new() } else { vec![(1, x.view)] }, constant: x.offset }
    }
}

impl Sum {
    pub fn constant(constant: i64) -> Sum {
        Sum { terms: Vec::new(), constant }
    }

    pub fn plus(mut self, other: Sum) -> Option<Sum> {
        self.constant = self.constant.checked_add(other.constant)?;
        self.terms.extend(other.terms);
        Some(self)
    }

    pub fn times(mut self, by: i64) -> Option<Sum> {
        self.constant = self.constant.checked_mul(by)?;
        self.terms.iter_mut().try_for_each(|term| term.0.checked_mul(by).map(|factor| term.0 = factor))?;
        Some(self)
    }

    pub fn minus(self, other: Sum) -> Option<Sum> {
        self.plus(other.times(-1)?)
    }

    /// Whether a tidied sum is one variable times a factor other than 1, and a constant.
    pub fn is_scaled(&self) -> bool {
        matches!(self.terms[..], [(2.., _)])
    }

    /// Its value, given that of each view.
    pub fn total(&self, value: impl Fn(Var) -> i64) -> i64 {
        self.constant + self.terms.iter().map(|&(factor, view)| factor * value(Var::of(view))).sum::<i64>()
    }
}

fn floor(a: i64, b: i64) -> i64 {
    a / b - i64::from(a % b != 0 && (a < 0) != (b < 0))
}

impl Model {
    /// The same sum with each variable once, none that is fixed, and positive factors.
    pub fn tidied(&self, mut sum: Sum) -> Option<Sum> {
        let mut size = i128::from(sum.constant).abs();
        for &(factor, view) in &sum.terms {
            let (low, high) = self.bounds(Var::of(view));
            size += i128::from(factor).abs() * i128::from(low.abs().max(high.abs()).max(1));
            if size >= LARGEST_SUM {
                return None;
            }
        }
        sum.terms
            .retain(|&(factor, view)| self.value(Var::of(view)).map(|value| sum.constant += factor * value).is_none());
        combine(&mut sum.terms);
        (size < LARGEST_SUM).then_some(sum)
    }

    /// The least and greatest of a tidied sum.
    pub fn range(&self, sum: &Sum) -> (i64, i64) {
        (sum.total(|x| self.bounds(x).0), sum.total(|x| self.bounds(x).1))
    }

    /// A variable that equals the sum.
    pub fn named(&mut self, sum: Sum) -> Option<Var> {
        let sum = self.tidied(sum)?;
        let (low, high) = Some(self.range(&sum)).filter(|&(low, high)| low > -LIMIT && high < LIMIT)?;
        if let [(1, view)] = sum.terms[..] {
            return Some(Var::of(view) + sum.constant);
        }
        let result = self.between(low.into(), high.into())?;
        self.require(Comparison::Zero, sum.minus(result.into())?)?;
        Some(result)
    }

    /// `function` of `x`, if that has few values.
    fn tabulated(&mut self, x: Var, function: impl Fn(i64) -> Option<i64>) -> Option<Var> {
        let (low, high) = Some(self.bounds(x)).filter(|(low, high)| high - low < MOST_TABULATED)?;
        let items = (low..=high).map(|value| function(value).filter(|item| item.abs() < LIMIT).map(Var::constant));
        let result = self.element(x + -low, &items.collect::<Option<Vec<_>>>()?).0;
        self.want_values([result]);
        Some(result)
    }

    /// `within` are bounds that the product is known to lie in.
    pub fn product(&mut self, a: Sum, b: Sum, within: Option<(i64, i64)>) -> Option<Sum> {
        let (a, b) = (self.tidied(a)?, self.tidied(b)?);
        if a.terms.is_empty() {
            return b.times(a.constant);
        } else if b.terms.is_empty() {
            return a.times(b.constant);
        }
        let is_square = (&a.terms, a.constant) == (&b.terms, b.constant);
        let x = self.named(a)?;
        let y = if is_square { x } else { self.named(b)? };
        let ((a, b), (c, d)) = (self.bounds(x), self.bounds(y));
        let corners = [(a, c), (a, d), (b, c), (b, d)].map(|(p, q)| i128::from(p) * i128::from(q));
        let (mut low, mut high) = (corners.into_iter().min()?, corners.into_iter().max()?);
        if let Some((least, most)) = within {
            (low, high) = (low.max(least.into()), high.min(most.into()));
        }
        if low > high {
            self.is_refuted = true;
            return Some(Sum::default());
        }
        let result = self.between(if is_square { low.max(0) } else { low }, high)?;
        self.constraints.push(Constraint::Product { x, y, result });
        Some(result.into())
    }

    pub fn power(&mut self, base: Sum, exponent: i64) -> Option<Sum> {
        let base = self.named(base).filter(|_| (0..64).contains(&exponent))?;
        let mut result = Sum::constant(1);
        for bit in (0..6).rev() {
            result = self.product(result.clone(), result, None)?;
            if exponent >> bit & 1 == 1 {
                result = self.product(result, base.into(), None)?;
            }
            result = self.named(result)?.into();
        }
        Some(result)
    }

    /// The quotient rounded down or else the remainder, and the literal that says that the divisor is not zero.
    pub fn divided(&mut self, a: Sum, b: Sum, wants_remainder: bool) -> Option<(Var, Lit)> {
        let (x, y) = (self.named(a)?, self.named(b)?);
        let part = |a: i64, b: i64| if wants_remainder { a - b * floor(a, b) } else { floor(a, b) };
        if let Some(by) = self.value(y).filter(|&by| by != 0)
            && let Some(result) = self.tabulated(x, |value| Some(part(value, by)))
        {
            return Some((result, Lit::TRUE));
        }
        let is_zero = self.is(y, 0);
        let safe = Sum::from(y).plus(self.indicator(is_zero).into())?;
        let y = self.named(safe)?;
        let ((low, high), (least, most)) = (self.bounds(x), self.bounds(y));
        let divisors = [least, -1, 1, most].into_iter().filter(|&by| by != 0 && (least..=most).contains(&by));
        let quotients: Vec<i128> = divisors.flat_map(|by| [floor(low, by).into(), floor(high, by).into()]).collect();
        let quotient = self.between(*quotients.iter().min()?, *quotients.iter().max()?)?;
        let (least_left, most_left) = ((least + 1).min(0), (most - 1).max(0));
        let remainder = self.between(least_left.into(), most_left.into())?;
        let whole = self.product(quotient.into(), y.into(), Some((low - most_left, high - least_left)))?;
        self.require(Comparison::Zero, whole.plus(remainder.into())?.minus(x.into())?)?;
        for (y, remainder) in [(y, remainder), (-y, -remainder)] {
            self.clause(vec![y.at_most(0), remainder.at_least(0)]);
            self.imply(y.at_least(1), Comparison::AtMostZero, Sum::from(remainder + 1).minus(y.into())?)?;
        }
        Some((if wants_remainder { remainder } else { quotient }, !is_zero))
    }

    pub fn absolute(&mut self, sum: Sum) -> Option<Var> {
        let x = self.named(sum)?;
        let result = self.maximum(&[x, -x])?;
        self.restrict(result, &Intervals::range(0, LIMIT));
        Some(result)
    }

    pub fn maximum(&mut self, members: &[Var]) -> Option<Var> {
        let surest = *members.iter().max_by_key(|&&x| self.bounds(x).0)?;
        let (low, mut members) = (self.bounds(surest).0, members.to_vec());
        members.retain(|&x| x != surest && self.bounds(x).1 > low);
        if members.is_empty() {
            return Some(surest);
        }
        members.push(surest);
        let high = members.iter().map(|&x| self.bounds(x).1).max()?;
        let result = self.between(low.into(), high.into())?;
        self.constraints.push(Constraint::Maximum { members, result });
        Some(result)
    }
}
