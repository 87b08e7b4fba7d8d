//! Where in a host's data each value lies. Such a value has a span too, of a source that does not exist, whose start
//! is the number of its path.

use super::origins::Origins;
use super::place::{Segment, walk};
use crate::syntax::problem::{SourceId, Span};
use crate::term::cells::{Cells, node};
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Address, Word, tag};

const DATA: SourceId = SourceId::MAX;

/// A function that gives large data again and again must not fill the memory with its paths.
const MOST_PATHS: usize = 1 << 22;

/// Each path, as the one that it extends and its last step. One that extends none is a name.
#[derive(Default)]
pub(super) struct Given(Vec<(Option<u32>, Segment)>);

impl Given {
    /// Gives an origin to each part of `root` that lies in the cells from `floor` on, which are private and younger than
    /// any mark. A part that fits in a word is moved to a cell of its own, so that equal ones can be told apart.
    pub fn add(&mut self, store: &mut Store, origins: &mut Origins, (name, root): (Symbol, Word), floor: Address) {
        let (mut above, mut parts) = (Vec::new(), Vec::new());
        walk(store, root, |path, word, cell| {
            if self.0.len() < MOST_PATHS {
                above.truncate(path.len());
                self.0.push((above.last().copied(), path.last().copied().unwrap_or(Segment::Key(name.as_str()))));
                above.push(self.0.len() as u32 - 1);
                parts.push((word, cell, Span { source: DATA, start: self.0.len() as u32 - 1, end: u32::MAX }));
            }
        });
        for (mut word, cell, span) in parts {
            if let Some(cell) = cell.filter(|&cell| cell >= floor && !word.is_pointer()) {
                word = store.cell_for(word);
                store.initialize(cell, word);
            }
            origins.cover(store);
            let own = [word, store.deref(word)]
                .into_iter()
                .filter(|word| word.is_pointer() && !store.is_free(store.deref(*word)));
            for word in own.filter(|word| word.address() >= floor) {
                let cells = if word.tag() == tag::NODE { node::SIZE } else { 1 };
                (word.address()..word.address() + cells).for_each(|cell| origins.set(cell, span));
            }
        }
    }

    /// The name of the data, and the path within it.
    pub fn path(&self, span: Span) -> Option<Vec<Segment>> {
        let last = (span.source == DATA).then_some(span.start)?;
        let steps = std::iter::successors(Some(last), |&number| self.0[number as usize].0);
        let mut path: Vec<Segment> = steps.map(|number| self.0[number as usize].1).collect();
        path.reverse();
        Some(path)
    }

    pub fn bytes_in_use(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
