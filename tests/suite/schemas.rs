//! Validating data, printing it, and the reasons that schemas give.

use std::collections::BTreeMap;
use std::path::Path;

use fpatr::{Engine, ErrorKind, Limits, Segment, ViolationKind};

use crate::shell::{folder_with, run};

const SERVICES: &str = r#"port := P & int | P > 0, P < 65536.
closed service.
:: service[image: I & string, port: port, replicas: R & int, tier: {"test" "live"}, tags: {tags string}]
  | required(I), default(R, 1), R <= 50 because "at most 50 replicas".
tags := L & list | each(string, L).
:: config[services: S] | each(fn(V) -> V = service, values(S)).
"#;

/// What `validate` prints for one YAML file, and its exit code.
fn validate(test: &str, schema: &str, data: &str, args: &[&str]) -> (String, i32) {
    let folder = folder_with(&format!("schemas-{test}"), &[("s.fpatr", schema), ("d.yaml", data)]);
    run(&folder, &[&["validate", "s.fpatr", "d.yaml", "--as"], args].concat(), "")
}

/// The violations of a YAML text as a `t`.
fn violations(schema: &str, yaml: &str) -> Vec<String> {
    let mut engine = Engine::new();
    engine.load("s.fpatr", schema).unwrap();
    let data = fpatr::formats::data::Data::read(yaml, "yaml", 1 << 30).unwrap();
    let validation = engine.schema("t").unwrap().validate(&data.documents().next().unwrap()).unwrap();
    validation.violations().iter().map(ToString::to_string).collect()
}

#[test]
fn every_violation_is_listed_at_its_place() {
    let data = "services:
  web:
    image: a
    port: 99999
    replicas: 99999
    tags: [a, 1, b, 1]
  db:
    imgae: b
    port: '1'
    replicas: many
    tier: lvie
  'é.x': 5
---
services: {ok: {image: a}}
---
services: {late: {image: a, tags: 7}}
";
    let expected = r#"d.yaml:4:11: services.web.port: not a valid port: `P < 65536` is false (found 99999)
d.yaml:5:15: services.web.replicas: at most 50 replicas (found 99999)
d.yaml:6:15: services.web.tags[1]: expected a string, found 1; put it in quotes
d.yaml:6:21: services.web.tags[3]: expected a string, found 1; put it in quotes
d.yaml:7:3: services.db.image: missing, and required
d.yaml:8:5: services.db.imgae: unknown key for service; did you mean `image`?
d.yaml:9:11: services.db.port: expected an integer, found "1"; leave out the quotes
d.yaml:10:15: services.db.replicas: expected an integer, found "many"
d.yaml:11:11: services.db.tier: expected "live" or "test", found "lvie"; did you mean "live"?
d.yaml:12:10: services."é.x": expected a mapping, found 5
d.yaml:16:35: services.late.tags: expected a list or a string, found 7; put it in quotes
"#;
    assert_eq!(validate("every", SERVICES, data, &["config"]), (expected.into(), 1));
}

#[test]
fn json_and_toml_have_places_and_a_bad_file_does_not_stop_the_others() {
    let files = [
        ("s.fpatr", SERVICES),
        ("a.json", "{\"image\": \"é\",\n \"port\": 0}"),
        ("b.json", "{"),
        ("c.toml", "image = 'a'\r\n\r\nprot = 1\r\n"),
    ];
    let (text, code) = run(
        &folder_with("schemas-formats", &files),
        &["validate", "s.fpatr", "a.json", "b.json", "c.toml", "--as", "service"],
        "",
    );
    assert!(text.starts_with("a.json:2:10: port: ") && text.contains("cannot read `b.json`"), "{text}");
    assert!(text.ends_with("c.toml:3:1: prot: unknown key for service; did you mean `port`?\n") && code == 2, "{text}");
}

#[test]
fn a_goal_that_waits_or_ends_in_an_error_is_a_violation() {
    let schema = ":: t[w: W, h: H, area: W * H, ratio: W / H, min: A, max: B] | A <= B.";
    assert_eq!(violations(schema, "{w: 4, h: 2, min: 1, max: 2}"), [""; 0]);
    assert_eq!(
        violations(schema, "{w: 4, h: 0, area: 1, min: 3, max: 2}"),
        [
            "area: expected `W * H` (area is 1, w is 4, h is 0)",
            "min: `A <= B` is false (min is 3, max is 2)",
            "w: division by zero"
        ]
    );
    assert_eq!(violations(schema, "{w: 4, min: 1, max: 2}"), ["h: missing, and `_ = 4 * _` needs it"]);
    assert_eq!(violations(":: t[a: _] | _X > 1.", "{a: 1}"), ["(document): `_ > 1` cannot be decided"]);
    assert_eq!(violations(schema, "[]"), ["(document): expected a mapping, found an empty list"]);
}

