//! Copying typed feature structures: nodes, variables and strings, with no cycle and no goal.
//!
//! The copy is made depth first, with the features in order, so equal terms get equal cells.

use super::detached::Graph;
use crate::term::sort::domain::member_of;
use crate::term::sort::structure::Structures;
use crate::term::value::atomic::Atomic;
use crate::term::value::cells::{Cells, node};
use crate::term::value::features::{self, Marks, run_header};
use crate::term::value::word::{Word, tag};

/// The features that a copy leaves out, as atoms.
#[derive(Clone, Copy, Default)]
pub struct Omitted<'a> {
    pub everywhere: &'a [Word],
    /// From the first root only.
    pub at_top: &'a [Word],
}

/// Marks the place of a node whose features are still being copied.
const OPEN: u32 = 1 << 31;

/// It holds only tables to reuse.
#[derive(Default)]
pub struct AcyclicCopier {
    /// By address in the source, one more than the address of the copy, or 0.
    places: Vec<u32>,
    /// For each open node: its address in the source, its next value in `cells`, and where those end.
    open: Vec<[u32; 3]>,
    cells: Vec<Word>,
}

impl AcyclicCopier {
    /// `None` if `roots` or the terms `checked`, which are not copied, hold a cycle.
    pub fn copy(&mut self, source: &[Word], roots: &[Word], checked: &[Word], omitted: Omitted) -> Option<Graph> {
        self.places.clear();
        self.places.resize(source.len(), 0);
        self.cells.clear();
        self.open.clear();
        let mut copies = Vec::with_capacity(roots.len());
        for (index, &root) in roots.iter().enumerate() {
            let at_top = if index == 0 { omitted.at_top } else { &[] };
            copies.push(self.term(source, root, Omitted { at_top, ..omitted })?);
        }
        let end = self.cells.len();
        for &root in checked {
            self.term(source, root, Omitted { at_top: &[], ..omitted })?;
        }
        Some(Graph::of_cells(self.cells[..end].into(), copies.into()))
    }

    fn term(&mut self, source: &[Word], root: Word, omitted: Omitted) -> Option<Word> {
        let is_omitted = |name: &Word| omitted.everywhere.contains(name) || omitted.at_top.contains(name);
        let copy = self.top(source, root, None, is_omitted)?;
        while let Some([original, next, end]) = self.open.last_mut() {
            let slot = *next as usize;
            if *next >= *end {
                self.places[*original as usize] &= !OPEN;
                self.open.pop();
                continue;
            }
            *next += 2;
            let is_omitted = |name: &Word| omitted.everywhere.iter().any(|other| other == name);
            self.cells[slot] = self.top(source, self.cells[slot], Some(slot), is_omitted)?;
        }
        Some(copy)
    }

    /// Copies the top of a term. A variable that is first met in the cell `slot` lives there.
    #[inline(always)]
    fn top(
        &mut self,
        source: &[Word],
        word: Word,
        slot: Option<usize>,
        is_omitted: impl Fn(&Word) -> bool,
    ) -> Option<Word> {
        let (word, place) = (source.deref(word), self.cells.len());
        if !word.is_open() {
            return if word.is_pointer() { self.bytes(source, word) } else { Some(word) };
        }
        let address = word.address();
        if let known @ 1.. = self.places[address] {
            return (known & OPEN == 0).then(|| Word::pointer(known as usize - 1, word.tag()));
        } else if word.tag() == tag::VARIABLE {
            self.cells.extend(slot.is_none().then_some(Word::pointer(place, tag::VARIABLE)));
            self.places[address] = slot.unwrap_or(place) as u32 + 1;
            return Some(Word::pointer(slot.unwrap_or(place), tag::VARIABLE));
        }
        let &[_, _, kind, runs] = source[address..].first_chunk::<{ node::SIZE }>()?;
        let copy = Word::pointer(place, tag::NODE);
        self.places[address] = place as u32 + 1;
        if kind.is_pointer() {
            return None;
        } else if runs == Word::NIL {
            self.cells.extend_from_slice(&[copy, Word::NIL, kind, Word::NIL]);
            return Some(copy);
        }
        let (run, first) = (place + node::SIZE, place + node::SIZE + 2);
        self.cells.extend_from_slice(&[copy, Word::NIL, kind, Word::pointer(run, tag::OBJECT), Word::NIL, Word::NIL]);
        let (entries, rest) = features::split(source, runs);
        for entry in entries.iter().filter(|[name, value]| *value != Word::NONE && !is_omitted(name)) {
            self.cells.extend_from_slice(entry);
        }
        if rest != Word::NIL {
            self.cells.extend(features::entries(source, rest).filter(|[name, _]| !is_omitted(name)).flatten());
            self.cells[first..].as_chunks_mut::<2>().0.sort_unstable();
        }
        let count = (self.cells.len() - first) / 2;
        if count == 0 {
            self.cells.truncate(run);
            self.cells[place + node::FEATURES] = Word::NIL;
        } else {
            self.cells[run] = run_header(count, count, Marks::DATA);
            self.places[address] |= OPEN;
            self.open.push([address as u32, first as u32 + 1, self.cells.len() as u32]);
        }
        Some(copy)
    }

    fn bytes(&mut self, source: &[Word], value: Word) -> Option<Word> {
        let place = self.cells.len();
        if source.is_long_text(value) {
            let Atomic::Cells(cells) = member_of(source, value)? else { return None };
            let moved =
                |cell: &Word| if cell.is_pointer() { Word::pointer(cell.address() + place, cell.tag()) } else { *cell };
            self.cells.extend(cells.iter().map(moved));
        } else {
            self.cells.extend_from_slice(&source[value.address()..][..=source[value.address()].length()]);
        }
        Some(Word::pointer(place, tag::OBJECT))
    }

    /// One of its own copies, without the features that have just the values that they were introduced with.
    pub fn unfilled(&mut self, mut graph: Graph, structures: &Structures) -> Option<Graph> {
        let mut uses = vec![0u32; graph.cells.len()];
        let mut nodes = Vec::new();
        for (at, &cell) in graph.cells.iter().enumerate().filter(|(_, cell)| cell.is_open()) {
            if cell == Word::pointer(at, tag::NODE) { nodes.push(cell) } else { uses[cell.address()] += 1 }
        }
        // What only one node points to comes after it.
        for &node in nodes.iter().rev() {
            for (name, cell) in Vec::from_iter(graph.feature_cells(node)) {
                let value = graph.cells[cell];
                let is_default = value.is_open()
                    && uses[value.address()] == 1
                    && structures.features.get(name).and_then(|feature| feature.value.get())
                        == Some(&graph.kind(value))
                    && graph.features(value).all(|(_, part)| part == Word::NONE);
                if is_default {
                    graph.cells[cell] = Word::NONE;
                }
            }
        }
        self.copy(&graph.cells, graph.roots(), &[], Omitted::default())
    }
}
