//! The laws of unification and subsumption, on reentrant, cyclic and sorted terms.

use super::{Dice, collecting, engine, for_each_case, lines};
use crate::Engine;

pub const SORTS: &str = "b <| a. c <| a. d <| b. d <| c. e <| b. e <| c. other <| top. colour := {red green}.";

/// A term whose variables are `names`. Most parts are variables or open, so that many pairs unify.
pub fn term(dice: &mut Dice, names: &[&str], depth: usize) -> String {
    let part = |dice: &mut Dice| term(dice, names, depth - 1);
    match dice.below(if depth == 0 { 4 } else { 14 }) {
        0..=2 => dice.pick(names).to_owned(),
        3 if dice.below(2) == 0 => dice.pick(&["a", "b", "c", "d", "other", "{b c}", "{d other 1}"]).to_owned(),
        3 => {
            let numbers = ["1", "2", "{1 2}", "{2..70}", "int", "number", "1.0", "100000000000000000000"];
            let others = ["red", "colour", "atom", "{red blue 1}", "list", "[]", "\"a long string\""];
            dice.pick(&[&numbers[..], &others].concat()).to_owned()
        }
        4 => format!("t[{}, {}]", part(dice), part(dice)),
        5 => format!("[{} | {}]", part(dice), part(dice)),
        6 | 7 => format!("{} & {}", dice.pick(names), part(dice)),
        8 => format!("[{}: {}]", dice.pick(&["f", "g", "h"]), part(dice)),
        _ => {
            let (sort, other) = (dice.pick(&["", "", "", "a", "b", "c"]), dice.pick(&["g", "h"]));
            format!("{sort}[f: {}, {other}: {}]", part(dice), part(dice))
        }
    }
}

/// Makes three terms `_A`, `_B` and `_C` with no variable in common, and a copy of each, `_A2`, `_B2` and `_C2`.
fn setting(dice: &mut Dice) -> String {
    let equations = ["_A", "_B", "_C"].map(|name| {
        let depth = 1 + dice.below(3);
        let text = format!("# = {}", term(dice, &["#x", "#y", "#", "_"], depth));
        format!("{}, {}", text.replace('#', name), text.replace('#', &format!("{name}2")))
    });
    equations.join(", ")
}

/// Checks a law, which is given a test of whether a goal holds of the terms.
fn law(holds: impl Fn(&dyn Fn(&str) -> bool) -> bool) {
    let engine = engine(&format!("{SORTS} same(X, Y) :- subsumes(X, Y), subsumes(Y, X)."));
    for_each_case(400, |dice| {
        let setting = setting(dice);
        let succeeds = |goal: &str| succeeds(&engine, &format!("{setting}, {goal}"));
        if !succeeds("true") || holds(&succeeds) { Ok(()) } else { Err(setting) }
    });
}

fn succeeds(engine: &Engine, goal: &str) -> bool {
    let found = lines(collecting(engine.query(goal).unwrap()));
    assert!(found.is_empty() || found == ["yes"], "{goal}: {found:?}");
    !found.is_empty()
}

/// Whether two ways to unify both fail, or leave `_A` and `_A2` equivalent.
fn are_alike(succeeds: &dyn Fn(&str) -> bool, first: &str, second: &str) -> bool {
    if succeeds(first) { succeeds(&format!("{first}, {second}, same(_A, _A2)")) } else { !succeeds(second) }
}

#[test]
fn is_commutative() {
    law(|succeeds| are_alike(succeeds, "_A = _B", "_B2 = _A2"));
}

#[test]
fn is_associative() {
    law(|succeeds| are_alike(succeeds, "_A = _B, _A = _C", "_B2 = _C2, _A2 = _B2"));
}

#[test]
fn is_idempotent() {
    law(|succeeds| succeeds("[_Copy] = all(_A, true), _A = _A2, same(_A, _Copy)"));
}

#[test]
fn gives_the_most_general_term_that_both_subsume() {
    law(|succeeds| {
        let is_subsumed = !succeeds("_A = _B") || succeeds("_A = _B, subsumes(_A2, _A), subsumes(_B2, _A)");
        is_subsumed && (!succeeds("_A = _B, _A = _C") || succeeds("_A = _B, _A = _C, _A2 = _B2, subsumes(_A2, _A)"))
    });
}

#[test]
fn adds_nothing_just_when_one_term_subsumes_the_other() {
    law(|succeeds| succeeds("subsumes(_A, _B)") == succeeds("_A = _B, same(_B, _B2)"));
}

#[test]
fn fails_just_when_the_terms_are_known_to_differ() {
    let engine = engine(&format!("{SORTS} match(X, X) -> equal. match(_, _) -> different."));
    for_each_case(400, |dice| {
        let setting = setting(dice);
        let is_settled = |goal| lines(engine.query(&format!("{setting}, {goal}")).unwrap()) == ["yes"];
        let differ = is_settled("true") && !is_settled("_A = _B");
        let tests = ["not _A = _B", "match(_A, _B) = different"];
        if tests.into_iter().all(|test| is_settled(test) == differ) { Ok(()) } else { Err(setting) }
    });
}

#[test]
fn a_printed_term_reads_back_as_an_equivalent_one() {
    let engine = engine(SORTS);
    for_each_case(400, |dice| {
        let setting = format!("{}, _A = _B", setting(dice));
        let Some(answer) = engine.query(&format!("{setting}, X = _A")).unwrap().next() else { return Ok(()) };
        let printed = answer.unwrap().value("X").unwrap().to_string().replace('_', "_P");
        let printed =
            [",", "]", " "].iter().fold(printed, |text, end| text.replace(&format!("_P{end}"), &format!("_{end}")));
        let goal = format!("{setting}, _Read = {printed}, subsumes(_Read, _A), subsumes(_A, _Read)");
        if succeeds(&engine, &goal) { Ok(()) } else { Err(goal) }
    });
}
