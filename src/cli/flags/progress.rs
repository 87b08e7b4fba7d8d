//! What a long `minimize` shows: its best cost so far at a terminal, and its best answer at the time limit.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use fpatr::{Progress, Query};
use indicatif::{HumanCount, ProgressBar};

/// A search that ends sooner shows nothing.
const QUIET: Duration = Duration::from_secs(1);

/// A line on standard error, which is gone when this is dropped.
pub struct Meter {
    started: Instant,
    line: Option<ProgressBar>,
}

impl Meter {
    /// `None` if nobody would see it.
    pub fn start() -> Option<Meter> {
        io::stderr().is_terminal().then(|| Meter { started: Instant::now(), line: None })
    }

    /// Shows the line while the query is only paused.
    pub fn update(&mut self, query: &Query, progress: &fpatr::Result<Progress>) {
        let time = self.started.elapsed();
        match query.best_cost().filter(|_| time >= QUIET && matches!(progress, Ok(Progress::Paused))) {
            Some(cost) => self.line.get_or_insert_with(ProgressBar::new_spinner).set_message(format!(
                "best cost so far: {cost}, after {} s and {} steps",
                time.as_secs(),
                HumanCount(query.steps())
            )),
            None => self.hide(),
        }
    }

    fn hide(&mut self) {
        self.line.take().iter().for_each(ProgressBar::finish_and_clear);
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.hide();
    }
}

/// Comes before the answer that an error carries.
pub fn write_unproven(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "% the best answer so far, not proven to be the best:")
}
