//! A state that was saved and restored answers as the original does, after each goal that is added to it.

use super::random_programs::{Maker, Writer};
use super::{Dice, collecting, engine, for_each_case, lines};
use crate::{Limits, State};

/// A program, some goals, and goals that give their variables values.
fn case(dice: &mut Dice) -> (String, Vec<String>, String) {
    let (count, depth) = (1 + dice.below(3), 1 + dice.below(3));
    let mut maker = Maker::new(dice);
    let goals: Vec<_> = (0..count).map(|_| maker.goal(3, depth)).collect();
    let program = maker.program;
    let mut writer = Writer { dice, scope: Vec::new(), locals: 0 };
    let text = writer.program(&program);
    writer.scope = ["X", "Y", "R.z"].map(String::from).into();
    let mut goals: Vec<_> = goals.iter().map(|goal| writer.goal(goal)).collect();
    let generators: Vec<_> = ["X", "Y", "R.z"].into_iter().flat_map(|name| writer.generator(name)).collect();
    let others =
        ["X = {0 1 2}", "Y = R.z", "F = fn(A) -> A + X, Y != F(1)", "distinct([X, Y | T])", "L = sort([Y, X])"];
    goals.extend((0..dice.below(3)).map(|_| dice.pick(&others).to_owned()));
    dice.shuffle(&mut goals);
    (text, goals, generators.join(", ") + ", T = []")
}

#[test]
fn a_restored_state_answers_as_the_original_does() {
    for_each_case(300, |dice| {
        let (program, goals, rest) = case(dice);
        let [mut first, mut second] = [engine(&program), engine(&program)];
        for engine in [&mut first, &mut second] {
            engine.set_limits(Limits::default().steps(1_000_000));
        }
        let start = |engine: &crate::Engine| engine.state().unwrap().add("_ = t[X, Y, R]").unwrap().unwrap();
        let (mut original, mut restored) = (start(&first), start(&second));
        for goal in &goals {
            let complaint =
                |what: String| format!("{program}?- {}.\n?- {rest}.\nat {goal}: {what}", goals.join(".\n?- "));
            let added = |state: &State| state.add(goal).ok().flatten();
            (original, restored) = match (added(&original), added(&restored)) {
                (Some(original), Some(restored)) => (original, restored),
                (None, None) => break,
                (one, other) => return Err(complaint(format!("{one:?} and {other:?}"))),
            };
            let bytes = restored.save().map_err(|error| complaint(error.to_string()))?;
            restored = second.restore(&bytes).map_err(|error| complaint(error.to_string()))?;
            let expected = (original.to_string(), lines(original.query(&rest).unwrap()));
            let found = (restored.to_string(), lines(collecting(restored.query(&rest).unwrap())));
            if found != expected {
                return Err(complaint(format!("{found:#?} for {expected:#?}")));
            }
        }
        Ok(())
    });
}
