//! How the time and memory to read a flowchart grow with its size. Each size runs in a process of its own.

#[path = "../tests/suite/diagrams/drawing.rs"]
mod drawing;

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use drawing::Drawing;

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(size) = std::env::args().nth(1).and_then(|size| size.parse().ok()) {
        return measure(size);
    }
    let mut first = None;
    for size in ["1000", "10000"] {
        let output =
            Command::new(std::env::current_exe()?).arg(size).stderr(std::process::Stdio::inherit()).output()?;
        let figures = String::from_utf8(output.stdout)?;
        let (time, memory) = figures.trim().split_once(' ').ok_or("the run failed")?;
        let (time, memory): (f64, f64) = (time.parse()?, memory.parse()?);
        let (least_time, least_memory) = *first.get_or_insert((time, memory));
        let (slower, larger) = (time / least_time, memory / least_memory);
        println!("{size:>6} objects: {time:.3} s ({slower:.1}x), {memory:.0} MB ({larger:.1}x)");
    }
    Ok(())
}

/// Prints the best time of five in seconds, and the peak memory in megabytes where Linux tells it.
fn measure(size: usize) -> Result<(), Box<dyn Error>> {
    let mut engine = fpatr::Engine::new();
    engine.load_library("flowchart")?;
    let (notation, drawing) = (engine.notation()?, Drawing::flowchart(size));
    let (scene, mut best) = (drawing.scene(), f64::INFINITY);
    for _ in 0..5 {
        let started = Instant::now();
        let diagram = notation.read(&scene)?;
        best = best.min(started.elapsed().as_secs_f64());
        let mut relations: Vec<_> = diagram.relations().map(|r| [r.from, r.name, r.to]).collect();
        relations.sort_unstable();
        assert!(relations == drawing.truth && diagram.findings().is_empty(), "the reading is wrong");
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    println!("{best} {}", peak.unwrap_or(f64::NAN) / 1024.0);
    Ok(())
}
