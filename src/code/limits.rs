//! What a query may spend, and what it has spent.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;
#[cfg(not(feature = "web-time"))]
use std::time::Instant;

#[cfg(feature = "web-time")]
use web_time::Instant;

use super::fault::{Cause, Fault};
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{Problem, Span};

const LEAST_OVERTIME: Duration = Duration::from_millis(50);

const DEFAULT_MEMORY: usize = 1 << 30;

pub const MAX_INTEGER_BITS: u64 = 1 << 29;

/// Says whether the work that asks is to stop as if it were cancelled.
pub static INTERRUPT: OnceLock<fn() -> bool> = OnceLock::new();

/// What one query may spend, and how large its text and its integers may be. By default a query may hold 1 GiB, and
/// take any number of steps and any time.
///
/// ```
/// let limits = fpatr::Limits::default().steps(1_000_000).time(std::time::Duration::from_secs(1));
/// let mut engine = fpatr::Engine::new();
/// engine.set_limits(limits);
/// engine.load("loop.fpatr", "loop :- loop.")?;
/// let error = engine.query("loop")?.next().unwrap().unwrap_err();
/// assert_eq!(error.kind(), fpatr::ErrorKind::StepLimit);
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    steps: u64,
    time: Option<Duration>,
    memory: usize,
    pub(crate) bounds: Bounds,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: u64::MAX, time: None, memory: DEFAULT_MEMORY, bounds: Bounds::DEFAULT }
    }
}

impl Limits {
    /// Limits the steps. A step is a call, a waking or a return to a choice point.
    #[must_use]
    pub fn steps(self, steps: u64) -> Limits {
        Limits { steps, ..self }
    }

    /// Limits the time that the query runs, not counting pauses or the time between answers.
    #[must_use]
    pub fn time(self, time: Duration) -> Limits {
        Limits { time: Some(time), ..self }
    }

    /// Limits the bytes of terms, frames, choice points and collected answers that the query holds at once.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Limits {
        Limits { memory: bytes, ..self }
    }

    /// Limits how deep source text may nest: 400 levels, unless this is set. Each operator of a chain is a level.
    ///
    /// The default fits a 2 MiB stack. Past it, **each thread that uses or drops the engine needs 8 KiB of stack for
    /// each level**.
    #[must_use]
    pub fn nesting(self, levels: usize) -> Limits {
        Limits { bounds: Bounds { nesting: levels, ..self.bounds }, ..self }
    }

    /// Limits the bits of an integer that is written or computed: 2²⁴, about five million digits, unless this is set.
    /// It is taken to be at least 128 and at most 2²⁹.
    ///
    /// One operation is never interrupted, so a host that wants a time limit kept closely lowers this.
    #[must_use]
    pub fn integer_bits(self, bits: u64) -> Limits {
        Limits { bounds: Bounds { integer_bits: bits.clamp(128, MAX_INTEGER_BITS), ..self.bounds }, ..self }
    }

    /// The bytes that an answer may print, or that a load may spend on what grows faster than its text. A tight limit
    /// for queries does not lower it.
    pub(crate) fn room(self) -> usize {
        self.memory.max(DEFAULT_MEMORY)
    }
}

/// The refusal of a load, where `what` would pass [`Limits::room`].
pub fn no_room(span: Span, what: &str, room: usize) -> Problem {
    Problem::new(span, format!("loading {what} would pass the memory limit of {} MiB", room >> 20))
        .with_help("raise it with `--max-memory`, or with `Limits::memory` in a host")
}

/// Limits, and the spending that all the machines of one query share.
#[derive(Clone, Default)]
pub struct Budget {
    pub limits: Limits,
    shared: Arc<Spending>,
    deadline: Option<Instant>,
    spent_time: Duration,
    /// The number of machines that this one runs inside of.
    pub depth: usize,
    is_overtime: bool,
}

