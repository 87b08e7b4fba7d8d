//! `use fd.` through the public interface: that it changes no solution, keeps the limits, and explains itself.

use std::path::Path;
use std::time::Duration;

use fastrand::Rng;
use fpatr::{Engine, ErrorKind, Limits, Progress, Search};

use crate::shell::run;

/// Each constraint of `fd` as its definition says, for a program without it.
const DEFINITIONS: &str = "
    table(Row, Rows) :- count(Row, Rows) > 0.
    apart(A, B) -> A.length <= 0 or B.length <= 0 or A.start + A.length <= B.start or B.start + B.length <= A.start.
    no_overlap([]).
    no_overlap([A | T]) :- each(apart(A), T), no_overlap(T).
    load(Time, T) -> if T.start <= Time and Time < T.start + T.length then T.use else 0.
    cumulative(Tasks, Most) :- each(fn(T) -> sum(map(load(T.start), Tasks)) <= Most, Tasks).
";

const OWN: &str = "
    colour := {red green blue}.
    :: gap[from: A, to: B, size: B - A].
    before(A, B) -> A + 1 < B.
    parity(0) -> even.
    parity(N & int) -> if N mod 2 == 0 then even else odd.
    rank(red) -> 0.
    rank(_) -> 2.
    next(0, 1). next(1, 3). next(2, 2).
";

fn engine(program: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load("model.fpatr", program).unwrap();
    engine
}

struct Writer(Rng);

impl Writer {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.0.usize(..choices.len())].to_owned()
    }

    /// Fills each `#` with an unknown integer or a constant, `@` with a colour, `$` with a term and `?` with a test.
    fn fill(&mut self, patterns: &[&str], depth: u32) -> String {
        let pattern = self.pick(patterns);
        let part = |mark: char| match mark {
            '#' => self.pick(&["A", "B", "C", "D", "A", "B", "C", "D", "1", "2", "3"]),
            '@' => self.pick(&["P", "Q", "P", "Q", "red", "blue"]),
            '~' => self.pick(&["<", "<=", "==", "!=", "!=", ">", ">="]),
            '$' => format!("({})", self.fill(if depth == 0 { &["#"] } else { TERMS }, depth.saturating_sub(1))),
            '?' => format!(
                "({})",
                self.fill(if depth == 0 { &["# ~ #", "@ == @"] } else { TESTS }, depth.saturating_sub(1))
            ),
            other => other.to_string(),
        };
        pattern.chars().map(part).collect()
    }
}

const TERMS: &[&str] = &[
    "#",
    "#",
    "$ + $",
    "$ - $",
    "$ * #",
    "3 * $",
    "-$",
    "$ // 2",
    "$ mod 3",
    "$ // (abs(#) + 1)",
    "# ** 2",
    "abs($)",
    "min($, #)",
    "max(#, $)",
    "sum([#, $, #])",
    "count(#, [#, #, #])",
    "count(@, [@, @, red])",
    "maximum([#, #, $])",
    "minimum([#, #])",
    "nth(abs(#) mod 3, [#, 5, #])",
    "if ? then $ else $",
    "gap[from: #, to: #].size",
    "rank(@)",
];

const TESTS: &[&str] = &[
    "$ ~ $",
    "$ ~ $",
    "@ != @",
    "? or ?",
    "? and ?",
    "not ?",
    "before(#, #)",
    "parity(#) == odd",
    "# ~ 1.5",
    "nth(#, [#, 0, #]) ~ #",
    "nth(#, [red, @, green]) == @",
    "# == 0 or # // 2 ~ #",
    "? == ?",
];

const GOALS: &[&str] = &[
    "?",
    "?",
    "?",
    "?",
    "# = $",
    "not # = #",
    "if ? then ? else ?",
    "if ? then # = # else @ = @",
    "? ; ?",
    "next(#, #)",
    "not next(#, #)",
    "distinct([#, #, $])",
    "distinct([@, @, green])",
    "abs(# - #) != #",
    "table([#, @], [[0, red], [1, blue], [2, blue], [3, green], [3, red]])",
    "no_overlap([[start: #, length: 2], [start: #, length: #], [start: #, length: 1]])",
    "cumulative([[start: #, length: 2, use: 2], [start: #, length: #, use: 1], [start: #, length: 3, use: 2]], 3)",
    "nth(#, [[size: 1], [size: #], [size: 4]]).size ~ #",
    "nth(#, nth(#, [[1, 2], [#, 4]])) ~ #",
];

