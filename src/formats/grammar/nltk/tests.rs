//! Each piece of NLTK's notation, and the statements that it becomes.

use super::{Dialect, parse_grammar};
use crate::syntax::bounds::Bounds;
use crate::syntax::{parse_program, unparse};

/// The rules alone, after checking that the whole reads back.
fn rules(dialect: Dialect, text: &str) -> Vec<String> {
    let (statements, problems) = parse_grammar(text, 0, dialect);
    assert_eq!(problems, []);
    let lines: Vec<_> = statements.iter().map(unparse::statement).collect();
    assert_eq!(parse_program(&lines.join("\n"), 0, Bounds::DEFAULT).1, []);
    lines.into_iter().filter(|line| line.contains("-->")).collect()
}

fn value(text: &str) -> String {
    let rule = rules(Dialect::Features, &format!("a[f={text}] -> b[x=?x, y=?y]")).remove(0);
    rule["a[f: ".len()..rule.find("] -->").unwrap()].into()
}

fn errors(dialect: Dialect, text: &str) -> Vec<String> {
    parse_grammar(text, 0, dialect).1.into_iter().map(|problem| problem.message).collect()
}

#[test]
fn plain_rules_with_alternatives_continuations_and_repeats() {
    let text = "# note\nS/NP->a 'x' | \\\n  \"it's\" | # empty\n\nS/NP -> a \"x\"\nnumber -> a^b";
    let expected = [r#"'S/NP' --> a, "x"."#, r#"'S/NP' --> "it's"."#, "'S/NP' --> [].", "'number ' --> 'a^b'."];
    assert_eq!(rules(Dialect::Plain, text), expected);
}

#[test]
fn probabilities_become_costs() {
    assert_eq!(rules(Dialect::Plain, "a -> b [1.0] | c [.5]"), ["a --> b @ 0.0.", "a --> c @ 0.6931471805599453."]);
}

#[test]
fn the_start_is_the_first_mother_unless_it_is_named() {
    let start = |text| unparse::statement(&parse_grammar(text, 0, Dialect::Features).0[0]);
    assert_eq!(start("a[f=?x] -> b[f=?x]"), "parse_option(start, a[f: _X]).");
    assert_eq!(start("a -> b\n% start b[+g]"), "parse_option(start, b[g: true]).");
}

#[test]
fn values() {
    assert_eq!(value("'sg'"), "sg");
    assert_eq!(value("-3"), "-3");
    assert_eq!(value(r"'it\'s'"), r#""it's""#);
    assert_eq!(value("list"), r#""list""#);
    assert_eq!(value("n[+p, -q, r=False, ]"), "n[p: true, q: false, r: false]");
    assert_eq!(value("[p=(1)[q=1], r->(1)]"), "[p: Tag & [q: 1], r: Tag]");
    assert_eq!(value("[1, ?x]"), "items[1, X]");
    assert_eq!(value("(1)"), "[1]");
    assert_eq!(value("(/)"), "[]");
    assert_eq!(value("(?x + and + ?y)"), "concatenation([X, 'and', Y])");
    assert_eq!(value("{b, a}"), "set([b, a])");
    assert_eq!(value("{?x+?y}"), "union([X, Y])");
    assert_eq!(value(r"<\z.(?x(z) -> p)>"), r#"logic(["\\z.(", X, "(z) -> p)"])"#);
    assert_eq!(value("<f(@x, a@b)>"), r#"logic(["f(", binding_variable("x"), ", a@b)"])"#);
    assert_eq!(value("<app(?x, ?y)>"), r#"logic([X, "(", Y, ")"])"#);
}

#[test]
fn variables_that_differ_in_case_stay_apart() {
    assert_eq!(rules(Dialect::Features, "a[f=?x, g=?X] -> b[f=?x, g=?X]"), ["a[f: X, g: X2] --> b[f: X, g: X2]."]);
}

#[test]
fn one_slash_gives_every_category_one() {
    let gap = "['*slash*': false, '*type*': X]";
    let expected = format!("s['*slash*': {gap}] --> n['*slash*': false], v['*slash*': {gap}].");
    assert_eq!(rules(Dialect::Features, "s/?x -> n v/?x"), [expected]);
}

#[test]
fn every_bad_line_is_reported() {
    let text = "a b\na -> 'x\na[f] -> b\na[f->(1)] -> b\n%begin a\na -> b";
    let expected = [
        "expected `->`, found `b`",
        "this quotation is not closed on its line",
        "expected `=`, found `]`",
        "nothing before this has the tag `(1)`",
        "expected `start`, found `b`",
    ];
    assert_eq!(errors(Dialect::Features, text), expected);
    assert_eq!(errors(Dialect::Plain, "# nothing"), ["this grammar has no rules"]);
    assert!(errors(Dialect::Plain, "a -> b[f=1]")[0].contains("probability"));
    assert!(errors(Dialect::Features, &"a[f=".repeat(5000))[0].contains("nested more than 100"));
}
