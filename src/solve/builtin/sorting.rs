//! The natives of `lang/std/ordering.fpatr`. They wait only for the parts of a key that a comparison reaches.

use std::cmp::Ordering;

use super::arguments::{Walk, elements};
use crate::code::native::{Call, Native, Progress, Stop};
use crate::solve::formula::order::order;
use crate::term::cells::Cells;
use crate::term::word::Word;

/// How many comparisons are made between two looks at the clock.
const STRIDE: usize = 1 << 12;

pub fn natives() -> Vec<Native> {
    vec![
        Native::resumable("sort", 1, |call, progress| sort(call, progress, call.args[0], call.args[0])),
        Native::resumable("unique", 1, unique),
        // These take the function, the list, and the keys that the function gave.
        Native::resumable("$sort_by", 3, |call, progress| sort(call, progress, call.args[2], call.args[1])).showing(2),
        Native::resumable("$group_by", 3, group_by).showing(2),
        Native::resumable("minimum", 1, |call, progress| extreme(call, progress, Ordering::Less)),
        Native::resumable("maximum", 1, |call, progress| extreme(call, progress, Ordering::Greater)),
    ]
}

/// The elements of a list, and their positions from the least element to the greatest.
struct Ranking {
    keys: Vec<Word>,
    positions: Vec<usize>,
}

impl Ranking {
    /// An attempt that meets pairs with no order yet leaves them in the second note. The next is made once all of
    /// those are decided, so keys that become known one by one cost two attempts, and not one each.
    fn of(call: &mut Call, progress: &mut Progress, list: Word) -> Result<Ranking, Stop> {
        loop {
            await_pairs(call, progress)?;
            let keys = elements(call, list, progress)?;
            let (positions, undecided) = attempt(call, &keys)?;
            if undecided.is_empty() {
                return Ok(Ranking { keys, positions });
            }
            progress.notes[1] = call.store.list(undecided.as_flattened(), Word::NIL);
        }
    }

    /// The positions of each set of equal keys.
    fn groups<'a>(&'a self, call: &Call) -> Vec<&'a [usize]> {
        let are_equal =
            |&a: &usize, &b: &usize| order(call.store, self.keys[a], self.keys[b]).is_ok_and(Ordering::is_eq);
        self.positions.chunk_by(are_equal).collect()
    }
}

/// Waits until each two terms in the list of the second note have an order.
fn await_pairs(call: &mut Call, progress: &mut Progress) -> Result<(), Stop> {
    while ![Word::NONE, Word::NIL].contains(&progress.notes[1]) {
        let (a, others) = call.store.pair(progress.notes[1]);
        let (b, others) = call.store.pair(others);
        if let Err(undecided) = order(call.store, a, b) {
            progress.notes[1] = call.store.list(&undecided.rest, others);
            return Err(progress.wait_for_any(&undecided.unknowns(call.store)));
        }
        progress.notes[1] = others;
    }
    Ok(())
}

/// The positions in a stable order, and some pairs that have no order yet, which are at most as many as the keys.
fn attempt(call: &Call, keys: &[Word]) -> Result<(Vec<usize>, Vec<[Word; 2]>), Stop> {
    let store = &*call.store;
    let keys: Vec<Word> = keys.iter().map(|&key| store.deref(key)).collect();
    let mut positions: Vec<usize> = (0..keys.len()).collect();
    if keys.iter().all(|key| key.is_int()) {
        positions.sort_by_cached_key(|&position| keys[position].to_int());
        return Ok((positions, Vec::new()));
    }
    let (mut undecided, mut is_noted, mut comparisons) = (Vec::new(), vec![false; keys.len()], 0);
    let positions = merge_sort(positions, |a, b| {
        comparisons += 1;
        if comparisons % STRIDE == 0 {
            call.setting.budget.spend(0)?;
        }
        Ok(order(store, keys[a], keys[b]).unwrap_or_else(|pair| {
            undecided.extend((!is_noted[a] || !is_noted[b]).then_some(pair.rest));
            (is_noted[a], is_noted[b]) = (true, true);
            Ordering::Equal
        }))
    })?;
    Ok((positions, undecided))
}

/// Unlike the standard sort, this can stop, and does not panic where unknown or cyclic keys make `compare` no order.
fn merge_sort(
    mut items: Vec<usize>,
    mut compare: impl FnMut(usize, usize) -> Result<Ordering, Stop>,
) -> Result<Vec<usize>, Stop> {
    let (mut merged, mut width) = (Vec::with_capacity(items.len()), 1);
    while width < items.len() {
        for runs in items.chunks(2 * width) {
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
                let lesser = if compare(a, b)?.is_le() { &mut left } else { &mut right };
                merged.extend(lesser.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(items)
}

fn pick(call: &mut Call, elements: &[Word], positions: &[usize]) -> Word {
    positions.iter().rev().fold(Word::NIL, |rest, &position| call.store.cons(elements[position], rest))
}

/// The elements of the list that has one for each key.
fn keyed(call: &Call, list: Word) -> Result<Vec<Word>, Stop> {
    Walk::new(call, list).finish(call.store)?;
    Ok(call.store.items(list).0)
}

fn sort(call: &mut Call, progress: &mut Progress, keys: Word, list: Word) -> Result<Word, Stop> {
    let ranking = Ranking::of(call, progress, keys)?;
    let elements = keyed(call, list)?;
    Ok(pick(call, &elements, &ranking.positions))
}

fn unique(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let ranking = Ranking::of(call, progress, call.args[0])?;
    let mut firsts: Vec<usize> = ranking.groups(call).into_iter().map(|group| group[0]).collect();
    firsts.sort_unstable();
    Ok(pick(call, &ranking.keys, &firsts))
}

fn group_by(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let ranking = Ranking::of(call, progress, call.args[2])?;
    let elements = keyed(call, call.args[1])?;
    for group in ranking.groups(call) {
        let members = pick(call, &elements, group);
        progress.front.push(call.store.list(&[ranking.keys[group[0]], members], Word::NIL));
    }
    Ok(Word::NIL)
}

/// The first element that no other lies beyond. It waits as a call on the best so far and the elements after, with
/// what is left of the comparison at hand in its notes.
fn extreme(call: &mut Call, progress: &mut Progress, beyond: Ordering) -> Result<Word, Stop> {
    let mut walk = Walk::new(call, call.args[0]);
    let mut best = walk.element(call.store)?.ok_or(Stop::Fail)?;
    let stop = loop {
        walk.advance(call.store);
        let element = match walk.element_of_finite(call.store) {
            Ok(Some(element)) => element,
            Ok(None) => return Ok(best),
            Err(stop) => break stop,
        };
        let noted = std::mem::replace(&mut progress.notes, [Word::NONE; 2]);
        let [a, b] = if noted[0] == Word::NONE { [element, best] } else { noted };
        match order(call.store, a, b) {
            Ok(ordering) if ordering == beyond => best = element,
            Ok(_) => {}
            Err(undecided) => {
                progress.notes = undecided.rest;
                break progress.wait_for_any(&undecided.unknowns(call.store));
            }
        }
    };
    progress.args[0] = call.store.cons(best, walk.rest);
    Err(stop)
}
