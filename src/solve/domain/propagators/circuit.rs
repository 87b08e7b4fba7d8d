//! The successors form one cycle, given that they are distinct. A path may not close early, which is looked at when a
//! successor is fixed. Optionally, when any is lost, each position must still reach the first and be reached from it.

use crate::solve::domain::space::{Builder, Domains, Event, Priority, Propagated, Propagator, Status, Var, Why};

/// With more positions than this, it would take too long to see what is reached.
const MOST_REACHED: usize = 1000;

struct Circuit {
    next: Vec<Var>,
    is_entered: Vec<bool>,
    is_seen: Vec<bool>,
}

struct Reach {
    next: Vec<Var>,
    /// The positions reached, as bits.
    reached: Vec<u64>,
    pending: Vec<usize>,
}

/// Each successor is a position, and not its own unless there is only one.
pub fn post(space: &mut Builder, next: &[Var]) {
    let count = next.len();
    space.wake_on(Event::Fixed, next.iter().copied());
    let circuit = Circuit { next: next.to_vec(), is_entered: vec![false; count], is_seen: vec![false; count] };
    space.add(Priority::Costly, 2 * count, circuit);
    if count > MOST_REACHED {
        return;
    }
    space.wake_on(Event::Values, next.iter().copied());
    let reach = Reach { next: next.to_vec(), reached: vec![0; count.div_ceil(64)], pending: Vec::new() };
    space.add(Priority::Optional, 4 * count * count.div_ceil(64), reach);
}

impl Propagator for Circuit {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let (next, count) = (&self.next, self.next.len());
        self.is_entered.fill(false);
        self.is_seen.fill(false);
        next.iter().filter_map(|&x| domains.value(x)).for_each(|to| self.is_entered[to as usize] = true);
        // Paths come first. What they leave lies on cycles.
        for (is_cycle, start) in [false, true].into_iter().flat_map(|kind| (0..count).map(move |start| (kind, start))) {
            if self.is_seen[start] || self.is_entered[start] != is_cycle {
                continue;
            }
            let (mut end, mut steps) = (start, 0);
            self.is_seen[start] = true;
            while let Some(to) = domains.value(next[end]).filter(|&to| !self.is_seen[to as usize]) {
                (end, steps) = (to as usize, steps + 1);
                self.is_seen[end] = true;
            }
            if steps + 1 < count {
                domains.remove(next[end], start as i64, |why| {
                    (0..steps).fold(start, |at, _| {
                        why.fixed(next[at]);
                        why.domains.low(next[at]) as usize
                    });
                })?;
            }
        }
        Ok(Status::Unsettled)
    }
}

impl Reach {
    fn has(&self, position: usize) -> bool {
        self.reached[position / 64] >> (position % 64) & 1 == 1
    }

    /// No step leads from the positions on one side to those on the other.
    fn blame(&self, why: &mut Why, leaves_reached: bool) {
        let side = |is_reached| (0..self.next.len()).filter(move |&position| self.has(position) == is_reached);
        side(leaves_reached)
            .for_each(|from| side(!leaves_reached).for_each(|to| why.lacks(self.next[from], to as i64)));
    }

    fn restart(&mut self) {
        self.reached.fill(0);
        self.reached[0] = 1;
        self.pending.clear();
    }
}

impl Propagator for Reach {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        self.restart();
        self.pending.push(0);
        let mut count = 0;
        while let Some(from) = self.pending.pop() {
            count += 1;
            for (word, reached) in self.reached.iter_mut().enumerate() {
                let mut new = domains.window(self.next[from], 64 * word as i64) & !*reached;
                *reached |= new;
                while new != 0 {
                    self.pending.push(64 * word + new.trailing_zeros() as usize);
                    new &= new - 1;
                }
            }
        }
        if count < self.next.len() {
            return domains.fail(|why| self.blame(why, true));
        }
        self.restart();
        self.pending.extend(1..self.next.len());
        while !self.pending.is_empty() {
            let (before, reached) = (self.pending.len(), &mut self.reached);
            self.pending.retain(|&from| {
                let arrives = (0..reached.len())
                    .any(|word| domains.window(self.next[from], 64 * word as i64) & reached[word] != 0);
                reached[from / 64] |= u64::from(arrives) << (from % 64);
                !arrives
            });
            if self.pending.len() == before {
                return domains.fail(|why| self.blame(why, false));
            }
            self.pending.reverse();
        }
        Ok(Status::Settled)
    }
}
