//! Answers well-formed conjunctions in several ways that must agree.

#![no_main]

use std::sync::LazyLock;

use fpatr::{Answer, Engine, Error, ErrorKind, Query, Search, Value, ValueKind, editing};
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
    let Run::Whole(answers) = run(query(&text)) else { return };
    let agrees = |other: Query, how: &str, summary: fn(&Answer) -> String| match run(other) {
        Run::Whole(others) => assert_eq!(sorted(&answers, summary), sorted(&others, summary), "{how}: {text}"),
        Run::Faulty(_, error) => panic!("{how}: {text}\n{error}"),
        Run::TooMany => panic!("{how}: {text}\nhas more answers than {answers:?}"),
        Run::Limited => {}
    };
    agrees(query(&text).with_search(Search::Fair).unwrap(), "fair", |answer| bindings(answer) + &what_waits(answer));
    agrees(query(&text).with_reasons().with_trace(|_| {}), "observed", Answer::to_string);
    let formatted = editing::format("fuzz.fpatr", &format!("?- {text}.")).unwrap();
    agrees(query(formatted.trim_start_matches("?-")), "formatted", Answer::to_string);

    for answer in answers.iter().take(2) {
        write(answer);
        let read = parts(answer).join(", ");
        // A `fn` that is printed twice reads back as two, which are not equal.
        if read.matches("fn(").count() > 1 {
            continue;
        }
        match run(query(&read)) {
            Run::Faulty(_, error) => assert!(!answer.is_settled(), "read back: {text}\n{answer}\n{error}"),
            // A waiting goal that takes terms as they stand, or needs a lazy value, sees more when it is read back.
            Run::Whole(again) if again.is_empty() && (answer.is_settled() || !is_ordered) => {
                // Conditionals that wait may contradict each other, and reading them back may be what shows it.
                let conditionals = answer.waiting().into_iter().filter(|goal| goal.to_string().contains(" then "));
                let is_void = conditionals.count() > 1 && !matches!(answer.state().add(&known), Ok(Some(_)));
                assert!(is_void, "read back: {text}\n{answer}");
            }
            _ => {}
        }
    }

    if !is_ordered {
        goals.reverse();
        let turn = turn % goals.len();
        goals.rotate_left(turn);
        compare_orders(&answers, &text, &goals.join(", "));

        // What waits must decide as it would have if its variables had been known from the start.
        let (first, last) = (format!("{known}, {text}"), format!("{text}, {known}"));
        if let Run::Whole(answers) = run(query(&first)) {
            compare_orders(&answers, &first, &last);
        }
    }
});

/// The same goals in another order give as many answers, with the same bindings. Only errors depend on the order.
fn compare_orders(answers: &[Answer], text: &str, reordered: &str) {
    let (others, is_whole) = match run(query(reordered)) {
        Run::Whole(others) => (others, true),
        Run::Faulty(others, _) => (others, false),
        Run::TooMany => panic!("reordered: {text}\n{reordered}\nhas more answers than {answers:?}"),
        Run::Limited => return,
    };
    let (ours, theirs) = (sorted(answers, bindings), sorted(&others, bindings));
    let agrees = if is_whole { ours == theirs } else { theirs.iter().all(|answer| ours.contains(answer)) };
    // A test that meets an error under a guess waits, so the order decides that as it does any error.
    let has_error = || answers.iter().chain(&others).any(waits_on_an_error);
    assert!(agrees || has_error(), "reordered: {text}\n{answers:?}\n{reordered}\n{others:?}");
}

fn query(goals: &str) -> Query {
    let text = format!("_ = [{}], {goals}", VARIABLES.join(", "));
    ENGINE.query(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

enum Run {
    Whole(Vec<Answer>),
    /// The answers that came before an error.
    Faulty(Vec<Answer>, Error),
    TooMany,
    /// It passed a limit, which depends on the clock and on how it is run.
    Limited,
}

fn run(query: Query) -> Run {
    let mut answers = Vec::new();
    for answer in query {
        match answer.inspect_err(show) {
            Ok(_) if answers.len() == MOST_ANSWERS => return Run::TooMany,
            Ok(answer) => answers.push(answer),
            Err(error) if matches!(error.kind(), ErrorKind::Runtime | ErrorKind::SizeLimit) => {
                return Run::Faulty(answers, error);
            }
            Err(_) => return Run::Limited,
        }
    }
    Run::Whole(answers)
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

fn sorted(answers: &[Answer], summary: fn(&Answer) -> String) -> Vec<String> {
    let mut lines: Vec<_> = answers.iter().map(summary).collect();
    lines.sort();
    lines
}

/// The values of the variables, with their open parts numbered in order, so that equal bindings read the same.
fn bindings(answer: &Answer) -> String {
    let mut open = Vec::new();
    answer.variables().iter().map(|(name, value)| format!("{name} = {}\n", outline(value, 6, &mut open))).collect()
}

fn outline(value: &Value, depth: usize, open: &mut Vec<Value>) -> String {
    let (top, parts) = match value.kind() {
        ValueKind::Unbound | ValueKind::Record | ValueKind::Choice => {
            if let Some(number) = open.iter().position(|earlier| earlier.is_same(value)) {
                return format!("#{number}");
            }
            open.push(value.clone());
            let members = value.choices().take(if value.kind() == ValueKind::Choice { 2000 } else { 0 });
            let (names, parts): (Vec<_>, Vec<_>) = value.features().into_iter().unzip();
            (format!("{:?}{:?}{names:?}", value.name(), Vec::from_iter(members)), parts)
        }
        ValueKind::List | ValueKind::Tuple if depth == 0 => return "...".to_owned(),
        ValueKind::List | ValueKind::Tuple => {
            let rest = value.rest();
            (
                format!("{}{}", value.name().unwrap_or_default(), rest.is_some()),
                [value.items(), Vec::from_iter(rest)].concat(),
            )
        }
        _ => return without_hidden_names(&value.to_string()),
    };
    let parts = Vec::from_iter(parts.iter().map(|part| outline(part, depth.saturating_sub(1), open)));
    format!("{top}({})", parts.join(", "))
}

/// The number of goals that wait, and their sorted characters. A fair search may change the order in which they wait,
/// and with it the names of hidden variables and the goal in which a shared term is written out.
fn what_waits(answer: &Answer) -> String {
    let goals = &parts(answer)[1..];
    let mut characters = Vec::from_iter(without_hidden_names(&goals.join(", ")).chars());
    characters.sort_unstable();
    format!("{} {}", goals.len(), String::from_iter(characters))
}

fn without_hidden_names(text: &str) -> String {
    let (first, rest) = text.split_once('_').unwrap_or((text, ""));
    let after_names = rest.split('_').map(|piece| piece.trim_start_matches(char::is_alphanumeric));
    std::iter::once(first).chain(after_names).collect()
}
