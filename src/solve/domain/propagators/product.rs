//! `x * y = z`, by bounds. It wakes when any bound moves.

use crate::solve::domain::space::{
    Builder, Domains, Event, LIMIT, Narrowed, Priority, Propagated, Propagator, Status, Var, Why,
};

struct Product {
    x: Var,
    y: Var,
    z: Var,
}

pub fn post(space: &mut Builder, x: Var, y: Var, z: Var) {
    space.wake_on(Event::Bounds, [x, y, z]);
    space.add(Priority::Cheap, 12, Product { x, y, z });
}

fn ends(domains: &Domains, x: Var) -> [i128; 2] {
    [domains.low(x).into(), domains.high(x).into()]
}

fn clamped(value: i128) -> i64 {
    value.clamp((-LIMIT).into(), LIMIT.into()) as i64
}

fn floor(a: i128, b: i128) -> i128 {
    a / b - i128::from(a % b != 0 && (a < 0) != (b < 0))
}

fn within(domains: &mut Domains, x: Var, [low, high]: [i128; 2], given: [Var; 2]) -> Narrowed {
    let why = |why: &mut Why| given.into_iter().for_each(|other| why.bounds(other));
    domains.set_low(x, clamped(low), why)?;
    domains.set_high(x, clamped(high), why)
}

/// Narrows `x` to `z / y`.
fn divide(domains: &mut Domains, x: Var, y: Var, z: Var) -> Narrowed {
    let ([least, most], [low, high]) = (ends(domains, y), ends(domains, z));
    if least <= 0 && most >= 0 && low <= 0 && high >= 0 {
        return Ok(());
    }
    let mut hull = [i128::MAX, i128::MIN];
    for divisor in [least, -1, 1, most].into_iter().filter(|&divisor| divisor != 0 && (least..=most).contains(&divisor))
    {
        for dividend in [low, high] {
            hull = [hull[0].min(-floor(-dividend, divisor)), hull[1].max(floor(dividend, divisor))];
        }
    }
    within(domains, x, hull, [y, z])
}

impl Product {
    fn square(&self, domains: &mut Domains) -> Narrowed {
        let (x, z) = (self.x, self.z);
        let [low, high] = ends(domains, x);
        let nearest = 0.clamp(low, high);
        within(domains, z, [nearest * nearest, (low * low).max(high * high)], [x, x])?;
        let inside = if domains.low(z) > 0 { (domains.low(z) - 1).isqrt() } else { -1 };
        for x in [x, -x] {
            domains.set_high(x, domains.high(z).isqrt(), |why| why.high(z))?;
            if inside >= 0 && domains.low(x) >= -inside {
                domains.set_low(x, inside + 1, |why| {
                    why.low(z);
                    why.low(x);
                })?;
            }
        }
        Ok(())
    }
}

impl Propagator for Product {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let Product { x, y, z } = *self;
        if x == y {
            return self.square(domains).map(|()| Status::Unsettled);
        }
        let ([a, b], [c, d]) = (ends(domains, x), ends(domains, y));
        let corners = [a * c, a * d, b * c, b * d];
        let hull = corners.into_iter().fold([i128::MAX, i128::MIN], |[low, high], one| [low.min(one), high.max(one)]);
        within(domains, z, hull, [x, y])?;
        if a == b && c == d {
            return Ok(Status::Entailed);
        }
        divide(domains, x, y, z)?;
        divide(domains, y, x, z)?;
        Ok(Status::Unsettled)
    }
}
