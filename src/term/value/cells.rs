//! Reading terms, wherever their cells lie: in a store or in a detached graph.

use std::any::Any;
use std::sync::Arc;

use num_bigint::BigInt;
use smallvec::SmallVec;

use super::cover::Cover;
use super::symbol::Symbol;
use super::word::{Address, Shape, Word, tag};

/// A host's value, which a program can only pass around and compare by identity.
pub type HostValue = Arc<dyn Any + Send + Sync>;

/// The cells of a node, after its link, which points to the node itself until it is bound.
pub mod node {
    /// The list of goals to wake when the node changes.
    pub const WAITERS: usize = 1;
    /// `ANY`, a sort, a disjunction, or the thunk of a lazy value.
    pub const KIND: usize = 2;
    /// `NIL` or runs of features.
    pub const FEATURES: usize = 3;
    pub const SIZE: usize = 4;
}

/// The cells of a goal, after its header, which names the code that goes on with it.
pub mod goal {
    use super::Word;

    /// `WAITING` or `DONE`.
    pub const STATE: usize = 1;
    /// The term that the goal's result unifies with, or `NONE`.
    pub const RESULT: usize = 2;
    pub const VALUES: usize = 3;
    pub const WAITING: Word = Word::small(0);
    pub const DONE: Word = Word::small(1);
}

