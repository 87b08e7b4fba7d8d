//! Makes `docs/reference.md` from the comments of the prelude, and keeps it up to date. `manual` runs its examples.
//!
//! A file's opening comment is a title and an introduction. An entry is a comment line of calls, with its text and its
//! examples indented beneath.

use std::path::Path;

use fpatr::{Engine, NameKind};

/// The files of `lang/std`, in the order of the page.
const SECTIONS: &[&str] = &["prelude", "lists", "ordering", "strings", "numbers", "records"];

const OPENING: &str = "# Built-in names

<!-- Made from the comments in lang/std. After changing those: UPDATE_REFERENCE=1 cargo test --test suite reference -->

These are always in scope, and `:doc NAME` shows each in the REPL. A program's own names, and those of a library that
it uses, hide them. Like any function, each waits for what it needs and no longer.
";

fn section(source: &str) -> String {
    let comments: Vec<&str> = source.lines().map(|line| line.strip_prefix('%').unwrap_or_default()).collect();
    let opening = source.lines().take_while(|line| line.starts_with('%')).count();
    let introduction: Vec<&str> = comments[..opening].iter().map(|line| line.trim()).collect();
    let (mut rows, mut examples) = (String::new(), Vec::new());
    for entry in comments[opening..].chunk_by(|_, next| next.starts_with("   ")).filter(|entry| entry.len() > 1) {
        let lines: Vec<&str> = entry[1..].iter().map(|line| line.trim()).collect();
        let (text, example) =
            lines.split_at(lines.iter().position(|line| line.starts_with("?-")).unwrap_or(lines.len()));
        rows +=
            &format!("| `{}` | {} |\n", entry[0].trim().replace("), ", ")`, `"), text.join(" ").replace('|', "\\|"));
        examples.extend(example.iter().copied());
    }
    let (introduction, examples) = (introduction.join("\n"), examples.join("\n"));
    format!("\n## {introduction}\n\n| Call | Meaning |\n|---|---|\n{rows}\n```fpatr\n{examples}\n```\n")
}

fn page() -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("lang/std");
    let source = |name| std::fs::read_to_string(folder.join(format!("{name}.fpatr"))).unwrap();
    SECTIONS.iter().fold(OPENING.to_owned(), |page, name| page + &section(&source(name)))
}

#[test]
fn the_page_is_up_to_date() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference.md");
    if std::env::var_os("UPDATE_REFERENCE").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap().lines().eq(page().lines());
    assert!(is_current, "run `UPDATE_REFERENCE=1 cargo test --test suite reference`");
}

#[test]
fn every_built_in_name_has_an_entry() {
    let (page, mut definitions) = (page(), Engine::new().definitions().unwrap());
    definitions.retain(|found| matches!(found.kind(), NameKind::Clause | NameKind::Function));
    assert!(definitions.len() > 70);
    definitions.retain(|found| {
        let call = format!("{}(", found.name());
        !(page.contains(&format!("`{call}")) && found.documentation().contains(&call))
    });
    let names: Vec<&str> = definitions.iter().map(|found| found.name()).collect();
    assert!(names.is_empty(), "{names:?} need an entry in a file of `SECTIONS`, as those of lang/std/lists.fpatr have");
}

#[test]
fn a_name_that_hides_a_built_in_one_has_its_own_documentation() {
    let documentation = |program: &str, name: &str| {
        let mut engine = Engine::new();
        engine.load("own.fpatr", program).unwrap();
        engine.definitions().unwrap().into_iter().find(|found| found.name() == name).unwrap().documentation().to_owned()
    };
    assert!(documentation("", "without").contains("A copy with the feature set"));
    assert!(documentation("use geometry.", "without").contains("those of A alone"));
    assert!(documentation("use geometry.", "contains").contains("the box of A"));
    assert_eq!(documentation("% Mine.\nsum(_) -> 0.", "sum"), "Mine.");
}
