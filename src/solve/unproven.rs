//! Terms that may break a constraint which has not run, and the trials that they get before an answer is given.
//!
//! There are two kinds. An unfolding may give features to a term of a recursive sort, which stays folded, or unfolding
//! would never end. And a disjunction of sorts is only under the constraints that all its members share.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::choice::Kind;
use super::machine::{FAIL, Finish, Machine, RETURN};
use crate::compile::code::{Pc, Routine};
use crate::compile::names::Scope;
use crate::term::cells::Cells;
use crate::term::domain::Domain;

use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// Whether recursive constraints can hold is undecidable, so a trial ends after this many levels, or terms below the
/// first level.
const MOST_LEVELS: i64 = 16;
const MOST_TERMS: usize = 1024;

impl Machine {
    pub(super) fn note_unproven(&mut self, node: Word) {
        let node = self.store.deref(node);
        if self.store.is_unproven(node) {
            self.leave_note(Routine::Unproven, node, &[]);
        }
    }

    /// Pushes the frames of what happens before an answer is given.
    pub(super) fn push_finish(&mut self, finish: Finish) {
        if self.store.sorts.has_constraints() {
            self.push_frame(Routine::Examine.pc(), &[Word::boolean(finish == Finish::Settled)]);
        }
        if finish == Finish::Settled {
            self.push_settling();
        }
    }

    fn push_settling(&mut self) {
        self.push_frame(Routine::Settle.pc(), &[Word::NIL]);
        self.push_frame(Routine::Reconsider.pc(), &[Word::NIL]);
    }

    /// The unproven terms of the innermost enclosed goal. The notes on those that no longer are get retired.
    fn unproven(&mut self) -> Vec<Word> {
        let (mut nodes, mut seen) = (Vec::new(), FxHashSet::default());
        for record in self.own_waiting_goals() {
            if self.goal_pc(record) == Routine::Unproven.pc() {
                match self.noted(record) {
                    node if self.store.is_unproven(node) && seen.insert(node) => nodes.push(node),
                    _ => self.store.retire(record),
                }
            }
        }
        nodes
    }

    /// Fails unless the constraints of all the unproven terms can hold together, as far as a trial shows.
    pub(super) fn examine(&mut self) -> Pc {
        let [settles] = self.pop_frame();
        let nodes = self.unproven();
        // A constraint's own conditions would otherwise start trials within trials, without end.
        if nodes.is_empty() || self.barriers().any(|kind| kind == Kind::Trial) {
            return RETURN;
        } else if settles == Word::TRUE {
            self.push_settling();
        }
        self.push_barrier(Kind::Trial, FAIL, 0);
        self.expand(nodes, [Word::small(0), Word::NIL, Word::TRUE])
    }

    pub(super) fn deepen(&mut self) -> Pc {
        let (progress, nodes) = (self.pop_frame(), self.unproven());
        self.expand(nodes, progress)
    }

    /// Goes a level deeper, or ends the trial. One that ends by itself, and has guessed nothing, is kept.
    fn expand(&mut self, mut nodes: Vec<Word>, [level, mut outlines, mut is_certain]: [Word; 3]) -> Pc {
        if nodes.is_empty() && is_certain == Word::TRUE && self.is_only_answer() {
            self.commit();
            return RETURN;
        }
        let earlier: FxHashSet<Word> = self.store.items(outlines).0.into_iter().collect();
        nodes.retain(|&node| !earlier.contains(&self.outline(node)) && !self.has_easy_member(node));
        let level = level.to_int();
        if nodes.is_empty() || level == MOST_LEVELS || (level > 0 && earlier.len() + nodes.len() > MOST_TERMS) {
            self.unwind(self.barrier);
            return RETURN;
        }
        for &node in &nodes {
            outlines = self.store.cons(self.outline(node), outlines);
        }
        let (folded, disjunctions): (Vec<Word>, Vec<Word>) = nodes.iter().partition(|&&node| self.must_unfold(node));
        if folded.len() < nodes.len() {
            is_certain = Word::FALSE;
        }
        self.push_frame(Routine::Deepen.pc(), &[Word::small(level + 1), outlines, is_certain]);
        for node in folded {
            self.store.unfold(node);
            // It may be a disjunction too, for the next level.
            self.note_unproven(node);
        }
        if let Some(choose) = self.setting.program.names.find(Scope::Prelude, Symbol::new("$choose"), 1) {
            let label = Word::small(choose.label.into());
            disjunctions.iter().rev().for_each(|&node| self.push_frame(Routine::ResumeCall.pc(), &[label, node]));
        }
        RETURN
    }

    fn must_unfold(&self, node: Word) -> bool {
        self.store.runs(node) != Word::NIL && self.store.is_folded(node)
    }

    /// Whether a disjunction could be something that asks no more of it.
    fn has_easy_member(&self, node: Word) -> bool {
        let demanding = self.store.demanding_members(node) as u64;
        !self.must_unfold(node) && self.store.choices(node).is_some_and(|members| members.count() > demanding)
    }

    /// A hash that two terms share if their constraints must come to the same, so that a repetition is noticed.
    fn outline(&self, node: Word) -> Word {
        let (store, mut hasher) = (&self.store, FxHasher::default());
        (Domain::of(store, store.kind(node)), self.must_unfold(node)).hash(&mut hasher);
        let mut features: Vec<_> = store.features(node).map(|(name, value)| (name, store.deref(value))).collect();
        features.sort_unstable();
        for &(name, value) in &features {
            let is_bare = value.is_open() && store.runs(value) == Word::NIL && self.waiters(value).next().is_none();
            match store.kind(value) {
                kind if is_bare && kind.tag() != tag::OBJECT && features.len() < 64 => {
                    (name, kind, features.iter().position(|other| other.1 == value)).hash(&mut hasher)
                }
                _ => (name, value).hash(&mut hasher),
            }
        }
        Word::small((hasher.finish() >> 8) as i64)
    }
}
