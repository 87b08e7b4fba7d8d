//! Decodes, checks, formats and compiles a program and its queries, and runs nothing.

#![no_main]

use fpatr::editing;
use fpatr_fuzz::{engine, show};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = fpatr::formats::text::decode(bytes) else { return };
    assert!(editing::highlight(&text).all(|(range, _)| text.get(range).is_some()));
    editing::is_unfinished(&text);
    engine().query(&text).map(drop).unwrap_or_else(|error| show(&error));

    let found = |text: &str| engine().check([("fuzz.fpatr", text)]);
    let errors = found(&text);
    errors.iter().for_each(show);
    let Ok(formatted) = editing::format("fuzz.fpatr", &text) else { return };
    assert_eq!(editing::format("fuzz.fpatr", &formatted).unwrap(), formatted, "formatting has not settled");
    let loads = |text: &str| engine().load("fuzz.fpatr", text).is_ok();
    assert_eq!(loads(&formatted), loads(&text), "{formatted}");
});
