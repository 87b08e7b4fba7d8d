//! The natives of `lang/std/lists.fpatr`. They pass elements on as the list holds them, since a value is traced to its
//! source by its cell.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::arguments::{Walk, elements, elements_when, integer, room_for_list};
use crate::code::native::{Call, Native, Progress, Stop};
use crate::solve::formula::equality::{Equality, equality};
use crate::solve::formula::number::{self, Number};
use crate::solve::formula::order::may_be_list;
use crate::term::cells::Cells;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

pub fn natives() -> Vec<Native> {
    vec![
        Native::function("range", 2, range),
        Native::resumable("reverse", 1, |call, progress| {
            let elements = elements(call, call.args[0], progress)?;
            Ok(elements.into_iter().fold(Word::NIL, |rest, element| call.store.cons(element, rest)))
        }),
        Native::resumable("take", 2, take),
        Native::resumable("drop", 2, |call, progress| Ok(skip(call, progress)?.rest)),
        Native::resumable("nth", 2, |call, progress| match integer(call, 0)? {
            ..0 => Err(Stop::Fail),
            _ => skip(call, progress)?.element(call.store)?.ok_or(Stop::Fail),
        }),
        Native::resumable("first", 1, |call, _| Walk::new(call, call.args[0]).element(call.store)?.ok_or(Stop::Fail)),
        Native::resumable("last", 1, last),
        Native::resumable("flatten", 1, flatten),
        Native::resumable("transpose", 1, transpose),
        Native::resumable("zip", 2, zip),
        Native::resumable("count", 2, count),
        Native::function("$cells", 2, cells).without_waiting(),
        Native::function("$addend", 1, addend).without_waiting(),
    ]
}

fn range(call: &mut Call) -> Result<Word, Stop> {
    let end = |index| {
        let end = Number::of(call.store, call.args[index]).and_then(|number| number.to_integer());
        end.ok_or_else(|| call.mismatch(index, "an integer"))
    };
    let (low, high): (BigInt, BigInt) = (end(0)?, end(1)?);
    let length: BigInt = &high - &low + 1;
    let length = if length.is_negative() { 0 } else { length.to_usize().unwrap_or(usize::MAX) };
    room_for_list(call, length.saturating_mul(1 + low.bits().max(high.bits()) as usize / 60))?;
    let small = call.args[0].as_int().filter(|_| call.args[1].is_int());
    Ok((0..length).rev().fold(Word::NIL, |rest, offset| {
        let element = match small {
            Some(low) => Word::small(low + offset as i64),
            None => call.store.big_integer(&(&low + offset)),
        };
        call.store.cons(element, rest)
    }))
}

fn take(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let mut walk = Walk::new(call, call.args[1]);
    for wanted in (1..=integer(call, 0)?).rev() {
        progress.args.copy_from_slice(&[Word::small(wanted), walk.rest]);
        let Some(element) = walk.element(call.store)? else { break };
        if walk.cycle_length.is_some() {
            room_for_list(call, usize::try_from(wanted).unwrap_or(usize::MAX))?;
        }
        progress.front.push(element);
        walk.advance(call.store);
    }
    Ok(Word::NIL)
}

/// The place in the second argument after as many elements as the first says, or its end.
fn skip(call: &Call, progress: &mut Progress) -> Result<Walk, Stop> {
    let (mut left, mut walk) = (integer(call, 0)?, Walk::new(call, call.args[1]));
    while left > 0 && walk.element(call.store)?.is_some() {
        walk.advance(call.store);
        left -= 1;
        if let Some(length) = walk.cycle_length {
            if !call.args[0].is_int() {
                return Err(walk.endless());
            }
            left %= length as i64;
        }
        progress.args.copy_from_slice(&[Word::small(left), walk.rest]);
    }
    if !walk.rest.is_open() {
        walk.element(call.store)?;
    }
    Ok(walk)
}

fn last(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let (mut walk, mut last) = (Walk::new(call, call.args[0]), None);
    while let Some(element) = walk.element_of_finite(call.store)? {
        (progress.args[0], last) = (walk.rest, Some(element));
        walk.advance(call.store);
    }
    last.ok_or(Stop::Fail)
}

