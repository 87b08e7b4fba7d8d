//! The machine's state and its primitive steps: registers, frames, choice points and limits. It uses `formula` for numbers.

pub mod choice;
pub mod extra;
mod frames;
pub mod instantiate;
pub mod meter;
pub mod registers;
mod state;
pub mod watcher;

pub use self::state::{Applied, Audit, Entry, FAIL, Finish, Machine, Next, Outcome, RETURN, Task};
