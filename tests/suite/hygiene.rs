//! A library means the same whatever its user declares, and whatever other libraries are loaded.

use std::collections::BTreeSet;

use fpatr::{Engine, NameKind};

use crate::shell::{folder_with, run};

fn answers(program: &str, goal: &str) -> Vec<String> {
    let mut engine = Engine::new();
    engine.load("test.fpatr", program).unwrap();
    engine.query(goal).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

/// Every name that a library mentions, but for the built-in sorts and the booleans.
fn names_in(library: &str) -> BTreeSet<String> {
    let mut engine = Engine::new();
    engine.load_library(library).unwrap();
    let built_in = "number int float string atom bool list cover true false parse_option";
    let definitions = engine.definitions().unwrap().into_iter().filter(|found| found.kind() != NameKind::Feature);
    definitions
        .map(|found| found.name().to_owned())
        .filter(|name| !built_in.split(' ').any(|own| own == name))
        .collect()
}

/// Reads `input` with a library alone, and with all its names given other meanings. `hooks` are the definitions that
/// are meant to be added to or replaced.
fn reads_alike(library: &str, input: &str, formats: &[&str], hooks: &str) {
    let (folder, names) = (folder_with(&format!("hygiene_{library}"), &[]), names_in(library));
    assert!(names.len() > 100);
    let each = |declaration: &str| -> String {
        let is_hook = |name: &str| declaration.contains("->") && hooks.split(' ').any(|hook| hook == name);
        names.iter().filter(|name| !is_hook(name)).map(|name| declaration.replace('#', name)).collect()
    };
    let read = |program: &str| {
        std::fs::write(folder.join("mine.fpatr"), format!("use {library}.\n{program}")).unwrap();
        let input = format!("{}/examples/{input}", env!("CARGO_MANIFEST_DIR"));
        Vec::from_iter(formats.iter().map(|format| run(&folder, &["parse", "mine.fpatr", &input, "--to", format], "")))
    };
    let alone = read("");
    assert!(alone.iter().all(|(text, code)| *code == 0 && text.len() > 20), "{alone:?}");
    for program in [
        each("'#' <| thing.\n"),
        each("'#' <| thing.\n") + ":: thing | false.",
        each("mine <| '#'.\n"),
        each("'#' := {one two}.\n"),
        each(":: '#'[cover: 1, first: 1].\n"),
        each("'#'() -> a.\n'#'(a) -> a.\n'#'(a, b) -> a.\n"),
        "use nltk. use geometry.".to_owned(),
    ] {
        assert_eq!(read(&program), alone, "{}", &program[program.len() - 20..]);
    }
}

#[test]
fn math_is_read_alike_whatever_the_program_declares() {
    reads_alike(
        "math",
        "scenes/formula.json",
        &["json", "mathml", "term"],
        "format written written_empty shown spelling sign",
    );
}

#[test]
fn flowcharts_are_read_alike_whatever_the_program_declares() {
    reads_alike("flowchart", "diagrams/gcd.drawio", &["json"], "classify form passes excused pseudocode");
}

#[test]
fn a_library_does_not_see_one_that_it_does_not_use() {
    let goal = r#"T = term(grouped([symbol[c, "x"], symbol[d, "+"], symbol[e, "1"]]))"#;
    assert_eq!(answers("use math. use diagram.", goal), [r#"T = add[var["x"], 1]"#]);
}

#[test]
fn a_program_keeps_its_own_sort_and_can_still_extend_a_library() {
    assert_eq!(answers("use flowchart. step := {left right}.", "X = step, X != left"), ["X = right"]);
    assert_eq!(answers("use flowchart. step <| part.", "X = part, X = decision"), ["X = decision"]);
    assert_eq!(answers("use flowchart. mine := {cloud}. mine <| step.", "among(cloud, step)"), ["yes"]);
}

#[test]
fn the_prelude_names_a_clause_that_is_also_a_sort() {
    let mut engine = Engine::new();
    engine.load("test.fpatr", "label <| thing.").unwrap();
    let error = engine.query("label(3)").unwrap().next().unwrap().unwrap_err();
    assert_eq!(error.to_string(), "`label` needs a list, but was given the integer 3");
}
