//! Why a bound changed, for a search that learns (Ohrimenko, Stuckey and Codish 2009).

use super::domains::Domains;
use super::var::{Lit, Var, View};

/// In place of a position on the trail, for a bound that needed no decision.
pub const NO_CHANGE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A decision, or a change that nobody will ask about.
    None,
    /// A run of the literals that the domains keep.
    Given {
        start: u32,
        end: u32,
    },
    Clause(u32),
    /// A precedence pushed its later side.
    Pushed(u32),
    /// A precedence cannot hold, so its condition is false.
    Blocked(u32),
    Lazy {
        propagator: u32,
        detail: u32,
    },
}

#[derive(Clone, Copy)]
pub struct Cause {
    pub reason: Reason,
    /// The change to the same view before this one.
    pub previous: u32,
    pub level: u32,
}

/// Collects what holds now, and together implies a change.
pub struct Why<'a> {
    pub domains: &'a Domains,
    lits: Vec<Lit>,
}

impl Why<'_> {
    #[inline(always)]
    pub fn lit(&mut self, lit: Lit) {
        debug_assert!(self.domains.holds(lit));
        if self.domains.latest[lit.view as usize] != NO_CHANGE {
            self.lits.push(lit);
        }
    }

    #[inline(always)]
    pub fn low(&mut self, x: Var) {
        self.lit(x.at_least(self.domains.low(x)));
    }

    #[inline(always)]
    pub fn high(&mut self, x: Var) {
        self.low(-x);
    }

    pub fn bounds(&mut self, x: Var) {
        self.low(x);
        self.high(x);
    }

    pub(super) fn again(&mut self, reason: Reason) {
        if let Reason::Given { start, end } = reason {
            self.lits.extend_from_within(start as usize..end as usize);
        }
    }
}

impl Domains {
    pub fn gives_reasons(&self) -> bool {
        self.explains
    }

    #[inline(always)]
    pub(super) fn reason(&mut self, give: impl FnOnce(&mut Why)) -> Reason {
        if !self.explains {
            return Reason::None;
        }
        let lits = std::mem::take(&mut self.lits);
        let (start, mut why) = (lits.len() as u32, Why { domains: self, lits });
        give(&mut why);
        self.lits = why.lits;
        Reason::Given { start, end: self.lits.len() as u32 }
    }

    /// The change that first made a literal true, which it is.
    #[inline(always)]
    pub fn origin(&self, lit: Lit) -> u32 {
        let mut at = self.latest[lit.view as usize];
        while at != NO_CHANGE && self.trail[at as usize].old >= lit.bound {
            at = self.causes[at as usize].previous;
        }
        at
    }

    /// A view's lower bound just before the change at `position`.
    #[inline]
    pub fn low_before(&self, view: View, position: u32) -> i64 {
        let (mut at, mut low) = (self.latest[view as usize], self.lows[view as usize]);
        while at != NO_CHANGE && at >= position {
            (at, low) = (self.causes[at as usize].previous, self.trail[at as usize].old);
        }
        low
    }
}
