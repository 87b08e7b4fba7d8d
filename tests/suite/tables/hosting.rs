//! What a host sees of facts and tables.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use fpatr::{Engine, ErrorKind, Limits, Progress, Search};
use serde::Serialize;

const REACH: &str = "dynamic edge/2, other/1.
tabled reach/2.
reach(X, Y) :- edge(X, Y).
reach(X, Y) :- edge(X, Z), reach(Z, Y).";

fn engine(text: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load("rules.fpatr", text).unwrap();
    engine
}

fn count(engine: &Engine, goal: &str) -> usize {
    engine.query(goal).unwrap().map(Result::unwrap).count()
}

#[test]
fn a_change_drops_only_the_tables_that_depend_on_it() {
    let (mut engine, calls) = (Engine::new(), Arc::new(AtomicUsize::new(0)));
    let counter = calls.clone();
    engine.register_fn("noted", move || counter.fetch_add(1, Ordering::Relaxed) < usize::MAX);
    engine.load("rules.fpatr", &format!("{REACH} tabled top/2. top(X, Y) :- noted(), reach(X, Y).")).unwrap();
    engine.add_facts("edge", [(1, 2), (2, 3), (10, 11)]).unwrap();
    let look = || (count(&engine, "top(1, _)"), calls.swap(0, Ordering::Relaxed));
    assert_eq!([look(), look()], [(2, 1), (2, 0)]);
    engine.add_fact("other", &1).unwrap();
    engine.add_fact("edge", &(11, 12)).unwrap();
    assert_eq!(look(), (2, 0));
    engine.add_fact("edge", &(3, 10)).unwrap();
    assert_eq!([look(), look()], [(5, 1), (5, 0)]);
    engine.remove_fact("edge", &(11, 12)).unwrap();
    assert_eq!(look(), (4, 1));
    engine.drop_tables();
    assert_eq!(look(), (4, 1));
}

#[test]
fn a_running_query_and_a_clone_keep_their_version() {
    let engine = engine(REACH);
    engine.add_facts("edge", (0..100).map(|from| (from, from + 1))).unwrap();
    let (goal, clone) = (engine.prepare("edge(X, _), reach(X, 100)").unwrap(), engine.clone());
    let mut running = goal.query();
    running.next();
    std::thread::scope(|scope| drop(scope.spawn(|| engine.remove_fact("edge", &(89, 90)).unwrap())));
    assert_eq!((goal.query().count(), running.count(), count(&clone, "reach(_, 100)")), (10, 99, 100));
}

#[test]
fn queries_on_many_threads_see_whole_changes() {
    let engine = engine(REACH);
    let ring = |size: u32| (0..size).map(move |from| (from, (from + 1) % size));
    let goal = engine.prepare("reach(0, _)").unwrap();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| (0..100).for_each(|_| assert!(matches!(goal.query().count(), 0 | 12))));
        }
        for _ in 0..100 {
            assert_eq!(
                (engine.add_facts("edge", ring(12)).unwrap(), engine.remove_facts("edge", ring(12)).unwrap()),
                (12, 12)
            );
        }
    });
}

