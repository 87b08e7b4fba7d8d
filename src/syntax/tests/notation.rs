//! The paper's notation, and the goals that it stands for.

use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::Span;
use crate::syntax::read::patr;
use crate::syntax::write::unparse;

const SPAN: Span = Span { source: 3, start: 5, end: 9 };

fn goals(text: &str) -> String {
    let read = patr::read(text, SPAN, Bounds::DEFAULT).unwrap_or_else(|problem| panic!("{text}: {problem:?}"));
    read.goals.iter().map(unparse::expr).collect::<Vec<_>>().join(", ")
}

fn error(text: &str) -> String {
    let problem = patr::read(text, SPAN, Bounds::DEFAULT).expect_err(text);
    assert_eq!(problem.span, SPAN);
    problem.message.replace(" of the F-PATR text", "")
}

#[test]
fn a_matrix_and_its_statements() {
    assert_eq!(
        goals("[a: 1[] b: 2(foo <1>)] (fie <1> <2>)"),
        "_Root = [a: _Tag1, b: _Tag2 & lazy foo(_Tag1)], fie(_Tag1, _Tag2)"
    );
    assert_eq!(
        goals("<b> = (foo <a>) (fie <a> <b>)"),
        "_Path0 = _Root.a, _Root.b = lazy foo(_Path0), fie(_Root.a, _Root.b)"
    );
}

#[test]
fn the_fraction_rule() {
    let rule = "[mother: [syntax: Exp cover: (union-covers <2> <3> <4>) semantics: (divide <6> <7>)]
                 daught1: [syntax: horizontal-line cover: 2[]]
                 daught2: [syntax: Exp cover: 3(what-is-above <2>) semantics: <6>]
                 daught3: [syntax: Exp cover: 4(what-is-below <2>) semantics: <7>]]
                (contains-in-x <2> <4>) (contains-in-x <2> <3>)";
    let expected = "_Root = [\
        mother: [syntax: 'Exp', cover: lazy union_covers(_Tag2, _Tag3, _Tag4), semantics: lazy divide(_Tag6, _Tag7)], \
        daught1: [syntax: 'horizontal-line', cover: _Tag2], \
        daught2: [syntax: 'Exp', cover: _Tag3 & lazy what_is_above(_Tag2), semantics: _Tag6], \
        daught3: [syntax: 'Exp', cover: _Tag4 & lazy what_is_below(_Tag2), semantics: _Tag7]], \
        contains_in_x(_Tag2, _Tag4), contains_in_x(_Tag2, _Tag3)";
    assert_eq!(goals(rule), expected);
}

#[test]
fn numerals_are_tags_only_before_a_value() {
    assert_eq!(goals("<a> = 1 (odd <a>)"), "_Root.a = 1, odd(_Root.a)");
    assert_eq!(goals("[a: 1 b: 2 sg c: <2> d: 3sg]"), "_Root = [a: 1, b: _Tag2 & sg, c: _Tag2, d: '3sg']");
    assert_eq!(goals("1[next: <1>] <1 n> = {-1 2.5}"), "_Root = _Tag1 & [next: _Tag1], _Tag1.n = {-1 2.5}");
    assert_eq!(goals("<0 cat> = <1 cat>"), "_Root.'0'.cat = _Root.'1'.cat");
}

#[test]
fn operators() {
    assert_eq!(goals("(< <a> (+ 1 2 (- <b>)))"), "_Root.a < 1 + 2 + -_Root.b");
    assert_eq!(goals("(or (not (= <a> x)) (order <a>))"), "not _Root.a == x or order(_Root.a)");
    assert_eq!(goals("<a> = (* 2 (f <b c>))"), "_Path0 = _Root.b.c, _Root.a = lazy (2 * f(_Path0))");
}

#[test]
fn bare_names_are_atoms_and_every_node_has_the_span_of_the_call() {
    fn check(expr: &Expr, atoms: &mut usize) {
        assert_eq!(expr.span, SPAN);
        *atoms += usize::from(matches!(expr.kind, ExprKind::Atom(_)));
        expr.for_each_child(|child| check(child, atoms));
    }
    let mut atoms = 0;
    patr::read("[a: int b: {sg list} c: (f X)]", SPAN, Bounds::DEFAULT)
        .unwrap()
        .goals
        .iter()
        .for_each(|goal| check(goal, &mut atoms));
    assert_eq!(atoms, 4);
    assert_eq!(goals("sg"), "_Root = sg");
}

#[test]
fn errors_say_where_and_why() {
    assert_eq!(error("[a: 1"), "at character 6: expected a feature or `]`, found the end of the text");
    assert_eq!(error("[a: x\n b y]"), "at line 2, character 4: expected `:` after the feature, found `y`");
    assert_eq!(error("<a> <b>"), "at character 5: expected `=` after the path, found `<`");
    assert_eq!(error("(< 1 2 3)"), "at character 2: `<` takes two arguments, and has 3");
    assert_eq!(error("[a: 'x]"), "at character 5: this quote is never closed");
    for deep in ["[a: ".repeat(9999), "(f ".repeat(9999), format!("<{}>", "a ".repeat(9999))] {
        assert!(error(&deep).contains("nested more than"));
    }
    assert!(error(&format!("(+ {})", "1 ".repeat(9999))).contains("nested more than"));
}