fn answers(engine: &Engine, goal: &str, search: Search) -> Vec<String> {
    let query = engine.query(goal).and_then(|query| query.with_search(search)).unwrap();
    query.map(|answer| answer.unwrap_or_else(|error| panic!("{goal}: {error}")).to_string()).collect()
}

fn sorted(mut answers: Vec<String>) -> Vec<String> {
    answers.sort();
    answers
}

#[test]
fn propagation_and_solve_change_no_set_of_solutions() {
    let (plain, fd) = (engine(&format!("{OWN}{DEFINITIONS}")), engine(&format!("use fd.{OWN}")));
    let cases = std::env::var("FD_CASES").map_or(250, |cases| cases.parse().unwrap());
    let mut solvable = 0;
    for seed in 0..cases {
        let mut writer = Writer(Rng::with_seed(seed));
        let mut goals = ["A", "B", "C", "D"]
            .map(|name| format!("{name} = {}", writer.pick(&["{0..3}", "{-1..2}", "{0 2 3}", "{1 2 70000}"])))
            .to_vec();
        goals.extend(["P = colour".to_owned(), "Q = {red blue}".to_owned()]);
        goals.extend((0..writer.0.usize(1..4)).map(|_| format!("({})", writer.fill(GOALS, 2))));
        if seed % 3 == 0 {
            writer.0.shuffle(&mut goals);
        }
        let model = format!("L = [A, B, C, D, P, Q], {}", goals.join(", "));
        let labelled = format!("{model}, label(L)");
        let expected = answers(&plain, &labelled, Search::DepthFirst);
        assert_eq!(answers(&fd, &labelled, Search::DepthFirst), expected, "{labelled}");
        solvable += u64::from(!expected.is_empty());

        let search = [Search::DepthFirst, Search::Fair, Search::Parallel][seed as usize % 5 % 3].clone();
        let solved = format!("{model}, solve(L)");
        assert_eq!(sorted(answers(&fd, &solved, search)), sorted(expected), "{solved}");

        let cost = writer.fill(&["$"], 1);
        let least = |engine, search| {
            let goal = format!("Least = all(Cost, ({model}, Cost = {cost}, minimize(Cost, {search}(L))))");
            engine_answer(engine, &goal)
        };
        assert_eq!(least(&fd, "solve"), least(&plain, "label"), "{model}, the least {cost}");
    }
    assert!(solvable > cases / 3);
}

fn engine_answer(engine: &Engine, goal: &str) -> Vec<i64> {
    let answer = engine.query(goal).unwrap().next().unwrap();
    answer.and_then(|answer| answer.get("Least")).unwrap_or_else(|error| panic!("{goal}: {error}"))
}

const RULER: &str = "
    rising([_]).
    rising([A, B | T]) :- A < B, rising([B | T]).
    gaps([]) -> [].
    gaps([A | T]) -> map(fn(B) -> B - A, T) ++ gaps(T).
    marks(N, Marks) :- Marks = [0 | map(fn(_) -> {1..N * N}, range(2, N))], rising(Marks), distinct(gaps(Marks)).
";

#[test]
fn a_state_keeps_its_constraints_and_can_be_forked() {
    let start = engine("use fd.")
        .state()
        .unwrap()
        .add("L = [A & {1..3}, B & {1..3}, C & {1..3}], distinct(L), A < B")
        .unwrap()
        .unwrap();
    let list = |goal| start.add(goal).unwrap().map(|state| state.get::<Vec<i64>>("L").unwrap());
    assert_eq!([list("C = 1"), list("B = 2"), list("A = 3")], [Some(vec![2, 3, 1]), Some(vec![1, 2, 3]), None]);
    assert_eq!(start.query("solve(L)").unwrap().count(), 3);
}

#[test]
fn a_long_search_pauses_and_keeps_its_limits() {
    let fd = engine(&format!("use fd.{RULER}"));
    for search in ["label", "solve"] {
        let goal = format!("marks(14, M), minimize(last(M), {search}(M))");
        let mut query = fd.query(&goal).unwrap();
        while query.best_cost().is_none() {
            assert!(matches!(query.run_for(5000).unwrap(), Progress::Paused));
        }
        assert!(query.best_cost() > Some(127.0));
        let mut limited = fd.query(&goal).unwrap().with_limits(Limits::default().steps(30_000));
        assert_eq!(limited.next().unwrap().unwrap_err().kind(), ErrorKind::StepLimit);
        assert!(limited.steps() < 40_000);
    }
    let creeping = "X = {1..1000000000000}, Y = {1..1000000000000}, Z = max(X, Y), X < Z, Y < Z";
    let mut query = fd.query(creeping).unwrap().with_limits(Limits::default().steps(20_000));
    assert_eq!(query.next().unwrap().unwrap_err().kind(), ErrorKind::StepLimit);
}

