//! Values that point to nothing else, and so mean the same in any cells.
//!
//! A *long* string is a header with the hash of the whole, its size, and its pieces: an object of bytes, or a list cell
//! that has pieces on both sides. Equal ones have the same header however they are cut, and here they are in one piece.

use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use super::cover::Cover;
use super::word::{MAX_OBJECT_CELLS, Shape, Word, tag};

/// The longest string or number, in bytes. Whoever makes one from input checks this first.
pub const MAX_BYTES: usize = 100_000_000;

const _: () = assert!(MAX_BYTES / 7 + 2 <= MAX_OBJECT_CELLS);

/// A string of more bytes than this is long.
const LONG_TEXT: usize = 256;
/// Where the one piece of a long string starts among its cells.
pub const PIECE: usize = 3;
const HASH_BASE: u32 = 0x9E37_79B3;

/// The hash of a long string. It is a polynomial, so that `joined_hash` need not read the bytes.
pub fn text_hash(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |hash, &byte| hash.wrapping_mul(HASH_BASE).wrapping_add(byte.into()))
}

pub fn joined_hash([first, second]: [u32; 2], second_size: usize) -> u32 {
    first.wrapping_mul(HASH_BASE.wrapping_pow(second_size as u32)).wrapping_add(second)
}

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

    pub fn bytes(shape: Shape, bytes: &[u8]) -> Atomic {
        if shape != Shape::Text || bytes.len() <= LONG_TEXT {
            return Atomic::Cells(packed(shape, FxBuildHasher.hash_one(bytes) as u32, bytes).collect());
        }
        let size = Word::small(bytes.len() as i64);
        let top: [Word; PIECE] = [Word::long_text_header(text_hash(bytes)), size, Word::pointer(PIECE, tag::OBJECT)];
        Atomic::Cells(top.into_iter().chain(packed(Shape::Piece, 0, bytes)).collect())
    }

    /// Part of a long string, which is not a term by itself.
    pub fn piece(bytes: &[u8]) -> Atomic {
        Atomic::Cells(packed(Shape::Piece, 0, bytes).collect())
    }
}

/// Seven bytes go in each cell, as an integer, so that no reader of cells needs to know about bytes.
fn packed(shape: Shape, name: u32, bytes: &[u8]) -> impl Iterator<Item = Word> {
    let cells = bytes.chunks(7).map(|chunk| {
        let mut cell = [0; 8];
        cell[..chunk.len()].copy_from_slice(chunk);
        Word::tagged(u64::from_le_bytes(cell), tag::INT)
    });
    [Word::header(shape, bytes.len().div_ceil(7) + 1, name), Word::small(bytes.len() as i64)].into_iter().chain(cells)
}
