//! Covers: sets of input objects, each known by its position in the input.

use smallvec::SmallVec;

use super::word::{PAYLOAD_BITS, Word, tag};

/// A bit set whose last block is never zero, so that equal sets have equal blocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cover(SmallVec<[u64; 2]>);

impl Cover {
    pub fn insert(&mut self, object: usize) {
        if self.0.len() <= object / 64 {
            self.0.resize(object / 64 + 1, 0);
        }
        self.0[object / 64] |= 1 << (object % 64);
    }

    pub fn contains(&self, object: usize) -> bool {
        self.block(object / 64) >> (object % 64) & 1 == 1
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|block| block.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The objects in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &block)| ones(block).map(move |bit| index * 64 + bit as usize))
    }

    pub fn union(&self, other: &Cover) -> Cover {
        self.combine(other, |a, b| a | b)
    }

    pub fn difference(&self, other: &Cover) -> Cover {
        self.combine(other, |a, b| a & !b)
    }

    pub fn is_disjoint(&self, other: &Cover) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & b == 0)
    }

    fn block(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn combine(&self, other: &Cover, operation: impl Fn(u64, u64) -> u64) -> Cover {
        let blocks = 0..self.0.len().max(other.0.len());
        Cover::trimmed(blocks.map(|index| operation(self.block(index), other.block(index))).collect())
    }

    fn trimmed(mut blocks: SmallVec<[u64; 2]>) -> Cover {
        while blocks.last() == Some(&0) {
            blocks.pop();
        }
        Cover(blocks)
    }

    /// The word that holds this cover, if it fits in one.
    pub fn to_word(&self) -> Option<Word> {
        (self.0.len() <= 1 && self.block(0) >> PAYLOAD_BITS == 0).then(|| Word::tagged(self.block(0), tag::COVER))
    }

    pub fn from_word(word: Word) -> Cover {
        Cover::trimmed(SmallVec::from_slice(&[word.payload()]))
    }

    /// The number of empty blocks at the start, then the other blocks.
    pub fn to_bytes(&self) -> Vec<u8> {
        let empty = self.0.iter().take_while(|&&block| block == 0).count();
        std::iter::once(&(empty as u64)).chain(&self.0[empty..]).flat_map(|block| block.to_le_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Cover {
        let mut blocks = bytes.as_chunks::<8>().0.iter().map(|&chunk| u64::from_le_bytes(chunk));
        let empty = blocks.next().unwrap_or(0) as usize;
        Cover(std::iter::repeat_n(0, empty).chain(blocks).collect())
    }
}

impl FromIterator<usize> for Cover {
    fn from_iter<I: IntoIterator<Item = usize>>(objects: I) -> Cover {
        let mut cover = Cover::default();
        objects.into_iter().for_each(|object| cover.insert(object));
        cover
    }
}

/// The positions of the set bits, lowest first.
#[inline]
pub fn ones(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(lowest)
    })
}
