//! Times a check and a change of the policy example with 100,000 and 1,000,000 facts: `cargo bench --bench policy`.

#[allow(dead_code)]
#[path = "../examples/policy.rs"]
mod policy;

use std::time::Instant;

use fastrand::Rng;
use fpatr::{Engine, Goal};
use serde::Serialize;

const SIZES: [usize; 2] = [100_000, 1_000_000];
const ROUNDS: usize = 9;
const PER_ROUND: usize = 2000;

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Action {
    Read,
}

#[derive(Serialize)]
struct Document {
    team: String,
}

#[derive(Serialize)]
struct Request {
    user: String,
    action: Action,
    document: Document,
}

/// A tenth of the facts put groups in groups: four teams in a department, and departments in rings of four. The others
/// put each user in three teams.
struct Company {
    engine: Engine,
    goal: Goal,
    users: usize,
    teams: usize,
    random: Rng,
}

fn user(number: usize) -> String {
    format!("user number {number}")
}

fn team(number: usize) -> String {
    format!("team number {number}")
}

impl Company {
    fn new(facts: usize) -> fpatr::Result<Company> {
        let (mut engine, mut random, users, teams) = (Engine::new(), Rng::with_seed(1), facts * 3 / 10, facts * 2 / 25);
        engine.register_fn("is_internal", |_: String| true).load("policy.fpatr", policy::POLICY)?;
        let department = |number: usize| format!("department {number}");
        engine.add_facts("belongs", (0..teams).map(|one| (team(one), department(one / 4))))?;
        engine.add_facts(
            "belongs",
            (0..teams / 4).map(|one| (department(one), department(one / 4 * 4 + (one + 1) % 4))),
        )?;
        engine.add_facts("belongs", (0..3 * users).map(|one| (user(one / 3), team(random.usize(..teams)))))?;
        Ok(Company { goal: engine.prepare("allow(Request)")?, engine, users, teams, random })
    }

    fn pick(&mut self) -> (String, String) {
        (user(self.random.usize(..self.users)), team(self.random.usize(..self.teams)))
    }

    fn check(&self, (user, team): &(String, String)) -> fpatr::Result<bool> {
        let request = Request { user: user.clone(), action: Action::Read, document: Document { team: team.clone() } };
        Ok(self.goal.query().bind("Request", &request)?.next().transpose()?.is_some())
    }

    /// The microseconds for a new check, a repeated one, a change, and a change while an older version is held.
    fn round(&mut self) -> fpatr::Result<[f64; 4]> {
        let pairs = Vec::from_iter((0..PER_ROUND).map(|_| self.pick()));
        let time = |each: &dyn Fn(&(String, String)) -> fpatr::Result<bool>| {
            let start = Instant::now();
            pairs.iter().try_for_each(|pair| each(pair).map(drop))?;
            Ok::<_, fpatr::Error>(start.elapsed().as_secs_f64() * 1e6 / PER_ROUND as f64)
        };
        self.engine.drop_tables();
        let checks = [time(&|pair| self.check(pair))?, time(&|pair| self.check(pair))?];
        let add = time(&|pair| self.engine.add_fact("belongs", pair))?;
        assert!(self.check(&pairs[0])?, "a member of a team may read its documents");
        let remove = time(&|pair| self.engine.state().and_then(|_held| self.engine.remove_fact("belongs", pair)))?;
        Ok([checks[0], checks[1], add, remove])
    }
}

fn main() -> fpatr::Result<()> {
    let mut companies = [Company::new(SIZES[0])?, Company::new(SIZES[1])?];
    let mut least = [[f64::MAX; 4]; 2];
    for _ in 0..ROUNDS {
        for (company, least) in companies.iter_mut().zip(&mut least) {
            least.iter_mut().zip(company.round()?).for_each(|(least, time)| *least = least.min(time));
        }
    }
    println!("| | 100,000 facts | 1,000,000 facts | growth |\n|---|---|---|---|");
    let rows = [
        "a check, refused",
        "the same check again",
        "adding a fact",
        "removing one, while a query holds the old version",
    ];
    for (row, name) in rows.into_iter().enumerate() {
        let [small, large] = least.map(|times| times[row]);
        println!("| {name} | {small:.1} µs | {large:.1} µs | {:.2}x |", large / small);
    }
    Ok(())
}
