//! The standard layout: what it looks like, and that it loses nothing wherever a comment stands.

use crate::syntax::bounds::Bounds;
use crate::syntax::read::lexer::{Token, lex};
use crate::syntax::write::format::{format, indent};
use proptest::prelude::*;

const SAMPLE: &str = include_str!("layout.fpatr");

fn formatted(text: &str) -> String {
    format(text, 0, Bounds::DEFAULT, usize::MAX).unwrap_or_else(|problems| panic!("{text}\n{problems:?}"))
}

fn comments(text: &str) -> Vec<&str> {
    lex(text).filter(|lexeme| lexeme.token == Token::Comment).map(|lexeme| lexeme.text(text).trim_end()).collect()
}

#[test]
fn the_sample_is_in_the_standard_layout() {
    assert_eq!(formatted(SAMPLE), SAMPLE);
    assert_eq!(formatted(&format!("\u{FEFF}{}", SAMPLE.replace('\n', "\r\n"))), SAMPLE);
}

#[test]
fn white_space_and_needless_commas_go() {
    assert_eq!(
        formatted("\n\np( X,[a:-1 ,],{a,b,} ):-X=- 1+(2),\nX .a={1 .. 3}. q.\n\n\n\n?-q."),
        "p(X, [a: -1], {a b}) :- X = -1 + (2), X.a = {1..3}.\nq.\n\n?- q.\n"
    );
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn a_broken_query_is_kept_and_a_broken_program_refused() {
    assert_eq!(formatted("?- X  is /* c */ 1.\n%> error: ...\np( 1 )."), "?- X  is /* c */ 1.\n%> error: ...\np(1).\n");
    assert_eq!(format("p(. q(.", 0, Bounds::DEFAULT, usize::MAX).unwrap_err().len(), 2);
}

#[test]
fn a_wide_answer_is_indented() {
    let expected = "X = s[\n    head: [num: sg],\n    words: [\n        a, b, c, d,\n        e\n    ]\n]";
    assert_eq!(indent("X = s[head: [num: sg], words: [a, b, c, d, e]]", 20), expected);
}

#[test]
fn deep_and_long_statements_are_safe() {
    let nested = |open: &str, close: &str, depth| format!("p({}a{}).\n", open.repeat(depth), close.repeat(depth));
    for text in [nested("[", "]", 390), nested("(", ")", 399), nested("(", ")", 20_000), nested("fn() -> ", "", 390)] {
        assert_eq!(formatted(&formatted(&text)), formatted(&text));
    }
    let long = formatted(&format!("p([{}]).", "item, ".repeat(20_000)));
    assert!(long.lines().all(|line| line.len() <= 100) && long.lines().count() < 2_000);
}

#[test]
fn a_long_program_is_laid_out_as_its_parts_are() {
    let part = formatted(&format!("{SAMPLE}\nend.\n"));
    assert_eq!(formatted(&part.repeat(60)), part.repeat(60));
    assert_eq!(formatted("p({1..3,}, {1..3, -1})."), "p({1..3}, {1..3 -1}).\n");
}

#[test]
fn memory_is_within_25_times_the_text_or_refused() {
    let list = |item: &str| format!("p([{}]).", item.repeat(100_000));
    for text in ["p(X) :- q(X, [1, 2]).\n".repeat(20_000), list("a, "), list("f(1), ")] {
        assert!(format(&text, 0, Bounds::DEFAULT, 24 * text.len() + (2 << 20)).is_ok());
        let refusal = format(&text, 0, Bounds::DEFAULT, 2 * text.len()).unwrap_err();
        assert!(refusal[0].message.contains("memory limit"));
    }
}

proptest! {
    #![proptest_config(crate::syntax::tests::seeded(100))]

    #[test]
    fn comments_survive_anywhere_and_a_second_run_changes_nothing(
        insertions in prop::collection::vec((any::<prop::sample::Index>(), 0..7usize), 1..60),
    ) {
        let gaps = [" % a\n", "\n% b\n", " /* c */ ", "\n\n", " /* d\n e */", "\n/* f */\n\n", "/* g */ % h\n"];
        let ends: Vec<usize> = lex(SAMPLE)
            .filter(|lexeme| lexeme.token != Token::Comment && !SAMPLE[lexeme.end as usize..].starts_with(['[', '1']))
            .map(|lexeme| lexeme.end as usize)
            .collect();
        let mut insertions: Vec<_> = insertions.iter().map(|(at, gap)| (*at.get(&ends), gaps[*gap])).collect();
        insertions.sort_unstable();
        let mut text = SAMPLE.to_owned();
        insertions.iter().rev().for_each(|&(at, gap)| text.insert_str(at, gap));
        let once = formatted(&text);
        prop_assert_eq!(comments(&once), comments(&text));
        prop_assert_eq!(formatted(&once), once);
    }
}
