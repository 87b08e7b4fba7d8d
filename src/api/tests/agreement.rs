//! The engine gives the reference solver's answers, each as often, however it is run.

use super::random_programs::{Maker, Writer};
use super::reference::UNIVERSE;
use super::{Dice, collecting, engine, for_each_case, lines};
use crate::{Progress, Query, Search};

/// A program, a goal, and its answers in sorted order.
fn case(dice: &mut Dice) -> (String, String, Vec<String>) {
    let (count, depth) = (1 + dice.below(3), 1 + dice.below(3));
    let mut maker = Maker::new(dice);
    let goals: Vec<_> = (0..count).map(|_| maker.goal(3, depth)).collect();
    let (program, mut answers) = (maker.program, Vec::new());
    for (x, y) in UNIVERSE.flat_map(|x| UNIVERSE.map(move |y| (x, y))) {
        for z in UNIVERSE {
            let proofs = goals.iter().map(|goal| program.proofs(goal, &[x, y, z])).product();
            answers.extend(std::iter::repeat_n(format!("X = {x}, Y = {y}, R = [z: {z}]"), proofs));
        }
    }
    let mut writer = Writer { dice, scope: Vec::new(), locals: 0 };
    let text = writer.program(&program);
    writer.scope = ["X", "Y", "R.z"].map(String::from).into();
    let mut written: Vec<_> = goals.iter().map(|goal| writer.goal(goal)).collect();
    written.extend(["X", "Y", "R.z"].into_iter().flat_map(|name| writer.generator(name)));
    dice.shuffle(&mut written);
    (text, format!("_ = t[X, Y, R], {}", written.join(", ")), answers)
}

fn agrees(run: impl Fn(Query) -> Vec<String>) {
    for_each_case(200, |dice| {
        let (program, goal, expected) = case(dice);
        let mut found = run(engine(&program).query(&goal).unwrap_or_else(|error| panic!("{error}\n{goal}")));
        // After `X = lazy f(X)` nothing makes the value ready, and the reference solver knows no such thing.
        if found.iter().any(|line| line.split(" if ").next().is_some_and(|bindings| bindings.contains("lazy"))) {
            return Ok(());
        }
        found.sort();
        let odd = found.iter().chain(&expected).find(|&line| {
            let count = |lines: &[String]| lines.iter().filter(|other| *other == line).count();
            count(&found) != count(&expected)
        });
        odd.map_or(Ok(()), |line| {
            Err(format!("{program}?- {goal}.\n{} answers for {}, as to {line}", found.len(), expected.len()))
        })
    });
}

#[test]
fn depth_first() {
    agrees(lines);
}

#[test]
fn collecting_at_every_step() {
    agrees(|query| lines(collecting(query)));
}

#[test]
fn pausing_at_every_step() {
    agrees(|mut query| {
        let mut found = Vec::new();
        while !query.is_finished() {
            if let Progress::Answer(answer) = query.run_for(1).unwrap() {
                found.push(answer.to_string());
            }
        }
        found
    });
}

#[test]
fn fair_search() {
    agrees(|query| lines(collecting(query.with_search(Search::Fair).unwrap())));
}

#[test]
fn best_first_search() {
    agrees(|query| {
        let found = lines(collecting(query.with_search(Search::BestFirst("X".into())).unwrap()));
        assert!(found.is_sorted_by_key(|line| line.split(',').next()), "{found:?}");
        found
    });
}

#[test]
fn parallel_search() {
    agrees(|query| lines(collecting(query.with_search(Search::Parallel).unwrap())));
}
