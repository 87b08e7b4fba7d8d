//! Times each workload on fpatr, SWI-Prolog and GNU Prolog's native code, as whole processes with loading included.
//! `cargo bench --bench prolog [WORKLOAD…]` needs `swipl` and `gplc`.

mod support;

use std::fmt::Write;
use std::process::Command;

use support::{fpatr, is_wanted, measure, scratch_file, workload};

/// The name, the size, and whether GNU Prolog runs it: it has no coroutines, and indexes only first arguments.
const WORKLOADS: [(&str, usize, bool); 15] = [
    ("nrev", 1001, true),
    ("fib", 33, true),
    ("queens", 12, true),
    ("zebra", 300, true),
    ("join", 60_000, false),
    ("features", 300, true),
    ("delayed_queens", 11, false),
    ("money", 150, false),
    ("sieve", 12_000, false),
    ("domains", 10, true),
    ("hierarchy", 60, true),
    ("constrained", 500_000, false),
    ("wide", 20_000, true),
    ("streams", 1_000_000, false),
    ("cyclic", 1_000_000, false),
];

/// Those of `-- tables`, which are timed apart. GNU Prolog has no tabling.
const TABLED: [(&str, usize, bool); 4] =
    [("closure", 3000, false), ("groups", 2100, false), ("hops", 30_000, false), ("grid", 350, false)];

/// The facts that a workload is run on, for fpatr and for Prolog.
fn facts(name: &str, size: usize) -> [String; 2] {
    let [mut ours, mut theirs] = [String::new(), String::new()];
    match name {
        "join" | "closure" | "groups" | "hops" => {
            let mut seed = 1u64;
            for index in 0..size {
                seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                writeln!(ours, "edge(n{}, n{}).", index / 3, (seed >> 33) as usize % (size / 3)).unwrap();
            }
            theirs.clone_from(&ours);
        }
        "hierarchy" => {
            (2..512).for_each(|sort| writeln!(ours, "s{sort} <| s{}.", sort / 2).unwrap());
            for sort in 1..512u32 {
                let kind = if sort < 256 { "inner" } else { "leaf" };
                let path: Vec<String> = (0..=sort.ilog2()).rev().map(|up| format!("s{}", sort >> up)).collect();
                writeln!(ours, "{kind}(s{sort}).").unwrap();
                writeln!(theirs, "{kind}([{}|_]).", path.join(",")).unwrap();
            }
        }
        "wide" => {
            for (fact, skipped) in [("first", 0), ("second", 1)] {
                let features = (100..400).filter(|number| number % 3 != skipped);
                let written = |between: &str| {
                    features.clone().map(|number| format!("f{number}{between}{number}")).collect::<Vec<_>>().join(", ")
                };
                writeln!(ours, "{fact}([{}]).", written(": ")).unwrap();
                writeln!(theirs, "{fact}([{}]).", written("-")).unwrap();
            }
        }
        _ => {}
    }
    [ours, theirs]
}

fn commands(name: &str, size: usize, with_gnu: bool) -> Vec<Command> {
    let [ours, theirs] = facts(name, size);
    let main = format!("main :- bench({size}, R), write('R = '), write(R), nl, halt.\n:- initialization(main).\n");
    let (ours_name, theirs_name) = (format!("{name}.fpatr"), format!("{name}.pl"));
    let program = scratch_file(&ours_name, &(workload(&ours_name) + &ours));
    let prolog = scratch_file(&theirs_name, &(workload(&theirs_name) + &theirs + &main));
    let mut commands = vec![fpatr(&program, &format!("bench({size}, R)")), Command::new("swipl")];
    commands[1].args(["-O", "-q"]).arg(&prolog);
    if with_gnu {
        let binary = prolog.with_extension("");
        let built =
            Command::new("gplc").args(["--no-top-level", "--fast-math", "-o"]).arg(&binary).arg(&prolog).status();
        assert!(built.is_ok_and(|status| status.success()), "GNU Prolog's `gplc` is needed");
        commands.push(Command::new(binary));
        commands[2].envs([("GLOBALSZ", "1000000"), ("LOCALSZ", "100000"), ("TRAILSZ", "100000")]);
    }
    commands
}

fn main() {
    println!(
        "| workload | fpatr | SWI-Prolog | GNU Prolog | against SWI | against the faster |\n|---|---|---|---|---|---|"
    );
    let mut logs = Vec::new();
    let tabled = TABLED.into_iter().filter(|_| std::env::args().any(|arg| arg == "tables"));
    for (name, size, with_gnu) in WORKLOADS.into_iter().filter(|(name, ..)| is_wanted(name)).chain(tabled) {
        let times = measure(&mut commands(name, size, with_gnu), 5);
        assert!(times.iter().all(|other| other.output == times[0].output), "{name}: the answers differ");
        let (ours, swi, gnu) = (times[0].cpu, times[1].cpu, times.get(2).map(|gnu| gnu.cpu));
        let ratios = [swi / ours, swi.min(gnu.unwrap_or(swi)) / ours];
        let gnu = gnu.map_or(String::new(), |seconds| format!("{seconds:.3} s"));
        println!("| {name} | {ours:.3} s | {swi:.3} s | {gnu} | {:.2}x | {:.2}x |", ratios[0], ratios[1]);
        logs.push(ratios.map(f64::ln));
    }
    let mean = |column: usize| (logs.iter().map(|row| row[column]).sum::<f64>() / logs.len() as f64).exp();
    if !logs.is_empty() {
        println!("| geometric mean | | | | {:.2}x | {:.2}x |", mean(0), mean(1));
    }
    if is_wanted("start") {
        let mut commands = [fpatr(&scratch_file("one.fpatr", "p(1).\n"), "p(X)"), Command::new("swipl")];
        commands[1].args(["-g", "halt"]);
        let [ours, swi] = &measure(&mut commands, 20)[..] else { return };
        println!(
            "\nstart and end: {:.1} ms and {:.1} MB; `swipl -g halt` {:.1} ms and {:.1} MB",
            ours.wall * 1e3,
            ours.megabytes,
            swi.wall * 1e3,
            swi.megabytes
        );
    }
}
