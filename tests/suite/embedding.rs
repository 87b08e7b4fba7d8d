//! The Rust interface: conversions, host functions, states and the control of queries.

use std::collections::BTreeMap;
use std::error::Error as _;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use fpatr::{Answer, Engine, ErrorKind, Limits, OneOf, Opaque, Progress, Search, Value};
use serde::{Deserialize, Serialize};

fn loaded(program: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load("test.fpatr", program).unwrap();
    engine
}

fn first(engine: &Engine, goal: &str) -> Answer {
    engine.query(goal).unwrap().next().unwrap().unwrap()
}

fn shown(engine: &Engine, goal: &str) -> Vec<String> {
    engine
        .query(goal)
        .unwrap()
        .map(|answer| answer.map_or_else(|error| format!("error: {error}"), |answer| answer.to_string()))
        .collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Shape {
    Dot,
    Circle(f64),
    Line(i32, i32),
    Rect { w: u8, h: u8 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    title: String,
    shapes: Vec<Shape>,
    scale: Option<u128>,
    note: Option<String>,
    layers: BTreeMap<u8, (bool, char)>,
}

#[test]
fn what_a_host_shares_between_threads_is_send_and_sync() {
    fn shared<T: Send + Sync>() -> &'static str {
        std::any::type_name::<T>()
    }
    fn sent<T: Send>() -> &'static str {
        std::any::type_name::<T>()
    }
    let names = [
        shared::<Engine>(),
        shared::<fpatr::State>(),
        shared::<fpatr::Goal>(),
        shared::<Answer>(),
        shared::<fpatr::Error>(),
        sent::<fpatr::Query>(),
    ];
    assert!(names.iter().all(|name| name.starts_with("fpatr::")));
}

#[test]
fn structs_and_enums_go_in_and_come_back() {
    let shapes = vec![Shape::Dot, Shape::Circle(0.5), Shape::Line(-1, 2), Shape::Rect { w: 3, h: 4 }];
    let layers = BTreeMap::from([(1, (true, 'é'))]);
    let drawing = Drawing { title: "a \"long\" title".into(), shapes, scale: Some(1 << 100), note: None, layers };
    let answer = Engine::new().query("D = D").unwrap().bind("D", &drawing).unwrap().next().unwrap().unwrap();
    assert_eq!(answer.get::<Drawing>("D").unwrap(), drawing);
    let shapes = answer.value("D").unwrap().feature("shapes").unwrap();
    assert_eq!(shapes.to_string(), "[dot, circle[0.5], line[-1, 2], rect[h: 4, w: 3]]");
}

#[test]
fn a_variant_that_names_a_sort_comes_under_its_constraint() {
    let engine = loaded(":: rect[w: W, h: H, area: W * H]. dot <| shape. rect <| shape.");
    let ask = |goal, shape: Shape| engine.query(goal).unwrap().bind("S", &shape).unwrap().next().unwrap().unwrap();
    assert_eq!(ask("A = S.area", Shape::Rect { w: 3, h: 4 }).get::<u8>("A").unwrap(), 12);
    assert_eq!(ask("S = shape", Shape::Dot).get::<Shape>("S").unwrap(), Shape::Dot);
}

#[test]
fn json_goes_in_and_out_as_it_is() {
    let json = serde_json::json!({"a b": [1, 2.5, null, true, "x"], "empty": {}, "none": [], "big": u64::MAX});
    let answer = Engine::new().query("J = J").unwrap().bind("J", &json).unwrap().next().unwrap().unwrap();
    assert_eq!(answer.get::<serde_json::Value>("J").unwrap(), json);
    assert_eq!(serde_json::to_value(answer.value("J").unwrap()).unwrap(), json);
}

