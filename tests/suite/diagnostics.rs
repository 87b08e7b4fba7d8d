//! Snapshots of every error and warning that `fpatr check` gives. Accept a change with `INSTA_UPDATE=always`.

use std::path::Path;

use crate::shell::{folder_with, run, transcript};

fn check(program: &str) -> (String, i32) {
    run(Path::new("."), &["check", "-"], program)
}

/// Each line is a program, in which `⏎` is a line end.
fn checked(programs: &str, code: i32) -> String {
    transcript(programs, |program| {
        let (text, found) = check(&program.replace('⏎', "\n"));
        assert!(found == code && !text.is_empty(), "{program} exits {found}\n{text}");
        text
    })
}

#[test]
fn syntax_errors() {
    let programs = r#"
        p(1)⏎q(2).
        p(1, [2).
        p(f(1).
        p(1)).
        p :- q, .
        p :- X = 1 2.
        p([a: 1, 2]).
        p([1, a: 2]).
        p([Name: 1]).
        p(a: 1).
        p([a [b]]).
        p(X[a: 1]).
        p({}).
        p({X Y}).
        p({3 - 1}).
        p({a 1..2.5}).
        p(1..3).
        p(.5, 3sg).
        p(1.).
        p(1e999).
        p("one).
        p('one).
        /* never closed
        p("\q").
        p(“one”).
        p(1 § 2).
        p(X) :- 1 < X < 3.
        p(X) :- if X > 1 then q.
        p(X) :- if X then a, b else c.
        p(X) :- X = 1 + if a then 2 else 3.
        p(X) :- once(a ; b).
        p(then, X) :- X = mod + 1.
        p :- a | b.
        p, q.
        P(1).
        t[1] :- p.
        X = 1.
        limit -> 10.
        f(X) -> X, X > 1.
        a <| b, c.
        a[x: 1] <| b.
        limit := 10.
        s --> a ; b.
        ?- p :- q.
        one(. two(]. ?- three(. four.
    "#;
    insta::assert_snapshot!(checked(programs, 2));
}

#[test]
fn habits_from_prolog_and_life() {
    let programs = r"
        p(N, M) :- N is M + 1.
        p(X) :- X =< 3, !, Y is X.
        p(X) :- \+ q(X).
        p(X) :- X \= 1, X =:= 2, X #< 3.
        p(X) :- ( X > 0 -> a ; b ).
        :- initialization(main).
        p(person(name => 1)).
        p(X: person).
        p(@).
        p(X) :- X = foo(1).
        p(X) :- X = pair(1, 2).
        p(L) :- findall(X, member(X, [1]), L).
        p :- fail.
    ";
    insta::assert_snapshot!(checked(programs, 2));
}

#[test]
fn load_errors() {
    let programs = r#"
        p(N) :- N = lenght([1]).
        p(N) :- N = length([1], 2).
        ?- memeber(X, [1]).
        a <| b. b <| c. c <| a.
        p(1). p(2) -> 3.
        f(1 + 1) -> 2.
        p :- 3.
        p([a: 1, a: 2]).
        use flowchrat.
    "#;
    insta::assert_snapshot!(checked(programs, 2));
}

#[test]
fn warnings() {
    let programs = r#"
        twice(Count, Total) :- Total = 2 * Cuont.
        p(Unused).
        size(_) -> large.⏎size(0) -> empty.
        s --> noun, vreb.⏎noun --> "kim".⏎verb --> "runs".
        s --> kim.
        car([colour: red]).⏎is_red(C) :- C.color = red.
        student <| person.⏎ann(studnet[age: 20]).
    "#;
    insta::assert_snapshot!(checked(programs, 0));
    assert_eq!(run(Path::new("."), &["check", "--deny-warnings", "-"], "p(Unused).").1, 1);
}

/// The text that each finding marks.
fn marked(program: &str) -> String {
    let found = fpatr::Engine::new().check([("a.fpatr", program)]);
    Vec::from_iter(found.iter().map(|finding| finding.place().unwrap().text())).join(" ")
}

#[test]
fn one_error_hides_no_other_and_brings_none_that_is_not_real() {
    for (program, expected) in [
        ("p :- a, b(c(1)), not d, (e ; once(f)), X = all(Y, g(Y)), length(X, 2).", "a b c d e f g length"),
        ("p(1) :- . q(X) :- r, p(2).", ". r X"),
        ("a <| a. p :- q. ?- r, s. ?- t.\n%> error: ...", "a q r s"),
        ("s --> \"a\" | g(1), h(2). :: t[v: i(1)] | j.", "g h i j"),
        ("p :- q(1\nr(2).\ns :- p, r(1), t.", "r t"),
        ("p :- q, r, s.\n/* q.\nr.", "s /*"),
        ("p :- q, r.\n?- f(1,\nq.", "r ("),
        ("private f/1. tabled g/1. f(X) -> . g(1) :- .", ". ."),
        ("dynamic a/1, b/. p :- a(1), b(2), c.", ". c"),
        ("s --> noun, vreb.\nnoun --> \"kim\" \"lee\".", "\"lee\" vreb"),
        ("use missing. p(X) :- q.", "missing X"),
        ("use \"a. \np :- q.", "\""),
    ] {
        assert_eq!(marked(program), expected, "{program}");
    }
}

/// The search for further unknown names runs only once there is an error, and must agree with the compiler.
#[test]
fn an_error_in_a_sound_program_is_the_only_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["examples", "tests/programs"].into_iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let files =
        files.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|one| one == "fpatr"));
    let mut engine = fpatr::Engine::new();
    engine.allow_files(root);
    for path in files {
        let text = std::fs::read_to_string(&path).unwrap() + "\nstray :- no_such_name.";
        let mut errors = engine.check([(path.to_str().unwrap(), &*text)]);
        errors.retain(|found| found.kind() != fpatr::ErrorKind::Warning);
        assert!(errors.len() == 1 && errors[0].to_string().contains("no_such_name"), "{errors:?}");
    }
}

#[test]
fn a_sound_program_gives_nothing_and_is_not_run() {
    assert_eq!(check("loop :- loop. ?- loop. ?- X = 1 // 0.\n?- X is 1.\n%> error: ..."), (String::new(), 0));
}

#[test]
fn an_error_in_a_very_long_line_shows_the_part_around_it() {
    let (text, code) = check(&format!("p([{0} X =< 1, {0}]).", "é, ".repeat(40_000)));
    assert!(code == 2 && text.len() < 1000 && text.contains("é,  X =< 1, é"), "{text}");
    let (text, code) = check(&format!("p :- [{}].", "1, ".repeat(40_000)));
    assert!(code == 2 && text.len() < 1000 && text.contains("p :- [1, 1"), "{text}");
}

#[test]
fn fmt_rewrites_only_what_it_can_read() {
    let files = [
        ("a b.FPATR", "p( 1 ). % one\r\n"),
        ("broken.fpatr", "p( ."),
        ("tidy.fpatr", "p.\n"),
        ("notes.txt", "p( 1 )."),
    ];
    let folder = folder_with("fmt", &files);
    let read = |name| std::fs::read_to_string(folder.join(name)).unwrap();
    assert_eq!(run(&folder, &["fmt", "--check", "a b.FPATR", "tidy.fpatr"], ""), ("a b.FPATR\n".into(), 1));
    assert_eq!(read("a b.FPATR"), files[0].1);
    assert_eq!(run(&folder, &["fmt", "."], "").1, 2);
    assert_eq!(files.map(|(name, _)| read(name)), ["p(1).  % one\r\n", files[1].1, files[2].1, files[3].1]);
    assert_eq!(folder.read_dir().unwrap().count(), files.len());
    assert_eq!(run(&folder, &["fmt", "-"], "p( 1 )."), ("p(1).\n".into(), 0));
}
