//! The edges of a chart, and the links that record every way in which each was made.

use rustc_hash::FxHashMap;

use super::automaton::{CompletionId, StateId};
use super::layout::Extent;
use super::terms::TermId;

pub type EdgeId = u32;

/// Stands for no edge, link or completion.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// A word, an object or a finished constituent.
    Passive(TermId),
    /// A rule that has found some of its daughters.
    Active(StateId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Queued,
    Done,
    /// It has passed its place in the chart to a more general edge.
    Packed,
}

#[derive(Clone)]
pub struct Edge {
    pub label: Label,
    pub extent: Extent,
    pub status: Status,
    /// The cost of the cheapest derivation found so far.
    pub cost: f64,
    /// The next edge that is packed with this one: a host leads a chain of all that it stands for.
    pub packed: EdgeId,
    last_link: u32,
}

/// An active edge, or `NONE` at a rule's start, and the daughter that extended it.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub left: EdgeId,
    pub right: EdgeId,
    /// How the rule ended, if it did.
    pub completion: CompletionId,
    pub step: Step,
}

/// The step that made a link, so that it can be taken again without the restrictor.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// After the expand step.
    pub state: StateId,
    /// Which of the step's answers it was, or `NONE` if there was one only.
    pub answer: u32,
}

impl Link {
    pub const LEAF: Link = Link { left: NONE, right: NONE, completion: NONE, step: Step { state: NONE, answer: NONE } };
}

pub struct Edges {
    all: Vec<Edge>,
    /// Each with the link that came before it on the same edge.
    links: Vec<(Link, u32)>,
    numbers: FxHashMap<(Label, Extent), EdgeId>,
}

impl Edges {
    pub fn with_capacity(edges: usize) -> Edges {
        let numbers = FxHashMap::with_capacity_and_hasher(edges, Default::default());
        Edges { all: Vec::with_capacity(edges), links: Vec::with_capacity(edges), numbers }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (EdgeId, &Edge)> {
        (0..).zip(&self.all)
    }

    /// Adds a link to the edge with this label and extent, if `share` and there is one, or else to a new edge.
    /// Also tells whether the edge is new.
    #[inline]
    pub fn add(&mut self, label: Label, extent: Extent, link: Link, share: bool) -> (EdgeId, bool) {
        let fresh = self.all.len() as EdgeId;
        let id = if share { *self.numbers.entry((label, extent)).or_insert(fresh) } else { fresh };
        if id == fresh {
            let (status, cost) = (Status::Queued, f64::INFINITY);
            self.all.push(Edge { label, extent, status, cost, packed: NONE, last_link: NONE });
        }
        let earlier = std::mem::replace(&mut self.all[id as usize].last_link, self.links.len() as u32);
        self.links.push((link, earlier));
        (id, id == fresh)
    }

    /// Newest first.
    pub fn links(&self, edge: EdgeId) -> impl Iterator<Item = Link> {
        let mut next = self[edge].last_link;
        std::iter::from_fn(move || {
            let (link, earlier) = *self.links.get(next as usize)?;
            next = earlier;
            Some(link)
        })
    }

    pub fn bytes_in_use(&self) -> usize {
        // An edge also has its entries in the table, the agenda and the indexes.
        self.all.len() * (size_of::<Edge>() + 64) + size_of_val(&self.links[..])
    }
}

impl std::ops::Index<EdgeId> for Edges {
    type Output = Edge;

    #[inline]
    fn index(&self, edge: EdgeId) -> &Edge {
        &self.all[edge as usize]
    }
}

impl std::ops::IndexMut<EdgeId> for Edges {
    #[inline]
    fn index_mut(&mut self, edge: EdgeId) -> &mut Edge {
        &mut self.all[edge as usize]
    }
}
