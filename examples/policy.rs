//! A policy check over serde structs, on several threads that share one engine, with groups that nest, hold each other
//! and change. A request that lacks a fact is neither allowed nor refused: the answer says what it still waits for.
//! Run it with `cargo run --example policy`.

use fpatr::{Engine, Goal};
use serde::Serialize;

pub const POLICY: &str = r#"
    % A user or a group is in a group. Groups may hold each other.
    dynamic belongs/2.

    tabled within/2.
    within(Member, Group) :- belongs(Member, Group).
    within(Member, Group) :- within(Member, Inner), belongs(Inner, Group).

    allow(R) :- within(R.user, "admins").
    allow(R) :- R.action = read, within(R.user, R.document.team).
    allow(R) :- R.action = share[with: Address], R.user = R.document.owner, is_internal(Address).
    allow(R) :- R.action = delete, R.user = R.document.owner, R.document.age_in_days > 30.
"#;

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Action {
    Read,
    Delete,
    Share { with: &'static str },
}

#[derive(Clone, Serialize)]
struct Document {
    owner: &'static str,
    team: &'static str,
    /// Left out when it has not been looked up, so that the rules see it as not yet known.
    #[serde(skip_serializing_if = "Option::is_none")]
    age_in_days: Option<u32>,
}

#[derive(Serialize)]
struct Request {
    user: &'static str,
    action: Action,
    document: Document,
}

fn decide(goal: &Goal, request: &Request) -> fpatr::Result<String> {
    let mut decision = "refused".to_owned();
    for answer in goal.query().bind("Request", request)? {
        match answer?.waiting().first() {
            None => return Ok("allowed".to_owned()),
            Some(goal) => decision = format!("depends on {}", goal.place().map_or("more", |place| place.text())),
        }
    }
    Ok(decision)
}

pub fn main() -> fpatr::Result<()> {
    let mut engine = Engine::new();
    engine.register_fn("is_internal", |address: String| address.ends_with("@example.com"));
    engine.set_limits(fpatr::Limits::default().steps(100_000).memory(10 << 20));
    engine.load("policy.fpatr", POLICY)?;
    let goal = engine.prepare("allow(Request)")?;
    let groups = [("editors", "docs"), ("docs", "staff"), ("staff", "editors"), ("operators", "admins")];
    engine.add_facts("belongs", groups.into_iter().chain([("writer", "staff"), ("root", "operators")]))?;

    let document = Document { owner: "writer", team: "docs", age_in_days: None };
    let request = |user, action| Request { user, action, document: document.clone() };
    let requests = [
        request("writer", Action::Read),
        request("writer", Action::Share { with: "press@example.org" }),
        request("writer", Action::Delete),
        request("root", Action::Delete),
    ];

    let decisions = std::thread::scope(|scope| {
        let threads: Vec<_> = requests.iter().map(|request| scope.spawn(|| decide(&goal, request))).collect();
        threads.into_iter().map(|thread| thread.join().expect("no check panics")).collect::<fpatr::Result<Vec<_>>>()
    })?;
    decisions.iter().for_each(|decision| println!("{decision}"));
    assert_eq!(decisions, ["allowed", "refused", "depends on R.document.age_in_days > 30", "allowed"]);

    let mut query = goal.query().bind("Request", &requests[0])?.with_reasons();
    query.next().transpose()?;
    query.proofs().iter().for_each(|proof| println!("{proof}"));

    engine.remove_fact("belongs", &("staff", "editors"))?;
    assert_eq!(decide(&goal, &requests[0])?, "refused");
    Ok(())
}
