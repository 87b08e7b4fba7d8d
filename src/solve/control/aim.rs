//! Under `use fd.`, tells a relation the bound of the `minimize` that it runs in, and narrows the cost to that.

use crate::code::native::{Aim, Attempt};
use crate::solve::formula::number::Number;
use crate::solve::machine::Machine;
use crate::solve::machine::extra::Best;
use crate::term::cells::Cells;
use crate::term::intervals::Intervals;
use crate::term::word::Word;

/// No range reaches this far.
const BEYOND_INTEGERS: f64 = (1u64 << 60) as f64;

/// What the innermost `minimize` wants of the next answer of a relation.
pub fn before(machine: &Machine) -> Aim {
    let most = machine.bounding().and_then(|(_, best)| {
        let (cost, may_equal) = match best {
            Best::Found(cost, _) | Best::Given(cost) => (cost, false),
            Best::Sought(cost) => (cost, true),
            Best::Nothing => return None,
        };
        let (floor, is_whole) = match *cost {
            Number::Int(cost) => (cost, true),
            _ => (
                cost.to_float().floor().clamp(-BEYOND_INTEGERS, BEYOND_INTEGERS) as i64,
                cost.to_float().fract() == 0.0,
            ),
        };
        Some(floor - i64::from(is_whole && !may_equal))
    });
    Aim {
        cost: machine.cost().map(|cost| machine.store.deref(cost)),
        most,
        is_watched: machine.observer.is_some(),
        is_traced: machine.observer.as_ref().is_some_and(|observer| observer.traces()),
    }
}

/// Whether to go on from an attempt of a relation. The cost then loses the integers that it may no longer be.
pub fn after(machine: &mut Machine, aim: Aim, attempt: Attempt) -> bool {
    if !attempt.succeeded {
        // It may have been a slice of a long search.
        machine.hurry();
        return false;
    }
    let Some((cost, most)) = aim.cost.map(|cost| machine.store.deref(cost)).zip(aim.most) else { return true };
    let Some(mut members) = machine.store.choices(cost) else { return true };
    members.ints = members.ints.intersection(&Intervals::range(Word::MIN_INT, most));
    machine.store.keep_members(cost, &members)
}
