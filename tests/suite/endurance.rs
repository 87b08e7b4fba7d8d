//! Very long, deep and shared terms, and source nested to its limit, on a 2 MB stack; and that each limit is kept.

use std::time::Duration;

use fpatr::{Answer, Engine, ErrorKind, Limits};

const PROGRAM: &str = r#"
    long(N) -> if N == 0 then [] else [N | long(N - 1)].
    deep(N) -> if N == 0 then z else s[deep(N - 1), z].
    nested(N) -> if N == 0 then z else [next: nested(N - 1)].
    shared(N) -> if N == 0 then _ else twice(shared(N - 1)).
    twice(X) -> t[X, X].
    sum(N, X) -> if N == 0 then X else sum(N - 1, X) + 1.
    deferred(N) -> if N == 0 then 0 else lazy (deferred(N - 1) + 1).
    denied(N) :- if N == 0 then true else not not denied(N - 1).
    reverse([]) -> [].
    reverse([X | T]) -> reverse(T) ++ [X].
    fact(N) -> if N == 0 then 1 else N * fact(N - 1).
    id(X) -> X.

    frames(N) -> 1 + frames(N + 1).
    terms(L) :- terms([x | L]).
    doubling(L) :- doubling(L ++ L).
    choices :- choices ; true.
    conditions :- not conditions.
    collections :- _ = all(1, collections).
    goals(X) :- X > 0, goals(X).
    trials(N & int) -> trials({1..10000}) and N > 0.
    texts(S) :- _ = patr(S), texts(S ++ " ").
    atoms(N) :- _ = to_atom("runaway" ++ to_text(N)), atoms(N + 1).
    repeated(N, S) -> if N == 0 then S else repeated(N - 1, S ++ S).
    squares(N) :- squares(N * N).
    loop :- loop."#;

fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.load("endurance.fpatr", PROGRAM).unwrap();
    engine
}

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn first(goal: &str, limits: Limits) -> fpatr::Result<Answer> {
    engine().query(goal)?.with_limits(limits).next().unwrap_or_else(|| panic!("no answer to {goal}"))
}

/// Makes the term twice, and compares, unifies, prints, converts and drops it.
fn endures(term: &'static str, printed: std::ops::Range<usize>) {
    on_small_stack(move || {
        let goal = format!("X = {term}, _Y = {term}, subsumes(X, _Y), X == _Y, X = _Y");
        let answer = first(&goal, Limits::default()).unwrap();
        assert!(printed.contains(&answer.to_string().len()));
        if let Err(error) = answer.get::<serde::de::IgnoredAny>("X") {
            assert_eq!(error.kind(), ErrorKind::Conversion);
        }
    });
}

#[test]
fn a_list_of_a_million() {
    endures("long(1000000)", 7_000_000..8_000_000);
}

#[test]
fn a_tuple_a_million_deep() {
    endures("deep(1000000)", 6_000_000..6_000_010);
}

#[test]
fn a_feature_term_a_million_deep() {
    endures("nested(1000000)", 8_000_000..8_000_010);
}

#[test]
fn a_term_of_two_to_the_hundred_paths() {
    endures("shared(100)", 100..3000);
}

#[test]
fn long_chains_of_goals_lazy_values_and_conditions() {
    on_small_stack(|| {
        let shown = |goal| first(goal, Limits::default()).unwrap().to_string();
        assert_eq!(shown("Y = sum(30000, X), Y = 0"), "Y = 0, X = -30000");
        assert_eq!(shown("Y = sum(30000, X)").matches('+').count(), 30000);
        assert_eq!(shown("Y = force(deferred(30000)), denied(30000)"), "Y = 30000");
    });
}

