//! Bare strokes: groups that compete, the built-in models, and sketches.

mod fitting;
mod hand;
mod models;
mod rivals;
mod sketches;

use fpatr::{Engine, Symbol};

fn library(name: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load_library(name).unwrap();
    engine
}

fn found(symbols: &[Symbol]) -> Vec<(String, Vec<usize>)> {
    symbols.iter().map(|symbol| (symbol.label.clone(), symbol.strokes.clone())).collect()
}
