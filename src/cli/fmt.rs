//! `fpatr fmt`: lays files out in the standard style.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, process};

use fpatr::editing;
use miette::miette;

use super::program::{Options, programs};
use super::{Abort, Status, judging, report};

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
    judging(Status::Success, |status| {
        for path in programs(&args.paths)? {
            match format(&path, args, status) {
                Err(Abort::Report(error)) => {
                    report(error);
                    *status = Status::Error;
                }
                outcome => outcome?,
            }
        }
        Ok(())
    })
}

fn format(path: &Path, args: &Args, status: &mut Status) -> Result<(), Abort> {
    let text = args.options.read(path)?;
    let formatted = editing::format_within(&path.to_string_lossy(), &text, args.options.limits())?;
    if args.check && formatted != text {
        status.worsen(Status::Failure);
        writeln!(io::stdout(), "{}", path.display())?;
    } else if !args.check && path == Path::new("-") {
        io::stdout().write_all(formatted.as_bytes())?;
    } else if formatted != text {
        replace(path, &formatted).map_err(|error| miette!("cannot write `{}`: {error}", path.display()))?;
    }
    Ok(())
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
