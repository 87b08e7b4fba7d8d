//! Finds where two terms that do not unify disagree, by unifying them again slowly.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::origins::{Origins, part_cells};
use crate::syntax::problem::Span;
use crate::syntax::unparse::write_feature;
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

/// Two terms, each with where it came from.
pub(super) type Sides = [(Word, Span); 2];

/// How a part is reached from the term that holds it.
#[derive(Clone, Copy)]
pub(super) enum Arc {
    Feature(Symbol),
    /// A part of a tuple or an item of a list, counted from 1.
    Item(usize),
    /// The rest of a list, from this item on.
    Rest(usize),
}

impl Arc {
    /// The arc to the part with this index of a list cell or an object that was itself reached by `from`.
    pub fn to_part(word: Word, index: usize, from: Option<Arc>) -> Arc {
        let first = if let Some(Arc::Rest(first)) = from { first } else { 1 };
        match (word.tag(), index) {
            (tag::LIST, 0) => Arc::Item(first),
            (tag::LIST, _) => Arc::Rest(first + 1),
            _ => Arc::Item(index + 1),
        }
    }
}

/// Paths that share their beginnings. Each is the index of its last arc, and `None` is the empty one.
#[derive(Default)]
pub(super) struct Paths(Vec<(Option<usize>, Arc)>);

impl Paths {
    pub fn last(&self, path: Option<usize>) -> Option<Arc> {
        path.map(|index| self.0[index].1)
    }

    pub fn extend(&mut self, path: Option<usize>, arc: Arc) -> Option<usize> {
        let is_in_list = matches!(self.last(path), Some(Arc::Rest(_))) && !matches!(arc, Arc::Feature(_));
        self.0.push((if is_in_list { path.and_then(|index| self.0[index].0) } else { path }, arc));
        Some(self.0.len() - 1)
    }

    /// As in `.subject.words[2]`. Of a very long path, only the end.
    pub fn text(&self, path: Option<usize>) -> String {
        const MOST_ARCS: usize = 24;
        let indexes: Vec<usize> = std::iter::successors(path, |&index| self.0[index].0).take(MOST_ARCS + 1).collect();
        let mut text = if indexes.len() > MOST_ARCS { "..".to_owned() } else { String::new() };
        for &index in indexes.iter().take(MOST_ARCS).rev() {
            match self.0[index].1 {
                Arc::Feature(name) => {
                    text.push('.');
                    write_feature(&mut text, name.as_str());
                }
                Arc::Item(number) => drop(write!(text, "[{number}]")),
                Arc::Rest(number) => drop(write!(text, "[{number}..]")),
            }
        }
        text
    }
}

pub(super) struct Clash {
    pub sides: Sides,
    pub path: String,
    pub feature: Option<Symbol>,
}

/// It binds variables on its way, so the machine must backtrack afterwards.
pub(super) fn find(store: &mut Store, origins: &mut Origins, whole: Sides) -> Clash {
    let (mut paths, mut seen, mut pending) = (Paths::default(), FxHashSet::default(), vec![(whole, None)]);
    while let Some((sides, path)) = pending.pop() {
        let sides = sides.map(|(word, holder)| (store.deref(word), origins.of(store, word, holder)));
        let [a, b] = sides.map(|side| side.0);
        if a == b || !seen.insert((a, b)) {
            continue;
        }
        let side = |cell| (store.load(cell), origins.of_cell(store, cell));
        let start = pending.len();
        if is_same_shape(store, a, b) {
            for (index, (left, right)) in part_cells(store, a).zip(part_cells(store, b)).enumerate() {
                let arc = Arc::to_part(a, index, paths.last(path));
                pending.push(([side(left), side(right)], paths.extend(path, arc)));
            }
        } else if store.runs(a) != Word::NIL && store.runs(b) != Word::NIL && kinds_meet(store, a, b) {
            let side = |cell| (store.load(cell), origins.of_cell(store, cell));
            let mut cells = [a, b].map(|word| store.feature_cells(word).collect::<Vec<_>>());
            cells.iter_mut().for_each(|cells| cells.sort_by_key(|(name, _)| name.as_str()));
            for &(name, left) in &cells[0] {
                if let Ok(index) = cells[1].binary_search_by_key(&name.as_str(), |(name, _)| name.as_str()) {
                    pending.push(([side(left), side(cells[1][index].1)], paths.extend(path, Arc::Feature(name))));
                }
            }
        } else if store.trial(|store, _| store.unify(a, b)) {
            store.unify(a, b);
            for (open, other) in [(a, sides[1].1), (b, sides[0].1)].into_iter().filter(|(word, _)| word.is_open()) {
                origins.set(open.address(), other);
            }
        } else {
            let feature = if let Some(Arc::Feature(name)) = paths.last(path) { Some(name) } else { None };
            return Clash { sides, path: paths.text(path), feature };
        }
        pending[start..].reverse();
    }
    // The parts agree one by one, and only sharing among feature terms brings the conflict about.
    Clash { sides: whole, path: String::new(), feature: None }
}

fn is_same_shape(store: &Store, a: Word, b: Word) -> bool {
    let is_alike = || store.read(a.address()) == store.read(b.address());
    let has_parts = |word| store.shape_of(word).is_some_and(|shape| shape < Shape::Features);
    (a.tag() == tag::LIST && b.tag() == tag::LIST) || (has_parts(a) && has_parts(b) && is_alike())
}

fn kinds_meet(store: &mut Store, a: Word, b: Word) -> bool {
    store.trial(|store, _| {
        let [a, b] = [a, b].map(|word| store.node(store.kind(word), Word::NIL));
        store.unify(a, b)
    })
}
