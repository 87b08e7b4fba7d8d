//! The edges of a chart, and the links that record every way in which each was made.

use rustc_hash::FxHashMap;

use crate::chart::NONE;
use crate::chart::extents::Extent;
use crate::chart::rules::automaton::{CompletionId, StateId};
use crate::term::graph::interned::TermId;

pub type EdgeId = u32;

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
    /// In the order in which they were made, until `finish` puts those of each edge together.
    links: Vec<Link>,
    /// The edge of each link, until `finish`.
    owners: Vec<EdgeId>,
    /// Where the links of each edge start. Until `finish`, that is where its first link is.
    starts: Vec<u32>,
    numbers: FxHashMap<(Label, Extent), EdgeId>,
}

impl Edges {
    pub fn with_capacity(edges: usize) -> Edges {
        let numbers = FxHashMap::with_capacity_and_hasher(edges, Default::default());
        let (links, owners) = (Vec::with_capacity(edges), Vec::with_capacity(edges));
        Edges { all: Vec::with_capacity(edges), links, owners, starts: Vec::new(), numbers }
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
            self.all.push(Edge { label, extent, status, cost, packed: NONE });
            self.starts.push(self.links.len() as u32);
        }
        self.links.push(link);
        self.owners.push(id);
        (id, id == fresh)
    }

    /// The link that first made an edge of a chart that is not finished.
    pub fn first_link(&self, edge: EdgeId) -> Link {
        self.links[self.starts[edge as usize] as usize]
    }

    /// Ends the adding. An ambiguous chart is mostly links, and walks over it are fast only if they lie in order.
    pub fn finish(&mut self) {
        self.numbers = FxHashMap::default();
        let (owners, mut ends) = (std::mem::take(&mut self.owners), vec![0u32; self.all.len() + 1]);
        owners.iter().for_each(|&edge| ends[edge as usize] += 1);
        (1..ends.len()).for_each(|edge| ends[edge] += ends[edge - 1]);
        let mut sorted = vec![Link::LEAF; self.links.len()];
        for (&link, edge) in self.links.iter().zip(owners) {
            ends[edge as usize] -= 1;
            sorted[ends[edge as usize] as usize] = link;
        }
        (self.links, self.starts) = (sorted, ends);
    }

    /// The links of an edge of a finished chart, newest first.
    pub fn links(&self, edge: EdgeId) -> impl Iterator<Item = Link> {
        self.links[self.starts[edge as usize] as usize..self.starts[edge as usize + 1] as usize].iter().copied()
    }

    pub fn bytes_in_use(&self) -> usize {
        // An edge also has its entries in the table, the agenda and the indexes.
        self.all.len() * (size_of::<Edge>() + 64) + size_of_val(&self.links[..]) + size_of_val(&self.owners[..])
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
