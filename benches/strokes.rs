//! The time to read formulas from bare strokes on one core: whole, and in a sketch after each stroke. Beside it stands the
//! time for the same formulas with their symbols given. The arguments are files of strokes; without any it writes its own.

#[allow(dead_code)]
#[path = "../tests/suite/strokes/hand.rs"]
mod hand;

use std::error::Error;
use std::time::Instant;

use fpatr::{Engine, Scene};
use hand::{quadratic, row};

fn main() -> Result<(), Box<dyn Error>> {
    let mut scenes = Vec::new();
    for file in std::env::args().skip(1).filter(|arg| !arg.starts_with('-')) {
        for scene in fpatr::formats::scenes::read(std::fs::File::open(&file)?, &file, 1 << 30) {
            scenes.push(scene?);
        }
    }
    if scenes.is_empty() {
        let sum = row("( a + b ) ^2 = a ^2 + 2 a b + b ^2");
        let own =
            [row("x ^2 + y ^2 = 4"), row("a _n + 1").over(row("3 . 2 x")), row("y = 3 x - 1 0"), sum, quadratic()];
        scenes = own.iter().cycle().take(100).map(|writing| Scene::of_strokes("", writing.strokes())).collect();
    }
    let mut engine = Engine::new();
    engine.load_library("math")?;
    let (grammar, mut times) = (engine.grammar()?, [const { Vec::new() }; 4]);
    grammar.read(&scenes[0])?;
    for scene in &scenes {
        let (mut sketch, mut objects) = (grammar.sketch(), Vec::new());
        times[1].push(timed(|| {
            let reading = grammar.read(scene)?;
            objects = reading.objects().to_vec();
            reading.write("latex")
        })?);
        let given = Scene::new("", objects);
        times[0].push(timed(|| grammar.read(&given)?.write("latex"))?);
        for stroke in scene.loose_strokes.iter().filter(|stroke| !stroke.is_empty()) {
            times[2].push(timed(|| sketch.add(stroke.iter().copied()).and_then(|_| sketch.write("latex")))?);
        }
        let last = times[2].last().copied();
        times[3].extend(last);
    }
    println!(
        "{} formulas\n\n| reading | median | 9 in 10 | slowest | median, to the first |\n|---|---|---|---|---|",
        scenes.len()
    );
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    let names = ["symbols given", "bare strokes", "after each stroke", "after the last stroke"];
    let tenth = |times: &[f64], tenths: usize| times[(times.len() - 1) * tenths / 10];
    for (name, own) in names.iter().zip(&times).filter(|(_, own)| !own.is_empty()) {
        let [median, most, slowest] = [5, 9, 10].map(|tenths| tenth(own, tenths));
        println!("| {name} | {median:.1} ms | {most:.1} ms | {slowest:.0} ms | {:.1}x |", median / tenth(&times[0], 5));
    }
    Ok(())
}

/// In milliseconds.
fn timed(work: impl FnOnce() -> fpatr::Result<String>) -> fpatr::Result<f64> {
    let started = Instant::now();
    work().map(|_| started.elapsed().as_secs_f64() * 1e3)
}
