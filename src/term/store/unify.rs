//! Unification, with the leaf cases of Wittenburg's (1993) Table 1.
//!
//! It works from a stack, always points the younger node at the older, and writes only what changes. So the log of
//! a trial tells whether two terms were already equal, and if not, which nodes decide it. Nothing here runs a goal:
//! wakings, delayed unifications and sort constraints are left as events for the scheduler.

use smallvec::SmallVec;

use super::branch::{Field, Store};
use super::events::{Delta, Event};
use super::merged::{Merged, Walk};
use super::private::BLOCK;
use crate::term::graph::pairs::same_bytes;
use crate::term::sort::domain::{self, Domain, Remainder};
use crate::term::value::atomic::Atomic;
use crate::term::value::cells::{Cells, node};
use crate::term::value::features::{self, Entry, Marks};
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{Word, tag};

#[derive(Default)]
pub(super) struct UnifyScratch {
    pub pending: Vec<(Word, Word)>,
    merged: Merged,
}

impl Store {
    /// On failure the store may be partly changed: the caller goes back to a mark.
    #[inline(always)]
    pub fn unify(&mut self, a: Word, b: Word) -> bool {
        let (a, b) = (self.deref(a), self.deref(b));
        match self.unify_leaves(a, b) {
            Some(agrees) => agrees,
            None if !b.is_pointer() => a.tag() == tag::NODE && self.bind_node(a, b),
            None if !a.is_pointer() => b.tag() == tag::NODE && self.bind_node(b, a),
            None => self.unify_pointers(a, b),
        }
    }

    /// Unifies a term with a value that fits in a word.
    #[inline(always)]
    pub fn unify_constant(&mut self, word: Word, value: Word) -> bool {
        let word = self.deref(word);
        word == value || (word.is_open() && self.bind(word, value))
    }

    /// Unifies an unbound variable or node with a dereferenced value.
    #[inline(always)]
    pub fn bind(&mut self, open: Word, value: Word) -> bool {
        if open.tag() == tag::NODE {
            return self.bind_node(open, value);
        }
        self.link(open, value);
        true
    }

    /// The value of a feature, which is added if it is missing. `None` if the term cannot have it.
    #[inline]
    pub fn follow(&mut self, word: Word, feature: Symbol) -> Option<Word> {
        let word = self.deref(word);
        if !word.is_open() {
            return None;
        } else if let Some(value) = self.feature(word, feature) {
            if self.is_folded(word) {
                self.unfold(word);
            }
            return Some(value);
        }
        let value = self.variable();
        let (added, marks) = ([[Word::atom(feature), value]], Marks::new(true, self.sorts.tracks_given));
        if word.tag() == tag::NODE && !self.is_lazy(word) {
            return self.refine(word, Word::ANY, &added, marks).then_some(value);
        }
        let runs = self.add_marked_run(Word::NIL, &added, marks);
        let record = self.node(Word::ANY, runs);
        self.unify(word, record).then_some(value)
    }

    /// The cases that need no look into either term.
    #[inline(always)]
    fn unify_leaves(&mut self, a: Word, b: Word) -> Option<bool> {
        if a == b {
        } else if a.tag() == tag::VARIABLE && (b.tag() != tag::VARIABLE || a > b) {
            self.link(a, b);
        } else if b.tag() == tag::VARIABLE {
            self.link(b, a);
        } else {
            return (!a.is_pointer() && !b.is_pointer()).then_some(false);
        }
        Some(true)
    }

    /// Unifies two different terms, neither a plain variable. Most are flat, and need no record of what has been met.
    #[inline(never)]
    fn unify_pointers(&mut self, a: Word, b: Word) -> bool {
        if !self.unify_outermost(a, b) {
            self.scratch.pending.clear();
            return false;
        }
        self.scratch.pending.is_empty() || self.unify_pending()
    }

    #[inline(never)]
    fn unify_pending(&mut self) -> bool {
        let mut walk = Walk::default();
        let unified = loop {
            let Some((first, second)) = self.scratch.pending.pop() else { break true };
            let agrees = if first.tag() == second.tag() && matches!(first.tag(), tag::LIST | tag::OBJECT) {
                !self.scratch.merged.merge(&mut walk, first, second) || self.unify_outermost(first, second)
            } else {
                // A term that was open may have been bound while the pair waited, and is then looked at afresh.
                let (a, b) = (self.deref(first), self.deref(second));
                let is_closed = !a.is_open() && !b.is_open() && (a, b) != (first, second);
                if is_closed {
                    self.unify_soon(a, b)
                } else {
                    self.unify_leaves(a, b).unwrap_or_else(|| self.unify_outermost(a, b))
                }
            };
            if !agrees {
                self.scratch.pending.clear();
                break false;
            }
        };
        self.scratch.merged.finish(walk);
        unified
    }

