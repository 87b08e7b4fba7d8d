//! The natives of `lang/std/records.fpatr`. They take a record as it stands, and pass its values on as it holds them,
//! since a value is traced to its source by its cell.

use rustc_hash::FxHashMap;

use super::arguments::{Walk, elements_when, known};
use super::conversions::name_of;
use crate::code::native::{Call, Native, Progress, Stop, describe};
use crate::syntax::literal::composed;
use crate::term::cells::Cells;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

pub fn natives() -> Vec<Native> {
    vec![
        Native::resumable("has", 2, |call, _| Ok(Word::boolean(look_up(call)?.is_some()))).with_key(1),
        Native::resumable("get", 3, |call, progress| Ok(look_up(call)?.unwrap_or(progress.args[2]))).with_key(1),
        Native::resumable("values", 1, |call, progress| {
            let record = record(call)?;
            progress.front.extend(call.store.sorted_features(record).into_iter().map(|(_, value)| value));
            Ok(Word::NIL)
        }),
        Native::resumable("entries", 1, |call, progress| {
            let record = record(call)?;
            for (name, value) in call.store.sorted_features(record) {
                progress.front.push(call.store.list(&[Word::atom(name), value], Word::NIL));
            }
            Ok(Word::NIL)
        }),
        Native::resumable("record", 1, from_entries),
        Native::resumable("with", 3, with).with_key(1),
        Native::resumable("without", 2, |call, _| {
            let (record, name) = (record(call)?, existing_key(call)?);
            let runs = runs_without(call, record, name);
            Ok(call.store.node(call.store.kind(record), runs))
        })
        .with_key(1),
    ]
}

/// The first argument, once it is not lazy.
fn evaluated(call: &Call) -> Result<Word, Stop> {
    if call.store.is_lazy(call.args[0]) { Err(Stop::Wait(call.args[0])) } else { Ok(call.args[0]) }
}

/// The first argument, if it can have features. A variable is a record with none.
fn record(call: &mut Call) -> Result<Word, Stop> {
    let word = evaluated(call)?;
    if word.is_open() && call.store.kind_with_features(call.store.kind(word)).is_some() {
        return Ok(word);
    }
    Err(call.mismatch(0, "a record"))
}

fn key(call: &Call, word: Word) -> Result<Symbol, Stop> {
    let word = known(call.store, word)?;
    name_of(call, word)?.ok_or_else(|| {
        let found = describe(call.store, word);
        Stop::error(format!("`{}` needs an atom or a string as a key, but was given {found}", call.name))
    })
}

/// The key in the second argument, unless no record can have it. Names are never freed, so asking makes none.
fn existing_key(call: &Call) -> Result<Option<Symbol>, Stop> {
    match call.store.as_text(call.args[1]) {
        Some(text) => Ok(Symbol::existing(&composed(&text))),
        None => key(call, call.args[1]).map(Some),
    }
}

fn look_up(call: &Call) -> Result<Option<Word>, Stop> {
    let record = evaluated(call)?;
    Ok(existing_key(call)?.and_then(|name| call.store.feature(record, name)))
}

/// Runs never change, so a copy shares them unless it is to lack one of their features.
fn runs_without(call: &mut Call, record: Word, name: Option<Symbol>) -> Word {
    if name.is_none_or(|name| call.store.feature(record, name).is_none()) {
        return call.store.runs(record);
    }
    let others = call.store.features(record).filter(|&(other, _)| Some(other) != name);
    let mut entries: Vec<[Word; 2]> = others.map(|(name, value)| [Word::atom(name), value]).collect();
    entries.sort();
    if entries.is_empty() { Word::NIL } else { call.store.add_run(Word::NIL, &entries, true) }
}

fn with(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let (record, name) = (record(call)?, key(call, call.args[1])?);
    let kind = call.store.kind_with_features(call.store.kind(record)).ok_or(Stop::Fail)?;
    let others = runs_without(call, record, Some(name));
    let runs = call.store.add_run(others, &[[Word::atom(name), progress.args[2]]], true);
    Ok(call.store.node(kind, runs))
}

fn from_entries(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let entries = elements_when(call, call.args[0], progress, |call, entry, _| key_and_value(call, entry).map(drop))?;
    let features: FxHashMap<Symbol, Word> =
        entries.into_iter().map(|entry| key_and_value(call, entry)).collect::<Result<_, _>>()?;
    call.store.record(None, &Vec::from_iter(features)).ok_or(Stop::Fail)
}

fn key_and_value(call: &mut Call, entry: Word) -> Result<(Symbol, Word), Stop> {
    let mut walk = Walk::new(call, entry);
    match (walk.finish(call.store), call.store.items(entry)) {
        (Ok(()), (parts, _)) if parts.len() == 2 => Ok((key(call, parts[0])?, parts[1])),
        (Err(Stop::Wait(open)), _) if walk.steps <= 2 => Err(Stop::Wait(open)),
        _ => {
            let found = if walk.steps > 0 { "a list of another length".into() } else { describe(call.store, entry) };
            Err(Stop::error(format!("`record` needs `[Key, Value]` pairs, but one is {found}")))
        }
    }
}
