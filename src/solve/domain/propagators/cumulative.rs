//! At no time do the running tasks use more than the capacity, by a timetable of the parts that must run. Each reason
//! is about one moment (Schutt, Feydy, Stuckey and Wallace 2011).
//!
//! It wakes when a bound of a start moves, the least of a length or a use rises, or the capacity falls.

use super::edge_finding;
use super::{Task, no_overlap, resort};
use crate::solve::domain::space::{
    Builder, Domains, Event, Narrowed, Priority, Propagated, Propagator, Status, Var, Why,
};

/// A search that learns gets literals for the order of tasks that cannot run together, if there are no more than this.
const MOST_ORDERED: usize = 200;

/// A task as it was last read. It is sure to run from `latest` until `earliest + length`.
#[derive(Clone, Copy)]
struct Part {
    task: Task,
    length: i64,
    usage: i64,
    earliest: i64,
    latest: i64,
}

#[derive(Clone, Copy)]
struct Stretch {
    from: i64,
    until: i64,
    height: i64,
}

struct Timetable {
    /// Those that use most come first, so that reasons are short.
    parts: Vec<Part>,
    capacity: Var,
    /// The numbers of the parts, by when they are sure to have started and may have ended.
    by_start: Vec<usize>,
    by_end: Vec<usize>,
    profile: Vec<Stretch>,
}

/// No use is negative, and neither is the capacity.
pub fn post(space: &mut Builder, tasks: &[Task], capacity: Var) {
    post_timetable(space, tasks, capacity);
    let most = space.domains.high(capacity);
    let mut tasks: Vec<(i64, Task)> = tasks.iter().map(|&task| (space.domains.low(task.usage), task)).collect();
    tasks.sort_by_key(|(usage, _)| -usage);
    let alone = 1 + tasks.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > most).count();
    edge_finding::post(space, &tasks.iter().take(alone).map(|(_, task)| *task).collect::<Vec<_>>());
    if space.learns() && tasks.len() <= MOST_ORDERED {
        for (at, &(usage, first)) in tasks.iter().enumerate() {
            for &(_, second) in tasks[at + 1..].iter().take_while(|(other, _)| usage + other > most) {
                no_overlap::order(space, first, second);
            }
        }
    }
}

pub(super) fn post_timetable(space: &mut Builder, tasks: &[Task], capacity: Var) {
    let part = |&task: &Task| Part { task, length: 0, usage: 0, earliest: 0, latest: 0 };
    let (mut parts, order): (Vec<Part>, Vec<usize>) = (tasks.iter().map(part).collect(), (0..tasks.len()).collect());
    parts.sort_by_key(|part| -space.domains.low(part.task.usage));
    edge_finding::wake_on(space, tasks);
    space.wake_on(Event::Low, tasks.iter().map(|task| task.usage).chain([-capacity]));
    let timetable = Timetable { parts, capacity, by_start: order.clone(), by_end: order, profile: Vec::new() };
    space.add(Priority::Costly, 4 * tasks.len(), timetable);
}

impl Part {
    #[inline(always)]
    fn covers(&self, time: i64) -> bool {
        self.latest <= time && time < self.earliest + self.length
    }

    fn blame_size(&self, why: &mut Why) {
        why.lit(self.task.length.at_least(self.length));
        why.lit(self.task.usage.at_least(self.usage));
    }

    fn blame_running(&self, why: &mut Why, time: i64) {
        why.lit(self.task.start.at_most(time));
        why.lit(self.task.start.at_least(time + 1 - self.length));
        self.blame_size(why);
    }
}

impl Timetable {
    /// Reads the tasks and builds the profile. Gives its highest stretch.
    fn survey(&mut self, domains: &Domains) -> Option<Stretch> {
        let parts = &mut self.parts;
        for part in parts.iter_mut() {
            let Task { start, length, usage } = part.task;
            (part.length, part.usage) = (domains.low(length), domains.low(usage));
            (part.earliest, part.latest) = (domains.low(start), domains.high(start));
        }
        resort(&mut self.by_start, |&at| parts[at].latest);
        resort(&mut self.by_end, |&at| parts[at].earliest + parts[at].length);
        let is_sure = |part: &&Part| part.covers(part.latest);
        let mut starts = self.by_start.iter().map(|&at| &parts[at]).filter(is_sure).peekable();
        let (mut from, mut height) = (0, 0);
        self.profile.clear();
        let mut step = |until: i64, by: i64| {
            if height > 0 && until > from {
                self.profile.push(Stretch { from, until, height });
            }
            (from, height) = (until, height + by);
        };
        for ending in self.by_end.iter().map(|&at| &parts[at]).filter(is_sure) {
            let end = ending.earliest + ending.length;
            while let Some(starting) = starts.next_if(|part| part.latest < end) {
                step(starting.latest, starting.usage);
            }
            step(end, -ending.usage);
        }
        self.profile.iter().copied().max_by_key(|stretch| stretch.height)
    }

