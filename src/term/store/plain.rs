//! The common case of unifying typed terms, in a tight loop: private nodes with one sort, one run and no waiting goal.
//! It does just what `unify` would, and leaves any other pair to that.

use super::branch::Store;
use crate::term::value::cells::{Cells, node};
use crate::term::value::features::{Entry, Marks, SHORT, run_header};
use crate::term::value::word::{Word, tag};

impl Store {
    /// Unifies two nodes, and the pending pairs up to the first that is not plain. `None` if these two are not.
    #[inline(never)]
    pub(super) fn unify_plain(&mut self, old: Word, young: Word) -> Option<bool> {
        if self.base != 0 || !self.merge_plain(old, young)? {
            return (self.base == 0).then_some(false);
        }
        while let Some((a, b)) = self.scratch.pending.pop() {
            let (a, b) = (Cells::deref(self.cells(), a), Cells::deref(self.cells(), b));
            if a == b {
                continue;
            }
            let are_nodes = a.tag() == tag::NODE && b.tag() == tag::NODE;
            match if are_nodes { self.merge_plain(a.min(b), a.max(b)) } else { None } {
                Some(true) => {}
                Some(false) => return Some(false),
                None => {
                    self.scratch.pending.push((a, b));
                    break;
                }
            }
        }
        Some(true)
    }

    /// It has changed nothing if it gives `None`.
    #[inline(always)]
    fn merge_plain(&mut self, old: Word, young: Word) -> Option<bool> {
        let cells = &self.heap[..];
        let &[_, old_waiters, old_kind, old_runs] = cells.get(old.address()..)?.first_chunk()?;
        let &[_, young_waiters, young_kind, young_runs] = cells.get(young.address()..)?.first_chunk()?;
        let is_plain = |waiters: Word, kind: Word| waiters == Word::NIL && kind.tag() == tag::SORT;
        if !is_plain(old_waiters, old_kind) || !is_plain(young_waiters, young_kind) || old.address() < self.boundary {
            return None;
        }
        let mut kind = old_kind;
        if old_kind != young_kind {
            let Some(meet) = self.sorts.simple_meet(old_kind.symbol(), young_kind.symbol())? else {
                return Some(false);
            };
            kind = Word::sort(meet);
            let has_features = |own: Word, runs: Word| own == kind && runs != Word::NIL;
            let is_known_to_fit =
                old_runs == young_runs || has_features(old_kind, old_runs) || has_features(young_kind, young_runs);
            if !is_known_to_fit && self.sorts.is_of_values(meet) {
                return None;
            }
        }
        let mut runs = if young_runs == Word::NIL { old_runs } else { young_runs };
        if old_runs != Word::NIL && young_runs != Word::NIL {
            let (ours, theirs) = (only_run(cells, old_runs)?, only_run(cells, young_runs)?);
            let [mut own, mut other, mut count] = [0; 3];
            let pending = &mut self.scratch.pending;
            while own < ours.len() && other < theirs.len() {
                let (a, b) = (ours[own], theirs[other]);
                if a[0] == b[0] {
                    pending.push((a[1], b[1]));
                    count += 1;
                }
                (own, other) = (own + usize::from(a[0] <= b[0]), other + usize::from(b[0] <= a[0]));
            }
            if count == theirs.len() {
                runs = old_runs;
            } else if count < ours.len() {
                let mut room = [[Word::NIL; 2]; 2 * SHORT];
                let merged = merge(ours, theirs, &mut room);
                runs = Word::pointer(self.top(), tag::OBJECT);
                self.extend(&[run_header(merged.len(), merged.len(), Marks::DATA), Word::NIL]);
                self.extend(merged.as_flattened());
            }
        }
        self.heap[young.address()] = old;
        if (kind, runs) != (old_kind, old_runs) {
            self.heap[old.address() + node::KIND] = kind;
            self.heap[old.address() + node::FEATURES] = runs;
            let has_expansion = |own: Word, runs: Word| own == kind && runs != Word::NIL;
            let is_settled =
                runs == Word::NIL || has_expansion(old_kind, old_runs) || has_expansion(young_kind, young_runs);
            if !is_settled || self.sorts.has_goals() {
                self.constrain(old, [(old_kind, old_runs), (young_kind, young_runs)]);
            }
        }
        Some(true)
    }
}

/// The features of a node that has one short run, with the usual marks.
#[inline(always)]
fn only_run(cells: &[Word], runs: Word) -> Option<&[Entry]> {
    let (&[header, _], rest) = cells.get(runs.address()..)?.split_first_chunk()?;
    let count = header.length() / 2;
    (count <= SHORT && header == run_header(count, count, Marks::DATA)).then_some(rest.get(..2 * count)?.as_chunks().0)
}

/// Of a feature that both have, it keeps ours.
#[inline(never)]
fn merge<'m>(mut ours: &[Entry], mut theirs: &[Entry], merged: &'m mut [Entry; 2 * SHORT]) -> &'m [Entry] {
    let mut count = 0;
    while let ([a, ..], [b, ..]) = (ours, theirs) {
        merged[count] = if a[0] <= b[0] { *a } else { *b };
        count += 1;
        (ours, theirs) = (&ours[usize::from(a[0] <= b[0])..], &theirs[usize::from(b[0] <= a[0])..]);
    }
    let rest = if ours.is_empty() { theirs } else { ours };
    merged[count..count + rest.len()].copy_from_slice(rest);
    &merged[..count + rest.len()]
}
