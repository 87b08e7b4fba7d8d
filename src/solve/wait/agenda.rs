//! The turns of the goals that propagate: each once for any number of wakings, and those over lists after all others.
//!
//! When many wait for a turn, or they keep waking each other, they are translated together and run in one space. That
//! is quicker, and it is where a propagation that creeps is found out.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::constraint::{self, Posting};
use super::scheduler;
use crate::code::fault::{Cause, Fault};
use crate::code::instr::Code;
use crate::solve::domain::network;
use crate::solve::domain::translate::Statement;
use crate::solve::formula::evaluate::unknowns_beneath;
use crate::solve::machine::{Machine, Task};
use crate::term::cells::Cells;
use crate::term::word::Word;

/// They run together once this many over lists are queued, or after this many turns and so many more for each goal.
const LONG_QUEUE: usize = 48;
const FEW_TURNS: usize = 64;
const TURNS_EACH: usize = 4;

#[derive(Default)]
struct Agenda {
    /// The cheap ones, and those over lists.
    queues: [VecDeque<Word>; 2],
    queued: FxHashSet<Word>,
    /// Those that have had a turn since they last ran together, and the number of those turns.
    active: FxHashSet<Word>,
    turns: usize,
    has_joined: bool,
}

/// Runs the machine's woken constraints, and all that they wake. False if one fails.
#[inline(never)]
pub fn run(machine: &mut Machine, code: &Code) -> Result<bool, Fault> {
    let mut agenda = Agenda::default();
    loop {
        agenda.take_woken(machine, code);
        let is_long = !agenda.has_joined && agenda.queues[0].is_empty() && agenda.queues[1].len() >= LONG_QUEUE;
        if is_long || agenda.turns > FEW_TURNS + TURNS_EACH * agenda.active.len() {
            if !agenda.run_together(machine, code)? {
                return Ok(false);
            }
            continue;
        }
        let Some(record) = agenda.queues.iter_mut().find_map(VecDeque::pop_front) else { return Ok(true) };
        agenda.queued.remove(&record);
        if machine.store.is_waiting(record) {
            agenda.active.insert(record);
            agenda.turns += 1;
            if !take_turn(machine, code, record)? || !scheduler::take_events(machine, code)? {
                return Ok(false);
            }
            machine.weigh()?;
        }
    }
}

fn take_turn(machine: &mut Machine, code: &Code, record: Word) -> Result<bool, Fault> {
    let Some((tree, values, result)) = network::read(&machine.store, code, record) else { return Ok(true) };
    let pc = machine.goal_pc(record);
    if machine.observer.is_some() {
        machine.tell_observer(move |observer, machine| observer.wake(machine, code, record));
    }
    let outcome = match code.at(pc).formula() {
        Some(formula) => {
            constraint::post(machine, Posting { formula, values: &values, result, pc, record: Some(record) })
        }
        None => constraint::read_conditional(machine, code, Statement { tree, values: &values, result }, record),
    };
    match outcome {
        // It runs again as a task, and so gives its error only if nothing has failed meanwhile.
        Err(fault) if fault.0.cause == Cause::Program => {
            machine.store.retire(record);
            machine.ready.push(Task::Goal(record));
            Ok(true)
        }
        outcome => outcome.map_err(|fault| fault.at(code.span(pc))),
    }
}

impl Agenda {
    fn take_woken(&mut self, machine: &mut Machine, code: &Code) {
        // A node lists its goals newest first.
        while let Some(record) = machine.woken.pop() {
            if self.queued.insert(record) {
                let formula = code.at(machine.goal_pc(record)).formula();
                self.queues[usize::from(formula.is_some_and(|formula| formula.tree.is_global()))].push_back(record);
            }
        }
    }

    fn run_together(&mut self, machine: &mut Machine, code: &Code) -> Result<bool, Fault> {
        (self.turns, self.has_joined) = (0, true);
        self.active.extend(&self.queued);
        let mut records: Vec<Word> = self.active.drain().filter(|&record| machine.store.is_waiting(record)).collect();
        if !constraint::narrow_together(machine, code, &mut records)? || !scheduler::take_events(machine, code)? {
            return Ok(false);
        }
        self.take_woken(machine, code);
        // A turn of its own could only find that a goal is done, which one with several unknowns seldom is.
        let store = &machine.store;
        self.queues[1].retain(|&record| {
            let is_spared = records.binary_search(&record).is_ok()
                && code
                    .at(machine.goal_pc(record))
                    .formula()
                    .is_some_and(|one| constraint::is_whole(store, one, record))
                && network::read(store, code, record).is_some_and(|read| unknowns_beneath(store, &read.1).len() > 1);
            !(is_spared && self.queued.remove(&record))
        });
        Ok(true)
    }
}
