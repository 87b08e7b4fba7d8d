//! The guard around all work of the engine: it releases the GIL, looks for Ctrl-C, and bounds calls within calls.

use std::cell::{Cell, RefCell};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyException, PyRecursionError, PyRuntimeError};
use pyo3::prelude::*;

use crate::errors::exception;

/// A look needs the GIL, which a busy thread gives up only after 5 ms.
pub const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

/// Each host function that calls the engine again takes native stack, which Python's own limit does not count.
const MOST_NESTED: u32 = 32;

thread_local! {
    static NESTED: Cell<u32> = const { Cell::new(0) };
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What must reach the caller whatever the engine makes of it, such as `KeyboardInterrupt`.
    static URGENT: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Runs Python's signal handlers now and then, and says whether one has raised.
pub fn is_interrupted() -> bool {
    if NESTED.get() == 0 {
        return false;
    }
    let now = Instant::now();
    match LAST_LOOK.get() {
        None => LAST_LOOK.set(Some(now)),
        Some(last) if now - last >= BETWEEN_LOOKS => {
            if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                URGENT.set(Some(raised));
            }
            LAST_LOOK.set(Some(Instant::now()));
        }
        Some(_) => {}
    }
    URGENT.with_borrow(Option::is_some)
}

/// Notes an exception of Python code that the engine has called. One that is no mere error ends all the work.
pub fn noted(py: Python<'_>, raised: PyErr) -> PyErr {
    if NESTED.get() > 0 && !raised.is_instance_of::<PyException>(py) {
        URGENT.set(Some(raised.clone_ref(py)));
    }
    raised
}

struct Entered;

impl Drop for Entered {
    fn drop(&mut self) {
        NESTED.set(NESTED.get() - 1);
    }
}

/// Does work that may call Python.
pub fn guarded<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    match NESTED.get() {
        0 => LAST_LOOK.set(None),
        MOST_NESTED => {
            return Err(PyRecursionError::new_err(format!("host functions nest more than {MOST_NESTED} queries deep")));
        }
        _ => {}
    }
    NESTED.set(NESTED.get() + 1);
    let (_entered, outcome) = (Entered, work());
    URGENT.take().map_or(Ok(outcome), Err)
}

/// Does work while other Python threads run. Whatever runs goals must go this way, since it may wait for a thread that
/// is waiting for the GIL.
pub fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> fpatr::Result<T> + Send) -> PyResult<T> {
    guarded(|| py.detach(work))?.map_err(|error| exception(py, &error))
}

/// Something that threads use in turn. A host function that needs it while its own caller has it gets an error, where a
/// plain lock would wait for ever.
pub struct InTurn<T> {
    value: Mutex<T>,
    user: Mutex<Option<ThreadId>>,
}

/// One thread's use of an [`InTurn`].
pub struct Turn<'a, T> {
    pub value: MutexGuard<'a, T>,
    user: &'a Mutex<Option<ThreadId>>,
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        _ = self.user.lock().map(|mut user| user.take());
    }
}

impl<T: Send> InTurn<T> {
    pub fn new(value: T) -> InTurn<T> {
        InTurn { value: Mutex::new(value), user: Mutex::new(None) }
    }

    pub fn take(&self, py: Python<'_>) -> PyResult<Turn<'_, T>> {
        let this = Some(std::thread::current().id());
        loop {
            match self.value.try_lock() {
                Ok(value) => {
                    _ = self.user.lock().map(|mut user| *user = this);
                    return Ok(Turn { value, user: &self.user });
                }
                Err(TryLockError::WouldBlock) if self.user.lock().is_ok_and(|user| *user != this) => {
                    py.detach(|| std::thread::sleep(Duration::from_micros(200)));
                    py.check_signals()?;
                }
                Err(_) => return Err(PyRuntimeError::new_err("this object is in use by a call that has not returned")),
            }
        }
    }
}