#[derive(Default)]
struct Spending {
    steps: AtomicU64,
    cancelled: AtomicBool,
    name_bytes: AtomicUsize,
    best_cost: Mutex<Option<f64>>,
    has_neared_limit: AtomicBool,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget { limits, ..Budget::default() }
    }

    pub fn steps(&self) -> u64 {
        self.shared.steps.load(Ordering::Relaxed)
    }

    pub fn steps_left(&self) -> u64 {
        self.limits.steps.saturating_sub(self.steps())
    }

    /// The steps that are left before the query counts as near their limit.
    pub fn steps_until_near(&self) -> u64 {
        self.steps_left().saturating_sub((self.limits.steps / 4).min(1 << 13))
    }

    /// Whether a query that holds so many bytes has just come near a limit, for the first time.
    pub fn comes_near_limit(&self, bytes: usize) -> bool {
        let is_late = |(deadline, time): (Instant, Duration)| Instant::now() + time / 2 >= deadline;
        !self.shared.has_neared_limit.load(Ordering::Relaxed)
            && (self.steps_until_near() == 0
                || bytes > self.limits.memory / 2
                || self.deadline.zip(self.limits.time).is_some_and(is_late))
            && !self.shared.has_neared_limit.swap(true, Ordering::Relaxed)
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
    }

    /// A little more time, after the limit, in which to make an answer of the best that was found.
    pub fn overtime(&self) -> Budget {
        let time = self.limits.time.map(|time| (time / 10).max(LEAST_OVERTIME));
        let mut budget = Budget { limits: Limits { time, ..self.limits }, is_overtime: true, ..self.clone() };
        (budget.deadline, budget.spent_time) = (None, Duration::ZERO);
        budget.start_clock();
        budget
    }

    pub fn is_overtime(&self) -> bool {
        self.is_overtime
    }

    /// That of the outermost `minimize`, while it runs.
    pub fn best_cost(&self) -> Option<f64> {
        *self.shared.best_cost.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_best_cost(&self, cost: Option<f64>) {
        *self.shared.best_cost.lock().unwrap_or_else(PoisonError::into_inner) = cost;
    }

    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// Starts the clock, unless it is running.
    pub fn start_clock(&mut self) {
        if let (Some(time), None) = (self.limits.time, self.deadline) {
            self.deadline = Instant::now().checked_add(time.saturating_sub(self.spent_time));
        }
    }

    pub fn stop_clock(&mut self) {
        if let (Some(time), Some(deadline)) = (self.limits.time, self.deadline.take()) {
            self.spent_time = time.saturating_sub(deadline.saturating_duration_since(Instant::now()));
        }
    }

    /// Counts `steps` more, and checks the steps, the time and whether the query was cancelled.
    pub fn spend(&self, steps: u64) -> Result<(), Fault> {
        let total = self.shared.steps.fetch_add(steps, Ordering::Relaxed) + steps;
        if INTERRUPT.get().is_some_and(|is_interrupted| is_interrupted()) {
            self.cancel();
        }
        if self.shared.cancelled.load(Ordering::Relaxed) {
            Err(Fault::of(Cause::Cancelled, "the query was cancelled"))
        } else if total > self.limits.steps {
            Err(Fault::of(Cause::Steps, format!("the query passed its limit of {} steps", self.limits.steps))
                .with_help("raise it with `--max-steps`, or with `Limits::steps` in a host"))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let time = self.limits.time.unwrap_or_default();
            Err(Fault::of(Cause::Time, format!("the query passed its time limit of {time:?}"))
                .with_help("raise it with `--max-time`, or with `Limits::time` in a host"))
        } else {
            Ok(())
        }
    }

    /// Counts a new name, which is kept for the life of the process.
    pub fn spend_on_name(&self, length: usize) -> Result<(), Fault> {
        const BYTES_PER_NAME: usize = 96;
        let bytes = length + BYTES_PER_NAME;
        self.check_memory(self.shared.name_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes)
    }

    pub fn integer_bits(&self) -> u64 {
        self.limits.bounds.integer_bits
    }

    pub fn memory(&self) -> usize {
        self.limits.memory
    }

    pub fn check_memory(&self, bytes: usize) -> Result<(), Fault> {
        if bytes <= self.limits.memory {
            return Ok(());
        }
        Err(self.out_of_memory("the query passed its", "look for a recursion that never ends"))
    }

    pub fn check_scene(&self, objects: usize, bytes_each: usize) -> Result<(), Fault> {
        if objects.saturating_mul(bytes_each) <= self.limits.memory {
            return Ok(());
        }
        Err(self.out_of_memory(&format!("a scene of {objects} objects would pass the"), "split the scene"))
    }

    /// The limit on memory has been met. `subject` leads up to the words "memory limit".
    pub fn out_of_memory(&self, subject: &str, advice: &str) -> Fault {
        let (shift, unit) = if self.limits.memory < 1 << 19 { (10, "KiB") } else { (20, "MiB") };
        let limit = self.limits.memory as f64 / f64::from(1 << shift);
        Fault::of(Cause::Memory, format!("{subject} memory limit of {limit:.1} {unit}"))
            .with_help(format!("{advice}, or raise the limit with `--max-memory`, or with `Limits::memory` in a host"))
    }
}
