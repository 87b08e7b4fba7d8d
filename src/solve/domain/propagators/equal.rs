//! `if condition then x = y`, and the literal that says that a variable has a given value. Both wake when any value is
//! lost or their literal is decided.

use crate::solve::domain::space::{
    Builder, Domains, Event, Lit, Narrowed, Priority, Propagated, Propagator, Status, Var, Why,
};

/// Holes are passed on only between variables that are no wider than this.
const WIDEST: i64 = 1 << 14;

struct Equal {
    condition: Lit,
    sides: [Var; 2],
}

pub fn post(space: &mut Builder, condition: Lit, x: Var, y: Var) {
    space.precedence(condition, x, y);
    space.precedence(condition, y, x);
    space.wake_on(Event::Values, [x, y]);
    space.wake_on(Event::Low, [Var::of(condition.view)]);
    space.add(Priority::Cheap, 8, Equal { condition, sides: [x, y] });
}

/// Takes the holes of `from` out of `to`.
pub(super) fn copy_holes(domains: &mut Domains, from: Var, to: Var, why: impl Fn(&mut Why)) -> Narrowed {
    let (low, high) = (domains.low(to).max(domains.low(from)), domains.high(to).min(domains.high(from)));
    if high - low > WIDEST || domains.is_whole(from) {
        return Ok(());
    }
    for first in (low..=high).step_by(64) {
        let mut lost = domains.window(to, first) & !domains.window(from, first);
        while lost != 0 {
            let value = first + i64::from(lost.trailing_zeros());
            lost &= lost - 1;
            domains.remove(to, value, |reason| {
                why(reason);
                reason.lacks(from, value);
            })?;
        }
    }
    Ok(())
}

impl Propagator for Equal {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let (condition, [x, y]) = (self.condition, self.sides);
        if domains.holds(!condition) {
            return Ok(Status::Entailed);
        }
        for (x, y) in [(x, y), (y, x)] {
            if domains.holds(condition) {
                copy_holes(domains, x, y, |why| why.lit(condition))?;
            } else if let Some(value) = domains.value(x).filter(|&value| !domains.contains(y, value)) {
                domains.enforce(!condition, |why| {
                    why.fixed(x);
                    why.lacks(y, value);
                })?;
            }
        }
        Ok(Status::Unsettled)
    }
}

struct Is {
    lit: Lit,
    x: Var,
    value: i64,
}

/// `lit` holds just if `x` is `value`.
pub fn post_is(space: &mut Builder, lit: Lit, x: Var, value: i64) {
    if let Some(same) = space.equality(x, value) {
        space.clause(vec![!lit, same]);
        return space.clause(vec![lit, !same]);
    }
    space.wake_on(Event::Values, [x]);
    space.wake_on(Event::Bounds, [Var::of(lit.view)]);
    space.add(Priority::Cheap, 0, Is { lit, x, value });
}

impl Propagator for Is {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let Is { lit, x, value } = *self;
        if domains.holds(lit) {
            domains.fix(x, value, |why| why.lit(lit))?;
        } else if domains.holds(!lit) {
            domains.remove(x, value, |why| why.lit(!lit))?;
        } else if !domains.contains(x, value) {
            domains.enforce(!lit, |why| why.lacks(x, value))?;
        } else if domains.is_fixed(x) {
            domains.enforce(lit, |why| why.fixed(x))?;
        } else {
            return Ok(Status::Unsettled);
        }
        Ok(Status::Entailed)
    }
}
