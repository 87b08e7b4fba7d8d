//! The natives that turn strings, numbers and atoms into one another.

use crate::code::fault::{Cause, Fault};
use crate::code::native::{Call, Native, Stop};
use crate::print;
use crate::solve::formula::number::Number;
use crate::syntax::ast::ExprKind;
use crate::syntax::literal::{composed, signed_number};
use crate::term::cells::Cells;
use crate::term::symbol::{Symbol, TooManyNames};
use crate::term::word::Word;

pub fn natives() -> [Native; 4] {
    [
        Native::function("to_number", 1, to_number),
        Native::function("to_text", 1, to_text),
        Native::function("to_atom", 1, to_atom),
        // The same, by a name that no program hides.
        Native::function("$atom", 1, to_atom),
    ]
}

fn to_number(call: &mut Call) -> Result<Word, Stop> {
    if Number::of(call.store, call.args[0]).is_some() {
        return Ok(call.args[0]);
    }
    let text = call.store.as_text(call.args[0]).ok_or_else(|| call.mismatch(0, "a string or a number"))?;
    match signed_number(text.trim(), call.setting.budget.limits.bounds) {
        Some(Ok(ExprKind::Int(value))) => Ok(call.store.big_integer(&value)),
        Some(Ok(ExprKind::Float(value))) => Ok(call.store.float(value)),
        Some(Err(flaw)) => Err(Fault::of(Cause::Size, flaw.message).with_help(flaw.help).into()),
        _ => Err(Stop::Fail),
    }
}

fn to_text(call: &mut Call) -> Result<Word, Stop> {
    let text = spelling(call, call.args[0]).ok_or_else(|| call.mismatch(0, "a number, an atom or a string"))?;
    Ok(crate::solve::formula::number::string(call.store, &text)?)
}

/// The text of a dereferenced string, atom or number.
pub fn spelling(call: &Call, word: Word) -> Option<String> {
    let store = &*call.store;
    match (word.as_atom(), Number::of(store, word)) {
        (Some(name), _) => Some(name.as_str().to_owned()),
        (_, Some(Number::Int(value))) => Some(value.to_string()),
        (_, Some(_)) => Some(print::term(store, &call.setting.code, &store.sorts, word, usize::MAX)),
        _ => store.as_text(word),
    }
}

fn to_atom(call: &mut Call) -> Result<Word, Stop> {
    name_of(call, call.args[0])?.map(Word::atom).ok_or_else(|| call.mismatch(0, "a string or an atom"))
}

/// The name that a dereferenced atom or string spells. A new one counts against the memory limit.
pub fn name_of(call: &Call, word: Word) -> Result<Option<Symbol>, Fault> {
    let Some(text) = call.store.as_text(word) else { return Ok(word.as_atom()) };
    let name = composed(&text);
    if Symbol::existing(&name).is_none() {
        call.setting.budget.spend_on_name(name.len())?;
    }
    Symbol::from_input(&name)
        .map(Some)
        .map_err(|full| Fault::of(Cause::Size, full.to_string()).with_help(TooManyNames::HELP))
}
