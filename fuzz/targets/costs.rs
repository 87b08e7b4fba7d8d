//! Reads a file of fitted costs: the built-in one, with a stretch of one line replaced.

#![no_main]

use std::sync::LazyLock;

use fpatr::{Costs, Engine, Grammar, Object, Scene};

const BUILT_IN: &str = include_str!("../../lang/math/math.costs");

static MATH: LazyLock<Grammar> = LazyLock::new(|| {
    let mut engine = Engine::new();
    engine.load_library("math").unwrap();
    engine.grammar().unwrap()
});

libfuzzer_sys::fuzz_target!(|edit: (u8, u8, u8, &str)| {
    let (line, start, length, new) = edit;
    drop(new.parse::<Costs>());
    let mut lines: Vec<String> = BUILT_IN.lines().map(String::from).collect();
    let line = usize::from(line) % lines.len();
    let kept = lines[line].chars().skip(usize::from(start) + usize::from(length));
    lines[line] = lines[line].chars().take(start.into()).chain(new.chars()).chain(kept).collect();
    let Ok(costs) = lines.join("\n").parse::<Costs>() else { return };
    let scene = [Object::new("a", "x", [0.0, 10.0, 12.0, 24.0]), Object::new("b", "2", [14.0, 0.0, 21.0, 11.0])];
    match MATH.clone().with_costs(&costs).read(&Scene::new("fuzz", scene)) {
        Ok(reading) => assert!(reading.cost().is_finite()),
        Err(error) => fpatr_fuzz::show(&error),
    }
});
