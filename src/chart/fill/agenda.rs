//! The chart parser, for strings and scenes alike: bottom-up from each rule's first daughter, smaller edges first.
//!
//! A passive edge starts rules and meets the active edges that wait for it. An active edge is stored as it was made,
//! its expanders unevaluated (Wittenburg 1993, section 6). When its turn comes, an expand step tells under which keys
//! its next daughter is filed, and it meets the passive edges there. In a string the only key is where the edge ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cycles::goes_round;
use super::edges::{Edge, EdgeId, Edges, Label, Link, Status, Step};
use super::index::{Index, Passive};
use super::lookahead::Lookahead;
use super::neighbours::Neighbours;
use super::packing::{Guide, Packer, is_beneath};
use super::pruning::Pruner;
use crate::chart::extents::{Extent, Layout};
use crate::chart::rules::automaton::{Automaton, CompletionId, StateId};
use crate::chart::{NONE, Outcome, too_large};
use crate::code::rules::{Rules, SlotId, StageId};
use crate::term::graph::interned::TermId;

/// The limits are looked at once in so many meetings and new links.
const TICKS_BETWEEN_CHECKS: u64 = 64;

const MOST_EDGES_FORESEEN: usize = 1 << 12;

/// What the parser does, for whoever watches.
#[derive(Clone, Copy)]
pub enum Event {
    /// An active edge in `state` came up for its expand step, which left `ways` to go on.
    Expanded {
        state: StateId,
        extent: Extent,
        ways: u32,
    },
    Refused(Refusal),
}

/// A step that had no answer.
#[derive(Clone, Copy)]
pub struct Refusal {
    pub state: StateId,
    pub category: TermId,
    /// What the rule would have covered with it, and what the daughter covers.
    pub extent: Extent,
    pub daughter: Extent,
}

pub struct Chart {
    pub edges: Edges,
    pub layout: Arc<Layout>,
}

impl Chart {
    /// The edges that rules have finished. The leaves are the first edges.
    pub fn constituents(&self) -> impl Iterator<Item = (EdgeId, TermId)> {
        self.edges.iter().skip(self.layout.leaves as usize).filter_map(|(id, edge)| match edge.label {
            Label::Passive(category) => Some((id, category)),
            Label::Active(_) => None,
        })
    }

    /// The constituents that are not packed into others.
    pub fn hosts(&self) -> impl Iterator<Item = (TermId, &Edge)> {
        self.constituents()
            .map(|(id, category)| (category, &self.edges[id]))
            .filter(|(_, edge)| edge.status != Status::Packed)
    }
}

pub struct Parser<'a> {
    rules: &'a Rules,
    automaton: &'a mut Automaton,
    edges: Edges,
    layout: Layout,
    /// By rank, then passive edges by cost, then active ones.
    agenda: BinaryHeap<Reverse<(u64, i32, EdgeId)>>,
    packer: Option<Packer>,
    pruner: Pruner,
    lookahead: Lookahead,
    ticks: u64,
    /// The entries of a typed grammar that this input cannot have.
    dropped: FxHashSet<u32>,
    /// The steps that an earlier pass found useful. No others are taken.
    pub guide: Option<Guide>,
    /// With these, only edges are made that may be part of a tree over the whole input.
    pub neighbours: Option<Neighbours>,
    /// With a watcher no step is skipped for being hopeless, so that it sees how far each rule gets.
    pub watcher: Option<&'a mut dyn FnMut(Event)>,
}

