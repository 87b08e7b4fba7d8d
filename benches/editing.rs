//! Types into a program of 5,000 lines through `fpatr lsp`, and times each key until its diagnostics arrive. Beside that
//! stands one run of `fpatr check` on the same text.

#[allow(dead_code)]
#[path = "../tests/suite/lsp/editor.rs"]
mod editor;
#[allow(dead_code)]
mod support;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fpatr::editing::{Highlight, highlight};
use serde_json::json;

use self::editor::{Editor, position};

const LINES: usize = 5000;

/// The examples that stand alone, again and again, each copy with a number after the names that it does not share
/// with the prelude. Their queries and comments are kept.
fn examples() -> String {
    let built_in = fpatr::Engine::new().definitions().unwrap();
    let is_shared = |name: &str| {
        let words = ["true", "false", "parse_option", "start", "restrict", "min", "max", "because", "null"];
        words.contains(&name) || name.starts_with('\'') || built_in.iter().any(|known| known.name() == name)
    };
    let examples = ["compose", "configuration", "english", "type_checker"];
    let read = |name| std::fs::read_to_string(format!("{}/examples/{name}.fpatr", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut program = String::new();
    for (copy, text) in examples.map(read).iter().cycle().enumerate() {
        let mut copied = 0;
        for (range, kind) in highlight(text) {
            if matches!(kind, Highlight::Name | Highlight::Call) && !is_shared(&text[range.clone()]) {
                program += &format!("{}_{copy}", &text[copied..range.end]);
                copied = range.end;
            }
        }
        program += &text[copied..];
        if program.lines().count() >= LINES {
            break;
        }
    }
    program
}

/// A statement to each line, and no comments.
fn dense() -> String {
    let group = |n| {
        let gap = if n == LINES / 6 { "\n" } else { "" };
        format!(
            ":: item{n}[size: S & int, cost: S * {n}] | S > 0.\n\
             price{n}(item{n}[cost: C], N) -> lookup_{n}(if N > 10 then C * N - 5 else C * N).\n\
             lookup_{n}(X) -> X | fact(_, _, [a: X]), item{n}[size: 3].cost < price{n}(item{n}[], 2).\n\
             fact(name{n}, \"text {n}\", [a: {n}, b: [1, 2, 3]]).\n{gap}"
        )
    };
    (0..LINES / 4).map(group).collect()
}

fn report(what: &str, mut seconds: Vec<f64>, check: f64) {
    seconds.sort_by(f64::total_cmp);
    let [median, high, most] = [50, 95, 100].map(|percent| seconds[(seconds.len() - 1) * percent / 100] * 1e3);
    println!("{what:<44}{:>6}{median:>9.1}{high:>9.1}{most:>9.1}{:>10.2}", seconds.len(), median / 1e3 / check);
}

/// Types `text` at a byte and takes it out again, and gives the time of each key.
fn type_in(editor: &mut Editor, start: usize, text: &str) -> Vec<f64> {
    let timed = |at: usize| {
        let began = Instant::now();
        editor.replace("edited.fpatr", start + at..start + at, &text[at..=at]);
        editor.diagnostics("edited.fpatr");
        began.elapsed().as_secs_f64()
    };
    let times = (0..text.len()).map(timed).collect();
    editor.replace("edited.fpatr", start..start + text.len(), "");
    assert!(editor.diagnostics("edited.fpatr").iter().all(|found| found["severity"] != 1));
    times
}

fn latency(folder: &Path, program: &str, sort: &str) {
    let mut check = Command::new(env!("CARGO_BIN_EXE_fpatr"));
    check.arg("check").arg(support::scratch_file("editing/edited.fpatr", program));
    let check = support::measure(&mut [check], 5)[0].wall;
    println!("{} lines, {} bytes; `fpatr check` takes {:.1} ms", program.lines().count(), program.len(), check * 1e3);
    println!("{:<44}{:>6}{:>9}{:>9}{:>9}{:>10}", "ms", "times", "median", "95%", "most", "/ check");

    let mut editor = Editor::start(folder, &[]);
    editor.open("edited.fpatr", program);
    editor.diagnostics("edited.fpatr");
    let middle = program.len() / 2 + program[program.len() / 2..].find(".\n\n").unwrap() + 2;
    let clause = "mean(Items) -> Total / length(Items) | Total = sum(map(fn(X) -> X.weight, Items)).\n";
    report("a new function", type_in(&mut editor, middle, clause), check);
    report(
        "a comment",
        type_in(&mut editor, middle, "% The mean weight of the items, which must not be empty.\n"),
        check,
    );
    report("a sort below one that is there", type_in(&mut editor, middle, &format!("special <| {sort}.\n")), check);
    let call = middle + program[middle..].find("-> lookup_").unwrap() + 3;
    report("an unknown name in a whole statement", type_in(&mut editor, call, "a_longer_and_longer_name_"), check);

    for method in ["completion", "hover", "documentSymbol", "references"] {
        let timed = |_| {
            editor.replace("edited.fpatr", middle..middle, "");
            editor.diagnostics("edited.fpatr");
            let (document, began) = (json!({"uri": editor.uri("edited.fpatr")}), Instant::now());
            let context = json!({"includeDeclaration": true, "triggerKind": 1});
            let params = json!({"textDocument": document, "position": position(program, call + 2), "context": context});
            assert!(!editor.request(&format!("textDocument/{method}"), params).unwrap().is_null());
            began.elapsed().as_secs_f64()
        };
        report(&format!("{method}, after an edit"), (0..10).map(timed).collect(), check);
    }
    println!("memory of both processes: {:.0} MB\n", editor.megabytes());
}

fn growth(folder: &Path) {
    let mut editor = Editor::start(folder, &[]);
    editor.open("edited.fpatr", "p(a).");
    for round in 0..5 {
        let mut peak = 0.0_f64;
        for edit in 0..200 {
            let names = String::from_iter((0..100).map(|name| format!("name_{round}_{edit}_{name}, ")));
            editor.replace("edited.fpatr", 0..editor.text("edited.fpatr").len(), &format!("p([{names}])."));
            editor.diagnostics("edited.fpatr");
            peak = peak.max(editor.megabytes());
        }
        println!("most memory up to {} new names: {peak:.1} MB", (round + 1) * 20_000);
    }
}

fn main() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("editing");
    std::fs::create_dir_all(&folder).unwrap();
    latency(&folder, &examples(), "resource_0");
    latency(&folder, &dense(), "item7");
    growth(&folder);
}
