//! Copying the live part of terms to a new run of cells. Bound variables and finished goals are left behind.

use rustc_hash::FxHashMap;

use crate::term::value::by_address::ByAddress;
use crate::term::value::cells::{Cells, HostValue, View, node};
use crate::term::value::word::{Address, Shape, Word, tag};

/// The copies that begin within this many cells are kept in a hash map, which is quicker to set up.
const NEAR: usize = 1 << 14;

pub struct Copier<'a, C> {
    source: &'a C,
    /// Terms below this address are shared with the copy, and not copied.
    floor: Address,
    /// The address that the first cell of the copy will have.
    start: Address,
    keep_goals: bool,
    pub cells: Vec<Word>,
    /// The copies of the goals met, each with the address of its original.
    pub goals: Vec<(Address, Word)>,
    pub host_values: Vec<(u64, HostValue)>,
    copies: FxHashMap<Word, Word>,
    /// The places of the other copies, none of which is 0.
    far_copies: ByAddress<u32>,
    /// The cells before this one are finished; the others still point into the source.
    scanned: usize,
}

impl<'a, C: Cells> Copier<'a, C> {
    pub fn new(source: &'a C, floor: Address, start: Address, keep_goals: bool) -> Self {
        let (cells, goals, host_values, copies, far_copies) = Default::default();
        Copier { source, floor, start, keep_goals, cells, goals, host_values, copies, far_copies, scanned: 0 }
    }

    /// Copies a term, sharing what it has in common with those copied before.
    pub fn copy(&mut self, word: Word) -> Word {
        let copy = self.forward(word, None);
        while let Some(&word) = self.cells.get(self.scanned) {
            if word.is_pointer() {
                self.cells[self.scanned] = self.forward(word, Some(self.scanned));
            }
            self.scanned += 1;
        }
        copy
    }

    /// Copies a node's list of waiting goals.
    pub fn copy_waiters(&mut self, waiters: Word) -> Word {
        let waiters = self.without_finished(waiters);
        self.copy(waiters)
    }

    fn without_finished(&self, mut waiters: Word) -> Word {
        while waiters != Word::NIL && !self.source.is_waiting(self.source.pair(waiters).0) {
            waiters = self.source.pair(waiters).1;
        }
        waiters
    }

    /// Makes room for the top of a term. A variable that is first met in the cell `slot` lives there.
    fn forward(&mut self, word: Word, slot: Option<usize>) -> Word {
        let source = self.source;
        let word = source.deref(word);
        if !word.is_pointer() || word.address() < self.floor {
            return word;
        } else if let Some(&copy) = self.copies.get(&word) {
            return copy;
        } else if self.cells.len() > NEAR
            && let place @ 1.. = self.far_copies.get(word)
        {
            return Word::pointer(self.start + place as usize, word.tag());
        }
        let mut place = self.cells.len();
        match word.tag() {
            tag::VARIABLE => match slot {
                Some(slot) => place = slot,
                None => self.cells.push(word),
            },
            tag::LIST => {
                let (head, mut tail) = source.pair(word);
                if source.shape_of(head) == Some(Shape::Goal) {
                    tail = self.without_finished(tail);
                }
                self.cells.extend([head, tail]);
            }
            tag::NODE => {
                let waiters = if self.keep_goals { source.load(word.address() + node::WAITERS) } else { Word::NIL };
                let waiters = self.without_finished(waiters);
                self.cells.extend([word, waiters, source.kind(word), source.runs(word)]);
            }
            _ => {
                let (header, parts) = source.object(word);
                self.cells.push(header);
                self.cells.extend(parts);
                if header.shape() == Shape::Goal {
                    self.cells[place + 1] = source.load(word.address() + 1);
                    self.goals.push((word.address(), Word::pointer(self.start + place, tag::OBJECT)));
                } else if header.shape() == Shape::Host
                    && let View::Host(id) = source.view(word)
                {
                    self.host_values.extend(source.host_value(id).map(|value| (id, value.clone())));
                }
            }
        }
        let copy = Word::pointer(self.start + place, word.tag());
        if (NEAR..u32::MAX as usize).contains(&place) {
            *self.far_copies.entry(word) = place as u32;
        } else {
            self.copies.insert(word, copy);
        }
        copy
    }

    /// The copied goals, oldest first.
    pub fn take_goals(&mut self) -> Vec<Word> {
        self.goals.sort_unstable();
        self.goals.drain(..).map(|(_, goal)| goal).collect()
    }
}
