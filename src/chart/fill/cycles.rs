//! The cycles among edges, and what it costs to go round one.
//!
//! A way round that leaves the category as it was, and only adds tests that wait, leads to another edge. It counts as a
//! cycle all the same, as it would if the tests could be decided at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edges::{EdgeId, Edges, Label, Link};
use crate::chart::NONE;
use crate::chart::extents::Extent;
use crate::chart::rules::automaton::Automaton;
use crate::chart::rules::runner::COMPARED_GOALS;
use crate::term::cells::{Cells, goal};
use crate::term::components;
use crate::term::graph::Graph;
use crate::term::sorts::Hierarchy;
use crate::term::subsume::Subsumer;
use crate::term::word::tag;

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

pub struct Cycles {
    /// For each edge beneath the roots that lies on a cycle, a number that it shares with the edges of that cycle;
    /// `NONE` for the others.
    pub numbers: Vec<u32>,
    /// For an edge, those above it that only add tests to it.
    repeats: FxHashMap<EdgeId, Vec<EdgeId>>,
}

impl Cycles {
    pub fn new(edges: &Edges, roots: &[EdgeId], automaton: &Automaton) -> Cycles {
        const _: () = assert!(components::NO_CYCLE == NONE);
        let parts = |edge| edges.links(edge).flat_map(|link| [link.left, link.right]).filter(|&part| part != NONE);
        let mut repeats = FxHashMap::<EdgeId, Vec<EdgeId>>::default();
        for (upper, edge) in edges.iter().filter(|(_, edge)| has_goals(automaton, edge.label)) {
            let (mut pending, mut seen) = (vec![upper], FxHashSet::from_iter([upper]));
            while let Some(next) = pending.pop() {
                for lower in parts(next).filter(|&part| edges[part].extent == edge.extent && seen.insert(part)) {
                    pending.push(lower);
                    if only_adds_tests(automaton, edge.label, edges[lower].label) {
                        repeats.entry(lower).or_default().push(upper);
                    }
                }
            }
        }
        let onward = |edge| parts(edge).chain(repeats.get(&edge).into_iter().flatten().copied());
        Cycles { numbers: components::cycles(edges.len(), roots, onward), repeats }
    }

    /// Whether one of the edges `above` is `edge` over again.
    pub fn closes(&self, above: &[EdgeId], edge: EdgeId) -> bool {
        above.contains(&edge) || self.repeats.get(&edge).into_iter().flatten().any(|upper| above.contains(upper))
    }
}

/// Whether a link need not be made, since it goes round a cycle only to add tests, which it could do without end.
///
/// An edge in between may yet be made in a way that is on no cycle. So where edges are `shared`, a cycle of several
/// rules is cut only the second time round, and the forest leaves out the first.
pub fn goes_round(
    edges: &Edges,
    automaton: &Automaton,
    label: Label,
    extent: Extent,
    link: Link,
    shared: bool,
) -> bool {
    if !has_goals(automaton, label) {
        return false;
    }
    let (mut pending, mut seen, mut rounds) = (vec![(link, true)], FxHashSet::default(), 0);
    while let Some((link, is_own)) = pending.pop() {
        for part in [link.left, link.right] {
            if part != NONE && edges[part].extent == extent && seen.insert(part) {
                if only_adds_tests(automaton, label, edges[part].label) {
                    rounds += 1;
                    if is_own || !shared || rounds == 2 {
                        return true;
                    }
                }
                pending.push((edges.first_link(part), false));
            }
        }
    }
    false
}

#[inline]
fn has_goals(automaton: &Automaton, label: Label) -> bool {
    matches!(label, Label::Passive(category) if automaton.categories[category].has_goals)
}

/// Whether `upper` is the category `lower` with all its goals, and others that compute no further part of it.
fn only_adds_tests(automaton: &Automaton, upper: Label, lower: Label) -> bool {
    let (Label::Passive(upper), Label::Passive(lower)) = (upper, lower) else { return false };
    let categories = &automaton.categories;
    if categories[upper].head != categories[lower].head {
        return false;
    }
    let (upper, lower) = (categories.graph(upper), categories.graph(lower));
    (lower.goals().len()..=COMPARED_GOALS).contains(&upper.goals().len())
        && repeats(upper, lower, &automaton.sorts)
        && computed_parts(upper) == computed_parts(lower)
}

/// Whether the categories are equal, and each goal of `lower` is among those of `upper`.
fn repeats(upper: &Graph, lower: &Graph, sorts: &Hierarchy) -> bool {
    let (mut subsumer, mut pairs) = (Subsumer::default(), Vec::new());
    let mut joins = |pair| {
        pairs.push(pair);
        let order = subsumer.compare(upper, lower, pairs.iter().copied(), sorts);
        pairs.pop_if(|_| !(order.forward && order.backward)).is_none()
    };
    joins((upper.roots()[0], lower.roots()[0]))
        && lower.goals().iter().all(|&goal| upper.goals().iter().any(|&own| joins((own, goal))))
}

/// How many parts of a category are the results of its waiting goals.
fn computed_parts(graph: &Graph) -> usize {
    let (mut parts, mut pending) = (FxHashSet::default(), graph.roots().to_vec());
    while let Some(part) = pending.pop().map(|part| graph.deref(part)) {
        if part.is_pointer() && parts.insert(part) {
            match part.tag() {
                tag::NODE => pending.extend(graph.features(part).map(|(_, value)| value)),
                tag::LIST => pending.extend(<[_; 2]>::from(graph.pair(part))),
                tag::OBJECT => pending.extend(graph.object(part).1),
                _ => {}
            }
        }
    }
    let results = graph.goals().iter().map(|record| graph.deref(graph.read(record.address() + goal::RESULT)));
    results.filter(|result| parts.remove(result)).count()
}
