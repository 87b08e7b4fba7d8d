//! Propagating what has been translated, within the query's limits, and telling the store what is left.

use super::space::{Fixpoint, Purpose, Space, Var};
use super::translate::Problem;
use crate::code::fault::Fault;
use crate::code::limits::Budget;
use crate::term::intervals::Intervals;
use crate::term::store::Store;

/// The work of a space that counts as one step, and the work between two looks at the limits.
pub const WORK_PER_STEP: u64 = 32;
pub const SLICE: u64 = 1 << 15;

/// A goal's last unknown is tried on each member if it has no more than this.
const MOST_PROBES: u64 = 256;

/// Up to this many unknowns, the results among them lose single values and not only bounds.
const FEW_UNKNOWNS: usize = 8;

pub struct Narrowed {
    /// Some disjunction has lost a member.
    pub has_shrunk: bool,
    /// The model holds whichever members its unknowns become.
    pub is_entailed: bool,
}

/// False if the space fails.
fn settle(space: &mut Space, budget: &Budget) -> Result<bool, Fault> {
    loop {
        let before = space.work;
        let fixpoint = space.propagate(before + SLICE);
        budget.spend(1 + (space.work - before) / WORK_PER_STEP)?;
        if fixpoint != Fixpoint::Paused {
            return Ok(fixpoint == Fixpoint::Reached);
        }
        budget.check_memory(space.bytes())?;
    }
}

/// The values of the one open variable that the space allows.
fn probe(space: &mut Space, x: Var, budget: &Budget) -> Result<Intervals, Fault> {
    let mut kept = Intervals::default();
    for value in space.domains.values(x).iter() {
        space.open_level();
        if space.domains.fix(x, value, |_| {}).is_ok() && settle(space, budget)? {
            kept.append(value, value);
        }
        space.go_back(0);
    }
    Ok(kept)
}

/// Narrows the terms of a problem. `None` if it has no solution.
pub fn narrow(store: &mut Store, problem: &mut Problem, budget: &Budget) -> Result<Option<Narrowed>, Fault> {
    if problem.unknowns.len() <= FEW_UNKNOWNS {
        problem.model.want_values(problem.unknowns.iter().filter_map(|unknown| unknown.variable()));
    }
    let mut space = problem.model.space(Purpose::Narrowing);
    if !settle(&mut space, budget)? {
        return Ok(None);
    }
    let unknowns = &problem.unknowns;
    let mut open =
        (0..unknowns.len()).filter(|&at| unknowns[at].low(&space.domains) < unknowns[at].high(&space.domains));
    let (first, second) = (open.next(), open.next());
    let last = first.filter(|_| second.is_none()).and_then(|at| Some((at, unknowns[at].variable()?)));
    let mut probed =
        match last.filter(|&(_, x)| !problem.model.constraints.is_empty() && space.domains.size(x) <= MOST_PROBES) {
            Some((at, x)) => Some((at, probe(&mut space, x, budget)?)),
            None => None,
        };
    let mut narrowed =
        Narrowed { has_shrunk: false, is_entailed: first.is_none() || probed.is_some() || problem.is_unconstrained() };
    for (at, (unknown, &word)) in unknowns.iter().zip(&problem.words).enumerate() {
        let values = match probed.take_if(|probed| probed.0 == at) {
            Some((_, kept)) => kept,
            None if unknown.variable().is_some_and(|x| Some(space.domains.size(x)) == unknown.size) => continue,
            None => unknown.values(&space.domains),
        };
        if Some(values.count()) == unknown.size {
            continue;
        }
        let members = problem.codes.members(values);
        let holds = if unknown.size.is_some() {
            let left = store.remainder(&members);
            narrowed.has_shrunk = true;
            store.narrow(word, left)
        } else {
            store.disjunction(&members).is_some_and(|disjunction| store.unify(word, disjunction))
        };
        if !holds {
            return Ok(None);
        }
    }
    Ok(Some(narrowed))
}
