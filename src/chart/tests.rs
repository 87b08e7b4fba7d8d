//! Spatial rules on the chart, step by step. The objects are a fraction's bar, then two above it and one below.

use std::sync::{Arc, Mutex};

use super::Techniques;
use super::extents::Layout;
use super::fill::agenda::{Event, Parser};
use super::rules::automaton::Automaton;
use crate::Engine;
use crate::code::limits::Budget;
use crate::code::native::{Native, Setting};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::cover::Cover;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

const FRACTION: &str = r#"
    exp[sem: divide[N, D]] ==>
        line[cover: L],
        exp[cover: A & lazy what_is_above(L), sem: N],
        exp[cover: B & lazy what_is_below(L), sem: D]
      | contains_in_x(L, A), contains_in_x(L, B).
    line ==> "-".
    exp[sem: S] ==> object[label: S & {"a" "b" "c"}].
    exp[sem: times[A, B]] ==> object[label: A & "a"], object[label: B & "b"].
"#;

const OBJECTS: &str = r#"[object[label: "-"], object[label: "a"], object[label: "b"], object[label: "c"]]"#;

type Log = Arc<Mutex<Vec<String>>>;

/// The expanders note each call. Of the covers above the bar, only that of both objects lies within it.
fn engine(rules: &str, log: &Log) -> Engine {
    let mut engine = Engine::new();
    let above: &[&[usize]] = &[&[1], &[2], &[1, 2]];
    for (name, covers) in [("what_is_above", above), ("what_is_below", &[&[3]])] {
        let log = log.clone();
        let expander = Native::function(name, 1, move |call| {
            log.lock().unwrap().push(name.into());
            let members = covers.iter().map(|cover| Atomic::cover(&cover.iter().copied().collect()));
            Ok(call.store.disjunction(&members.collect()).unwrap())
        });
        engine.add_native(expander.opens());
    }
    engine.add_native(Native::function("contains_in_x", 2, |call| {
        let cover = call.store.as_cover(call.args[1]).unwrap();
        Ok(Word::boolean(cover.contains(1) == cover.contains(2)))
    }));
    engine.load("fraction.fpatr", rules).unwrap();
    engine
}

fn answers(rules: &str, start: &str) -> Vec<String> {
    let query = engine(rules, &Log::default()).query(&format!("parse({start}, {OBJECTS})")).unwrap();
    query.map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn an_active_edge_is_stored_unexpanded_and_each_expander_has_a_step_of_its_own() {
    let log = Log::default();
    let program = engine(FRACTION, &log).program().unwrap().clone();
    let (rules, setting) = (&program.rules, Setting::new(program.clone(), Budget::default()));
    let mut automaton = Automaton::new(setting, Vec::new(), Techniques::default());
    let leaves = ["-", "a", "b", "c"].iter().enumerate().map(|(index, label)| {
        let leaf = automaton.runner.make(|store| {
            let features = [("label", store.text(label)), ("cover", store.cover(&Cover::from_iter([index])))];
            store
                .record(Some(Symbol::new("object")), &features.map(|(name, value)| (Symbol::new(name), value)))
                .unwrap()
        });
        automaton.category(rules, leaf.unwrap())
    });
    let leaves: Vec<_> = leaves.collect();

    let mut stored = Vec::new();
    let mut watcher = |event| {
        if let Event::Expanded { state, extent, .. } = event {
            log.lock().unwrap().push(format!("expanded an edge of {}", extent.1));
            stored.push(state);
        }
    };
    let mut parser = Parser::new(rules, &mut automaton, Layout::new(4, true));
    parser.watcher = Some(&mut watcher);
    parser.run(&leaves).unwrap();

    // The first active edge is that of the rule for `times`, which has no expander.
    let expected =
        ["expanded an edge of 1", "what_is_above", "expanded an edge of 1", "what_is_below", "expanded an edge of 3"];
    assert_eq!(*log.lock().unwrap(), expected);
    let lazy_values = |state| {
        let environment = automaton.environment(rules, state).unwrap();
        let mut values: Vec<Word> = environment.roots().iter().map(|&value| environment.deref(value)).collect();
        values.sort();
        values.dedup();
        values.into_iter().filter(|&value| environment.is_lazy(value)).count()
    };
    assert_eq!([lazy_values(stored[1]), lazy_values(stored[2])], [2, 1]);
    let expanded = automaton.expand(rules, stored[1]).unwrap();
    let keys = automaton.keys(rules, automaton.target(expanded, 0));
    assert_eq!(
        keys,
        Some(vec![Atomic::cover(&Cover::from_iter([1, 2]))]),
        "the predicate narrows the expander's disjunction"
    );
}

#[test]
fn the_fraction_reads_the_same_with_its_meaning_restricted() {
    for option in ["", "parse_option(restrict, sem)."] {
        assert_eq!(answers(&format!("{FRACTION} {option}"), "exp[sem: S]"), [r#"S = divide[times["a", "b"], "c"]"#]);
    }
}

const CHAINS: &str = r#"
    parse_option(restrict, sem).
    chain[sem: [L]] ==> object[label: L] @ if L == "c" then 0 else 10.
    chain[sem: [L | Rest]] ==> object[label: L], chain[sem: Rest].
"#;

#[test]
fn daughters_never_overlap_and_the_cheapest_reading_comes_first() {
    let all = answers(CHAINS, "chain[sem: [_, _, _, Last]]");
    assert_eq!(all.len(), 24);
    assert!(all[..6].iter().all(|answer| answer == r#"Last = "c""#), "{all:?}");
}

#[test]
fn pruning_keeps_the_cheapest_reading_and_drops_dear_ones() {
    let all = answers(&format!("{CHAINS} parse_option(keep, 1)."), "chain[sem: [_, _, _, Last]]");
    assert!(all.len() < 24 && all[0] == r#"Last = "c""#, "{all:?}");
    let rules = r#"
        item[kind: K] ==> object | member(K, [0, 1, 5]) @ K.
        all[kinds: [A, B, C, D]] ==> item[kind: A], item[kind: B], item[kind: C], item[kind: D].
    "#;
    assert_eq!(answers(rules, "all[]").len(), 24 * 81);
    assert_eq!(answers(&format!("{rules} parse_option(beam, 2)."), "all[]").len(), 24 * 16);
}
