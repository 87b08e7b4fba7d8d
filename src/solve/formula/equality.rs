//! `==`: true once two terms are known to be equal, and false once they cannot unify. Numbers compare by value.

use num_traits::FromPrimitive;
use smallvec::SmallVec;

use super::number::Number;
use crate::term::cells::Cells;
use crate::term::domain::{Domain, admits};
use crate::term::graph::pairs::{Pairs, identical};
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

pub enum Equality {
    Known(bool),
    DependsOn(Unknowns),
}

/// Compares two dereferenced terms, and changes neither.
pub fn equality(store: &mut Store, a: Word, b: Word) -> Equality {
    let is_atomic = |word: Word| !word.is_pointer() || store.shape_of(word).is_some_and(|shape| shape >= Shape::Text);
    match (is_atomic(a), is_atomic(b)) {
        _ if a == b => return Equality::Known(true),
        (true, true) => return Equality::Known(are_equal_values(store, a, b)),
        (true, false) | (false, true) => {
            let (value, other) = if is_atomic(a) { (a, b) } else { (b, a) };
            let may_be = other.is_open() && equal_for(store, other, value).is_some();
            return if may_be { Equality::DependsOn(Unknowns::from_slice(&[other])) } else { Equality::Known(false) };
        }
        (false, false) => {}
    }
    let mut doubts = Unknowns::new();
    match store.trial(|store, mark| equate(store, a, b, &mut doubts).then(|| (store.touched_since(mark), mark))) {
        None => Equality::Known(false),
        Some((touched, _)) if touched.is_empty() && doubts.is_empty() => Equality::Known(true),
        Some((touched, mark)) => {
            doubts.retain(|word| word.address() < mark.top);
            Equality::DependsOn(touched.into_iter().chain(doubts).collect())
        }
    }
}

fn are_equal_values(store: &Store, a: Word, b: Word) -> bool {
    match (Number::of(store, a), Number::of(store, b)) {
        (Some(a), Some(b)) => a.compare(&b).is_eq(),
        _ if store.is_long_text(a) => identical(store, a, b),
        _ => a.tag() == tag::OBJECT && b.tag() == tag::OBJECT && store.object(a) == store.object(b),
    }
}

/// What the open term can become to equal `value`: that value, or the same number as the other kind of number.
fn equal_for(store: &mut Store, open: Word, value: Word) -> Option<Word> {
    let suits = |store: &Store, word| {
        store.runs(open) == Word::NIL && admits(store, store.kind(open), store, word, &store.sorts)
    };
    if store.is_lazy(open) || suits(store, value) {
        return Some(value);
    }
    let twin = match Number::of(store, value)? {
        Number::Float(value) => Number::Big(FromPrimitive::from_f64(value).filter(|_| value.fract() == 0.0)?),
        integer => Number::Float(integer.to_float()),
    };
    twin.store(store).ok().filter(|&twin| suits(store, twin) && are_equal_values(store, twin, value))
}

/// Unifies, but takes equal numbers as the same. Open terms that could only be equal that way go into `doubts`.
fn equate(store: &mut Store, a: Word, b: Word, doubts: &mut Unknowns) -> bool {
    let mut pairs = Pairs::new(a, b);
    while let Some((a, b)) = pairs.next(store) {
        let agrees = match (a.is_open(), b.is_open()) {
            (true, true) if may_be_unlike_numbers(store, a, b) => {
                doubts.extend([a, b]);
                true
            }
            (true, true) => store.unify(a, b),
            (true, false) => equal_for(store, a, b).is_some_and(|value| store.unify(a, value)),
            (false, true) => equal_for(store, b, a).is_some_and(|value| store.unify(b, value)),
            _ if Number::of(store, a).is_some() => are_equal_values(store, a, b),
            _ => pairs.descend(store, a, b),
        };
        if !agrees {
            return false;
        }
    }
    true
}

/// Whether one open term may be an integer and the other a float, which never unify but may be equal.
fn may_be_unlike_numbers(store: &Store, a: Word, b: Word) -> bool {
    let may_be = |word: Word, sort| {
        let kind = store.kind(word);
        match kind.tag() {
            tag::BITS => sort == Symbol::INT,
            tag::OBJECT
                if sort == Symbol::FLOAT
                    && store.object(kind).1.iter().all(|&part| matches!(part.tag(), tag::INT | tag::ATOM)) =>
            {
                false
            }
            _ if kind == Word::ANY || store.is_lazy(word) || store.runs(word) != Word::NIL => false,
            _ => Domain::of(store, kind).intersection(&Domain::of(store, Word::sort(sort)), &store.sorts).count() > 0,
        }
    };
    (may_be(a, Symbol::FLOAT) && may_be(b, Symbol::INT)) || (may_be(b, Symbol::FLOAT) && may_be(a, Symbol::INT))
}

pub type Unknowns = SmallVec<[Word; 4]>;
