//! Best-first search: always goes on with the state whose cost could still be least, so answers come cheapest first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::{Found, Step, Work};
use crate::code::fault::Fault;
use crate::code::native::Setting;
use crate::solve::control::minimize::{least_cost, settled_cost};
use crate::solve::formula::number::Number;
use crate::solve::machine::{Machine, Outcome};

const SLICE: u64 = 48;

enum Item {
    Work(Work),
    Answer(Found),
}

struct Entry {
    /// No answer that comes of it costs less. `None` is no bound at all.
    bound: Option<Number>,
    /// Among equals the newest goes first, as in a depth-first search, which keeps the queue short.
    age: u64,
    bytes: usize,
    item: Item,
}

fn compare(a: &Option<Number>, b: &Option<Number>) -> Ordering {
    match (a, b) {
        (Some(a), Some(b)) => a.compare(b),
        _ => a.is_some().cmp(&b.is_some()),
    }
}

impl Ord for Entry {
    fn cmp(&self, other: &Entry) -> Ordering {
        compare(&other.bound, &self.bound).then(self.age.cmp(&other.age))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Entry) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Entry) -> bool {
        self.age == other.age
    }
}

impl Eq for Entry {}

pub struct BestFirst {
    queue: BinaryHeap<Entry>,
    root: usize,
    made: u64,
    bytes: usize,
}

impl BestFirst {
    pub(super) fn new(machine: Box<Machine>, root: usize) -> BestFirst {
        let mut search = BestFirst { queue: BinaryHeap::new(), root, made: 0, bytes: 0 };
        search.push(None, Item::Work(Work::Machine(machine)));
        search
    }

    fn push(&mut self, bound: Option<Number>, item: Item) {
        let bytes = match &item {
            Item::Work(work) => work.bytes(),
            Item::Answer(found) => size_of::<Entry>() + 8 * found.terms.newest_cells(),
        };
        (self.made, self.bytes) = (self.made + 1, self.bytes + bytes);
        self.queue.push(Entry { bound, age: self.made, bytes, item });
    }

    pub(super) fn advance(&mut self, setting: &Setting, pause_at: u64) -> Result<Step, Fault> {
        let Some(Entry { bound, bytes, item, .. }) = self.queue.pop() else { return Ok(Step::Exhausted) };
        self.bytes -= bytes;
        let mut machine = match item {
            Item::Answer(found) => return Ok(Step::Answer(found)),
            Item::Work(work) => work.into_machine(setting),
        };
        let outcome = machine.run_until(setting, pause_at.min(setting.budget.steps() + machine.slice(SLICE)))?;
        let tighter = |new: Option<Number>| if compare(&new, &bound).is_gt() { new } else { bound.clone() };
        while let Some(branch) = machine.split(false) {
            let Found { terms, code, words } = &branch.state;
            self.push(tighter(least_cost(terms, code, words[self.root])), Item::Work(Work::Branch(Box::new(branch))));
        }
        let (cost, is_alone) = (machine.roots[self.root], machine.has_only_spent_choices());
        match outcome {
            Outcome::Exhausted => {}
            Outcome::Answer => {
                let (found, cost) = (machine.found(), settled_cost(&machine.store, cost)?);
                if !is_alone {
                    self.push(bound, Item::Work(Work::Machine(machine)));
                }
                self.push(Some(cost), Item::Answer(found));
            }
            Outcome::Paused => {
                // What a machine knows now says nothing of the choice points that it has kept.
                let known = if is_alone { least_cost(&machine.store, &machine.setting.code, cost) } else { None };
                self.push(tighter(known), Item::Work(Work::Machine(machine)));
            }
        }
        setting.budget.check_memory(self.bytes)?;
        Ok(Step::Paused)
    }
}
