//! Runs the binary as a user would, and writes down what it prints.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The binary, with nothing in its environment that changes how it prints.
pub fn fpatr(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpatr"));
    command.current_dir(folder).env("LANG", "C.UTF-8").env("TERM", "xterm");
    for name in
        ["LC_ALL", "LC_CTYPE", "NO_COLOR", "NO_GRAPHICS", "FORCE_COLOR", "CLICOLOR_FORCE", "FORCE_HYPERLINK", "CI"]
    {
        command.env_remove(name);
    }
    command
}

/// An empty folder for one test, with these files in it.
pub fn folder_with(test: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    folder
}

/// Standard output and standard error as they interleave, and the exit code.
pub fn run(folder: &Path, args: &[&str], input: &str) -> (String, i32) {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = fpatr(folder);
    let mut child =
        command.args(args).stdin(Stdio::piped()).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    // It holds the pipe open.
    drop(command);
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        (std::io::read_to_string(reader).unwrap(), child.wait().unwrap().code().unwrap())
    })
}

/// Each line of `cases`, followed by what `output` gives for it.
pub fn transcript(cases: &str, output: impl Fn(&str) -> String) -> String {
    let cases = cases.lines().map(str::trim).filter(|case| !case.is_empty());
    cases.map(|case| format!("=== {case}\n{}\n\n", output(case).trim_end())).collect()
}
