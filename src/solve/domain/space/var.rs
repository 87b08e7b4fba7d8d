//! Variables, and the statements about their bounds that reasons and clauses are made of.

use std::ops::{Add, Neg, Not};

/// Every number that a variable can be is nearer to zero than this. So a few of them add up without overflow.
pub const LIMIT: i64 = 1 << 60;

/// A variable or its negation: twice its number, and one more for the negation. An upper bound is the lower bound of
/// the other view, so whatever is written for one direction serves both.
pub type View = u32;

/// A view plus a constant. Variable 0 is always zero, so a constant is a `Var` too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    pub view: View,
    pub offset: i64,
}

impl Var {
    pub const fn constant(value: i64) -> Var {
        Var { view: 0, offset: value }
    }

    pub const fn of(view: View) -> Var {
        Var { view, offset: 0 }
    }

    pub const fn numbered(number: usize) -> Var {
        Var::of(2 * number as View)
    }

    #[inline(always)]
    pub const fn number(self) -> usize {
        self.view as usize / 2
    }

    /// The value of the underlying variable when this is `value`.
    #[inline(always)]
    pub const fn inner(self, value: i64) -> i64 {
        signed(self.view, value - self.offset)
    }

    #[inline(always)]
    pub const fn at_least(self, value: i64) -> Lit {
        Lit { view: self.view, bound: value - self.offset }
    }

    #[inline(always)]
    pub const fn at_most(self, value: i64) -> Lit {
        Lit { view: self.view ^ 1, bound: self.offset - value }
    }
}

/// Turns a value of a view into that of its variable, or back.
#[inline(always)]
pub const fn signed(view: View, value: i64) -> i64 {
    if view & 1 == 0 { value } else { -value }
}

impl Add<i64> for Var {
    type Output = Var;

    #[inline(always)]
    fn add(self, by: i64) -> Var {
        Var { offset: self.offset + by, ..self }
    }
}

impl Neg for Var {
    type Output = Var;

    #[inline(always)]
    fn neg(self) -> Var {
        Var { view: self.view ^ 1, offset: -self.offset }
    }
}

/// The literal `view >= bound`. It is packed, because clauses are read in bulk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(C, packed(4))]
pub struct Lit {
    pub view: View,
    pub bound: i64,
}

impl Lit {
    pub const TRUE: Lit = Lit { view: 0, bound: 0 };
    pub const FALSE: Lit = Lit { view: 1, bound: 1 };

    pub const fn known(truth: bool) -> Lit {
        if truth { Lit::TRUE } else { Lit::FALSE }
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline(always)]
    fn not(self) -> Lit {
        Lit { view: self.view ^ 1, bound: 1 - self.bound }
    }
}
