//! A persistent array that grows by whole segments. A clone is O(1), and a lookup is logarithmic in the segments.

use std::sync::Arc;

pub struct Chain<T> {
    last: Option<Arc<Segment<T>>>,
}

struct Segment<T> {
    start: usize,
    items: Box<[T]>,
    depth: usize,
    previous: Option<Arc<Segment<T>>>,
    /// An earlier segment, at the skew-binary distance that keeps searches logarithmic (Myers 1983).
    jump: Option<Arc<Segment<T>>>,
}

impl<T> Chain<T> {
    /// The index after the last item.
    pub fn end(&self) -> usize {
        self.last.as_ref().map_or(0, |last| last.start + last.items.len())
    }

    /// The number of items in the last segment.
    pub fn newest(&self) -> usize {
        self.last.as_ref().map_or(0, |last| last.items.len())
    }

    /// Adds `items` at `start`, which is at least `end()`.
    pub fn push_at(&mut self, start: usize, items: Vec<T>) {
        if items.is_empty() {
            return;
        }
        let previous = self.last.take();
        let depth = previous.as_ref().map_or(0, |previous| previous.depth + 1);
        let far = previous.as_ref().and_then(|previous| {
            let first = previous.jump.as_ref()?;
            let second = first.jump.as_ref()?;
            (previous.depth - first.depth == first.depth - second.depth).then(|| second.clone())
        });
        let jump = far.or_else(|| previous.clone());
        self.last = Some(Arc::new(Segment { start, items: items.into(), depth, previous, jump }));
    }

    pub fn push(&mut self, items: Vec<T>) {
        self.push_at(self.end(), items);
    }

    /// The items from `index` to the end of its segment.
    #[inline]
    pub fn from(&self, index: usize) -> &[T] {
        let mut current = self.last.as_deref();
        while let Some(segment) = current {
            if index >= segment.start {
                return segment.items.get(index - segment.start..).unwrap_or_default();
            }
            current = segment.jump.as_deref().filter(|far| far.start > index).or(segment.previous.as_deref());
        }
        &[]
    }
}

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Chain { last: None }
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Self {
        Chain { last: self.last.clone() }
    }
}

impl<T> Drop for Chain<T> {
    fn drop(&mut self) {
        // A long history would otherwise drop by recursion. `previous` keeps each `jump` alive until its turn.
        let mut current = self.last.take();
        while let Some(mut segment) = current.and_then(Arc::into_inner) {
            current = segment.previous.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_chain_finds_every_item_and_leaves_its_clones_alone() {
        let mut chain = Chain::default();
        chain.push(vec![0, 1]);
        let early = chain.clone();
        (1..100_000).for_each(|n| chain.push(vec![2 * n, 2 * n + 1]));
        assert!((0..200_000).all(|index| chain.from(index)[0] == index));
        assert_eq!((early.end(), early.from(1), early.from(2)), (2, &[1][..], &[][..]));
    }
}
