//! Working through a stream of inputs on all cores, with the results in input order and memory that does not grow.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::{clock, files};

/// How far each thread may get ahead of a slow input, and how many pieces of one result may wait to be written.
const INPUTS_AHEAD: usize = 128;
const PIECES_AHEAD: usize = 8;

/// The files one at a time, each with its name. No file, or `-`, is standard input. From now on none of them can be
/// written to, though it is not open yet.
pub fn inputs(paths: &[PathBuf]) -> impl Iterator<Item = (String, io::Result<Box<dyn Read + Send>>)> + Send {
    paths.iter().filter(|path| *path != Path::new("-")).for_each(|path| files::protect(path));
    let paths = paths.iter().map(PathBuf::as_path).chain(paths.is_empty().then_some(Path::new("-")));
    paths.map(|path| match path == Path::new("-") {
        true => ("standard input".to_owned(), Ok(Box::new(io::stdin()) as Box<dyn Read + Send>)),
        // Reading what has just been written would never end.
        false if files::is_standard_output(path) => {
            (path.display().to_string(), Err(io::Error::other("it is also the output of this run")))
        }
        false => (path.display().to_string(), files::open(path).map(|file| Box::new(file) as Box<dyn Read + Send>)),
    })
}

/// All the inputs, as a message names them.
pub fn names(paths: &[PathBuf]) -> String {
    let names: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
    if names.is_empty() { "standard input".into() } else { names.join(", ") }
}

/// Counts the inputs that are done, on a terminal. With files it also shows how much of them has been read.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(paths: &[PathBuf]) -> Progress {
        let is_typed = paths.is_empty() && io::stdin().is_terminal();
        if is_typed || !io::stderr().is_terminal() {
            return Progress(ProgressBar::hidden());
        }
        let sizes = paths.iter().map(|path| path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()));
        let (bar, template) = match sizes.sum::<Option<u64>>().filter(|&total| total > 0) {
            Some(total) => (ProgressBar::new(total), "{wide_bar} {percent}%, {msg} done, {eta} left"),
            None => (ProgressBar::new_spinner(), "{spinner} {msg} done in {elapsed}"),
        };
        Progress(
            bar.with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())),
        )
    }

    /// Notes that `done` inputs are finished, the last of which took up `bytes`.
    pub fn advance(&self, done: u64, bytes: usize) {
        if !self.0.is_hidden() {
            self.0.set_message(done.to_string());
            self.0.inc(bytes as u64);
        }
    }

    /// Takes the bar off the screen while something is written there.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        self.0.suspend(write)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Runs `work` on each item, on `jobs` threads with `stack` bytes each, and hands `emit` what it sends, in the order of the items.
/// Sending returns false once `emit` has failed, and then the work should stop.
pub fn in_order<T, R: Send, E>(
    (jobs, stack): (usize, usize),
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(T, &mut dyn FnMut(R) -> bool) + Sync,
    mut emit: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let items = Mutex::new(items.fuse());
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner);
    thread::scope(|scope| {
        let (queue, results) = sync_channel::<Receiver<R>>(jobs * INPUTS_AHEAD);
        let workers = (0..jobs).filter(|_| jobs > 1).map_while(|_| {
            let (queue, work) = (queue.clone(), &work);
            let worker = move || {
                loop {
                    let mut items = next();
                    let Some(item) = items.next() else { return };
                    let (sender, receiver) = sync_channel(PIECES_AHEAD);
                    if queue.send(receiver).is_err() {
                        return;
                    }
                    drop(items);
                    work(item, &mut |piece| clock::paused(|| sender.send(piece)).is_ok());
                }
            };
            thread::Builder::new().stack_size(stack).spawn_scoped(scope, worker).ok()
        });
        if workers.count() > 0 {
            drop(queue);
            return results.into_iter().flatten().try_for_each(emit);
        }
        next().try_for_each(|item| {
            let mut outcome = Ok(());
            work(item, &mut |piece| {
                outcome = std::mem::replace(&mut outcome, Ok(())).and_then(|()| clock::paused(|| emit(piece)));
                outcome.is_ok()
            });
            outcome
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_a_failure_ends_an_endless_stream() {
        for jobs in [1, 4] {
            let mut seen = Vec::new();
            let twice = |item: u64, send: &mut dyn FnMut(u64) -> bool| _ = send(2 * item) && send(2 * item + 1);
            let outcome =
                in_order((jobs, 1 << 20), 0.., twice, |piece| (piece < 5000).then(|| seen.push(piece)).ok_or(piece));
            assert_eq!(outcome, Err(5000));
            assert!(seen.into_iter().eq(0..5000));
        }
    }
}
