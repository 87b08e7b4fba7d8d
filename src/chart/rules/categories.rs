//! What the chart knows of each category without running a rule: which daughters it may fill, and which it may not.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::typed::matcher::lacks_affixes;
use super::typed::paths::Tops;
use crate::code::quick_check::{Marks, ROOT, Signature};
use crate::code::rules::{Rules, SlotId, StageId, is_loose};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::cover::ones;
use crate::term::domain::member_of;
use crate::term::graph::Graph;
use crate::term::graph::interned::{TermId, Terms};
use crate::term::sorts::Hierarchy;
use crate::term::subsume::Subsumption;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

pub struct Category {
    pub has: Signature,
    /// The same for all categories with the same sort or value at the top.
    pub head: u32,
    pub sort: Option<Symbol>,
    /// It fills only slots of its own head and has no goals, so a daughter that asks for nothing more takes it as it is.
    pub is_plain: bool,
    pub has_goals: bool,
    /// The rule filter: where its slots lie in `Categories::slots`, and the rules that it may start in `starters`.
    pub slots: Range<u32>,
    pub starters: Range<u32>,
    /// What the quick check of a typed grammar sees of it.
    pub tops: Tops,
}

#[derive(Default)]
pub struct Categories {
    terms: Terms,
    all: Vec<Category>,
    heads: FxHashMap<Atomic, (u32, Range<u32>)>,
    slots: Vec<SlotId>,
    /// First stages, each with the slot of the stage after it.
    starters: Vec<(StageId, Option<SlotId>)>,
    orders: FxHashMap<(TermId, TermId), Subsumption>,
    top_bytes: usize,
}

impl Categories {
    /// `may_start` is asked once of each rule that a new category might start.
    pub fn intern(
        &mut self,
        graph: Graph,
        rules: &Rules,
        sorts: &Hierarchy,
        may_start: impl FnMut(StageId, &Signature) -> bool,
    ) -> TermId {
        let id = self.terms.intern(graph, sorts);
        self.classify(id, rules, sorts, may_start);
        id
    }

    /// The same for what a typed rule has made. `judge` gives a new one its tops, and a bit for each typed slot that it
    /// may fill.
    pub fn intern_typed(
        &mut self,
        graph: Graph,
        rules: &Rules,
        sorts: &Hierarchy,
        judge: impl FnOnce(&Graph) -> (Tops, Vec<u64>),
    ) -> TermId {
        let id = self.terms.intern_canonical(graph);
        if let Some(typed) = rules.typed.as_ref().filter(|_| id as usize == self.all.len()) {
            let (tops, bits) = judge(&self.terms[id]);
            self.classify(id, rules, sorts, |_, _| true);
            let (own, start) = (&mut self.all[id as usize], self.slots.len() as u32);
            if lacks_affixes(&self.terms[id]) {
                self.starters.truncate(own.starters.start as usize);
            } else {
                self.slots.extend_from_within(own.slots.start as usize..own.slots.end as usize);
            }
            for slot in
                (0..).zip(bits).flat_map(|(block, bits)| ones(bits).map(move |bit| typed.first_slot + 64 * block + bit))
            {
                // Only a later daughter is ever looked up.
                match rules.slots[slot as usize].starters.first() {
                    Some(&stage) => self.starters.push((stage, rules.outlines[stage as usize].next)),
                    None => self.slots.push(slot),
                }
            }
            (own.slots, own.starters.end, own.tops) =
                (start..self.slots.len() as u32, self.starters.len() as u32, tops);
            self.top_bytes += size_of_val(&*own.tops);
        }
        id
    }

    pub fn set_tops(&mut self, category: TermId, tops: Tops) {
        self.all[category as usize].tops = tops;
    }

