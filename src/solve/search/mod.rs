//! Searches other than depth first. Each runs machines in slices of steps, and forks their choice points into states.
//! It uses `run` and all below it.

mod best;
mod branch;
mod fair;
mod parallel;

use self::best::BestFirst;
use self::branch::Branch;
use self::fair::Fair;
use self::parallel::Parallel;
use super::machine::{Machine, Outcome};
use crate::code::fault::Fault;
use crate::code::native::Setting;

pub use self::branch::Found;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Fair,
    /// By the root with this index.
    BestFirst(usize),
    Parallel,
}

/// What a search has come to.
pub enum Step {
    Answer(Found),
    Paused,
    Exhausted,
}

pub enum Search {
    Fair(Fair),
    BestFirst(BestFirst),
    Parallel(Parallel),
}

impl Search {
    /// Takes over a machine that has been started.
    pub fn new(strategy: Strategy, machine: Box<Machine>) -> Search {
        match strategy {
            Strategy::Fair => Search::Fair(Fair::new(machine)),
            Strategy::BestFirst(root) => Search::BestFirst(BestFirst::new(machine, root)),
            Strategy::Parallel => Search::Parallel(Parallel::new(machine)),
        }
    }

    /// Runs to the next answer, or until the query has taken about `pause_at` steps in all.
    pub fn next(&mut self, setting: &Setting, pause_at: u64) -> Result<Step, Fault> {
        loop {
            let step = match self {
                Search::Fair(search) => search.advance(setting, pause_at)?,
                Search::BestFirst(search) => search.advance(setting, pause_at)?,
                Search::Parallel(search) => search.advance(setting, pause_at)?,
            };
            if !matches!(step, Step::Paused) || setting.budget.steps() >= pause_at {
                return Ok(step);
            }
        }
    }
}

/// A part of the search that is not running.
enum Work {
    Machine(Box<Machine>),
    Branch(Box<Branch>),
}

impl Work {
    fn bytes(&self) -> usize {
        match self {
            Work::Machine(machine) => 2 * machine.bytes_in_use() + size_of::<Machine>(),
            Work::Branch(branch) => branch.bytes,
        }
    }

    fn into_machine(self, setting: &Setting) -> Box<Machine> {
        match self {
            Work::Machine(machine) => machine,
            Work::Branch(branch) => branch.take_up(setting),
        }
    }
}

impl Machine {
    /// Runs until the query has taken `pause_at` steps, under the clock of `setting`.
    fn run_until(&mut self, setting: &Setting, pause_at: u64) -> Result<Outcome, Fault> {
        self.setting.budget = setting.budget.clone();
        self.pause_at = pause_at;
        self.next()
    }

    /// At least `least` steps, and enough that a fork after each slice does not cost more than the slice.
    fn slice(&self, least: u64) -> u64 {
        least.max(self.bytes_in_use() as u64 / 32)
    }
}
