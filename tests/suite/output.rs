//! What JSON answers add to their values, and that output stops at a time limit or a closed pipe.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::shell;

#[test]
fn json_shows_unbound_and_shared_variables() {
    let folder = shell::folder_with("output-json", &[]);
    for (goal, added) in [
        ("X = [1, [a: 2]], Y = 1", json!({})),
        ("X = _, Y = _", json!({"unbound": ["X", "Y"]})),
        ("X = Y", json!({"unbound": ["X", "Y"], "shared": [[["X"], ["Y"]]]})),
        ("X = [a: _Z, b: [1, _Z]]", json!({"shared": [[["X", "a"], ["X", "b", 1]]]})),
        ("X = {1 2}, Y = t[X], Z = {1 2}", json!({"shared": [[["X"], ["Y", 0]]]})),
        ("X = [_], Y = X", json!({"shared": [[["X", 0], ["Y", 0]]]})),
        ("X = [self: X]", json!({"shared": [[["X"], ["X", "self"]]]})),
        ("X = [1 | T]", json!({"unbound": ["T"], "text": "X = [1 | T]"})),
        ("X = [a: _Z], _Z > 0", json!({"text": "X = [a: _Z] if _Z > 0"})),
        ("X = [X, X]", json!({"text": "X = [X, X]"})),
    ] {
        let mut line: Value = serde_json::from_str(&shell::run(&folder, &["run", "--json", "-q", goal], "").0).unwrap();
        line.as_object_mut().unwrap().retain(|key, _| key != "bindings" && key != "waiting");
        assert_eq!(line, added, "{goal}");
    }
}

#[test]
fn the_time_limit_ends_the_writing_of_trees_and_answers() {
    let sentence = "a ".repeat(30);
    let large = "_L = all(_N, between(1, 20000, _N)), between(1, 10 ** 12, _), X = _L";
    let files = [("g.fpatr", r#"s --> s, s. s --> "a"."#), ("in", &sentence), ("q.fpatr", &format!("?- {large}."))];
    let folder = shell::folder_with("output-time", &files);
    for args in ["parse g.fpatr in --to json", "parse g.fpatr in --to matrix", "run q.fpatr --json"] {
        let mut command = shell::fpatr(&folder);
        let output = command.args(args.split(' ')).arg("--max-time=0.2").stdout(Stdio::null()).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{args}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("time limit"), "{args}");
    }
}

#[test]
fn print_stops_when_nobody_reads() {
    let program = "go :- between(1, 10 ** 15, X), print(X), false.\ns --> \"a\" | go.\n?- go.\n%> no\n";
    let folder = shell::folder_with("output-print", &[("p.fpatr", program), ("a", "a"), ("go", "go")]);
    for (args, input) in [("run p.fpatr", "a"), ("test p.fpatr", "a"), ("parse p.fpatr", "a"), ("repl p.fpatr", "go")] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = shell::fpatr(&folder);
        command.args(args.split(' ')).stdin(std::fs::File::open(folder.join(input)).unwrap());
        assert_eq!(command.stdout(Stdio::null()).stderr(closed).status().unwrap().code(), Some(0), "{args}");
    }
}

#[test]
fn sharing_is_not_followed_round_a_cycle() {
    let (line, _) = shell::run(std::path::Path::new("."), &["run", "--json", "-q", "X = t[X, X, A]"], "");
    assert!(line.len() < 200 && line.contains(r#""text":"X = t[X, X, A]""#), "{line}");
}
