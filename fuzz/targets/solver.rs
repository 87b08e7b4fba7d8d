//! Answers the queries of any program that loads, plainly, with reasons, and by a fair search.

#![no_main]

use fpatr::Search;
use fpatr_fuzz::{answer, engine};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut engine = engine();
    if engine.load("fuzz.fpatr", text).is_ok() {
        for question in engine.questions().iter().take(8) {
            answer(engine.ask(question));
            answer(engine.ask(question).map(|query| query.with_reasons().with_trace(|_| {})));
            answer(engine.ask(question).and_then(|query| query.with_search(Search::Fair)));
        }
    }
});
