//! Depth-first search over a space, in the order of `label` or `label_smallest`.

use super::Step;
use crate::solve::domain::space::{Domains, Fixpoint, Lit, Reason, Space, Var};

/// A variable to label.
#[derive(Clone)]
pub struct Choice {
    pub x: Var,
    /// Its values in the order to try them, unless that is least first.
    pub order: Option<Box<[i64]>>,
}

/// Which open variable is labelled next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    Leftmost,
    Smallest,
}

struct Decision {
    /// The choices before this one were all fixed.
    first_open: usize,
    choice: usize,
    value: i64,
}

pub struct Depth {
    pub space: Space,
    choices: Vec<Choice>,
    pick: Pick,
    decisions: Vec<Decision>,
    first_open: usize,
    /// The choice whose other values are still to be tried, before any other is picked.
    unfinished: Option<usize>,
    is_at_solution: bool,
    /// What every further solution must satisfy.
    pub goal: Lit,
    /// The failures and solutions so far.
    pub leaves: u64,
}

impl Depth {
    pub fn new(space: Space, choices: Vec<Choice>, pick: Pick) -> Depth {
        let (decisions, goal) = (Vec::new(), Lit::TRUE);
        Depth {
            space,
            choices,
            pick,
            decisions,
            first_open: 0,
            unfinished: None,
            is_at_solution: false,
            goal,
            leaves: 0,
        }
    }

    /// Goes on to the next place where all choices are fixed, or until the space has done `pause_at` work.
    pub fn next(&mut self, pause_at: u64) -> Step {
        let mut has_failed = std::mem::take(&mut self.is_at_solution);
        loop {
            while has_failed || self.space.domains.imply(self.goal, Reason::None).is_err() {
                let Some(decision) = self.decisions.pop() else {
                    self.space.is_refuted = true;
                    return Step::Exhausted;
                };
                self.space.go_back(self.decisions.len());
                (self.first_open, self.unfinished) = (decision.first_open, Some(decision.choice));
                has_failed =
                    self.space.domains.remove(self.choices[decision.choice].x, decision.value, |_| {}).is_err();
            }
            match self.space.propagate(pause_at) {
                Fixpoint::Paused => return Step::Paused,
                Fixpoint::Failed => (has_failed, self.leaves) = (true, self.leaves + 1),
                Fixpoint::Reached => {
                    let Some(choice) = self.choose() else {
                        (self.is_at_solution, self.leaves) = (true, self.leaves + 1);
                        return Step::Solution;
                    };
                    let (x, value) = (self.choices[choice].x, self.choices[choice].first(&self.space.domains));
                    self.decisions.push(Decision { first_open: self.first_open, choice, value });
                    self.space.open_level();
                    has_failed = self.space.domains.fix(x, value, |_| {}).is_err();
                }
            }
        }
    }

    fn choose(&mut self) -> Option<usize> {
        let (domains, choices) = (&self.space.domains, &self.choices);
        if let Some(choice) = self.unfinished.take().filter(|&choice| !domains.is_fixed(choices[choice].x)) {
            return Some(choice);
        }
        self.first_open += choices[self.first_open..].iter().position(|choice| !domains.is_fixed(choice.x))?;
        let mut best = (self.first_open, u64::MAX);
        if self.pick == Pick::Smallest {
            self.space.work += (choices.len() - self.first_open) as u64 / 8;
            for (at, choice) in choices.iter().enumerate().skip(self.first_open) {
                if !domains.is_fixed(choice.x) && domains.size(choice.x) < best.1 {
                    best = (at, domains.size(choice.x));
                    if best.1 == 2 {
                        break;
                    }
                }
            }
        }
        Some(best.0)
    }
}

impl Choice {
    fn first(&self, domains: &Domains) -> i64 {
        let listed = self.order.as_ref().and_then(|order| order.iter().find(|&&value| domains.contains(self.x, value)));
        listed.copied().unwrap_or(domains.low(self.x))
    }
}
