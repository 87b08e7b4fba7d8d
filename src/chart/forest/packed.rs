//! The derivations of some edges, as a graph without cycles in which every path is a valid choice.
//!
//! No derivation holds an edge beneath itself. So an edge on a cycle becomes one node for each set of edges of that
//! cycle that can stand above it, and then counting and ranking need not know about cycles. Those sets can be very many,
//! so a forest that is wanted for its cheapest trees leaves out the dear ways round a cycle.

use std::ops::Range;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::chart::extents::Extent;
use crate::chart::fill::cycles::{Cheapest, Cycles};
use crate::chart::fill::edges::{EdgeId, Edges, Label, Link, Step};
use crate::chart::rules::automaton::{Automaton, CompletionId};
use crate::chart::{NONE, Outcome, too_large};

pub type NodeId = u32;

pub struct Node {
    pub label: Label,
    pub extent: Extent,
    /// The cost of its cheapest derivation.
    pub cost: f64,
    /// The number of its derivations, or `u128::MAX` if there are that many or more.
    pub count: u128,
    ways: Range<u32>,
}

/// A link between nodes.
#[derive(Clone, Copy)]
pub struct Way {
    pub parts: [NodeId; 2],
    pub completion: CompletionId,
    pub step: Step,
    /// What the rule itself adds.
    pub cost: f64,
}

/// Parts come before what is made of them. The last node is the top, which has one way for each root.
#[derive(Default)]
pub struct Forest {
    nodes: Vec<Node>,
    ways: Vec<Way>,
    pub had_cycles: bool,
    pub has_costs: bool,
    /// The least detour that was left out. All trees that are dearer than the cheapest by less than this are in.
    pub left_out: Option<f64>,
}

/// An edge whose node is being built.
struct Visit {
    edge: EdgeId,
    /// The passive edges of its cycle that stand above it, sorted.
    above: Vec<EdgeId>,
    /// Where its links start on the stack of links, and the next part to look at there.
    links: usize,
    next: usize,
}

impl Forest {
    /// Leaves out the links within cycles that make a tree dearer by more than `slack`.
    pub fn new(edges: &Edges, roots: &[EdgeId], automaton: &Automaton, slack: f64) -> Outcome<Forest> {
        let (found, budget) = (Cycles::new(edges, roots, automaton), &automaton.runner.setting.budget);
        let cycles = &found.numbers;
        let mut forest = Forest { had_cycles: cycles.iter().any(|&cycle| cycle != NONE), ..Forest::default() };
        let cheapest = (forest.had_cycles && slack.is_finite()).then(|| Cheapest::new(edges, automaton)).flatten();
        let mut built = Built { plain: vec![None; edges.len()], on_cycles: FxHashMap::default() };
        let mut links: Vec<Link> = roots.iter().rev().map(|&right| Link { right, ..Link::LEAF }).collect();
        let mut visits = vec![Visit { edge: NONE, above: Vec::new(), links: 0, next: 0 }];
        while let Some(visit) = visits.last_mut() {
            let Some(link) = links.get_mut(visit.links + visit.next / 2) else {
                let Some(visit) = visits.pop() else { break };
                let alive = links.drain(visit.links..).rev().filter(|link| link.left != DEAD && link.right != DEAD);
                let place = (visit.edge != NONE).then(|| (edges[visit.edge].label, edges[visit.edge].extent));
                let node = forest.push(place, alive, automaton);
                built.insert(visit.edge, visit.above, node);
                if forest.bytes_in_use() + built.on_cycles.len() * 128 > budget.memory() / 2 {
                    return Err(too_large(budget, forest.had_cycles));
                } else if !built.on_cycles.is_empty() {
                    budget.spend(1)?;
                }
                continue;
            };
            let part = if visit.next % 2 == 0 { &mut link.left } else { &mut link.right };
            if *part != NONE {
                let (edge, cycle) = (*part, cycles[*part as usize]);
                let mut above = Vec::new();
                if cycle != NONE && cycles.get(visit.edge as usize) == Some(&cycle) {
                    above.clone_from(&visit.above);
                    if matches!(edges[visit.edge].label, Label::Passive(_)) {
                        above.insert(above.partition_point(|&other| other < visit.edge), visit.edge);
                    }
                }
                let key = (edge, above);
                let Some(node) =
                    (if cycle != NONE && found.closes(&key.1, edge) { Some(DEAD) } else { built.get(&key) })
                else {
                    visits.push(Visit { edge, above: key.1, links: links.len(), next: 0 });
                    links.extend(edges.links(edge).filter(|&link| {
                        let stays = cycle != NONE
                            && [link.left, link.right].iter().any(|&part| cycles.get(part as usize) == Some(&cycle));
                        let detour =
                            cheapest.as_ref().filter(|_| stays).map(|cheapest| cheapest.detour(edge, link, automaton));
                        let Some(detour) = detour.filter(|&detour| detour > slack) else { return true };
                        forest.left_out = Some(forest.left_out.map_or(detour, |least| least.min(detour)));
                        false
                    }));
                    continue;
                };
                *part = node;
            }
            visit.next += 1;
        }
        Ok(forest)
    }

