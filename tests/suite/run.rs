//! `fpatr run` and `fpatr test` as a shell sees them.

use crate::shell;

/// The exit code, standard output and standard error, in a folder of the test's own that holds `files`.
pub fn fpatr(folder: &str, files: &[(&str, &str)], args: &[&str]) -> (i32, String, String) {
    let output = shell::fpatr(&shell::folder_with(&format!("run-{folder}"), files)).args(args).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn the_exit_code_tells_an_answer_from_none_and_from_an_error() {
    let ask =
        |goal| fpatr("codes", &[("p.fpatr", "p(1).\nhalf(N) -> 1 // N.\n?- p(7).")], &["run", "p.fpatr", "-q", goal]);
    assert_eq!(ask("p(X)."), (0, "X = 1\n".into(), String::new()));
    assert_eq!(ask("p(2)"), (1, "no\n".into(), String::new()));
    let (code, out, errors) = ask("X = half(0)");
    assert_eq!((code, out.as_str()), (2, ""));
    assert!(errors.contains("division by zero") && errors.contains("p.fpatr:2:12"), "{errors}");
}

#[test]
fn an_error_in_one_query_does_not_stop_the_others() {
    let (code, out, errors) =
        fpatr("queries", &[("q.fpatr", "?- X = (.\n?- nope(1).\n?- X = 1.\n")], &["run", "q.fpatr"]);
    assert_eq!((code, out.as_str()), (2, "?- X = (.\n?- nope(1).\n?- X = 1.\nX = 1\n"));
    assert!(errors.contains("q.fpatr:1:") && errors.contains("`nope`"), "{errors}");
}

#[test]
fn files_that_use_each_other_are_loaded_once() {
    let files = [("a.fpatr", "use \"b.fpatr\". p(1)."), ("b.fpatr", "use \"./a.fpatr\". p(2).")];
    assert_eq!(fpatr("uses", &files, &["run", "a.fpatr", "-q", "p(X)"]).1, "X = 2\nX = 1\n");
}

#[test]
fn json_has_a_form_for_every_term() {
    let goal = "A = t[a, null], B = s[f: {1 2}], C = [1 | C], D = [_], E > 0, F = 2 ** 70, G = [0 | C]";
    let expected = serde_json::json!({
        "bindings": {
            "A": {"$tuple": "t", "$items": ["a", null]},
            "B": {"$sort": "s", "f": {"$one_of": [1, 2]}},
            "C": {"$term": "_A & [1 | _A]"},
            "D": [{"$term": "_"}],
            "F": {"$term": "1180591620717411303424"},
            "G": {"$term": "[0 | _A & [1 | _A]]"},
        },
        "waiting": ["E > 0"],
        "unbound": ["E"],
        "text": "A = t[a, null], B = s[f: {1 2}], C = [1 | C], D = [_], F = 1180591620717411303424, G = [0 | C] if E > 0",
    });
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&fpatr("json", &[], &["run", "--json", "-q", goal]).1).unwrap(),
        expected
    );
}

#[test]
fn the_search_can_be_fair_or_best_first() {
    let files = [("s.fpatr", "p(X) :- p(X). p(1).")];
    assert_eq!(fpatr("search", &files, &["run", "s.fpatr", "--search", "fair", "-n", "1", "-q", "p(X)"]).1, "X = 1\n");
    assert_eq!(
        fpatr("search", &files, &["run", "--search", "best:C", "-q", "member(C, [2, 1.5])"]).1,
        "C = 1.5\nC = 2\n"
    );
}

#[test]
fn test_reports_each_query_whose_answers_differ() {
    let text = "?- member(X, [1, 2]).\n%> X = 1\n?- X = [1, 2, 3].\n%> X = [1...3]\n?- X = 1 + a.\n%> error: ...\n";
    let (code, out, _) = fpatr("test", &[("t.fpatr", text)], &["test", "t.fpatr"]);
    let report = "t.fpatr:1:1: ?- member(X, [1, 2]).\n  expected  X = 1\n  found     X = 1\n  found     X = 2\n2 passed, 1 failed\n";
    assert_eq!((code, out.as_str()), (1, report));
}

#[test]
fn strict_wants_a_settled_answer_to_each_query() {
    let code = |args: &[&str]| fpatr("strict", &[("p.fpatr", "?- X = 1.\n?- 1 = 2.")], &[&["run"], args].concat()).0;
    assert_eq!([code(&["-q", "X > 1"]), code(&["-q", "X > 1", "--strict"])], [0, 1]);
    assert_eq!(code(&["-q", "X > 1 ; X = 2", "--strict"]), 0);
    assert_eq!([code(&["p.fpatr"]), code(&["p.fpatr", "--strict"])], [0, 1]);
}

#[test]
fn a_closed_pipe_does_not_turn_a_failure_into_success() {
    let files =
        [("fails.fpatr", "?- X=1.\n%> X = 2\n"), ("bad.fpatr", "p :- q."), ("g.cfg", "S -> 'a'"), ("s.txt", "2: a")];
    let folder = shell::folder_with("run-closed", &files);
    for (args, code) in [
        ("test fails.fpatr", 1),
        ("test bad.fpatr", 2),
        ("check bad.fpatr", 2),
        ("fmt --check fails.fpatr", 1),
        ("run -q false", 1),
        ("run -q between(1,10**12,X)", 0),
        ("parse g.cfg s.txt", 1),
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = shell::fpatr(&folder);
        command.args(args.split(' ')).stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(code), "{args}");
    }
}

#[test]
fn each_file_of_a_folder_is_a_program_by_itself() {
    let files = [("a.fpatr", "f() -> 1.\n?- X = f().\n%> X = 1"), ("b.FPATR", "f() -> 2.\n?- X = f().\n%> X = 2")];
    assert_eq!(fpatr("folder", &files, &["test", "."]).1, "2 passed, 0 failed\n");
    assert_eq!(fpatr("folder", &files, &["check", ".", "--deny-warnings"]).0, 0);
    assert_eq!(fpatr("folder", &files, &["check", "a.fpatr", "b.FPATR", "--deny-warnings"]).0, 1);
}
