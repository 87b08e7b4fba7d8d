//! Runs the examples in the README and in `docs/`, by the word after their opening fence:
//!
//! - `fpatr`: a program, whose queries must give their `%>` lines. `fpatr continued` adds to the one before.
//! - `repl`: entries after `fpatr> ` and what they print, with the page's last program loaded.
//! - `console`: `$ fpatr ...` or `$ echo ... | fpatr ...`, run in the project's root, and what it prints.
//!
//! In expected output, `...` stands for any text.

use std::path::Path;

use crate::shell::{folder_with, run};

/// The word after each fence, and the lines within.
fn blocks(page: &str) -> Vec<(&str, String)> {
    let (mut lines, mut found) = (page.lines(), Vec::new());
    while let Some(kind) = lines.find_map(|line| line.strip_prefix("```")) {
        found.push((kind, lines.by_ref().take_while(|line| *line != "```").flat_map(|line| [line, "\n"]).collect()));
    }
    found
}

fn fits(expected: &str, found: &str) -> bool {
    let plain = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (expected, found) = (format!("^{}$", plain(expected)), format!("^{}$", plain(found)));
    expected.split("...").try_fold(found.as_str(), |rest, piece| Some(rest.split_once(piece.trim())?.1)).is_some()
}

/// What a command prints, if it is one that needs no shell.
fn console(root: &Path, command: &str) -> Option<String> {
    let words = shlex::split(&command.replace("\\\n", " "))?;
    let (input, args) = match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["fpatr", args @ ..] => (String::new(), args.to_vec()),
        ["echo", text, "|", "fpatr", args @ ..] => (format!("{text}\n"), args.to_vec()),
        _ => return None,
    };
    (!args.iter().any(|word| matches!(*word, "|" | ">" | "<" | "&&") || word.ends_with("/*.fpatr")))
        .then(|| run(root, &args, &input).0)
}

/// The number of examples that were run, and what went wrong.
fn run_page(root: &Path, name: &str) -> (usize, Vec<String>) {
    let page = std::fs::read_to_string(root.join(name)).unwrap();
    let (mut program, mut count, mut faults) = (String::new(), 0, Vec::new());
    let mut judge = |is_right: bool, example: &str, found: &str| {
        count += 1;
        faults.extend((!is_right).then(|| format!("{name}:\n{example}\ngives\n{found}")));
    };
    for (kind, text) in blocks(&page) {
        match kind {
            "fpatr" | "fpatr continued" => {
                program = if kind == "fpatr" { text.clone() } else { program + &text };
                let (found, code) = run(root, &["test", "-"], &program);
                judge(code == 0, &text, &found);
            }
            "repl" => {
                let (typed, printed): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with("fpatr> "));
                let folder = folder_with("manual", &[("rules.fpatr", &program)]);
                let (found, _) = run(&folder, &["repl", "rules.fpatr"], &typed.join("\n").replace("fpatr> ", ""));
                judge(fits(&printed.join("\n"), &found), &text, &found);
            }
            "console" => {
                for example in format!("\n{text}").split("\n$ ").skip(1) {
                    let end = example.match_indices('\n').map(|(at, _)| at).find(|&at| !example[..at].ends_with('\\'));
                    let (command, expected) = example.split_at(end.unwrap_or(example.len()));
                    console(root, command).iter().for_each(|found| judge(fits(expected, found), example, found));
                }
            }
            _ => {}
        }
    }
    (count, faults)
}

#[test]
fn the_manuals_examples_give_what_it_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages =
        root.join("docs").read_dir().unwrap().map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let pages = pages.chain(["README.md".to_owned()]).filter(|name| name.ends_with(".md") && root.join(name).exists());
    let (counts, faults): (Vec<usize>, Vec<Vec<String>>) = pages.map(|name| run_page(root, &name)).unzip();
    assert!(faults.concat().is_empty(), "{}", faults.concat().join("\n\n"));
    assert!(counts.iter().sum::<usize>() >= 12);
}
