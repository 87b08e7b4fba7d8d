//! The values between a variable's bounds. Both bounds are always members.
//!
//! A narrow variable whose values matter has a bit for each, and in a search that learns also a *flag*: a variable
//! that is 1 if it has that value. Any other keeps its holes in a map, with their reasons.

use std::collections::BTreeMap;

use super::domains::{Change, Domains, Narrowed};
use super::reasons::{Cause, NO_CHANGE, Reason, Why};
use super::var::{Lit, Var, View, signed};
use crate::term::intervals::Intervals;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Whole,
    /// It says whether the variable `place` is `base`.
    Flag,
    /// Its bits start at the word `place`, with one for `base`.
    Bits,
    /// `place` is the number of its `Sparse`.
    Sparse,
}

#[derive(Clone, Copy)]
pub(super) struct Members {
    pub form: Form,
    place: u32,
    /// The number of the flag for `base`, or 0.
    flags: u32,
    base: i64,
}

impl Members {
    pub const WHOLE: Members = Members { form: Form::Whole, place: 0, flags: 0, base: 0 };

    #[inline(always)]
    fn bit(self, value: i64) -> (usize, u32) {
        let index = (value - self.base) as usize;
        (self.place as usize + index / 64, index as u32 % 64)
    }

    #[inline(always)]
    fn flag(self, value: i64) -> Lit {
        Var::numbered(self.flags as usize + (value - self.base) as usize).at_least(1)
    }
}

pub(super) struct Sparse {
    first: Intervals,
    holes: BTreeMap<i64, Reason>,
}

impl Domains {
    /// Gives a new variable a bit for each value, and if the search learns a flag.
    pub(super) fn give_bits(&mut self, number: usize, values: &Intervals) {
        let (base, last) = (self.low(Var::numbered(number)), self.high(Var::numbered(number)));
        let flags = if self.learns { self.variables() as u32 } else { 0 };
        let members = Members { form: Form::Bits, place: self.bits.len() as u32, flags, base };
        self.members[number] = members;
        // One word more, so that any 64 bits can be read from two.
        self.bits.resize(members.bit(last).0 + 2, 0);
        for &(low, high) in values.runs() {
            let ((first, from), (last, to)) = (members.bit(low), members.bit(high));
            for word in first..=last {
                let (from, to) = (if word == first { from } else { 0 }, if word == last { to } else { 63 });
                self.bits[word] |= (!0 << from) & (!0 >> (63 - to));
            }
        }
        if self.learns {
            for value in base..=last {
                let flag = self.add(0, values.contains(value).into());
                self.members[flag.number()] = Members { form: Form::Flag, place: number as u32, flags: 0, base: value };
            }
        }
    }

    pub(super) fn make_sparse(&mut self, number: usize, first: Intervals) {
        self.members[number] = Members { form: Form::Sparse, place: self.sparse.len() as u32, ..Members::WHOLE };
        self.sparse.push(Sparse { first, holes: BTreeMap::new() });
    }

    /// The literal that says that `x` is `value`, if there is one.
    pub fn flag(&self, x: Var, value: i64) -> Option<Lit> {
        let members = self.members[x.number()];
        let index = usize::try_from(x.inner(value) - members.base).ok().filter(|_| members.flags != 0)?;
        let flag = self.members.get(members.flags as usize + index)?;
        (flag.form == Form::Flag && flag.place as usize == x.number()).then(|| members.flag(x.inner(value)))
    }

    /// True only if `x` has no holes.
    pub fn is_whole(&self, x: Var) -> bool {
        matches!(self.members[x.number()].form, Form::Whole | Form::Flag)
    }

    #[inline(always)]
    pub fn contains(&self, x: Var, value: i64) -> bool {
        if value.wrapping_sub(self.low(x)) as u64 > (self.high(x) - self.low(x)) as u64 {
            return false;
        }
        let members = self.members[x.number()];
        match members.form {
            Form::Bits => {
                let (word, bit) = members.bit(x.inner(value));
                self.bits[word] >> bit & 1 == 1
            }
            Form::Sparse => self.next_sparse(x.view, value - x.offset) == value - x.offset,
            Form::Whole | Form::Flag => true,
        }
    }

    /// The least member from `value` on.
    #[inline]
    pub fn next(&self, x: Var, value: i64) -> Option<i64> {
        (value <= self.high(x)).then(|| self.landing(x.view, value.max(self.low(x)) - x.offset) + x.offset)
    }

