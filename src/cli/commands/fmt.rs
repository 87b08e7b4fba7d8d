//! `fpatr fmt`: lays files out in the standard style.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use fpatr::editing;

use crate::cli::diagnostics::report;
use crate::cli::files;
use crate::cli::flags::program::{Options, programs};
use crate::cli::status::{Abort, Status, judging};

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

pub fn run(args: &Args) -> Result<Status, Abort> {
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
        drop(text);
        files::rewrite(path, with_line_ends_of(path, formatted).map_err(|error| files::unwritable(path, error))?)?;
    }
    Ok(())
}

/// The text with Windows line ends, if the file has any.
fn with_line_ends_of(path: &Path, text: String) -> io::Result<String> {
    // A pipe cannot be read again.
    if !path.is_file() || !has_windows_line_ends(BufReader::new(files::open(path)?))? {
        return Ok(text);
    }
    let mut changed = String::new();
    changed.try_reserve_exact(text.len() + text.matches('\n').count())?;
    changed.extend(text.split_terminator('\n').flat_map(|line| [line, "\r\n"]));
    Ok(changed)
}

fn has_windows_line_ends(mut file: impl BufRead) -> io::Result<bool> {
    while file.skip_until(b'\r')? > 0 {
        if file.fill_buf()?.starts_with(b"\n") {
            return Ok(true);
        }
    }
    Ok(false)
}
