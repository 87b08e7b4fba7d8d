//! The tagged 64-bit word that every term is made of. Small values live in the word; the rest point to cells.

use std::fmt;

use super::symbol::Symbol;

/// The index of a cell.
pub type Address = usize;

/// The low four bits of a word. Pointers end in `01`, and every word that ends in `11` is a float.
pub mod tag {
    pub const INT: u64 = 0;
    /// A plain variable: one cell, which points to itself until it is bound.
    pub const VARIABLE: u64 = 1;
    pub const ATOM: u64 = 2;
    pub const SORT: u64 = 4;
    /// Two cells, head and tail.
    pub const LIST: u64 = 5;
    pub const SPECIAL: u64 = 6;
    /// A disjunction of small natural numbers, one bit each.
    pub const BITS: u64 = 8;
    /// An open node: a variable that has a sort, members, features, a lazy value or waiting goals.
    pub const NODE: u64 = 9;
    pub const HEADER: u64 = 10;
    pub const COVER: u64 = 12;
    /// A header cell and as many cells as it states.
    pub const OBJECT: u64 = 13;
    pub const TEXT: u64 = 14;
}

/// What an object is. The shapes from `Text` on hold bytes, and are equal when those are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Tuple,
    Closure,
    Features,
    Domain,
    Thunk,
    Goal,
    Frame,
    Text,
    BigInt,
    Float,
    Cover,
    Host,
    /// Part of a long string.
    Piece,
}

const SHAPES: [Shape; 16] = {
    use Shape::*;
    [Tuple, Closure, Features, Domain, Thunk, Goal, Frame, Text, BigInt, Float, Cover, Host, Piece, Host, Host, Host]
};

/// The most cells that can follow one header.
pub const MAX_OBJECT_CELLS: usize = (1 << 24) - 1;

/// The bits of a word that are not its tag.
pub const PAYLOAD_BITS: u32 = 60;

/// Added to a float's bits, it makes the two top exponent bits `11` for magnitudes from 1e-77 to 1e77.
const FLOAT_BIAS: u64 = 3 << 60;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(u64);

impl Word {
    pub const NIL: Word = Word::tagged(0, tag::SPECIAL);
    /// The kind of a node that may still be anything.
    pub const ANY: Word = Word::tagged(1, tag::SPECIAL);
    /// Stands where there is no term at all.
    pub const NONE: Word = Word::tagged(2, tag::SPECIAL);
    const FLOAT_ZERO: Word = Word::tagged(3, tag::SPECIAL);
    pub const TRUE: Word = Word::atom(Symbol::TRUE);
    pub const FALSE: Word = Word::atom(Symbol::FALSE);
    pub const MIN_INT: i64 = -(1 << (PAYLOAD_BITS - 1));
    pub const MAX_INT: i64 = (1 << (PAYLOAD_BITS - 1)) - 1;

    #[inline(always)]
    pub const fn tagged(payload: u64, tag: u64) -> Word {
        Word(payload << 4 | tag)
    }

    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn tag(self) -> u64 {
        self.0 & 15
    }

    #[inline(always)]
    pub const fn payload(self) -> u64 {
        self.0 >> 4
    }

    #[inline(always)]
    pub const fn address(self) -> Address {
        self.payload() as Address
    }

    #[inline(always)]
    pub const fn pointer(address: Address, tag: u64) -> Word {
        Word::tagged(address as u64, tag)
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        self.0 & 3 == 1
    }

    /// A variable or a node. After a dereference, that is a term which is not yet a value.
    #[inline(always)]
    pub const fn is_open(self) -> bool {
        self.0 & 7 == 1
    }

    /// The caller knows that `value` lies between `MIN_INT` and `MAX_INT`.
    #[inline(always)]
    pub const fn small(value: i64) -> Word {
        Word((value << 4) as u64)
    }

    #[inline(always)]
    pub fn int(value: i64) -> Option<Word> {
        (Word::MIN_INT..=Word::MAX_INT).contains(&value).then(|| Word::small(value))
    }

    #[inline(always)]
    pub const fn is_int(self) -> bool {
        self.tag() == tag::INT
    }

    /// The caller knows that this is a small integer.
    #[inline(always)]
    pub const fn to_int(self) -> i64 {
        self.0 as i64 >> 4
    }