#[test]
fn nested_shapes_and_clauses_report_their_own_parts() {
    let schema = r#":: t[db: [host: H & string, port: P], n: N] | required(H), P > 0, small(N).
        small(N) :- N > 0 because "too low", M = N * 2, M < 10 because "too high"."#;
    assert_eq!(
        violations(schema, "{db: {port: 0}, n: 0}"),
        ["db.host: missing, and required", "db.port: `P > 0` is false (found 0)", "n: too low (found 0)"]
    );
    assert_eq!(violations(schema, "{db: 5, n: 5}"), ["db: expected a mapping, found 5", "n: too high (found 10)"]);
}

#[test]
fn a_record_takes_the_sort_that_fits_it_best() {
    let schema = r#"closed cat, dog. :: t[pets: L, friend: {t null}] | each({cat dog}, L).
        :: cat[kind: "cat", lives: N & int] | required(N). :: dog[kind: "dog", tricks: list]."#;
    assert_eq!(violations(schema, "{pets: [{kind: dog}, {kind: cat, lives: 9}], friend: {pets: []}}"), [""; 0]);
    assert_eq!(
        violations(schema, "{pets: [{kind: dog, trics: [], lives: 1}], friend: {pets: [{kind: cat}]}}"),
        [
            "friend.pets[0].lives: missing, and required",
            "pets[0].lives: unknown key for dog",
            "pets[0].trics: unknown key for dog; did you mean `tricks`?"
        ]
    );
}

