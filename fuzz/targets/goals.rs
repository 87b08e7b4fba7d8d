//! Answers well-formed conjunctions in several ways that must agree.

#![no_main]

use std::sync::LazyLock;

use fpatr::{Answer, Engine, Query, Search, editing};
use fpatr_fuzz::writer::{PROGRAM, VARIABLES, Writer};
use fpatr_fuzz::{engine, show, write};

const MOST_ANSWERS: usize = 16;
const VALUES: [&str; 9] = ["_", "0", "1", "2", "1.0", "red", "[1]", "d[f: 1]", "{1 2}"];

static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let mut engine = engine();
    engine.load("fuzz.fpatr", PROGRAM).unwrap();
    engine
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut writer = Writer::new(bytes);
    let (is_ordered, turn) = (writer.below(3) == 0, writer.below(6));
    let known = VARIABLES.map(|name| format!("{name} = {}", writer.pick(&VALUES))).join(", ");
    let mut goals = vec![writer.goal(is_ordered)];
    while goals.len() < 6 && !writer.is_done() {
        goals.push(writer.goal(is_ordered));
    }
    let text = goals.join(", ");
    let Some(answers) = all(query(&text)) else { return };
    let agrees = |other: Query, how: &str| {
        let (ours, theirs) = (printed(&answers), all(other).map(|answers| printed(&answers)));
        assert!(theirs.as_ref().is_none_or(|theirs| *theirs == ours), "{how}: {text}\n{ours:?}\n{theirs:?}");
    };
    agrees(query(&text).with_search(Search::Fair).unwrap(), "fair");
    agrees(query(&text).with_reasons().with_trace(|_| {}), "observed");
    let formatted = editing::format("fuzz.fpatr", &format!("?- {text}.")).unwrap();
    agrees(query(formatted.trim_start_matches("?-")), "formatted");

    for answer in answers.iter().take(2) {
        write(answer);
        let read = parts(answer).join(", ");
        // A waiting goal that takes terms as they stand, or needs a lazy value, sees more when it is read back.
        if (answer.is_settled() || !is_ordered) && all(query(&read)).is_some_and(|again| again.is_empty()) {
            // Conditionals that wait may contradict each other, and reading them back may be what shows it.
            let conditionals = answer.waiting().into_iter().filter(|goal| goal.to_string().contains(" then "));
            let is_void = conditionals.count() > 1 && !matches!(answer.state().add(&known), Ok(Some(_)));
            let may_repeat_a_fn = read.matches("fn(").count() > 1;
            assert!(is_void || may_repeat_a_fn, "read back: {text}\n{answer}");
        }
    }
    if !is_ordered {
        goals.reverse();
        let turn = turn % goals.len();
        goals.rotate_left(turn);
        let permuted = goals.join(", ");
        let Some(others) = all(query(&permuted)) else { return };
        assert!(both_or_neither(&answers, &others), "permuted: {text}\n{answers:?}\n{permuted}\n{others:?}");

        // What waits must decide as it would have if its variables had been known from the start.
        let (Some(first), Some(last)) =
            (all(query(&format!("{known}, {text}"))), all(query(&format!("{text}, {known}"))))
        else {
            return;
        };
        assert!(both_or_neither(&first, &last), "grounded: {text}\n{known}\n{first:?}\n{last:?}");
    }
});

fn query(goals: &str) -> Query {
    let text = format!("_ = [{}], {goals}", VARIABLES.join(", "));
    ENGINE.query(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// `None` after an error, or if there are too many.
fn all(query: Query) -> Option<Vec<Answer>> {
    let answers = query.take(MOST_ANSWERS).collect::<Result<Vec<_>, _>>().inspect_err(show).ok()?;
    (answers.len() < MOST_ANSWERS).then_some(answers)
}

/// Whether both have answers or neither has. As with any error, order may decide whether a test meets one and waits.
fn both_or_neither(ours: &[Answer], theirs: &[Answer]) -> bool {
    ours.is_empty() == theirs.is_empty() || ours.iter().chain(theirs).all(waits_on_an_error)
}

/// Whether the test of a waiting `if` or `not` gives an error when it is run as a goal.
fn waits_on_an_error(answer: &Answer) -> bool {
    let parts = parts(answer);
    let gives_error = |test: &str| {
        let test = test.trim_start_matches("not ");
        // The state keeps the order in which goals wake, and the text has the names of hidden variables.
        [answer.state().query(test), ENGINE.query(&format!("{}, {test}", parts.join(", ")))]
            .into_iter()
            .any(|query| query.is_ok_and(|mut query| matches!(query.next(), Some(Err(_)))))
    };
    parts[1..].iter().any(|goal| {
        let rests = goal.match_indices("if ").map(|(start, word)| &goal[start + word.len()..]);
        let tests = rests.flat_map(|rest| rest.match_indices(" then ").map(|(end, _)| &rest[..end]));
        tests.chain(goal.strip_prefix("not ")).any(gives_error)
    })
}

/// The bindings, and then each goal that waits.
fn parts(answer: &Answer) -> Vec<String> {
    let (whole, waiting) = (answer.to_string(), Vec::from_iter(answer.waiting().iter().map(ToString::to_string)));
    let bindings = whole.strip_suffix(&format!(" if {}", waiting.join(", "))).unwrap_or(&whole);
    [vec![bindings.replace("yes", "true")], waiting].concat()
}

/// The bindings of each answer, and the sorted characters of what waits. A search may change the order in which goals
/// wait, and with it the names of hidden variables and the goal in which a shared term is written out.
fn printed(answers: &[Answer]) -> Vec<(String, String)> {
    let sorted = |answer| {
        let parts = parts(answer);
        let mut waiting = Vec::from_iter(without_hidden_names(&parts[1..].join(", ")).chars());
        waiting.sort_unstable();
        (without_hidden_names(&parts[0]), String::from_iter(waiting))
    };
    let mut lines: Vec<_> = answers.iter().map(sorted).collect();
    lines.sort();
    lines
}

fn without_hidden_names(text: &str) -> String {
    let (first, rest) = text.split_once('_').unwrap_or((text, ""));
    let after_names = rest.split('_').map(|piece| piece.trim_start_matches(char::is_alphanumeric));
    std::iter::once(first).chain(after_names).collect()
}
