//! Reclaims private cells by marking the live ones and sliding them down. Sliding keeps their order, on which marks
//! and the direction of bindings rely.

use rustc_hash::FxHashSet;

use super::branch::{Change, Field, Store};
use crate::term::value::cells::{Cells, View, goal, node};
use crate::term::value::word::{Address, Shape, Word, tag};

/// One bit for each private cell.
struct Live {
    base: Address,
    bits: Vec<u64>,
    /// The number of live cells before each block of bits.
    before: Vec<usize>,
    /// All cells below this are live or shared, and stay where they are.
    settled: Address,
}

impl Live {
    #[inline(always)]
    fn has(&self, address: Address) -> bool {
        address.checked_sub(self.base).is_none_or(|index| self.bits[index / 64] >> (index % 64) & 1 == 1)
    }

    #[inline(always)]
    fn moved(&self, address: Address) -> Address {
        if address < self.settled {
            return address;
        }
        let index = address - self.base;
        let lower = self.bits[index / 64] & ((1 << (index % 64)) - 1);
        self.base + self.before[index / 64] + lower.count_ones() as usize
    }

    #[inline(always)]
    fn forward(&self, word: Word) -> Word {
        if word.is_pointer() { Word::pointer(self.moved(word.address()), word.tag()) } else { word }
    }
}

impl Store {
    /// Keeps what `roots` reach, and what going back to a mark or waking a goal can reach. There must be no events.
    /// The words in `weak` keep nothing alive, and become `NONE` if they are lost.
    pub fn collect(&mut self, roots: &mut [&mut Word], weak: &mut [Word]) {
        self.tidy_log();
        self.tidy_goals();
        let mut live =
            Live { base: self.base, bits: vec![0; self.heap.len() / 64 + 1], before: Vec::new(), settled: self.base };
        let mut pending: Vec<Word> = roots.iter().map(|root| **root).collect();
        pending.extend(self.recent.values().chain(&self.goals));
        pending.extend(self.log.iter().filter(|change| change.field() != Field::Link).map(|change| change.old));
        self.mark_live(&mut live, pending);

        let mut count = 0;
        live.before = live.bits.iter().map(|bits| (count, count += bits.count_ones() as usize).0).collect();
        live.settled += 64 * live.bits.iter().take_while(|&&bits| bits == u64::MAX).count();
        self.retain_log(|_, change| {
            let moved = || Change::new(live.moved(change.address()), change.field(), live.forward(change.old));
            live.has(change.address()).then(moved)
        });
        for word in weak.iter_mut().filter(|word| word.is_pointer()) {
            *word = if live.has(word.address()) { live.forward(*word) } else { Word::NONE };
        }
        let (mut kept, cells) = (0, &mut self.heap[..]);
        for (block, &bits) in live.bits.iter().enumerate() {
            for bit in crate::term::value::cover::ones(bits) {
                cells[kept] = live.forward(cells[block * 64 + bit as usize]);
                kept += 1;
            }
        }
        self.heap.shorten(kept);
        let others = self.recent.values_mut().chain(&mut self.goals);
        roots.iter_mut().map(|root| &mut **root).chain(others).for_each(|word| *word = live.forward(*word));
        self.marks.iter_mut().for_each(|mark| mark.top = live.moved(mark.top));
        self.cut(self.marks.len());
    }

    fn mark_live(&mut self, live: &mut Live, mut pending: Vec<Word>) {
        let (mut hosts, cells) = (FxHashSet::default(), &self.heap[..]);
        while let Some(word) = pending.pop() {
            let Some(index) = word.address().checked_sub(self.base).filter(|_| word.is_pointer()) else { continue };
            let size = match word.tag() {
                tag::VARIABLE => 1,
                tag::LIST => 2,
                _ if live.has(word.address()) => continue,
                tag::NODE => node::SIZE,
                _ => 1 + cells[index].length(),
            };
            if !self.host_values.is_empty()
                && self.shape_of(word) == Some(Shape::Host)
                && let View::Host(id) = self.view(word)
            {
                hosts.insert(id);
            }
            // The last cell is followed last, so the stack stays short on a list.
            for at in (index..index + size).rev() {
                let (block, bit) = (&mut live.bits[at / 64], 1 << (at % 64));
                if *block & bit == 0 {
                    *block |= bit;
                    if cells[at].is_pointer() {
                        pending.push(cells[at]);
                    }
                }
            }
        }
        self.host_values.retain(|id, _| hosts.contains(id));
    }

    /// Drops the changes that no mark needs: those to cells younger than their mark, and all but the first to a cell.
    fn tidy_log(&mut self) {
        let tops: Vec<Address> = std::iter::once(0).chain(self.marks.iter().map(|mark| mark.top)).collect();
        let mut seen = FxHashSet::default();
        self.retain_log(|depth, change| {
            let is_first =
                |seen: &mut FxHashSet<_>| change.field() == Field::Link || seen.insert((depth, change.address()));
            (change.address() < tops[depth] && is_first(&mut seen)).then_some(change)
        });
    }

    /// Replaces or drops each change, given the number of marks that were made before it.
    fn retain_log(&mut self, mut keep: impl FnMut(usize, Change) -> Option<Change>) {
        let (mut next, mut kept) = (0, 0);
        for depth in 0..=self.marks.len() {
            let end = self.marks.get(depth).map_or(self.log.len(), |mark| mark.log);
            for index in next..end {
                if let Some(change) = keep(depth, self.log[index]) {
                    self.log[kept] = change;
                    kept += 1;
                }
            }
            next = end;
            if let Some(mark) = self.marks.get_mut(depth) {
                mark.log = kept;
            }
        }
        self.log.truncate(kept);
    }

    /// Forgets the goals that are done for good, and lets go of what they held, since a node may still list them.
    fn tidy_goals(&mut self) {
        let retired = self.log.iter().filter(|change| change.field() == Field::GoalState);
        let revivable: FxHashSet<Address> = retired.map(|change| change.address() - goal::STATE).collect();
        let (mut next, mut kept) = (0, 0);
        for depth in 0..=self.marks.len() {
            let end = self.marks.get(depth).map_or(self.goals.len(), |mark| mark.goals);
            for index in next..end {
                let goal = self.goals[index];
                if self.is_waiting(goal) || revivable.contains(&goal.address()) {
                    self.goals[kept] = goal;
                    kept += 1;
                } else if let Some(at) = goal.address().checked_sub(self.base) {
                    let last = at + self.heap[at].length();
                    self.heap[at + goal::RESULT..=last].fill(Word::NONE);
                }
            }
            next = end;
            if let Some(mark) = self.marks.get_mut(depth) {
                mark.goals = kept;
            }
        }
        self.goals.truncate(kept);
    }
}
