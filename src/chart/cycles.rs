//! The cycles among edges, and what it costs to go round one.

use super::automaton::Automaton;
use super::edges::{EdgeId, Edges, Link, NONE};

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
/// for the others. These are the strongly connected components, by Gabow's path-based search.
pub fn cycles(edges: &Edges, roots: &[EdgeId]) -> Vec<u32> {
    const UNSEEN: u32 = NONE;
    const CLOSED: u32 = NONE - 1;
    let (mut cycles, mut places) = (vec![NONE; edges.len()], vec![UNSEEN; edges.len()]);
    // The edges whose component is still open, and where the components so far start among them.
    let (mut open, mut starts) = (Vec::<EdgeId>::new(), Vec::<u32>::new());
    let mut tasks: Vec<(EdgeId, bool)> = roots.iter().map(|&root| (root, false)).collect();
    while let Some((edge, is_return)) = tasks.pop() {
        let place = places[edge as usize];
        if is_return {
            if starts.pop_if(|start| *start == place).is_some() {
                let is_cycle = open.len() > place as usize + 1 || edges.links(edge).any(|link| link.right == edge);
                for member in open.drain(place as usize..) {
                    places[member as usize] = CLOSED;
                    cycles[member as usize] = if is_cycle { edge } else { NONE };
                }
            }
        } else if place == UNSEEN {
            places[edge as usize] = open.len() as u32;
            starts.push(open.len() as u32);
            open.push(edge);
            tasks.push((edge, true));
            let parts = edges.links(edge).flat_map(|link| [link.left, link.right]);
            tasks.extend(
                parts.filter(|&part| part != NONE && places[part as usize] != CLOSED).map(|part| (part, false)),
            );
        } else if place != CLOSED {
            starts.truncate(starts.partition_point(|&start| start <= place));
        }
    }
    cycles
}
