//! A search that learns a clause from each failure, decides what has been most in conflict, stays near its last
//! solution, and restarts.

use super::Step;
use super::activity::Activity;
use super::analysis::Analysis;
use crate::solve::domain::model::Model;
use crate::solve::domain::space::{Domains, Fixpoint, Lit, Purpose, Reason, Space, Var};

/// The fewest conflicts between two restarts.
const SHORTEST_RUN: u64 = 100;

/// The learnt clauses at which half are first dropped. It grows a little each time.
const FIRST_CLAUSES: usize = 4000;

pub struct Learner {
    pub space: Space,
    analysis: Analysis,
    activity: Activity,
    /// What to label while no literal is active: the starts of tasks, then the wanted variables, then any.
    starts: Vec<Var>,
    wanted: Vec<Var>,
    /// The variables before this one are fixed, while no decision is taken back.
    first_open: usize,
    cost: Option<Var>,
    /// How far below the last solution's cost to try first. It doubles while solutions come easily.
    leap: i64,
    /// The value of each variable in the last solution, or until then when it was last fixed.
    phases: Vec<i64>,
    /// The number of conflicts at the last solution.
    solved_at: Option<u64>,
    restarts: u64,
    restart_at: u64,
    most_clauses: usize,
}

/// The term of Luby's sequence 1, 1, 2, 1, 1, 2, 4, … with this number, from 1.
fn luby(mut number: u64) -> u64 {
    while !(number + 1).is_power_of_two() {
        number -= (1 << number.ilog2()) - 1;
    }
    number.div_ceil(2)
}

impl Learner {
    pub fn new(model: &Model, wanted: Vec<Var>, cost: Option<Var>) -> Learner {
        let space = model.space(Purpose::Learning);
        let all = || (0..space.domains.variables()).map(Var::numbered);
        Learner {
            analysis: Analysis::default(),
            activity: Activity::new(space.domains.variables(), cost.map(Var::number)),
            starts: model.starts(),
            wanted: wanted.into_iter().filter(|x| Some(x.number()) != cost.map(Var::number)).collect(),
            first_open: 0,
            cost,
            leap: 0,
            phases: all().map(|x| space.domains.low(x)).collect(),
            solved_at: None,
            restarts: 0,
            restart_at: 0,
            most_clauses: FIRST_CLAUSES,
            space,
        }
    }

    pub fn conflicts(&self) -> u64 {
        self.analysis.conflicts
    }

    /// Makes one of the literals hold in every further solution.
    pub fn require(&mut self, lits: &[Lit]) {
        self.go_back(0);
        self.space.is_refuted |= self.space.clauses.add(&mut self.space.domains, lits).is_err();
    }

    /// Rules out every solution in which these variables have these values.
    pub fn forbid(&mut self, assignment: impl IntoIterator<Item = (Var, i64)>) {
        let differs = |(x, value): (Var, i64)| match self.space.domains.flag(x, value) {
            Some(flag) => [!flag, Lit::FALSE],
            None => [x.at_most(value - 1), x.at_least(value + 1)],
        };
        self.require(&assignment.into_iter().flat_map(differs).collect::<Vec<_>>());
    }

    /// Goes on to a place where all variables are fixed, or until the space has done `pause_at` work. It stays at a
    /// solution until that is ruled out.
    pub fn next(&mut self, pause_at: u64) -> Step {
        loop {
            match self.space.propagate(pause_at) {
                Fixpoint::Paused => return Step::Paused,
                Fixpoint::Failed if self.space.is_refuted => return Step::Exhausted,
                Fixpoint::Failed => self.learn(),
                Fixpoint::Reached if self.conflicts() >= self.restart_at => self.restart(),
                Fixpoint::Reached => {
                    if !self.decide() {
                        self.note_solution();
                        return Step::Solution;
                    }
                }
            }
        }
    }

    fn learn(&mut self) {
        loop {
            if self.space.domains.level() == 0 || !self.analysis.analyse(&mut self.space, &mut self.activity) {
                self.space.is_refuted = true;
                return;
            }
            self.activity.decay();
            self.go_back(self.analysis.level);
            let Analysis { ref clause, span, conflicts, .. } = self.analysis;
            let reason = match clause.len() {
                1 => Reason::None,
                _ => Reason::Clause(self.space.clauses.attach(clause, span, conflicts)),
            };
            if self.space.domains.imply(clause[0], reason).is_ok() {
                return;
            }
        }
    }

