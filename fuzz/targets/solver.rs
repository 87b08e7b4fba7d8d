//! Answers the queries of any program that loads.

#![no_main]

use fpatr_fuzz::{answer, engine};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut engine = engine();
    if engine.load("fuzz.fpatr", text).is_ok() {
        engine.questions().iter().for_each(|question| answer(engine.ask(question)));
    }
});
