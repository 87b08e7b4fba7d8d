//! `--data`: what a file gives, and what a validator must not misread.

use crate::run::fpatr;
use crate::shell::{folder_with, run};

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
fn a_fault_far_along_a_minified_file_is_shown_in_an_excerpt() {
    let text = format!("[{}}}", "1,".repeat(40_000));
    let (code, _, errors) = fpatr("long", &[("long.json", &text)], &["run", "--data", "C=long.json", "-q", "C = _"]);
    assert!(code == 2 && errors.contains("long.json:1:80002") && errors.len() < 1000, "{errors}");
}

/// What is printed for a file of this name, and the exit code.
fn read(test: &str, name: &str, text: &str) -> (String, i32) {
    run(&folder_with(test, &[(name, text)]), &["run", "--data", &format!("C={name}"), "-q", "C = _"], "")
}

#[test]
fn numbers_and_accents_are_read_exactly() {
    for (name, text, term) in [
        ("a.json", r#"{"1\"2\\": [-12345678901234567890123, 1e2]}"#, r#"['1"2\\': [-12345678901234567890123, 100.0]]"#),
        ("a.json", "[2.2250738585072011e-308]", "[2.225073858507201e-308]"),
        ("a.json", r#"{"e\u0301": "e\u0301"}"#, r#"[é: "é"]"#),
        ("a.toml", "a = 12345678901234567890123\nb = 0x1f", "[a: 12345678901234567890123, b: 31]"),
        ("a.yaml", "[12345678901234567890123, 0755, 0.5, 0, '1']", r#"[12345678901234567890123, "0755", 0.5, 0, "1"]"#),
        ("a.conf", "a: b = c", r#"[a: "b = c"]"#),
    ] {
        assert_eq!(read("data-exact", name, text), (format!("C = {term}\n"), 0));
    }
}

#[test]
fn what_is_ambiguous_or_too_large_is_named_with_its_place() {
    let (deep, huge) = ("[".repeat(10_000), "9".repeat(40));
    let bomb = format!("a: &a {}\nb: [{}]", "x".repeat(1 << 20), "*a, ".repeat(100));
    let dotted = format!("[{0}a]\n{0}a = 1", "a.".repeat(70));
    for (name, text, code, place, cause) in [
        ("a.json", "{\"a\": 1,\n\"a\": 2}", 0, ":2:", "the key \"a\" is given twice"),
        ("a.toml", "a = 1\na = 2", 2, ":2:", "duplicate key"),
        ("a.yaml", "a: 1\na: 2", 2, ":2:", "duplicate mapping key `a`"),
        ("a.json", &huge, 2, ":1:", "more than 128 bits"),
        ("a.yaml", &format!("a: 1\nb: {huge}"), 0, ":2:4", "rounded to a float"),
        ("a.toml", "a = 1\nb = inf", 2, ":2:5", "finite"),
        ("a.json", &deep, 2, ":1:", "nests too deep"),
        ("a.yaml", &deep, 2, ":1:", "nests too deep"),
        ("a.toml", &format!("a = {deep}"), 2, ":1:", "nests too deep"),
        ("a.toml", &dotted, 2, ":2:", "nests too deep"),
        ("a.yaml", &bomb, 2, ":2:", "its aliases add more"),
        ("a.yaml", "a: 1\n---\nb: 2", 2, ":3:", "a second YAML document"),
        ("a.yaml", "a:\u{a0}1\nb: 2", 2, ":2:", "no-break space"),
        ("a.conf", "a = 1\nb = word", 2, ":2:", "must be quoted"),
    ] {
        let (said, found) = read("data-doubts", name, text);
        assert!(found == code && said.contains(&format!("{name}{place}")) && said.contains(cause), "{said}");
    }
}

#[test]
fn an_anchor_may_be_used_often() {
    assert_eq!(read("data-anchor", "a.yaml", &format!("- &a 1\n{}", "- *a\n".repeat(300))).1, 0);
}

#[test]
fn every_command_that_loads_a_program_takes_data() {
    let program = "port() -> app().port.\n?- P = port(), Q = _C.port.\n%> P = 80, Q = 80\n";
    let folder = folder_with("data-commands", &[("p.fpatr", program), ("a.json", r#"{"port": 80}"#)]);
    let with_data =
        |command, input| run(&folder, &[command, "p.fpatr", "--data=app=a.json", "--data=_C=a.json"], input);
    assert_eq!(with_data("check", ""), (String::new(), 0));
    assert_eq!(with_data("test", ""), ("1 passed, 0 failed\n".into(), 0));
    assert!(with_data("repl", ":reload\nP = port() + _C.port").0.starts_with("P = 160"));
}

#[test]
fn a_number_in_quotes_stays_a_string_and_is_told_so() {
    for goal in ["C.port > 1024", "1024 < C.port", "X = C.port + 1"] {
        let (code, _, said) = fpatr("quoted", &[("a.toml", "port = '80'")], &["run", "--data=C=a.toml", "-q", goal]);
        assert!(code == 2 && said.contains("the string \"80\"") && said.contains("`to_number`"), "{said}");
    }
}