#[test]
fn a_schema_may_search_and_its_choices_do_not_multiply() {
    let searching = ":: t[a: A, b: B, sum: S] | member(A, [1, 2]), member(B, [10, 20]), S == A + B.";
    assert_eq!(violations(searching, "{sum: 22}"), [""; 0]);
    assert_eq!(violations(searching, "{sum: 23}").len(), 1);
    let schema = ":: t[all: L] | each(one, L). :: one[x: X, n: int] | (X = string ; X = list).";
    let data = format!("all: [{}{{n: a}}]", "{n: 1}, ".repeat(200));
    assert_eq!(violations(schema, &data), [r#"all[200].n: expected an integer, found "a""#]);
    for (last, expected) in [("required(N)", "missing, and required"), ("N > 0", "missing, and `int > 0` needs it")] {
        let schema = format!("{schema} closed one. :: one[n: N] | {last}.");
        let data = format!("all: [{}{{}}]", "{n: 1}, ".repeat(5000));
        assert_eq!(violations(&schema, &data), [format!("all[5000].n: {expected}")]);
    }
}

#[test]
fn many_violations_keep_their_places_when_memory_is_reclaimed() {
    let data: String = (0..20_000).map(|number| format!("  s{number}: {{image: a, port: {}}}\n", number % 2)).collect();
    let (text, _) = validate("many", SERVICES, &format!("services:\n{data}"), &["config"]);
    assert_eq!(text.lines().count(), 10_000);
    assert!(text.lines().last().unwrap().starts_with("d.yaml:20000:28: services.s19998.port: "));
}

#[test]
fn valid_data_is_printed_with_its_defaults_and_reads_back() {
    let tags =
        r#"["no", "0755", "1e3", "", "a: b", "~", "2001-01-01", " x", "a\nb\n", "\u0085", "1_000", "0o7", "<<"]"#;
    let data = format!("services: {{web: {{image: a, tags: {tags}}}}}\nfree: {{}}\n'true': 1.0\n");
    let (json, code) = validate("filled", SERVICES, &data, &["config", "--to", "json"]);
    let tags: serde_json::Value = serde_json::from_str(tags).unwrap();
    let web = serde_json::json!({"image": "a", "replicas": 1, "tags": tags});
    let expected = serde_json::json!({"services": {"web": web}, "free": {}, "true": 1.0});
    assert_eq!((serde_json::from_str::<serde_json::Value>(&json).unwrap(), code), (expected, 0));
    for format in ["yaml", "toml"] {
        let name = format!("again.{format}");
        let text = validate("filled", SERVICES, &data, &["config", "--to", format]).0;
        let folder = folder_with("schemas-again", &[("s.fpatr", SERVICES), (&name, &text)]);
        assert_eq!(run(&folder, &["validate", "s.fpatr", &name, "--as", "config", "--to", "json"], "").0, json);
    }
}

#[test]
fn an_answer_is_printed_as_data_only_if_it_is_data() {
    let to = |format, goal| run(Path::new("."), &["run", "-q", goal, "--to", format], "");
    assert_eq!(to("yaml", "member(X, [[a: 1], [a: null]])"), ("a: 1\n---\na: null\n".into(), 0));
    assert_eq!(to("toml", "member(X, [1, 2]), Y = b"), ("X = 1\nY = \"b\"\n".into(), 0));
    assert_eq!(to("json", "X = 1, X = 2"), (String::new(), 1));
    for (format, goal, error) in [
        ("json", "X = [a: [{1 2}]]", "`X.a[0]`: it has no value yet"),
        ("json", "X = [a: pair[1, 2]]", "no form for a tuple"),
        ("json", "X = [a: X]", "cyclic"),
        ("yaml", "X = 1, _Y > X", "still waits"),
        ("toml", "X = [a: null]", "cannot write TOML"),
        ("toml", "X = [1]", "cannot write TOML"),
    ] {
        let (text, code) = to(format, goal);
        assert!(text.contains(error) && code == 2, "{goal}: {text}");
    }
}

#[test]
fn a_host_gets_kinds_paths_and_rules_within_its_limits() {
    let mut engine = Engine::new();
    engine.load("s.fpatr", &format!("{SERVICES} :: endless | loop. loop :- loop.")).unwrap();
    let validation = engine.schema("service").unwrap().validate(&BTreeMap::from([("image", 1)])).unwrap();
    let [only] = validation.violations() else { panic!("{validation:?}") };
    assert_eq!((only.kind(), only.path()), (ViolationKind::Mismatch, &[Segment::Key("image")][..]));
    assert_eq!(only.rule().unwrap().text(), "string");
    assert!(engine.schema("port").unwrap().validate(&80).unwrap().is_valid());
    assert!(engine.schema("servce").unwrap_err().to_string().contains("did you mean `service`?"));
    let limited = engine.set_limits(Limits::default().steps(10_000)).schema("endless").unwrap();
    assert_eq!(limited.validate(&BTreeMap::from([("a", 1)])).unwrap_err().kind(), ErrorKind::StepLimit);
}

#[test]
fn a_sort_over_values_is_refused_where_it_cannot_be_right() {
    for (text, error) in [
        ("f(port) -> 1.", "a function's head is matched"),
        ("p(X) :- subsumes([a: {port string}], X).", "`subsumes` runs no goal"),
        ("low <| port.", "nothing else can declare it"),
        ("closed port.", "nothing else can declare it"),
        ("port := _ & string.", "nothing else can declare it"),
        ("p(port[a: 1]).", "takes no features"),
        ("a := _ & b. b := _ & {a int}.", "defined by itself"),
        ("closed int.", "takes no constraint"),
    ] {
        let found = Engine::new().load("s.fpatr", &format!("port := P & int | P > 0. {text}")).unwrap_err();
        assert!(found.to_string().contains(error), "{text}: {found}");
    }
}

#[test]
fn the_keys_of_a_schema_are_not_taken_for_slips() {
    let check = |path, text| run(Path::new(env!("CARGO_MANIFEST_DIR")), &["check", "--deny-warnings", path], text);
    assert_eq!(check("examples/compose.fpatr", "").1, 0);
    assert!(check("-", "closed s. :: S & s[colour: _] | S.color = 1.").0.contains("did you mean `colour`?"));
}

#[test]
fn a_program_keeps_its_own_default_and_required() {
    let mut engine = Engine::new();
    engine.load("s.fpatr", "required(a). default(A, B, C) -> [A, B, C].").unwrap();
    let answer = engine.query("required(X), _F = default(1, 2), Y = _F(3)").unwrap().next().unwrap().unwrap();
    assert_eq!(answer.to_string(), "X = a, Y = [1, 2, 3]");
}

#[test]
fn why_names_keys_lines_and_what_decided() {
    let rules = format!(
        "{SERVICES}adult(P) :- P.age >= 18.
        kind(X) :- X > 0, X < 9, X > 1, X = a.\nkind(_).
        all_fail(X) :- (X = 1 ; X = 2 ; X = 3 ; X = 4 ; X = 5 ; X = 6 ; X = 7)."
    );
    let files = [("s.fpatr", &rules[..]), ("d.yaml", "image: a\nport: 60\nreplicas: 60\n")];
    let folder = folder_with("schemas-why", &files);
    let why = |goal| {
        run(&folder, &["run", "s.fpatr", "--data", "_C=d.yaml", "--data", "c=d.yaml", "--why", "-q", goal], "").0
    };
    for (goal, wanted) in [
        ("adult([agee: 3])", "waits for a value for the key `age`, in a record that has `agee`"),
        ("_C = service", "because at most 50 replicas: `60 <= 50` is false"),
        ("_C = service", "`60` comes from d.yaml:3:11\n    | replicas: 60\n    |           ^^"),
        ("c() = service", "`60` comes from d.yaml:3:11"),
        ("c(_X), _X.port < 5", "`60` comes from d.yaml:2:7"),
        ("S = service[port: 1]", "because S.image is required, and has no value"),
        ("S = service[image: \"a\", prot: 1]", "because S may not have the key `prot`; did you mean `port`?"),
        ("kind(5), 1 > 2", "no\nbecause `1 > 2` is false"),
        ("kind(5), 1 > 2", "on a branch that another made up for, `5` and `a` clash"),
        ("all_fail(0)", "failures at 2 other places are left out"),
    ] {
        assert!(why(goal).contains(wanted), "{goal}:\n{}", why(goal));
    }
}
