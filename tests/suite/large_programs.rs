//! Generated programs, whose shapes are far larger than anyone writes by hand.

use fpatr::{Engine, Limits};

use crate::shell::{folder_with, run};

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn answers(program: &str, goal: &str) -> Vec<String> {
    let mut engine = Engine::new();
    engine.load("large.fpatr", program).unwrap();
    // Saving every variable at every call would pass this.
    engine.set_limits(Limits::default().memory(16 << 20));
    engine.query(goal).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn a_clause_may_keep_any_number_of_variables_across_calls() {
    let count = 6000;
    let steps = joined(count, ", ", |n| format!("next(X{n}, X{})", n + 1));
    let all = joined(count, ", ", |n| format!("X{n}"));
    let program = format!(
        "next(A, A + 1). next(_, _) :- false. sum([]) -> 0. sum([X | T]) -> X + sum(T).
         p(X0, Late, R) :- {steps}, S = sum([{all}]), if Late > X7 then R = t[S, sum([X70])] else R = X5999."
    );
    assert_eq!(answers(&program, "p(0, 8, R)"), ["R = t[17997000, 70]"]);
    assert_eq!(answers(&program, "p(1, _L, R), member(_L, [8, 9])"), ["R = 6000", "R = t[18003000, 71]"]);
}

#[test]
fn a_call_a_tuple_and_a_feature_term_may_be_wide() {
    let calls = joined(3000, ", ", |n| format!("id({n})"));
    let features = joined(3000, ", ", |n| format!("f{n}: id({n})"));
    let (forwards, backwards) =
        (joined(3000, ", ", |n| format!("X{n}")), joined(3000, ", ", |n| format!("X{}", 2999 - n)));
    let program = format!(
        "id(X) -> X. turn({forwards}, R) :- ends({backwards}, R). ends({forwards}, [X0, X1, X2999]).
         p(R, A, B) :- turn({calls}, R), t[{calls}] = t[{forwards}], A = X1234, B = [{features}].f2345."
    );
    assert_eq!(answers(&program, "p(R, A, B)"), ["R = [2999, 2998, 0], A = 1234, B = 2345"]);
}

#[test]
fn many_alternatives_may_each_have_a_variable() {
    let (all, each) = (joined(1000, ", ", |n| format!("X{n}")), joined(1000, " ; ", |n| format!("X{n} = 1, N = {n}")));
    let found = answers(&format!("p([{all}], N) :- {each}."), "p(_, N)");
    assert_eq!(found, (0..1000).map(|n| format!("N = {n}")).collect::<Vec<_>>());
}

#[test]
fn sorts_and_their_constraints_may_form_long_chains() {
    let inherited = joined(2000, "\n", |n| format!("s{} <| s{n}. :: s{n}[size: S] | S > {n}.", n + 1));
    assert_eq!(answers(&inherited, "member(S, [1999, 2000]), _ = s2000[size: S]"), ["S = 2000"]);
    let ring = joined(2000, "\n", |n| format!(":: s{n}[next: s{}].", (n + 1) % 2000));
    assert_eq!(answers(&ring, "N = s1999.next.next"), ["N = s1"]);
}

#[test]
fn a_load_that_would_take_far_more_room_than_its_text_is_refused() {
    let variables = joined(200_000, ",", |n| format!("X{n}"));
    let nest = format!("p([{variables}]) :- {}_ = [{variables}].", "not ".repeat(300));
    let error = Engine::new().load("nest.fpatr", &nest).unwrap_err();
    assert!(error.to_string().contains("memory limit") && error.hint().unwrap().contains("--max-memory"), "{error}");
}

#[test]
fn the_command_line_finds_the_stack_for_any_nesting() {
    let sum = format!("p(X, X{}).\ns[v: X{0}] --> \"a\" | X = 0.\n", " + 1".repeat(3000));
    let folder = folder_with("raised_nesting", &[("sum.fpatr", &sum)]);
    let (refusal, code) = run(&folder, &["check", "sum.fpatr"], "");
    assert!(code == 2 && refusal.contains("--max-nesting"), "{refusal}");
    let raised = |args: &[&str]| run(&folder, &[args, &["sum.fpatr", "--max-nesting", "3100"]].concat(), "a\na\n");
    assert_eq!(
        raised(&["run", "--search", "parallel", "-q", "p(X, 0) ; p(1, X)"]),
        ("X = -3000\nX = 3001\n".into(), 0)
    );
    assert_eq!(raised(&["run", "-q", "p(X, Y)"]).0.matches('+').count(), 3000);
    assert_eq!(raised(&["parse", "--to", "term", "-j", "2"]).0.matches("s[v: 3000]").count(), 2);
    assert_eq!([raised(&["check"]), raised(&["fmt"])], [(String::new(), 0), (String::new(), 0)]);
}
