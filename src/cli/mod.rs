//! The commands. They use only the library's public interface.

mod convert;
mod data;
mod parse;
mod program;
mod run;
mod search;
mod test;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Runs .fpatr programs: typed feature terms, constraints that wait, and grammars for text and drawings.
#[derive(Parser)]
#[command(name = "fpatr", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Loads files and answers their `?-` queries, or just the one given with -q
    Run(run::Args),
    /// Compares each query's answers with the `%>` lines under it
    Test(test::Args),
    /// Parses sentences or scenes with a grammar
    Parse(parse::Args),
    /// Fits the costs of a spatial grammar to scenes whose relations are known
    Fit(parse::fit::Args),
    /// Prints one of NLTK's grammars as a .fpatr program that parses alike
    Convert(convert::Args),
}

/// How a command ended.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// It ran, and the outcome is "no".
    Failure = 1,
    Error = 2,
}

/// What stops a command.
enum Abort {
    Output(io::Error),
    Report(miette::Report),
}

impl From<io::Error> for Abort {
    fn from(error: io::Error) -> Abort {
        Abort::Output(error)
    }
}

impl From<fpatr::Error> for Abort {
    fn from(error: fpatr::Error) -> Abort {
        Abort::Report(error.into())
    }
}

impl From<miette::Report> for Abort {
    fn from(report: miette::Report) -> Abort {
        Abort::Report(report)
    }
}

/// Prints a diagnostic on standard error.
fn report(report: impl Into<miette::Report>) {
    use io::Write;
    // Nothing is left to tell if standard error is closed too.
    let _ = writeln!(io::stderr(), "{:?}", report.into());
}

pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(args) => run::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Parse(args) => parse::run(&args),
        Command::Fit(args) => parse::fit::run(&args),
        Command::Convert(args) => convert::run(&args),
    };
    let status = outcome.unwrap_or_else(|abort| {
        match abort {
            Abort::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Status::Success,
            Abort::Output(error) => report(miette::miette!("cannot write the output: {error}")),
            Abort::Report(error) => report(error),
        }
        Status::Error
    });
    ExitCode::from(status as u8)
}
