//! When the constraints of a node's sort are due. This only queues events for them.

use smallvec::SmallVec;

use super::branch::Store;
use super::events::Event;
use crate::term::sort::domain::Domain;
use crate::term::value::cells::Cells;
use crate::term::value::features::{self, Marks};
use crate::term::value::word::{Shape, Word, tag};

impl Store {
    /// Whether a dereferenced term has a recursive constraint that has not unfolded.
    #[inline]
    pub fn is_folded(&self, word: Word) -> bool {
        self.sorts.has_goals()
            && word.tag() == tag::NODE
            && !features::is_reached(self, self.runs(word))
            && self.unfolds(self.kind(word))
    }

    /// Whether a dereferenced term may break a constraint that has not run: a recursive one, though it has features, or
    /// that of a member of its disjunction.
    #[inline]
    pub fn is_unproven(&self, word: Word) -> bool {
        (self.runs(word) != Word::NIL && self.is_folded(word)) || self.demanding_members(word) > 0
    }

    /// How many members of a dereferenced disjunction have a constraint that not all its members have.
    #[inline]
    pub fn demanding_members(&self, word: Word) -> usize {
        let kind = self.kind(word);
        if self.shape_of(kind) != Some(Shape::Domain) {
            return 0;
        }
        let mut sorts = self.object(kind).1.iter().filter_map(|member| member.as_sort()).peekable();
        let common = sorts.peek().map_or(0, |_| self.constraints(kind).len());
        sorts.filter(|&sort| self.sorts.constraints(sort).len() > common).count()
    }

    /// Whether a term of this kind has a recursive constraint. Only then does it matter whether it has been reached.
    pub fn unfolds(&self, kind: Word) -> bool {
        self.sorts.has_goals() && self.constraints(kind).iter().any(|&one| self.sorts.is_recursive(one))
    }

    /// Unfolds the recursive constraints of a folded node. That tells nothing new of it.
    pub fn unfold(&mut self, node: Word) {
        let before = (self.kind(node), self.runs(node));
        let runs = self.add_marked_run(before.1, &[], Marks::of(self, before.1).join(Marks::new(true, true)));
        self.update(node, before.0, runs, [before; 2]);
    }

    /// The constraints that every term of `kind` is under.
    fn constraints(&self, kind: Word) -> SmallVec<[u32; 8]> {
        if let Some(sort) = kind.as_sort() {
            return SmallVec::from_slice(&self.sorts.constraints(sort));
        }
        let mut common = SmallVec::new();
        if self.shape_of(kind) == Some(Shape::Domain) && self.object(kind).1.iter().any(|part| part.as_sort().is_some())
        {
            let domain = Domain::of(self, kind);
            let lists: Vec<_> = domain.sorts().map(|sort| self.sorts.constraints(sort)).collect();
            if lists.len() as u64 == domain.count() {
                common.extend(lists[0].iter().copied().filter(|one| lists.iter().all(|list| list.contains(one))));
            }
        }
        common
    }

    /// Asks for the constraints that `node` is under now and that neither of the terms it was made of had met.
    #[inline]
    pub(super) fn constrain(&mut self, node: Word, before: [(Word, Word); 2]) {
        self.ask_for_structure(node, before);
        if self.sorts.has_goals() {
            self.ask_for_goals(node, before);
        }
    }

    fn ask_for_goals(&mut self, node: Word, before: [(Word, Word); 2]) {
        let (kind, is_reached) = (self.kind(node), features::is_reached(self, self.runs(node)));
        let is_shaped = |sort| self.sorts.shaped(sort).is_some_and(|known| !matches!(known.get(), Some(None)));
        if kind == Word::ANY {
            return;
        } else if kind.as_sort().is_some_and(is_shaped) {
            if before.iter().any(|&(own, _)| own == kind) {
                return;
            } else if before.iter().all(|&(own, _)| own == Word::ANY) {
                return self.events.push(Event::Expand { node, sort: kind.symbol() });
            }
        } else if self.is_unproven(node) {
            self.events.push(Event::Unproven(node));
        }
        if kind == before[0].0 && is_reached == features::is_reached(self, before[0].1) {
            return;
        }
        let met = |(kind, runs): (Word, Word)| {
            let mut constraints = self.constraints(kind);
            if !features::is_reached(self, runs) {
                constraints.retain(|constraint| !self.sorts.is_recursive(*constraint));
            }
            constraints
        };
        let due = met((self.kind(node), self.runs(node)));
        if !due.is_empty() {
            let done = before.map(met);
            let new = due.into_iter().filter(|one| done.iter().all(|list| list.binary_search(one).is_err()));
            self.events.extend(new.map(|constraint| Event::Constrain { node, constraint }));
        }
    }
}
