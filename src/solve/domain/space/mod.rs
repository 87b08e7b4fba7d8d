//! A space: variables over integers, and the propagators that narrow them until none can do more.
//!
//! It knows nothing of terms. One is made for a single goal when that wakes, and for all the goals of a search.

mod agenda;
mod builder;
mod clauses;
mod creep;
mod domains;
mod lists;
mod members;
mod precedences;
mod reasons;
mod var;

use self::agenda::Agenda;
pub use self::agenda::Priority;
pub use self::builder::{Builder, Event, Purpose};
use self::clauses::Clauses;
pub use self::creep::{Inequality, gcd};
pub use self::domains::{Cell, Conflict, Domains, Narrowed};
use self::lists::Lists;
pub use self::members::seen_through;
use self::precedences::Precedences;
pub use self::reasons::{NO_CHANGE, Reason, Why};
pub use self::var::{LIMIT, Lit, Var, View};

/// The changes in one propagation after which it is suspected of creeping: at first, and at most.
const LEAST_PATIENCE: usize = 1 << 12;
const MOST_PATIENCE: usize = 1 << 22;

/// An optional propagator sits out one more turn for each so many runs in which it did nothing.
const MISSES_PER_SKIP: u16 = 4;
const MOST_MISSES: u16 = 512;

/// What a propagator says of itself after a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// What it changed may let it do more.
    Unsettled,
    /// It stopped so that the limits can be looked at, and has more to do.
    Unfinished,
    /// Only the changes of others need wake it.
    Settled,
    /// It holds whatever happens on this branch.
    Entailed,
}

pub type Propagated = Result<Status, Conflict>;

/// A propagator must fail if its variables are all fixed and its constraint does not hold.
pub trait Propagator: Send {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated;

    /// Gives the reason that `enforce_lazily` put off: what held before the change at `position`, and implies `lit`.
    fn explain(&self, _domains: &Domains, _lit: Lit, _detail: u32, _position: u32, _into: &mut Vec<Lit>) {}

    /// Gives the linear inequalities that it implies.
    fn inequalities(&self, _domains: &Domains, _into: &mut Vec<Inequality>) {}
}

/// How a propagation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixpoint {
    Reached,
    Failed,
    /// The work allowed is used up. It goes on from here when it is asked again.
    Paused,
}

#[derive(Clone, Copy)]
struct Tally {
    cell: Cell,
    propagator: u32,
    factor: i64,
    least: i64,
}

struct Slot {
    priority: Priority,
    work: u32,
    misses: u16,
    skips: u16,
}

pub struct Space {
    pub domains: Domains,
    pub clauses: Clauses,
    precedences: Precedences,
    propagators: Vec<Box<dyn Propagator>>,
    slots: Vec<Slot>,
    agenda: Agenda,
    on_low: Lists<u32>,
    on_fixed: Lists<u32>,
    on_hole: Lists<u32>,
    tallies: Lists<Tally>,
    /// The propagators that are entailed, each with the level at which it became so.
    entailed: Vec<(u32, usize)>,
    /// The first change of the trail that has woken nothing yet.
    head: usize,
    /// The changes since the last fixpoint or look for creeping, and how many more than usual to allow.
    steps: usize,
    patience: usize,
    /// It has failed with no decision made.
    pub is_refuted: bool,
    /// A measure of the time spent that is the same on every run. A unit takes some tens of nanoseconds.
    pub work: u64,
}

impl Space {
    /// Propagates, until `work` has reached `pause_at`.
    pub fn propagate(&mut self, pause_at: u64) -> Fixpoint {
        let outcome = if self.is_refuted { Err(Conflict) } else { self.run(pause_at) };
        if !matches!(outcome, Ok(Fixpoint::Paused)) {
            (self.steps, self.patience) = (0, 0);
        }
        self.is_refuted = outcome.is_err() && self.domains.level() == 0;
        outcome.unwrap_or(Fixpoint::Failed)
    }

    fn run(&mut self, pause_at: u64) -> Result<Fixpoint, Conflict> {
        // The propagator that is not to be woken by the changes before this position, which are its own.
        let mut settled = (0, usize::MAX);
        loop {
            while let Some(&change) = self.domains.trail.get(self.head) {
                self.head += 1;
                if change.is_hole {
                    self.agenda.wake_all(self.on_hole.of(change.view / 2));
                } else {
                    self.announce(change).inspect_err(|_| self.release(settled))?;
                }
                (self.work, self.steps) = (self.work + 1, self.steps + 1);
                if self.head == settled.1 {
                    self.release(std::mem::replace(&mut settled, (0, usize::MAX)));
                }
                if self.steps > LEAST_PATIENCE && settled.1 == usize::MAX {
                    self.suspect_creeping()?;
                    if self.work >= pause_at {
                        return Ok(Fixpoint::Paused);
                    }
                }
            }
            if self.work >= pause_at {
                return Ok(Fixpoint::Paused);
            }
            let Some(number) = self.agenda.pop() else {
                return Ok(Fixpoint::Reached);
            };
            if self.run_one(number)? == Status::Settled && self.head < self.domains.trail.len() {
                self.agenda.hold(number, true);
                settled = (number, self.domains.trail.len());
            }
        }
    }