#[test]
fn facts_come_from_any_serde_value_and_outlast_a_load() {
    #[derive(Serialize)]
    struct Grant {
        user: &'static str,
        level: u8,
    }
    let mut engine = engine("dynamic grant/2, row/1, open/0. grant(root, 9). grant(guest, 0).");
    let grant = Grant { user: "ann", level: 2 };
    assert!(engine.add_fact("grant", &grant).unwrap() && !engine.add_fact("grant", &("ann", 2)).unwrap());
    assert!(engine.add_fact("row", &grant).unwrap() && engine.add_fact("open", &()).unwrap());
    let guest = engine.query("G = [guest, 0]").unwrap().next().unwrap().unwrap().value("G").unwrap();
    assert!(engine.remove_fact("grant", &guest).unwrap());
    engine.load("more.fpatr", "grant(late, 1).").unwrap();
    engine.register_fn("one", || 1);
    let answer = engine.query("open, row([user: U]), L = all(X, grant(X, _))").unwrap().next().unwrap().unwrap();
    assert_eq!(answer.to_string(), r#"U = "ann", L = [root, "ann", late]"#);

    let refusal = |name, fact: &[u8]| engine.add_facts(name, [&[7, 7][..], fact]).unwrap_err().to_string();
    assert_eq!(refusal("grant", &[1]), "`grant` takes 2 arguments, but a fact has 1");
    assert_eq!(refusal("member", &[1, 2]), "no dynamic clause is named `member`");
    assert_eq!(count(&engine, "grant(7, 7)"), 0);
}

#[test]
fn a_query_that_is_stopped_leaves_no_half_table() {
    let engine = engine(REACH);
    engine.add_facts("edge", (0..60).map(|from| (from, (from + 1) % 60))).unwrap();
    let mut paused = engine.query("reach(0, _)").unwrap();
    assert!(matches!(paused.run_for(1500).unwrap(), Progress::Paused));
    paused.canceller().cancel();
    assert_eq!(paused.next().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    let mut tight = engine.query("reach(0, _)").unwrap().with_limits(Limits::default().memory(60_000));
    assert_eq!(tight.next().unwrap().unwrap_err().kind(), ErrorKind::MemoryLimit);
    let parallel = engine.query("edge(X, _), reach(X, _)").unwrap().with_search(Search::Parallel).unwrap();
    assert_eq!((count(&engine, "reach(7, _)"), parallel.count()), (60, 3600));
}

#[test]
fn endless_tables_meet_the_memory_limit() {
    let engine = engine(
        "tabled up/1, down/1, wide/1. up(0). up(N) :- up(M), N = M + 1. down(N) :- down(N - 1).
        wide([n: 0]). wide([n: N]) :- wide(R), N = R.n + 1.",
    );
    for goal in ["up(_)", "down(0)", "wide(_)"] {
        let mut query = engine.query(goal).unwrap().with_limits(Limits::default().memory(1 << 20));
        assert_eq!(query.next().unwrap().unwrap_err().kind(), ErrorKind::MemoryLimit, "{goal}");
    }
}

#[test]
fn a_limit_suggests_tabling_only_for_a_call_that_repeats_an_ancestor() {
    let engine = engine(
        "edge(a, b). edge(b, a). within(X, Y) :- edge(X, Y). within(X, Y) :- edge(X, Z), within(Z, Y).
        left(X, Y) :- left(X, Z), edge(Z, Y). up(N) :- edge(a, b), up(N + 1).",
    );
    let hint = |goal, limits| {
        let error = engine.query(goal).unwrap().with_limits(limits).find_map(Result::err).unwrap();
        error.hint().unwrap().to_owned()
    };
    let steps = |count| Limits::default().steps(count);
    for limits in [steps(100), steps(100_000), Limits::default().time(Duration::from_millis(200))] {
        assert!(hint("within(a, c)", limits).contains("declare `tabled within/2.`"), "{limits:?}");
    }
    assert!(hint("left(a, c)", Limits::default().memory(4 << 20)).contains("`tabled left/2.`"));
    assert!(!hint("up(0)", steps(100_000)).contains("tabled"));
    assert!(!hint("between(1, 1000000, _), edge(a, b), false", steps(100_000)).contains("tabled"));
}

#[test]
fn a_deep_proof_and_a_deep_chain_of_tables_take_no_stack() {
    let engine = engine("dynamic edge/2. tabled ends/1. ends(20000). ends(X) :- edge(X, Y), ends(Y).");
    engine.add_facts("edge", (0..20_000).map(|from| (from, from + 1))).unwrap();
    let mut query = engine.query("ends(0)").unwrap().with_reasons();
    assert!(query.next().unwrap().is_ok());
    assert_eq!(query.proofs()[0].to_string().lines().count(), 40_001);
    engine.remove_fact("edge", &(19_999, 20_000)).unwrap();
    assert_eq!(count(&engine, "ends(0)"), 0);
}

#[test]
fn faulty_declarations_are_refused() {
    let refusal = |text| Engine::new().load("rules.fpatr", text).unwrap_err().to_string();
    assert_eq!(refusal("tabled p/2. p(1)."), "`p/2` is tabled, but no clause defines it");
    assert_eq!(refusal("tabled f/1. f(X) -> X."), "`f` is a function, and only a clause can be `tabled`");
    assert_eq!(refusal("tabled p(sum). p(1)."), "an argument of a tabled clause is declared as `_`, `min` or `max`");
    assert_eq!(refusal("tabled p(min), p/1. p(1)."), "`p` is tabled in two ways");
}