    fn go_back(&mut self, level: usize) {
        let domains = &self.space.domains;
        if self.solved_at.is_none() && level < domains.level() {
            for (change, _) in
                domains.trail.iter().zip(&domains.causes).rev().take_while(|pair| pair.1.level as usize > level)
            {
                let x = Var::numbered(change.view as usize / 2);
                self.phases[x.number()] = self.phases[x.number()].clamp(domains.low(x), domains.high(x));
            }
        }
        self.space.go_back(level);
        self.activity.go_back(level);
        self.first_open = 0;
    }

    fn restart(&mut self) {
        if self.space.domains.level() > 0 {
            // What has been learnt for good is propagated before the clauses are laid out anew.
            return self.go_back(0);
        }
        self.restarts += 1;
        self.restart_at = self.conflicts() + SHORTEST_RUN * luby(self.restarts);
        if self.solved_at.is_some_and(|solved_at| self.conflicts() > solved_at + SHORTEST_RUN) {
            self.leap = 0;
        }
        if self.space.clauses.learnt > self.most_clauses {
            self.most_clauses += self.most_clauses / 20;
            self.space.is_refuted |=
                self.space.clauses.reduce(&mut self.space.domains, self.analysis.conflicts).is_err();
        }
    }

    fn note_solution(&mut self) {
        let domains = &self.space.domains;
        self.phases.iter_mut().enumerate().for_each(|(number, phase)| *phase = domains.low(Var::numbered(number)));
        let was_easy = self.solved_at.is_some_and(|solved_at| self.analysis.conflicts < solved_at + 10);
        self.leap = if was_easy { self.leap.saturating_mul(2).max(1) } else { 0 };
        self.solved_at = Some(self.conflicts());
    }

    /// False if there is nothing left to decide.
    fn decide(&mut self) -> bool {
        let domains = &self.space.domains;
        if let Some(cost) = self.cost.filter(|&cost| self.leap > 0 && domains.level() == 0 && !domains.is_fixed(cost)) {
            self.leap = self.leap.min((domains.high(cost) - domains.low(cost) + 1) / 2);
            return self.assume(cost.at_most(domains.high(cost) - self.leap));
        } else if let Some(lit) = self.activity.best(domains) {
            return self.assume(if self.phases[lit.view as usize / 2] >= lit.bound { lit } else { !lit });
        }
        let Some((x, value)) = self.unguided() else { return false };
        let domains = &self.space.domains;
        let bound = if domains.low(x) < value { x.at_least(value) } else { x.at_most(value) };
        self.assume(domains.flag(x, value).unwrap_or(bound))
    }

    fn assume(&mut self, lit: Lit) -> bool {
        self.space.open_level();
        self.space.domains.imply(lit, Reason::None).is_ok()
    }

    /// A variable and a value for it: the earliest task as early as it can be, or else the variable with the fewest.
    fn unguided(&mut self) -> Option<(Var, i64)> {
        let domains: &Domains = &self.space.domains;
        let is_open = |x: &Var| !domains.is_fixed(*x);
        self.space.work += (self.starts.len() + self.wanted.len()) as u64 / 8;
        let earliest = self.starts.iter().copied().filter(is_open).min_by_key(|&x| (domains.low(x), domains.high(x)));
        if let Some(x) = earliest {
            return Some((x, domains.low(x)));
        } else if let Some(x) = self.wanted.iter().copied().filter(is_open).min_by_key(|&x| domains.size(x)) {
            let x = Var::numbered(x.number());
            return Some((x, domains.next(x, self.phases[x.number()]).unwrap_or(domains.high(x))));
        }
        let rest = (self.first_open..domains.variables()).map(Var::numbered);
        let x = self
            .cost
            .filter(is_open)
            .or_else(|| rest.into_iter().find(is_open).inspect(|x| self.first_open = x.number()))?;
        Some((x, domains.low(x)))
    }
}
