//! Decodes, parses and compiles a program and its queries, and runs nothing.

#![no_main]

use fpatr_fuzz::{engine, show};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = fpatr::formats::text::decode(bytes) else { return };
    let mut engine = engine();
    engine.load("fuzz.fpatr", &text).unwrap_or_else(|error| show(&error));
    let queries = engine.questions().iter().map(|question| engine.ask(question)).chain([engine.query(&text)]);
    queries.filter_map(Result::err).for_each(|error| show(&error));
});