    /// The least member of a view from `value` on, which lies within its bounds.
    #[inline(always)]
    fn landing(&self, view: View, value: i64) -> i64 {
        let members = self.members[view as usize / 2];
        if members.form != Form::Bits {
            return if members.form == Form::Sparse { self.next_sparse(view, value) } else { value };
        }
        let (mut word, bit) = members.bit(signed(view, value));
        let (mut skipped, mut width) = (0, if view & 1 == 0 { 64 - bit } else { bit + 1 });
        if view & 1 == 0 {
            let mut rest = self.bits[word] >> bit;
            while rest == 0 {
                (word, skipped, width) = (word + 1, skipped + width, 64);
                rest = self.bits[word];
            }
            value + i64::from(skipped + rest.trailing_zeros())
        } else {
            let mut rest = self.bits[word] << (63 - bit);
            while rest == 0 {
                (word, skipped, width) = (word - 1, skipped + width, 64);
                rest = self.bits[word];
            }
            value + i64::from(skipped + rest.leading_zeros())
        }
    }

    #[inline(never)]
    fn next_sparse(&self, view: View, value: i64) -> i64 {
        let Sparse { first, holes } = &self.sparse[self.members[view as usize / 2].place as usize];
        let (runs, mut value) = (first.runs(), signed(view, value));
        loop {
            value = match view & 1 {
                0 => value.max(runs[runs.partition_point(|run| run.1 < value)].0),
                _ => value.min(runs[runs.partition_point(|run| run.0 <= value) - 1].1),
            };
            if !holes.contains_key(&value) {
                return signed(view, value);
            }
            value += signed(view, 1);
        }
    }

    /// Which of the 64 values from `first` on are members.
    #[inline(always)]
    pub fn window(&self, x: Var, first: i64) -> u64 {
        let (low, high) = (self.low(x).max(first), self.high(x).min(first + 63));
        if low > high {
            return 0;
        }
        let (members, span) = (self.members[x.number()], !0u64 >> (63 - (high - low)));
        let read = |value| {
            let (word, bit) = members.bit(x.inner(value));
            ((u128::from(self.bits[word + 1]) << 64 | u128::from(self.bits[word])) >> bit) as u64 & span
        };
        let bits = match members.form {
            Form::Whole | Form::Flag => span,
            Form::Bits if x.view & 1 == 0 => read(low),
            Form::Bits => read(high).reverse_bits() >> (63 - (high - low)),
            Form::Sparse => self.sparse_window(x, low, high),
        };
        bits << (low - first)
    }

    #[inline(never)]
    fn sparse_window(&self, x: Var, low: i64, high: i64) -> u64 {
        (low..=high).map(|value| u64::from(self.contains(x, value)) << (value - low)).sum()
    }

    #[inline]
    pub fn size(&self, x: Var) -> u64 {
        let (x, members) = (Var::numbered(x.number()), self.members[x.number()]);
        let (low, high) = (self.low(x), self.high(x));
        match members.form {
            Form::Whole | Form::Flag => (high - low) as u64 + 1,
            Form::Sparse => self.values(x).count(),
            Form::Bits => {
                let ((first, from), (last, to)) = (members.bit(low), members.bit(high));
                if first == last {
                    return (self.bits[first] >> from << (63 - to + from)).count_ones().into();
                }
                let between: u32 = self.bits[first + 1..last].iter().map(|word| word.count_ones()).sum();
                (between + (self.bits[first] >> from).count_ones() + (self.bits[last] << (63 - to)).count_ones()).into()
            }
        }
    }

    pub fn values(&self, x: Var) -> Intervals {
        let (members, inner) = (self.members[x.number()], Var::numbered(x.number()));
        let bounds = Intervals::range(self.low(inner), self.high(inner));
        let values = match members.form {
            Form::Whole | Form::Flag => bounds,
            Form::Sparse => {
                let Sparse { first, holes } = &self.sparse[members.place as usize];
                first.intersection(&bounds).difference(&holes.keys().map(|&hole| (hole, hole)).collect())
            }
            Form::Bits => {
                let mut values = Intervals::default();
                for first in (self.low(inner)..=self.high(inner)).step_by(64) {
                    let mut rest = self.window(inner, first);
                    while rest != 0 {
                        let (from, length) = (rest.trailing_zeros(), (rest >> rest.trailing_zeros()).trailing_ones());
                        values.append(first + i64::from(from), first + i64::from(from + length) - 1);
                        rest &= (!0u64).checked_shl(from + length).unwrap_or(0);
                    }
                }
                values
            }
        };
        seen_through(x, values)
    }

    #[inline(always)]
    pub fn remove(&mut self, x: Var, value: i64, why: impl FnOnce(&mut Why)) -> Narrowed {
        if !self.contains(x, value) {
            return Ok(());
        }
        let reason = self.reason(why);
        self.remove_member(x.number(), x.inner(value), reason)
    }