    /// Unifies two terms that are not leaves as far as their own parts, which it leaves pending.
    #[inline(always)]
    fn unify_outermost(&mut self, a: Word, b: Word) -> bool {
        match (a.tag(), b.tag()) {
            (tag::OBJECT, tag::OBJECT) => self.unify_objects(a, b),
            (tag::LIST, tag::LIST) => {
                let (first, second) = (self.pair(a), self.pair(b));
                self.unify_soon(first.1, second.1) && {
                    // The items would come next anyway, and the list's own pair is enough to notice a cycle by.
                    let (a, b) = (self.deref(first.0), self.deref(second.0));
                    let are_small = a != b
                        && (a.tag(), b.tag()) == (tag::OBJECT, tag::OBJECT)
                        && self.read(a.address()).length() < BLOCK;
                    if are_small { self.unify_objects(a, b) } else { self.unify_soon(a, b) }
                }
            }
            (tag::NODE, tag::NODE) => self.unify_nodes(a.min(b), a.max(b)),
            (tag::NODE, _) => self.bind_node(a, b),
            (_, tag::NODE) => self.bind_node(b, a),
            _ => false,
        }
    }

    /// Settles a pair of leaves at once, and leaves any other pair for later.
    #[inline(always)]
    fn unify_soon(&mut self, a: Word, b: Word) -> bool {
        let (a, b) = (self.deref(a), self.deref(b));
        self.unify_leaves(a, b).unwrap_or_else(|| {
            self.scratch.pending.push((a, b));
            true
        })
    }

    #[inline(always)]
    fn unify_objects(&mut self, a: Word, b: Word) -> bool {
        let (a, b) = (a.address(), b.address());
        let header = self.read(a);
        if header != self.read(b) {
            return false;
        } else if header.is_long_text_header() {
            return same_bytes(self, Word::pointer(a, tag::OBJECT), self, Word::pointer(b, tag::OBJECT));
        }
        for at in 1..header.length() + 1 {
            if !self.unify_soon(self.read(a + at), self.read(b + at)) {
                return false;
            }
        }
        true
    }

    /// Unifies an unbound node with a dereferenced value.
    #[inline(never)]
    fn bind_node(&mut self, node: Word, value: Word) -> bool {
        let (kind, runs) = (self.kind(node), self.runs(node));
        if kind != Word::ANY {
            if self.is_lazy(node) {
                self.events.push(Event::Delayed { lazy: node, other: value });
                return true;
            } else if !domain::admits(self, kind, self, value, &self.sorts) {
                return false;
            }
        }
        if runs != Word::NIL {
            return false;
        }
        self.link(node, value);
        self.wake(node, Delta::Bound);
        true
    }

    #[inline(never)]
    fn unify_nodes(&mut self, old: Word, young: Word) -> bool {
        if self.sorts.structures.is_some()
            && let Some(unified) = self.unify_plain(old, young)
        {
            return unified;
        }
        let before = [(self.kind(old), self.runs(old)), (self.kind(young), self.runs(young))];
        let [(old_kind, old_runs), (young_kind, young_runs)] = before;
        if old_kind.is_pointer() || young_kind.is_pointer() {
            for (lazy, other) in [(old, young), (young, old)] {
                if self.is_lazy(lazy) {
                    self.unify_lazy(lazy, other);
                    return true;
                }
            }
        }
        let bare = old_runs == Word::NIL && young_runs == Word::NIL;
        let kind = match self.meet(old_kind, young_kind) {
            Remainder::Kind(kind) if bare || (kind == old_kind && old_runs != Word::NIL) => kind,
            Remainder::Kind(kind) => match self.kind_with_features(kind) {
                Some(kind) => kind,
                None => return false,
            },
            Remainder::Value(value) if bare => {
                for node in [old, young] {
                    self.link(node, value);
                    self.wake(node, Delta::Bound);
                }
                return true;
            }
            _ => return false,
        };
        self.link(young, old);
        let Some(runs) = self.join_features(old_runs, young_runs, kind) else { return false };
        let young_changed = kind != young_kind || features::count(self, runs) != features::count(self, young_runs);
        let old_changed = self.update(old, kind, runs, before);
        if old_changed {
            self.wake(old, Delta::Refined);
        }
        self.join_waiters(old, young, old_changed, young_changed);
        true
    }

    fn unify_lazy(&mut self, lazy: Word, other: Word) {
        if self.is_free(other) {
            // What waited for the variable now waits for the lazy value, and wakes to say whether it needs it.
            self.link(other, lazy);
            self.join_waiters(lazy, other, false, true);
        } else {
            self.events.push(Event::Delayed { lazy, other });
        }
    }

    /// The features of both, as `old` itself if it has them all. The values of the common ones are left to unify.
    fn join_features(&mut self, old: Word, young: Word, kind: Word) -> Option<Word> {
        if old == Word::NIL || young == Word::NIL {
            return Some(if young == Word::NIL { old } else { young });
        }
        let marks = Marks::of(self, old).join(Marks::of(self, young));
        let young_is_wider = features::count(self, young) > features::count(self, old);
        let (wide, narrow) = if young_is_wider { (young, old) } else { (old, young) };
        let mut missing: SmallVec<[Entry; 8]> = SmallVec::new();
        let mut rest = narrow;
        while rest != Word::NIL {
            let (entries, next) = features::split(self, rest);
            for at in (0..entries.len()).map(|index| rest.address() + 2 + 2 * index) {
                let [name, value] = [self.read(at), self.read(at + 1)];
                match features::find(self, wide, name) {
                    Some(other) if !self.unify_soon(value, other) => return None,
                    Some(_) => {}
                    None => missing.push([name, value]),
                }
            }
            rest = next;
        }
        if missing.is_empty() && !self.needs_marks(wide, marks, kind) {
            return Some(wide);
        }
        missing.sort_unstable();
        Some(self.add_marked_run(wide, &missing, marks))
    }

