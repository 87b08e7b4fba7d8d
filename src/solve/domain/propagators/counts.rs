//! How often each of some values occurs in one list. One pass over the members serves all the values.
//!
//! It wakes when a member loses a value or a bound of a count moves.

use crate::solve::domain::space::{
    Builder, Cell, Domains, Event, Narrowed, Priority, Propagated, Propagator, Status, Var, Why,
};

struct Counts {
    /// The open ones come first.
    members: Vec<Var>,
    open: Cell,
    /// Each value with its count, in order.
    counts: Vec<(i64, Var)>,
    /// Stretches of 64 values: the first, those that are counted, and the number of the first of those.
    windows: Vec<(i64, u64, usize)>,
    /// For each value, the members that are no longer open and have it.
    sure: Cell,
    /// For each place in each window, the open members that may have that value.
    possible: Vec<i64>,
}

/// No value is given twice.
pub fn post(space: &mut Builder, members: &[Var], counts: &[(i64, Var)]) {
    let (mut counts, mut windows) = (counts.to_vec(), Vec::<(i64, u64, usize)>::new());
    counts.sort_unstable();
    for (number, &(value, _)) in counts.iter().enumerate() {
        match windows.last_mut().filter(|window| value - window.0 < 64) {
            Some(window) => window.1 |= 1 << (value - window.0),
            None => windows.push((value, 1, number)),
        }
    }
    let open = space.domains.new_cells([members.len() as i64]);
    let (sure, possible) = (space.domains.new_cells(counts.iter().map(|_| 0)), vec![0; 64 * windows.len()]);
    space.wake_on(Event::Values, members.iter().copied());
    space.wake_on(Event::Bounds, counts.iter().map(|count| count.1));
    let size = members.len() + counts.len();
    let priority = if size <= 16 { Priority::Cheap } else { Priority::Costly };
    space.add(priority, 2 * size, Counts { members: members.to_vec(), open, counts, windows, sure, possible });
}

impl Counts {
    /// `sure` members are `value`, and `most` can be. Some may have been fixed or lost it since they were counted.
    #[inline(always)]
    fn narrow(&self, domains: &mut Domains, open: usize, (value, count): (i64, Var), sure: i64, most: i64) -> Narrowed {
        let (members, low, high) = (&self.members, domains.low(count), domains.high(count));
        if sure <= low && high <= most && (sure == most || sure < high && low < most) {
            return Ok(());
        }
        let having = |why: &mut Why| {
            let domains = why.domains;
            members[open..].iter().filter(|&&x| domains.low(x) == value).for_each(|&x| why.fixed(x))
        };
        let lacking = |why: &mut Why| {
            let domains = why.domains;
            members.iter().filter(|&&x| !domains.contains(x, value)).for_each(|&x| why.lacks(x, value))
        };
        domains.set_low(count, sure, having)?;
        domains.set_high(count, most, lacking)?;
        if sure < most && domains.high(count) == sure {
            for &x in &members[..open] {
                domains.remove(x, value, |why| {
                    why.lit(count.at_most(sure));
                    having(why);
                })?;
            }
        } else if sure < most && domains.low(count) == most {
            for &x in &members[..open] {
                if domains.contains(x, value) {
                    domains.fix(x, value, |why| {
                        why.lit(count.at_least(most));
                        lacking(why);
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Counts {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let (mut open, mut at) = (domains.get(self.open) as usize, 0);
        for (window, places) in self.windows.iter().zip(self.possible.chunks_mut(64)) {
            places[..64 - window.1.leading_zeros() as usize].fill(0);
        }
        while at < open {
            let x = self.members[at];
            let (low, high) = (domains.low(x), domains.high(x));
            if low == high {
                if let Ok(number) = self.counts.binary_search_by_key(&low, |count| count.0) {
                    domains.set(self.sure.at(number), domains.get(self.sure.at(number)) + 1);
                }
                open -= 1;
                self.members.swap(at, open);
                continue;
            }
            at += 1;
            for (&(first, counted, _), places) in self.windows.iter().zip(self.possible.chunks_mut(64)) {
                if first > high {
                    break;
                } else if first + 64 <= low {
                    continue;
                }
                let mut rest = domains.window(x, first) & counted;
                while rest != 0 {
                    places[rest.trailing_zeros() as usize] += 1;
                    rest &= rest - 1;
                }
            }
        }
        domains.set(self.open, open as i64);
        for (&(first, counted, start), places) in self.windows.iter().zip(self.possible.chunks(64)) {
            for number in start..start + counted.count_ones() as usize {
                let (count, sure) = (self.counts[number], domains.get(self.sure.at(number)));
                self.narrow(domains, open, count, sure, sure + places[(count.0 - first) as usize])?;
            }
        }
        Ok(if open == 0 { Status::Entailed } else { Status::Unsettled })
    }
}