    /// Adds a node, or the top if there is no `place`. The links' parts are nodes by now.
    fn push(
        &mut self,
        place: Option<(Label, Extent)>,
        links: impl Iterator<Item = Link>,
        automaton: &Automaton,
    ) -> NodeId {
        let (start, mut cost, mut count) = (self.ways.len() as u32, f64::INFINITY, 0u128);
        for Link { left, right, completion, step } in links {
            let way = Way { parts: [left, right], completion, step, cost: automaton.cost(completion) };
            self.has_costs |= way.cost != 0.0;
            cost = cost.min(way.cost + self.cost(left) + self.cost(right));
            count = count.saturating_add(self.count(left).saturating_mul(self.count(right)));
            self.ways.push(way);
        }
        if count == 0 && place.is_some() {
            return DEAD;
        }
        let (label, extent) = place.unwrap_or((Label::Active(NONE), Extent(0, 0)));
        self.nodes.push(Node { label, extent, cost, count, ways: start..self.ways.len() as u32 });
        self.top()
    }

    pub fn top(&self) -> NodeId {
        self.nodes.len() as NodeId - 1
    }

    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    pub fn ways(&self, node: NodeId) -> &[Way] {
        let ways = &self.node(node).ways;
        &self.ways[ways.start as usize..ways.end as usize]
    }

    /// The daughters of each way to make a passive node.
    pub fn alternatives(&self, node: NodeId) -> impl Iterator<Item = Vec<NodeId>> {
        // What is left of a rule, with the daughters after it, last first.
        let mut pending = vec![(node, Vec::new())];
        std::iter::from_fn(move || {
            loop {
                let (node, mut daughters) = pending.pop()?;
                if node == NONE {
                    daughters.reverse();
                    return Some(daughters);
                }
                for [left, right] in self.ways(node).iter().rev().map(|way| way.parts) {
                    pending.push((left, daughters.iter().copied().chain((right != NONE).then_some(right)).collect()));
                }
            }
        })
    }

    /// An absent part costs nothing.
    pub fn cost(&self, part: NodeId) -> f64 {
        self.nodes.get(part as usize).map_or(0.0, |node| node.cost)
    }

    /// An absent part has one derivation.
    pub fn count(&self, part: NodeId) -> u128 {
        self.nodes.get(part as usize).map_or(1, |node| node.count)
    }

    /// The number of derivations, however large.
    pub fn total(&self) -> BigUint {
        if self.count(self.top()) < u128::MAX {
            return self.count(self.top()).into();
        }
        let mut counts = Vec::<Digits>::with_capacity(self.nodes.len());
        for id in 0..=self.top() {
            let of = |part: NodeId| counts.get(part as usize).map_or(&[1][..], |digits| digits);
            let mut sum = Digits::new();
            self.ways(id).iter().for_each(|way| add_product(&mut sum, of(way.parts[0]), of(way.parts[1])));
            sum.truncate(sum.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1));
            counts.push(sum);
        }
        BigUint::from_bytes_le(&counts.pop().into_iter().flatten().flat_map(u64::to_le_bytes).collect::<Vec<_>>())
    }

    fn bytes_in_use(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.ways[..])
    }
}

/// A number in base 2^64, lowest digit first.
type Digits = SmallVec<[u64; 4]>;

/// `BigUint` would allocate for each product, which costs more than making the link did.
fn add_product(sum: &mut Digits, left: &[u64], right: &[u64]) {
    // A node has fewer than 2^64 ways, so one more digit holds all their carries.
    sum.resize(sum.len().max(left.len() + right.len() + 1), 0);
    for (shift, &factor) in left.iter().enumerate() {
        let mut carry = 0u128;
        for (at, digit) in sum[shift..].iter_mut().enumerate() {
            carry += u128::from(*digit) + u128::from(factor) * u128::from(right.get(at).copied().unwrap_or(0));
            *digit = carry as u64;
            carry >>= 64;
        }
    }
}

/// The node of an edge that has no derivation where it stands.
const DEAD: NodeId = NONE - 1;

struct Built {
    plain: Vec<Option<NodeId>>,
    on_cycles: FxHashMap<(EdgeId, Vec<EdgeId>), NodeId>,
}

impl Built {
    fn get(&self, key: &(EdgeId, Vec<EdgeId>)) -> Option<NodeId> {
        if key.1.is_empty() { self.plain[key.0 as usize] } else { self.on_cycles.get(key).copied() }
    }

    fn insert(&mut self, edge: EdgeId, above: Vec<EdgeId>, node: NodeId) {
        if !above.is_empty() {
            self.on_cycles.insert((edge, above), node);
        } else if let Some(place) = self.plain.get_mut(edge as usize) {
            *place = Some(node);
        }
    }
}
