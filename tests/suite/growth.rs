//! What keeps large inputs linear gives the answers that the plain way gives. Where steps count the work, a limit on
//! them shows that it is not quadratic.

use fpatr::{Engine, Limits};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

fn engine(program: &str, steps: u64) -> Engine {
    let mut engine = Engine::new();
    engine.load("growth.fpatr", program).unwrap();
    engine.set_limits(Limits::default().steps(steps).memory(16 << 20));
    engine
}

fn answers(engine: &Engine, goal: &str) -> Vec<String> {
    engine.query(goal).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn a_join_finds_keys_inside_records_tuples_and_lists() {
    for shape in ["[id: #, boss: @]", "e[k[#], @]", "[x, #, @]", "_ & staff[at: [[id: #] | _], boss: @]"] {
        let with = |id: &str, boss: &str| format!("e({})", shape.replace('#', id).replace('@', boss));
        let program = lines(2000, |id| with(&id.to_string(), &(id / 2).to_string()) + ".");
        let goal = format!("N = length(all(_X, ({}, {})))", with("_X", "_Y"), with("_Y", "_"));
        assert_eq!(answers(&engine(&program, 20_000), &goal), ["N = 2000"], "{shape}");
    }
}

const HEADS: [&str; 26] = [
    "_",
    "a",
    "1",
    "1.0",
    "{a b}",
    "{1..3}",
    "int",
    "colour",
    "red",
    "thing",
    "animal",
    "dog",
    "pet",
    "cat[age: 1]",
    "other[]",
    "[age: 1]",
    "[age: {1 2}, name: a]",
    "[age: dog]",
    "[]",
    "[a]",
    "[a, b | _]",
    "[_ | [b]]",
    "t[a, _]",
    "t[_, [age: 2]]",
    "t[a, _] & t[_, 1]",
    "\"a longer string\"",
];
const SORTS: &str = "colour := {red green}. int <| thing. animal <| thing. dog <| animal. cat <| animal. dog <| pet.\n";

#[test]
fn indexes_leave_out_only_the_clauses_that_would_fail() {
    let head = |n: usize| format!("{}, {}", HEADS[n % HEADS.len()], HEADS[n / HEADS.len()]);
    let count = HEADS.len() * HEADS.len();
    let plain = |n: usize| format!("q(A, B, {n}) :- t[A, B] = t[{}].", head(n));
    let program = SORTS.to_owned() + &lines(count, |n| format!("p({}, {n}). {}", head(n), plain(n)));
    let engine = engine(&program, 100_000);
    for call in (0..count).step_by(11).map(head) {
        let [indexed, tried] = ["p", "q"].map(|name| answers(&engine, &format!("L = all(_N, {name}({call}, _N))")));
        assert_eq!(indexed, tried, "{call}");
    }
}

#[test]
fn clauses_are_chosen_by_sort() {
    let program =
        lines(2000, |n| format!("s{} <| s{}. kind(s{}, {n}). leaf(l{n}[]). size(l{n}[], {n}).", n + 1, n / 10, n + 1));
    let engine = engine(&program, 20_000);
    assert_eq!(answers(&engine, "L = all(_N, kind(s1234[f: 1], _N))"), ["L = [0, 11, 122, 1233]"]);
    assert_eq!(answers(&engine, "N = length(all(x, kind(s0, _)))"), ["N = 2000"]);
    assert_eq!(answers(&engine, "N = length(all(x, (leaf(_S), size(_S, _))))"), ["N = 2000"]);
}

#[test]
fn a_long_function_fires_and_waits_as_a_short_one_does() {
    let rules =
        lines(100, |n| format!("f(k[{n}], _) -> {n}. f(X & k[{}], X) -> same. f([id: {n}], a) -> r[{n}].", n + 1));
    let engine = engine(&(rules + "f(k[_], b) -> other."), 1000);
    assert_eq!(
        answers(&engine, "A = f(k[70], z), B = f(k[70], k[70]), C = f(k[500], b)"),
        ["A = 70, B = same, C = other"]
    );
    assert_eq!(answers(&engine, "A = f([id: 99, more: 1], a)"), ["A = r[99]"]);
    assert_eq!(answers(&engine, "A = f(k[70], _Y), _Y = z"), ["A = 70"]);
    assert_eq!(answers(&engine, "A = f(k[_X], z), _X = 55"), ["A = 55"]);
    assert_eq!(answers(&engine, "A = f([id: 5], _Y), _Y = a"), ["A = r[5]"]);
    assert!(answers(&engine, "f(k[500], z) = _").is_empty());
}

#[test]
fn a_string_is_the_same_however_it_was_joined() {
    let whole = "aé".repeat(400);
    let program = format!(
        r#"after(N, A) -> if N == 0 then A else after(N - 1, A ++ "aé").
           before(N) -> if N == 0 then "" else "aé" ++ before(N - 1).
           whole("{whole}"). whole(other). which("{whole}") -> yes. which(_) -> no.
           same(A, B) :- A = B, A == B, t[A] == t[B], A >= B, subsumes(A, B), not distinct([A, B])."#
    );
    let engine = engine(&program, 100_000);
    for made in [r#"after(400, "")"#, "before(400)", r#"before(150) ++ after(250, "")"#, "after(100, before(300))"] {
        let goal = format!(r#"S = {made}, whole(S), which(S) = yes, same(S, before(400)), S = {{x "{whole}"}}"#);
        assert_eq!(answers(&engine, &goal), [format!("S = \"{whole}\"")]);
        let goal = format!(r#"_S = {made}, _S ++ "x" != "x" ++ _S, N = length(_S), W = which(_S ++ "x")"#);
        assert_eq!(answers(&engine, &goal), ["N = 800, W = no"]);
    }
    // Each string that is kept would take its whole size if it were a copy.
    let kept = "keep(N, A) -> if N == 0 then [] else [A | keep(N - 1, A ++ \"text\")].";
    assert_eq!(answers(&self::engine(kept, 100_000), "N = length(keep(10000, \"\"))"), ["N = 10000"]);
}

#[test]
fn members_leave_a_large_disjunction_one_at_a_time() {
    let names = lines(300, |n| format!("name{n}"));
    let program = format!(
        "evens(N, X) :- if N < 0 then true else (X != 2 * N, evens(N - 1, X)).
         names(N, X) :- if N < 2 then true else (X != to_atom(\"name\" ++ to_text(N)), names(N - 1, X)).
         name({{{names} 1..200}})."
    );
    let engine = engine(&program, 30_000);
    assert_eq!(answers(&engine, "X = {0..1000}, evens(500, X), X < 8"), ["X = {1 3 5 7}"]);
    assert_eq!(answers(&engine, "evens(500, X), X = {0..1000}, X != 3.0, X + 1 != 6, X < 10"), ["X = {1 7 9}"]);
    assert_eq!(answers(&engine, "_X = {0..1000}, evens(500, _X), member(Y, [10, 11, a]), _X = Y"), ["Y = 11"]);
    assert_eq!(answers(&engine, "name(X), names(299, X), X != 7, X = {name1 name2 6 7}"), ["X = {6 name1}"]);
    assert_eq!(answers(&engine, "name(_X), names(299, _X), member(Y, [name0, name9]), _X = Y"), ["Y = name0"]);
}

#[test]
fn a_long_list_is_labelled_in_the_order_of_a_short_one() {
    let program = "padded(N, L) -> if N == 0 then L else [0, _ & [f: 1] | padded(N - 1, L)].
        model([A, B, C, D, E]) :- A = {1..5}, B = {1..4}, C = {1..4}, D = {x y z}, A != B, B < C, A != C + 1,
            if A > 2 then E = {1 2} else E = {1..4}.";
    let engine = engine(program, 1_000_000);
    let [short, long] = [0, 200].map(|n| answers(&engine, &format!("model(L), label_smallest(padded({n}, L))")));
    assert!(short.len() > 100);
    assert_eq!(short, long);
}

#[test]
fn distinct_compares_only_what_may_be_equal() {
    let engine = engine("upto(N, T) -> if N == 0 then T else upto(N - 1, [N, p[N], [id: N] | T]).", 100_000);
    let with = |rest: &str| answers(&engine, &format!("distinct(upto(1000, {rest}))"));
    assert_eq!(with("[0.5, \"a longer string\", a, [1]]").len(), 1);
    for repeat in ["[7.0]", "[p[7.0]]", "[2 ** 70, 2.0 ** 70]", "[\"a longer string\", \"a longer \" ++ \"string\"]"] {
        assert!(with(repeat).is_empty(), "{repeat}");
    }
    assert_eq!(answers(&engine, "X = {999..1002}, distinct([X | upto(1000, [1002])])"), ["X = 1001"]);
    assert!(answers(&engine, "distinct(upto(10, _T)), _T = [p[_X]], _X = 3").is_empty());
    let open = engine.query("distinct(upto(10, [[other: 1]]))").unwrap().next().unwrap().unwrap();
    assert_eq!(open.waiting().len(), 10);
}

#[test]
fn a_long_sentence_has_no_edge_over_every_stretch() {
    for rules in [r#"s --> s, "a"."#, r#"s --> "a", s."#, r#"s --> gap, s, gap, a, gap. gap --> []. a --> "a"."#] {
        let grammar = engine(&format!("{rules} s --> \"a\"."), 1_000_000).grammar().unwrap();
        let forest = grammar.parse(["a"; 2000]).unwrap();
        assert_eq!(forest.count().unwrap().to_string(), "1", "{rules}");
        assert!(forest.effort().edges < 40_000, "{rules}");
        let forest = grammar.parse(["a"; 150]).unwrap();
        assert_eq!(forest.constituents().iter().filter(|found| found.label() == "s").count(), 150 * 151 / 2);
    }
}

#[test]
fn a_deep_tree_shares_what_its_rules_only_pass_on() {
    let rules = r#"parse_option(restrict, sem).
        top[sem: length(L), first: F] --> s[sem: L & [F | _]].
        s[sem: [w[V, V] | T]] --> "a", s[sem: T].
        s[sem: [length(T) | T]] --> "b", s[sem: T].
        s[sem: []] --> "end"."#;
    let grammar = engine(rules, 1_000_000).grammar().unwrap();
    let words = (0..3000).map(|at| if at % 1000 == 1 { "b" } else { "a" }).chain(["end"]);
    let tree = grammar.parse(words).unwrap().trees().next().unwrap().unwrap();
    assert_eq!(tree.category().feature("sem").unwrap().to_string(), "3000");
    let inner = std::iter::successors(Some(tree), |node| node.children().last()).nth(2001).unwrap();
    let shown = inner.category().to_string();
    assert_eq!((shown.matches("w[").count(), shown.matches(", 998, ").count()), (999, 1), "{shown}");
}

#[test]
fn part_of_a_data_file_reads_as_it_does_in_the_whole() {
    let text = r#"{"a": {"b": 1, "c": {"d": [1, {"e": 2}]}, "none": {}}, "n": 5, "a longer name": {"b": 3}}"#;
    let bodies = [
        "X = @().a.b",
        "X = @().a.c",
        "X = @().a.missing",
        "X = @().n.b",
        "D = @(), D.a.c.new = 1, X = D.a.c",
        "D = @(), D.a.new = D.n, X = [D.a.new, @().a.new]",
        "D = @(), A = D.a, A.b = B, X = t[B, D]",
        "@([a: [c: C, b: _], n: N]), X = t[C.d, N]",
        "@([n: 6]), X = 1",
        "@([a: [none: int]]), X = 1",
        "@(D), member(K, [a, \"a longer name\", \"unheard of\"]), X = D.(K).b",
        "member(K, [a, n, \"a longer name\", \"unheard of\"]), D = @(), D.a.new = 1, X = [D.(K).b, D.(K).new]",
        "X = @().(K).b, K = a",
        "X = @().(\"a longer\" ++ \" name\").b",
        "X = [get(@().a, b, 0), get(@().a, \"c\", 0).d, get(@(), missing, 7), get(@().n, b, 8)]",
        "X = [has(@(), a), has(@().a, none), has(@(), \"unheard of\"), has(@().n, b)]",
        "X = has(@().a, K), K = b",
        "X = get(@(), missing, @().a)",
        "D = @(), (if X > 0 then D.n = 5 else false)",
    ];
    for body in bodies {
        let [part, whole] = ["part", "whole"].map(|name| {
            let data = || fpatr::formats::data::Data::read(text, "json", 1 << 20).unwrap();
            let value: serde_json::Value = serde_json::from_str(text).unwrap();
            let (mut engine, own) = (Engine::new(), value.clone());
            engine.register_data("part", data()).register_fn("whole", move || own.clone());
            engine.register_relation("whole", move || [value.clone()]);
            engine.load("data.fpatr", &format!("p(X) :- {}.", body.replace('@', name))).unwrap();
            answers(&engine, "p(X)")
        });
        assert_eq!(part, whole, "{body}");
    }
}

#[test]
fn a_long_predicate_goes_on_from_where_it_waited() {
    let program = "total([], Sum) -> Sum.
        total([X | T], Sum) -> total(T, Sum + X).
        feed(N, L) :- if N == 0 then L = [] else (L = [1 | T], feed(N - 1, T)).
        above(Least, Count) :- total(L, 0) > Least, feed(Count, L).";
    let engine = engine(program, 300_000);
    assert_eq!(answers(&engine, "above(19999, 20000)"), ["yes"]);
    assert_eq!(answers(&engine, "above(20000, 20000)"), [""; 0]);
}

#[test]
fn a_long_predicate_that_waits_in_parts_still_narrows() {
    let program = "total([]) -> 0.
        total([X | T]) -> X + total(T).
        fill([], _).
        fill([N | T], N) :- fill(T, N + 1).
        late(X) :- L = map(fn(_) -> _, range(1, 300)), total([X | L]) == 44855, fill(L, 0).";
    let engine = engine(program, 1_000_000);
    assert_eq!(answers(&engine, "late(X), X = {1..9}"), ["X = 5"]);
    assert_eq!(answers(&engine, "late(X), X = {1..3}"), [""; 0]);
    assert_eq!(answers(&engine, "not (late(_X), _X = {1..3})"), ["yes"]);
    assert_eq!(answers(&engine, "L = all(_X, (late(_X), _X = {1..9}))"), ["L = [5]"]);
}
