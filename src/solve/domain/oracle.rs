//! Lets a search learn from goals that no propagator can read, such as a user's own predicates.
//!
//! A second machine, on a copy of the state, is given the values of a solution. If it fails, it is asked again with fewer,
//! and the search is told to avoid those that are left.

use crate::code::fault::Fault;
use crate::code::native::Setting;
use crate::solve::machine::{Entry, Finish, Machine, Outcome};
use crate::term::atomic::Atomic;
use crate::term::store::Store;
use crate::term::word::Word;

/// A search within a goal that the oracle runs has an oracle of its own, down to this depth.
const DEEPEST: usize = 4;

/// The most runs that go to making one refusal smaller.
const MOST_RUNS: usize = 100;

pub struct Oracle {
    /// Its roots are the variables that the unread goals wait on.
    machine: Box<Machine>,
}

impl Oracle {
    /// `known` are the goals that the search keeps by itself.
    pub fn new(store: &Store, setting: &Setting, watched: &[Word], known: &[Word]) -> Option<Oracle> {
        let (mut setting, mut roots) = (setting.clone(), [watched, known].concat());
        setting.budget.depth += 1;
        (setting.budget.depth <= DEEPEST).then(|| {
            let mut machine = Box::new(Machine::resume(setting, store.freeze(&mut roots)));
            roots.drain(watched.len()..).for_each(|record| machine.store.retire(record));
            machine.roots = roots;
            Oracle { machine }
        })
    }

    /// The numbers of some of the values that cannot go together, if there are such.
    pub fn objection(&mut self, values: &[Atomic], setting: &Setting) -> Result<Option<Vec<usize>>, Fault> {
        let depth = self.machine.setting.budget.depth;
        self.machine.setting.budget = setting.budget.clone();
        self.machine.setting.budget.depth = depth;
        let mut blamed: Vec<usize> = (0..values.len()).collect();
        if !self.refuses(values, &blamed)? {
            return Ok(None);
        }
        let (mut size, mut runs) = (blamed.len(), 0);
        while size > 1 {
            let mut end = blamed.len();
            size = size.min(end).div_ceil(2);
            while end > 0 && runs < MOST_RUNS {
                let start = end.saturating_sub(size);
                let fewer = [&blamed[..start], &blamed[end..]].concat();
                if self.refuses(values, &fewer)? {
                    blamed = fewer;
                }
                (end, runs) = (start, runs + 1);
            }
        }
        Ok(Some(blamed))
    }

    /// An error of the program's refuses nothing: the query itself will meet it.
    fn refuses(&mut self, values: &[Atomic], given: &[usize]) -> Result<bool, Fault> {
        let machine = &mut *self.machine;
        machine.open();
        let fits = given.iter().all(|&number| {
            let value = machine.store.atomic(&values[number]);
            machine.store.unify(machine.roots[number], value)
        });
        machine.start(Entry::TRUE, &[], Finish::AsItStands);
        let outcome = if fits { machine.next() } else { Ok(Outcome::Exhausted) };
        machine.close();
        match outcome {
            Err(fault) if fault.is_local() => Ok(false),
            outcome => Ok(outcome? == Outcome::Exhausted),
        }
    }
}
