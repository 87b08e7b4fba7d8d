//! Many short lists that never change, in one allocation.

pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// `count` lists, from the number of its list for each item.
    pub fn new(count: usize, entries: &[(u32, T)]) -> Lists<T> {
        let mut starts = vec![0; count + 1];
        entries.iter().for_each(|entry| starts[entry.0 as usize] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items: Vec<T> = entries.iter().map(|entry| entry.1).collect();
        for &(list, item) in entries.iter().rev() {
            starts[list as usize] -= 1;
            items[starts[list as usize] as usize] = item;
        }
        Lists { starts, items }
    }

    #[inline(always)]
    pub fn of(&self, list: u32) -> &[T] {
        let ends = &self.starts[list as usize..list as usize + 2];
        &self.items[ends[0] as usize..ends[1] as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.items[..])
    }
}
