//! `fpatr convert`: prints one of NLTK's grammars as a program that parses alike.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::cli::flags::program::Options;
use crate::cli::status::{Abort, Status};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  fpatr convert german.fcfg > german.fpatr")]
pub struct Args {
    /// A .cfg, .pcfg or .fcfg file
    grammar: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Result<Status, Abort> {
    let program = fpatr::convert_grammar(&args.grammar.to_string_lossy(), &args.options.read(&args.grammar)?)?;
    io::stdout().write_all(program.as_bytes())?;
    Ok(Status::Success)
}
