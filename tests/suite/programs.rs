//! Runs every `.fpatr` file under `tests/programs` and `examples` against its `%>` lines.

use std::path::{Path, PathBuf};
use std::process::Command;

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "fpatr") {
            found.push(path);
        }
    }
    found.sort();
    found
}

fn check(folder: &str) {
    let files = files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let output = Command::new(env!("CARGO_BIN_EXE_fpatr")).arg("test").args(&files).output().unwrap();
    let (out, errors) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success() && !out.starts_with("0 passed"), "{out}{errors}");
}

#[test]
fn test_programs_give_their_answers() {
    check("tests/programs");
}

#[test]
fn examples_give_their_answers() {
    check("examples");
}
