//! The derivations of a forest one at a time, cheapest first.
//!
//! With costs this is the lazy k-best search of Huang and Chiang (2005). Without them a derivation is read off its
//! number, so listing takes no memory.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::packed::{Forest, NodeId};
use crate::chart::NONE;
use crate::chart::extents::Extent;
use crate::chart::fill::edges::{Label, Step};
use crate::chart::rules::automaton::CompletionId;
use crate::term::graph::interned::TermId;

/// One constituent or leaf of a derivation.
pub struct Branch {
    pub category: TermId,
    pub extent: Extent,
    /// `NONE` for a leaf.
    pub completion: CompletionId,
    /// The daughters lie together in the derivation, after their mother.
    pub first_daughter: usize,
    pub daughters: usize,
    /// One for each stage of its rule.
    pub steps: SmallVec<[Step; 3]>,
}

/// A way to make a node, and which derivation of each part to take.
#[derive(Clone, Copy, PartialEq)]
struct Choice {
    cost: f64,
    way: usize,
    ranks: [u64; 2],
}

impl Eq for Choice {}

impl Ord for Choice {
    /// The cheapest is the greatest, for the heap's sake.
    fn cmp(&self, other: &Choice) -> Ordering {
        other.cost.total_cmp(&self.cost).then_with(|| (other.way, other.ranks).cmp(&(self.way, self.ranks)))
    }
}

impl PartialOrd for Choice {
    fn partial_cmp(&self, other: &Choice) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

struct Ranked {
    found: Vec<Choice>,
    /// They include the successors of all that are found but the last.
    candidates: BinaryHeap<Choice>,
}

#[derive(Default)]
pub struct Ranking {
    nodes: FxHashMap<NodeId, Ranked>,
    choices: usize,
    next: u64,
}

impl Ranking {
    pub fn is_done(&self, forest: &Forest) -> bool {
        u128::from(self.next) >= forest.count(forest.top())
    }

    pub fn bytes_in_use(&self) -> usize {
        // Each choice that is found leaves up to two candidates.
        3 * self.choices * size_of::<Choice>()
    }

    /// The cost of the next derivation, and its branches with the root first.
    pub fn next(&mut self, forest: &Forest) -> Option<(f64, Vec<Branch>)> {
        if self.is_done(forest) {
            return None;
        }
        let top = self.choose(forest, forest.top(), self.next);
        self.next += 1;
        let mut chosen = vec![(forest.ways(forest.top())[top.way].parts[1], top.ranks[1])];
        let mut branches = Vec::new();
        while let Some(&(mother, mut rank)) = chosen.get(branches.len()) {
            let (first_daughter, mut node, mut completion) = (chosen.len(), mother, NONE);
            let mut steps = SmallVec::new();
            while node != NONE {
                let choice = self.choose(forest, node, rank);
                let way = forest.ways(node)[choice.way];
                completion = completion.min(way.completion);
                steps.push(way.step);
                chosen.extend((way.parts[1] != NONE).then_some((way.parts[1], choice.ranks[1])));
                (node, rank) = (way.parts[0], choice.ranks[0]);
            }
            chosen[first_daughter..].reverse();
            steps.reverse();
            let (Label::Passive(category) | Label::Active(category)) = forest.node(mother).label;
            let (extent, daughters) = (forest.node(mother).extent, chosen.len() - first_daughter);
            branches.push(Branch { category, extent, completion, first_daughter, daughters, steps });
        }
        Some((top.cost, branches))
    }

    /// The node has more than `rank` derivations.
    fn choose(&mut self, forest: &Forest, node: NodeId, rank: u64) -> Choice {
        if forest.has_costs {
            self.search(forest, node, rank);
            return self.nodes[&node].found[rank as usize];
        }
        let mut rest = u128::from(rank);
        for (way, [left, right]) in
            forest.ways(node).iter().map(|way| way.parts.map(|part| forest.count(part))).enumerate()
        {
            match rest.checked_sub(left.saturating_mul(right)) {
                Some(beyond) => rest = beyond,
                None => return Choice { cost: 0.0, way, ranks: [(rest / right) as u64, (rest % right) as u64] },
            }
        }
        unreachable!("a node's count is the sum over its ways")
    }

    fn search(&mut self, forest: &Forest, node: NodeId, rank: u64) {
        let mut wanted = vec![(node, rank)];
        while let Some(&(node, rank)) = wanted.last() {
            let ways = forest.ways(node);
            let ranked = self.nodes.entry(node).or_insert_with(|| {
                let cheapest = ways.iter().enumerate().map(|(index, way)| {
                    let cost = way.cost + forest.cost(way.parts[0]) + forest.cost(way.parts[1]);
                    Choice { cost, way: index, ranks: [0, 0] }
                });
                let mut candidates: BinaryHeap<_> = cheapest.collect();
                Ranked { found: candidates.pop().into_iter().collect(), candidates }
            });
            let Some(&last) = ranked.found.last().filter(|_| ranked.found.len() as u64 <= rank) else {
                wanted.pop();
                continue;
            };
            let way = ways[last.way];
            // The left rank moves only while the right one is 0, so that each pair is reached once.
            let successors = [[last.ranks[0], last.ranks[1] + 1], [last.ranks[0] + 1, 0]];
            let successors = successors[..if last.ranks[1] == 0 { 2 } else { 1 }].iter();
            let (waiting, mut ready) = (wanted.len(), Vec::new());
            for &ranks in
                successors.filter(|ranks| (0..2).all(|at| u128::from(ranks[at]) < forest.count(way.parts[at])))
            {
                let mut cost = way.cost;
                for (part, rank) in way.parts.into_iter().zip(ranks) {
                    match self.nodes.get(&part).and_then(|ranked| ranked.found.get(rank as usize)) {
                        Some(choice) => cost += choice.cost,
                        None if rank == 0 => cost += forest.cost(part),
                        None => wanted.push((part, rank)),
                    }
                }
                ready.push(Choice { cost, way: last.way, ranks });
            }
            if let Some(ranked) = self.nodes.get_mut(&node).filter(|_| wanted.len() == waiting) {
                self.choices += 1;
                ranked.candidates.extend(ready);
                ranked.found.extend(ranked.candidates.pop());
            }
        }
    }
}
