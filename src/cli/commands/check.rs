//! `fpatr check`: reports errors and warnings, and runs nothing.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use fpatr::ErrorKind;

use crate::cli::diagnostics::{counted, report};
use crate::cli::flags::data;
use crate::cli::flags::program::{Options, programs};
use crate::cli::status::{Abort, Status, judging};

/// The engine stops looking once it has found so many errors of one kind.
const MOST_SOUGHT: usize = 100;

#[derive(clap::Args)]
pub struct Args {
    /// The files of the program; `-` is standard input. In a folder, each .fpatr file is a program by itself
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Exit 1 if there are warnings
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    data: data::Args,
    #[command(flatten)]
    options: Options,
}

/// Past this many, reports are only counted.
const MOST_SHOWN: usize = 200;

pub fn run(args: &Args) -> Result<Status, Abort> {
    let engine = args.data.read(&args.options)?.engine(&args.options);
    let (folders, files): (Vec<_>, Vec<_>) = args.files.iter().cloned().partition(|path| path.is_dir());
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for program in [&files[..]].into_iter().chain(programs(&folders)?.chunks(1)) {
        let texts = args.options.read_all(program)?;
        found.extend(engine.check(texts.iter().map(|(name, text)| (&**name, &**text))));
    }
    if !folders.is_empty() {
        // Several programs may use one file.
        found.retain(|found| seen.insert(format!("{found:?}")));
    }
    let warnings = found.iter().filter(|found| found.kind() == ErrorKind::Warning).count();
    let (errors, hidden) = (found.len() - warnings, found.len().saturating_sub(MOST_SHOWN));
    found.into_iter().take(MOST_SHOWN).for_each(report);
    judging(Status::Success, |status| {
        *status = if errors > 0 { Status::Error } else { Status::failure_if(warnings > 0 && args.deny_warnings) };
        if errors + warnings > 0 {
            let rest = if hidden == 0 { String::new() } else { format!(" ({hidden} not shown)") };
            let more = if errors >= MOST_SOUGHT { "at least " } else { "" };
            writeln!(io::stderr(), "{more}{}, {}{rest}", counted(errors, "error"), counted(warnings, "warning"))?;
        }
        Ok(())
    })
}
