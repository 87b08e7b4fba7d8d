//! `fpatr run` and `fpatr test` as a shell sees them.

use crate::shell;

/// The exit code, standard output and standard error, in a folder of the test's own that holds `files`.
fn fpatr(folder: &str, files: &[(&str, &str)], args: &[&str]) -> (i32, String, String) {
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
fn data_files_of_each_format_are_completed_alike() {
    let files = [
        ("rules.fpatr", "valid(C) :- C.port > 1024, C.url = \"http://\" ++ C.host."),
        ("app.json", r#"{"host": "h", "port": 8080}"#),
        ("app.TOML", "host = \"h\"\nport = 8080"),
        ("app.yml", "host: h\nport: 8080"),
    ];
    for (name, _) in &files[1..] {
        let ran =
            fpatr("data", &files, &["run", "rules.fpatr", "--json", "--data", &format!("C={name}"), "-q", "valid(C)"]);
        assert_eq!(
            ran.1,
            "{\"bindings\":{\"C\":{\"host\":\"h\",\"port\":8080,\"url\":\"http://h\"}},\"waiting\":[]}\n"
        );
    }
    let ran = fpatr("data", &files, &["run", "--data", "app=app.json", "-q", "app(_A), P = _A.port, H = app().host"]);
    assert_eq!(ran.1, "P = 8080, H = \"h\"\n");
}

#[test]
fn a_bad_data_file_is_named_with_the_place() {
    for (name, text) in [("bad.json", "{\n\"a\": }"), ("bad.toml", "a = 1\nb = "), ("bad.yaml", "a: 1\nb: [}")] {
        let (code, _, errors) = fpatr("bad", &[(name, text)], &["run", "--data", &format!("C={name}"), "-q", "C = _"]);
        assert!(code == 2 && errors.contains(&format!("{name}:2:")), "{errors}");
    }
}

#[test]
fn a_fault_far_along_a_minified_file_is_named_by_its_byte() {
    let text = format!("[{}}}", "1,".repeat(40_000));
    let (code, _, errors) = fpatr("long", &[("long.json", &text)], &["run", "--data", "C=long.json", "-q", "C = _"]);
    assert!(code == 2 && errors.contains("at byte 80001"), "{errors}");
}

#[test]
fn json_has_a_form_for_every_term() {
    let goal = "A = t[a, null], B = s[f: {1 2}], C = [1 | C], D = [_], E > 0, F = 2 ** 70";
    let expected = serde_json::json!({
        "bindings": {
            "A": {"$tuple": "t", "$items": ["a", null]},
            "B": {"$sort": "s", "f": {"$one_of": [1, 2]}},
            "C": {"$term": "_A & [1 | _A]"},
            "D": [{"$term": "_"}],
            "F": {"$term": "1180591620717411303424"},
        },
        "waiting": ["E > 0"],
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
