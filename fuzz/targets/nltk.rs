//! Reads a grammar in each of NLTK's formats, converts it, and parses its last line as a sentence.

#![no_main]

use fpatr_fuzz::{engine, show};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (grammar, sentence) = text.rsplit_once('\n').unwrap_or((text, ""));
    for name in ["fuzz.cfg", "fuzz.pcfg", "fuzz.fcfg"] {
        read(name, grammar, sentence).unwrap_or_else(|error| show(&error));
    }
});

fn read(name: &str, grammar: &str, sentence: &str) -> fpatr::Result<()> {
    let (converted, mut original) = (fpatr::convert_grammar(name, grammar)?, engine());
    original.load(name, grammar)?;
    engine().load("converted.fpatr", &converted).expect("a converted grammar loads");
    let forest = original.grammar()?.parse(sentence.split_whitespace().take(8))?;
    forest.count()?;
    forest.trees().take(2).try_for_each(|tree| tree.map(|tree| drop(tree.to_json())))
}
