//! Saved states: what they keep, what is refused, and that those of earlier formats still open.

use std::path::Path;
use std::sync::LazyLock;

use fpatr::{Engine, ErrorKind, Opaque, State};
use siphasher::sip128::SipHasher24;

use crate::shell::{folder_with, run};

const SHOP: &str = include_str!("../saved/shop.fpatr");
const STEPS: &str = include_str!("../saved/shop.steps");
const QUESTIONS: &str = include_str!("../saved/shop.questions");
/// Written by `:export` after the steps and the changes of `shop`. It stands for what users have stored, so it is never written again.
static FORMAT_1: LazyLock<Vec<u8>> = LazyLock::new(|| std::fs::read("tests/saved/shop-1.state").unwrap());

fn engine(program: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load("rules.fpatr", program).unwrap();
    engine
}

fn after(engine: &Engine, steps: &str) -> State {
    steps.lines().fold(engine.state().unwrap(), |state, step| state.add(step).unwrap().expect(step))
}

/// The values of `Result`, or the error.
fn results(state: &State, goal: &str) -> String {
    let shown = |answer: fpatr::Result<fpatr::Answer>| match answer {
        Ok(answer) => answer.value("Result").unwrap().to_string(),
        Err(error) => format!("error: {error}"),
    };
    state.query(goal).unwrap().map(shown).collect::<Vec<_>>().join("; ")
}

/// The bytes with a change, and a checksum that is right for it.
fn forged(bytes: &[u8], change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = bytes[..bytes.len() - 16].to_vec();
    change(&mut bytes);
    bytes.extend(SipHasher24::new().hash(&bytes).as_bytes());
    bytes
}

/// The state comes back as it prints and as it is saved, and gives `expected`, as the original does.
fn survives(make: impl Fn() -> Engine, steps: &str, goal: &str, expected: &str) {
    let state = after(&make(), steps);
    let restored = make().restore(&state.save().unwrap()).unwrap();
    let again = make().restore(&restored.save().unwrap()).unwrap();
    for other in [&state, &restored, &again] {
        assert_eq!((other.to_string(), results(other, goal).as_str()), (state.to_string(), expected));
    }
}

fn shop() -> State {
    let engine = engine(SHOP);
    engine.add_fact("stock", &("a long name of a screw", [2, 3])).unwrap();
    engine.remove_fact("stock", &(engine.query("X = nail").unwrap().next().unwrap().unwrap().value("X"), 5)).unwrap();
    after(&engine, STEPS)
}

#[test]
fn a_state_of_format_1_opens_whole() {
    let engine = engine(SHOP);
    let (stored, fresh) = (engine.restore(&FORMAT_1).unwrap(), shop());
    let names = |state: &State| state.variables().into_iter().map(|(name, _)| name).collect::<Vec<_>>();
    assert_eq!(names(&stored), names(&fresh));
    let answers = |state| QUESTIONS.lines().map(|goal| format!("{goal}\n  <{}>\n", results(state, goal))).collect();
    let [stored, fresh]: [String; 2] = [answers(&stored), answers(&fresh)];
    assert_eq!(stored, fresh);
    insta::assert_snapshot!(stored);
}

#[test]
fn a_restored_state_prints_and_saves_as_the_original_and_knows_its_places() {
    let state = shop();
    let bytes = state.save().unwrap();
    let restored = engine(SHOP).restore(&bytes).unwrap();
    assert_eq!(restored.to_string(), state.to_string());
    assert!(restored.save().unwrap() == bytes);
    let places = |state: &State| {
        let place = |goal: fpatr::Waiting| goal.place().map(|place| format!("{place} {}", place.text()));
        state.waiting().into_iter().map(place).collect::<Vec<_>>()
    };
    assert_eq!(places(&restored), places(&state));
}

