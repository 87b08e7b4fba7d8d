//! The machine's state, and how it is started and asked for answers.
//!
//! All that is left to do is a chain of immutable frames in the store. So a choice point is a few words, a query can
//! pause anywhere, and nothing recurses on the Rust stack to a depth that a program decides.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::choice::{Choice, Extra, Kind};
use super::observe::Observer;
use super::scheduler::Task;
use crate::compile::code::{Operand, Pc, Reg, Routine};
use crate::compile::fault::Fault;
use crate::compile::native::Setting;
use crate::term::cells::Cells;
use crate::term::snapshot::Snapshot;
use crate::term::store::Store;
use crate::term::word::{Shape, Word, tag};

/// Where to go on.
pub(super) type Next = Result<Pc, Fault>;

pub(super) const FAIL: Pc = Routine::Backtrack.pc();
pub(super) const RETURN: Pc = Routine::Return.pc();

/// Procedures that every program has.
pub struct Entry;

impl Entry {
    /// Only runs the goals that have been woken.
    pub const TRUE: Pc = RETURN;
    /// Evaluates its one argument, if that is lazy.
    pub const FORCE: Pc = Routine::Need.pc();
}

/// What happens before an answer is given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    /// Each lazy value that is ready and waited for is evaluated.
    Settled,
    AsItStands,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Answer,
    Exhausted,
    Paused,
}

pub(super) struct Registers(Vec<Word>);

impl Index<Reg> for Registers {
    type Output = Word;

    #[inline(always)]
    fn index(&self, reg: Reg) -> &Word {
        &self.0[reg as usize]
    }
}

impl IndexMut<Reg> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, reg: Reg) -> &mut Word {
        &mut self.0[reg as usize]
    }
}

impl Registers {
    fn make_room(&mut self, count: usize) {
        if self.0.len() < count {
            self.0.resize(count, Word::NONE);
        }
    }

    #[inline(always)]
    pub fn operand(&self, operand: Operand) -> Word {
        operand.split().map_or_else(|word| word, |reg| self[reg])
    }

    pub fn first(&mut self, count: usize) -> &mut [Word] {
        self.make_room(count);
        &mut self.0[..count]
    }
}

pub struct Machine {
    pub store: Store,
    pub setting: Setting,
    /// The caller's words. The collector keeps these up to date, and no others.
    pub roots: Vec<Word>,
    /// As `roots`, but they keep nothing alive, and become `NONE` once nothing else does.
    pub weak_roots: Vec<Word>,
    /// `next` pauses once the query has taken this many steps in all.
    pub pause_at: u64,
    pub observer: Option<Box<Observer>>,
    pub(super) regs: Registers,
    /// The frame to return to.
    pub(super) frame: Word,
    /// What the last function returned.
    pub(super) result: Word,
    /// Where `next` goes on.
    pub(super) pc: Pc,
    /// Why the machine yields, or `None` if it is only to pick up new code.
    pub(super) outcome: Option<Outcome>,
    /// One for each mark of the store.
    pub(super) choices: Vec<Choice>,
    /// The arguments that the choice points will need again.
    pub(super) saved: Vec<Word>,
    /// What some choice points hold besides, with their indexes.
    pub(super) extras: Vec<(usize, Extra)>,
    /// The bytes in those, and in the code of `notations`.
    pub(super) extra_bytes: usize,
    /// One more than the index of the innermost choice point that encloses the running goal, or 0.
    pub(super) barrier: u32,
    pub(super) ready: Vec<Task>,
    /// The steps left before the next look at limits and memory, out of `granted`.
    pub(super) fuel: i64,
    pub(super) granted: i64,
    /// The number of private cells at which to collect.
    pub(super) collect_at: usize,
    /// The code for each text that `patr` has read.
    pub(super) notations: FxHashMap<String, Pc>,
}

impl Machine {
    pub fn new(setting: Setting) -> Machine {
        Machine::resume(setting, Snapshot::default())
    }

    /// A machine that goes on from `state`.
    pub fn resume(setting: Setting, state: Snapshot) -> Machine {
        Machine {
            store: Store::new(setting.program.sorts.clone(), state),
            setting,
            roots: Vec::new(),
            weak_roots: Vec::new(),
            pause_at: u64::MAX,
            observer: None,
            regs: Registers(Vec::new()),
            frame: Word::NIL,
            result: Word::NONE,
            pc: FAIL,
            outcome: None,
            choices: Vec::new(),
            saved: Vec::new(),
            extras: Vec::new(),
            extra_bytes: 0,
            barrier: 0,
            ready: Vec::new(),
            fuel: 0,
            granted: 0,
            collect_at: super::upkeep::FIRST_COLLECTION,
            notations: FxHashMap::default(),
        }
    }

