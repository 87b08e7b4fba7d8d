//! Random small grammars give the same trees whichever economies the chart uses.

use fpatr::{Engine, ErrorKind, Grammar, Limits, Technique, Tree};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

const MOST_TREES: usize = 200;

fn category() -> impl Strategy<Value = String> {
    let values = || select(&["X", "X", "Y", "1", "2", "{1 2}", "{2 3}", "X & {1..3}"]);
    let nested = select(&["Z", "Z", "[p: X]", "[q: 1]", "[p: Y, q: Y]"]);
    let features = (
        proptest::option::of(values()),
        proptest::option::weighted(0.3, values()),
        proptest::option::weighted(0.2, nested),
    );
    (select(&["s", "s", "t", "t", "u"]), features).prop_map(|(sort, (f, g, h))| {
        let features =
            [("f", f), ("g", g), ("h", h)].into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value?)));
        format!("{sort}[{}]", features.collect::<Vec<_>>().join(", "))
    })
}

/// Without calls, so that the grammar is packed by subsumption, or with them.
fn guard(calls: bool) -> impl Strategy<Value = &'static str> {
    const GUARDS: [&str; 9] = [
        "",
        "",
        "",
        " | X < 2",
        " | X != Y",
        " | X = Y",
        " | (X = 1 ; X = 2)",
        " | member(Y, [2, 3])",
        " | label([X & {1..3}])",
    ];
    select(&GUARDS[..if calls { 9 } else { 7 }])
}

fn rule(calls: bool, daughters: impl Strategy<Value = Vec<String>>) -> impl Strategy<Value = String> {
    (category(), daughters, guard(calls), 0..4).prop_map(|(mother, daughters, guard, cost)| {
        let daughters = if daughters.is_empty() { "[]".into() } else { daughters.join(", ") };
        format!("{mother} --> {daughters}{guard} @ {cost}.\n")
    })
}

fn grammar() -> impl Strategy<Value = String> {
    let word = || select(&["\"a\"", "\"b\""]).prop_map(String::from);
    let daughters = move || {
        let daughter = move || prop_oneof![5 => category(), 1 => word()];
        prop_oneof![8 => proptest::collection::vec(daughter(), 2), 3 => proptest::collection::vec(daughter(), 0..4)]
    };
    (proptest::bool::weighted(0.25), proptest::bool::weighted(0.25)).prop_flat_map(move |(calls, has_subsorts)| {
        let lexicon = proptest::collection::vec(rule(calls, proptest::collection::vec(word(), 1)), 4..7);
        (proptest::collection::vec(rule(calls, daughters()), 3..7), lexicon).prop_map(move |(rules, lexicon)| {
            format!(
                "parse_option(start, _).\n{}{}{}",
                if has_subsorts { "u <| s. u <| t.\n" } else { "" },
                rules.concat(),
                lexicon.concat()
            )
        })
    })
}

/// Waiting goals are left out, since they may be listed in any order.
fn spelled(tree: &Tree) -> String {
    format!("({}{})", tree.category(), tree.children().map(|child| spelled(&child)).collect::<String>())
}

/// `None` if there are too many trees or edges to compare.
fn trees(grammar: &Grammar, words: &[&str]) -> Option<Vec<(u64, String)>> {
    let listed = grammar.parse(words).and_then(|forest| {
        let trees: Vec<Tree> = forest.trees().take(MOST_TREES).collect::<Result<_, _>>()?;
        Ok((forest.count()?, trees))
    });
    let (count, trees) = match listed {
        Err(error) if error.kind() == ErrorKind::MemoryLimit => return None,
        listed => listed.unwrap(),
    };
    assert!(trees.is_sorted_by_key(Tree::cost), "the cheapest come first");
    let mut trees: Vec<_> = trees.iter().map(|tree| (tree.cost() as u64, spelled(tree))).collect();
    trees.sort();
    (trees.len() < MOST_TREES).then(|| assert_eq!(count.to_u64(), Some(trees.len() as u64))).map(|()| trees)
}

#[test]
fn packed_and_unpacked_parsing_give_the_same_trees() {
    let config = Config { cases: 150, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() };
    let (compared, ambiguous) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let sentences = proptest::collection::vec(proptest::collection::vec(select(&["a", "b"]), 1..5), 3);
    let outcome = TestRunner::new(config).run(&(grammar(), sentences), |(text, sentences)| {
        let mut engine = Engine::new();
        engine.set_limits(Limits::default().memory(512 << 10));
        engine.load("random.fpatr", &text).unwrap();
        let packed = engine.grammar().unwrap();
        let plain =
            packed.clone().without(Technique::Packing).without(Technique::Sharing).without(Technique::QuickCheck);
        let restricted = packed.clone().restrict("g").restrict("p");
        for words in sentences {
            let Some(expected) = trees(&plain, &words) else { continue };
            prop_assert_eq!(trees(&packed.clone().limits(Limits::default()), &words), Some(expected.clone()));
            compared.set(compared.get() + 1);
            ambiguous.set(ambiguous.get() + usize::from(expected.len() > 1));
            // A restrictor makes more edges equal, so it may cut a cycle sooner. These grammars have none.
            let is_acyclic = text.lines().filter(|line| line.contains("-->")).all(|line| {
                let daughters = line.split("-->").nth(1).unwrap_or_default();
                daughters.contains('"')
                    || ["s[", "t[", "u["].iter().map(|sort| daughters.matches(sort).count()).sum::<usize>() > 1
            });
            if is_acyclic {
                prop_assert_eq!(trees(&restricted.clone().limits(Limits::default()), &words), Some(expected));
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(compared.get() > 250 && ambiguous.get() > 100, "{compared:?} compared, {ambiguous:?} ambiguous");
}
