//! The time to read the formulas of PDF files, beside the time that poppler's `pdftotext` takes for their text.

#[allow(dead_code)]
mod support;

use std::process::Command;

fn main() {
    let mut files: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    if files.is_empty() {
        files.push(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenes/paper.pdf").into());
    }
    println!("| file | formulas | pdftotext | to LaTeX | to JSON |\n|---|---|---|---|---|");
    for file in &files {
        let fpatr = |format| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_fpatr"));
            command.args(["parse", "math", file, "--jobs", "1", "--to", format]).stderr(std::process::Stdio::null());
            command
        };
        let mut peer = Command::new("pdftotext");
        peer.args([file, "-"]);
        let measures = support::measure(&mut [peer, fpatr("latex"), fpatr("json")], 3);
        let beside = |at: usize| format!("{:.3} s, {:.2}x", measures[at].cpu, measures[at].cpu / measures[0].cpu);
        let formulas = measures[1].output.lines().count();
        println!("| {file} | {formulas} | {:.3} s | {} | {} |", measures[0].cpu, beside(1), beside(2));
    }
}
