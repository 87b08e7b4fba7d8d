//! Making terms in a store.

use num_bigint::BigInt;

use smallvec::SmallVec;

use super::branch::Store;
use crate::term::value::atomic::{Atomic, PIECE};
use crate::term::value::cells::HostValue;
use crate::term::value::cover::Cover;
use crate::term::value::features::{Entry, Marks, SHORT, count, run_header, split};
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{MAX_OBJECT_CELLS, Shape, Word, tag};

impl Store {
    #[inline(always)]
    pub fn variable(&mut self) -> Word {
        let variable = self.next_pointer(tag::VARIABLE);
        self.push(variable);
        variable
    }

    /// A variable that is bound to `value` from the start, and so tells this use of it from any other.
    pub fn cell_for(&mut self, value: Word) -> Word {
        let variable = Word::pointer(self.top(), tag::VARIABLE);
        self.push(value);
        variable
    }

    #[inline(always)]
    pub fn cons(&mut self, head: Word, tail: Word) -> Word {
        self.push_term([head, tail], tag::LIST)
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
        self.push_term([self.next_pointer(tag::NODE), waiters, kind, runs], tag::NODE)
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
                if cells[0].is_long_text_header() {
                    self.initialize(object.address() + PIECE - 1, Word::pointer(object.address() + PIECE, tag::OBJECT));
                }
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

    /// `runs` with `added`, which is sorted and shares no name with them.
    #[inline(always)]
    pub fn add_run(&mut self, runs: Word, added: &[Entry], reached: bool) -> Word {
        self.add_marked_run(runs, added, Marks::new(reached, false))
    }

    pub fn add_marked_run(&mut self, mut runs: Word, added: &[Entry], marks: Marks) -> Word {
        let total = count(self, runs) + added.len();
        let mut merged: SmallVec<[Entry; SHORT]> = SmallVec::from_slice(added);
        while runs != Word::NIL {
            let (entries, rest) = split(self, runs);
            let length = entries.len() + merged.len();
            if (length > SHORT && entries.len() > 2 * merged.len()) || 2 * length >= MAX_OBJECT_CELLS {
                break;
            }
            let mut own = merged.len();
            let mut theirs = entries.len();
            merged.extend_from_slice(entries);
            while theirs > 0 {
                if own > 0 && merged[own - 1][0] > entries[theirs - 1][0] {
                    own -= 1;
                    merged[own + theirs] = merged[own];
                } else {
                    theirs -= 1;
                    merged[own + theirs] = entries[theirs];
                }
            }
            runs = rest;
        }
        let run = Word::pointer(self.top(), tag::OBJECT);
        self.extend(&[run_header(merged.len(), total, marks), runs]);
        self.extend(merged.as_flattened());
        run
    }
}