    /// The sum of two small integers, if that is one.
    #[inline(always)]
    pub fn plus(self, other: Word) -> Option<Word> {
        (self.0 as i64).checked_add(other.0 as i64).map(|sum| Word(sum as u64))
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        self.is_int().then(|| self.to_int())
    }

    #[inline]
    pub fn float(value: f64) -> Option<Word> {
        let rotated = value.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(3);
        if rotated & 3 == 3 { Some(Word(rotated)) } else { (value == 0.0).then_some(Word::FLOAT_ZERO) }
    }

    #[inline]
    pub fn as_float(self) -> Option<f64> {
        if self.0 & 3 == 3 {
            Some(f64::from_bits(self.0.rotate_right(3).wrapping_sub(FLOAT_BIAS)))
        } else {
            (self == Word::FLOAT_ZERO).then_some(0.0)
        }
    }

    #[inline(always)]
    pub const fn atom(name: Symbol) -> Word {
        Word::tagged(name.number() as u64, tag::ATOM)
    }

    #[inline(always)]
    pub const fn boolean(truth: bool) -> Word {
        if truth { Word::TRUE } else { Word::FALSE }
    }

    pub fn as_atom(self) -> Option<Symbol> {
        (self.tag() == tag::ATOM).then(|| self.symbol())
    }

    /// A sort as a node's kind or a member of a disjunction. It is not a term by itself.
    pub const fn sort(name: Symbol) -> Word {
        Word::tagged(name.number() as u64, tag::SORT)
    }

    pub fn as_sort(self) -> Option<Symbol> {
        (self.tag() == tag::SORT).then(|| self.symbol())
    }

    /// The name of an atom or a sort.
    #[inline(always)]
    pub const fn symbol(self) -> Symbol {
        Symbol::from_number(self.payload() as u32)
    }

    /// A string of at most seven bytes.
    pub fn short_text(text: &str) -> Option<Word> {
        let mut bytes = [0; 8];
        bytes.get_mut(1..=text.len())?.copy_from_slice(text.as_bytes());
        bytes[0] = (text.len() as u8) << 4 | tag::TEXT as u8;
        Some(Word(u64::from_le_bytes(bytes)))
    }

    #[inline(always)]
    pub const fn header(shape: Shape, length: usize, name: u32) -> Word {
        Word((name as u64) << 32 | (length as u64) << 8 | (shape as u64) << 4 | tag::HEADER)
    }

    /// The header of a long string, which holds its size and its pieces. No other string has two cells.
    pub const fn long_text_header(hash: u32) -> Word {
        Word::header(Shape::Text, 2, hash)
    }

    #[inline(always)]
    pub const fn is_long_text_header(self) -> bool {
        self.0 as u32 == Word::long_text_header(0).0 as u32
    }

    #[inline(always)]
    pub const fn shape(self) -> Shape {
        SHAPES[(self.0 >> 4 & 15) as usize]
    }

    #[inline(always)]
    pub const fn has_shape(self, shape: Shape) -> bool {
        self.0 as u8 == Word::header(shape, 0, 0).0 as u8
    }

    /// The number of cells after this header.
    #[inline(always)]
    pub const fn length(self) -> usize {
        (self.0 >> 8) as usize & MAX_OBJECT_CELLS
    }

    /// A header's name: a tuple's symbol, a place in the code, or a hash of the bytes, as its shape has it.
    #[inline(always)]
    pub const fn name(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tag() {
            tag::INT => write!(f, "{}", self.to_int()),
            tag::ATOM => write!(f, "{}", self.symbol()),
            tag::SORT => write!(f, "{}[]", self.symbol()),
            tag::HEADER => write!(f, "{:?}({})/{}", self.shape(), self.name(), self.length()),
            other => write!(f, "{other}:{:x}", self.payload()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_of_ordinary_size_fit_in_a_word() {
        for value in [0.0, 1.0, -2.5, 1e-70, -3e70] {
            assert_eq!(Word::float(value).and_then(Word::as_float), Some(value));
        }
        for value in [1e300, -1e-300, f64::INFINITY] {
            assert_eq!(Word::float(value), None);
        }
    }

    #[test]
    fn small_integers_keep_their_sign_and_limits() {
        for value in [0, -1, Word::MIN_INT, Word::MAX_INT] {
            assert_eq!(Word::int(value).and_then(Word::as_int), Some(value));
        }
        assert_eq!(Word::int(Word::MAX_INT + 1), None);
    }
}
