//! The places inside heads at which clauses have keys, and the key that a call has at one.

use rustc_hash::FxHashMap;

use super::select::key;
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

/// The key of every term that can never be a value: it has features, or a sort that no value has.
pub const RECORD: Word = Word::header(Shape::Features, 0, 0);

/// The first places are the arguments.
pub type Place = u32;

/// The way from a term to a place just inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Descent {
    /// A part of a tuple that has this header.
    Part(Word, u32),
    Head,
    Tail,
    Feature(Symbol),
    /// The keys here are sorts, and two agree if they have a subsort in common.
    Sort,
}

/// The keys that the heads of one procedure have inside their arguments, while they are gathered.
#[derive(Default)]
pub struct Gathering {
    places: Places,
    numbers: FxHashMap<(Place, Descent), Place>,
}

impl Gathering {
    pub fn new(arity: usize) -> Gathering {
        Gathering { places: Places { arity, inner: Vec::new() }, numbers: FxHashMap::default() }
    }

    pub fn inside(&mut self, outer: Place, descent: Descent) -> Place {
        *self.numbers.entry((outer, descent)).or_insert_with(|| {
            self.places.inner.push((outer, descent));
            (self.places.arity + self.places.inner.len() - 1) as Place
        })
    }

    pub fn finish(self) -> Places {
        self.places
    }
}

#[derive(Debug, Default)]
pub struct Places {
    pub arity: usize,
    inner: Vec<(Place, Descent)>,
}

impl Places {
    fn way_to(&self, place: Place) -> Option<(Place, Descent)> {
        self.inner.get((place as usize).wrapping_sub(self.arity)).copied()
    }

    /// The dereferenced term that a call has at a place. This recurses only as deep as keys are gathered.
    fn term(&self, store: &Store, arguments: &[Word], place: Place) -> Option<Word> {
        let Some((outer, descent)) = self.way_to(place) else { return Some(store.deref(arguments[place as usize])) };
        let outer = self.term(store, arguments, outer)?;
        Some(store.deref(match (descent, outer.tag()) {
            (Descent::Part(header, index), tag::OBJECT) if store.read(outer.address()) == header => {
                store.read(outer.address() + 1 + index as usize)
            }
            (Descent::Head, tag::LIST) => store.pair(outer).0,
            (Descent::Tail, tag::LIST) => store.pair(outer).1,
            (Descent::Feature(name), tag::NODE) => store.feature(outer, name)?,
            (Descent::Sort, tag::NODE) => outer,
            _ => return None,
        }))
    }

    /// The key that a call has at a place, if it has one.
    #[inline]
    pub fn key(&self, store: &Store, arguments: &[Word], place: Place) -> Option<Word> {
        let term = self.term(store, arguments, place)?;
        if term.tag() != tag::NODE {
            return Some(key(store, term)).filter(|&key| key != Word::ANY);
        }
        let sort = store.kind(term).as_sort().filter(|&sort| !store.sorts.admits_values(sort));
        match self.way_to(place) {
            Some((_, Descent::Sort)) => sort.map(Word::sort),
            _ => (sort.is_some() || store.runs(term) != Word::NIL).then_some(RECORD),
        }
    }
}
