//! No two tasks run at once.
//!
//! A search that learns gets a literal for the order of each pair, since those are what it does best to decide and to
//! learn about. Otherwise a task starts after all those that cannot come later (Vilím's detectable precedences, 2004),
//! which wakes when a bound of a start or the least of a length moves. Edge finding is added to both.
//! Very many tasks get a timetable instead.

use super::edge_finding::{self, MOST_PAIRED, Span};
use super::{Task, cumulative, linear, resort};
use crate::solve::domain::space::{Builder, Domains, Lit, Priority, Propagated, Propagator, Status, Var};

struct Detectable {
    /// Forwards and backwards in time, each by earliest start.
    sides: [Vec<Span>; 2],
}

pub fn post(space: &mut Builder, tasks: &[Task]) {
    if tasks.len() > MOST_PAIRED {
        cumulative::post_timetable(space, tasks, Var::constant(1));
    } else if !space.learns() {
        edge_finding::wake_on(space, tasks);
        space.add(Priority::Costly, tasks.len() * tasks.len(), Detectable { sides: Span::both_ways(tasks) });
    } else {
        for (at, &first) in tasks.iter().enumerate() {
            tasks[at + 1..].iter().for_each(|&second| order(space, first, second));
        }
    }
    edge_finding::post(space, tasks);
}

/// One of two tasks ends before the other starts, or does not run.
pub(super) fn order(space: &mut Builder, first: Task, second: Task) {
    let domains = &space.domains;
    let is_before = |a: Task, b: Task| domains.high(a.start) + domains.high(a.length) <= domains.low(b.start);
    if is_before(first, second) || is_before(second, first) {
        return;
    }
    let idle = [first, second].map(|task| task.length.at_most(0));
    let (both_run, ahead) = (idle.iter().all(|&lit| domains.holds(!lit)), space.boolean());
    let behind = if both_run { !ahead } else { space.boolean() };
    if !both_run {
        space.clause(vec![ahead, behind, idle[0], idle[1]]);
    }
    precede(space, ahead, first, second.start);
    precede(space, behind, second, first.start);
}

fn precede(space: &mut Builder, condition: Lit, task: Task, later: Var) {
    match space.domains.value(task.length) {
        Some(length) => space.precedence(condition, task.start + length, later),
        None => linear::post_sum(space, condition, &[task.start, task.length, -later]),
    }
}

impl Propagator for Detectable {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        for spans in &mut self.sides {
            spans.iter_mut().for_each(|span| span.read(domains));
            resort(spans, |span| span.earliest);
            for (at, span) in spans.iter().enumerate().filter(|(_, span)| span.length > 0) {
                let mut free = i64::MIN;
                for (other_at, other) in spans.iter().enumerate() {
                    if span.earliest + span.length > other.deadline - other.length && other.length > 0 && other_at != at
                    {
                        free = free.max(other.earliest) + other.length;
                    }
                }
                if free > span.earliest {
                    domains.set_low(span.start, free, |_| {})?;
                }
            }
        }
        Ok(Status::Unsettled)
    }
}
