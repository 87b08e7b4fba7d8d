//! Packing by subsumption, pro- and retroactive, after Oepen and Carroll (2000).
//!
//! A host stands for the more specific edges packed with it, so not every tree over hosts is valid. Where they unpack
//! tree by tree, this parses again with equal edges alone packed, taking only the steps that led to a root. That forest
//! is exact and can be counted, and edges that were built on before they were packed need no freezing.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::edges::{EdgeId, Edges, Label, Link, Status};
use crate::chart::NONE;
use crate::chart::extents::Extent;
use crate::chart::rules::automaton::Automaton;
use crate::code::rules::{Rules, StageId};
use crate::term::graph::interned::TermId;

/// A new edge is compared with no more hosts than this, so that a crowded cell does not cost its square.
const COMPARED_HOSTS: usize = 64;

/// The hosts that have one head and one extent.
type Hosts = SmallVec<[(EdgeId, TermId); 2]>;

#[derive(Default)]
pub struct Packer {
    hosts: FxHashMap<(u32, Extent), Hosts>,
}

impl Packer {
    /// Packs a new passive edge into an old one, or old ones into it.
    pub fn place(&mut self, edges: &mut Edges, new: EdgeId, automaton: &mut Automaton) {
        let Label::Passive(category) = edges[new].label else { return };
        let hosts = self.hosts.entry((automaton.categories[category].head, edges[new].extent)).or_default();
        for at in (0..hosts.len()).rev() {
            let (old, theirs) = hosts[at];
            let order = automaton.categories.compare(theirs, category, &automaton.sorts);
            if order.forward {
                return pack(edges, new, old);
            } else if order.backward {
                hosts.swap_remove(at);
                pack(edges, old, new);
            }
        }
        if hosts.len() < COMPARED_HOSTS {
            hosts.push((new, category));
        }
    }
}

fn pack(edges: &mut Edges, guest: EdgeId, host: EdgeId) {
    edges[guest].status = Status::Packed;
    let mut last = guest;
    while edges[last].packed != NONE {
        last = edges[last].packed;
    }
    edges[last].packed = std::mem::replace(&mut edges[host].packed, guest);
}

/// The steps beneath some roots, each as its stage and what it came to cover.
pub struct Guide {
    steps: FxHashSet<(StageId, Extent)>,
}

impl Guide {
    pub fn new(edges: &Edges, useful: &[EdgeId], rules: &Rules, automaton: &Automaton) -> Guide {
        let steps = useful.iter().flat_map(|&edge| {
            let links = edges.links(edge).filter(|link| link.step.state != NONE);
            links.map(move |link| (automaton.stage(rules, link.step.state), edges[edge].extent))
        });
        Guide { steps: steps.collect() }
    }

    /// A twin that repeated another over hosts may differ from it over their guests, so twins are always let through.
    #[inline]
    pub fn allows(&self, rules: &Rules, stage: StageId, extent: Extent) -> bool {
        self.steps.contains(&(stage, extent)) || rules.rules[rules.stages[stage as usize].rule as usize].twin.is_some()
    }
}

/// The edges beneath `roots`, with the guests of each.
pub fn useful_edges(edges: &Edges, roots: &[EdgeId]) -> Vec<EdgeId> {
    let (mut seen, mut useful, mut next) = (vec![false; edges.len()], Vec::new(), 0);
    let mut reach = |edge: EdgeId, useful: &mut Vec<EdgeId>| {
        if edge != NONE && !std::mem::replace(&mut seen[edge as usize], true) {
            useful.push(edge);
        }
    };
    roots.iter().for_each(|&root| reach(root, &mut useful));
    while let Some(&edge) = useful.get(next) {
        next += 1;
        reach(edges[edge].packed, &mut useful);
        edges.links(edge).flat_map(|link| [link.left, link.right]).for_each(|part| reach(part, &mut useful));
    }
    useful
}

/// Whether a passive edge would stand above an equal one. Only a chart without packing has to ask.
pub fn is_beneath(edges: &Edges, label: Label, extent: Extent, link: Link) -> bool {
    let mut pending = if matches!(label, Label::Passive(_)) { vec![link] } else { Vec::new() };
    while let Some(link) = pending.pop() {
        for part in [link.left, link.right].into_iter().filter(|&part| part != NONE && edges[part].extent == extent) {
            if edges[part].label == label {
                return true;
            }
            pending.push(edges.first_link(part));
        }
    }
    false
}
