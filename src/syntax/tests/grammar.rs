//! What well-formed text means.

use super::{goal, program, shape};
use crate::syntax::ast::{ExprKind, Precedence, StatementKind};
use crate::syntax::bounds::Bounds;
use crate::syntax::write::unparse::{self, Piece};

fn assert_shapes(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(shape(&goal(text)), *expected, "{text}");
        assert_eq!(shape(&goal(&unparse::expr(&goal(text)))), *expected, "{text}, printed and read again");
    }
}

#[test]
fn operators_group_by_precedence() {
    assert_shapes(&[
        ("a, b ; c, d ; e", "(; (, a b) (, c d) e)"),
        ("(a, b), c", "(, (, a b) c)"),
        ("a or b and not c = d", "(or a (and b (not (= c d))))"),
        ("1 - 2 - 3 ++ 4 * 5 mod 6", "(++ (- (- 1 2) 3) (mod (* 4 5) 6))"),
        ("2 * X & int", "(* 2 (& X int))"),
        ("A & lazy f(L).x", "(& A (lazy (.x (call f L))))"),
        ("2 ** 3 ** -1", "(** 2 (** 3 -1))"),
        ("-7 // 2", "(// -7 2)"),
        ("- 2 ** 2", "(negate (** 2 2))"),
        ("(-2) ** 2", "(** -2 2)"),
        ("-(2) - -2.5 - --1", "(- (- (negate 2) -2.5) (negate -1))"),
        ("X-1<-1", "(< (- X 1) -1)"),
    ]);
}

#[test]
fn open_ended_forms_stop_at_a_comma() {
    assert_shapes(&[
        ("X = if a then b else c or d, e", "(, (= X (if a b (or c d))) e)"),
        ("if a, b ; c then X = 1 else if d then e else f", "(if (; (, a b) c) (= X 1) (if d e f))"),
        ("F = fn(X) -> X + K, K = 1", "(, (= F (fn X (+ X K))) (= K 1))"),
        ("X == if a then[1] else[]", "(== X (if a (list 1) (list)))"),
        ("X = not a and b", "(and (= X (not a)) b)"),
        ("(fn(X) -> X)(1)", "(call (fn X X) 1)"),
    ]);
}

#[test]
fn brackets_build_and_parentheses_call() {
    assert_shapes(&[
        ("f()", "(call f)"),
        ("F(X)(Y,)", "(call (call F X) Y)"),
        ("square[w: 3].area", "(.area (square[w] 3))"),
        ("[np[], [], [a: 1,], p[1, 2,] | T]", "(list* (np[]) (list) ([a] 1) (tuple:p 1 2) T)"),
        ("[a:-1]", "([a] -1)"),
        ("{sg pl, \"s\" -1 +2 -2.5,}", "(choice sg pl \"s\" -1 2 -2.5)"),
        ("{1..N}", "(range 1 N)"),
        ("{1..9 - 1}", "(range 1 (- 9 1))"),
        ("{-9 -5..-3, 1..200 a}", "(choice -9 (range -5 -3) (range 1 200) a)"),
        ("{-1 -2..X.n + 1}", "(range (- -1 2) (+ (.n X) 1))"),
    ]);
}

#[test]
fn keywords_are_names_where_nothing_else_makes_sense() {
    assert_shapes(&[
        ("X.mod.'two words' mod 2", "(mod (.two words (.mod X)) 2)"),
        ("[if: 1, role: mod]", "([if role] 1 'mod')"),
        ("{and or not}", "(choice 'and' 'or' 'not')"),
        ("and[not[p], fn[a, b]]", "(tuple:and (tuple:not p) (tuple:fn a b))"),
        ("not [p] = X", "(not (= (list p) X))"),
    ]);
}

