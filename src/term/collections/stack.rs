//! A stack whose room above the top can be read and written. A few items then move as a block of fixed size, with one
//! check of bounds and no loop, however many of them count.

use std::ops::{Deref, DerefMut};

/// Room is filled before it is used, so it is added in steps no larger than this.
const MOST_ADDED: usize = 1 << 12;
const LEAST_ADDED: usize = 64;

#[derive(Default)]
pub struct Stack<T> {
    /// The items, and after them some that mean nothing.
    room: Vec<T>,
    length: usize,
}

impl<T: Copy + Default> Stack<T> {
    pub fn with_room(items: usize) -> Stack<T> {
        Stack { room: vec![T::default(); items], length: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    /// The items, and the room above them.
    #[inline(always)]
    pub fn room(&self) -> &[T] {
        &self.room
    }

    #[inline(always)]
    pub fn room_mut(&mut self) -> &mut [T] {
        &mut self.room
    }

    /// `N` places from `index` on, which may reach above the top.
    #[inline(always)]
    pub fn window<const N: usize>(&self, index: usize) -> Option<&[T; N]> {
        self.room.get(index..index.wrapping_add(N))?.first_chunk()
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        let top = self.length;
        match self.room.get_mut(top) {
            Some(place) => *place = item,
            None => self.grow(1)[0] = item,
        }
        self.length = top + 1;
    }

    /// Adds `count` items, for the caller to fill.
    #[inline(always)]
    pub fn add(&mut self, count: usize) -> &mut [T] {
        let (top, end) = (self.length, self.length.wrapping_add(count));
        if top <= end && end <= self.room.len() {
            self.length = end;
            return &mut self.room[top..end];
        }
        self.grow(count);
        self.length = end;
        &mut self.room[top..end]
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, count: usize) -> &mut [T] {
        let (needed, capacity) = (self.length + count, self.room.capacity());
        let wanted = needed + needed.clamp(LEAST_ADDED, MOST_ADDED);
        self.room.resize(if needed <= capacity { wanted.min(capacity) } else { wanted }, T::default());
        &mut self.room[self.length..]
    }

    /// The room, with space for `count` more items at least, and the number of items, for the caller to change.
    #[inline(always)]
    pub fn open(&mut self, count: usize) -> (&mut [T], &mut usize) {
        if self.length + count > self.room.len() {
            self.grow(count);
        }
        (&mut self.room, &mut self.length)
    }

    /// Adds `count` items and gives the `N` places that they start, unless that would take more room.
    #[inline(always)]
    pub fn try_add<const N: usize>(&mut self, count: usize) -> Option<&mut [T; N]> {
        let places = self.room.get_mut(self.length..self.length.wrapping_add(N))?.first_chunk_mut()?;
        self.length += count;
        Some(places)
    }

    /// Keeps the first `length` items. There are at least so many.
    #[inline(always)]
    pub fn shorten(&mut self, length: usize) {
        debug_assert!(length <= self.length);
        self.length = length;
    }

    pub fn capacity(&self) -> usize {
        self.room.capacity()
    }

    /// Gets memory for `items` in all, and says whether the system had it.
    pub fn reserve(&mut self, items: usize) -> bool {
        self.room.try_reserve_exact(items.saturating_sub(self.room.len())).is_ok()
    }

    pub fn into_vec(mut self) -> Vec<T> {
        self.room.truncate(self.length);
        self.room
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.room[..self.length]
    }
}

impl<T> DerefMut for Stack<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.room[..self.length]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_items_that_count_are_kept() {
        let (mut stack, mut plain) = (Stack::default(), Vec::new());
        for round in 0..3000_usize {
            stack.open(4);
            *stack.try_add(round % 5).unwrap() = [round, 1, 2, 3];
            plain.extend(&[round, 1, 2, 3][..round % 5]);
            stack.push(7);
            stack.add(round % 3).fill(8);
            plain.extend(std::iter::once(7).chain(std::iter::repeat_n(8, round % 3)));
            stack.shorten(stack.len() - round % 2);
            plain.truncate(plain.len() - round % 2);
        }
        assert_eq!(*stack, plain);
        assert_eq!(stack.into_vec(), plain);
    }

    #[test]
    fn reserved_memory_is_used_up_before_more_is_asked_for() {
        let mut stack = Stack::default();
        assert!(stack.reserve(10_000));
        let capacity = stack.capacity();
        (0..capacity).for_each(|item| stack.push(item));
        assert_eq!(stack.capacity(), capacity);
    }
}
