//! `--max-time` for a loop that writes answers, trees or readings. The engine's own clock stops between them, and
//! putting one into words can take far longer than finding it.

use std::cell::Cell;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use miette::{Report, miette};

thread_local! {
    /// How long this thread has waited for the reader of its output.
    static WAITED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// The time that this thread has worked since the clock was started.
pub struct Clock {
    limit: Option<Duration>,
    started: Instant,
    waited_before: Duration,
}

impl Clock {
    pub fn start(limit: Option<Duration>) -> Clock {
        Clock { limit, started: Instant::now(), waited_before: WAITED.get() }
    }

    pub fn has_limit(&self) -> bool {
        self.limit.is_some()
    }

    pub fn check(&self) -> Result<(), Report> {
        let worked = || self.started.elapsed().saturating_sub(WAITED.get() - self.waited_before);
        match self.limit {
            Some(limit) if worked() >= limit => {
                Err(miette!(help = "raise it with `--max-time`", "the query passed its time limit of {limit:?}"))
            }
            _ => Ok(()),
        }
    }
}

/// Hands output on with the clocks stopped, since a slow reader, such as a pager, is not the query's fault.
pub fn paused<T>(hand_on: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = hand_on();
    WAITED.set(WAITED.get() + start.elapsed());
    outcome
}

/// A writer for which the clocks stop.
pub struct Untimed<W>(pub W);

impl<W: Write> Write for Untimed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        paused(|| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        paused(|| self.0.flush())
    }
}
