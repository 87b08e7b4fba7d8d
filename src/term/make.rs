//! Making terms in a store.

use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use super::cells::HostValue;
use super::cover::Cover;
use super::store::Store;
use super::symbol::Symbol;
use super::word::{MAX_OBJECT_CELLS, Shape, Word, tag};

/// The longest string or number, in bytes. Whoever makes one from input checks this first.
pub const MAX_BYTES: usize = 100_000_000;
const _: () = assert!(MAX_BYTES / 7 + 2 <= MAX_OBJECT_CELLS);

/// A value that needs no variables or pointers: one word, or the cells of an object that holds bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atomic {
    Word(Word),
    Cells(Box<[Word]>),
}

impl Atomic {
    pub fn text(text: &str) -> Atomic {
        Word::short_text(text).map_or_else(|| Atomic::bytes(Shape::Text, text.as_bytes()), Atomic::Word)
    }

    pub fn integer(value: &BigInt) -> Atomic {
        let small = value.to_i64().and_then(Word::int);
        small.map_or_else(|| Atomic::bytes(Shape::BigInt, &value.to_signed_bytes_le()), Atomic::Word)
    }

    pub fn float(value: f64) -> Atomic {
        Word::float(value).map_or_else(|| Atomic::bytes(Shape::Float, &value.to_le_bytes()), Atomic::Word)
    }

    pub fn cover(cover: &Cover) -> Atomic {
        cover.to_word().map_or_else(|| Atomic::bytes(Shape::Cover, &cover.to_bytes()), Atomic::Word)
    }

    /// This value as a word, with the cells to read it from.
    pub fn as_term(&self) -> (&[Word], Word) {
        match self {
            Atomic::Word(word) => (&[], *word),
            Atomic::Cells(cells) => (cells, Word::pointer(0, tag::OBJECT)),
        }
    }

    /// Seven bytes go in each cell, as an integer, so that no reader of cells needs to know about bytes.
    fn bytes(shape: Shape, bytes: &[u8]) -> Atomic {
        let header = Word::header(shape, bytes.len().div_ceil(7) + 1, FxBuildHasher.hash_one(bytes) as u32);
        let packed = bytes.chunks(7).map(|chunk| {
            let mut cell = [0; 8];
            cell[..chunk.len()].copy_from_slice(chunk);
            Word::tagged(u64::from_le_bytes(cell), tag::INT)
        });
        Atomic::Cells([header, Word::small(bytes.len() as i64)].into_iter().chain(packed).collect())
    }
}

impl Store {
    #[inline(always)]
    pub fn variable(&mut self) -> Word {
        let variable = Word::pointer(self.top(), tag::VARIABLE);
        self.push(variable);
        variable
    }

    #[inline(always)]
    pub fn cons(&mut self, head: Word, tail: Word) -> Word {
        let list = Word::pointer(self.top(), tag::LIST);
        self.extend(&[head, tail]);
        list
    }

    pub fn list(&mut self, items: &[Word], tail: Word) -> Word {
        items.iter().rev().fold(tail, |rest, &item| self.cons(item, rest))
    }

    #[inline(always)]
    pub fn new_object(&mut self, shape: Shape, name: u32, parts: &[Word]) -> Word {
        let object = Word::pointer(self.top(), tag::OBJECT);
        self.push(Word::header(shape, parts.len(), name));
        self.extend(parts);
        object
    }

    pub fn tuple(&mut self, name: Symbol, parts: &[Word]) -> Word {
        self.new_object(Shape::Tuple, name.number(), parts)
    }

    #[inline(always)]
    pub(super) fn node_with(&mut self, waiters: Word, kind: Word, runs: Word) -> Word {
        let node = Word::pointer(self.top(), tag::NODE);
        self.extend(&[node, waiters, kind, runs]);
        node
    }

    /// A new open term, which comes under the constraints of its sort.
    #[inline]
    pub fn node(&mut self, kind: Word, runs: Word) -> Word {
        let node = self.node_with(Word::NIL, kind, runs);
        if self.sorts.has_constraints() {
            self.constrain(node, [(Word::ANY, Word::NIL); 2]);
        }
        node
    }

    /// A new term of a sort, without the constraints of that sort.
    pub fn unconstrained(&mut self, sort: Symbol) -> Word {
        self.node_with(Word::NIL, Word::sort(sort), Word::NIL)
    }

    /// A feature term with no feature twice, or `None` if `sort` is a sort of values.
    pub fn record(&mut self, sort: Option<Symbol>, features: &[(Symbol, Word)]) -> Option<Word> {
        let mut entries: Vec<[Word; 2]> = features.iter().map(|&(name, value)| [Word::atom(name), value]).collect();
        entries.sort_unstable();
        let kind = sort.map_or(Word::ANY, Word::sort);
        if entries.is_empty() {
            return Some(self.node(kind, Word::NIL));
        }
        let kind = self.kind_with_features(kind)?;
        let runs = self.add_run(Word::NIL, &entries, true);
        Some(self.node(kind, runs))
    }

    /// An applicative value that the code at `place` evaluates.
    pub fn lazy(&mut self, place: u32, values: &[Word]) -> Word {
        let thunk = self.new_object(Shape::Thunk, place, values);
        self.node_with(Word::NIL, thunk, Word::NIL)
    }

    #[inline]
    pub fn atomic(&mut self, value: &Atomic) -> Word {
        match value {
            Atomic::Word(word) => *word,
            Atomic::Cells(cells) => {
                let object = Word::pointer(self.top(), tag::OBJECT);
                self.extend(cells);
                object
            }
        }
    }

    pub fn integer(&mut self, value: i64) -> Word {
        Word::int(value).unwrap_or_else(|| self.big_integer(&value.into()))
    }

    pub fn big_integer(&mut self, value: &BigInt) -> Word {
        self.atomic(&Atomic::integer(value))
    }

    #[inline]
    pub fn float(&mut self, value: f64) -> Word {
        Word::float(value).unwrap_or_else(|| self.atomic(&Atomic::float(value)))
    }

    pub fn text(&mut self, text: &str) -> Word {
        self.atomic(&Atomic::text(text))
    }

    pub fn cover(&mut self, cover: &Cover) -> Word {
        self.atomic(&Atomic::cover(cover))
    }

    /// A term for a host's value. The same `Arc` always gives the same term, since the store keeps it alive.
    pub fn host(&mut self, value: HostValue) -> Word {
        let id = std::sync::Arc::as_ptr(&value).addr() as u64;
        self.host_values.insert(id, value);
        self.atomic(&Atomic::bytes(Shape::Host, &id.to_le_bytes()))
    }
}
