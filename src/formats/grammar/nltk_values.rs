//! The natives of `lang/grammar/nltk.fpatr`: the sets and logic expressions of NLTK's feature grammars.

use crate::code::native::{Call, Native, Stop};
use crate::print;
use crate::term::atomic::MAX_BYTES;
use crate::term::cells::{Cells, View};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

pub fn natives() -> Vec<Native> {
    vec![Native::function("set", 1, set).ground(), Native::function("logic", 1, logic).ground()]
}

fn items(call: &Call) -> Result<Vec<Word>, Stop> {
    let (items, end) = call.store.items(call.args[0]);
    if end == Word::NIL { Ok(items) } else { Err(call.mismatch(0, "a list")) }
}

fn printed(call: &Call, term: Word) -> String {
    print::term(&*call.store, &call.setting.code, &call.store.sorts, term, MAX_BYTES)
}

/// What `spell` makes of each item, unless their texts together are too long.
fn spelled_items<T>(call: &Call, spell: impl Fn(Word) -> (String, T)) -> Result<Vec<(String, T)>, Stop> {
    let mut total = 0;
    let within_limit = |spelled: (String, T)| {
        total += spelled.0.len() + 2;
        let refusal =
            || Stop::error(format!("`{}` passes the fixed limit of {MAX_BYTES} bytes for a string", call.name));
        if total > MAX_BYTES { Err(refusal()) } else { Ok(spelled) }
    };
    items(call)?.into_iter().map(spell).map(within_limit).collect()
}

fn set(call: &mut Call) -> Result<Word, Stop> {
    let mut members = spelled_items(call, |member| (printed(call, member), member))?;
    members.sort_unstable();
    members.dedup_by(|a, b| a.0 == b.0);
    let list = call.store.list(&members.into_iter().map(|(_, member)| member).collect::<Vec<_>>(), Word::NIL);
    Ok(call.store.tuple(call.name, &[list]))
}

fn logic(call: &mut Call) -> Result<Word, Stop> {
    let spelled = |piece: Word| match call.store.view(piece) {
        View::Text(text) => (text, false),
        View::Atom(name) => (name.as_str().to_owned(), false),
        View::Tuple(name, &[text]) if name == Symbol::new("logic") => {
            (call.store.as_text(call.store.deref(text)).unwrap_or_else(|| printed(call, text)), true)
        }
        _ => (printed(call, piece), false),
    };
    let pieces = spelled_items(call, spelled)?;
    let mut text = String::new();
    for (at, (piece, is_expression)) in pieces.iter().enumerate() {
        let is_argument = text.trim_end().ends_with(['(', ','])
            && pieces.get(at + 1).is_some_and(|(next, _)| next.trim_start().starts_with([')', ',']));
        let needs_brackets =
            *is_expression && !is_argument && !piece.chars().all(|c| c.is_alphanumeric() || "_@".contains(c));
        text.extend(if needs_brackets { ["(", piece, ")"] } else { ["", piece, ""] });
    }
    let text = call.store.text(&text);
    Ok(call.store.tuple(call.name, &[text]))
}
