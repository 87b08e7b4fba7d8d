//! The machine's state.
//!
//! All that is left to do is a chain of immutable frames in the store. So a choice point is a few words, a query can
//! pause anywhere, and nothing recurses on the Rust stack to a depth that a program decides.

use rustc_hash::FxHashMap;

use super::choice::{Choice, Kind};
use super::extra::Extra;
use super::registers::Registers;
use super::watcher::Watcher;
use crate::code::fault::Fault;
use crate::code::instr::Pc;
use crate::code::native::Setting;
use crate::code::routine::Routine;
use crate::solve::table::Tables;
use crate::solve::table::proof::Proofs;
use crate::term::cells::Cells;
use crate::term::snapshot::Snapshot;
use crate::term::stack::Stack;
use crate::term::store::Store;
use crate::term::word::Word;

/// Where to go on.
pub type Next = Result<Pc, Fault>;

pub const FAIL: Pc = Routine::Backtrack.pc();
pub const RETURN: Pc = Routine::Return.pc();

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

/// The state of an audit: see `schema::audit`.
pub struct Audit {
    /// Failures are noted. Otherwise the audit is an ordinary search for data that has none.
    pub is_lenient: bool,
    /// An answer was chosen where another might have done better.
    pub has_guessed: bool,
}

/// The function that an atom named when it was last applied at `pc`.
#[derive(Clone, Copy, Default)]
pub struct Applied {
    pub pc: Pc,
    pub name: Word,
    pub label: Pc,
}

impl Applied {
    /// The label that `name` had when it was last applied at `pc`, if that is remembered.
    #[inline(always)]
    pub fn label(all: &[Applied], pc: Pc, name: Word) -> Option<Pc> {
        let last = &all[pc as usize % all.len()];
        ((last.pc, last.name) == (pc, name)).then_some(last.label)
    }
}

// With the registers first, the loop reaches them and all else from one address.
#[repr(C)]
pub struct Machine {
    pub regs: Registers,
    pub store: Store,
    pub setting: Setting,
    /// The caller's words. The collector keeps these up to date, and no others.
    pub roots: Vec<Word>,
    /// As `roots`, but they keep nothing alive, and become `NONE` once nothing else does.
    pub weak_roots: Vec<Word>,
    /// `next` pauses once the query has taken this many steps in all.
    pub pause_at: u64,
    pub observer: Option<Box<dyn Watcher>>,
    pub audit: Option<Audit>,
    /// The frame to return to.
    pub frame: Word,
    /// What the last function returned.
    pub result: Word,
    /// Where `next` goes on.
    pub pc: Pc,
    /// Why the machine yields, or `None` if it is only to pick up new code.
    pub outcome: Option<Outcome>,
    /// One for each mark of the store.
    pub choices: Vec<Choice>,
    /// The arguments that the choice points will need again.
    pub saved: Stack<Word>,
    /// What some choice points hold besides, with their indexes.
    pub extras: Vec<(usize, Extra)>,
    /// The bytes in those, and in the code of `notations`.
    pub extra_bytes: usize,
    /// One more than the index of the innermost choice point that encloses the running goal, or 0.
    pub barrier: u32,
    pub ready: Vec<Task>,
    /// The program uses `fd`. Its constraints that have woken are listed here, only while events are dealt with.
    pub propagates: bool,
    pub woken: Vec<Word>,
    /// How often the reading of a conditional has narrowed something.
    pub readings: u64,
    /// The steps left before the next look at limits and memory, out of `granted`.
    pub fuel: i64,
    pub granted: i64,
    /// The low bits of the steps that it has charged to the budget.
    pub counted: u32,
    /// How often a long run of a predicate has been taken back.
    pub long_retakes: u32,
    /// The number of private cells at which to collect.
    pub collect_at: usize,
    /// The code for each text that `patr` has read.
    pub notations: FxHashMap<String, Pc>,
    pub applied: [Applied; 8],
    pub tables: Option<Box<Tables>>,
    /// How many more calls get a frame that tells of them: see `run::repeats`.
    pub calls_to_mark: u32,
}

impl Machine {
    pub fn new(setting: Setting) -> Machine {
        Machine::resume(setting, Snapshot::default())
    }

    /// A machine that goes on from `state`.
    pub fn resume(setting: Setting, state: Snapshot) -> Machine {
        Machine {
            store: Store::new(setting.program.sorts.clone(), state),
            propagates: setting.program.names.outlines.is_some(),
            woken: Vec::new(),
            readings: 0,
            setting,
            roots: Vec::new(),
            weak_roots: Vec::new(),
            pause_at: u64::MAX,
            observer: None,
            audit: None,
            regs: Registers::default(),
            frame: Word::NIL,
            result: Word::NONE,
            pc: FAIL,
            outcome: None,
            choices: Vec::new(),
            saved: Stack::default(),
            extras: Vec::new(),
            extra_bytes: 0,
            barrier: 0,
            ready: Vec::new(),
            fuel: 0,
            granted: 0,
            counted: 0,
            long_retakes: 0,
            collect_at: crate::solve::machine::meter::FIRST_COLLECTION,
            notations: FxHashMap::default(),
            applied: Default::default(),
            tables: None,
            calls_to_mark: 0,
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
    pub fn abandon(&mut self) {
        let base = self.choices.iter().rposition(|choice| choice.kind == Kind::Base);
        self.cut(base.map_or(0, |base| base + 1));
        (self.frame, self.pc, self.barrier) = (Word::NIL, FAIL, 0);
    }

    /// Whether another call to `next` could give an answer.
    pub fn has_alternatives(&self) -> bool {
        self.pc != FAIL || self.choices.last().is_some_and(|choice| choice.kind != Kind::Base)
    }

    /// Whether all the choice points that the machine made have been forked or used up.
    pub fn has_only_spent_choices(&self) -> bool {
        self.choices.iter().all(|choice| matches!(choice.kind, Kind::Base | Kind::Spent))
    }

    /// Leaves the run loop, to go on at `pc`.
    pub fn leave(&mut self, outcome: Option<Outcome>, pc: Pc) -> Pc {
        (self.outcome, self.pc) = (outcome, pc);
        Routine::Yield.pc()
    }

    #[cold]
    #[inline(never)]
    pub fn tell_observer(&mut self, tell: impl FnOnce(&mut dyn Watcher, &mut Machine)) {
        if let Some(mut observer) = self.observer.take() {
            tell(&mut *observer, self);
            self.observer = Some(observer);
        }
    }

    /// Has the machine note what tabled answers come from. It needs an observer, which tells it of the rest.
    pub fn keep_proofs(&mut self) {
        if self.setting.program.stores() && self.tables.is_none() {
            self.tables.get_or_insert_default().proofs = Some(Box::new(Proofs::new(&self.setting.program)));
        }
    }

    /// For proofs: the machine is about to go back to the choice point with this index.
    pub fn take_back_premises(&mut self, index: usize) {
        self.tables.iter_mut().flat_map(|tables| &mut tables.proofs).for_each(|proofs| proofs.go_back(index));
    }

    /// Where a waiting goal goes on.
    #[inline(always)]
    pub fn goal_pc(&self, record: Word) -> Pc {
        self.store.read(record.address()).name()
    }
}

/// Work that needs the machine's frames.
#[derive(Clone, Copy)]
pub enum Task {
    Goal(Word),
    Force(Word),
    Constraint(Pc, Word),
}