#[test]
fn a_term_that_does_not_fit_names_the_part() {
    let answer = first(&Engine::new(), r#"D = [title: "t", shapes: [dot, rect[w: 3, h: H]], layers: 1], C = [1 | C]"#);
    let error = answer.value("D").unwrap().feature("shapes").unwrap().to::<Vec<Shape>>().unwrap_err();
    assert_eq!(error.to_string(), "cannot convert `value[1].h`: it is still an unbound variable");
    assert!(answer.get::<Drawing>("D").unwrap_err().to_string().starts_with("cannot convert `D.layers`"));
    assert!(answer.get::<Vec<i64>>("C").unwrap_err().to_string().contains("cyclic"));
    assert_eq!(answer.get::<i64>("Z").unwrap_err().kind(), ErrorKind::Conversion);
}

#[test]
fn a_value_passes_from_one_query_to_another_with_its_sharing() {
    let engine = Engine::new();
    let value = first(&engine, "X = [a: _S & {1 2}, b: _S, me: X]").value("X").unwrap();
    let answer = engine.query("Y.me.a = 2, B = Y.b").unwrap().bind("Y", &value).unwrap().next().unwrap().unwrap();
    assert_eq!(answer.get::<i64>("B").unwrap(), 2);
    let function = first(&engine, "F = fn(X) -> X").value("F").unwrap();
    assert_eq!(engine.query("F = F").unwrap().bind("F", &function).unwrap_err().kind(), ErrorKind::Conversion);
}

#[test]
fn a_host_function_waits_for_the_features_that_it_reads() {
    #[derive(Deserialize)]
    struct Size {
        w: i64,
        h: i64,
    }
    let mut engine = Engine::new();
    engine.register_fn("area", |size: Size| size.w * size.h).register_fn("show", |term: Value| term.to_string());
    assert_eq!(shown(&engine, "A = area([w: 2])"), ["yes if A = area([w: 2])"]);
    assert_eq!(shown(&engine, "A = area(_S), _S.w = 2, _S.h = _H, _H = 5"), ["A = 10"]);
    assert_eq!(shown(&engine, "area([w: 2, h: H]) > 4, H = {1..4}"), ["H = {3 4}"]);
    assert_eq!(shown(&engine, "S = show(t[_X]), _X = [1]"), [r#"S = "t[[1]]""#]);
    assert!(shown(&engine, "A = area(3)")[0].starts_with("error: in a call to `area`, cannot convert `argument 1`"));
}

#[test]
fn a_host_function_may_fail_give_a_disjunction_or_give_an_error() {
    let mut engine = Engine::new();
    engine.register_fn("half", |n: i64| (n % 2 == 0).then_some(n / 2));
    engine.register_fn("digits", |n: u32| OneOf(n.to_string().chars().collect()));
    engine.register_fn("checked", |n: i64| if n > 0 { Ok(n) } else { Err(format!("{n} is too small")) });
    engine.register_try_fn("parsed", |text: String| text.parse::<i64>());
    assert_eq!(shown(&engine, "member(N, [3, 4]), H = half(N)"), ["N = 4, H = 2"]);
    assert_eq!(shown(&engine, "half(N) > 1, N = {1..6}"), ["N = {4 6}"]);
    assert_eq!(shown(&engine, "D = digits(212), D = digits(31)"), [r#"D = "1""#]);
    assert_eq!(
        shown(&engine, "member(N, [1, 0]), checked(N) > 0"),
        ["N = 1", "error: `checked` gave an error: 0 is too small"]
    );
    let error = engine.query(r#"N = parsed("x")"#).unwrap().next().unwrap().unwrap_err();
    assert!(error.source().unwrap().is::<std::num::ParseIntError>());
    assert_eq!(error.place().unwrap().text(), r#"parsed("x")"#);
}

#[test]
fn a_panic_in_a_host_leaves_the_engine_usable() {
    let mut engine = Engine::new();
    engine.register_fn("inverse", |n: i64| 12 / n).register_relation("shares", |n: i64| (0..=n).rev().map(|d| 12 / d));
    assert_eq!(shown(&engine, "X = inverse(0)"), ["error: `inverse` panicked: attempt to divide by zero"]);
    assert_eq!(shown(&engine, "shares(1, X)"), ["X = 12", "error: `shares` panicked: attempt to divide by zero"]);
    assert_eq!(shown(&engine, "X = inverse(4)"), ["X = 3"]);
}

#[test]
fn a_relation_waits_for_its_inputs_and_is_read_lazily() {
    let mut engine = Engine::new();
    engine.register_relation("from", |n: i64| n..);
    assert_eq!(shown(&engine, "from(N, X)"), ["yes if from(N, X)"]);
    assert_eq!(first(&engine, "from(N, X), X mod 7 == 0, N = 15").to_string(), "N = 15, X = 21");
}

#[test]
fn a_lazy_value_is_evaluated_at_most_once_and_only_on_demand() {
    let (mut engine, calls) = (Engine::new(), Arc::new(AtomicUsize::new(0)));
    let counter = calls.clone();
    engine.register_fn("counted", move |n: usize| n + counter.fetch_add(1, Ordering::Relaxed));
    assert_eq!(shown(&engine, "X = lazy counted(N), N = 1"), ["X = lazy counted(1), N = 1"]);
    assert_eq!(calls.load(Ordering::Relaxed), 0);
    assert_eq!(shown(&engine, "_X = lazy counted(1), not _X = 0, Y = _X + _X, _X > 0"), ["Y = 2"]);
    assert_eq!(calls.load(Ordering::Relaxed), 1);
}

#[test]
fn opaque_values_are_dropped_once_nothing_holds_them() {
    let (mut engine, token) = (Engine::new(), Arc::new(()));
    let (made, watched) = (token.clone(), Arc::downgrade(&token));
    engine
        .register_fn("make", move |_: i64| Opaque::new(made.clone()))
        .register_fn("alive", move || watched.strong_count());
    engine.load("spin.fpatr", "spin(N) -> if N == 0 then alive() else spin(N - 1) | _ = make(N).").unwrap();
    assert!(first(&engine, "N = spin(200000)").get::<usize>("N").unwrap() < 100_000);
    assert_eq!(Arc::strong_count(&token), 2);
}

#[test]
fn states_branch_and_cross_threads() {
    let start = Engine::new().state().unwrap().add("Sum = A + B, A > 0").unwrap().unwrap();
    let sums: Vec<_> = [1, 0, 5]
        .map(|a| (start.clone(), a))
        .map(|(state, a)| {
            std::thread::spawn(move || state.bind("A", &a).unwrap()?.add("B = 10").unwrap()?.get::<i64>("Sum").ok())
        })
        .map(|thread| thread.join().unwrap())
        .into();
    assert_eq!(sums, [Some(11), None, Some(15)]);
    assert_eq!(start.to_string(), "yes if Sum = A + B, A > 0");
}

#[test]
fn a_long_history_keeps_its_waiting_goals_and_its_earlier_states() {
    let mut states = vec![Engine::new().state().unwrap().add("X0 > 0").unwrap().unwrap()];
    for step in 1..2000 {
        states.push(states[step - 1].add(&format!("X{step} = X{} + 1", step - 1)).unwrap().unwrap());
    }
    assert_eq!(states[1999].add("X1999 = 2000").unwrap().unwrap().get::<i64>("X0").unwrap(), 1);
    assert!(states[1999].add("X1999 = 1999").unwrap().is_none());
    assert_eq!(states[700].add("X0 = 5").unwrap().unwrap().get::<i64>("X700").unwrap(), 705);
}

#[test]
fn each_limit_has_its_own_error_under_every_search() {
    let engine = loaded("spin :- spin. spin :- spin. grow(L) :- grow([1 | L]), L = [].");
    let none = Limits::default();
    let cases = [
        ("spin", none.steps(10_000), ErrorKind::StepLimit),
        ("spin", none.time(Duration::from_millis(5)), ErrorKind::TimeLimit),
        ("grow([])", none.memory(1 << 20), ErrorKind::MemoryLimit),
    ];
    for search in [Search::DepthFirst, Search::Fair, Search::Parallel, Search::BestFirst("C".into())] {
        for (goal, limits, kind) in cases {
            let mut query = engine
                .query(&format!("{goal}, C = 1"))
                .unwrap()
                .with_limits(limits)
                .with_search(search.clone())
                .unwrap();
            assert_eq!(query.next().unwrap().unwrap_err().kind(), kind, "{search:?}");
            assert!(query.next().is_none());
        }
    }
}

#[test]
fn a_query_run_a_step_at_a_time_gives_the_same_answers() {
    let engine = loaded("from(N) -> [N | lazy from(N + 1)]. even(N) -> N mod 2 == 0.");
    let goal = "X = {1..6}, even(X), label([X]), not X = 4, L = all(_Y, between(1, X, _Y)), from(X) = [_, N | _]";
    let (mut query, mut answers, mut pauses) = (engine.query(goal).unwrap(), Vec::new(), 0);
    while !query.is_finished() {
        match query.run_for(1).unwrap() {
            Progress::Answer(answer) => answers.push(answer.to_string()),
            _ => pauses += 1,
        }
    }
    assert_eq!(answers, ["X = 2, L = [1, 2], N = 3", "X = 6, L = [1, 2, 3, 4, 5, 6], N = 7"]);
    assert!(pauses > 10);
}

#[test]
fn parallel_search_keeps_the_order_of_answers_and_errors() {
    let engine = loaded(include_str!("../../benches/workloads/delayed_queens.fpatr"));
    let solutions = "Qs = holes(7), safe(Qs), fill(Qs, upto(1, 7))";
    let goals = [
        solutions.to_owned(),
        format!("member(N, [1, 2]), L = all(Qs, ({solutions}))"),
        format!("{solutions}, Qs = [A | _], B = 1 // (A - 5)"),
    ];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for goal in goals {
        let query = engine.query(&goal).unwrap().with_search(Search::Parallel).unwrap();
        let found: Vec<_> = pool.install(|| {
            query
                .map(|answer| answer.map_or_else(|error| format!("error: {error}"), |answer| answer.to_string()))
                .collect()
        });
        assert_eq!(found, shown(&engine, &goal));
    }
}

#[test]
fn a_script_reads_no_file_unless_it_is_allowed_to() {
    let mut engine = loaded("p(1).");
    let error = engine.load("main.fpatr", r#"use "lang/prelude.fpatr". p(2)."#).unwrap_err();
    assert!(error.to_string().contains("may not read files"));
    assert_eq!(shown(&engine, "p(X)"), ["X = 1"]);
}
