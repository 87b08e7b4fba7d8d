//! The natives of `lang/std/strings.fpatr`, but for `format` and regular expressions.

use super::arguments::{elements_when, integer, known, room_for_list, room_for_text, text};
use super::conversions::spelling;
use crate::code::native::{Call, Native, Progress, Stop, describe};
use crate::term::word::Word;

pub fn natives() -> Vec<Native> {
    let change = |name, change: fn(&str) -> String| {
        Native::function(name, 1, move |call| {
            let changed = change(&text(call, 0)?);
            string(call, &changed)
        })
    };
    let test = |name, holds: fn(&str, &str) -> bool| {
        Native::function(name, 2, move |call| Ok(Word::boolean(holds(&text(call, 0)?, &text(call, 1)?))))
    };
    vec![
        change("trim", |text| text.trim().to_owned()),
        change("upper", str::to_uppercase),
        change("lower", str::to_lowercase),
        test("starts_with", |text, part| text.starts_with(part)),
        test("ends_with", |text, part| text.ends_with(part)),
        test("contains", |text, part| text.contains(part)),
        Native::function("chars", 1, |call| {
            let text = text(call, 0)?;
            strings(call, characters(&text))
        }),
        Native::function("split", 2, split),
        Native::resumable("join", 2, join),
        Native::function("replace", 3, replace),
        Native::function("slice", 3, slice),
    ]
}

pub fn string(call: &mut Call, text: &str) -> Result<Word, Stop> {
    room_for_text(call, text.len())?;
    Ok(call.store.text(text))
}

pub fn strings<'a>(call: &mut Call, parts: impl Iterator<Item = &'a str> + Clone) -> Result<Word, Stop> {
    let (count, bytes) = parts.clone().fold((0, 0), |(count, bytes), part| (count + 1, bytes + part.len()));
    room_for_list(call, count + bytes / (2 * size_of::<Word>()))?;
    let parts: Vec<Word> = parts.map(|part| call.store.text(part)).collect();
    Ok(call.store.list(&parts, Word::NIL))
}

fn characters(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.char_indices().map(|(start, character)| &text[start..start + character.len_utf8()])
}

fn split(call: &mut Call) -> Result<Word, Stop> {
    let (text, separator) = (text(call, 0)?, text(call, 1)?);
    if separator.is_empty() { strings(call, characters(&text)) } else { strings(call, text.split(&separator)) }
}

fn join(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let parts = elements_when(call, call.args[0], progress, |call, part, _| known(call.store, part).map(drop))?;
    let (separator, mut joined) = (text(call, 1)?, String::new());
    for (position, part) in parts.into_iter().enumerate() {
        let part = known(call.store, part)?;
        let spelled = spelling(call, part).ok_or_else(|| {
            let found = describe(call.store, part);
            Stop::error(format!("`join` needs strings, numbers or atoms, but element {position} is {found}"))
        })?;
        joined.extend([if position == 0 { "" } else { &separator }, &spelled]);
        room_for_text(call, joined.len())?;
    }
    string(call, &joined)
}

fn replace(call: &mut Call) -> Result<Word, Stop> {
    let (text, old, new) = (text(call, 0)?, text(call, 1)?, text(call, 2)?);
    let count = text.matches(&old).count();
    room_for_text(call, count.saturating_mul(new.len()).saturating_add(text.len() - count * old.len()))?;
    string(call, &text.replace(&old, &new))
}

fn slice(call: &mut Call) -> Result<Word, Stop> {
    let position = |index| match integer(call, index)? {
        ..0 => Err(call.mismatch(index, "a position of 0 or more")),
        position => Ok(usize::try_from(position).unwrap_or(usize::MAX)),
    };
    let part: String = text(call, 0)?.chars().take(position(2)?).skip(position(1)?).collect();
    string(call, &part)
}
