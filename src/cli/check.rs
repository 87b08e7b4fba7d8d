//! `fpatr check`: reports errors and warnings, and runs nothing.

use std::io::{self, Write};
use std::path::PathBuf;

use fpatr::ErrorKind;

use super::program::Options;
use super::{Abort, Status, report};

#[derive(clap::Args)]
pub struct Args {
    /// The files of the program; `-` is standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Exit 1 if there are warnings
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    options: Options,
}

/// Past this many, reports are only counted.
const MOST_SHOWN: usize = 200;

pub(super) fn run(args: &Args) -> Result<Status, Abort> {
    let texts = args.options.read_all(&args.files)?;
    let found = args.options.engine().check(texts.iter().map(|(name, text)| (&**name, &**text)));
    let warnings = found.iter().filter(|found| found.kind() == ErrorKind::Warning).count();
    let (errors, hidden) = (found.len() - warnings, found.len().saturating_sub(MOST_SHOWN));
    found.into_iter().take(MOST_SHOWN).for_each(report);
    if errors + warnings > 0 {
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let rest = if hidden == 0 { String::new() } else { format!(" ({hidden} not shown)") };
        writeln!(io::stderr(), "{}, {}{rest}", counted(errors, "error"), counted(warnings, "warning"))?;
    }
    Ok(match (errors, warnings) {
        (1.., _) => Status::Error,
        (0, 1..) if args.deny_warnings => Status::Failure,
        _ => Status::Success,
    })
}