#[test]
fn source_nests_to_its_limit_and_is_refused_past_it() {
    let forms = "[#]¦t[#]¦[a: #]¦[a: #].a¦id(#)¦1 + (#)¦(#) * 1¦-(#)¦abs(#)¦lazy (#)¦fn(_) -> #¦if Y > 0 then 1 else #¦\
        if (#) = 1 then 1 else 2¦all(#, true)¦not (#)¦Y > 0 and (#)¦id(Y) or (#)¦(false ; #)¦id(#) == 0¦_ & (#)¦{1..(#)}";
    on_small_stack(move || {
        let engine = engine();
        for form in forms.split('¦') {
            let query = |depth| {
                let (before, after) = form.split_once('#').unwrap();
                engine.query(&format!("Z = ({}Y{})", before.repeat(depth), after.repeat(depth)))
            };
            let is_refused = |depth| query(depth).is_err_and(|error| error.to_string().contains("nested more than"));
            let deepest = [400, 399, 398, 199, 198].into_iter().find(|&depth| !is_refused(depth)).expect(form);
            assert!(deepest < 400, "{form}");
            let outcome = query(deepest).unwrap().next().map(|answer| answer.map(|answer| answer.to_string()));
            assert!(outcome.is_some_and(|outcome| outcome.is_ok()), "{form}");
        }
    });
}

fn refusal(goal: &str, limits: Limits, kind: ErrorKind) -> String {
    let error = first(goal, limits).expect_err(goal);
    assert_eq!(error.kind(), kind, "{goal}: {error}");
    format!("{error} {}", error.hint().unwrap_or_default())
}

#[test]
fn every_runaway_ends_at_the_memory_limit() {
    let goals = "_ = frames(0)¦terms([])¦doubling([1])¦choices¦conditions¦collections¦goals(_)¦trials({1 2})¦\
        texts(\"<a> = b\")¦atoms(0)¦_ = patr(repeated(14, \"<a> = b \"))¦\
        _ = all(_X, between(1, 10 ** 15, _X))";
    let without_calls = (0..60).map(|n| format!(", _L{} = _L{n} ++ _L{n}", n + 1)).collect::<String>();
    for goal in goals.split('¦').chain([&*format!("_L0 = [1]{without_calls}")]) {
        let message = refusal(goal, Limits::default().memory(2 << 20), ErrorKind::MemoryLimit);
        assert!(message.contains("2.0 MiB") && message.contains("--max-memory"), "{message}");
    }
}

#[test]
fn what_is_kept_for_explanations_counts_toward_the_memory_limit() {
    let depth_reached = |with_reasons| {
        let (mut engine, (sender, lines)) = (engine(), std::sync::mpsc::channel());
        engine.load("forks.fpatr", "forks(N) :- (true ; true), print(N), forks(N + 1).").unwrap();
        engine.set_sink(move |_| sender.send(()).unwrap()).set_limits(Limits::default().memory(4 << 20));
        let query = engine.query("forks(0)").unwrap();
        let mut query = if with_reasons { query.with_reasons() } else { query };
        assert_eq!(query.next().unwrap().unwrap_err().kind(), ErrorKind::MemoryLimit);
        lines.try_iter().count()
    };
    assert!(depth_reached(true) < depth_reached(false) * 3 / 4);
}

#[test]
fn garbage_made_while_returning_is_reclaimed() {
    for goal in ["_ = fact(2500)", "_ = reverse(long(1000))"] {
        assert!(first(goal, Limits::default().memory(2 << 20)).is_ok(), "{goal}");
    }
}

#[test]
fn steps_and_time_run_out_even_inside_one_goal() {
    for goal in ["loop", "X = {1..1000000}, X mod 7 == 0, loop"] {
        assert!(refusal(goal, Limits::default().steps(5000), ErrorKind::StepLimit).contains("--max-steps"));
        assert!(refusal(goal, Limits::default().time(Duration::ZERO), ErrorKind::TimeLimit).contains("--max-time"));
    }
    refusal("X = {1..1000000}, X mod 7 == 0", Limits::default().steps(5000), ErrorKind::StepLimit);
}

#[test]
fn numbers_and_ranges_have_sizes() {
    for goal in ["_ = 2 ** 2 ** 40", "squares(2 ** 10000000)", "_ = {0..2 ** 70}"] {
        assert!(refusal(goal, Limits::default(), ErrorKind::SizeLimit).contains("limit"));
    }
}

