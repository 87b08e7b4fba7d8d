//! What embedding costs, beside Rhai in the same process. `cargo bench --bench rhai`

use std::hint::black_box;
use std::time::Instant;

use serde::Serialize;

/// The least time that a call of each takes, in seconds, over batches that take turns.
fn race(calls: usize, mut first: impl FnMut(), mut second: impl FnMut()) -> [f64; 2] {
    let batch = |run: &mut dyn FnMut()| {
        let start = Instant::now();
        (0..calls).for_each(|_| run());
        start.elapsed().as_secs_f64() / calls as f64
    };
    (0..30).fold([f64::MAX; 2], |best, _| [best[0].min(batch(&mut first)), best[1].min(batch(&mut second))])
}

fn report(task: &str, [ours, theirs]: [f64; 2]) {
    println!("| {task} | {:.3} µs | {:.3} µs | {:.2}x |", ours * 1e6, theirs * 1e6, theirs / ours);
}

fn first_query() -> [f64; 2] {
    let ours = || {
        let mut engine = fpatr::Engine::new();
        engine.register_fn("double", |x: i64| x * 2);
        engine.load("rules.fpatr", "big(X) -> double(X) > 4.").unwrap();
        assert_eq!(engine.query("big(3)").unwrap().count(), 1);
    };
    let theirs = || {
        let mut engine = rhai::Engine::new();
        engine.register_fn("double", |x: i64| x * 2);
        assert!(engine.eval::<bool>("fn big(x) { double(x) > 4 } big(3)").unwrap());
    };
    race(50, ours, theirs)
}

/// One turn of a loop that calls the host.
fn host_call() -> [f64; 2] {
    const CALLS: i64 = 10_000;
    let mut engine = fpatr::Engine::new();
    engine.register_fn("step", |x: i64| x + 1);
    engine.load("loop.fpatr", "run(X, N) -> if X < N then run(step(X), N) else X.").unwrap();
    let goal = engine.prepare(&format!("R = run(0, {CALLS})")).unwrap();
    let mut peer = rhai::Engine::new();
    peer.register_fn("step", |x: i64| x + 1);
    let script = peer.compile(format!("let x = 0; while x < {CALLS} {{ x = step(x); }} x")).unwrap();
    let ours = || assert_eq!(goal.query().next().unwrap().unwrap().get::<i64>("R").unwrap(), CALLS);
    race(3, ours, || assert_eq!(peer.eval_ast::<i64>(&script).unwrap(), CALLS)).map(|time| time / CALLS as f64)
}

#[derive(Clone, Serialize)]
struct Order {
    id: i64,
    customer: String,
    country: String,
    items: i64,
    total: f64,
    weight: f64,
    age: i64,
    express: bool,
    member: bool,
    returns: i64,
}

/// The struct goes in afresh for each check. Rhai gets it through serde, and then as a type with getters.
fn rule_check() -> [[f64; 2]; 2] {
    let (customer, country) = ("Ada Lovelace".to_owned(), "GB".to_owned());
    let order = Order {
        id: 7,
        customer,
        country,
        items: 3,
        total: 120.5,
        weight: 2.5,
        age: 36,
        express: true,
        member: true,
        returns: 0,
    };
    let mut engine = fpatr::Engine::new();
    let rule = r#"ok(O) :- O.age >= 18, O.country == "GB", O.total > 100.0, O.items < 10, O.member."#;
    engine.load("rule.fpatr", rule).unwrap();
    let goal = engine.prepare("ok(_O)").unwrap();
    let ours = || assert!(goal.query().bind("_O", &order).unwrap().next().unwrap().unwrap().is_settled());

    let mut peer = rhai::Engine::new();
    peer.register_get("age", |o: &mut Order| o.age).register_get("country", |o: &mut Order| o.country.clone());
    peer.register_get("total", |o: &mut Order| o.total).register_get("items", |o: &mut Order| o.items);
    peer.register_get("member", |o: &mut Order| o.member);
    let script =
        peer.compile(r#"o.age >= 18 && o.country == "GB" && o.total > 100.0 && o.items < 10 && o.member"#).unwrap();
    let check = |value: rhai::Dynamic| {
        let mut scope = rhai::Scope::new();
        scope.push_dynamic("o", value);
        assert!(peer.eval_ast_with_scope::<bool>(&mut scope, &script).unwrap());
    };
    [
        race(2000, ours, || check(rhai::serde::to_dynamic(&order).unwrap())),
        race(2000, ours, || check(rhai::Dynamic::from(order.clone()))),
    ]
}

fn main() {
    println!("| task | fpatr | Rhai | speed against Rhai |\n|---|---|---|---|");
    report("a new engine and its first query", first_query());
    report("a call to a host function, in a loop", host_call());
    let [by_serde, by_getters] = rule_check();
    report("a rule on a ten-field struct, through serde in both", by_serde);
    report("the same, with getters registered in Rhai", by_getters);

    let mut engine = fpatr::Engine::new();
    engine.load("nodes.fpatr", "nodes(N) -> if N == 0 then [] else [[id: N] | nodes(N - 1)].").unwrap();
    let [small, large] =
        [100, 1_000_000].map(|size| engine.state().unwrap().add(&format!("L = nodes({size})")).unwrap().unwrap());
    let [a, b] = race(100_000, || drop(black_box(small.clone())), || drop(black_box(large.clone())));
    println!("\ncloning a state of 10^2 nodes: {:.1} ns; of 10^6: {:.1} ns; {:.2}x", a * 1e9, b * 1e9, b / a);
    let add = |state: &fpatr::State| drop(black_box(state.add("L = [X | _], X.seen = true").unwrap().unwrap()));
    let [a, b] = race(200, || add(&small), || add(&large));
    println!("adding a constraint to them: {:.1} µs and {:.1} µs; {:.2}x", a * 1e6, b * 1e6, b / a);
}
