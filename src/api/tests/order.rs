//! Conjunctions of equations and predicates that may still wait: permuted, added to forks, and printed and read back.

use super::unification::{SORTS, term};
use super::{Dice, collecting, engine, for_each_case};
use crate::{Answer, Engine, State};

const PROGRAM: &str = "
    :: adult[age: A] | A >= 1.
    :: chain[f: chain].
    even(N) -> N mod 2 == 0.
    less(A, B) -> A < B.
    next(N) -> N + 1.
    small({0 1}) -> true.
    small(_) -> false.
    same(A, A) -> true.
    same(_, _) -> false.
    kind(b) -> 1.
    kind([f: _]) -> 2.
    kind(_) -> 3.
    old(P) -> P.age > 1.
    p(1). p(2).";

/// The first three are integers, so that no goal is an error.
const START: &str = "_ = t[I & int, J & int, K & int, X, Y, Z]";

/// In these, `#` stands for an integer, `$` for any variable, and `@` for a term.
const GOALS: &str = "# = #¦# = #¦# = {0..3}¦# = {1 2 3}¦# = {0 2}¦# < #¦# != #¦# == #¦# + # >= 3¦# = # + #¦\
    # = 2 * #¦# = next(#)¦even(#)¦even(# + #)¦less(#, #)¦small(#)¦even(#) or # > 2¦# < # and # < #¦t[#, #] != t[#, #]¦\
    same(#, #)¦not p(#)¦not # = #¦not even(#)¦# = (if # > 1 then # else 0)¦# = kind($)¦$ = $¦$ = @¦$ = @¦$ = @¦$ != $¦\
    $ != @¦$ == $¦not $ = @¦same($, $)¦same($, @) = false¦$.f = $¦$.g = #¦$ = adult[age: #]¦$ = chain¦old([age: #])";

fn goal(dice: &mut Dice) -> String {
    let templates: Vec<_> = GOALS.split('¦').collect();
    let template = dice.pick(&templates);
    let fill = |character| match character {
        '#' => dice.pick(&["I", "I", "J", "J", "K", "1", "2"]).to_owned(),
        '$' => dice.pick(&["X", "X", "Y", "Z"]).to_owned(),
        '@' => format!("({})", term(dice, &["X", "Y", "Z"], 1)),
        other => other.to_string(),
    };
    template.chars().map(fill).collect()
}

fn goals(dice: &mut Dice) -> Vec<String> {
    (0..2 + dice.below(4)).map(|_| goal(dice)).collect()
}

fn program() -> Engine {
    engine(&format!("{SORTS}{PROGRAM}"))
}

fn solve(engine: &Engine, goals: &[String]) -> Option<Answer> {
    let goal = format!("{START}, {}", goals.join(", "));
    let query = engine.query(&goal).unwrap_or_else(|error| panic!("{error}\n{goal}"));
    collecting(query).next().map(|answer| answer.unwrap_or_else(|error| panic!("{error}\n{goal}")))
}

/// The bindings, and the goals that wait in sorted order without the names invented for their parts.
fn summary(state: Option<State>) -> String {
    let Some(state) = state else { return "no".into() };
    let unnamed = |text: String| ('A'..='Z').fold(text, |text, letter| text.replace(&format!("_{letter}"), "_"));
    let mut waiting: Vec<_> = state.waiting().iter().map(|goal| unnamed(goal.to_string())).collect();
    waiting.sort();
    waiting.dedup();
    let whole = state.to_string();
    format!("{} if {}", unnamed(whole.split(" if ").next().unwrap().into()), waiting.join(", "))
}

fn outcome(engine: &Engine, goals: &[String]) -> String {
    summary(solve(engine, goals).as_ref().map(Answer::state))
}

#[test]
fn permuting_a_conjunction_changes_neither_the_answer_nor_what_waits() {
    let engine = program();
    for_each_case(600, |dice| {
        let mut goals = goals(dice);
        let (text, first) = (goals.join(", "), outcome(&engine, &goals));
        dice.shuffle(&mut goals);
        let second = outcome(&engine, &goals);
        if first == second { Ok(()) } else { Err(format!("{text}\n  {first}\n{}\n  {second}", goals.join(", "))) }
    });
}

#[test]
fn a_fork_never_sees_what_its_siblings_add() {
    let engine = program();
    for_each_case(100, |dice| {
        let mut forks = vec![(engine.state().unwrap().add(START).unwrap().unwrap(), vec!["true".to_owned()])];
        for _ in 0..8 {
            let ((parent, history), goal) = (forks[dice.below(forks.len())].clone(), goal(dice));
            let answer = collecting(parent.query(&goal).unwrap()).next().map(Result::unwrap);
            forks.extend(answer.map(|answer| (answer.state(), [history, vec![goal]].concat())));
        }
        forks.into_iter().try_for_each(|(state, history)| {
            let (forked, alone) = (summary(Some(state)), outcome(&engine, &history));
            if forked == alone { Ok(()) } else { Err(format!("{}\n  {forked}\n  {alone}", history.join(", "))) }
        })
    });
}

#[test]
fn an_answer_reads_back_with_the_goals_that_wait() {
    let engine = program();
    for_each_case(400, |dice| {
        let mut goals = goals(dice);
        let Some(answer) = solve(&engine, &goals) else { return Ok(()) };
        let printed = answer.to_string();
        let mut read = vec![printed.replacen(" if ", ", ", 1).replace("yes", "true")];
        // Goals can be written in more ways than one, so the two are compared by what they go on to allow.
        for name in ["I", "J", "K"] {
            let value = format!("{name} = {}", dice.below(4));
            [&mut goals, &mut read].into_iter().for_each(|goals| goals.push(value.clone()));
        }
        let [first, second] = [&goals, &read].map(|goals| outcome(&engine, goals));
        let are_alike = first.split(" if ").next() == second.split(" if ").next();
        if are_alike { Ok(()) } else { Err(format!("{}\n  {first}\n{printed}\n  {second}", goals.join(", "))) }
    });
}