    /// Whether it matters to a node of `kind` with features `runs` that their marks are now `marks`.
    #[inline(always)]
    fn needs_marks(&self, runs: Word, marks: Marks, kind: Word) -> bool {
        let own = Marks::of(self, runs);
        own != marks && (own.is_implied() != marks.is_implied() || self.unfolds(kind))
    }

    /// Gives `heir` the waiting goals of `gone` too. A goal that cares that they became one is on both lists, so if
    /// neither node changed it is enough to wake the shorter list, which is also the one that is copied.
    fn join_waiters(&mut self, heir: Word, gone: Word, heir_woke: bool, gone_changed: bool) {
        let [kept, added] = [heir, gone].map(|node| self.load(node.address() + node::WAITERS));
        if added == Word::NIL {
            return;
        }
        let (mut first, mut second) = (kept, added);
        while first != Word::NIL && second != Word::NIL {
            (first, second) = (self.pair(first).1, self.pair(second).1);
        }
        let (short, mut long) = if first == Word::NIL { (kept, added) } else { (added, kept) };
        if gone_changed {
            self.events.push(Event::Wake(added, Delta::Refined));
        } else if !heir_woke && short != Word::NIL {
            self.events.push(Event::Wake(short, Delta::Merged));
        }
        for goal in self.items(short).0.into_iter().rev() {
            if self.is_waiting(goal) {
                long = self.cons(goal, long);
            }
        }
        self.set_field(heir, Field::Waiters, long);
    }

    /// Sets what is known of `node`, which was made of the two kinds and features `before`, its own first.
    #[inline]
    pub fn update(&mut self, node: Word, kind: Word, runs: Word, before: [(Word, Word); 2]) -> bool {
        if kind != before[0].0 {
            self.set_field(node, Field::Kind, kind);
        }
        if runs != before[0].1 {
            self.set_field(node, Field::Features, runs);
        }
        let changed = (kind, runs) != before[0];
        if changed && self.sorts.has_constraints() {
            self.constrain(node, before);
        }
        changed
    }

    /// Narrows an unbound node that is not lazy to `left`, which is part of what it may be now.
    #[inline]
    pub fn narrow(&mut self, node: Word, left: Remainder) -> bool {
        let before = (self.kind(node), self.runs(node));
        match left {
            Remainder::Value(value) if before.1 == Word::NIL => self.link(node, value),
            Remainder::Kind(kind) if !self.update(node, kind, before.1, [before; 2]) => return true,
            Remainder::Kind(_) => {}
            _ => return false,
        }
        self.wake(node, if matches!(left, Remainder::Value(_)) { Delta::Bound } else { Delta::Refined });
        true
    }

    /// Narrows a disjunction to `kept`, which are some of its `choices`.
    pub fn keep_members(&mut self, node: Word, kept: &Domain) -> bool {
        if self.choices(node).is_some_and(|all| all.count() == kept.count()) {
            return true;
        }
        let left = self.remainder(kept);
        self.narrow(node, left)
    }

    /// Takes a disjunction to be one of its members, for a trial. Nothing wakes.
    pub fn assume(&mut self, node: Word, member: &Atomic) -> bool {
        match self.atomic(member) {
            sort if sort.tag() == tag::SORT => self.set_field(node, Field::Kind, sort),
            _ if self.runs(node) != Word::NIL => return false,
            value => self.link(node, value),
        }
        true
    }

    /// Unifies an unbound node that is not lazy with a term of kind `kind` whose features it lacks, all of them.
    #[inline]
    pub fn refine(&mut self, node: Word, kind: Word, added: &[Entry], marks: Marks) -> bool {
        let before = (self.kind(node), self.runs(node));
        let mut runs = before.1;
        let mut kind = match self.meet(before.0, kind) {
            Remainder::Kind(kind) => kind,
            left => return added.is_empty() && self.narrow(node, left),
        };
        if (kind != before.0 && runs != Word::NIL) || (runs == Word::NIL && !added.is_empty()) {
            let Some(left) = self.kind_with_features(kind) else { return false };
            kind = left;
        }
        let marks = marks.join(Marks::of(self, runs));
        if !added.is_empty() || (runs != Word::NIL && self.needs_marks(runs, marks, before.0)) {
            runs = self.add_marked_run(runs, added, marks);
        }
        if self.update(node, kind, runs, [before; 2]) {
            self.wake(node, Delta::Refined);
        }
        true
    }
}
