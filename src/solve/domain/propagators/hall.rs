//! Bounds consistency for `distinct` (López-Ortiz, Quimper, Tromp and van Beek 2003). An interval that holds as many
//! members as it has values is closed to all others. It is optional, and wakes when a bound moves.

use super::resort;
use crate::solve::domain::space::{
    Builder, Domains, Event, Narrowed, Priority, Propagated, Propagator, Status, Var, Why,
};

#[derive(Clone, Copy)]
struct Member {
    x: Var,
    low: i64,
    /// One more than its greatest value.
    end: i64,
    /// The places of those two among the `points`.
    ranks: [usize; 2],
}

/// Raises lower bounds. Another, over the negated views, lowers the upper ones.
struct Hall {
    members: Vec<Member>,
    by_low: Vec<usize>,
    by_end: Vec<usize>,
    points: Vec<i64>,
    /// The values that are free just below each point.
    room: Vec<i64>,
    /// Two forests over the points, towards the next with room and towards the end of a Hall interval.
    free: Vec<usize>,
    full: Vec<usize>,
}

pub(super) fn post(space: &mut Builder, members: &[Var]) {
    for is_negated in [false, true] {
        let member = |&x: &Var| Member { x: if is_negated { -x } else { x }, low: 0, end: 0, ranks: [0; 2] };
        let (order, points): (Vec<usize>, usize) = ((0..members.len()).collect(), 2 * members.len() + 2);
        let hall = Hall {
            members: members.iter().map(member).collect(),
            by_low: order.clone(),
            by_end: order,
            points: Vec::new(),
            room: vec![0; points],
            free: vec![0; points],
            full: vec![0; points],
        };
        space.wake_on(Event::Bounds, members.iter().copied());
        space.add(Priority::Optional, 6 * members.len(), hall);
    }
}

fn root(forest: &[usize], mut at: usize) -> usize {
    while forest[at] > at {
        at = forest[at];
    }
    at
}

fn point_path(forest: &mut [usize], mut at: usize, end: usize, to: usize) {
    while at != end {
        at = std::mem::replace(&mut forest[at], to);
    }
}

impl Hall {
    fn rank(&mut self, domains: &Domains) {
        let (members, points) = (&mut self.members, &mut self.points);
        members.iter_mut().for_each(|one| (one.low, one.end) = (domains.low(one.x), domains.high(one.x) + 1));
        resort(&mut self.by_low, |&at| members[at].low);
        resort(&mut self.by_end, |&at| members[at].end);
        points.clear();
        points.push(members[self.by_low[0]].low - 2);
        let mut place = |point: i64| {
            if points[points.len() - 1] != point {
                points.push(point);
            }
            points.len() - 1
        };
        let mut lows = self.by_low.iter().peekable();
        for &ending in &self.by_end {
            while let Some(&starting) = lows.next_if(|&&at| members[at].low <= members[ending].end) {
                members[starting].ranks[0] = place(members[starting].low);
            }
            members[ending].ranks[1] = place(members[ending].end);
        }
        points.push(points[points.len() - 1] + 2);
    }

    /// Finds an interval that starts at `latest` or before, ends at `end`, and has `extra` more members than values.
    /// Gives that as the reason, and its start.
    fn blame(&self, why: &mut Why, latest: i64, end: i64, extra: i64) -> i64 {
        let inside = || self.by_low.iter().rev().map(|&at| self.members[at]).filter(|one| one.end <= end);
        let found = inside().zip(1..).find(|(one, count)| one.low <= latest && *count >= end - one.low + extra);
        let (start, count) = found.map_or((latest, 0), |(one, count)| (one.low, count));
        debug_assert!(count > 0);
        for one in inside().take(count as usize) {
            why.lit(one.x.at_least(start));
            why.lit(one.x.at_most(end - 1));
        }
        start
    }

    fn raise(&mut self, domains: &mut Domains) -> Narrowed {
        for at in 1..self.points.len() {
            (self.free[at], self.full[at], self.room[at]) = (at - 1, at - 1, self.points[at] - self.points[at - 1]);
        }
        for next in 0..self.by_end.len() {
            let Member { x, low, end, ranks: [from, to] } = self.members[self.by_end[next]];
            let mut slot = root(&self.free, from + 1);
            let before = self.free[slot];
            self.room[slot] -= 1;
            if self.room[slot] == 0 {
                self.free[slot] = slot + 1;
                slot = root(&self.free, slot + 1);
                self.free[slot] = before;
            }
            point_path(&mut self.free, from + 1, slot, slot);
            let beyond = self.points[slot] - self.points[to];
            if self.room[slot] < beyond {
                return domains.fail(|why| _ = self.blame(why, end, end, 1));
            } else if self.full[from] > from {
                let past = root(&self.full, self.full[from]);
                domains.set_low(x, self.points[past], |why| {
                    let start = self.blame(why, low, self.points[past], 0);
                    why.lit(x.at_least(start));
                })?;
                point_path(&mut self.full, from, past, past);
            }
            if self.room[slot] == beyond {
                let inner = self.full[to];
                point_path(&mut self.full, inner, before - 1, to);
                self.full[to] = before - 1;
            }
        }
        Ok(())
    }
}

impl Propagator for Hall {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        self.rank(domains);
        self.raise(domains).map(|()| Status::Unsettled)
    }
}