    #[inline(always)]
    fn release(&mut self, (propagator, until): (u32, usize)) {
        if until != usize::MAX {
            self.agenda.hold(propagator, false);
        }
    }

    #[inline(always)]
    fn run_one(&mut self, number: u32) -> Propagated {
        let (slot, domains) = (&mut self.slots[number as usize], &mut self.domains);
        if slot.skips > 0 && domains.level() > 0 {
            slot.skips -= 1;
            return Ok(Status::Unsettled);
        }
        domains.running = number;
        self.work += u64::from(slot.work);
        let status = self.propagators[number as usize].propagate(domains);
        if slot.priority == Priority::Optional {
            slot.misses = match status {
                Err(_) => slot.misses / 2,
                Ok(_) if self.head < domains.trail.len() => slot.misses.saturating_sub(2),
                Ok(_) => MOST_MISSES.min(slot.misses + 1),
            };
            slot.skips = slot.misses / MISSES_PER_SKIP;
        }
        if matches!(status, Ok(Status::Entailed)) {
            self.agenda.hold(number, true);
            self.entailed.push((number, domains.level()));
        } else if matches!(status, Ok(Status::Unfinished)) {
            self.agenda.wake(number);
        }
        status
    }

    #[inline(always)]
    fn announce(&mut self, change: domains::Change) -> Narrowed {
        let domains = &mut self.domains;
        if domains.learns {
            domains.follow_flags(change)?;
        }
        if !self.clauses.is_empty() {
            self.clauses.propagate(domains, change)?;
        }
        if !self.precedences.is_empty() {
            self.precedences.propagate(domains, change)?;
        }
        for tally in self.tallies.of(change.view) {
            let left = domains.get(tally.cell) - tally.factor * (change.new - change.old);
            domains.set(tally.cell, left);
            if left < tally.least {
                self.agenda.wake(tally.propagator);
            }
        }
        self.agenda.wake_all(self.on_low.of(change.view));
        if domains.high(Var::of(change.view)) == change.new {
            self.agenda.wake_all(self.on_fixed.of(change.view / 2));
        }
        Ok(())
    }

    #[inline(never)]
    fn suspect_creeping(&mut self) -> Narrowed {
        if self.steps <= LEAST_PATIENCE + self.patience + 8 * self.domains.variables() {
            return Ok(());
        }
        let mut inequalities: Vec<Inequality> = self.precedences.inequalities().collect();
        self.propagators.iter().for_each(|propagator| propagator.inequalities(&self.domains, &mut inequalities));
        self.work += inequalities.len() as u64;
        creep::refute(&mut self.domains, self.steps / 2, inequalities)?;
        self.patience = MOST_PATIENCE.min(2 * std::mem::take(&mut self.steps));
        self.tidy();
        Ok(())
    }

    /// Starts a level, at a fixpoint. The caller then makes its decision.
    pub fn open_level(&mut self) {
        self.tidy();
        self.domains.open_level();
    }

    /// Keeps only the first `level` decisions.
    pub fn go_back(&mut self, level: usize) {
        if level < self.domains.level() {
            self.agenda.clear();
            self.domains.go_back(level);
            self.head = self.domains.trail.len();
            while let Some((propagator, _)) = self.entailed.pop_if(|entry| entry.1 > level) {
                self.agenda.hold(propagator, false);
            }
        }
    }

    /// Drops the changes that have been announced, if no decision led to them.
    fn tidy(&mut self) {
        if self.domains.level() == 0 {
            self.domains.forget(std::mem::take(&mut self.head));
        }
    }

    /// Adds the literals that imply `lit`, which `reason` made true at `position` or could not make true.
    #[inline]
    pub fn explain(&self, lit: Lit, reason: Reason, position: u32, into: &mut Vec<Lit>) {
        match reason {
            Reason::None => {}
            Reason::Given { start, end } => into.extend(&self.domains.lits[start as usize..end as usize]),
            Reason::Clause(clause) => into.extend(self.clauses.lits(clause)[1..].iter().map(|&other| !other)),
            Reason::Pushed(number) => self.precedences.explain_push(number, lit, into),
            Reason::Blocked(number) => self.precedences.explain_block(&self.domains, number, position, into),
            Reason::Lazy { propagator, detail } => {
                self.propagators[propagator as usize].explain(&self.domains, lit, detail, position, into)
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let lists = self.on_low.bytes() + self.on_fixed.bytes() + self.on_hole.bytes() + self.tallies.bytes();
        self.domains.bytes() + self.clauses.bytes() + self.precedences.bytes() + lists
    }
}
