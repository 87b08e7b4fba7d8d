//! Snapshots of `--why`, `--trace`, `--stats` and the pictures, and that watching a query does not change it.

use std::path::Path;

use fpatr::Engine;

use crate::programs::files_under;
use crate::shell::{folder_with, run, transcript};

const RULES: &str = r#"student <| person.
noun(dog, [agr: [num: sg, per: 3]]).
verb(bark, [agr: [num: pl]]).
agree(N, V) :- noun(N, A), verb(V, B), A.agr = B.agr.
even(N) -> N mod 2 == 0.
age([age: A]) -> A.
kind(student) -> learner.
fact(0) -> 1.
fact(N & int) -> N * fact(N - 1).
adult(P) :- P.age >= 18.
same([num: A], [num: B]) :- A = B.
small(X) :- X < 3.
odd(X) :- not even(X).
:: box[w: W] | W > 0.
colour(red).
colour(green).
valid([kind: end]).
valid([kind: link, size: S, next: Next]) :- S = {small large}, valid(Next).
upto(I, N) -> if I > N then [] else [I | upto(I + 1, N)].
"#;

fn answered(test: &str, flags: &[&str], goals: &str) -> String {
    let folder = folder_with(test, &[("rules.fpatr", RULES)]);
    transcript(goals, |goal| run(&folder, &[&["run", "rules.fpatr", "-q", goal], flags].concat(), "").0)
}

#[test]
fn why_there_is_no_answer() {
    let goals = "
        agree(dog, bark)
        noun(dog, [agr: [num: pl]])
        same([num: sg], [num: pl])
        X = np[num: sg], X = vp[]
        X.a.b = 1, X.a.b = 2
        [a: S, b: S] = [a: 1, b: 2]
        X = [1, 2, t[3]], X = [1, 2, t[4]]
        X = [next: X, id: 1], X = [next: [next: [id: 2]]]
        X = ann, X.age = 3
        adult(P), P = [age: 10]
        X = box[w: 0]
        X = {1 3}, even(X)
        7 = 2 * X
        odd(2)
        colour(blue)
        X = fact(a)
        fact(3) = 7
        member(z, [a, b])
        valid([kind: link, size: small, next: [kind: link, size: huge]])
        member(X, [3, 1, 2]), small(X), even(X), X > 5
        not colour(blue), _L = upto(1, 1000), _L = [1, 2, 4 | _]
    ";
    insta::assert_snapshot!(answered("why_not", &["--why"], goals));
}

#[test]
fn why_a_goal_waits() {
    let goals = "
        adult(P)
        A = age(P), P = [name: 1]
        K = kind(P), P = person
        F = fact(N) + 1
        X = {1 2}, Y = {1 2}, X < Y
        not X = a
    ";
    insta::assert_snapshot!(answered("why_wait", &["--why"], goals));
}

#[test]
fn traces_and_counts() {
    let goals = "
        F = fact(N), N = 2
        X = {1..6}, even(X), X > Y, member(Y, [9, 4])
        colour(C), C != red
        _L = upto(1, 2), _L = [1 | _T], N = length(_T)
    ";
    insta::assert_snapshot!(answered("trace", &["--trace", "--stats"], goals));
}

#[test]
fn pictures() {
    let goal = r#"S = s[subj: np[agr: _A & [num: {sg pl}], age: N], agr: _A, words: ["a", lazy fact(N)]], N > 3"#;
    let folder = folder_with("pictures", &[("rules.fpatr", RULES)]);
    let drawn = transcript("matrix\ndot\nsvg\nlatex\npatr", |to| {
        run(&folder, &["run", "rules.fpatr", "-q", goal, "--to", to], "").0
    });
    insta::assert_snapshot!(drawn + &run(&folder, &["sorts", "rules.fpatr"], "").0);
}

#[test]
fn a_watched_query_has_the_same_answers_and_a_reason_for_having_none() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut compared = 0;
    for path in [root.join("tests/programs"), root.join("examples")].iter().flat_map(|folder| files_under(folder)) {
        let mut engine = Engine::new();
        engine.allow_files(root).set_limits(fpatr::Limits::default().steps(20_000));
        engine.load(&path.to_string_lossy(), &std::fs::read_to_string(&path).unwrap()).unwrap();
        for question in engine.questions() {
            let (Ok(plain), Ok(watched)) = (engine.ask(question), engine.ask(question)) else { continue };
            let Ok(expected) = plain.take(5).collect::<Result<Vec<_>, _>>() else { continue };
            let mut watched = watched.with_reasons().with_trace(|step| assert!(!step.text().is_empty()));
            for answer in &expected {
                assert_eq!(watched.next().unwrap().unwrap().to_string(), answer.to_string(), "{}", question.place());
                assert_eq!(watched.reasons_for_waiting().is_empty(), answer.is_settled(), "{}", question.place());
            }
            if expected.is_empty() {
                assert!(watched.next().is_none() && !watched.reasons().is_empty(), "{}", question.place());
            }
            compared += 1;
        }
    }
    assert!(compared > 100);
}
