//! Searching a model for the values of some of its variables.

mod activity;
mod analysis;
mod depth;
mod learner;
mod portfolio;

pub use self::depth::{Choice, Pick};
pub use self::portfolio::{Manner, Portfolio};
#[cfg(test)]
pub use self::{depth::Depth, learner::Learner};

/// Where a search has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Solution,
    Exhausted,
    Paused,
}