    fn classify(
        &mut self,
        id: TermId,
        rules: &Rules,
        sorts: &Hierarchy,
        mut may_start: impl FnMut(StageId, &Signature) -> bool,
    ) {
        if id as usize == self.all.len() {
            let graph = &*self.terms[id];
            let (term, mut marks) = (graph.deref(graph.roots()[0]), Marks::default());
            rules.quick_check.mark_term(graph, term, ROOT, sorts, &mut marks);
            let head = head(graph, term);
            let has_goals = !graph.goals().is_empty();
            let is_plain = !has_goals && !is_loose(&head, sorts);
            let number = self.heads.len() as u32;
            let (head, slots) = self.heads.entry(head).or_insert_with_key(|head| {
                let start = self.slots.len() as u32;
                add_slots(head, rules, sorts, &mut self.slots);
                (number, start..self.slots.len() as u32)
            });
            let sort = graph.kind(term).as_sort();
            let first = self.starters.len() as u32;
            let stages = slots.clone().flat_map(|at| &rules.slots[self.slots[at as usize] as usize].starters);
            let stages = stages.filter(|&&stage| may_start(stage, &marks.has));
            self.starters.extend(stages.map(|&stage| (stage, rules.outlines[stage as usize].next)));
            let starters = first..self.starters.len() as u32;
            self.all.push(Category {
                has: marks.has,
                head: *head,
                sort,
                is_plain,
                has_goals,
                slots: slots.clone(),
                starters,
                tops: Tops::default(),
            });
        }
    }

    pub fn graph(&self, category: TermId) -> &Arc<Graph> {
        &self.terms[category]
    }

    #[inline]
    pub fn slot(&self, index: u32) -> SlotId {
        self.slots[index as usize]
    }

    #[inline]
    pub fn starter(&self, index: u32) -> (StageId, Option<SlotId>) {
        self.starters[index as usize]
    }

    /// The value of a top-level feature, if it is one that can be looked up.
    pub fn key(&self, category: TermId, feature: Symbol) -> Option<Atomic> {
        let graph = &*self.terms[category];
        member_of(graph, graph.deref(graph.feature(graph.deref(graph.roots()[0]), feature)?))
    }

    pub fn compare(&mut self, first: TermId, second: TermId, sorts: &Hierarchy) -> Subsumption {
        let (ours, theirs) = (&self[first].has, &self[second].has);
        let may_subsume = |general: TermId, specific: TermId| {
            self[general].tops.iter().zip(&self[specific].tops).all(|(ours, theirs)| ours.may_subsume(*theirs, sorts))
        };
        if ours.without(theirs) != Signature::default() && theirs.without(ours) != Signature::default()
            || !may_subsume(first, second) && !may_subsume(second, first)
        {
            return Subsumption { forward: false, backward: false };
        }
        *self.orders.entry((first, second)).or_insert_with(|| self.terms.compare(first, second, sorts))
    }

    pub fn bytes_in_use(&self) -> usize {
        self.terms.bytes_in_use()
            + size_of_val(&self.all[..])
            + size_of_val(&self.slots[..])
            + size_of_val(&self.starters[..])
            + 24 * self.orders.len()
            + self.top_bytes
    }
}

impl std::ops::Index<TermId> for Categories {
    type Output = Category;

    #[inline]
    fn index(&self, category: TermId) -> &Category {
        &self.all[category as usize]
    }
}

fn head(graph: &Graph, term: Word) -> Atomic {
    match graph.shape_of(term) {
        Some(Shape::Tuple) => Atomic::Word(graph.read(term.address())),
        _ if graph.kind(term).tag() == tag::SORT => Atomic::Word(graph.kind(term)),
        _ => member_of(graph, term).unwrap_or(Atomic::Word(Word::ANY)),
    }
}

/// Adds the slots that a term with this head may fill.
pub fn add_slots(head: &Atomic, rules: &Rules, sorts: &Hierarchy, slots: &mut Vec<SlotId>) {
    let sort_of = |head: &Atomic| if let Atomic::Word(word) = head { word.as_sort() } else { None };
    let fits = |slot: &SlotId| match (sort_of(head), sort_of(&rules.slots[*slot as usize].head)) {
        (Some(own), Some(wanted)) => !sorts.common_subsorts(own, wanted).is_empty(),
        (None, Some(wanted)) => sorts.is_of_values(wanted),
        (_, None) => true,
    };
    if *head == Atomic::Word(Word::ANY) || sort_of(head).is_some_and(|sort| sorts.is_of_values(sort)) {
        slots.extend(0..rules.typed.as_ref().map_or(rules.slots.len() as SlotId, |typed| typed.first_slot));
    } else {
        slots.extend(rules.slots_by_head.get(head).filter(|_| !is_loose(head, sorts)).into_iter().flatten());
        slots.extend(rules.loose_slots.iter().copied().filter(fits));
    }
}
