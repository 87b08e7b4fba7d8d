//! `fpatr fmt`: lays files out in the standard style.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, process};

use fpatr::editing;
use miette::{Report, miette};

use super::program::Options;
use super::{Abort, Status, report};

#[derive(clap::Args)]
pub struct Args {
    /// Files to rewrite, or folders to search for .fpatr files; `-` is from standard input to standard output
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit 1 if there are any
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    options: Options,
}

pub(super) fn run(args: &Args) -> Result<Status, Abort> {
    let mut status = Status::Success;
    for path in programs(&args.paths)? {
        status = status.max(match format(&path, args) {
            Err(Abort::Report(error)) => {
                report(error);
                Status::Error
            }
            outcome => outcome?,
        });
    }
    Ok(status)
}

fn format(path: &Path, args: &Args) -> Result<Status, Abort> {
    let text = args.options.read(path)?;
    let formatted = editing::format_within(&path.to_string_lossy(), &text, args.options.limits())?;
    if args.check && formatted != text {
        writeln!(io::stdout(), "{}", path.display())?;
        return Ok(Status::Failure);
    } else if !args.check && path == Path::new("-") {
        io::stdout().write_all(formatted.as_bytes())?;
    } else if formatted != text {
        replace(path, &formatted).map_err(|error| miette!("cannot write `{}`: {error}", path.display()))?;
    }
    Ok(Status::Success)
}

/// Writes beside the file and then renames, so that a full disk or an interruption cannot leave half a program.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = fs::metadata(&path)?.permissions();
    if permissions.readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let has_windows_line_ends = fs::read(&path)?.windows(2).any(|pair| pair == b"\r\n");
    let text = if has_windows_line_ends { text.replace('\n', "\r\n") } else { text.to_owned() };
    let draft = path.with_extension(format!("{}.tmp", process::id()));
    let mut file = fs::File::create_new(&draft)?;
    let written = file.set_permissions(permissions).and_then(|()| file.write_all(text.as_bytes()));
    drop(file);
    written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// The given files, and the programs below the given folders. Hidden entries and links to folders are passed over.
fn programs(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Report> {
    let (mut folders, mut files): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| path.is_dir());
    while let Some(folder) = folders.pop() {
        let unreadable = |error| miette!("cannot read `{}`: {error}", folder.display());
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().to_string_lossy().starts_with('.') {
            } else if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fpatr")) {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}