#[test]
fn literals() {
    assert_shapes(&[
        ("?- X = 1.", "(= X 1)"),
        ("[1.0, 1e3, 2.5E-7, 1.0e100, 007]", "(list 1.0 1000.0 2.5e-7 1.0e100 7)"),
        ("123456789012345678901234567890123456789012345", "123456789012345678901234567890123456789012345"),
        (r#""a\n\t\\\"\x41\u00e9\u{1F600}\ud83d\ude00\0""#, r#""a\n\t\\\"Aé😀😀\u{0}""#),
        ("\"a\r\nb\\\n   c\"", r#""a\nbc""#),
        (r"['it\'s', 'plain', '', 'Big', '3sg']", r"(list 'it\'s' plain '' 'Big' '3sg')"),
        ("[größe, 名前, हिन्दी, Übel, _x, _]", "(list größe 名前 हिन्दी Übel _x _)"),
        ("[cafe\u{301}, 'cafe\u{301}', 'e\\u{301}']", r"(list café café 'e\u{301}')"),
    ]);
    assert!(matches!(goal("Übel").kind, ExprKind::Variable(_)));
    assert!(matches!(goal("名前").kind, ExprKind::Name(_)));
}

#[test]
fn every_kind_of_statement_prints_as_it_was_written() {
    let lines = [
        "p.",
        "use(X).",
        "p(X) :- q(X), r ; s.",
        "f() -> 1.",
        "f(X) -> Y | g(X, Y), Y > 0 ; h.",
        "a <| b.",
        "colour := {red green}.",
        "digit := {0..9}.",
        ":: person[age: A & int] | A >= 0.",
        "gap --> [].",
        "s --> np, \"a\" | p, q @ 1 + C.",
        "row[cover: C] ==> a, b @ 2.",
        "use \"a b.fpatr\".",
        "use geometry.",
        "?- X.a = 1.",
    ];
    let text = lines.join(" ");
    let statements = program(&text);
    assert_eq!(statements.iter().map(unparse::statement).collect::<Vec<_>>(), lines);
    let spanned: Vec<_> = statements.iter().map(|s| &text[s.span.start as usize..s.span.end as usize]).collect();
    assert_eq!(spanned, lines);
    assert!(matches!(&statements[9].kind, StatementKind::Rule(rule) if rule.daughters.is_empty()));
}

#[test]
fn what_editors_add_is_skipped() {
    let statements = program("\u{FEFF}#!/usr/bin/env fpatr\r\np(1,\u{A0}2). % a. b\r\n/* c.\n */ q.% d");
    assert_eq!(statements.iter().map(unparse::statement).collect::<Vec<_>>(), ["p(1, 2).", "q."]);
}

#[test]
fn series_have_any_length_and_parentheses_any_depth() {
    for (separator, open, close) in [(",", "", ""), (";", "", ""), (",", "[", "]"), (" ", "{", "}")] {
        let mut count = 0;
        goal(&format!("{open}{}{close}", vec!["a"; 20_000].join(separator))).for_each_child(|_| count += 1);
        assert_eq!(count, 20_000);
    }
    assert_eq!(shape(&goal(&format!("{}a{}", "(".repeat(20_000), ")".repeat(20_000)))), "a");
}

#[test]
fn the_deepest_tree_prints() {
    let text = format!("{}a{}", "[".repeat(Bounds::DEFAULT.nesting - 1), "]".repeat(Bounds::DEFAULT.nesting - 1));
    assert_eq!(unparse::expr(&goal(&text)), text);
}

#[test]
fn a_template_tells_what_fits_each_hole() {
    let template =
        unparse::template(&goal("(A - B) * f(C) > 1"), &["A", "B", "C"].map(crate::term::symbol::Symbol::new));
    let text = |text: &str| Piece::Text(text.into());
    let expected = [
        text("("),
        Piece::Value(0, Precedence::Sum),
        text(" - "),
        Piece::Value(1, Precedence::Product),
        text(") * f("),
        Piece::Value(2, Precedence::Conditional),
        text(") > 1"),
    ];
    assert_eq!((&template.pieces[..], template.precedence), (&expected[..], Precedence::Comparison));
}