impl<'a> Parser<'a> {
    pub fn new(rules: &'a Rules, automaton: &'a mut Automaton, layout: Layout) -> Parser<'a> {
        let (agenda, packer, lookahead, ticks, dropped, guide, neighbours, watcher) = Default::default();
        let edges = Edges::with_capacity(automaton.last_size.min(MOST_EDGES_FORESEEN));
        let pruner = Pruner::new(&rules.options);
        Parser {
            rules,
            automaton,
            edges,
            layout,
            agenda,
            packer,
            pruner,
            lookahead,
            ticks,
            dropped,
            guide,
            neighbours,
            watcher,
        }
    }

    /// Lets an edge stand for those that it subsumes, as well as for equal ones.
    pub fn pack_by_subsumption(&mut self) {
        self.packer = Some(Packer::default());
    }

    pub fn run(mut self, leaves: &[TermId]) -> Outcome<Chart> {
        let rules = self.rules;
        self.dropped = self.automaton.unsupported_entries(rules, leaves)?;
        for (index, &category) in (0..).zip(leaves) {
            let extent = self.layout.leaf(index);
            self.add(Label::Passive(category), extent, Link::LEAF)?;
        }
        for rule in rules.empty_rules.iter().map(|&rule| &rules.rules[rule as usize]) {
            let gaps = if rule.spatial == self.layout.is_spatial() { self.layout.gaps() } else { Vec::new() };
            for gap in gaps {
                self.step(NONE, rule.first, NONE, NONE, gap)?;
            }
        }
        let mut index = Index::new(rules.slots.len(), &self.layout);
        while let Some(Reverse((_, _, edge))) = self.agenda.pop() {
            if self.edges[edge].status == Status::Queued {
                self.edges[edge].status = Status::Done;
                match self.edges[edge].label {
                    Label::Passive(category) => self.use_passive(&mut index, edge, category)?,
                    Label::Active(state) => self.use_active(&mut index, edge, state)?,
                }
            }
        }
        self.edges.finish();
        self.automaton.last_size = self.edges.len();
        Ok(Chart { edges: self.edges, layout: Arc::new(self.layout) })
    }

    fn use_passive(&mut self, index: &mut Index, edge: EdgeId, category: TermId) -> Outcome<()> {
        let (rules, extent) = (self.rules, self.edges[edge].extent);
        let known = &self.automaton.categories[category];
        if edge >= self.layout.leaves && !self.pruner.keeps(known.head, &self.edges[edge], &self.layout) {
            return Ok(());
        }
        let starters = known.starters.clone();
        for at in known.slots.clone() {
            let number = self.automaton.categories.slot(at);
            let slot = &rules.slots[number as usize];
            if slot.spatial != self.layout.is_spatial() {
                continue;
            }
            let value = slot.key.map(|feature| self.automaton.categories.key(category, feature));
            for key in index.keys_of_passive(extent, value).into_iter().flatten() {
                index.file_passive(number, key, Passive { edge, category, end: extent.1 });
                for &(active, state) in index.actives(number, key) {
                    self.meet(index, active, state, edge, category)?;
                }
            }
        }
        for at in starters {
            let (first, next) = self.automaton.categories.starter(at);
            if self.may_go_on(index, first, next, extent)
                && rules.outlines[first as usize].spatial == self.layout.is_spatial()
            {
                self.step(NONE, first, edge, category, extent)?;
            }
        }
        Ok(())
    }

    fn use_active(&mut self, index: &mut Index, edge: EdgeId, state: StateId) -> Outcome<()> {
        let (rules, extent) = (self.rules, self.edges[edge].extent);
        let Some(slot) = rules.outlines[self.automaton.stage(rules, state) as usize - 1].next else { return Ok(()) };
        if !self.layout.is_spatial() {
            self.tell(Event::Expanded { state, extent, ways: 1 });
            // All that starts further on is in the chart by now, so only an empty edge has to wait.
            return self.look_up(index, edge, state, slot, extent.1, extent.0 == extent.1);
        }
        let expanded = self.automaton.expand(rules, state)?;
        self.tell(Event::Expanded { state, extent, ways: expanded.count });
        for way in 0..expanded.count {
            let state = self.automaton.target(expanded, way);
            for key in index.keys_of_active(self.automaton.keys(rules, state)) {
                self.look_up(index, edge, state, slot, key, true)?;
            }
        }
        Ok(())
    }

    fn look_up(
        &mut self,
        index: &mut Index,
        edge: EdgeId,
        state: StateId,
        slot: SlotId,
        key: u32,
        wait: bool,
    ) -> Outcome<()> {
        if wait {
            index.file_active(slot, key, edge, state);
        }
        index
            .passives(slot, key)
            .iter()
            .try_for_each(|passive| self.meet(index, edge, state, passive.edge, passive.category))
    }

    #[inline]
    fn meet(
        &mut self,
        index: &Index,
        active: EdgeId,
        state: StateId,
        passive: EdgeId,
        category: TermId,
    ) -> Outcome<()> {
        self.tick()?;
        let (rules, daughter) = (self.rules, &self.edges[passive]);
        if daughter.status == Status::Packed {
            return Ok(());
        }
        let Some(extent) = self.layout.join(self.edges[active].extent, daughter.extent) else { return Ok(()) };
        let stage = self.automaton.stage(rules, state);
        if self.may_go_on(index, stage, rules.outlines[stage as usize].next, extent) {
            self.step(active, state, passive, category, extent)
        } else {
            Ok(())
        }
    }

    /// What follows an empty edge is not all in the chart yet.
    #[inline]
    fn may_go_on(&mut self, index: &Index, stage: StageId, next: Option<SlotId>, extent: Extent) -> bool {
        let Some(next) = next else { return true };
        let is_unknown = self.layout.is_spatial() || extent.0 == extent.1 || self.watcher.is_some();
        is_unknown || (index.is_filled(next, extent.1) && self.lookahead.can_finish(self.rules, index, stage, extent.1))
    }

    #[inline]
    fn step(&mut self, left: EdgeId, state: StateId, right: EdgeId, category: TermId, extent: Extent) -> Outcome<()> {
        let rules = self.rules;
        let stage: StageId = self.automaton.stage(rules, state);
        let is_last = rules.outlines[stage as usize].next.is_none();
        if self.guide.as_ref().is_some_and(|guide| !guide.allows(rules, stage, extent))
            || self.neighbours.as_ref().is_some_and(|neighbours| !neighbours.allow(stage, is_last, extent))
        {
            return Ok(());
        }
        let mut count = 0;
        if category == NONE || self.automaton.passes_quick_check(rules, state, category) {
            let targets = self.automaton.step(rules, state, category, self.layout.place(extent))?;
            count = targets.count;
            for index in 0..count {
                let target = self.automaton.target(targets, index);
                let (label, completion) = match is_last {
                    true if self.is_barred(target, extent) => continue,
                    true => (Label::Passive(self.automaton.completion(target).category), target),
                    false => (Label::Active(target), NONE),
                };
                let step = Step { state, answer: if count == 1 { NONE } else { index } };
                self.add(label, extent, Link { left, right, completion, step })?;
            }
        }
        if count == 0 && right != NONE && self.watcher.is_some() {
            self.tell(Event::Refused(Refusal { state, category, extent, daughter: self.edges[right].extent }));
        }
        Ok(())
    }

    /// Whether a typed grammar's settings keep out of this input what its rules allow.
    #[inline]
    fn is_barred(&self, completion: CompletionId, extent: Extent) -> bool {
        self.rules.typed.as_ref().is_some_and(|typed| {
            let made = self.automaton.completion(completion);
            match typed.pattern(made.rule) {
                Some(pattern) => pattern.is_spanning && self.layout.width(extent) < self.layout.size,
                None => self.dropped.contains(&made.instance),
            }
        })
    }

    fn add(&mut self, label: Label, extent: Extent, link: Link) -> Outcome<()> {
        let packs = self.automaton.techniques.packing;
        if (!packs && is_beneath(&self.edges, label, extent, link))
            || goes_round(&self.edges, self.automaton, label, extent, link, packs)
        {
            return Ok(());
        }
        let parts = [link.left, link.right].into_iter().filter(|&part| part != NONE);
        let cost = self.automaton.cost(link.completion) + parts.map(|part| self.edges[part].cost).sum::<f64>();
        let (id, is_new) = self.edges.add(label, extent, link, packs);
        if let Some(packer) = self.packer.as_mut().filter(|_| is_new && link.completion != NONE) {
            packer.place(&mut self.edges, id, self.automaton);
        }
        let edge = &mut self.edges[id];
        let is_cheaper = cost < edge.cost;
        edge.cost = edge.cost.min(cost);
        let order = match label {
            Label::Passive(_) if is_new || is_cheaper => Some(ordered(cost)),
            _ => is_new.then_some(i32::MAX),
        };
        if let Some(order) = order.filter(|_| edge.status == Status::Queued) {
            self.agenda.push(Reverse((self.layout.rank(extent), order, id)));
        }
        self.tick()
    }

    #[inline]
    fn tick(&mut self) -> Outcome<()> {
        self.ticks += 1;
        if self.ticks.is_multiple_of(TICKS_BETWEEN_CHECKS) { self.check_limits() } else { Ok(()) }
    }

    fn check_limits(&self) -> Outcome<()> {
        let budget = &self.automaton.runner.setting.budget;
        budget.spend(TICKS_BETWEEN_CHECKS)?;
        // Arrays and tables grow by doubling, so they may hold twice what they use.
        let bytes = 2 * (self.edges.bytes_in_use() + self.layout.bytes_in_use() + self.lookahead.bytes_in_use())
            + self.automaton.bytes_in_use();
        if bytes > budget.memory() { Err(too_large(budget, false)) } else { Ok(()) }
    }

    fn tell(&mut self, event: Event) {
        if let Some(watcher) = &mut self.watcher {
            watcher(event);
        }
    }
}

/// An integer that orders costs, near enough for the agenda.
fn ordered(cost: f64) -> i32 {
    let bits = (cost as f32).to_bits() as i32;
    if bits < 0 { bits ^ i32::MAX } else { bits }
}
