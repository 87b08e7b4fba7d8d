//! Turning a conflict into a clause: resolution back to the first unique implication point, then dropping the literals
//! that the others imply. Each bound is asked for only as far as the conflict needs it.

use super::activity::Activity;
use crate::solve::domain::space::{Lit, NO_CHANGE, Reason, Space};

/// How far the reasons of a literal are followed to show that it is implied.
const DEEPEST: usize = 24;

/// What is known of a change on the trail, for one conflict.
#[derive(Clone, Copy, Default)]
struct Note {
    /// The conflict that needs the change, and how much of its bound.
    needed_by: u64,
    needed: i64,
    /// The conflict for which it was tried whether the clause implies a bound of the change, and the outcome.
    tried_for: u64,
    tried: i64,
    is_implied: bool,
}

/// The strongest bound of a view that the conflict needs from earlier levels, and the change that gave it.
#[derive(Clone, Copy, Default)]
struct Held {
    conflict: u64,
    bound: i64,
    origin: u32,
}

#[derive(Default)]
pub(super) struct Analysis {
    pub conflicts: u64,
    /// Its first literal holds once the search has gone back to `level`.
    pub clause: Vec<Lit>,
    pub level: usize,
    /// The number of levels among its literals.
    pub span: u32,
    notes: Vec<Note>,
    held: Vec<Held>,
    views: Vec<u32>,
    /// The last conflict that had a literal at each level.
    levels: Vec<u64>,
    reasons: Vec<Lit>,
}

impl Analysis {
    /// False if the conflict needs no decision.
    pub fn analyse(&mut self, space: &mut Space, activity: &mut Activity) -> bool {
        let Some((lit, reason)) = space.domains.conflict.take() else { return false };
        let mut at = space.domains.trail.len();
        self.conflicts += 1;
        self.notes.resize(self.notes.len().max(at), Note::default());
        self.held.resize(2 * space.domains.variables(), Held::default());
        self.levels.resize(space.domains.level() + 1, 0);
        self.views.clear();
        self.reasons.clear();
        self.reasons.push(!lit);
        self.resolve(space, lit, reason, at);
        let origins = self.reasons.iter().map(|&lit| space.domains.origin(lit)).filter(|&origin| origin != NO_CHANGE);
        let Some(level) = origins.max().map(|origin| space.domains.causes[origin as usize].level) else { return false };
        let mut open = 0;
        let point = loop {
            open += self.note_reasons(space, level);
            at -= 1 + self.notes[..at].iter().rev().take_while(|note| note.needed_by != self.conflicts).count();
            let lit = Lit { view: space.domains.trail[at].view, bound: self.notes[at].needed };
            activity.bump(lit);
            open -= 1;
            if open == 0 {
                break lit;
            }
            self.resolve(space, lit, space.domains.causes[at].reason, at);
        };
        self.finish(space, point, activity);
        true
    }

    fn resolve(&mut self, space: &mut Space, lit: Lit, reason: Reason, position: usize) {
        if let Reason::Clause(clause) = reason {
            space.clauses.touch(clause, self.conflicts);
        }
        space.explain(lit, reason, position as u32, &mut self.reasons);
        space.work += 1 + self.reasons.len() as u64 / 2;
    }

    /// Gives the number of changes at `level` that are newly needed.
    fn note_reasons(&mut self, space: &Space, level: u32) -> usize {
        let (conflict, mut new) = (self.conflicts, 0);
        for Lit { view, bound } in self.reasons.drain(..) {
            let held = &mut self.held[view as usize];
            if held.conflict == conflict && held.bound >= bound {
                continue;
            }
            let origin = space.domains.origin(Lit { view, bound });
            if origin == NO_CHANGE {
                continue;
            } else if space.domains.causes[origin as usize].level == level {
                let note = &mut self.notes[origin as usize];
                new += usize::from(note.needed_by != conflict);
                note.needed = if note.needed_by == conflict { note.needed.max(bound) } else { bound };
                note.needed_by = conflict;
            } else {
                if held.conflict != conflict {
                    self.views.push(view);
                }
                *held = Held { conflict, bound, origin };
            }
        }
        new
    }

    fn finish(&mut self, space: &Space, point: Lit, activity: &mut Activity) {
        let level_of = |origin: u32| space.domains.causes[origin as usize].level as usize;
        let mut views = std::mem::take(&mut self.views);
        for &view in &views {
            let held = self.held[view as usize];
            self.levels[level_of(held.origin)] = self.conflicts;
            activity.bump(Lit { view, bound: held.bound });
        }
        views.retain(|&view| {
            let held = self.held[view as usize];
            view != point.view && !self.is_implied(space, Lit { view, bound: held.bound }, held.origin, 0)
        });
        views.sort_unstable_by_key(|&view| std::cmp::Reverse(self.held[view as usize].origin));
        let level = |&view: &u32| level_of(self.held[view as usize].origin);
        self.level = views.first().map_or(0, level);
        self.span = 1 + views.chunk_by(|a, b| level(a) == level(b)).count() as u32;
        self.clause.clear();
        self.clause.push(!point);
        self.clause.extend(views.iter().map(|&view| !Lit { view, bound: self.held[view as usize].bound }));
        self.views = views;
    }

    /// Whether the literals of the clause that are older than `origin` imply `lit`, which that change made true.
    fn is_implied(&mut self, space: &Space, lit: Lit, origin: u32, depth: usize) -> bool {
        let (cause, note) = (space.domains.causes[origin as usize], self.notes[origin as usize]);
        if cause.reason == Reason::None || self.levels[cause.level as usize] != self.conflicts || depth > DEEPEST {
            return false;
        } else if note.tried_for == self.conflicts && (!note.is_implied || note.tried >= lit.bound) {
            return note.is_implied;
        }
        let first = self.reasons.len();
        space.explain(lit, cause.reason, origin, &mut self.reasons);
        let is_implied = (first..self.reasons.len()).all(|at| {
            let reason = self.reasons[at];
            let held = self.held[reason.view as usize];
            if held.conflict == self.conflicts && held.bound >= reason.bound && held.origin < origin {
                return true;
            }
            let earlier = space.domains.origin(reason);
            earlier == NO_CHANGE || self.is_implied(space, reason, earlier, depth + 1)
        });
        self.reasons.truncate(first);
        self.notes[origin as usize] = Note { tried_for: self.conflicts, tried: lit.bound, is_implied, ..note };
        is_implied
    }
}
