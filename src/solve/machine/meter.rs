//! Counting steps, keeping the limits, and reclaiming memory.

use super::{Machine, Outcome};
use crate::code::fault::{Cause, Fault};
use crate::code::instr::Pc;
use crate::term::word::Word;

/// The most steps between two looks at the limits.
const STRIDE: u64 = 1024;
/// The steps between two looks at whether a branch of `minimize` can still beat the best answer.
const BOUNDING_STRIDE: u64 = 8;
/// One step can walk the whole store. So the clock is read at least as often as this many cells can be walked.
const CELLS_PER_STRIDE: usize = 1 << 23;
/// Without a time limit, only a cancellation waits for the next look.
const LEAST_STRIDE: u64 = 64;
const LEAST_TIMED_STRIDE: u64 = 2;
/// Near a limit so many calls are marked, but so that their frames take only a hundredth of the memory.
const CALLS_MARKED: usize = 1 << 13;
const MEMORY_PER_MARK: usize = 100 * 4 * size_of::<Word>();
/// Small enough for a loop's garbage to stay in the processor's cache.
pub const FIRST_COLLECTION: usize = 1 << 17;

impl Machine {
    pub fn refuel(&mut self) {
        let budget = &self.setting.budget;
        let allowed = budget.steps_left().min(self.pause_at.saturating_sub(budget.steps()));
        let stride = match self.bounding() {
            _ if self.collect_at == 0 || self.calls_to_mark > 0 => 1,
            Some(_) => BOUNDING_STRIDE,
            None => {
                let least = if budget.has_deadline() { LEAST_TIMED_STRIDE } else { LEAST_STRIDE };
                ((CELLS_PER_STRIDE / (self.store.top() + 1)) as u64).clamp(least, STRIDE)
            }
        };
        let allowed =
            Some(budget.steps_until_near()).filter(|&steps| steps > 0).map_or(allowed, |steps| steps.min(allowed));
        self.granted = allowed.clamp(1, stride) as i64;
        self.fuel = self.granted;
    }

    pub fn count_steps(&mut self) -> Result<(), Fault> {
        let steps = self.granted - self.fuel;
        self.granted = self.fuel;
        self.counted = self.counted.wrapping_add(steps as u32);
        self.setting.budget.spend(steps as u64)
    }

    /// The low bits of the number of steps that this machine has taken, whatever others share its budget.
    #[inline(always)]
    pub fn own_steps(&self) -> u32 {
        own_steps(self.counted, self.granted, self.fuel)
    }

    /// Has the upkeep done at the next call or return.
    pub fn hurry(&mut self) {
        self.granted -= self.fuel.max(-1) + 1;
        self.fuel = self.fuel.min(-1);
    }

    /// Looks at the limits in the middle of a step that may have been long or large. Nothing can be collected there,
    /// so that is left to the next call or return, and the memory in use may be half garbage.
    pub fn weigh(&mut self) -> Result<(), Fault> {
        self.count_steps()?;
        if self.is_collection_due() {
            self.hurry();
        }
        self.setting.budget.check_memory(self.bytes_in_use() / 2)
    }

    pub fn is_collection_due(&self) -> bool {
        self.store.private_cells() >= self.collect_at || self.bytes_in_use() > self.setting.budget.memory()
    }

    /// Collects at every step from now on, so that a test can find any word that the collector misses.
    #[cfg(test)]
    pub fn collect_always(&mut self) {
        self.collect_at = 0;
    }

    /// Counts the steps so far, and gives where to go if it is time to pause.
    pub fn pause(&mut self, resume: Pc) -> Result<Option<Pc>, Fault> {
        self.count_steps()?;
        if self.setting.budget.comes_near_limit(self.bytes_in_use()) {
            self.calls_to_mark = (self.setting.budget.memory() / MEMORY_PER_MARK).min(CALLS_MARKED) as u32;
        }
        self.refuel();
        Ok((self.setting.budget.steps() >= self.pause_at).then(|| self.leave(Some(Outcome::Paused), resume)))
    }

    pub fn bytes_in_use(&self) -> usize {
        let choices = size_of_val(&self.choices[..]) + size_of_val(&self.saved[..]) + size_of_val(&self.extras[..]);
        let watching = self.observer.as_ref().map_or(0, |observer| observer.bytes_in_use(&self.store));
        self.store.bytes_in_use()
            + choices
            + self.extra_bytes
            + watching
            + self.tables.as_ref().map_or(0, |tables| tables.bytes_in_use())
    }

    pub fn collect(&mut self, arity: usize) -> Result<(), Fault> {
        self.tell_observer(|observer, _| observer.forget_addresses());
        let frames = self.choices.iter_mut().map(|choice| &mut choice.frame).chain([&mut self.frame]);
        let words = self.regs.first_mut(arity).chain(self.saved.iter_mut()).chain(&mut self.roots);
        self.store.collect(&mut words.chain(frames).collect::<Vec<_>>(), &mut self.weak_roots);
        // Near the limit, collections would come ever closer together and free ever less.
        let held = self.bytes_in_use();
        self.setting.budget.check_memory(held + held / 8)?;
        if self.collect_at > 0 {
            let (live, room) = (self.store.private_cells(), self.setting.budget.memory() / size_of::<Word>());
            self.collect_at = (live + 2 * (held / size_of::<Word>())).min(room).max(FIRST_COLLECTION);
            if !self.store.reserve(self.collect_at + FIRST_COLLECTION) {
                return Err(Fault::of(Cause::Memory, "the system has no more memory for this query")
                    .with_help("look for a recursion that never ends"));
            }
        }
        Ok(())
    }
}

/// The low bits of the steps that a machine has taken, from its fields of these names.
#[inline(always)]
pub fn own_steps(counted: u32, granted: i64, fuel: i64) -> u32 {
    counted.wrapping_add((granted - fuel) as u32)
}
