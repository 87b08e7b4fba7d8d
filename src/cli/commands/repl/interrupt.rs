//! Ctrl-C while a query runs. The query pauses, so that it can go on later; one that cannot pause is cancelled.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use fpatr::{Canceller, Progress, Query};

use crate::cli::flags::progress::Meter;

static PRESSED: AtomicBool = AtomicBool::new(false);
static RUNNING: Mutex<Option<Canceller>> = Mutex::new(None);

const STEPS_BETWEEN_LOOKS: u64 = 10_000;
const TIME_TO_PAUSE: Duration = Duration::from_millis(300);

pub fn listen() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(|| {
        PRESSED.store(true, Ordering::SeqCst);
        std::thread::sleep(TIME_TO_PAUSE);
        let running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        running.iter().filter(|_| PRESSED.load(Ordering::SeqCst)).for_each(Canceller::cancel);
    })
}

/// Drops a Ctrl-C that came while no query was running.
pub fn forget() {
    PRESSED.store(false, Ordering::SeqCst);
}

/// Runs to the next answer or the end. It is paused only by Ctrl-C.
pub fn advance(query: &mut Query) -> fpatr::Result<Progress> {
    let set_running = |canceller| *RUNNING.lock().unwrap_or_else(PoisonError::into_inner) = canceller;
    set_running(Some(query.canceller()));
    let (mut progress, mut meter) = (Ok(Progress::Paused), Meter::start());
    while matches!(progress, Ok(Progress::Paused)) && !PRESSED.swap(false, Ordering::SeqCst) {
        progress = query.run_for(STEPS_BETWEEN_LOOKS);
        meter.iter_mut().for_each(|meter| meter.update(query, &progress));
    }
    set_running(None);
    progress
}