#[test]
fn a_carriage_return_in_a_comment_stays_in_it_when_converted() {
    let program = fpatr::convert_grammar("old.cfg", "# one\r?two\nS -> 'a'").unwrap();
    assert!(program.contains("% one ?two\n") && Engine::new().load("new.fpatr", &program).is_ok(), "{program}");
}

#[test]
fn a_written_list_may_hold_any_number_of_calls() {
    let calls: Vec<_> = (0..17_000).map(|number| format!("id({number})")).collect();
    let answer = first(&format!("L = [{} | long(2)]", calls.join(", ")), Limits::default()).unwrap();
    assert_eq!(answer.get::<Vec<i64>>("L").unwrap(), (0..17_000).chain([2, 1]).collect::<Vec<_>>());
}

#[test]
fn a_load_reports_its_first_hundred_errors() {
    for statement in ["p# :- q#.", "p :- q#.", "p# :- q(."] {
        let text: String = (0..500).map(|number| statement.replace('#', &number.to_string()) + "\n").collect();
        let error = Engine::new().load("broken.fpatr", &text).unwrap_err();
        assert_eq!((error.place().unwrap().line(), error.others().len()), (1, 99), "{statement}");
    }
}

#[test]
fn an_empty_map_prints_as_a_term() {
    let query = Engine::new().query("X = t[_M]").unwrap().bind("_M", &std::collections::BTreeMap::<String, i64>::new());
    assert_eq!(query.unwrap().next().unwrap().unwrap().to_string(), "X = t[_]");
}

#[test]
fn the_limits_on_nesting_and_integers_can_be_moved() {
    let mut engine = engine();
    engine.set_limits(Limits::default().nesting(10).integer_bits(200));
    let refusals = [
        (format!("X = 0{}", " + 1".repeat(10)), "--max-nesting"),
        (format!("X = patr(\"{}b{}\")", "[a: ".repeat(10), "]".repeat(10)), "--max-nesting"),
        (format!("X = {}", "9".repeat(61)), "--max-integer-bits"),
        ("X = 2 ** 200".into(), "--max-integer-bits"),
        ("X = 2 ** 199 * 2".into(), "--max-integer-bits"),
        ("2 ** 199 = X - 2 ** 199".into(), "--max-integer-bits"),
    ];
    for (goal, flag) in refusals {
        let error = engine.query(&goal).and_then(|mut query| query.next().unwrap()).expect_err(&goal);
        assert!(error.hint().unwrap().contains(flag), "{goal}: {error:?}");
    }
    assert!(engine.load("deep.fpatr", "p([[[[[[[[[[1]]]]]]]]]]).").is_err() && engine.load_library("math").is_ok());
    assert!(engine.query(&format!("2 ** 199 < 000{}", "9".repeat(60))).unwrap().next().unwrap().is_ok());
    assert!(first("_ = 2 ** 2 ** 24", Limits::default().integer_bits(1 << 25)).is_ok());
}

#[test]
fn a_long_string_that_is_shared_is_printed_once() {
    let goal = r#"_S = repeated(20, "a"), L = map(fn(_) -> _S, long(20000))"#;
    let answer = first(goal, Limits::default()).unwrap();
    assert!(answer.to_string().len() < 2 << 20);
    assert!(serde_json::to_string(&answer.value("L").unwrap()).unwrap().len() < 2 << 20);
    assert_eq!(answer.get::<Vec<serde::de::IgnoredAny>>("L").unwrap_err().kind(), ErrorKind::Conversion);
}

#[test]
fn what_a_script_prints_is_cut_at_its_memory_limit() {
    let (mut engine, (sender, lines)) = (engine(), std::sync::mpsc::channel());
    engine.set_sink(move |line| sender.send(line.to_owned()).unwrap()).set_limits(Limits::default().memory(1 << 20));
    let goal = format!("print(map(fn(_) -> {}, long(5000)))", "a".repeat(1000));
    assert!(engine.query(&goal).unwrap().next().unwrap().is_ok());
    let line = lines.recv().unwrap();
    assert!(line.len() < (1 << 20) + 2000 && line.ends_with("<cut at the memory limit>"));
}
