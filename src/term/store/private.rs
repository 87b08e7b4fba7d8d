//! The private cells of a store, borrowed for a run of quick steps.
//!
//! Nothing here calls out or allocates, so the compiler can keep it all in the processor's registers. Where a step
//! would need a shared cell, more room or a rare case, it gives `None`, and the caller asks the store itself. What it
//! has done by then is part of what the store would do.

use super::branch::{Change, Field, Mark, Store};
use super::events::{Delta, Event, is_told};
use crate::term::sort::domain::Remainder;
use crate::term::value::cells::goal;
use crate::term::value::features::{Marks, SHORT};
use crate::term::value::word::{Address, Shape, Word, tag};

/// An object of no more cells than this is read as one block.
pub const BLOCK: usize = 8;

/// Places are kept as the bits of pointers with no tag.
pub struct Private<'s> {
    cells: &'s mut [Word],
    origin: u64,
    top: u64,
    boundary: u64,
    log: &'s mut Vec<Change>,
    marks: &'s mut Vec<Mark>,
    goals: &'s mut Vec<Word>,
    events: &'s mut Vec<Event>,
    /// The store's own count of cells and its boundary, which are set at the end.
    kept: (&'s mut usize, &'s mut Address),
}

#[inline(always)]
const fn place(address: Address) -> u64 {
    Word::pointer(address, 0).bits()
}

#[inline(always)]
fn address(place: u64) -> Address {
    usize::try_from(Word::from_bits(place).payload()).unwrap_or(usize::MAX)
}

/// The list itself, if a push will not make it grow.
#[inline(always)]
pub fn with_room<T>(list: &mut Vec<T>) -> Option<&mut Vec<T>> {
    (list.len() != list.capacity()).then_some(list)
}

impl Store {
    #[inline(always)]
    pub fn lend(&mut self) -> Private<'_> {
        let (top, origin, boundary) = (self.next_pointer(0).bits(), self.origin, place(self.boundary));
        let (cells, count) = self.heap.open(2 * BLOCK);
        let (log, marks, goals, events) = (&mut self.log, &mut self.marks, &mut self.goals, &mut self.events);
        Private { cells, origin, top, boundary, log, marks, goals, events, kept: (count, &mut self.boundary) }
    }
}

impl Drop for Private<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        (*self.kept.0, *self.kept.1) = (address(self.top - self.origin), address(self.boundary));
    }
}

