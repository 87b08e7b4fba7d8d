//! Terms taken out of a store: answers, the results of `all`, and passive edges.

use super::copy::Copier;
use crate::term::value::cells::{Cells, HostValue};
use crate::term::value::word::{Address, Shape, Word, tag};

/// Some terms and the goals that wait on them, in cells of their own that never change.
#[derive(Clone, Default)]
pub struct Graph {
    pub cells: Box<[Word]>,
    roots: Box<[Word]>,
    pub goals: Box<[Word]>,
    pub host_values: Box<[(u64, HostValue)]>,
}

impl Cells for Graph {
    #[inline(always)]
    fn run(&self, address: Address) -> &[Word] {
        &self.cells[address..]
    }

    #[inline(always)]
    fn load(&self, address: Address) -> Word {
        self.cells[address]
    }

    fn host_value(&self, id: u64) -> Option<&HostValue> {
        self.host_values.binary_search_by_key(&id, |entry| entry.0).ok().map(|index| &self.host_values[index].1)
    }
}

impl Graph {
    /// Copies `roots`, the goals that wait on any part of them, and the goals `also`.
    pub fn new(source: &impl Cells, roots: &[Word], also: &[Word]) -> Graph {
        Graph::copy(Copier::new(source, 0, 0, true), roots, also)
    }

    /// Copies `roots` as they stand.
    pub fn without_goals(source: &impl Cells, roots: &[Word]) -> Graph {
        Graph::copy(Copier::new(source, 0, 0, false), roots, &[])
    }

    fn copy(mut copier: Copier<impl Cells>, roots: &[Word], also: &[Word]) -> Graph {
        let roots = roots.iter().map(|&root| copier.copy(root)).collect();
        for &goal in also {
            copier.copy(goal);
        }
        let goals = copier.take_goals().into();
        copier.host_values.sort_unstable_by_key(|entry| entry.0);
        Graph { cells: copier.cells.into(), roots, goals, host_values: copier.host_values.into() }
    }

    /// Cells that hold no goal and no host's value.
    pub fn of_cells(cells: Box<[Word]>, roots: Box<[Word]>) -> Graph {
        Graph { cells, roots, ..Graph::default() }
    }

    pub fn roots(&self) -> &[Word] {
        &self.roots
    }

    /// The goals that wait, oldest first.
    pub fn goals(&self) -> &[Word] {
        &self.goals
    }

    /// Whether it holds a function value, a lazy value or a goal, which mean nothing apart from their code.
    pub fn has_code(&self) -> bool {
        self.shapes().any(|shape| matches!(shape, Shape::Closure | Shape::Thunk | Shape::Goal))
    }

    pub fn has_lazy_value(&self) -> bool {
        self.shapes().any(|shape| shape == Shape::Thunk)
    }

    fn shapes(&self) -> impl Iterator<Item = Shape> {
        self.cells.iter().filter(|cell| cell.tag() == tag::HEADER).map(|cell| cell.shape())
    }

    pub fn bytes_in_use(&self) -> usize {
        size_of::<Graph>() + size_of::<Word>() * (self.cells.len() + self.roots.len() + self.goals.len())
    }
}
