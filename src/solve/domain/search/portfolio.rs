//! The searches of one `label` or `solve`, which gives each solution once.
//!
//! `label` has one depth-first search. For `solve` that takes turns with a search that learns, since it is several
//! times quicker where there is nothing to learn, and whichever comes to its end first has ended both.

use rustc_hash::FxHashSet;

use super::Step;
use super::depth::{Choice, Depth, Pick};
use super::learner::Learner;
use crate::solve::domain::model::Model;
use crate::solve::domain::space::{Domains, Lit, Purpose, Var};

/// The work that depth-first search does before the learner is even made, and that each of its solutions earns it.
const HEAD_START: u64 = 1 << 17;
const REWARD: u64 = 1 << 14;

/// The learner does this many times the work of the other: on tasks in time, where it is far better, and elsewhere.
const SHARE_OF_SCHEDULES: u64 = 16;
const SHARE: u64 = 2;

/// Once depth-first search has found this many solutions, it goes on alone.
const PLENTY: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    InOrder(Pick),
    Free,
    /// As `Free`, but the caller will refuse solutions and say why, which only the learner can use.
    Learning,
}

pub struct Portfolio {
    model: Model,
    wanted: Vec<Var>,
    cost: Option<Var>,
    goal: Lit,
    depth: Option<Depth>,
    learner: Option<Learner>,
    /// Whether the learner has a part, and whether the last solution was its own.
    learns: bool,
    is_learnt: bool,
    share: u64,
    allowance: u64,
    found_in_depth: usize,
    /// The last solution, and the least that its cost can be, until it is known whether the goal rules it out.
    last: Option<(Vec<i64>, Option<i64>)>,
    given: FxHashSet<Vec<i64>>,
}

impl Portfolio {
    pub fn new(model: Model, choices: Vec<Choice>, cost: Option<Var>, manner: Manner) -> Portfolio {
        let (wanted, is_schedule) = (choices.iter().map(|choice| choice.x).collect(), !model.starts().is_empty());
        let pick = match manner {
            Manner::InOrder(pick) => Some(pick),
            Manner::Free if !is_schedule || cost.is_none() => Some(Pick::Smallest),
            Manner::Free | Manner::Learning => None,
        };
        Portfolio {
            depth: pick.map(|pick| Depth::new(model.space(Purpose::Search), choices, pick)),
            model,
            wanted,
            cost,
            goal: Lit::TRUE,
            learner: None,
            learns: !matches!(manner, Manner::InOrder(_)),
            is_learnt: false,
            share: if is_schedule { SHARE_OF_SCHEDULES } else { SHARE },
            allowance: HEAD_START,
            found_in_depth: 0,
            last: None,
            given: FxHashSet::default(),
        }
    }

    /// No further solution is to cost more than this.
    pub fn limit_cost(&mut self, most: i64) {
        let Some(goal) = self.cost.map(|cost| cost.at_most(most)).filter(|&goal| goal != self.goal) else { return };
        self.goal = goal;
        self.last.take_if(|(_, cost)| cost.is_some_and(|cost| cost > most));
        self.depth.iter_mut().for_each(|depth| depth.goal = goal);
        self.learner.iter_mut().for_each(|learner| learner.require(&[goal]));
    }

    /// Takes back the last solution, along with all others in which these variables have these values.
    pub fn refuse(&mut self, assignment: Vec<(Var, i64)>) {
        self.last = None;
        if let Some(learner) = &mut self.learner {
            learner.forbid(assignment);
        }
    }

    /// The domains at the last solution, and whether they came by decisions on more than the wanted variables.
    pub fn solution(&self) -> Option<(&Domains, bool)> {
        match self.is_learnt {
            true => self.learner.as_ref().map(|learner| (&learner.space.domains, true)),
            false => self.depth.as_ref().map(|depth| (&depth.space.domains, false)),
        }
    }

    fn works(&self) -> [u64; 2] {
        [self.depth.as_ref().map_or(0, |one| one.space.work), self.learner.as_ref().map_or(0, |one| one.space.work)]
    }

    pub fn work(&self) -> u64 {
        self.works().iter().sum()
    }

    pub fn bytes(&self) -> usize {
        let spaces = self.depth.iter().map(|one| &one.space).chain(self.learner.iter().map(|one| &one.space));
        spaces.map(|space| space.bytes()).sum::<usize>() + self.given.len() * size_of_val(&self.wanted[..]) / 2
    }

    /// Goes on for about `work`.
    pub fn next(&mut self, work: u64) -> Step {
        if let Some((values, _)) = self.last.take() {
            if let Some(learner) = &mut self.learner {
                learner.forbid(self.wanted.iter().copied().zip(values.iter().copied()));
            }
            self.given.insert(values);
        }
        self.learns &= self.found_in_depth < PLENTY;
        let [in_depth, learning] = self.works();
        self.is_learnt = self.learns && (self.depth.is_none() || in_depth > self.allowance + learning / self.share);
        let step = match &mut self.depth {
            Some(depth) if !self.is_learnt => depth.next(in_depth + work),
            _ => self.learner().next(learning + work),
        };
        if step != Step::Solution || !self.learns && self.given.is_empty() {
            return step;
        }
        let Some((domains, _)) = self.solution() else { return step };
        let values: Vec<i64> = self.wanted.iter().map(|&x| domains.low(x)).collect();
        if self.given.contains(&values) {
            return Step::Paused;
        }
        self.last = self.learns.then(|| (values, self.cost.map(|cost| domains.low(cost))));
        if !self.is_learnt && self.goal == Lit::TRUE {
            (self.found_in_depth, self.allowance) = (self.found_in_depth + 1, self.allowance + REWARD);
        }
        step
    }

    fn learner(&mut self) -> &mut Learner {
        self.learner.get_or_insert_with(|| {
            let mut learner = Learner::new(&self.model, self.wanted.clone(), self.cost);
            learner.require(&[self.goal]);
            self.given
                .iter()
                .for_each(|values| learner.forbid(self.wanted.iter().copied().zip(values.iter().copied())));
            learner
        })
    }
}