#[test]
fn the_best_answer_at_the_time_limit_is_not_given_to_the_host() {
    let mut engine = Engine::new();
    engine.register_fn("book", |_: i64| -> bool { panic!("an unproven answer was acted on") });
    engine.set_limits(Limits::default().time(Duration::from_millis(300)));
    let error = engine
        .query("minimize(X mod 7, between(1, 10 ** 15, X)), Done = book(X)")
        .unwrap()
        .next()
        .unwrap()
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.best_answer().map(ToString::to_string)),
        (ErrorKind::TimeLimit, Some("X = 7".into()))
    );
}

fn command(program: &str, args: &[&str]) -> (String, i32) {
    run(Path::new(env!("CARGO_MANIFEST_DIR")), &[&["run", "-"], args].concat(), program)
}

#[test]
fn the_command_prints_the_best_answer_as_not_proven() {
    let args = ["--max-time", "0.3", "-q", "minimize(X mod 7, between(1, 10 ** 15, X)), Y = X + 1"];
    let (output, code) = command("", &args);
    assert!(
        code == 2 && output.starts_with("% the best answer so far, not proven to be the best:\nX = 7, Y = 8\n"),
        "{output}"
    );
    let (output, _) = command("", &[&args[..], &["--json"]].concat());
    assert!(output.starts_with(r#"{"bindings":{"X":7,"Y":8},"waiting":[],"proven":false}"#), "{output}");
}

#[test]
fn a_query_that_runs_out_while_labelling_is_told_of_fd() {
    let args = ["--max-steps", "30000", "-q", "marks(14, M), minimize(last(M), label(M))"];
    assert!(command(RULER, &args).0.contains("`use fd.`"));
    assert!(!command(&format!("use fd.{RULER}"), &args).0.contains("`use fd.`"));
}

#[test]
fn errors_reasons_and_traces_name_the_constraint() {
    let said = |flags: &[&str], goal| command("use fd.", &[flags, &["-q", goal]].concat()).0;
    for (flags, goal, expected) in [
        (&[][..], "table([A], [[1], [2, 3]])", "`table` needs rows of 1, but row 1 has 2"),
        (
            &[],
            "no_overlap([[start: 0.5, length: 1]])",
            "`no_overlap` needs integers of at most 60 bits, but was given the float 0.5",
        ),
        (&[], "circuit(7)", "`circuit` needs a list, but was given the integer 7"),
        (&[], "solve(a)", "`solve` needs a list"),
        (
            &["--why"],
            "X = {1..3}, Y = {1..3}, Z = {1..3}, distinct([X, Y, Z]), max(X, max(Y, Z)) < 3",
            "`distinct([X & {1 2}, Y & {1 2}, Z & {1 2}])` is false",
        ),
        (
            &["--why"],
            "X = {1 2}, Y = {1 2}, Z = {1 2}, X != Y, Y != Z, X != Z, solve([X, Y, Z])",
            "Z & {1 2}])` has no answer",
        ),
        (&["--trace"], "X = {1..3}, Y = {1..3}, X < Y", "Y from {1 2 3} to {2 3}"),
    ] {
        let output = said(flags, goal);
        assert!(
            output.split_whitespace().collect::<Vec<_>>().join(" ").replace(" │", "").contains(expected),
            "{goal}\n{output}"
        );
    }
}

#[test]
fn a_conflict_is_the_smallest_and_not_only_one_that_cannot_shrink() {
    let state = engine("use fd.").state().unwrap().add("L = [A & {1..9}, B & {1..9}, C & {1..9}]").unwrap().unwrap();
    let choices = ["A < B", "B < C", "C < A", "B != 4", "A > 6", "A + C < 8"];
    assert_eq!(state.smallest_conflict(&choices, "true").unwrap(), Some(vec![4, 5]));
    let pigeons = ["A < 3, B < 3, C < 3", "A != B", "B != C", "A + B < 9", "A != C"];
    assert_eq!(state.smallest_conflict(&pigeons, "true").unwrap(), None);
    assert_eq!(state.smallest_conflict(&pigeons, "solve(L)").unwrap(), Some(vec![0, 1, 2, 4]));
    assert_eq!(state.smallest_conflict(&["A <"], "true").unwrap_err().kind(), ErrorKind::Load);
}
