//! Constraints `if condition then from + gap <= to`. Schedules are mostly made of these, so they do not queue: each
//! is followed as soon as the lower bound of its `from` or its condition changes.

use super::creep::Inequality;
use super::domains::{Change, Domains, Narrowed};
use super::lists::Lists;
use super::reasons::Reason;
use super::var::{Lit, Var, View};

#[derive(Clone, Copy)]
pub(super) struct Precedence {
    pub condition: Lit,
    pub from: View,
    pub to: View,
    pub gap: i64,
}

pub(super) struct Precedences {
    /// Each is here twice, the second time between the negated views.
    all: Vec<Precedence>,
    leaving: Lists<(u32, Precedence)>,
    enabled: Lists<(u32, Precedence)>,
}

impl Precedences {
    pub fn new(views: usize, given: &[Precedence]) -> Precedences {
        let both_ways = |&one: &Precedence| [one, Precedence { from: one.to ^ 1, to: one.from ^ 1, ..one }];
        let all: Vec<Precedence> = given.iter().flat_map(both_ways).collect();
        let by = |view: fn(&Precedence) -> View| {
            let entries: Vec<_> = (0..).zip(&all).map(|(number, one)| (view(one), (number, *one))).collect();
            Lists::new(if all.is_empty() { 0 } else { views }, &entries)
        };
        Precedences { leaving: by(|one| one.from), enabled: by(|one| one.condition.view), all }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn start(&self, domains: &mut Domains) -> Narrowed {
        (0..).zip(&self.all).try_for_each(|(number, one)| one.follow(domains, number))
    }

    #[inline(always)]
    pub fn propagate(&self, domains: &mut Domains, change: Change) -> Narrowed {
        for (number, one) in self.enabled.of(change.view) {
            if (change.old + 1..change.new + 1).contains(&{ one.condition.bound }) {
                one.follow(domains, *number)?;
            }
        }
        // Otherwise a later change to the same view is still to come.
        if domains.low(Var::of(change.view)) == change.new {
            for (number, one) in self.leaving.of(change.view) {
                one.follow(domains, *number)?;
            }
        }
        Ok(())
    }

    pub fn explain_push(&self, number: u32, lit: Lit, into: &mut Vec<Lit>) {
        let one = self.all[number as usize];
        into.extend([one.condition, Lit { view: one.from, bound: lit.bound - one.gap }]);
    }

    pub fn explain_block(&self, domains: &Domains, number: u32, position: u32, into: &mut Vec<Lit>) {
        let one = self.all[number as usize];
        let high = -domains.low_before(one.to ^ 1, position);
        into.extend([Var::of(one.from).at_least(high + 1 - one.gap), Var::of(one.to).at_most(high)]);
    }

    pub fn inequalities(&self) -> impl Iterator<Item = Inequality> {
        self.all
            .iter()
            .step_by(2)
            .map(|one| Inequality::ordering(one.condition, Var::of(one.from) + one.gap, Var::of(one.to)))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.all[..]) + self.leaving.bytes() + self.enabled.bytes()
    }
}

impl Precedence {
    #[inline(always)]
    fn follow(&self, domains: &mut Domains, number: u32) -> Narrowed {
        let pushed = Lit { view: self.to, bound: domains.low(Var::of(self.from)) + self.gap };
        if domains.holds(pushed) {
            Ok(())
        } else if domains.holds(self.condition) {
            domains.raise(pushed, Reason::Pushed(number))
        } else if domains.holds(!pushed) {
            domains.imply(!self.condition, Reason::Blocked(number))
        } else {
            Ok(())
        }
    }
}