/// A term after dereference.
#[derive(Clone, Debug)]
pub enum View<'a> {
    /// Nothing is known of it, though goals may wait on it.
    Variable,
    /// A sort, a disjunction or a feature term. See `Cells::kind`, `Domain::of` and `Cells::features`.
    Open,
    /// An unevaluated applicative value: its code and the values it closes over.
    Lazy(u32, &'a [Word]),
    Int(i64),
    BigInt(BigInt),
    Float(f64),
    Text(String),
    Atom(Symbol),
    Nil,
    Cons(Word, Word),
    Tuple(Symbol, &'a [Word]),
    /// A function value: its code and the arguments it has so far.
    Closure(u32, &'a [Word]),
    Cover(Cover),
    Host(u64),
}

pub trait Cells {
    /// The cells from `address` on, as they were made. That is enough for the parts of a value, since a variable
    /// among them still leads to its binding.
    fn run(&self, address: Address) -> &[Word];

    /// A cell that may have been updated: a variable, a field of a node or the state of a goal.
    fn load(&self, address: Address) -> Word;

    fn host_value(&self, id: u64) -> Option<&HostValue>;

    #[inline(always)]
    fn read(&self, address: Address) -> Word {
        self.run(address)[0]
    }

    #[inline(always)]
    fn deref(&self, mut word: Word) -> Word {
        while word.is_open() {
            let next = self.load(word.address());
            if next == word {
                break;
            }
            word = next;
        }
        word
    }

    /// The head and tail of a list cell.
    #[inline(always)]
    fn pair(&self, list: Word) -> (Word, Word) {
        let cells = &self.run(list.address())[..2];
        (cells[0], cells[1])
    }

    /// The header of an object and the cells after it.
    #[inline(always)]
    fn object(&self, object: Word) -> (Word, &[Word]) {
        let cells = self.run(object.address());
        (cells[0], &cells[1..=cells[0].length()])
    }

    #[inline(always)]
    fn shape_of(&self, word: Word) -> Option<Shape> {
        (word.tag() == tag::OBJECT).then(|| self.read(word.address()).shape())
    }

    /// The kind of an unbound variable or node.
    #[inline(always)]
    fn kind(&self, open: Word) -> Word {
        if open.tag() == tag::NODE { self.load(open.address() + node::KIND) } else { Word::ANY }
    }

    /// The first run of features of an unbound variable or node, or `NIL`.
    #[inline(always)]
    fn runs(&self, open: Word) -> Word {
        if open.tag() == tag::NODE { self.load(open.address() + node::FEATURES) } else { Word::NIL }
    }

    /// Whether a dereferenced term is a variable of which nothing is known.
    #[inline(always)]
    fn is_free(&self, word: Word) -> bool {
        word.is_open() && self.kind(word) == Word::ANY && self.runs(word) == Word::NIL
    }

    #[inline(always)]
    fn is_lazy(&self, word: Word) -> bool {
        word.tag() == tag::NODE && self.shape_of(self.kind(word)) == Some(Shape::Thunk)
    }

    #[inline(always)]
    fn is_waiting(&self, goal: Word) -> bool {
        self.load(goal.address() + goal::STATE) == goal::WAITING
    }

    /// The value of one feature of a dereferenced term.
    #[inline]
    fn feature(&self, word: Word, name: Symbol) -> Option<Word> {
        crate::term::value::features::find(self, self.runs(word), Word::atom(name))
    }

    /// The features of a dereferenced term, in no stated order.
    fn features(&self, word: Word) -> impl Iterator<Item = (Symbol, Word)> {
        crate::term::value::features::entries(self, self.runs(word)).map(|[name, value]| (name.symbol(), value))
    }

    /// The same, with the address of each value.
    fn feature_cells(&self, word: Word) -> impl Iterator<Item = (Symbol, Address)> {
        let present = |run: Word| (run != Word::NIL).then_some(run);
        let runs = std::iter::successors(present(self.runs(word)), move |&run| {
            present(crate::term::value::features::split(self, run).1)
        });
        runs.flat_map(|run| {
            let names = crate::term::value::features::split(self, run).0.iter().map(|entry| entry[0].symbol());
            names.zip((run.address() + 3..).step_by(2))
        })
    }

    /// The features of a dereferenced term in the order that people read them.
    fn sorted_features(&self, word: Word) -> Vec<(Symbol, Word)> {
        let mut features: Vec<_> = self.features(word).collect();
        features.sort_by_cached_key(|(name, _)| name.as_str());
        features
    }

    /// The bytes of a string that does not fit in a word, a big number or a large cover.
    fn bytes(&self, object: Word) -> SmallVec<[u8; 32]> {
        let (header, cells) = self.object(object);
        if !header.is_long_text_header() {
            return self.piece_bytes(object);
        }
        let (mut bytes, mut pending) = (SmallVec::with_capacity(cells[0].to_int() as usize + 7), vec![cells[1]]);
        while let Some(pieces) = pending.pop() {
            if pieces.tag() == tag::LIST {
                let (first, second) = self.pair(pieces);
                pending.extend([second, first]);
            } else {
                unpack(self.object(pieces).1, &mut bytes);
            }
        }
        bytes
    }

    /// The bytes that an object itself holds.
    fn piece_bytes(&self, object: Word) -> SmallVec<[u8; 32]> {
        let cells = self.object(object).1;
        let mut bytes = SmallVec::with_capacity(cells.len() * 7);
        unpack(cells, &mut bytes);
        bytes
    }

    /// Whether a dereferenced term is a string in pieces, so that its cells do not tell whether it equals another.
    #[inline(always)]
    fn is_long_text(&self, word: Word) -> bool {
        word.tag() == tag::OBJECT && self.read(word.address()).is_long_text_header()
    }

    /// The number of bytes of a dereferenced string.
    fn text_size(&self, word: Word) -> Option<usize> {
        match word.tag() {
            tag::TEXT => Some(word.payload() as usize & 15),
            _ => (self.shape_of(word)? == Shape::Text).then(|| self.read(word.address() + 1).to_int() as usize),
        }
    }

    /// A dereferenced string.
    fn as_text(&self, word: Word) -> Option<String> {
        if word.tag() == tag::TEXT {
            let bytes = word.bits().to_le_bytes();
            return Some(String::from_utf8_lossy(&bytes[1..=usize::from(bytes[0] >> 4)]).into_owned());
        }
        (self.shape_of(word)? == Shape::Text).then(|| String::from_utf8_lossy(&self.bytes(word)).into_owned())
    }

    /// A dereferenced cover.
    fn as_cover(&self, word: Word) -> Option<Cover> {
        if word.tag() == tag::COVER {
            return Some(Cover::from_word(word));
        }
        (self.shape_of(word)? == Shape::Cover).then(|| Cover::from_bytes(&self.bytes(word)))
    }

    /// A dereferenced number of any kind, as the nearest float.
    fn as_number(&self, word: Word) -> Option<f64> {
        word.as_float().or_else(|| match self.view(word) {
            View::Int(value) => Some(value as f64),
            View::Float(value) => Some(value),
            View::BigInt(value) => num_traits::ToPrimitive::to_f64(&value),
            _ => None,
        })
    }

    /// The items of a list, and the dereferenced term that ends it: `NIL` if it is whole, a list cell if it is cyclic.
    fn items(&self, list: Word) -> (Vec<Word>, Word) {
        let (mut items, mut rest, mut checkpoint) = (Vec::new(), self.deref(list), Word::NONE);
        while rest.tag() == tag::LIST && rest != checkpoint {
            if items.len().is_power_of_two() {
                checkpoint = rest;
            }
            let (head, tail) = self.pair(rest);
            items.push(head);
            rest = self.deref(tail);
        }
        (items, rest)
    }

    fn view(&self, word: Word) -> View<'_> {
        let word = self.deref(word);
        match word.tag() {
            tag::INT => View::Int(word.to_int()),
            tag::ATOM => View::Atom(word.symbol()),
            tag::TEXT => View::Text(self.as_text(word).unwrap_or_default()),
            tag::COVER => View::Cover(Cover::from_word(word)),
            tag::LIST => {
                let (head, tail) = self.pair(word);
                View::Cons(head, tail)
            }
            tag::NODE if self.is_lazy(word) => {
                let (header, values) = self.object(self.kind(word));
                View::Lazy(header.name(), values)
            }
            tag::NODE if !self.is_free(word) => View::Open,
            tag::OBJECT => {
                let (header, parts) = self.object(word);
                let number = || u64::from_le_bytes(self.bytes(word)[..].try_into().unwrap_or_default());
                match header.shape() {
                    Shape::Tuple => View::Tuple(Symbol::from_number(header.name()), parts),
                    Shape::Closure => View::Closure(header.name(), parts),
                    Shape::Text => View::Text(self.as_text(word).unwrap_or_default()),
                    Shape::BigInt => View::BigInt(BigInt::from_signed_bytes_le(&self.bytes(word))),
                    Shape::Float => View::Float(f64::from_bits(number())),
                    Shape::Cover => View::Cover(Cover::from_bytes(&self.bytes(word))),
                    Shape::Host => View::Host(number()),
                    Shape::Features | Shape::Domain | Shape::Thunk | Shape::Goal | Shape::Frame | Shape::Piece => {
                        View::Variable
                    }
                }
            }
            _ if word == Word::NIL => View::Nil,
            _ => word.as_float().map_or(View::Variable, View::Float),
        }
    }

    /// The built-in sort of a dereferenced value, if it has one.
    fn builtin_sort(&self, value: Word) -> Option<Symbol> {
        match (value.tag(), self.shape_of(value)) {
            (tag::INT, _) | (_, Some(Shape::BigInt)) => Some(Symbol::INT),
            (tag::ATOM, _) => Some(Symbol::ATOM),
            (tag::TEXT, _) | (_, Some(Shape::Text)) => Some(Symbol::STRING),
            (tag::COVER, _) | (_, Some(Shape::Cover)) => Some(Symbol::COVER),
            (_, Some(Shape::Float)) => Some(Symbol::FLOAT),
            _ if value.tag() == tag::LIST || value == Word::NIL => Some(Symbol::LIST),
            _ => value.as_float().map(|_| Symbol::FLOAT),
        }
    }
}

fn unpack(cells: &[Word], bytes: &mut SmallVec<[u8; 32]>) {
    let end = bytes.len() + cells[0].to_int() as usize;
    cells[1..].iter().for_each(|cell| bytes.extend_from_slice(&cell.payload().to_le_bytes()[..7]));
    bytes.truncate(end);
}

impl Cells for [Word] {
    fn run(&self, address: Address) -> &[Word] {
        &self[address..]
    }

    fn load(&self, address: Address) -> Word {
        self[address]
    }

    fn host_value(&self, _: u64) -> Option<&HostValue> {
        None
    }
}
