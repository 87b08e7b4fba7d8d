//! Reads a grammar in each of NLTK's formats, converts it, and parses its last line as a line of a corpus.

#![no_main]

#[path = "../../src/cli/commands/parse/suite.rs"]
mod suite;

use fpatr_fuzz::{engine, show};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (grammar, line) = text.rsplit_once('\n').unwrap_or((text, ""));
    for name in ["fuzz.cfg", "fuzz.pcfg", "fuzz.fcfg"] {
        read(name, grammar, line).unwrap_or_else(|error| show(&error));
    }
});

fn read(name: &str, grammar: &str, line: &str) -> fpatr::Result<()> {
    let (converted, mut original) = (fpatr::convert_grammar(name, grammar)?, engine());
    original.load(name, grammar)?;
    engine().load("converted.fpatr", &converted).expect("a converted grammar loads");
    let grammar = original.grammar()?;
    let Some(case) = suite::read(line, &grammar, false) else { return Ok(()) };
    assert!(case.expected.is_none_or(|count| count.bytes().all(|byte| byte.is_ascii_digit())));
    let forest = grammar.parse(case.sentence.split_whitespace().take(8))?;
    if forest.count()?.to_u64() == Some(0) {
        assert!(!forest.explain()?.to_string().is_empty());
    }
    forest.trees().take(2).try_for_each(|tree| tree.map(|tree| drop(tree.to_json())))
}
