//! What differs between a string and a scene: what an edge covers, and which edges can be joined.

use rustc_hash::FxHashMap;

use crate::term::cover::Cover;

/// What an edge covers. In a string it is where the edge starts and ends; in a scene, the number and size of its cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent(pub u32, pub u32);

/// An extent as a rule may see it.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    Words(Extent),
    Objects(&'a Cover),
}

#[derive(Clone)]
pub struct Layout {
    /// The number of words, or of the members of the cover of the whole.
    pub size: u32,
    /// The number of words or objects. Objects whose covers overlap compete, so there may be more than `size`.
    pub leaves: u32,
    /// Only a scene has covers.
    covers: Option<Covers>,
}

#[derive(Clone, Default)]
struct Covers {
    all: Vec<Cover>,
    numbers: FxHashMap<Cover, u32>,
    /// Those of the leaves, unless each is its own position.
    leaves: Vec<Cover>,
}

impl Covers {
    fn extent(&mut self, cover: Cover) -> Extent {
        let size = cover.len() as u32;
        let number = *self.numbers.entry(cover).or_insert_with_key(|cover| {
            self.all.push(cover.clone());
            self.all.len() as u32 - 1
        });
        Extent(number, size)
    }
}

impl Layout {
    pub fn new(size: u32, spatial: bool) -> Layout {
        Layout { size, leaves: size, covers: spatial.then(Covers::default) }
    }

    /// A scene whose objects have these covers.
    pub fn of_covers(leaves: Vec<Cover>) -> Layout {
        let size = leaves.iter().flat_map(Cover::iter).collect::<Cover>().len() as u32;
        Layout { size, leaves: leaves.len() as u32, covers: Some(Covers { leaves, ..Covers::default() }) }
    }

    /// For each member of the whole, the smallest object that has it.
    pub fn owners(&self) -> Vec<usize> {
        let mut owners: Vec<usize> = (0..self.size as usize).collect();
        let mut leaves: Vec<_> = self.covers.iter().flat_map(|covers| covers.leaves.iter().enumerate()).collect();
        leaves.sort_by_key(|(_, cover)| std::cmp::Reverse(cover.len()));
        leaves.into_iter().for_each(|(leaf, cover)| cover.iter().for_each(|member| owners[member] = leaf));
        owners
    }

    pub fn is_spatial(&self) -> bool {
        self.covers.is_some()
    }

    /// The extent of one word or object.
    pub fn leaf(&mut self, index: u32) -> Extent {
        let Some(covers) = &mut self.covers else { return Extent(index, index + 1) };
        let own = covers.leaves.get(index as usize).cloned();
        covers.extent(own.unwrap_or_else(|| Cover::from_iter([index as usize])))
    }

    /// The places where a rule with no daughters applies.
    pub fn gaps(&mut self) -> Vec<Extent> {
        match &mut self.covers {
            Some(covers) => vec![covers.extent(Cover::default())],
            None => (0..=self.size).map(|at| Extent(at, at)).collect(),
        }
    }

    /// The extent of two edges that the index has brought together, unless they overlap.
    #[inline]
    pub fn join(&mut self, left: Extent, right: Extent) -> Option<Extent> {
        let Some(covers) = &mut self.covers else { return Some(Extent(left.0, right.1)) };
        let (left, right) = (&covers.all[left.0 as usize], &covers.all[right.0 as usize]);
        left.is_disjoint(right).then(|| left.union(right)).map(|union| covers.extent(union))
    }

    pub fn are_apart(&self, a: Extent, b: Extent) -> bool {
        self.cover(a).zip(self.cover(b)).map_or(a.1 <= b.0 || b.1 <= a.0, |(a, b)| a.is_disjoint(b))
    }

    #[inline]
    pub fn width(&self, extent: Extent) -> u32 {
        if self.is_spatial() { extent.1 } else { extent.1 - extent.0 }
    }

    /// The order of work, in which an edge comes after its parts. A string is parsed from its end, so that all that
    /// can follow an edge is known when the edge is made.
    #[inline]
    pub fn rank(&self, extent: Extent) -> u64 {
        let from_end = if self.is_spatial() { 0 } else { self.size - extent.0 };
        u64::from(from_end) << 32 | u64::from(extent.1)
    }

    pub fn cover(&self, extent: Extent) -> Option<&Cover> {
        self.covers.as_ref().map(|covers| &covers.all[extent.0 as usize])
    }

    #[inline]
    pub fn place(&self, extent: Extent) -> Place<'_> {
        self.cover(extent).map_or(Place::Words(extent), Place::Objects)
    }

    /// The first word or object of an extent.
    pub fn anchor(&self, extent: Extent) -> u32 {
        self.cover(extent).map_or(extent.0, |cover| cover.iter().next().unwrap_or(0) as u32)
    }

    /// The positions of the words or objects of an extent, in ascending order.
    pub fn members(&self, extent: Extent) -> Vec<usize> {
        self.cover(extent)
            .map_or_else(|| (extent.0 as usize..extent.1 as usize).collect(), |cover| cover.iter().collect())
    }

    pub fn bytes_in_use(&self) -> usize {
        self.covers.as_ref().map_or(0, |covers| covers.all.len() * 2 * (size_of::<Cover>() + self.size as usize / 8))
    }
}
