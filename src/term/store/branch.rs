//! The store of one branch of a search.
//!
//! After Karttunen and Kay (1985), a cell's address is its generation. Cells made since the last fork are private and
//! written in place; older ones lie in frozen segments that any number of branches share, and what a branch has
//! changed in them is its persistent map, Pereira's (1985) environment. The newest changes wait in a scratch table
//! (van Lohuizen 2000) and reach the map only when the branch is forked, so a failed attempt costs the map nothing.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::events::Event;
use super::unify::UnifyScratch;
use crate::term::collections::stack::Stack;
use crate::term::graph::snapshot::Snapshot;
use crate::term::sort::hierarchy::Hierarchy;
use crate::term::value::cells::{Cells, HostValue, goal, node};
use crate::term::value::features;
use crate::term::value::word::{Address, Word, tag};

/// Which cell a change wrote. The fields of a node are numbered by their offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Link = 0,
    Waiters = node::WAITERS as isize,
    Kind = node::KIND as isize,
    Features = node::FEATURES as isize,
    GoalState,
}

/// A write to a cell that is older than the last mark, with what the cell held before.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    place: usize,
    pub old: Word,
}

impl Change {
    #[inline(always)]
    pub(super) fn new(address: Address, field: Field, old: Word) -> Change {
        Change { place: address << 3 | field as usize, old }
    }

    #[inline(always)]
    pub fn address(self) -> Address {
        self.place >> 3
    }

    pub fn field(self) -> Field {
        [Field::Link, Field::Waiters, Field::Kind, Field::Features, Field::GoalState][self.place & 7]
    }

    /// The variable or node that was changed, or that a goal began to wait on.
    pub fn subject(self) -> Option<Word> {
        match self.field() {
            Field::Link => Some(self.old),
            Field::GoalState => None,
            field => Some(Word::pointer(self.address() - field as usize, tag::NODE)),
        }
    }
}

/// A point that the store can go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    /// The first address that is younger than the mark.
    pub top: Address,
    pub(super) log: usize,
    pub(super) goals: usize,
}

pub struct Store {
    /// The private cells, from address `base` on.
    pub(super) heap: Stack<Word>,
    pub(super) base: Address,
    /// The base as the bits of a pointer, so that a cell is found from a word in two steps.
    pub(super) origin: u64,
    /// Writes below this address are logged: the top of the last mark.
    pub(super) boundary: Address,
    pub(super) log: Vec<Change>,
    pub(super) marks: Vec<Mark>,
    pub(super) shared: Snapshot,
    pub(super) recent: FxHashMap<Address, Word>,
    /// The private goals that have been put to sleep, oldest first. Some may be done.
    pub(super) goals: Vec<Word>,
    pub(super) host_values: FxHashMap<u64, HostValue>,
    pub(super) scratch: UnifyScratch,
    pub sorts: Arc<Hierarchy>,
    pub events: Vec<Event>,
}

impl Cells for Store {
    #[inline(always)]
    fn run(&self, address: Address) -> &[Word] {
        let (index, cells) = (address.wrapping_sub(self.base), self.heap.room());
        if index < cells.len() { &cells[index..] } else { self.shared_run(address) }
    }

    #[inline(always)]
    fn load(&self, address: Address) -> Word {
        match self.heap.room().get(address.wrapping_sub(self.base)) {
            Some(&word) => word,
            None => self.load_shared(address),
        }
    }

    #[inline(always)]
    fn read(&self, address: Address) -> Word {
        match self.heap.room().get(address.wrapping_sub(self.base)) {
            Some(&word) => word,
            None => self.shared_run(address)[0],
        }
    }

    #[inline(always)]
    fn pair(&self, list: Word) -> (Word, Word) {
        match self.private(list) {
            Some(&[head, tail]) => (head, tail),
            None => self.shared_pair(list),
        }
    }

    fn host_value(&self, id: u64) -> Option<&HostValue> {
        self.host_values.get(&id).or_else(|| self.shared.host_values.get(&id))
    }
}

