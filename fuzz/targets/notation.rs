//! Reads the paper's notation with `patr`.

#![no_main]

use std::sync::LazyLock;

use fpatr::Goal;
use fpatr_fuzz::{answer, engine};

static READ: LazyLock<Goal> = LazyLock::new(|| {
    let mut engine = engine();
    engine.load("fuzz.fpatr", "foo(a) -> b. foo(X) -> X. fie(X, Y) -> X != Y. is_a(X) -> X == a.").unwrap();
    engine.prepare("X = patr(Text)").unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| answer(READ.query().bind("Text", text)));
