//! Names across files: private ones, files that are used apart, extensible ones, and built-in ones that are new.

use fpatr::Engine;

/// The first of `files` is loaded, and may use the others.
fn engine(files: &'static [(&str, &str)]) -> fpatr::Result<Engine> {
    let mut engine = Engine::new();
    engine.set_resolver(|path| {
        files
            .iter()
            .find(|file| file.0 == path)
            .map(|file| file.1.to_owned())
            .ok_or(std::io::ErrorKind::NotFound.into())
    });
    engine.load(files[0].0, files[0].1).map(|()| engine)
}

fn ask(files: &'static [(&str, &str)], goal: &str) -> String {
    let answers = engine(files).and_then(|engine| engine.query(goal)?.map(|answer| Ok(answer?.to_string())).collect());
    answers.map_or_else(|error| format!("{error} ({})", error.hint().unwrap_or("")), |all: Vec<_>| all.join("; "))
}

#[test]
fn a_private_name_is_seen_by_its_own_file_alone() {
    const FILES: &[(&str, &str)] = &[
        ("main", r#"use "a". use "b". helper(cy). twice(X) -> X."#),
        (
            "a",
            "private helper/1, twice/1. helper(ann). admin(X) :- helper(X). twice(X) -> 2 * X. all_twice(L) -> map(twice, L).",
        ),
        ("b", "private secret/1. helper(bob). secret(X) -> X + 1. stored(X) -> F(X) | F = secret."),
    ];
    assert_eq!(ask(FILES, "A = all(_X, admin(_X)), H = all(_Y, helper(_Y))"), "A = [ann], H = [bob, cy]");
    assert_eq!(ask(FILES, "L = all_twice([1, 2]), M = map(twice, [1]), N = stored(1)"), "L = [2, 4], M = [1], N = 2");
    assert!(ask(FILES, "X = secret(1)").ends_with("but keeps it `private`)"));
    assert_eq!(ask(&[("main", "private helper/2. helper(a).")], "true"), "this file does not define `helper/2` ()");
}

#[test]
fn the_queries_of_a_file_see_its_private_names() {
    let engine = engine(&[("main", "private p/1. p(1). ?- p(X).")]).unwrap();
    assert_eq!(engine.ask(&engine.questions()[0]).unwrap().next().unwrap().unwrap().to_string(), "X = 1");
}

#[test]
fn a_file_that_is_used_as_a_name_stays_apart() {
    const FILES: &[(&str, &str)] = &[
        (
            "main",
            r#"use "geo" as geo. use "other". area(R) -> 3 * R * R. side <| thing. both(X) -> [geo.area(X), area(X)]."#,
        ),
        ("geo", r#"use "base". private unit/0. unit() -> 1. area(S) -> square(S) * unit(). name() -> side. ready."#),
        ("base", "square(X) -> X * X."),
        ("other", r#"use "base" as geo. cube(X) -> geo.square(X) * X."#),
    ];
    assert_eq!(
        ask(FILES, "L = both(2), M = map(geo.area, [3]), C = cube(2), geo.ready"),
        "L = [4, 12], M = [9], C = 8"
    );
    assert_eq!(
        ask(FILES, "F = geo.area, A = F(5), geo.area(2) > 3, geo.name() = atom").split_once(", ").unwrap().1,
        "A = 25"
    );
    assert!(ask(FILES, "X = geo.unit()").starts_with("no clause or function is named `geo.unit`"));
    assert!(ask(FILES, "X = square(2)").ends_with("(did you mean `geo.square`?)"));
}

#[test]
fn a_file_that_is_also_used_plainly_is_loaded_once() {
    const FILES: &[(&str, &str)] =
        &[("main", r#"use "a" as a. use "a". p(2)."#), ("a", r#"use "main". colour := {red}. p(1)."#)];
    assert_eq!(ask(FILES, "L = all(_X, p(_X)), a.p(1)"), "L = [1, 2]");
}

#[test]
fn rules_that_are_added_to_a_function_come_first() {
    const FILES: &[(&str, &str)] = &[
        ("main", r#"use "shop" as shop. price(gold) -> 100. sold(gold)."#),
        ("shop", "extensible price/1, sold/1. price(_) -> 1. sold(tin). bill() -> map(price, all(X, sold(X)))."),
    ];
    assert_eq!(ask(FILES, "B = shop.bill(), P = price(gold)"), "B = [1, 100], P = 100");
}

#[test]
fn a_name_of_the_program_wins_over_a_new_built_in_at_any_arity() {
    const FILES: &[(&str, &str)] = &[("main", "each(A, B, C) -> [A, B, C]. max(A, B, C) -> max(A, max(B, C)).")];
    assert_eq!(ask(FILES, "L = each(1, 2)(3), M = max(1, 5, 2)"), "L = [1, 2, 3], M = 5");
}

#[test]
fn check_warns_of_a_name_that_two_files_define() {
    let warnings = |first: &str| {
        Vec::from_iter(Engine::new().check([("a", first), ("b", "p(2).")]).iter().map(ToString::to_string))
    };
    assert_eq!(warnings("p(1)."), ["another file defines `p/1` too, and the two add up"]);
    for first in ["private p/1. p(1).", "extensible p/1. p(1).", "extensible(p, 1). p(1).", "p(1, 2)."] {
        assert_eq!(warnings(first), [""; 0], "{first}");
    }
}

#[test]
fn the_new_forms_are_formatted() {
    let text = "use \"a\" as a.\nprivate p/1, q/2.\ntabled d(_, min).\np(R, K) :- R.(K) > 1 because \"small\", R = s[a: 1, (K): 2].\n";
    assert_eq!(fpatr::editing::format("a", &text.replace(", ", " ,  ")).unwrap(), text);
}