impl Private<'_> {
    /// For a shared cell this is far past the end.
    #[inline(always)]
    fn index(&self, place: u64) -> usize {
        address(place.wrapping_sub(self.origin))
    }

    /// The cell that `pointer` points to.
    #[inline(always)]
    pub fn cell(&self, pointer: Word) -> Option<Word> {
        self.cells.get(self.index(pointer.bits())).copied()
    }

    /// `N` cells from that one on. Any past its term mean nothing.
    #[inline(always)]
    pub fn block<const N: usize>(&self, pointer: Word) -> Option<&[Word; N]> {
        let index = self.index(pointer.bits());
        self.cells.get(index..index.wrapping_add(N))?.first_chunk()
    }

    #[inline(always)]
    pub fn deref(&self, mut word: Word) -> Option<Word> {
        while word.is_open() {
            let next = self.cell(word)?;
            if next == word {
                break;
            }
            word = next;
        }
        Some(word)
    }

    /// The value of a feature among the newest of a dereferenced record, if looking for it changes nothing.
    #[inline(always)]
    pub fn feature(&self, record: Word, name: Word) -> Option<Word> {
        let &[.., runs] = self.block::<4>(record).filter(|_| record.tag() == tag::NODE)?;
        let header = self.cell(runs).filter(|&header| runs != Word::NIL && Marks::in_header(header) == Marks::DATA)?;
        let entries = self.cells.get(self.index(runs.bits()) + 2..)?.as_chunks::<2>().0.get(..header.length() / 2)?;
        entries.iter().take(SHORT).find(|entry| entry[0] == name).map(|entry| entry[1])
    }

    /// A pointer to the cell that is made `later` cells after the next.
    #[inline(always)]
    pub fn coming(&self, later: usize, tag: u64) -> Word {
        Word::from_bits(self.top + place(later) + tag)
    }

    /// Adds `count` cells, for the caller to fill, and gives them with those after them, `room` in all.
    #[inline(always)]
    pub fn add(&mut self, count: usize, room: usize) -> Option<&mut [Word]> {
        let index = self.index(self.top);
        let cells = self.cells.get_mut(index..index.wrapping_add(room))?;
        self.top += place(count);
        Some(cells)
    }

    /// Pushes the first `count` of `words`, and gives a pointer to them.
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, count: usize, words: [Word; N], tag: u64) -> Option<Word> {
        let pointer = self.coming(0, tag);
        self.add(count, N)?.copy_from_slice(&words);
        Some(pointer)
    }

    /// Takes back an object of `count` cells, which nothing else points to, if it is the newest.
    #[inline(always)]
    pub fn release(&mut self, object: Word, count: usize) {
        let start = object.bits() - tag::OBJECT;
        if start + place(count) == self.top && start >= self.boundary {
            self.top = start;
        }
    }

    #[inline(always)]
    fn write(&mut self, pointer: Word, field: Field, old: Word, new: Word) -> Option<()> {
        let cell = self.cells.get_mut(self.index(pointer.bits()))?;
        if pointer.bits() < self.boundary {
            with_room(self.log)?.push(Change::new(pointer.address(), field, old));
        }
        *cell = new;
        Some(())
    }

    #[inline(always)]
    pub fn link(&mut self, open: Word, value: Word) -> Option<()> {
        self.write(open, Field::Link, open, value)
    }

    #[inline(always)]
    pub fn retire(&mut self, record: Word) -> Option<()> {
        self.write(Word::from_bits(record.bits() + place(goal::STATE)), Field::GoalState, goal::WAITING, goal::DONE)
    }

    /// Binds an unbound variable, or a node that has only waiting goals, to a dereferenced value.
    #[inline(always)]
    pub fn bind(&mut self, open: Word, value: Word) -> Option<()> {
        if open.tag() == tag::VARIABLE {
            return self.link(open, value);
        }
        let &[_, waiters, Word::ANY, Word::NIL] = self.block(open)? else { return None };
        self.change(open, Field::Link, open, value, (waiters, Delta::Bound))
    }

    /// Narrows a disjunction of small naturals, which has the `kind` that is given, to some of its members.
    #[inline(always)]
    pub fn narrow(&mut self, node: Word, kind: Word, left: Remainder) -> Option<bool> {
        let &[_, waiters] = self.block(node)?;
        let (field, old, new, delta) = match left {
            Remainder::Nothing => return Some(false),
            Remainder::Value(value) => (Field::Link, node, value, Delta::Bound),
            Remainder::Kind(left) => (Field::Kind, kind, left, Delta::Refined),
        };
        self.change(node, field, old, new, (waiters, delta)).map(|()| true)
    }

    /// Writes a field of a node, and tells the scheduler.
    #[inline(always)]
    fn change(
        &mut self,
        node: Word,
        field: Field,
        old: Word,
        new: Word,
        (waiters, delta): (Word, Delta),
    ) -> Option<()> {
        with_room(self.events)?;
        self.write(Word::from_bits(node.bits() + place(field as usize)), field, old, new)?;
        if !is_told(self.events, waiters, delta) {
            with_room(self.events)?.push(Event::Wake(waiters, delta));
        }
        Some(())
    }

    #[inline(always)]
    pub fn unify_constant(&mut self, word: Word, value: Word) -> Option<bool> {
        let word = self.deref(word)?;
        Some(word == value || (word.is_open() && self.bind(word, value).map(|()| true)?))
    }

    /// Unifies two terms of which one is a variable or a constant, or two small tuples of such terms.
    #[inline(always)]
    pub fn unify(&mut self, a: Word, b: Word) -> Option<bool> {
        let (a, b) = (self.deref(a)?, self.deref(b)?);
        if let Some(agrees) = self.unify_leaves(a, b) {
            return Some(agrees);
        } else if a.is_open() != b.is_open() {
            return if a.is_open() { self.bind(a, b) } else { self.bind(b, a) }.map(|()| true);
        }
        let header = self.tuple(a)?[0];
        if header != self.block::<BLOCK>(b).filter(|_| b.tag() == tag::OBJECT)?[0] {
            return Some(false);
        }
        for at in 1..header.length() + 1 {
            let (ours, theirs) = (self.block::<BLOCK>(a)?[at], self.block::<BLOCK>(b)?[at]);
            if ours != theirs && !self.unify_leaves(self.deref(ours)?, self.deref(theirs)?)? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Unifies two dereferenced terms if one is a plain variable or both are constants.
    #[inline(always)]
    pub fn unify_leaves(&mut self, a: Word, b: Word) -> Option<bool> {
        if a == b {
        } else if a.tag() == tag::VARIABLE && (b.tag() != tag::VARIABLE || a > b) {
            self.link(a, b)?;
        } else if b.tag() == tag::VARIABLE {
            self.link(b, a)?;
        } else {
            return (!a.is_pointer() && !b.is_pointer()).then_some(false);
        }
        Some(true)
    }

    /// The cells of a dereferenced tuple that fits in a block.
    #[inline(always)]
    fn tuple(&self, word: Word) -> Option<&[Word; BLOCK]> {
        let cells = self.block(word).filter(|_| word.tag() == tag::OBJECT)?;
        (cells[0].has_shape(Shape::Tuple) && cells[0].length() < BLOCK).then_some(cells)
    }

    /// Whether two terms cannot unify for what they, or the parts of two small tuples, are at the top.
    #[inline(always)]
    pub fn plainly_differ(&self, a: Word, b: Word) -> Option<bool> {
        let a = self.deref(a)?;
        if a.is_open() {
            return Some(false);
        }
        let b = self.deref(b)?;
        if a.tag() != b.tag() || !a.is_pointer() {
            return Some(a != b && !b.is_open());
        }
        let (Some(ours), Some(theirs)) = (self.tuple(a), self.block::<BLOCK>(b)) else { return Some(false) };
        if ours[0] != theirs[0] {
            return Some(true);
        }
        for at in 1..ours[0].length() + 1 {
            // Only the first term's own constants are looked for, as a pattern has them.
            if !ours[at].is_pointer() && ours[at] != theirs[at] {
                let theirs = self.deref(theirs[at])?;
                if ours[at] != theirs && !theirs.is_open() {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    #[inline(always)]
    pub fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    #[inline(always)]
    pub fn events(&mut self) -> &mut Vec<Event> {
        self.events
    }

    /// Whether any goal has gone to sleep since the numbered mark.
    #[inline(always)]
    pub fn has_goals_since(&self, mark: usize) -> Option<bool> {
        Some(self.goals.len() > self.marks.get(mark)?.goals)
    }

    /// Whether nothing older than the numbered mark has changed since, and no goal has gone to sleep.
    #[inline(always)]
    pub fn is_untouched_since(&self, mark: usize) -> Option<bool> {
        let mark = *self.marks.get(mark)?;
        Some(
            self.goals.len() <= mark.goals
                && self.log.get(mark.log..)?.iter().all(|change| change.address() >= mark.top),
        )
    }

    #[inline(always)]
    pub fn has_room_for_mark(&mut self) -> bool {
        with_room(self.marks).is_some()
    }

    #[inline(always)]
    pub fn push_mark(&mut self) -> Option<()> {
        with_room(self.marks)?.push(Mark { top: address(self.top), log: self.log.len(), goals: self.goals.len() });
        self.boundary = self.top;
        Some(())
    }

    /// Goes back to the last mark, which stays.
    #[inline(always)]
    pub fn undo(&mut self) -> Option<()> {
        let mark = *self.marks.last()?;
        for change in self.log.get(mark.log..)?.iter().rev() {
            *self.cells.get_mut(self.index(place(change.address())))? = change.old;
        }
        self.log.truncate(mark.log);
        self.goals.truncate(mark.goals);
        self.events.clear();
        self.top = place(mark.top);
        Some(())
    }

    #[inline(always)]
    pub fn pop_mark(&mut self) {
        self.cut(self.marks.len().wrapping_sub(1));
    }

    /// Forgets all marks but the first `depth`.
    #[inline(always)]
    pub fn cut(&mut self, depth: usize) {
        self.marks.truncate(depth);
        self.boundary = self.marks.last().map_or(0, |mark| place(mark.top));
    }
}
