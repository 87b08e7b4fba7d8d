//! Judging `required` and `closed` on terms as they stand.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::expectation::{Expectation, Note};
use crate::solve::machine::Machine;
use crate::solve::wait::expectation::is_given;
use crate::term::cells::Cells;
use crate::term::domain::Domain;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// The features that closed terms may have, by their kinds.
#[derive(Default)]
pub struct KnownFeatures(FxHashMap<Word, FxHashSet<Symbol>>);

impl KnownFeatures {
    pub fn of(&mut self, machine: &Machine, node: Word) -> &FxHashSet<Symbol> {
        let (store, outlines) = (&machine.store, &machine.setting.program.outlines);
        self.0.entry(store.kind(node)).or_insert_with(|| {
            let members = Domain::of(store, store.kind(node));
            members.sorts().flat_map(|sort| outlines.known_features(&store.sorts, sort)).collect()
        })
    }

    /// The features of a closed term that it may not have.
    pub fn strangers(&mut self, machine: &Machine, term: Word) -> impl Iterator<Item = Symbol> {
        let node = machine.store.deref(term);
        let known = self.of(machine, node);
        machine.store.features(node).map(|(name, _)| name).filter(|name| !known.contains(name))
    }
}

pub fn is_unmet(machine: &Machine, note: &Note, known: &mut KnownFeatures) -> bool {
    match note.expectation {
        Expectation::Required => !is_given(machine, note.term),
        Expectation::Closed => known.strangers(machine, note.term).next().is_some(),
        _ => false,
    }
}
