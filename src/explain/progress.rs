//! Which failures are worth telling: those that decided the outcome, and of those the ones that got furthest.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::failure::Explanation;
use crate::solve::Machine;
use crate::syntax::problem::Span;
use crate::term::word::{Address, Word};

const MOST_SHOWN: usize = 5;
/// More are kept than are shown, since any may turn out to be harmless.
const MOST_KEPT: usize = 24;
const MOST_CALLERS: usize = 64;

/// How far a branch got: the number of different goals that it reached, and then the work that it did.
pub(super) type Progress = (usize, u64);

pub(super) struct Failure {
    progress: Progress,
    place: Span,
    pub explanation: Explanation,
    /// The frames of the calls that it lay in and that may still have an answer, outermost first.
    callers: Vec<Address>,
    /// One of those calls has had an answer by another way.
    pub is_harmless: bool,
}

impl Failure {
    pub fn new(machine: &Machine, progress: Progress, place: Span, explanation: Explanation) -> Failure {
        let mut callers: Vec<Address> = machine.frames().take(MOST_CALLERS).map(Word::address).collect();
        callers.reverse();
        Failure { progress, place, explanation, callers, is_harmless: false }
    }

    fn rank(&self) -> (bool, Reverse<Progress>) {
        (self.is_harmless, Reverse(self.progress))
    }
}

/// One failure for each place at which branches ended.
#[derive(Default)]
pub(super) struct Failures {
    kept: Vec<Failure>,
    places: FxHashSet<Span>,
    /// That of the running call into the prelude, which counts only if the call has no answer at all.
    pub tentative: Option<Failure>,
}

impl Failures {
    /// The one that a failure at `place` would have to drive out.
    fn rival(&self, place: Span) -> Option<usize> {
        let worst =
            || (0..self.kept.len()).max_by_key(|&at| self.kept[at].rank()).filter(|_| self.kept.len() == MOST_KEPT);
        self.kept.iter().position(|kept| kept.place == place).or_else(worst)
    }

    pub fn wants(&self, progress: Progress, place: Span) -> bool {
        self.rival(place).is_none_or(|rival| (false, Reverse(progress)) < self.kept[rival].rank())
    }

    pub fn count(&mut self, place: Span) {
        self.places.insert(place);
    }

    pub fn keep(&mut self, failure: Failure) {
        self.count(failure.place);
        if self.wants(failure.progress, failure.place) {
            self.rival(failure.place).into_iter().for_each(|rival| drop(self.kept.remove(rival)));
            self.kept.push(failure);
        }
    }

    pub fn confirm_library_call(&mut self) {
        self.tentative.take().into_iter().for_each(|failure| self.keep(failure));
    }

    /// The machine has gone back to a choice point, and the cells from `top` on are gone.
    pub fn go_back(&mut self, top: Address) {
        for failure in self.kept.iter_mut().chain(&mut self.tentative) {
            failure.callers.truncate(failure.callers.partition_point(|&frame| frame < top));
        }
    }

    /// The machine is to return to `frame`. Any younger one that was not lost by going back has been returned to.
    pub fn reach(&mut self, frame: Word) {
        for failure in self.kept.iter_mut().filter(|_| frame != Word::NIL) {
            failure.is_harmless |= failure.callers.last().is_some_and(|&caller| frame.address() < caller);
        }
    }

    /// Those to show, in order, and the number of other places at which branches failed.
    pub fn shown(&self) -> (Vec<&Failure>, usize) {
        let mut shown: Vec<&Failure> = self.kept.iter().collect();
        shown.sort_by_key(|failure| failure.rank());
        shown.truncate(MOST_SHOWN);
        let left_out = self.places.len() - shown.len();
        (shown, left_out)
    }
}
