//! `result` is the item at `index`. Both forms wake when the index loses a value or a bound of the result moves, and
//! the one over variables also when an item changes.

use super::equal::copy_holes;
use crate::solve::domain::space::{
    Builder, Cell, Domains, Event, Inequality, Lit, Priority, Propagated, Propagator, Status, Var, Why,
};

/// The items are known.
struct Lookup {
    index: Var,
    result: Var,
    items: Vec<i64>,
    /// Each item with its position, least first, and then the same for the negated items.
    sorted: [Vec<(i64, i64)>; 2],
    /// How many are ruled out at each end.
    passed: Cell,
}

struct Element {
    index: Var,
    items: Vec<Var>,
    result: Var,
}

/// The index is within the items.
pub fn post(space: &mut Builder, index: Var, items: &[Var], result: Var) {
    space.wake_on(Event::Values, [index]);
    if items.iter().all(|&item| space.domains.is_fixed(item)) {
        let items: Vec<i64> = items.iter().map(|&item| space.domains.low(item)).collect();
        let mut sorted = [1, -1].map(|sign| items.iter().map(|item| sign * item).zip(0..).collect::<Vec<_>>());
        sorted.iter_mut().for_each(|entries| entries.sort_unstable());
        let passed = space.domains.new_cells([0, 0]);
        space.wake_on(Event::Bounds, [result]);
        space.add(Priority::Cheap, 4, Lookup { index, result, items, sorted, passed });
    } else {
        space.wake_on(Event::Values, items.iter().copied().chain([result]));
        space.add(Priority::Costly, 2 * items.len(), Element { index, items: items.to_vec(), result });
    }
}

impl Propagator for Lookup {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let index = self.index;
        if let Some(at) = domains.value(index) {
            let item = self.items[at as usize];
            return domains.fix(self.result, item, |why| why.fixed(index)).map(|()| Status::Entailed);
        }
        let mut status = Status::Settled;
        for (end, result) in [self.result, -self.result].into_iter().enumerate() {
            let sorted = &self.sorted[end];
            let mut passed = domains.get(self.passed.at(end)) as usize;
            // The index always has a value left, so this ends within the list.
            loop {
                let (item, at) = sorted[passed];
                if !domains.contains(index, at) {
                    passed += 1;
                } else if item < domains.low(result) {
                    domains.remove(index, at, |why| why.lit(result.at_least(item + 1)))?;
                    if end > 0 {
                        status = Status::Unsettled;
                    }
                } else if item > domains.low(result) {
                    domains.set_low(result, item, |why| {
                        sorted[..passed].iter().for_each(|entry| why.lacks(index, entry.1))
                    })?;
                    if domains.low(result) != item {
                        status = Status::Unsettled;
                    }
                } else {
                    break;
                }
            }
            domains.set(self.passed.at(end), passed as i64);
        }
        Ok(if index.number() == self.result.number() { Status::Unsettled } else { status })
    }
}

impl Propagator for Element {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let (index, items, result) = (self.index, &self.items, self.result);
        if let Some(at) = domains.value(index) {
            for (from, to) in [(items[at as usize], result), (result, items[at as usize])] {
                for (from, to) in [(from, to), (-from, -to)] {
                    domains.set_low(to, domains.low(from), |why| {
                        why.fixed(index);
                        why.low(from);
                    })?;
                }
                copy_holes(domains, from, to, |why| why.fixed(index))?;
            }
            return Ok(Status::Unsettled);
        }
        let (mut next, mut hull) = (domains.low(index), [i64::MAX; 2]);
        while let Some(at) = domains.next(index, next) {
            let item = items[at as usize];
            next = at + 1;
            let mut pairs = [(item, result), (result, item)].into_iter();
            if let Some((lower, upper)) = pairs.clone().find(|&(a, b)| domains.high(a) < domains.low(b)) {
                domains.remove(index, at, |why| {
                    why.high(lower);
                    why.lit(upper.at_least(why.domains.high(lower) + 1));
                })?;
            } else if let Some((known, other)) =
                pairs.find(|&(a, b)| domains.is_fixed(a) && !domains.contains(b, domains.low(a)))
            {
                domains.remove(index, at, |why| {
                    why.fixed(known);
                    why.lacks(other, why.domains.low(known));
                })?;
            } else {
                hull = [hull[0].min(domains.low(item)), hull[1].min(domains.low(-item))];
            }
        }
        for (low, is_negated) in hull.into_iter().zip([false, true]) {
            let turned = |x: Var| if is_negated { -x } else { x };
            domains.set_low(turned(result), low, |why: &mut Why| {
                for (at, &item) in (0..).zip(items) {
                    match why.domains.contains(index, at) {
                        true => why.lit(turned(item).at_least(low)),
                        false => why.lacks(index, at),
                    }
                }
            })?;
        }
        Ok(Status::Unsettled)
    }

    fn inequalities(&self, domains: &Domains, into: &mut Vec<Inequality>) {
        // With a decision made, the index being fixed would have to be part of the reason.
        if let Some(at) = domains.value(self.index).filter(|_| !domains.gives_reasons()) {
            let (item, result) = (self.items[at as usize], self.result);
            into.extend([(item, result), (result, item)].map(|(x, y)| Inequality::ordering(Lit::TRUE, x, y)));
        }
    }
}
