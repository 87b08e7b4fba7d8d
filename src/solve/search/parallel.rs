//! Parallel search, with the answers of a depth-first search in the same order.
//!
//! The tasks are kept in that order: a choice point that is forked comes right after the task that it was taken from.
//! They run in rounds, the earliest first, and between rounds no thread is at work. An answer or an error is passed on
//! only when every task before its own has ended. A task that was forked inside an `all` is a helper, and hands what
//! it collected to the task before it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Found, Step};
use crate::code::fault::Fault;
use crate::code::native::Setting;
use crate::solve::control::enclosed;
use crate::solve::machine::{Machine, Outcome};

/// A short query ends before any thread is woken. Later rounds are long enough to pay for waking them.
const FIRST_ROUND: u64 = 1 << 10;
const LONGEST_ROUND: u64 = 1 << 20;
/// The steps between two looks at whether another thread has run out of work.
const SHORTEST_RUN: u64 = 1 << 14;
const TASKS_PER_THREAD: usize = 8;
const MOST_ANSWERS_AHEAD: usize = 1 << 10;

struct Task {
    machine: Box<Machine>,
    is_helper: bool,
    answers: VecDeque<Found>,
    /// The machine has ended, or has ended its share of an `all`.
    end: Option<Result<(), Fault>>,
}

impl Task {
    fn can_run(&self) -> bool {
        self.end.is_none() && self.answers.len() < MOST_ANSWERS_AHEAD
    }

    fn run(&mut self, setting: &Setting, pause_at: u64) {
        while self.can_run() {
            match self.machine.run_until(setting, pause_at) {
                Ok(Outcome::Answer) => self.answers.push_back(self.machine.found()),
                Ok(Outcome::Paused) => return,
                ended => self.end = Some(ended.map(drop)),
            }
        }
    }

    fn bytes(&self) -> usize {
        self.machine.bytes_in_use() + self.answers.iter().map(|found| 8 * found.terms.newest_cells()).sum::<usize>()
    }
}

pub struct Parallel {
    tasks: Vec<Task>,
    round: u64,
}

impl Parallel {
    pub(super) fn new(machine: Box<Machine>) -> Parallel {
        Parallel {
            tasks: vec![Task { machine, is_helper: false, answers: VecDeque::new(), end: None }],
            round: FIRST_ROUND,
        }
    }

    pub(super) fn advance(&mut self, setting: &Setting, pause_at: u64) -> Result<Step, Fault> {
        let Some(first) = self.tasks.first_mut() else { return Ok(Step::Exhausted) };
        if let Some(found) = first.answers.pop_front() {
            return Ok(Step::Answer(found));
        } else if let Some(end) =
            first.end.clone().filter(|end| end.is_err() || !enclosed::awaits_helpers(&first.machine))
        {
            self.tasks.remove(0);
            return end.map(|()| Step::Paused);
        }
        // Work that is ahead of its turn must not use up the memory of the work that is due.
        let has_room = setting.budget.check_memory(2 * self.tasks.iter().map(Task::bytes).sum::<usize>()).is_ok();
        let round_end = pause_at.min(setting.budget.steps() + self.round);
        self.round = LONGEST_ROUND.min(self.round + self.round / 2);
        let due = self.tasks.iter_mut().filter(|task| task.can_run()).take(if has_room { usize::MAX } else { 1 });
        run_round(due.collect(), setting, round_end);
        self.gather();
        if has_room {
            self.fork(setting);
        }
        Ok(Step::Paused)
    }

    /// Joins each task that has ended its share of an `all` with the helpers after it that have ended too.
    fn gather(&mut self) {
        let mut gathered: Vec<Task> = Vec::with_capacity(self.tasks.len());
        for task in self.tasks.drain(..) {
            match (gathered.last_mut(), &task.end) {
                (Some(before @ Task { end: Some(Ok(())), .. }), Some(end)) if task.is_helper => {
                    before.end =
                        Some(end.clone().and_then(|()| enclosed::take_collected(&mut before.machine, *task.machine)));
                }
                (Some(Task { end: Some(Err(_)), .. }), _) => break,
                // It ended with nothing to show.
                (Some(_), Some(Ok(()))) if !enclosed::awaits_helpers(&task.machine) && task.answers.is_empty() => {}
                _ => gathered.push(task),
            }
        }
        for index in 0..gathered.len() {
            let has_helper = gathered.get(index + 1).is_some_and(|next| next.is_helper);
            let task = &mut gathered[index];
            if !has_helper
                && !task.is_helper
                && matches!(task.end, Some(Ok(())))
                && enclosed::awaits_helpers(&task.machine)
            {
                enclosed::dismiss_helpers(&mut task.machine);
                task.end = None;
            }
        }
        self.tasks = gathered;
    }

    fn fork(&mut self, setting: &Setting) {
        let wanted = if threads() == 1 { 1 } else { TASKS_PER_THREAD * threads() };
        let mut running = self.tasks.iter().filter(|task| task.end.is_none()).count();
        // The last tasks hold the oldest choice points, which are likely to be the most work.
        for index in (0..self.tasks.len()).rev() {
            while running < wanted
                && self.tasks[index].can_run()
                && self.tasks[index].machine.slice(0) <= self.round
                && let Some(branch) = self.tasks[index].machine.split(true)
            {
                let is_helper = branch.within.is_some();
                self.tasks.insert(
                    index + 1,
                    Task { machine: branch.take_up(setting), is_helper, answers: VecDeque::new(), end: None },
                );
                running += 1;
            }
        }
    }
}

/// Each thread takes the earliest task that is left, until the steps of the round are used up. The round also ends as
/// soon as a thread finds no task, so that more can be forked for it.
fn run_round(tasks: Vec<&mut Task>, setting: &Setting, round_end: u64) {
    let workers = threads().min(tasks.len());
    let (queue, is_over) = (Mutex::new(tasks.into_iter()), AtomicBool::new(false));
    let work = || {
        while let Some(task) = { queue.lock().unwrap_or_else(PoisonError::into_inner).next() } {
            while task.can_run() {
                task.run(setting, round_end.min(setting.budget.steps() + SHORTEST_RUN));
                if setting.budget.steps() >= round_end || is_over.load(Ordering::Relaxed) {
                    return;
                }
            }
        }
        is_over.store(true, Ordering::Relaxed);
    };
    on_threads(workers, &work);
}

#[cfg(feature = "parallel")]
fn threads() -> usize {
    rayon::current_num_threads()
}

#[cfg(feature = "parallel")]
fn on_threads(count: usize, work: &(dyn Fn() + Sync)) {
    rayon::in_place_scope(|scope| {
        (1..count).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}

#[cfg(not(feature = "parallel"))]
fn threads() -> usize {
    1
}

#[cfg(not(feature = "parallel"))]
fn on_threads(_: usize, work: &(dyn Fn() + Sync)) {
    work();
}