    /// Tasks other than `except` use at least `usage` at `time`.
    fn blame(&self, why: &mut Why, time: i64, mut usage: i64, except: usize) {
        for (at, part) in self.parts.iter().enumerate() {
            if usage > 0 && at != except && part.covers(time) {
                part.blame_running(why, time);
                usage -= part.usage;
            }
        }
    }

    /// Moves a task out of the stretches that it does not fit in: later, or with `BACKWARDS` earlier.
    #[inline(always)]
    fn push<const BACKWARDS: bool>(&self, domains: &mut Domains, at: usize, capacity: i64) -> Narrowed {
        let (part, profile) = (&self.parts[at], &self.profile);
        let start = if BACKWARDS { -(part.task.start + part.length) } else { part.task.start };
        let mut earliest = domains.low(start);
        let passed = match BACKWARDS {
            true => profile.len() - profile.partition_point(|stretch| -stretch.from > earliest),
            false => profile.partition_point(|stretch| stretch.until <= earliest),
        };
        for next in passed..profile.len() {
            let stretch = profile[if BACKWARDS { profile.len() - 1 - next } else { next }];
            let (from, until) = if BACKWARDS { (-stretch.until, -stretch.from) } else { (stretch.from, stretch.until) };
            if from >= earliest + part.length {
                break;
            } else if stretch.height + part.usage <= capacity || part.covers(stretch.from) {
                continue;
            }
            // A step is as long as the task, for the sake of its reason. Very many are taken as one.
            while earliest < until {
                let is_far = !domains.gives_reasons() || (until - earliest) / part.length > 8;
                let first = until.min(earliest + part.length) - 1;
                let last = if is_far { until - 1 } else { first };
                domains.set_low(start, last + 1, |why| {
                    for time in [first].into_iter().chain(is_far.then_some(last)) {
                        self.blame(why, if BACKWARDS { -1 - time } else { time }, capacity + 1 - part.usage, at);
                    }
                    why.lit(start.at_least(first + 1 - part.length));
                    why.lit(self.capacity.at_most(capacity));
                    part.blame_size(why);
                })?;
                earliest = domains.low(start);
            }
        }
        Ok(())
    }

    /// A task that is sure to run uses no more than the others leave.
    fn limit_usage(&self, domains: &mut Domains, at: usize, capacity: i64) -> Narrowed {
        let part = &self.parts[at];
        domains.set_high(part.task.usage, capacity, |why| {
            why.lit(part.task.length.at_least(1));
            why.lit(self.capacity.at_most(capacity));
        })?;
        let own = self.profile.iter().filter(|stretch| part.covers(stretch.from));
        let Some(peak) = own.max_by_key(|stretch| stretch.height) else { return Ok(()) };
        domains.set_high(part.task.usage, capacity - peak.height + part.usage, |why| {
            self.blame(why, peak.from, peak.height - part.usage, at);
            part.blame_running(why, peak.from);
            why.lit(self.capacity.at_most(capacity));
        })
    }
}

impl Propagator for Timetable {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let Stretch { from, until, height } = self.survey(domains).unwrap_or(Stretch { from: 0, until: 0, height: 0 });
        let needed = height.min(domains.high(self.capacity) + 1);
        domains.set_low(self.capacity, needed, |why| self.blame(why, from + (until - from) / 2, needed, usize::MAX))?;
        let capacity = domains.high(self.capacity);
        for (at, part) in self.parts.iter().enumerate().filter(|(_, part)| part.length > 0) {
            if domains.high(part.task.usage) + height > capacity {
                if part.usage > capacity || !domains.is_fixed(part.task.usage) {
                    self.limit_usage(domains, at, capacity)?;
                }
                if part.earliest < part.latest {
                    self.push::<false>(domains, at, capacity)?;
                    self.push::<true>(domains, at, capacity)?;
                }
            }
        }
        Ok(Status::Unsettled)
    }
}
