//! No two members are equal. A member's value is taken from the others as soon as it is fixed. Two optional
//! propagators do more when that pays: Hall intervals, when a bound moves, and counting the values, when one is lost.

use super::hall;
use crate::solve::domain::space::{
    Builder, Cell, Domains, Event, Lit, Priority, Propagated, Propagator, Status, Var, Why,
};
use crate::term::intervals::Intervals;

/// The values are counted only if they lie this close together, and are at most this many times the members.
const WIDEST: i64 = 1 << 10;
const MOST_VALUES_EACH: u64 = 2;

/// About the most values that one run takes away.
const LONGEST_RUN: usize = 1 << 16;

struct Distinct {
    /// Those whose values have not been taken from the others come first.
    members: Vec<Var>,
    open: Cell,
}

/// There must be as many values as members. If there are no more, a value that only one member can have is its own.
struct Census {
    members: Vec<Var>,
    low: i64,
    /// For each 64 values from `low`, those that some member can have, and those that two can.
    seen: Vec<(u64, u64)>,
}

pub fn post(space: &mut Builder, members: &[Var]) {
    let open = space.domains.new_cells([members.len() as i64]);
    space.wake_on(Event::Fixed, members.iter().copied());
    space.add(Priority::Cheap, members.len(), Distinct { members: members.to_vec(), open });
    if members.len() < 3 {
        return;
    }
    hall::post(space, members);
    let values: Intervals = members.iter().flat_map(|&x| space.domains.values(x).runs().to_vec()).collect();
    let (low, high) = values.bounds().unwrap_or_default();
    if high - low >= WIDEST || values.count() > MOST_VALUES_EACH * members.len() as u64 {
        return;
    }
    let takers = |value| members.iter().map(|&x| space.equality(x, value)).collect::<Option<Vec<Lit>>>();
    let is_permutation = space.learns() && values.count() == members.len() as u64;
    match is_permutation.then(|| values.iter().map(takers).collect::<Option<Vec<_>>>()).flatten() {
        Some(clauses) => clauses.into_iter().for_each(|lits| space.clause(lits)),
        None => {
            let seen = vec![(0, 0); (high - low) as usize / 64 + 1];
            space.wake_on(Event::Values, members.iter().copied());
            space.add(Priority::Optional, members.len() * seen.len(), Census { members: members.to_vec(), low, seen });
        }
    }
}

impl Propagator for Distinct {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let before = domains.get(self.open) as usize;
        let (mut open, mut at, mut is_behind) = (before, 0, false);
        while at < open || is_behind && open > 0 {
            if at == open {
                // One that was passed over may have been fixed since.
                (at, is_behind) = (0, false);
            }
            let x = self.members[at];
            let Some(value) = domains.value(x) else {
                at += 1;
                continue;
            };
            if (before - open) * open > LONGEST_RUN {
                domains.set(self.open, open as i64);
                return Ok(Status::Unfinished);
            }
            open -= 1;
            self.members.swap(at, open);
            let changes = domains.trail.len();
            for &other in &self.members[..open] {
                domains.remove(other, value, |why| why.fixed(x))?;
            }
            is_behind |= at > 0 && domains.trail.len() > changes;
        }
        domains.set(self.open, open as i64);
        Ok(if open > 1 { Status::Settled } else { Status::Entailed })
    }
}

impl Census {
    /// No member can have a value that is not `seen`.
    fn blame(&self, why: &mut Why) {
        for &x in &self.members {
            let is_seen =
                |value: i64| self.seen[(value - self.low) as usize / 64].0 >> ((value - self.low) % 64) & 1 == 1;
            let all = self.low..self.low + 64 * self.seen.len() as i64;
            let (low, high) = (why.domains.low_before(x.view, 0), -why.domains.low_before(x.view ^ 1, 0));
            let first = (low + x.offset).max(all.start)..(high + x.offset + 1).min(all.end);
            first.filter(|&value| !is_seen(value)).for_each(|value| why.lacks(x, value));
        }
    }
}

impl Propagator for Census {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let mut values = 0;
        for (first, seen) in (self.low..).step_by(64).zip(&mut self.seen) {
            let windows = self.members.iter().map(|&x| domains.window(x, first));
            *seen = windows.fold((0, 0), |(once, twice), window| (once | window, twice | once & window));
            values += seen.0.count_ones() as usize;
        }
        if values < self.members.len() {
            return domains.fail(|why| self.blame(why));
        } else if values > self.members.len() {
            return Ok(Status::Settled);
        }
        for (first, &(once, twice)) in (self.low..).step_by(64).zip(&self.seen) {
            for (at, &x) in self.members.iter().enumerate() {
                let own = if domains.is_fixed(x) { 0 } else { domains.window(x, first) & once & !twice };
                if own != 0 {
                    let value = first + i64::from(own.trailing_zeros());
                    domains.fix(x, value, |why| {
                        self.blame(why);
                        let others = self.members.iter().enumerate().filter(|other| other.0 != at);
                        others.for_each(|(_, &other)| why.lacks(other, value));
                    })?;
                }
            }
        }
        Ok(Status::Unsettled)
    }
}
