//! The bounds of all variables, and the trail that takes changes back. This, with `members.rs`, is all that a
//! propagator sees. Each change comes with a closure that says why, which is called only if the search learns.

use super::members::{Form, Members, Sparse};
use super::reasons::{Cause, NO_CHANGE, Reason, Why};
use super::var::{Lit, Var, View};

/// Some variable has no value left.
#[derive(Clone, Copy, Debug)]
pub struct Conflict;

pub type Narrowed = Result<(), Conflict>;

/// A view's lower bound rose from `old` to `new`, or its variable lost the inner value `new`.
#[derive(Clone, Copy)]
pub struct Change {
    pub view: View,
    pub is_hole: bool,
    pub old: i64,
    pub new: i64,
}

/// A number that a propagator keeps, and that backtracking restores.
#[derive(Clone, Copy)]
pub struct Cell(u32);

impl Cell {
    /// One of those that were made together with this.
    #[inline(always)]
    pub fn at(self, index: usize) -> Cell {
        Cell(self.0 + index as u32)
    }
}

/// How long the logs were when a decision was made.
#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    cells: usize,
    lits: usize,
}

#[derive(Default)]
pub struct Domains {
    pub(super) lows: Vec<i64>,
    pub(super) members: Vec<Members>,
    pub(super) bits: Vec<u64>,
    pub(super) sparse: Vec<Sparse>,
    /// The changes since the first decision, which are also the queue of events.
    pub trail: Vec<Change>,
    cells: Vec<i64>,
    cell_log: Vec<(Cell, i64)>,
    levels: Vec<Level>,
    pub(super) learns: bool,
    /// It learns, and a decision has been made. What holds without one needs no reason.
    pub(super) explains: bool,
    /// One for each change of the trail, while it explains.
    pub causes: Vec<Cause>,
    /// The last change to each view.
    pub(super) latest: Vec<u32>,
    /// The literals of the reasons that were given at once.
    pub(super) lits: Vec<Lit>,
    /// What could not be made true, and why it should have been.
    pub conflict: Option<(Lit, Reason)>,
    /// The number of the propagator that is running.
    pub(super) running: u32,
}

impl Domains {
    pub(super) fn add(&mut self, low: i64, high: i64) -> Var {
        self.lows.extend([low, -high]);
        self.members.push(Members::WHOLE);
        Var::numbered(self.members.len() - 1)
    }

    pub fn variables(&self) -> usize {
        self.members.len()
    }

    #[inline(always)]
    pub fn low(&self, x: Var) -> i64 {
        self.lows[x.view as usize] + x.offset
    }

    #[inline(always)]
    pub fn high(&self, x: Var) -> i64 {
        x.offset - self.lows[x.view as usize ^ 1]
    }

    #[inline(always)]
    pub fn is_fixed(&self, x: Var) -> bool {
        self.low(x) == self.high(x)
    }

    #[inline(always)]
    pub fn value(&self, x: Var) -> Option<i64> {
        self.is_fixed(x).then(|| self.low(x))
    }

    #[inline(always)]
    pub fn holds(&self, lit: Lit) -> bool {
        self.lows[lit.view as usize] >= lit.bound
    }

    #[inline(always)]
    pub fn set_low(&mut self, x: Var, low: i64, why: impl FnOnce(&mut Why)) -> Narrowed {
        self.enforce(x.at_least(low), why)
    }

    #[inline(always)]
    pub fn set_high(&mut self, x: Var, high: i64, why: impl FnOnce(&mut Why)) -> Narrowed {
        self.enforce(x.at_most(high), why)
    }

    #[inline(always)]
    pub fn enforce(&mut self, lit: Lit, why: impl FnOnce(&mut Why)) -> Narrowed {
        if self.holds(lit) {
            return Ok(());
        }
        let reason = self.reason(why);
        self.raise(lit, reason)
    }

    /// Leaves the reason to the propagator's `explain`, which is given `detail` if a conflict ever needs it.
    #[inline(always)]
    pub fn enforce_lazily(&mut self, lit: Lit, detail: u32) -> Narrowed {
        self.imply(lit, Reason::Lazy { propagator: self.running, detail })
    }

    #[inline(always)]
    pub fn imply(&mut self, lit: Lit, reason: Reason) -> Narrowed {
        if self.holds(lit) { Ok(()) } else { self.raise(lit, reason) }
    }

    pub fn fail<T>(&mut self, why: impl FnOnce(&mut Why)) -> Result<T, Conflict> {
        self.conflict = Some((Lit::FALSE, self.reason(why)));
        Err(Conflict)
    }

    /// Makes true a literal that is not yet.
    #[inline]
    pub(super) fn raise(&mut self, lit: Lit, reason: Reason) -> Narrowed {
        if self.holds(!lit) {
            self.conflict = Some((lit, reason));
            return Err(Conflict);
        }
        match self.members[lit.view as usize / 2].form {
            Form::Whole | Form::Flag => self.record(lit, reason),
            Form::Bits | Form::Sparse => self.raise_past_holes(lit, reason),
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn record(&mut self, Lit { view, bound }: Lit, reason: Reason) {
        let old = std::mem::replace(&mut self.lows[view as usize], bound);
        if self.explains {
            let previous = std::mem::replace(&mut self.latest[view as usize], self.trail.len() as u32);
            self.causes.push(Cause { reason, previous, level: self.levels.len() as u32 });
        }
        self.trail.push(Change { view, is_hole: false, old, new: bound });
    }

    pub fn new_cells(&mut self, values: impl IntoIterator<Item = i64>) -> Cell {
        let first = Cell(self.cells.len() as u32);
        self.cells.extend(values);
        first
    }

    #[inline(always)]
    pub fn get(&self, cell: Cell) -> i64 {
        self.cells[cell.0 as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, cell: Cell, value: i64) {
        let old = std::mem::replace(&mut self.cells[cell.0 as usize], value);
        if old != value {
            self.cell_log.push((cell, old));
        }
    }

    /// The number of decisions.
    #[inline(always)]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// Drops the first changes of the trail, which no decision led to.
    pub(super) fn forget(&mut self, changes: usize) {
        self.trail.drain(..changes);
        self.cell_log.clear();
    }

    pub(super) fn open_level(&mut self) {
        if self.levels.is_empty() && self.learns {
            self.latest.resize(self.lows.len(), NO_CHANGE);
            self.explains = true;
        }
        self.levels.push(Level { trail: self.trail.len(), cells: self.cell_log.len(), lits: self.lits.len() });
    }

    /// Keeps only the first `level` decisions, of which there are more.
    pub(super) fn go_back(&mut self, level: usize) {
        let kept = self.levels[level];
        self.levels.truncate(level);
        for at in (kept.trail..self.trail.len()).rev() {
            let change = self.trail[at];
            if change.is_hole {
                self.fill_hole(change.view as usize / 2, change.new);
            } else {
                self.lows[change.view as usize] = change.old;
                if self.explains {
                    self.latest[change.view as usize] = self.causes[at].previous;
                }
            }
        }
        self.trail.truncate(kept.trail);
        self.causes.truncate(kept.trail);
        self.lits.truncate(kept.lits);
        for (cell, old) in self.cell_log.drain(kept.cells..).rev() {
            self.cells[cell.0 as usize] = old;
        }
        self.explains &= level > 0;
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.lows[..])
            + size_of_val(&self.members[..])
            + size_of_val(&self.bits[..])
            + size_of_val(&self.trail[..])
            + size_of_val(&self.cells[..])
            + size_of_val(&self.cell_log[..])
            + size_of_val(&self.causes[..])
            + size_of_val(&self.lits[..])
    }
}
