//! Reading a native's arguments: waiting for them, refusing the wrong kind, and walking lists that may be unfinished
//! or cyclic.

use num_traits::Signed;

use crate::code::fault::Fault;
use crate::code::native::{Call, Progress, Stop, describe};
use crate::solve::formula::number::{self, Number};
use crate::solve::formula::order::{is_unknown, may_be_list};
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// A term, dereferenced, once it is a value or a feature term.
pub fn known(store: &Store, word: Word) -> Result<Word, Stop> {
    let word = store.deref(word);
    if is_unknown(store, word) { Err(Stop::Wait(word)) } else { Ok(word) }
}

/// A count or a position. One that is too large for a word is larger than any list or string.
pub fn integer(call: &Call, index: usize) -> Result<i64, Stop> {
    match Number::of(call.store, known(call.store, call.args[index])?) {
        Some(Number::Int(value)) => Ok(value),
        Some(Number::Big(value)) => Ok(if value.is_negative() { Word::MIN_INT } else { Word::MAX_INT }),
        _ => Err(call.mismatch(index, "an integer")),
    }
}

/// A string, or the name of an atom, such as a key. The atoms that stand for a data file's other values are refused.
pub fn text(call: &Call, index: usize) -> Result<String, Stop> {
    let word = known(call.store, call.args[index])?;
    let name = word.as_atom().filter(|name| ![Symbol::TRUE, Symbol::FALSE, Symbol::NULL].contains(name));
    let text = call.store.as_text(word).or_else(|| name.map(|name| name.as_str().to_owned()));
    text.ok_or_else(|| call.mismatch(index, "a string"))
}

/// Refuses a string of `bytes` before it is made, if it would pass a limit.
pub fn room_for_text(call: &Call, bytes: usize) -> Result<(), Fault> {
    number::check_string_size(bytes)?;
    call.setting.budget.check_memory(bytes)
}

/// Refuses a list of `length` before it is made, if it would pass the limit on memory.
pub fn room_for_list(call: &Call, length: usize) -> Result<(), Fault> {
    let budget = &call.setting.budget;
    if length.saturating_mul(2 * size_of::<Word>()) <= budget.memory() {
        return Ok(());
    }
    Err(budget.out_of_memory(&format!("the list that `{}` makes would pass the", call.name), "make a shorter one"))
}

/// A place in a list, which notices when it has gone round a cycle (Brent's method).
pub struct Walk {
    /// Whose errors it gives.
    name: Symbol,
    /// The list from here on, dereferenced.
    pub rest: Word,
    pub steps: usize,
    checkpoint: (Word, usize),
    pub cycle_length: Option<usize>,
}

impl Walk {
    pub fn new(call: &Call, list: Word) -> Walk {
        let rest = call.store.deref(list);
        Walk { name: call.name, rest, steps: 0, checkpoint: (rest, 0), cycle_length: None }
    }

    /// From where `note` says, if it says anything.
    pub fn resumed(call: &Call, list: Word, note: Word) -> Walk {
        Walk::new(call, if note == Word::NONE { list } else { note })
    }

    pub fn on_behalf_of(self, name: Symbol) -> Walk {
        Walk { name, ..self }
    }

    /// The element here, as the list holds it, or `None` at the end.
    pub fn element(&self, store: &Store) -> Result<Option<Word>, Stop> {
        match self.rest {
            Word::NIL => Ok(None),
            cell if cell.tag() == tag::LIST => Ok(Some(store.pair(cell).0)),
            open if may_be_list(store, open) => Err(Stop::Wait(open)),
            other if self.steps == 0 => Err(self.refusal(&describe(store, other))),
            other => Err(self.refusal(&format!("one that ends in {} and not in `[]`", describe(store, other)))),
        }
    }

    /// The same, for one who needs the list to end.
    pub fn element_of_finite(&self, store: &Store) -> Result<Option<Word>, Stop> {
        if self.cycle_length.is_some() { Err(self.endless()) } else { self.element(store) }
    }

    /// Passes the element here.
    pub fn advance(&mut self, store: &Store) {
        self.rest = store.deref(store.pair(self.rest).1);
        self.steps += 1;
        if self.rest == self.checkpoint.0 {
            self.cycle_length.get_or_insert(self.steps - self.checkpoint.1);
        } else if self.steps.is_power_of_two() {
            self.checkpoint = (self.rest, self.steps);
        }
    }

    /// Goes to the end, or as near as is known.
    pub fn finish(&mut self, store: &Store) -> Result<(), Stop> {
        while self.element_of_finite(store)?.is_some() {
            self.advance(store);
        }
        Ok(())
    }

    pub fn endless(&self) -> Stop {
        Stop::error(format!("`{}` needs a list that ends, but was given a cyclic one", self.name()))
    }

    fn refusal(&self, found: &str) -> Stop {
        Stop::error(format!("`{}` needs a list, but was given {found}", self.name()))
    }

    fn name(&self) -> &'static str {
        self.name.as_str().trim_start_matches('$')
    }
}

/// The elements of `list`, once it is whole and `ready` has passed each in turn. The first note keeps the place, and
/// `ready` may keep its own in the second.
pub fn elements_when(
    call: &mut Call,
    list: Word,
    progress: &mut Progress,
    mut ready: impl FnMut(&mut Call, Word, &mut Word) -> Result<(), Stop>,
) -> Result<Vec<Word>, Stop> {
    let [place, inner] = &mut progress.notes;
    let mut walk = Walk::resumed(call, list, *place);
    loop {
        *place = walk.rest;
        let Some(element) = walk.element_of_finite(call.store)? else { return Ok(call.store.items(list).0) };
        ready(call, element, inner)?;
        *inner = Word::NONE;
        walk.advance(call.store);
    }
}

/// The elements of `list`, once it is whole.
pub fn elements(call: &mut Call, list: Word, progress: &mut Progress) -> Result<Vec<Word>, Stop> {
    elements_when(call, list, progress, |_, _, _| Ok(()))
}