    #[inline]
    fn remove_member(&mut self, number: usize, value: i64, mut reason: Reason) -> Narrowed {
        let (x, members) = (Var::numbered(number), self.members[number]);
        if members.flags != 0 {
            self.imply(!members.flag(value), reason)?;
            reason = self.reason(|why| why.lit(!members.flag(value)));
        }
        for (x, value) in [(x, value), (-x, -value)] {
            if self.low(x) == value {
                return self.set_low(x, value + 1, |why| {
                    why.again(reason);
                    why.low(x);
                });
            }
        }
        if members.form == Form::Bits {
            let (word, bit) = members.bit(value);
            self.bits[word] &= !(1 << bit);
        } else {
            if members.form == Form::Whole {
                self.make_sparse(number, Intervals::range(i64::MIN / 2, i64::MAX / 2));
            }
            self.sparse[self.members[number].place as usize].holes.insert(value, reason);
        }
        if self.explains {
            self.causes.push(Cause { reason, previous: NO_CHANGE, level: self.level() as u32 });
        }
        self.trail.push(Change { view: x.view, is_hole: true, old: value, new: value });
        Ok(())
    }

    #[inline]
    pub(super) fn fill_hole(&mut self, number: usize, value: i64) {
        let members = self.members[number];
        if members.form == Form::Bits {
            let (word, bit) = members.bit(value);
            self.bits[word] |= 1 << bit;
        } else {
            self.sparse[members.place as usize].holes.remove(&value);
        }
    }

    #[inline]
    pub fn fix(&mut self, x: Var, value: i64, why: impl FnOnce(&mut Why)) -> Narrowed {
        if !self.contains(x, value) {
            return self.fail(|reason| {
                why(reason);
                reason.lacks(x, value);
            });
        } else if self.is_fixed(x) {
            return Ok(());
        }
        let mut reason = self.reason(why);
        if self.members[x.number()].flags != 0 {
            let flag = self.members[x.number()].flag(x.inner(value));
            self.imply(flag, reason)?;
            reason = self.reason(|why| why.lit(flag));
        }
        self.imply(x.at_least(value), reason)?;
        self.imply(x.at_most(value), reason)
    }

    #[inline]
    pub(super) fn raise_past_holes(&mut self, lit: Lit, reason: Reason) {
        let landing = Lit { bound: self.landing(lit.view, lit.bound), ..lit };
        if !self.explains || landing == lit {
            return self.record(landing, reason);
        }
        let (x, from, to) = (Var::of(lit.view), lit.bound, landing.bound);
        self.record(lit, reason);
        let holes = self.reason(|why| {
            why.lit(lit);
            why.lacks_between(x, from, to - 1);
        });
        self.record(landing, holes);
    }

    /// Keeps a variable and its flags in step, after a change to the bound of either.
    #[inline]
    pub(super) fn follow_flags(&mut self, change: Change) -> Narrowed {
        let (x, members) = (Var::of(change.view), self.members[change.view as usize / 2]);
        if members.form == Form::Flag {
            let (owner, lit) = (Var::numbered(members.place as usize), x.at_least(change.new));
            return match change.view & 1 {
                0 => self.fix(owner, members.base, |why| why.lit(lit)),
                _ => self.remove(owner, members.base, |why| why.lit(lit)),
            };
        } else if members.flags != 0 {
            for value in change.old..change.new {
                self.enforce(!members.flag(x.inner(value)), |why| why.lit(x.at_least(value + 1)))?;
            }
            if let Some(value) = self.value(x) {
                self.enforce(members.flag(x.inner(value)), |why| why.bounds(x))?;
            }
        }
        Ok(())
    }
}

impl Why<'_> {
    /// `x` has its one value.
    pub fn fixed(&mut self, x: Var) {
        match self.domains.flag(x, self.domains.low(x)).filter(|&flag| self.domains.holds(flag)) {
            Some(flag) => self.lit(flag),
            None => self.bounds(x),
        }
    }

    /// `x` cannot be `value`.
    pub fn lacks(&mut self, x: Var, value: i64) {
        match self.domains.flag(x, value).filter(|&flag| self.domains.holds(!flag)) {
            Some(flag) => self.lit(!flag),
            None if value < self.domains.low(x) => self.lit(x.at_least(value + 1)),
            None if value > self.domains.high(x) => self.lit(x.at_most(value - 1)),
            None => self.lacks_between(x, value, value),
        }
    }

    /// The values from `low` to `high` lie within the bounds of `x`, and are all holes.
    fn lacks_between(&mut self, x: Var, low: i64, high: i64) {
        let (domains, members) = (self.domains, self.domains.members[x.number()]);
        let (low, high) = (x.inner(low).min(x.inner(high)), x.inner(low).max(x.inner(high)));
        if members.form == Form::Bits {
            (low..=high).for_each(|value| self.lit(!members.flag(value)));
        } else {
            domains.sparse[members.place as usize].holes.range(low..=high).for_each(|(_, &reason)| self.again(reason));
        }
    }
}

/// The values of `x`, given those of its variable.
pub fn seen_through(x: Var, values: Intervals) -> Intervals {
    let through = |&(low, high): &(i64, i64)| match x.view & 1 {
        0 => (low + x.offset, high + x.offset),
        _ => (x.offset - high, x.offset - low),
    };
    if x == Var::numbered(x.number()) { values } else { values.runs().iter().map(through).collect() }
}
