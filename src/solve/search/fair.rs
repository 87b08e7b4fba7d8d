//! Fair search. Machines take turns, and after its turn each gives up its oldest choice point to the end of the line.
//! Every choice point becomes the oldest in time, so no branch that never ends can hide an answer.

use std::collections::VecDeque;

use super::{Step, Work};
use crate::code::fault::Fault;
use crate::code::native::Setting;
use crate::solve::machine::{Machine, Outcome};

const TURN: u64 = 256;

pub struct Fair {
    line: VecDeque<Work>,
    bytes: usize,
    /// The machine whose turn it is, and the step at which that ends.
    running: Option<(Box<Machine>, u64)>,
}

impl Fair {
    pub(super) fn new(machine: Box<Machine>) -> Fair {
        let mut search = Fair { line: VecDeque::new(), bytes: 0, running: None };
        search.enqueue(Work::Machine(machine));
        search
    }

    fn enqueue(&mut self, work: Work) {
        self.bytes += work.bytes();
        self.line.push_back(work);
    }

    pub(super) fn advance(&mut self, setting: &Setting, pause_at: u64) -> Result<Step, Fault> {
        let (mut machine, turn_end) = match self.running.take() {
            Some(running) => running,
            None => {
                let Some(work) = self.line.pop_front() else { return Ok(Step::Exhausted) };
                self.bytes -= work.bytes();
                let machine = work.into_machine(setting);
                let turn_end = setting.budget.steps() + machine.slice(TURN);
                (machine, turn_end)
            }
        };
        let step = match machine.run_until(setting, turn_end.min(pause_at))? {
            Outcome::Answer => Step::Answer(machine.found()),
            Outcome::Paused => Step::Paused,
            Outcome::Exhausted => return Ok(Step::Paused),
        };
        if setting.budget.steps() < turn_end {
            self.running = Some((machine, turn_end));
        } else {
            machine.split(false).into_iter().for_each(|branch| self.enqueue(Work::Branch(Box::new(branch))));
            self.enqueue(Work::Machine(machine));
            setting.budget.check_memory(self.bytes)?;
        }
        Ok(step)
    }
}
