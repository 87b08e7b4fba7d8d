//! Edge finding, in Nuijten's quadratic form (1994): a task that cannot fit among those that must end by some time
//! comes after them all. It is optional, and wakes when a bound of a start or the least of a length moves.

use super::{Task, resort};
use crate::solve::domain::space::{
    Builder, Domains, Event, Narrowed, Priority, Propagated, Propagator, Status, Var, Why,
};

/// With more tasks than this, it would take too long to look at each pair.
pub(super) const MOST_PAIRED: usize = 400;

/// The part of a task that is sure to run, as it was last read, seen forwards or backwards in time.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub task: Task,
    is_backwards: bool,
    pub start: Var,
    pub length: i64,
    pub earliest: i64,
    pub deadline: i64,
}

impl Span {
    pub fn both_ways(tasks: &[Task]) -> [Vec<Span>; 2] {
        [false, true].map(|is_backwards| {
            let span =
                |&task: &Task| Span { task, is_backwards, start: task.start, length: 0, earliest: 0, deadline: 0 };
            tasks.iter().map(span).collect()
        })
    }

    #[inline(always)]
    pub fn read(&mut self, domains: &Domains) {
        self.length = domains.low(self.task.length).max(0);
        self.start = if self.is_backwards { -(self.task.start + self.length) } else { self.task.start };
        (self.earliest, self.deadline) = (domains.low(self.start), domains.high(self.start) + self.length);
    }

    /// It starts no sooner than `from`, and is as long as it was read to be.
    pub fn blame_start(&self, why: &mut Why, from: i64) {
        why.lit(self.start.at_least(from));
        why.lit(self.task.length.at_least(self.length));
    }
}

struct EdgeFinding {
    sides: [Vec<Span>; 2],
    /// For each task, the earliest end of those from it on that are due.
    ends: Vec<i64>,
}

pub(super) fn wake_on(space: &mut Builder, tasks: &[Task]) {
    space.wake_on(Event::Bounds, tasks.iter().map(|task| task.start));
    space.wake_on(Event::Low, tasks.iter().map(|task| task.length));
}

pub(super) fn post(space: &mut Builder, tasks: &[Task]) {
    if (3..=MOST_PAIRED).contains(&tasks.len()) {
        wake_on(space, tasks);
        let propagator = EdgeFinding { sides: Span::both_ways(tasks), ends: vec![0; tasks.len()] };
        space.add(Priority::Optional, tasks.len() * tasks.len(), propagator);
    }
}

fn is_due(span: &Span, deadline: i64) -> bool {
    span.deadline <= deadline && span.length > 0
}

/// The due tasks among `spans` do not fit between `from` and their deadline with `more` to do besides. Those from
/// `pushing` on start no sooner than that one.
fn blame(why: &mut Why, spans: &[Span], deadline: i64, from: i64, more: i64, pushing: usize) {
    let due = || spans.iter().enumerate().filter(|(_, span)| is_due(span, deadline));
    let end = from + more + due().map(|(_, span)| span.length).sum::<i64>();
    for (at, span) in due() {
        span.blame_start(why, if at >= pushing { spans[pushing].earliest } else { from });
        why.lit(span.start.at_most(end - 1 - span.length));
    }
}

/// Starts the task `at` when the due tasks from `first` on have ended, which is at `end`.
fn push(domains: &mut Domains, spans: &[Span], deadline: i64, at: usize, first: usize, end: i64) -> Narrowed {
    let task = spans[at];
    domains.set_low(task.start, end, |why| {
        // The fewest tasks that end so late, and the fewest that it does not fit among.
        let (mut work, mut pushing) = (0, None);
        for next in (first..spans.len()).rev().filter(|&next| is_due(&spans[next], deadline)) {
            work += spans[next].length;
            pushing = pushing.or((spans[next].earliest + work >= end).then_some(next));
            let from = spans[next].earliest.min(task.earliest);
            if let Some(pushing) = pushing.filter(|_| from + work + task.length > deadline) {
                task.blame_start(why, from);
                return blame(why, &spans[next..], deadline, from, task.length, pushing - next);
            }
        }
        debug_assert!(false, "no reason for a push");
    })
}

fn find_edges(domains: &mut Domains, spans: &[Span], ends: &mut [i64], deadline: i64) -> Narrowed {
    let (mut work, mut end) = (0, i64::MIN);
    for (at, span) in spans.iter().enumerate().rev() {
        if is_due(span, deadline) {
            work += span.length;
            end = end.max(span.earliest + work);
            if end > deadline {
                return domains.fail(|why| blame(why, &spans[at..], deadline, span.earliest, 0, usize::MAX));
            }
        }
        ends[at] = end;
    }
    let mut earlier_end = i64::MIN;
    for (at, span) in spans.iter().enumerate() {
        if span.earliest >= end {
            break;
        } else if is_due(span, deadline) {
            earlier_end = earlier_end.max(span.earliest + work);
            work -= span.length;
        } else if span.length > 0 && earlier_end + span.length > deadline {
            push(domains, spans, deadline, at, 0, end)?;
        } else if span.length > 0 && span.earliest + work + span.length > deadline && ends[at] > span.earliest {
            push(domains, spans, deadline, at, at, ends[at])?;
        }
    }
    Ok(())
}

impl Propagator for EdgeFinding {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        for spans in &mut self.sides {
            spans.iter_mut().for_each(|span| span.read(domains));
            resort(spans, |span| span.earliest);
            for span in spans.iter().filter(|span| span.length > 0) {
                find_edges(domains, spans, &mut self.ends, span.deadline)?;
            }
        }
        Ok(Status::Unsettled)
    }
}
