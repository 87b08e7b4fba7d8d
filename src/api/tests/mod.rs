//! Seeded property tests of the engine as a whole. They lie inside the crate so that they can force reclamation.
//! `FPATR_CASES=100000 cargo test --release --lib api::tests` runs them for longer.

mod agreement;
mod order;
mod random_programs;
mod reference;
mod saving;
mod unification;

use crate::{Engine, Query};

/// SplitMix64, so that a case is the same on every machine and with every version of every crate.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

/// Runs `check` on each seed, and shows the shortest of the complaints that it returns.
fn for_each_case(cases: u64, check: impl Fn(&mut Dice) -> Result<(), String>) {
    let cases = std::env::var("FPATR_CASES").map_or(cases, |number| number.parse().unwrap());
    let complaint = |seed| check(&mut Dice(seed)).err().map(|text| format!("seed {seed}:\n{text}"));
    let mut complaints: Vec<String> = (0..cases).filter_map(complaint).collect();
    complaints.sort_by_key(String::len);
    let shown = complaints[..complaints.len().min(5)].join("\n\n");
    assert!(complaints.is_empty(), "{} of {cases} cases fail\n\n{shown}", complaints.len());
}

fn engine(program: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load("test.fpatr", program).unwrap_or_else(|error| panic!("{error}\n{program}"));
    engine
}

/// The query, set to collect at every step.
fn collecting(mut query: Query) -> Query {
    query.machine.collect_always();
    query
}

fn lines(query: Query) -> Vec<String> {
    query.map(|answer| answer.map_or_else(|error| format!("error: {error}"), |answer| answer.to_string())).collect()
}