#[test]
fn code_that_the_program_does_not_have_is_compiled_from_its_text() {
    let program =
        "none <| thing. twice(N) -> 2 * N. ?- Y = X + 1, Z = (if X = [a: 1] then 1 else 2), F = fn(A) -> A + X.";
    survives(|| engine(program), r#"T = patr("<a> = (twice <b>)")"#, "T.b = 4, Result = force(T.a)", "8");
    survives(|| engine(program), r#"[T] = map(patr, ["<a> = (twice <b>)"])"#, "T.b = 4, Result = force(T.a)", "8");
    survives(|| engine(program), "_X = _\nnot _X = 1", "member(_X, [1, 2]), Result = _X", "2");

    let engine = engine(program);
    let asked = engine.ask(&engine.questions()[0]).unwrap().next().unwrap().unwrap().state();
    let restored = engine.restore(&asked.save().unwrap()).unwrap();
    assert_eq!(restored.to_string(), asked.to_string());
    assert_eq!(results(&restored, "X = 2, Result = [Y, Z, F(1)]"), "[3, 2, 3]");
}

/// As if a release had compiled it in another way, or its prelude had said something else.
#[test]
fn a_goal_whose_code_has_changed_is_posted_anew() {
    let replaced = |bytes: &[u8], old: &[u8], new: &[u8]| {
        let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
        forged(bytes, |bytes| bytes[at..at + old.len()].copy_from_slice(new))
    };
    let engine = engine("");
    let bytes = after(&engine, "Y = (if X > 1 then a else b)").save().unwrap();
    let as_condition = replaced(&bytes, b"\x03\x01\x17if V1", b"\x04\x01\x17if V1");
    let state = engine.restore(&as_condition).unwrap();
    let again = engine.restore(&state.save().unwrap()).unwrap();
    assert_eq!([&state, &again].map(|state| results(state, "member(X, [1, 2]), Result = Y")), ["b; a", "b; a"]);

    let bytes = after(&engine, "distinct([X, Y])").save().unwrap();
    let state = engine.restore(&replaced(&bytes, b"V1 != V2", b"V1 <= V2")).unwrap();
    assert_eq!(results(&state, "X = 2, Y = {1 2 3}, Result = Y"), "{2 3}");
}

#[test]
fn names_keep_their_scopes() {
    let make = || {
        let mut engine = Engine::new();
        engine.register_fn("double", |n: i64| 2 * n).register_relation("upto", |n: i64| 1..=n);
        engine.set_resolver(|_| Ok("private scale/1. scale(1) -> 10. area(N) -> scale(N).".into()));
        engine
            .load("main", r#"use math. use "geo" as geo. right <| direction. scale(1) -> 2. length([]) -> own."#)
            .unwrap();
        engine
    };
    let steps =
        "A = geo.area(N), B = scale(N), C = double(N), upto(N, D), E = length(L), F = map(double, [N]), G = right";
    survives(make, steps, "N = 1, L = [], Result = [A, B, C, D, E, F, G]", "[10, 2, 2, 1, own, [2], right]");
}

#[test]
fn a_record_stays_given_or_only_implied() {
    let make =
        || engine(":: job[run: [shell: string], env: [home: string]]. :: strict[run: R] | required(R). strict <| job.");
    survives(make, "J = job", "J = strict, Result = yes", "");
    survives(make, r#"J = job[run: [shell: "sh"]]"#, "J = strict, Result = yes", "yes");
}

#[test]
fn constraints_go_on_propagating() {
    let steps = "X = {1..4}, Y = {1..4}, Z = {1..4}, distinct([X, Y, Z]), S = sum([X, Y, Z]), X < Y\n\
                 W = (if Z > 2 then X else Y), table([X, Z], [[1, 2], [1, 4], [2, 1], [3, 1]])";
    survives(|| engine("use fd."), steps, "S = 8, Z > 1, Result = [X, Y, Z, W]", "[1, 3, 4, 1]");
    survives(|| engine("use fd."), steps, "minimize(S, solve([X, Y, Z])), Result = S", "6");
}

#[test]
fn goals_from_a_table_or_a_grammar_are_kept() {
    let make = || engine(r#"tabled small/1. small(X) :- X < 3. small(X) :- small(X), false. s[n: N] --> "a" | N > 1."#);
    survives(make, r#"small(X), parse(s[n: X], ["a"])"#, "member(X, [1, 2, 3]), Result = X", "2");
}

#[test]
fn a_long_or_deep_term_takes_no_stack() {
    let make = || engine("nest(0) -> _. nest(N) -> t[[in: nest(N - 1)]]. depth(t[[in: T]]) -> 1 + depth(T).");
    let state = after(&make(), "_T = nest(50000), _L = range(1, 50000), D = depth(_T)");
    let restored = make().restore(&state.save().unwrap()).unwrap();
    assert_eq!(results(&restored, "Result = length(_L), _T = nest(50000)"), "50000");
}

#[test]
fn what_cannot_be_saved_or_restored_is_named() {
    let refusal = |engine: &Engine, bytes: &[u8]| {
        let error = engine.restore(bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        error.to_string()
    };
    let (own, bytes) = (engine("p."), engine("p.").state().unwrap().save().unwrap());
    let mut renamed = Engine::new();
    renamed.load("elsewhere/other.fpatr", "p.").unwrap();
    assert!(renamed.restore(&bytes).is_ok());
    assert!(refusal(&engine("q."), &bytes).ends_with("`rules.fpatr` is not the text that `rules.fpatr` had"));
    assert!(refusal(&Engine::new(), &bytes).ends_with("a different program: it also had `rules.fpatr`"));
    renamed.load_library("geometry").unwrap();
    assert!(refusal(&renamed, &bytes).ends_with("it did not use the library `geometry`"));
    assert!(refusal(&own, &renamed.state().unwrap().save().unwrap()).ends_with("it used the library `geometry`"));
    assert_eq!(refusal(&own, b"p."), "this is not a saved state");
    assert_eq!(refusal(&own, b"fpatr-state 2\nnew"), "this state is saved in format 2, and this fpatr reads up to 1");

    let mut host = engine("p.");
    host.register_fn("double", |n: i64| 2 * n).register_relation("upto", |n: i64| 1..=n);
    assert!(refusal(&own, &after(&host, "Y = double(X)").save().unwrap()).contains("named `double`"));
    assert!(refusal(&own, &after(&host, "upto(X, Y)").save().unwrap()).contains("needs `upto/2`"));
    let error = own.state().unwrap().bind("File", &[Opaque::new(1)]).unwrap().unwrap().save().unwrap_err();
    assert_eq!(error.to_string(), "the state cannot be saved, since `File` holds an opaque value of the host");
    let state = engine("dynamic open/1.").state().unwrap().with_fact("open", &Opaque::new(1)).unwrap();
    assert!(state.save().unwrap_err().to_string().contains("a fact of `open` holds an opaque value"));
}

#[test]
fn any_damage_is_noticed() {
    let engine = engine(SHOP);
    for at in 0..FORMAT_1.len() {
        let mut changed = FORMAT_1.to_vec();
        changed[at] ^= 1 << (at % 8);
        assert!(engine.restore(&changed).is_err() && engine.restore(&FORMAT_1[..at]).is_err(), "{at}");
    }
}

#[test]
fn a_forged_state_is_refused_or_can_be_used() {
    let mut engine = engine(SHOP);
    engine.set_limits(fpatr::Limits::default().steps(5000).memory(1 << 22));
    let (questions, mut dice, mut opened) = (Vec::from_iter(QUESTIONS.lines()), fastrand::Rng::with_seed(1), 0);
    let cases = std::env::var("FPATR_CASES").map_or(300, |number| number.parse().unwrap());
    for _ in 0..cases {
        let bytes = forged(&FORMAT_1, |bytes| {
            // The terms and the goals are at the end.
            let at = dice.usize(dice.clone().usize(14..bytes.len())..bytes.len());
            bytes[at] = if dice.bool() { bytes[at].wrapping_add(4) } else { dice.u8(..32) };
        });
        let Ok(state) = engine.restore(&bytes) else { continue };
        opened += 1;
        assert_eq!(engine.restore(&state.save().unwrap()).unwrap().to_string(), state.to_string());
        for answer in state.query(questions[dice.usize(..questions.len())]).unwrap().take(2).flatten() {
            assert!(!answer.to_string().is_empty());
        }
    }
    assert!(opened > cases / 20, "{opened}");
}

#[test]
fn the_repl_takes_a_state_to_another_process() {
    let folder = folder_with("export", &[("shop.fpatr", SHOP)]);
    let repl = |folder: &Path, input: &str| run(folder, &["repl", "shop.fpatr"], input).0;
    let steps: String = STEPS.lines().map(|step| format!(":one , {step}\n")).collect();
    let saved = repl(&folder, &format!("{steps}:export a.state"));
    // This process meets the names in another order.
    let restored = repl(&folder, "[all: 1, self: 2, k: 3] = {int_like a}\n:import a.state\n:export b.state");
    assert_eq!(restored.lines().last(), saved.lines().last());
    assert!(std::fs::read(folder.join("a.state")).unwrap() == std::fs::read(folder.join("b.state")).unwrap());

    let first = repl(&folder, "Total = 2 * price(Size)\n:export s\n:export shop.fpatr\n:import shop.fpatr");
    assert!(first.contains("is an input") && first.contains("not a saved state"), "{first}");
    let second = repl(&folder, ":import s\n:reload\n, Size = small\n:export s\n:undo\n:show dot s");
    assert!(second.contains("Total = 6, Size = small\n") && second.contains("is an input"), "{second}");
    let third = repl(&folder, ":import s\nq(1).\n, X = 1\nX = 2");
    assert!(third.starts_with("Total = 6, Size = small\n") && third.contains("different program"), "{third}");
    assert!(third.ends_with("X = 2\n"), "{third}");
}

#[test]
fn the_repl_takes_the_facts_along() {
    let folder = folder_with("export-facts", &[("p.fpatr", "dynamic p/1. p(1). p(2).")]);
    let repl = |input: &str| run(&folder, &["repl", "p.fpatr"], input).0;
    assert_eq!(repl(":remove p(1)\n:add p(3)\nX > 2\n:export s"), "yes if X > 2\n");
    let printed = repl(":add p(9)\n:import s\n:add p(4)\n:reload\n, p(X)\nL = all(_P, p(_P))");
    assert_eq!(printed, "yes if X > 2\nX = 3\nX = 4\nL = [2, 3, 4]\n");
}
