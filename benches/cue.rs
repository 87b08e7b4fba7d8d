//! Times `fpatr validate` and `cue vet` on 10 MB of YAML with the same schema, as whole processes.
//! `cargo bench --bench cue [mapping|documents]` needs `cue`.

#[allow(dead_code)]
mod support;

use std::fmt::Write;
use std::process::Command;

use support::{is_wanted, measure, scratch_file, workload};

const BYTES: usize = 10_000_000;

/// A service as the lines of a mapping, each after `indent`.
fn service(number: usize, indent: &str) -> String {
    let tier = ["development", "staging", "production"][number % 3];
    let mut lines = vec![format!("image: registry.example/team{}/app{number}:1.{}", number % 17, number % 40)];
    lines.push(format!("tier: {tier}"));
    lines.extend(number.is_multiple_of(2).then(|| format!("replicas: {}", 1 + number % 50)));
    lines.push("ports:".into());
    lines.extend((0..=number % 3).map(|index| format!("  - {}", 1024 + (7 * number + index) % 60_000)));
    lines.push(format!("env:\n{indent}  LOG_LEVEL: info\n{indent}  SHARD: s{}", number % 64));
    lines.push(format!("memory:\n{indent}  request: {}\n{indent}  limit: {}", 64 + number % 64, 128 + number % 512));
    lines.iter().map(|line| format!("{indent}{line}\n")).collect()
}

fn data(as_documents: bool, bytes: usize) -> String {
    let mut text = String::from(if as_documents { "" } else { "services:\n" });
    for number in 0.. {
        match as_documents {
            _ if text.len() >= bytes => break,
            true => write!(text, "---\n{}", service(number, "")).unwrap(),
            false => write!(text, "  app{number}:\n{}", service(number, "    ")).unwrap(),
        }
    }
    text
}

fn commands(sort: &str, data: &str) -> [Command; 2] {
    let [ours, theirs] = ["services.fpatr", "services.cue"].map(|name| scratch_file(name, &workload(name)));
    let (data, mut commands) =
        (scratch_file("services.yaml", data), [env!("CARGO_BIN_EXE_fpatr"), "cue"].map(Command::new));
    commands[0].arg("validate").arg(ours).arg(&data).args(["--as", sort]);
    commands[1].args(["vet", "-c", "-d", &format!("#{sort}")]).arg(theirs).arg(&data);
    commands
}

/// Both must refuse each slip, or they would not be doing the same work.
fn compare_verdicts() {
    let slips = [
        ("tier: staging", "tier: stage"),
        ("replicas: 3", "replicas: 51"),
        ("replicas: 3", "replica: 3"),
        ("- 1024", "- 0"),
        ("SHARD: s1", "SHARD: 1"),
        ("limit: 128", "limit: 1"),
        ("      request: 64\n", ""),
        ("    tier: staging\n", ""),
        ("image: registry", "image: Registry"),
    ];
    for (right, wrong) in slips {
        for mut command in commands("config", &data(false, 1000).replacen(right, wrong, 1)) {
            assert_eq!(command.output().unwrap().status.code(), Some(1), "{command:?} on `{wrong}` for `{right}`");
        }
    }
}

fn main() {
    compare_verdicts();
    println!("| 10 MB of YAML as | fpatr | cue vet | speed against cue | memory |\n|---|---|---|---|---|");
    for (name, sort, label) in [("mapping", "config", "one mapping"), ("documents", "service", "many documents")] {
        if is_wanted(name) {
            let [ours, theirs] = &measure(&mut commands(sort, &data(name == "documents", BYTES)), 1)[..] else {
                return;
            };
            let (ratio, memory) =
                (theirs.wall / ours.wall, format!("{:.0} and {:.0} MB", ours.megabytes, theirs.megabytes));
            println!("| {label} | {:.2} s | {:.2} s | {ratio:.1}x | {memory} |", ours.wall, theirs.wall);
        }
    }
}
