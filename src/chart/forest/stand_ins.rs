//! Stand-ins for the large restricted features of a tree, so that a rule which only passes one on does not copy it.
//!
//! A stand-in is a lazy value that is never ready. A rule that looks at one is therefore left with a waiting goal, and is
//! then run again on the real thing.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::code::routine::Routine;
use crate::term::cells::{Cells, View};
use crate::term::graph::Graph;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

/// A category of no more cells than this is copied as it is.
const SMALL: usize = 256;

/// What each stand-in of one tree stands for, which may hold earlier ones.
#[derive(Default)]
pub struct StandIns(Vec<Graph>);

impl StandIns {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The category with stand-ins for those of `features` that share nothing open with the rest, if that is worth it.
    pub fn abridge(&mut self, category: &Graph, features: &[Symbol]) -> Option<Graph> {
        let root = category.deref(category.roots()[0]);
        if category.cells.len() <= SMALL || !category.goals().is_empty() || category.kind(root).as_sort().is_none() {
            return None;
        }
        let mut abridged: Option<Graph> = None;
        for (_, cell) in category.feature_cells(root).filter(|(name, _)| features.contains(name)) {
            let (value, mut graph) = (category.read(cell), abridged.as_ref().unwrap_or(category).clone());
            if !value.is_pointer() || value.tag() == tag::VARIABLE {
                continue;
            }
            let (thunk, node) =
                (Word::pointer(graph.cells.len(), tag::OBJECT), Word::pointer(graph.cells.len() + 2, tag::NODE));
            let number = Word::small(self.0.len() as i64);
            let added = [Word::header(Shape::Thunk, 1, Routine::Busy.pc()), number, node, Word::NIL, thunk, Word::NIL];
            graph.cells = [&graph.cells[..], &added].concat().into();
            graph.cells[cell] = node;
            if open_parts(category, value).is_disjoint(&open_parts(&graph, root)) {
                self.0.push(Graph::without_goals(category, &[value]));
                abridged = Some(graph);
            }
        }
        abridged.map(|graph| Graph::without_goals(&graph, &[root]))
    }

    /// The category with all that its stand-ins stand for.
    pub fn whole(&self, category: &Arc<Graph>) -> Arc<Graph> {
        if self.0.is_empty() || stand_ins(category).next().is_none() {
            return category.clone();
        }
        let mut store = Store::new(Arc::default(), Default::default());
        let top = store.attach(category);
        let mut pending = vec![(&**category, top)];
        while let Some((graph, placement)) = pending.pop() {
            for (node, number) in stand_ins(graph) {
                let part = &self.0[number];
                let its_place = store.attach(part);
                store.link(placement.of(node), its_place.of(part.roots()[0]));
                pending.push((part, its_place));
            }
        }
        Arc::new(Graph::without_goals(&store, &[top.of(category.roots()[0])]))
    }
}

fn stand_ins(graph: &Graph) -> impl Iterator<Item = (Word, usize)> {
    let nodes = (0..graph.cells.len())
        .map(|at| Word::pointer(at, tag::NODE))
        .filter(|&node| graph.read(node.address()) == node);
    nodes.filter(|&node| graph.is_lazy(node)).filter_map(|node| match graph.view(node) {
        View::Lazy(code, &[number]) if code == Routine::Busy.pc() => Some((node, number.to_int() as usize)),
        _ => None,
    })
}

/// The variables and nodes of a term.
fn open_parts(graph: &Graph, term: Word) -> FxHashSet<Word> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
    while let Some(word) = pending.pop().map(|word| graph.deref(word)) {
        match word.tag() {
            _ if !word.is_pointer() || !seen.insert(word) => {}
            tag::LIST => pending.extend(<[Word; 2]>::from(graph.pair(word))),
            tag::OBJECT => pending.extend(graph.object(word).1),
            _ => pending.extend([graph.kind(word), graph.runs(word)]),
        }
    }
    seen.retain(|word| word.is_open());
    seen
}