impl Store {
    /// A branch that goes on from `shared`.
    pub fn new(sorts: Arc<Hierarchy>, shared: Snapshot) -> Store {
        let base = shared.cells.end();
        Store {
            // Enough that a short query never has to grow it.
            heap: Stack::with_room(120),
            base,
            origin: Word::pointer(base, 0).bits(),
            boundary: 0,
            log: Vec::new(),
            marks: Vec::new(),
            shared,
            recent: FxHashMap::default(),
            goals: Vec::new(),
            host_values: FxHashMap::default(),
            scratch: UnifyScratch::default(),
            sorts,
            events: Vec::new(),
        }
    }

    #[cold]
    #[inline(never)]
    fn shared_run(&self, address: Address) -> &[Word] {
        self.shared.cells.from(address)
    }

    #[cold]
    #[inline(never)]
    fn shared_pair(&self, list: Word) -> (Word, Word) {
        self.shared.pair(list)
    }

    #[cold]
    #[inline(never)]
    fn load_shared(&self, address: Address) -> Word {
        self.recent.get(&address).copied().unwrap_or_else(|| self.shared.load(address))
    }

    #[cold]
    #[inline(never)]
    fn write_shared(&mut self, address: Address, word: Word) {
        self.recent.insert(address, word);
    }

    #[cold]
    #[inline(never)]
    fn restore_shared(&mut self, change: Change) {
        if self.shared.load(change.address()) == change.old {
            self.recent.remove(&change.address());
        } else {
            self.recent.insert(change.address(), change.old);
        }
    }

    /// The address that the next cell will have.
    #[inline(always)]
    pub fn top(&self) -> Address {
        self.base + self.heap.len()
    }

    /// The number of private cells.
    #[inline(always)]
    pub fn private_cells(&self) -> usize {
        self.heap.len()
    }

    /// `N` cells from the one that `pointer` points to, unless they are shared. Any past its term mean nothing.
    #[inline(always)]
    fn private<const N: usize>(&self, pointer: Word) -> Option<&[Word; N]> {
        self.heap.window(self.index(pointer))
    }

    /// Where a private cell lies in the heap. For a shared one it is far past the end.
    #[inline(always)]
    fn index(&self, pointer: Word) -> usize {
        usize::try_from(Word::from_bits(pointer.bits().wrapping_sub(self.origin)).payload()).unwrap_or(usize::MAX)
    }

    pub fn shared_cells(&self) -> usize {
        self.base
    }

    /// The bytes that this branch alone holds.
    pub fn bytes_in_use(&self) -> usize {
        size_of_val(&self.heap[..])
            + size_of_val(&self.log[..])
            + size_of_val(&self.marks[..])
            + size_of_val(&self.goals[..])
    }

    #[inline(always)]
    pub fn push(&mut self, word: Word) {
        self.heap.push(word);
    }

    #[inline(always)]
    pub fn extend(&mut self, words: &[Word]) {
        self.heap.add(words.len()).copy_from_slice(words);
    }

    /// Pushes `words`, and gives a pointer to them with that tag.
    #[inline(always)]
    pub(super) fn push_term<const N: usize>(&mut self, words: [Word; N], tag: u64) -> Word {
        let pointer = self.next_pointer(tag);
        self.extend(&words);
        pointer
    }

    /// A pointer to the cell that is made next.
    #[inline(always)]
    pub fn next_pointer(&self, tag: u64) -> Word {
        Word::from_bits(Word::pointer(self.heap.len(), tag).bits() + self.origin)
    }

    /// As `extend`, and quicker when the words are few but their number is not a constant.
    #[inline(always)]
    pub fn push_each(&mut self, words: &[Word]) {
        for &word in words {
            self.heap.push(word);
        }
    }

    /// Fills a cell of a term that is still being built.
    #[inline(always)]
    pub fn initialize(&mut self, address: Address, word: Word) {
        self.heap.room_mut()[address - self.base] = word;
    }

