//! Clauses over bounds, each watched by two of its literals: those of the model and those that were learnt.

use super::domains::{Change, Domains, Narrowed};
use super::reasons::Reason;
use super::var::{Lit, Var};

/// The most lists that the watches of one view are divided into, by their bounds.
const MOST_BUCKETS: i64 = 64;

/// A learnt clause that spans this few decisions is never dropped.
const LASTING_SPAN: u32 = 2;

#[derive(Clone, Copy)]
struct Watch {
    /// The watched literal is false once the view's lower bound is this.
    bound: i64,
    clause: u32,
    /// While this holds, the clause need not be read.
    blocker: Lit,
}

/// Where the watches of a view are.
#[derive(Clone, Copy)]
struct Buckets {
    first: u32,
    shift: u32,
    base: i64,
}

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    /// The number of decisions that its literals depend on, or 0 if it is not learnt.
    span: u32,
    /// The last conflict that it had a part in.
    used: u64,
}

#[derive(Default)]
pub struct Clauses {
    /// Each clause's literals, after one whose view is their number and whose bound is the clause's own.
    lits: Vec<Lit>,
    all: Vec<Clause>,
    buckets: Vec<Buckets>,
    watches: Vec<Vec<Watch>>,
    pub learnt: usize,
}

impl Clauses {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    #[inline]
    pub fn lits(&self, clause: u32) -> &[Lit] {
        &self.lits[clause as usize + 1..][..self.lits[clause as usize].view as usize]
    }

    /// Divides the watches by the bounds as they were before any decision.
    pub(super) fn lay_out(&mut self, domains: &Domains) {
        let mut count = 0;
        self.buckets.clear();
        for x in (0..2 * domains.variables() as u32).map(Var::of) {
            let width = domains.high(x) - domains.low(x);
            let shift = (0..63).find(|shift| width >> shift <= MOST_BUCKETS).unwrap_or(63);
            self.buckets.push(Buckets { first: count, shift, base: domains.low(x) + 1 });
            count += ((width - 1) >> shift).wrapping_add(1) as u32;
        }
        self.watches.iter_mut().for_each(Vec::clear);
        self.watches.resize_with(count as usize, Vec::new);
    }

    #[inline(always)]
    fn bucket(&self, lit: Lit) -> usize {
        let buckets = self.buckets[lit.view as usize];
        buckets.first as usize + ((lit.bound - buckets.base) >> buckets.shift) as usize
    }

    #[inline(always)]
    fn watch(&mut self, lit: Lit, clause: u32, blocker: Lit) {
        let bucket = self.bucket(!lit);
        self.watches[bucket].push(Watch { bound: (!lit).bound, clause, blocker });
    }

    /// Adds a clause of two literals or more, on different views, and watches the first two.
    pub fn attach(&mut self, lits: &[Lit], span: u32, used: u64) -> u32 {
        let start = self.lits.len() as u32;
        self.lits.push(Lit { view: lits.len() as u32, bound: self.all.len() as i64 });
        self.lits.extend(lits);
        self.all.push(Clause { start, span, used });
        self.learnt += usize::from(span > LASTING_SPAN);
        self.watch(lits[0], start, lits[1]);
        self.watch(lits[1], start, lits[0]);
        start
    }

    /// Adds a clause for good, before any decision.
    pub fn add(&mut self, domains: &mut Domains, lits: &[Lit]) -> Narrowed {
        let mut lits = lits.to_vec();
        lits.sort_unstable();
        lits.dedup_by_key(|lit| lit.view);
        self.add_simplified(domains, &mut lits, 0, 0)
    }

    fn add_simplified(&mut self, domains: &mut Domains, lits: &mut Vec<Lit>, span: u32, used: u64) -> Narrowed {
        lits.retain(|&lit| !domains.holds(!lit));
        if lits.len() < 2 {
            return domains.imply(lits.first().copied().unwrap_or(Lit::FALSE), Reason::None);
        } else if !lits.iter().any(|&lit| domains.holds(lit)) {
            self.attach(lits, span, used);
        }
        Ok(())
    }

    /// Notes that a clause had a part in the numbered conflict.
    #[inline]
    pub fn touch(&mut self, clause: u32, conflict: u64) {
        self.all[self.lits[clause as usize].bound as usize].used = conflict;
    }

    /// Drops the half of the learnt clauses that has been of least use. No decision stands, and no event is pending.
    pub fn reduce(&mut self, domains: &mut Domains, conflict: u64) -> Narrowed {
        let (lits, mut all) = (std::mem::take(&mut self.lits), std::mem::take(&mut self.all));
        let staleness = |clause: &Clause| match clause.span {
            ..=LASTING_SPAN => 0,
            span => (conflict - clause.used + 100) * u64::from(span),
        };
        all.sort_by_key(staleness);
        all.truncate(all.len() - std::mem::take(&mut self.learnt) / 2);
        self.lay_out(domains);
        let mut kept = Vec::new();
        for Clause { start, span, used } in all {
            kept.clear();
            kept.extend(&lits[start as usize + 1..][..lits[start as usize].view as usize]);
            self.add_simplified(domains, &mut kept, span, used)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn propagate(&mut self, domains: &mut Domains, change: Change) -> Narrowed {
        let [first, last] = [change.old + 1, change.new].map(|bound| self.bucket(Lit { view: change.view, bound }));
        for bucket in first..last + 1 {
            if !self.watches[bucket].is_empty() {
                let mut watches = std::mem::take(&mut self.watches[bucket]);
                let outcome = self.visit(domains, change, &mut watches);
                self.watches[bucket] = watches;
                outcome?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(&mut self, domains: &mut Domains, change: Change, watches: &mut Vec<Watch>) -> Narrowed {
        let mut at = 0;
        while let Some(&Watch { bound, clause, blocker }) = watches.get(at) {
            at += 1;
            if bound > change.new || bound <= change.old || domains.holds(blocker) {
                continue;
            }
            let length = self.lits[clause as usize].view as usize;
            let lits = &mut self.lits[clause as usize + 1..][..length];
            if lits[0].view == change.view ^ 1 {
                lits.swap(0, 1);
            }
            let other = lits[0];
            watches[at - 1].blocker = other;
            if domains.holds(other) {
                continue;
            }
            match lits[2..].iter().position(|&lit| !domains.holds(!lit)) {
                Some(found) if domains.holds(lits[found + 2]) => watches[at - 1].blocker = lits[found + 2],
                Some(found) => {
                    lits.swap(1, found + 2);
                    let watched = lits[1];
                    self.watch(watched, clause, other);
                    at -= 1;
                    watches.swap_remove(at);
                }
                None => domains.raise(other, Reason::Clause(clause))?,
            }
        }
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.lits[..])
            + size_of_val(&self.watches[..])
            + self.all.len() * (size_of::<Clause>() + 2 * size_of::<Watch>())
    }
}
