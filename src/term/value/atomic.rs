//! Values that hold no pointer, and so mean the same in any cells.

use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use super::cover::Cover;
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
    pub fn bytes(shape: Shape, bytes: &[u8]) -> Atomic {
        let header = Word::header(shape, bytes.len().div_ceil(7) + 1, FxBuildHasher.hash_one(bytes) as u32);
        let packed = bytes.chunks(7).map(|chunk| {
            let mut cell = [0; 8];
            cell[..chunk.len()].copy_from_slice(chunk);
            Word::tagged(u64::from_le_bytes(cell), tag::INT)
        });
        Atomic::Cells([header, Word::small(bytes.len() as i64)].into_iter().chain(packed).collect())
    }
}
