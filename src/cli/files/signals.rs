//! Makes Ctrl-C and its like wait until the file that is being written is whole and its draft is gone.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No signal takes effect while this is held.
pub fn defer() -> MutexGuard<'static, ()> {
    static WRITING: Mutex<()> = Mutex::new(());
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Call this before any other thread starts, so that all of them leave the signals to the one that it starts. That one
/// raises each again between writes. So a signal ends the process, is handled or is ignored just as it would have been.
#[cfg(unix)]
pub fn defer_while_writing() {
    use nix::sys::signal::{SigSet, Signal, raise};

    // Passing `ulimit -f` is then an error like a full disk, and not the end of the process.
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    let endings = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT]);
    let pass_on = move || {
        while let Ok(signal) = endings.wait() {
            let _deferred = defer();
            let _ = (raise(signal), endings.thread_unblock(), endings.thread_block());
        }
    };
    if endings.thread_block().is_ok() && std::thread::Builder::new().stack_size(128 << 10).spawn(pass_on).is_err() {
        let _ = endings.thread_unblock();
    }
}

#[cfg(not(unix))]
pub fn defer_while_writing() {}