    /// Takes back the `count` cells at `address`, which nothing else points to, if they are the newest.
    #[inline(always)]
    pub fn release(&mut self, address: Address, count: usize) {
        let index = address.wrapping_sub(self.base);
        if index.wrapping_add(count) == self.heap.len() && address >= self.boundary && address >= self.base {
            self.heap.shorten(index);
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, address: Address, field: Field, old: Word, new: Word) {
        if address < self.boundary {
            self.log.push(Change::new(address, field, old));
        }
        match self.heap.room_mut().get_mut(address.wrapping_sub(self.base)) {
            Some(cell) => *cell = new,
            None => self.write_shared(address, new),
        }
    }

    /// Points an unbound variable or node at `value`, and neither checks nor wakes anything.
    #[inline(always)]
    pub fn link(&mut self, open: Word, value: Word) {
        self.write(open.address(), Field::Link, open, value);
    }

    #[inline(always)]
    pub(super) fn set_field(&mut self, node: Word, field: Field, new: Word) {
        let address = node.address() + field as usize;
        self.write(address, field, self.load(address), new);
    }

    #[inline(always)]
    pub fn push_mark(&mut self) {
        self.boundary = self.top();
        self.marks.push(Mark { top: self.boundary, log: self.log.len(), goals: self.goals.len() });
    }

    pub fn mark(&self, index: usize) -> Mark {
        self.marks[index]
    }

    /// Goes back to the last mark, which stays.
    #[inline(always)]
    pub fn undo(&mut self) {
        let Some(&mark) = self.marks.last() else { return };
        self.rewind(mark);
        self.heap.shorten(mark.top - self.base);
        self.goals.truncate(mark.goals);
        self.events.clear();
    }

    /// Takes back the logged writes since `mark`, and keeps the new cells.
    #[inline(always)]
    pub fn rewind(&mut self, mark: Mark) {
        let mut count = self.log.len();
        while count > mark.log {
            count -= 1;
            let change = self.log[count];
            match self.heap.room_mut().get_mut(change.address().wrapping_sub(self.base)) {
                Some(cell) => *cell = change.old,
                None => self.restore_shared(change),
            }
        }
        self.log.truncate(mark.log);
    }

    /// Logs every write to the cells that exist now, until the marks next change. The result is not kept as a mark.
    pub fn log_everything(&mut self) -> Mark {
        self.boundary = self.top();
        Mark { top: self.boundary, log: self.log.len(), goals: self.goals.len() }
    }

    /// Makes the cells and goals as they were at an earlier mark, only to be read until `replay` is given the result.
    pub fn look_back(&mut self, index: usize) -> (Mark, Vec<Word>) {
        let mark = self.marks[index];
        (mark.log..self.log.len()).rev().for_each(|at| self.swap_with_log(at));
        (mark, self.goals.split_off(mark.goals))
    }

    pub fn replay(&mut self, (mark, goals): (Mark, Vec<Word>)) {
        (mark.log..self.log.len()).for_each(|at| self.swap_with_log(at));
        self.goals.extend(goals);
    }

    fn swap_with_log(&mut self, at: usize) {
        let change = self.log[at];
        self.log[at].old = self.load(change.address());
        match self.heap.room_mut().get_mut(change.address().wrapping_sub(self.base)) {
            Some(cell) => *cell = change.old,
            None => self.restore_shared(change),
        }
    }

    /// Forgets all marks but the first `depth`, and keeps what was done since.
    #[inline(always)]
    pub fn cut(&mut self, depth: usize) {
        self.marks.truncate(depth);
        self.boundary = self.marks.last().map_or(0, |mark| mark.top);
    }

    #[inline(always)]
    pub fn pop_mark(&mut self) {
        self.marks.pop();
        self.boundary = self.marks.last().map_or(0, |mark| mark.top);
    }

    /// Runs `attempt`, then takes back all that it did. Events that were pending before stay pending.
    pub fn trial<T>(&mut self, attempt: impl FnOnce(&mut Store, Mark) -> T) -> T {
        let pending = std::mem::take(&mut self.events);
        self.push_mark();
        let result = attempt(self, self.marks[self.marks.len() - 1]);
        self.undo();
        self.pop_mark();
        if !pending.is_empty() {
            self.events = pending;
        }
        result
    }

    /// The writes since `mark` to cells that are older than it.
    pub fn changes_since(&self, mark: Mark) -> impl Iterator<Item = Change> {
        self.log[mark.log..].iter().copied().filter(move |change| change.address() < mark.top)
    }

    /// The goals put to sleep since `mark` that still wait.
    pub fn waiting_since(&self, mark: Mark) -> impl Iterator<Item = Word> {
        self.goals[mark.goals..].iter().copied().filter(|&goal| self.is_waiting(goal))
    }

    /// The goals older than `mark` that have been retired since.
    pub fn retired_since(&self, mark: Mark) -> impl Iterator<Item = Word> {
        let retired = self.changes_since(mark).filter(|change| change.field() == Field::GoalState);
        retired.map(|change| Word::pointer(change.address() - goal::STATE, tag::OBJECT))
    }

    #[inline(always)]
    pub fn has_goals_since(&self, mark: Mark) -> bool {
        self.goals.len() > mark.goals
    }

    /// Whether anything was learnt since `mark` of a term that is older than it.
    #[inline]
    pub fn is_constrained_since(&self, mark: Mark) -> bool {
        let mut stand_ins = FxHashSet::default();
        self.changes_since(mark).any(|change| match change.field() {
            Field::Waiters | Field::GoalState => false,
            // A variable that a goal has waited on is bound to a new node, which may still be just as free.
            Field::Link if change.old.tag() == tag::VARIABLE => {
                let now = self.deref(change.old);
                !(self.is_free(now) && now.address() >= mark.top && stand_ins.insert(now))
            }
            // That a record is given says nothing of what it is.
            Field::Features if change.old != Word::NIL && !features::is_given(self, change.old) => {
                let now = self.load(change.address());
                !features::is_given(self, now) || features::count(self, now) != features::count(self, change.old)
            }
            Field::Link | Field::Kind | Field::Features => true,
        })
    }

    /// The variables and nodes older than `mark` that what was done since then depends on.
    pub fn touched_since(&self, mark: Mark) -> Vec<Word> {
        let mut touched = Vec::new();
        for change in self.changes_since(mark) {
            touched.extend(change.subject());
            let partner = self.load(change.address());
            if change.field() == Field::Link && partner.is_open() && partner.address() < mark.top {
                touched.push(partner);
            }
        }
        let lazies = self.events.iter().flat_map(|event| match *event {
            Event::Delayed { lazy, other } => [Some(lazy), self.is_lazy(other).then_some(other)],
            _ => [None; 2],
        });
        touched.extend(lazies.flatten().filter(|lazy| lazy.address() < mark.top));
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    /// Those of `touched_since` that may have a recursive constraint to unfold. A node that was only made one with
    /// another old node is not among them: unfolding both would give two more, without end.
    pub fn reached_since(&self, mark: Mark) -> Vec<Word> {
        if !self.sorts.has_constraints() {
            return Vec::new();
        }
        let mut joined = FxHashSet::default();
        for change in self.changes_since(mark).filter(|change| change.field() == Field::Link) {
            let partner = self.load(change.address());
            if partner.is_open() && partner.address() < mark.top {
                joined.extend([change.old, partner]);
            }
        }
        let changed = self.changes_since(mark).filter(|change| change.field() != Field::Waiters);
        changed.filter_map(Change::subject).filter(|word| !joined.contains(word)).collect()
    }

    /// Gives a lazy node other code, or with `ANY` makes it a variable.
    pub fn set_thunk(&mut self, lazy: Word, thunk: Word) {
        self.set_field(lazy, Field::Kind, thunk);
    }

    /// Makes room for `cells` private cells in all, and says whether the system had the memory.
    pub fn reserve(&mut self, cells: usize) -> bool {
        self.heap.reserve(cells)
    }
}
