//! The propagators that are due to run, in a queue for each priority.

/// The order in which woken propagators run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    Cheap,
    Costly,
    /// It only prunes sooner what others would refute later. During a search it runs less often the less it achieves.
    Optional,
}

#[derive(Clone, Copy)]
struct Entry {
    priority: Priority,
    /// It is queued or entailed, so that waking it does nothing.
    is_held: bool,
}

pub(super) struct Agenda {
    entries: Vec<Entry>,
    /// Three rings, place by place, each with room for every propagator and one more.
    rings: Vec<[u32; 3]>,
    heads: [usize; 3],
    tails: [usize; 3],
}

impl Agenda {
    /// All start out queued.
    pub fn new(priorities: impl Iterator<Item = Priority>) -> Agenda {
        let entries: Vec<Entry> = priorities.map(|priority| Entry { priority, is_held: false }).collect();
        let (count, rings) = (entries.len() as u32, vec![[0; 3]; (entries.len() + 1).next_power_of_two()]);
        let mut agenda = Agenda { entries, rings, heads: [0; 3], tails: [0; 3] };
        (0..count).for_each(|propagator| agenda.wake(propagator));
        agenda
    }

    /// Whether it is held cannot be predicted, so this takes no branch on that.
    #[inline(always)]
    pub fn wake(&mut self, propagator: u32) {
        let (entry, mask) = (&mut self.entries[propagator as usize], self.rings.len() - 1);
        let tail = &mut self.tails[entry.priority as usize];
        self.rings[*tail & mask][entry.priority as usize] = propagator;
        *tail += usize::from(!std::mem::replace(&mut entry.is_held, true));
    }

    #[inline(always)]
    pub fn wake_all(&mut self, propagators: &[u32]) {
        propagators.iter().for_each(|&propagator| self.wake(propagator));
    }

    #[inline(always)]
    pub fn hold(&mut self, propagator: u32, is_held: bool) {
        self.entries[propagator as usize].is_held = is_held;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        let priority = (0..3).find(|&priority| self.heads[priority] != self.tails[priority])?;
        let propagator = self.rings[self.heads[priority] & (self.rings.len() - 1)][priority];
        self.heads[priority] += 1;
        self.hold(propagator, false);
        Some(propagator)
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
