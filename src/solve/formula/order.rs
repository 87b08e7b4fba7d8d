//! The one order of all values, for sorting and for `<` on lists.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::number::Number;
use crate::term::cells::{Cells, View};
use crate::term::domain::admits;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

/// After this many pairs they are remembered, so that cycles and heavy sharing end.
const UNTRACKED_PAIRS: usize = 512;

type Pairs = SmallVec<[[Word; 2]; 8]>;

/// Why two terms have no order yet.
pub struct Undecided {
    /// The first parts that differ, of which one or both are unknown.
    parts: [Word; 2],
    /// Two terms that will compare as the whole ones do, without the elements that those start with alike.
    pub rest: [Word; 2],
}

impl Undecided {
    pub fn unknowns(&self, store: &Store) -> SmallVec<[Word; 2]> {
        self.parts.into_iter().filter(|&part| is_unknown(store, part)).collect()
    }
}

/// Whether a dereferenced term is a variable, a disjunction or a lazy value, and not a value or a feature term.
pub fn is_unknown(store: &Store, word: Word) -> bool {
    let is_term = || store.kind(word).as_sort().is_some_and(|sort| !store.sorts.is_of_values(sort));
    word.is_open() && (store.is_disjunction(word) || store.runs(word) == Word::NIL && !is_term())
}

pub fn is_list(word: Word) -> bool {
    word == Word::NIL || word.tag() == tag::LIST
}

/// Whether a dereferenced term is a list or may become one.
pub fn may_be_list(store: &Store, word: Word) -> bool {
    let admits_one =
        || store.runs(word) == Word::NIL && admits(store, store.kind(word), store, Word::NIL, &store.sorts);
    is_list(word) || word.is_open() && (store.is_lazy(word) || admits_one())
}

/// Compares two terms from left to right, as far as their first difference. Feature terms are taken as they stand.
pub fn order(store: &Store, a: Word, b: Word) -> Result<Ordering, Undecided> {
    let (mut pending, mut rest) = (Pairs::from_slice(&[[a, b]]), [a, b]);
    let (mut seen, mut pairs) = (FxHashSet::default(), 0);
    while let Some(pair) = pending.pop() {
        let parts @ [a, b] = pair.map(|word| store.deref(word));
        pairs += 1;
        if a == b || (pairs > UNTRACKED_PAIRS && a.is_pointer() && !seen.insert(parts)) {
            continue;
        } else if is_unknown(store, a) || is_unknown(store, b) {
            return Err(Undecided { parts, rest });
        } else if pending.is_empty() && a.tag() == tag::LIST && b.tag() == tag::LIST {
            rest = parts;
        }
        match at_top(store, a, b, &mut pending) {
            Ordering::Equal => {}
            unequal => return Ok(unequal),
        }
    }
    Ok(Ordering::Equal)
}

/// Compares all but the parts, which it adds to `pending` with the first on top.
fn at_top(store: &Store, a: Word, b: Word, pending: &mut Pairs) -> Ordering {
    if let Some((a, b)) = Number::of(store, a).zip(Number::of(store, b)) {
        return a.compare(&b);
    }
    let mut by_parts = |own: &[Word], other: &[Word]| {
        pending.extend(own.iter().zip(other).rev().map(|(&a, &b)| [a, b]));
        own.len().cmp(&other.len())
    };
    match (store.view(a), store.view(b)) {
        (View::Text(a), View::Text(b)) => a.cmp(&b),
        (View::Atom(a), View::Atom(b)) => a.as_str().cmp(b.as_str()),
        (View::Cons(head, tail), View::Cons(other, others)) => by_parts(&[head, tail], &[other, others]),
        (View::Tuple(a, own), View::Tuple(b, other)) => a.as_str().cmp(b.as_str()).then_with(|| by_parts(own, other)),
        (View::Closure(a, own), View::Closure(b, other)) => a.cmp(&b).then_with(|| by_parts(own, other)),
        (View::Cover(a), View::Cover(b)) => a.iter().cmp(b.iter()),
        (View::Host(a), View::Host(b)) => a.cmp(&b),
        (View::Open, View::Open) => {
            let [(names, own), (other_names, other)] = [a, b].map(|term| names_and_values(store, term));
            names.cmp(&other_names).then_with(|| by_parts(&own, &other))
        }
        _ => rank(store, a).cmp(&rank(store, b)),
    }
}

/// The sort and then the features of a term by name, and the values of those.
fn names_and_values(store: &Store, term: Word) -> (Vec<&'static str>, Vec<Word>) {
    let (sort, features) = (store.kind(term).as_sort().unwrap_or(Symbol::UNNAMED), store.sorted_features(term));
    let names = std::iter::once(sort).chain(features.iter().map(|&(name, _)| name));
    (names.map(Symbol::as_str).collect(), features.iter().map(|&(_, value)| value).collect())
}

/// The order of values of different kinds.
fn rank(store: &Store, word: Word) -> u8 {
    match (store.builtin_sort(word), store.shape_of(word)) {
        (Some(Symbol::INT | Symbol::FLOAT), _) => 0,
        (Some(Symbol::STRING), _) => 1,
        (Some(Symbol::ATOM), _) => 2,
        (Some(Symbol::LIST), _) => 3 + u8::from(word != Word::NIL),
        (_, Some(Shape::Tuple)) => 5,
        _ if word.is_open() => 6,
        (Some(Symbol::COVER), _) => 7,
        (_, Some(Shape::Closure)) => 8,
        _ => 9,
    }
}
