//! The restrictor: a term without some of its features, at any depth.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::branch::{Field, Store};
use crate::term::value::cells::Cells;
use crate::term::value::features::{self, Entry};
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{Shape, Word, tag};

impl Store {
    /// Removes the features `names` from all of `root`, and tells whether any lay below its top. This loses
    /// information, so the caller copies the term out and then goes back to a mark.
    pub fn remove_features(&mut self, root: Word, names: &[Symbol]) -> bool {
        let root = self.deref(root);
        let (mut pending, mut seen, mut below_top) = (vec![root], FxHashSet::default(), false);
        while let Some(word) = pending.pop() {
            let word = self.deref(word);
            match word.tag() {
                tag::NODE if self.runs(word) != Word::NIL && seen.insert(word) => {
                    let runs = self.runs(word);
                    let kept = features::entries(self, runs).filter(|[name, _]| !names.contains(&name.symbol()));
                    let mut kept: SmallVec<[Entry; 16]> = kept.collect();
                    pending.extend(kept.iter().map(|entry| entry[1]).filter(|value| value.is_pointer()));
                    if kept.len() < features::count(self, runs) {
                        below_top |= word != root;
                        kept.sort_unstable();
                        let runs = if kept.is_empty() { Word::NIL } else { self.add_run(Word::NIL, &kept, true) };
                        self.set_field(word, Field::Features, runs);
                    }
                }
                tag::LIST if seen.insert(word) => pending.extend(<[Word; 2]>::from(self.pair(word))),
                tag::OBJECT if self.shape_of(word) == Some(Shape::Tuple) && seen.insert(word) => {
                    pending.extend(self.object(word).1)
                }
                _ => {}
            }
        }
        below_top
    }
}
