//! The cycles among edges, and what it costs to go round one.

use super::automaton::Automaton;
use super::edges::{EdgeId, Edges, Link, NONE};
use crate::term::components;

/// The costs in a chart are nearly final, so they settle in a few rounds unless some cycle costs less than nothing.
const MOST_ROUNDS: usize = 16;

/// The cost of each edge's cheapest derivation.
pub struct Cheapest(Vec<f64>);

impl Cheapest {
    pub fn new(edges: &Edges, automaton: &Automaton) -> Option<Cheapest> {
        let mut cheapest = Cheapest(edges.iter().map(|(_, edge)| edge.cost).collect());
        for _ in 0..MOST_ROUNDS {
            let mut is_settled = true;
            for (edge, link) in edges.iter().flat_map(|(edge, _)| edges.links(edge).map(move |link| (edge, link))) {
                let cost = cheapest.through(link, automaton);
                if cost < cheapest.0[edge as usize] {
                    (cheapest.0[edge as usize], is_settled) = (cost, false);
                }
            }
            if is_settled {
                return Some(cheapest);
            }
        }
        None
    }

    fn through(&self, link: Link, automaton: &Automaton) -> f64 {
        let of = |part: EdgeId| self.0.get(part as usize).copied().unwrap_or(0.0);
        automaton.cost(link.completion) + (of(link.left) + of(link.right))
    }

    /// The least by which a tree that makes `edge` by `link` is dearer than the cheapest tree.
    pub fn detour(&self, edge: EdgeId, link: Link, automaton: &Automaton) -> f64 {
        self.through(link, automaton) - self.0[edge as usize]
    }
}

/// For each edge beneath `roots` that lies on a cycle, a number that it shares with the edges of that cycle; `NONE`
/// for the others.
pub fn cycles(edges: &Edges, roots: &[EdgeId]) -> Vec<u32> {
    const _: () = assert!(components::NO_CYCLE == NONE);
    let parts = |edge| edges.links(edge).flat_map(|link| [link.left, link.right]).filter(|&part| part != NONE);
    components::cycles(edges.len(), roots, parts)
}