fn flatten(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let mut rows = Walk::new(call, call.args[0]);
    while let Some(row) = rows.element_of_finite(call.store)? {
        rows.advance(call.store);
        let mut walk = Walk::new(call, row);
        if !may_be_list(call.store, walk.rest) {
            progress.front.push(row);
        } else if let Err(stop) = copy(call, &mut walk, &mut progress.front) {
            progress.args[0] = call.store.cons(walk.rest, rows.rest);
            return Err(stop);
        }
        progress.args[0] = rows.rest;
    }
    Ok(Word::NIL)
}

fn copy(call: &Call, walk: &mut Walk, into: &mut Vec<Word>) -> Result<(), Stop> {
    while let Some(element) = walk.element_of_finite(call.store)? {
        into.push(element);
        walk.advance(call.store);
    }
    Ok(room_for_list(call, into.len())?)
}

fn transpose(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let mut cells = 0;
    let rows = elements_when(call, call.args[0], progress, |call, row, place| {
        let mut walk = Walk::resumed(call, row, *place);
        let finished = walk.finish(call.store);
        (*place, cells) = (walk.rest, cells + walk.steps);
        room_for_list(call, cells)?;
        finished
    })?;
    let width = rows.first().map_or(0, |&row| call.store.items(row).0.len());
    room_for_list(call, width.saturating_mul(rows.len()))?;
    let mut columns = vec![Word::NIL; width];
    for (position, &row) in rows.iter().enumerate().rev() {
        let row = call.store.items(row).0;
        if row.len() != width {
            let found = format!("row 0 has {width} elements and row {position} has {}", row.len());
            return Err(Stop::error(format!("`transpose` needs rows of one length, but {found}")));
        }
        columns.iter_mut().zip(row).for_each(|(column, element)| *column = call.store.cons(element, *column));
    }
    Ok(call.store.list(&columns, Word::NIL))
}

fn zip(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let (mut left, mut right) = (Walk::new(call, call.args[0]), Walk::new(call, call.args[1]));
    while left.cycle_length.is_none() || right.cycle_length.is_none() {
        progress.args.copy_from_slice(&[left.rest, right.rest]);
        let pair = match (left.element(call.store), right.element(call.store)) {
            (Err(fault @ Stop::Fault(_)), _) | (_, Err(fault @ Stop::Fault(_))) => return Err(fault),
            (Ok(None), _) | (_, Ok(None)) => return Ok(Word::NIL),
            (Ok(Some(a)), Ok(Some(b))) => [a, b],
            (Err(Stop::Wait(a)), Err(Stop::Wait(b))) => return Err(progress.wait_for_any(&[a, b])),
            (Err(stop), _) | (_, Err(stop)) => return Err(stop),
        };
        progress.front.push(call.store.list(&pair, Word::NIL));
        left.advance(call.store);
        right.advance(call.store);
    }
    Err(left.endless())
}

/// The notes are the place and the number found before it.
fn count(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let mut walk = Walk::resumed(call, call.args[1], progress.notes[0]);
    let mut found = progress.notes[1].as_int().unwrap_or(0);
    loop {
        progress.notes = [walk.rest, Word::small(found)];
        let Some(element) = walk.element_of_finite(call.store)? else { return Ok(Word::small(found)) };
        let element = call.store.deref(element);
        match equality(call.store, call.args[0], element) {
            Equality::Known(is_equal) => found += i64::from(is_equal),
            Equality::DependsOn(unknowns) => return Err(progress.wait_for_any(&unknowns)),
        }
        walk.advance(call.store);
    }
}

/// How many cells of a list are known, for the function that the first argument names. A loop that takes that many
/// and then asks again can neither go round a cycle nor wait anywhere but in that function.
fn cells(call: &mut Call) -> Result<Word, Stop> {
    let name = call.args[0].as_atom().unwrap_or(Symbol::UNNAMED);
    let mut walk = Walk::new(call, call.args[1]).on_behalf_of(name);
    match walk.finish(call.store) {
        Ok(()) | Err(Stop::Wait(_)) => Ok(Word::small(walk.steps as i64)),
        Err(stop) => Err(stop),
    }
}

/// The sum of one term, which no `+` has looked at.
fn addend(call: &mut Call) -> Result<Word, Stop> {
    let word = call.args[0];
    let may_be_number = word.is_open() && call.store.runs(word) == Word::NIL;
    if may_be_number || Number::of(call.store, word).is_some() {
        return Ok(word);
    }
    Err(number::mismatch(call.store, "sum", "numbers", word).into())
}
