//! What a change to the store tells the scheduler, and the lists of goals that wait for one.

use super::branch::{Field, Store};
use crate::term::value::cells::{Cells, goal, node};
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{Word, tag};

/// What became of a node. Each says at least as much as those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Delta {
    /// It was made one with another, and nothing more is known of either.
    Merged,
    /// It lost members, or gained a sort, a feature or a lazy value.
    Refined,
    /// It became a value.
    Bound,
}

/// What a change asks of the scheduler.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// A node changed, and this is its list of waiting goals.
    Wake(Word, Delta),
    /// A lazy value met a term that is not a variable. They unify once it is evaluated.
    Delayed { lazy: Word, other: Word },
    /// A node has come under the numbered constraint of a sort.
    Constrain { node: Word, constraint: u32 },
    /// A node has come to have this sort, and lacks what the sort's expansion says.
    Expand { node: Word, sort: Symbol },
    /// A program has made a node, or given it features, which concerns the types of a grammar.
    Fill(Word),
    /// A node may break a constraint that has not run: see `Store::is_unproven`.
    Unproven(Word),
    /// A goal needs this lazy value.
    Needed(Word),
    /// A conditional that propagators can read has gone to sleep, and this is its record.
    Slept(Word),
}

impl Store {
    /// Every goal that waits, oldest first.
    pub fn waiting(&self) -> Vec<Word> {
        let mut goals = self.items(self.shared.goals).0;
        goals.reverse();
        goals.extend(&self.goals);
        goals.retain(|&goal| self.is_waiting(goal));
        goals
    }

    /// Counts a new goal among those that wait.
    #[inline(always)]
    pub fn register(&mut self, goal: Word) {
        self.goals.push(goal);
    }

    #[inline(always)]
    pub fn retire(&mut self, goal: Word) {
        self.write(goal.address() + goal::STATE, Field::GoalState, goal::WAITING, goal::DONE);
    }

    /// Makes `goal` wake when the unbound variable or node `open` changes.
    #[inline]
    pub fn watch(&mut self, open: Word, goal: Word) {
        if open.tag() == tag::VARIABLE {
            let waiters = self.cons(goal, Word::NIL);
            let node = self.node_with(waiters, Word::ANY, Word::NIL);
            return self.link(open, node);
        }
        let mut waiters = self.load(open.address() + node::WAITERS);
        while waiters != Word::NIL {
            let (first, rest) = self.pair(waiters);
            if first == goal {
                return;
            } else if self.is_waiting(first) {
                break;
            }
            waiters = rest;
        }
        let waiters = self.cons(goal, waiters);
        self.set_field(open, Field::Waiters, waiters);
    }

    /// Tells the scheduler that `node` has changed.
    #[inline(always)]
    pub fn wake(&mut self, node: Word, delta: Delta) {
        let waiters = self.load(node.address() + node::WAITERS);
        if !is_told(&mut self.events, waiters, delta) {
            self.events.push(Event::Wake(waiters, delta));
        }
    }
}

/// Whether a change to a node with these waiting goals needs no event of its own.
#[inline(always)]
pub(super) fn is_told(events: &mut [Event], waiters: Word, delta: Delta) -> bool {
    match events.last_mut() {
        _ if waiters == Word::NIL => {}
        // Several predicates in a row often narrow the same node.
        Some(Event::Wake(last, earlier)) if *last == waiters => *earlier = delta.max(*earlier),
        _ => return false,
    }
    true
}
