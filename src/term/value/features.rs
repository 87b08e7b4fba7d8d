//! The features of a node: immutable runs sorted by name, each at most half as long as the next.
//!
//! An ordinary term has one run. A wide term that grows a feature at a time merges its runs as a binary counter
//! carries, so that it costs n log n in all. A run holds the next run and then pairs of name and value.

use super::cells::Cells;
use super::word::{Shape, Word};

/// A feature's name, as an atom, and its value.
pub type Entry = [Word; 2];

/// Runs this short are always merged, and searched from the start.
pub const SHORT: usize = 16;

/// How a node came by its features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marks(u8);

impl Marks {
    /// Those of a node with no features, which change nothing that they are joined with.
    pub const NONE: Marks = Marks::new(false, true);
    pub const DATA: Marks = Marks::new(true, false);

    /// A node is *reached* once it is given a feature or one is looked for, and only then do recursive constraints
    /// unfold. What an unfolding writes reaches nothing. It is *implied* while only constraints and paths have made its
    /// features, which is all that `required` asks, and is not kept up in a program without that.
    #[inline(always)]
    pub const fn new(reached: bool, implied: bool) -> Marks {
        Marks(reached as u8 | (implied as u8) << 1)
    }

    #[inline(always)]
    pub fn of(cells: &(impl Cells + ?Sized), runs: Word) -> Marks {
        if runs == Word::NIL { Marks::NONE } else { Marks::in_header(cells.read(runs.address())) }
    }

    #[inline(always)]
    pub fn in_header(header: Word) -> Marks {
        Marks(header.name() as u8 & 3)
    }

    #[inline(always)]
    pub fn join(self, other: Marks) -> Marks {
        Marks((self.0 | other.0) & 1 | self.0 & other.0 & 2)
    }

    #[inline(always)]
    pub fn is_implied(self) -> bool {
        self.0 & 2 != 0
    }
}

/// The header of a run that is the first of a node with `count` features in all.
#[inline(always)]
pub fn run_header(entries: usize, count: usize, marks: Marks) -> Word {
    Word::header(Shape::Features, 2 * entries + 1, (count as u32) << 2 | u32::from(marks.0))
}

#[inline(always)]
pub fn count(cells: &(impl Cells + ?Sized), runs: Word) -> usize {
    if runs == Word::NIL { 0 } else { cells.read(runs.address()).name() as usize >> 2 }
}

#[inline(always)]
pub fn is_reached(cells: &(impl Cells + ?Sized), runs: Word) -> bool {
    runs != Word::NIL && cells.read(runs.address()).name() & 1 == 1
}

/// Whether a node has features that are more than implied.
pub fn is_given(cells: &(impl Cells + ?Sized), runs: Word) -> bool {
    !Marks::of(cells, runs).is_implied()
}

/// The entries of the first run, and the rest of the runs.
#[inline(always)]
pub fn split(cells: &(impl Cells + ?Sized), runs: Word) -> (&[Entry], Word) {
    let parts = cells.object(runs).1;
    (parts[1..].as_chunks().0, parts[0])
}

#[inline(always)]
pub fn find(cells: &(impl Cells + ?Sized), mut runs: Word, name: Word) -> Option<Word> {
    while runs != Word::NIL {
        let (entries, rest) = split(cells, runs);
        let from = if entries.len() > SHORT { entries.partition_point(|entry| entry[0] < name) } else { 0 };
        match entries[from..].iter().find(|entry| entry[0] >= name) {
            Some(entry) if entry[0] == name => return Some(entry[1]),
            _ => runs = rest,
        }
    }
    None
}

pub fn entries(cells: &(impl Cells + ?Sized), mut runs: Word) -> impl Iterator<Item = Entry> {
    let each_run = std::iter::from_fn(move || {
        let (entries, rest) = (runs != Word::NIL).then(|| split(cells, runs))?;
        runs = rest;
        Some(entries)
    });
    each_run.flatten().copied()
}
