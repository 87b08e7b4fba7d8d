//! Paths into data, and finding the paths at which a document holds certain words.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::unparse::write_text;
use crate::term::cells::Cells;
use crate::term::word::{Word, tag};

/// One step of a path into data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Segment {
    /// A key of a mapping.
    Key(&'static str),
    /// A position in a list, counted from 0.
    Index(usize),
}

/// A path as in `services.web.ports[0]`. An empty one is `(document)`.
pub struct Dotted<'a>(pub &'a [Segment]);

impl fmt::Display for Dotted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        for segment in self.0 {
            match segment {
                Segment::Index(index) => write!(text, "[{index}]")?,
                Segment::Key(key) => {
                    text.push_str(if text.is_empty() { "" } else { "." });
                    let is_bare = !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-/$".contains(c));
                    if is_bare { text.push_str(key) } else { write_text(&mut text, key) }
                }
            }
        }
        f.write_str(if text.is_empty() { "(document)" } else { &text })
    }
}

/// A word and those that it is bound through, as far as they are pointers.
pub fn links(cells: &impl Cells, word: Word) -> impl Iterator<Item = Word> {
    let next = |&word: &Word| word.is_open().then(|| cells.load(word.address())).filter(|&next| next != word);
    std::iter::successors(Some(word), next).take_while(|word| word.is_pointer())
}

/// Visits each part of a document with its path, its word as it was stored, and the address of the cell that holds it.
/// A part that is met again is not looked into again.
pub fn walk(cells: &impl Cells, root: Word, mut visit: impl FnMut(&[Segment], Word, Option<usize>)) {
    let (mut path, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(0, None, root, None)]);
    while let Some((depth, segment, word, cell)) = pending.pop() {
        path.truncate(depth);
        path.extend(segment);
        visit(&path, word, cell);
        let (mut word, start) = (cells.deref(word), pending.len());
        if cells.runs(word) != Word::NIL && seen.insert(word) {
            let features = cells.feature_cells(word).map(|(name, cell)| (Segment::Key(name.as_str()), cell));
            pending.extend(features.map(|(key, cell)| (path.len(), Some(key), cells.read(cell), Some(cell))));
        }
        while word.tag() == tag::LIST && seen.insert(word) {
            let (head, tail) = cells.pair(word);
            pending.push((path.len(), Some(Segment::Index(pending.len() - start)), head, Some(word.address())));
            word = cells.deref(tail);
        }
        pending[start..].reverse();
    }
}

/// Where a document holds some words.
pub struct Places {
    /// The paths of the words that are stored there, and of those that such words are bound to.
    own: FxHashMap<Word, Vec<Segment>>,
    bound: FxHashMap<Word, Vec<Segment>>,
}

impl Places {
    pub fn new(cells: &impl Cells, root: Word, words: impl Iterator<Item = Word>) -> Places {
        let wanted: FxHashSet<Word> = words.flat_map(|word| links(cells, word)).collect();
        let mut places = Places { own: FxHashMap::default(), bound: FxHashMap::default() };
        walk(cells, root, |path, word, _| {
            for link in links(cells, word).filter(|link| wanted.contains(link)) {
                if link == word { &mut places.own } else { &mut places.bound }
                    .entry(link)
                    .or_insert_with(|| path.into());
            }
        });
        places
    }

    pub fn of(&self, cells: &impl Cells, word: Word) -> Option<&[Segment]> {
        links(cells, word).find_map(|link| self.own.get(&link).or_else(|| self.bound.get(&link))).map(Vec::as_slice)
    }
}
