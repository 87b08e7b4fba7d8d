//! Finding an answer that subsumes another, without trying each.
//!
//! Every record is open, and so might subsume any other. But one that does has values only where the other has the same.
//! So answers are grouped by where they have values, which is their *pattern*, and hashed by those values.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::rows::{Row, Rows};
use crate::term::cells::Cells;
use crate::term::graph::outline::{self, mix};
use crate::term::sorts::Hierarchy;
use crate::term::subsume::Subsumer;
use crate::term::word::Word;

const MOST_PARTS: usize = 96;
const MOST_ITEMS: usize = 32;

/// A part of a row, as the step to it from an earlier part. A root has none.
#[derive(Clone, Copy, PartialEq)]
struct Part {
    from: usize,
    step: Option<Word>,
    is_value: bool,
}

#[derive(Default)]
pub struct Generals {
    patterns: Vec<Vec<Part>>,
    rows: FxHashMap<u64, SmallVec<[u32; 2]>>,
    subsumer: Subsumer,
    /// The patterns and rows that have been tried since this was last reset.
    pub work: u64,
}

fn pattern_of(row: Row) -> Vec<Part> {
    let mut words = Vec::from_iter(row.roots().iter().map(|&root| row.deref(root)));
    let root = |(from, word): (usize, &Word)| Part { from, step: None, is_value: !word.is_open() };
    let (mut parts, mut from) = (Vec::from_iter(words.iter().enumerate().map(root)), 0);
    while let Some(&word) = words.get(from).filter(|_| words.len() < MOST_PARTS) {
        for step in outline::steps(&row, word, MOST_ITEMS).into_iter().take(MOST_PARTS) {
            let Some(part) = outline::follow(&row, word, step) else { continue };
            words.push(part);
            parts.push(Part { from, step: Some(step), is_value: !part.is_open() });
        }
        from += 1;
    }
    parts
}

/// A hash of the values that `row` has where the pattern has them, unless it lacks one.
fn projection(row: Row, number: usize, pattern: &[Part]) -> Option<u64> {
    let (mut words, mut hash) = (SmallVec::<[Word; 16]>::new(), mix(1, number as u64));
    for part in pattern {
        let word = match part.step {
            Some(step) => outline::follow(&row, words[part.from], step)?,
            None => row.deref(row.roots()[part.from]),
        };
        if part.is_value {
            hash = mix(hash, outline::top(&row, word)?);
        }
        words.push(word);
    }
    Some(hash)
}

impl Generals {
    /// Notes a row that has no waiting goals.
    pub fn add(&mut self, row: Row, number: u32) {
        let pattern = pattern_of(row);
        let index = self.patterns.iter().position(|known| *known == pattern).unwrap_or_else(|| {
            self.patterns.push(pattern);
            self.patterns.len() - 1
        });
        if let Some(hash) = projection(row, index, &self.patterns[index]) {
            self.rows.entry(hash).or_default().push(number);
        }
    }

    /// Whether the row with this number is subsumed by another that has not been dropped.
    pub fn subsume(&mut self, rows: &Rows, number: u32, sorts: &Hierarchy) -> bool {
        let row = rows.get(number);
        self.work += self.patterns.len() as u64 / 8;
        let hashes = self.patterns.iter().enumerate().filter_map(|(index, pattern)| projection(row, index, pattern));
        let others = hashes.filter_map(|hash| self.rows.get(&hash)).flatten().copied();
        others.filter(|&other| other != number && rows.is_kept(other)).any(|other| {
            self.work += 1;
            let general = rows.get(other);
            let pairs = general.roots().iter().copied().zip(row.roots().iter().copied());
            self.subsumer.compare(&general, &row, pairs, sorts).forward
        })
    }

    pub fn bytes_in_use(&self) -> usize {
        size_of::<Generals>() + 40 * self.rows.capacity() + 32 * size_of::<Part>() * self.patterns.len()
    }
}
