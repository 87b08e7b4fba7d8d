//! Runs the examples in the README and in `docs/`, by the word after their opening fence:
//!
//! - `fpatr`: a program, whose queries must give their `%>` lines. `fpatr continued` adds to the one before.
//! - `repl`: entries after `fpatr> ` and what they print, with the page's last program loaded.
//! - `console`: `$ fpatr ...` or `$ echo ... | fpatr ...`, run in the project's root, and what it prints.
//!
//! In expected output, `...` stands for any text. A `rust` example is a test of the library's documentation.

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

fn pages(root: &Path) -> Vec<String> {
    let pages =
        root.join("docs").read_dir().unwrap().map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    pages.chain(["README.md".to_owned()]).filter(|name| name.ends_with(".md")).collect()
}

#[test]
fn the_manuals_examples_give_what_it_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (counts, faults): (Vec<usize>, Vec<Vec<String>>) = pages(root).iter().map(|name| run_page(root, name)).unzip();
    assert!(faults.concat().is_empty(), "{}", faults.concat().join("\n\n"));
    assert!(counts.iter().sum::<usize>() >= 12);
}

/// The other pages may show what needs a shell or data that the project lacks.
#[test]
fn no_example_of_the_readme_goes_untried() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for (kind, text) in blocks(&std::fs::read_to_string(root.join("README.md")).unwrap()) {
        match kind {
            "fpatr" => assert!(text.contains("\n%> ")),
            "rust" => assert!(!text.contains("\n# ") && include_str!("../../src/lib.rs").contains("../README.md")),
            "console" => {
                let mut commands = text.lines().filter_map(|line| line.strip_prefix("$ "));
                assert!(commands.all(|command| console(root, command).is_some()), "{text}");
            }
            "sh" => {
                let commands = Vec::from_iter(text.lines().map(|line| shlex::split(line).unwrap().join(" ")));
                let args = commands[0].strip_prefix("cargo run --release -- ").unwrap();
                let (printed, code) = run(root, &Vec::from_iter(args.split(' ')), "");
                assert!(code == 0 && printed.contains(" = ") && commands[1..] == ["cargo test"], "{printed}");
            }
            other => panic!("nothing runs an example in `{other}`"),
        }
    }
}

/// The lines that are not in an example.
fn prose(page: &str) -> String {
    page.split("\n```").step_by(2).collect()
}

#[test]
fn every_link_leads_somewhere_and_the_readme_to_every_page() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: &Path| prose(&std::fs::read_to_string(path).unwrap().replace('\r', ""));
    let anchor = |heading: &str| {
        heading
            .trim()
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric() && !"-_ ".contains(c), "")
            .replace(' ', "-")
    };
    let (readme, mut faults) = (read(&root.join("README.md")), Vec::<String>::new());
    for name in pages(root) {
        let (page, text) = (root.join(&name), read(&root.join(&name)));
        faults.extend(
            (name != "README.md" && !readme.contains(&format!("({name})"))).then(|| format!("{name} is not listed")),
        );
        let outside_code: String = text.split('`').step_by(2).collect();
        for link in outside_code.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0)) {
            let (file, part) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let is_it = |line: &str| line.starts_with('#') && anchor(line.trim_start_matches('#')) == part;
            let is_sound =
                link.contains("://") || target.exists() && (part.is_empty() || read(&target).lines().any(is_it));
            faults.extend((!is_sound).then(|| format!("{name}: {link}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
