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

fn assert_reads(test: &str, name: &str, cases: &[(&str, &str)]) {
    for (text, term) in cases {
        assert_eq!(read(test, name, text), (format!("C = {term}\n"), 0), "{text}");
    }
}

/// Each text is refused, at this line and column, for this cause.
fn assert_refuses(test: &str, name: &str, cases: &[(&str, &str, &str)]) {
    for (text, place, cause) in cases {
        let (said, code) = read(test, name, text);
        assert!(code == 2 && said.contains(&format!("{name}:{place}")) && said.contains(cause), "{text}\n{said}");
    }
}

#[test]
fn a_yaml_key_is_named_as_it_is_spelt() {
    let cases = [
        ("column: id\nnull: false", r#"[column: "id", null: false]"#),
        ("{~: 1, Null: 2, NULL: 3}", "['NULL': 3, 'Null': 2, '~': 1]"),
        ("{true: 1, on: 2, 1.0: 3, 0x10: 4, .inf: 5}", "['.inf': 5, '0x10': 4, '1.0': 3, on: 2, true: 1]"),
        ("{: 1, !!int 3: 2}", "['': 1, '3': 2]"),
        ("[&a 1.0, {*a : 2}, {&k 12: 1}, *k]", "[1.0, ['1.0': 2], ['12': 1], 12]"),
    ];
    assert_reads("yaml-keys", "a.yaml", &cases);
}

#[test]
fn empty_yaml_documents_are_passed_over() {
    for text in ["---\na: 1\n---\n", "---\n---\na: 1", "---\n# é\n...\n---\na: 1\n...\n---\n# end\n---\n"] {
        assert_reads("yaml-empty", "a.yaml", &[(text, "[a: 1]")]);
    }
    assert_reads("yaml-empty", "a.yaml", &[("", "null"), ("---\n---\n", "null"), ("--- ''\n---", "\"\"")]);
    assert_refuses("yaml-empty", "a.yaml", &[("a: 1\n---\n---\nnull", "4:1", "a second YAML document")]);
}

#[test]
fn a_yaml_document_is_read_by_the_version_that_it_states() {
    let list = "---\n[NO, y, True, 0755, 0o17, 0b11, 1_000, 1:30, -0x1f, 1e3, 1_0.5]";
    let cases = [
        (list, r#"[false, true, true, "0755", 15, 3, 1000, "1:30", -31, 1000.0, "1_0.5"]"#),
        (&format!("%YAML 1.1\n{list}"), "[false, true, true, 493, 15, 3, 1000, 90, -31, 1000.0, 10.5]"),
        (
            &format!("%YAML 1.2\n{list}"),
            r#"["NO", "y", true, 755, 15, "0b11", "1_000", "1:30", "-0x1f", 1000.0, "1_0.5"]"#,
        ),
        ("%YAML 1.2\n---\n...\n--- NO", "false"),
    ];
    assert_reads("yaml-versions", "a.yaml", &cases);
}

#[test]
fn standard_yaml_tags_give_their_types() {
    let cases = [
        ("[!!timestamp 2001-01-01, !!timestamp 2001-12-14 21:59:43 -5]", r#"["2001-01-01", "2001-12-14 21:59:43 -5"]"#),
        (
            "[!!str 1, ! 1, !!str , !!int '7', !!float 1, !!bool 'yes', !!null '']",
            r#"["1", "1", "", 7, 1.0, true, null]"#,
        ),
        ("[!<tag:yaml.org,2002:str> 1, !!binary aGk=]", r#"["1", "hi"]"#),
        ("[!!set {a}, !!omap [b: 1, a: 2], !!pairs [a: 1, a: 2]]", "[[a: null], [[b: 1], [a: 2]], [[a: 1], [a: 2]]]"),
    ];
    assert_reads("yaml-tags", "a.yaml", &cases);
    let faults = [
        ("a: !!int x", "1:10", "not a valid `!!int`"),
        ("a: !!timestamp soon", "1:16", "not a valid"),
        ("a: !!str [1]", "1:4", "needs a scalar"),
    ];
    assert_refuses("yaml-tags", "a.yaml", &faults);
}

#[test]
fn yaml_that_may_be_misread_is_warned_of_with_its_place() {
    for (text, place, cause, term) in [
        ("a: 1\nb: !Ref x\nc: !Ref z", "2:4", "`!Ref`", r#"[a: 1, b: "x", c: "z"]"#),
        ("- !If [1]", "1:3", "`!If`", "[[1]]"),
        ("a: !!python/object {b: 1}", "1:4", "`!!python/object`", "[a: [b: 1]]"),
        ("a: 12e4567", "1:4", "quotes", r#"[a: "12e4567"]"#),
        ("a: 1234e56", "1:4", "quotes", "[a: 1.234e59]"),
        ("a: !!binary /w==", "1:13", "`!!binary`", r#"[a: "/w=="]"#),
        ("1: a\n'1': b", "2:1", "twice", r#"['1': "b"]"#),
    ] {
        let (said, code) = read("yaml-warnings", "a.yaml", text);
        assert!(code == 0 && said.contains(&format!("a.yaml:{place}")) && said.contains(cause), "{said}");
        assert!(said.ends_with(&format!("C = {term}\n")) && said.matches("a.yaml:").count() == 1, "{said}");
    }
}

#[test]
fn yaml_merges_yield_to_own_and_earlier_keys() {
    let text = "[&a {x: 1, y: 1}, &b {y: 2, z: 2}, {<<: [*a, *b], x: 0}, {'<<': *a}]";
    let term = "[[x: 1, y: 1], [y: 2, z: 2], [x: 0, y: 1, z: 2], ['<<': [x: 1, y: 1]]]";
    assert_reads("yaml-merges", "a.yaml", &[(text, term)]);
    let deep = format!("- &a {0}{1}\n- {0}*a{1}", "[".repeat(100), "]".repeat(100));
    let faults = [
        ("<<: 1", "1:5", "merges a mapping"),
        ("&a [*a]", "1:5", "lies inside"),
        ("{[a]: 1}", "1:2", "cannot be a key"),
        (&deep, "2:103", "nests too deep"),
    ];
    assert_refuses("yaml-merges", "a.yaml", &faults);
}

#[test]
fn toml_tables_grow_only_as_the_format_allows() {
    let cases = [
        ("[a.b]\nx = 1\n[c]\nx = 2\n[a]\ny.z = 3\n[a.y.w]\nx = 4", "[a: [b: [x: 1], y: [w: [x: 4], z: 3]], c: [x: 2]]"),
        ("[[a]]\nx = 1\n[a.b]\nx = 2\n[[a]]\n'x' = 3 # c", "[a: [[b: [x: 2], x: 1], [x: 3]]]"),
        (
            "a = {\n b.c = [1.5 , # c\n 2,],\n}\n1 . 2 = 1979-05-27 07:32:00Z",
            r#"['1': ['2': "1979-05-27T07:32:00Z"], a: [b: [c: [1.5, 2]]]]"#,
        ),
    ];
    assert_reads("toml-tables", "a.toml", &cases);
    let faults = [
        ("[a]\n[a]", "2:2", "duplicate key"),
        ("a.b = 1\n[a]", "2:2", "duplicate key"),
        ("[a.b]\n[a]\nb.c = 1", "3:1", "duplicate key"),
        ("a = {b = 1}\na.c = 1", "2:1", "duplicate key"),
        ("a = []\n[[a]]", "2:3", "duplicate key"),
        ("a = [1,\n2", "1:5", "never closed"),
        ("a = 'x' b = 1", "1:9", "end of the line"),
    ];
    assert_refuses("toml-tables", "a.toml", &faults);
}

#[test]
fn a_repeated_key_is_found_in_a_wide_table() {
    let keys: String = (0..40).map(|key| format!("k{key}: 0\n")).collect();
    for key in [0, 15, 16, 39] {
        assert_refuses("data-wide", "a.yaml", &[(&format!("{keys}k{key}: 1"), "41:1", "duplicate")]);
    }
    let table = format!("{{{}}}", (0..40).map(|key| format!("\"k{key}\": 0")).collect::<Vec<_>>().join(","));
    let (said, _) = read("data-wide", "a.json", &format!("{{\"a\": {table}, \"a\": {table}}}"));
    assert!(said.matches("twice").count() == 1 && said.contains("k39: 0"), "{said}");
}

#[test]
fn large_data_is_completed_under_any_search_and_refused_past_the_limit() {
    let folder = folder_with("data-large", &[("a.json", &format!("[{}{{}}]", r#"{"a":1},{},"#.repeat(20_000)))]);
    let goal = "_D = [_, _A, _, _B | _], member(X, [1, 2]), _A.b = X, _B.b = 3, N = length(_D), Y = _A";
    let with = |flag| run(&folder, &["run", "--data=_D=a.json", "-q", goal, flag], "");
    for search in ["--search=depth", "--search=fair", "--search=parallel"] {
        assert_eq!(with(search), ("X = 1, N = 40001, Y = [b: 1]\nX = 2, N = 40001, Y = [b: 2]\n".into(), 0));
    }
    let (said, code) = with("--max-memory=1M");
    assert!(code == 2 && said.contains("a.json:1:") && said.contains("--max-memory"), "{said}");
}

#[test]
fn a_large_term_keeps_its_sharing_whether_it_is_copied_or_left_in_place() {
    let text = format!("[{}7]", r#"{"a":[1]},"#.repeat(30_000));
    let whole = format!("[{}7]", "[a: [1]], ".repeat(29_999));
    let ran = fpatr("large", &[("d.json", &text)], &["run", "--data", "d=d.json", "-q", "d([A | T]), A.b = A ; true"]);
    assert!(ran.1 == format!("A = [a: [1], b: A], T = {whole}\nyes\n"), "{}", ran.2);
    let goal = "d([A | T]), A.b = A, L = T, (true ; true)";
    let ran = fpatr("large", &[("d.json", &text)], &["run", "--data", "d=d.json", "-q", goal]);
    let lines: Vec<_> = ran.1.lines().collect();
    assert!(lines.len() == 2 && lines[0] == lines[1] && lines[0].matches("& [a: [1]]").count() == 29_999, "{}", ran.2);
}

#[test]
fn a_long_line_is_decoded_and_composed_piece_by_piece() {
    let decode = |bytes: &[u8]| fpatr::formats::text::decode(bytes).map_err(|error| error.to_string());
    assert!(decode(&b"a\x80".repeat(100_000)) == Ok("a€".repeat(100_000)));
    assert!(decode("e\u{301}".repeat(100_000).as_bytes()) == Ok("é".repeat(100_000)));
    assert!(decode("\u{301}".repeat(100_000).as_bytes()).unwrap_err().contains("65536 accents in a row"));
}
