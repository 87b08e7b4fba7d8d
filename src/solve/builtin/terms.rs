//! The natives that look at terms as they stand.

use crate::code::fault::Fault;
use crate::code::native::{Call, Native, Stop, describe};
use crate::term::cells::Cells;
use crate::term::subsume::Subsumer;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

pub fn natives() -> Vec<Native> {
    vec![
        Native::function("features", 1, features).without_waiting(),
        Native::function("subsumes", 2, subsumes).without_waiting(),
        Native::function("$length", 1, |call| {
            let text = call.store.as_text(call.args[0]).ok_or_else(|| call.mismatch(0, "a string"))?;
            Ok(Word::small(text.chars().count() as i64))
        }),
        Native::function("$not_a_list", 2, not_a_list).without_waiting(),
        Native::function("$unconstrained", 1, unconstrained).opens(),
    ]
}

fn evaluated(call: &Call) -> Result<(), Stop> {
    call.args.iter().find(|&&arg| call.store.is_lazy(arg)).map_or(Ok(()), |&lazy| Err(Stop::Wait(lazy)))
}

fn features(call: &mut Call) -> Result<Word, Stop> {
    evaluated(call)?;
    let names: Vec<Word> =
        call.store.sorted_features(call.args[0]).into_iter().map(|(name, _)| Word::atom(name)).collect();
    Ok(call.store.list(&names, Word::NIL))
}

fn subsumes(call: &mut Call) -> Result<Word, Stop> {
    let store = &*call.store;
    Ok(Word::boolean(Subsumer::default().compare(store, store, [(call.args[0], call.args[1])], &store.sorts).forward))
}

/// The error for a clause, named by the first argument, that was given the second.
fn not_a_list(call: &mut Call) -> Result<Word, Stop> {
    let (name, found) = (call.args[0].as_atom().unwrap_or(Symbol::UNNAMED), describe(call.store, call.args[1]));
    Err(Fault::new(format!("`{name}` needs a list, but was given {found}")).with_help("put it in brackets").into())
}

/// A term of the named sort that is only to be compared with, so that the sort's constraints have nothing to say.
fn unconstrained(call: &mut Call) -> Result<Word, Stop> {
    Ok(call.store.unconstrained(call.args[0].as_atom().ok_or(Stop::Fail)?))
}