    /// Makes a point that `close` goes back to, and at which the search of the next `start` ends.
    /// Events that are pending now are lost when the machine comes back here.
    pub fn open(&mut self) {
        self.push_choice(Kind::Base, FAIL, 0);
        self.pc = FAIL;
    }

    /// Undoes all since the last `open`.
    pub fn close(&mut self) {
        self.abandon();
        self.store.undo();
        self.cut(self.choices.len().saturating_sub(1));
    }

    /// Drops the choice points since the last `open`.
    pub(super) fn abandon(&mut self) {
        let base = self.choices.iter().rposition(|choice| choice.kind == Kind::Base);
        self.cut(base.map_or(0, |base| base + 1));
        (self.frame, self.pc, self.barrier) = (Word::NIL, FAIL, 0);
    }

    /// Sets the machine to call a procedure, after an `open`.
    pub fn start(&mut self, entry: Pc, args: &[Word], finish: Finish) {
        self.frame = Word::NIL;
        self.push_frame(Routine::Answer.pc(), &[]);
        self.push_finish(finish);
        self.regs.first(args.len()).copy_from_slice(args);
        self.push_call(entry, args.len());
        self.pc = RETURN;
    }

    /// Runs to the next answer. After an error there are no more.
    #[allow(clippy::should_implement_trait)]
    pub fn next(&mut self) -> Result<Outcome, Fault> {
        self.refuel();
        loop {
            let code = self.setting.code.clone();
            self.regs.make_room(code.registers());
            let ran = if self.observer.is_some() { self.run::<true>(&code) } else { self.run::<false>(&code) };
            let ran = ran.and_then(|()| self.count_steps());
            match (ran, self.outcome) {
                (Ok(()), None) => {}
                (Ok(()), Some(outcome)) => return Ok(outcome),
                (Err(fault), _) => {
                    self.abandon();
                    return Err(fault);
                }
            }
        }
    }

    /// Whether another call to `next` could give an answer.
    pub fn has_alternatives(&self) -> bool {
        self.pc != FAIL || self.choices.last().is_some_and(|choice| choice.kind != Kind::Base)
    }

    /// Whether all the choice points that the machine made have been forked or used up.
    pub(super) fn has_only_spent_choices(&self) -> bool {
        self.choices.iter().all(|choice| matches!(choice.kind, Kind::Base | Kind::Spent))
    }

    /// Leaves the run loop, to go on at `pc`.
    pub(super) fn leave(&mut self, outcome: Option<Outcome>, pc: Pc) -> Pc {
        (self.outcome, self.pc) = (outcome, pc);
        Routine::Yield.pc()
    }

    /// Starts a frame whose `count` values the caller then pushes.
    #[inline(always)]
    pub(super) fn begin_frame(&mut self, resume: Pc, count: usize) {
        let frame = Word::pointer(self.store.top(), tag::OBJECT);
        self.store.extend(&[Word::header(Shape::Frame, count + 1, resume), self.frame]);
        self.frame = frame;
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, resume: Pc, values: &[Word]) {
        self.begin_frame(resume, values.len());
        self.store.push_each(values);
    }

    /// Pushes a frame that calls `entry` with the arguments now in the registers.
    pub(super) fn push_call(&mut self, entry: Pc, arity: usize) {
        self.begin_frame(Routine::ResumeCall.pc(), arity + 1);
        self.store.push(Word::small(entry.into()));
        self.store.push_each(self.regs.first(arity));
    }

    /// Pops the frame, after `read` has taken its values.
    #[inline(always)]
    pub(super) fn pop_frame_with<T>(&mut self, read: impl FnOnce(&[Word], &mut Registers) -> T) -> T {
        let (address, cells) = (self.frame.address(), self.store.object(self.frame).1);
        let (taken, size) = (read(&cells[1..], &mut self.regs), cells.len() + 1);
        self.frame = cells[0];
        self.store.release(address, size);
        taken
    }

    #[inline(always)]
    pub(super) fn pop_frame<const N: usize>(&mut self) -> [Word; N] {
        self.pop_frame_with(|values, _| std::array::from_fn(|index| values[index]))
    }

    /// Where the frame returns to.
    #[inline(always)]
    pub(super) fn return_pc(&self) -> Pc {
        self.store.read(self.frame.address()).name()
    }
}
