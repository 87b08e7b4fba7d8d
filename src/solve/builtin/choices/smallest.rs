//! Which disjunction `label_smallest` takes next.
//!
//! A short list is searched each time. A long one gets a *ranking*: a tournament tree over its open terms, and a note on
//! each that reports when it changes, so that only those play again. It lies in the store, and so goes back with it.

use crate::code::native::{Call, Stop};
use crate::code::routine::Routine;
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// The longest list that is searched each time.
const SHORT: usize = 256;

/// The size of what is no disjunction.
const NO_SIZE: Word = Word::small(Word::MAX_INT);

/// The first disjunction that has the fewest members, as the head of what to ask with the next time, or `[]` if there is
/// none. The argument is a whole list or a ranking.
pub fn smallest(call: &mut Call) -> Result<Word, Stop> {
    let (store, given) = (&mut *call.store, call.args[0]);
    if given.tag() == tag::OBJECT {
        let &[inbox, count, tree] = store.object(given).1 else { return Err(Stop::Fail) };
        let mut changed: Vec<_> =
            store.take_reports(Routine::Ranked.pc(), inbox).into_iter().map(Word::to_int).collect();
        changed.sort_unstable();
        let tree = replay(store, tree, 0, count.to_int(), &changed);
        return Ok(winner(store, inbox, count, tree));
    }
    match store.items(given) {
        (mut items, Word::NIL) if items.len() > SHORT => {
            items.retain(|&item| store.deref(item).is_open());
            if items.is_empty() {
                return Ok(Word::NIL);
            }
            let inbox = store.inbox();
            let tree = play(store, inbox, 0, &items);
            Ok(winner(store, inbox, Word::small(items.len() as i64), tree))
        }
        (items, Word::NIL) => {
            let sized =
                items.into_iter().map(|item| store.deref(item)).filter_map(|item| Some((size(store, item)?, item)));
            let smallest = sized.min_by_key(|(size, _)| *size);
            Ok(smallest.map_or(Word::NIL, |(_, item)| store.cons(item, given)))
        }
        (_, end) if end.is_open() => Err(Stop::Wait(end)),
        _ => Err(Stop::error("`label_smallest` needs a list that ends in `[]`")),
    }
}

#[inline]
fn size(store: &Store, word: Word) -> Option<u64> {
    match store.kind(word) {
        kind if kind.tag() == tag::BITS => Some(kind.payload().count_ones().into()),
        _ => store.choices(word).map(|members| members.count()),
    }
}

/// A leaf holds a size, its term and that term's note. Any other node holds the size and term that won, and its halves.
fn leaf(store: &mut Store, item: Word, note: Word) -> Word {
    let size = size(store, store.deref(item)).map(|size| size.min(Word::MAX_INT as u64 - 1) as i64);
    store.tuple(Symbol::UNNAMED, &[size.map_or(NO_SIZE, Word::small), item, note])
}

fn pair(store: &mut Store, left: Word, right: Word) -> Word {
    let (first, second) = (store.object(left).1, store.object(right).1);
    let best = if first[0].to_int() <= second[0].to_int() { first } else { second };
    let parts = [best[0], best[1], left, right];
    store.tuple(Symbol::UNNAMED, &parts)
}

/// The tree over `items`, of which the first has the number `start`.
fn play(store: &mut Store, inbox: Word, start: i64, items: &[Word]) -> Word {
    if let &[item] = items {
        let note = store.report_changes(Routine::Ranked.pc(), store.deref(item), inbox, Word::small(start));
        return leaf(store, item, note);
    }
    let (first, second) = items.split_at(items.len() / 2);
    let left = play(store, inbox, start, first);
    let right = play(store, inbox, start + first.len() as i64, second);
    pair(store, left, right)
}

/// A tree over `count` terms from number `start` on, once those with the numbers `changed` are measured again.
fn replay(store: &mut Store, tree: Word, start: i64, count: i64, changed: &[i64]) -> Word {
    match *store.object(tree).1 {
        [_, item, note] if !changed.is_empty() => leaf(store, item, note),
        [_, _, left, right] if !changed.is_empty() => {
            let half = count / 2;
            let (first, second) = changed.split_at(changed.partition_point(|&number| number < start + half));
            let left = replay(store, left, start, half, first);
            let right = replay(store, right, start + half, count - half, second);
            pair(store, left, right)
        }
        _ => tree,
    }
}

/// What `smallest` gives. When no disjunction is left, the notes are done.
fn winner(store: &mut Store, inbox: Word, count: Word, tree: Word) -> Word {
    let parts = store.object(tree).1;
    if parts[0] != NO_SIZE {
        let item = parts[1];
        let ranking = store.tuple(Symbol::UNNAMED, &[inbox, count, tree]);
        return store.cons(item, ranking);
    }
    let mut pending = vec![tree];
    while let Some(tree) = pending.pop() {
        match *store.object(tree).1 {
            [_, _, note] => store.retire(note),
            ref parts => pending.extend(&parts[2..]),
        }
    }
    Word::NIL
}
