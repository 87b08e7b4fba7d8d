//! The `fpatr` command: reads the arguments and starts one of the [`commands`]. It uses only the public interface.
//!
//! The commands share groups of [`flags`], and below those the ways to open [`files`], to keep the [`clock`], to show
//! [`diagnostics`] and to end with a [`status`].

mod clock;
mod commands;
mod diagnostics;
mod files;
mod flags;
mod status;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use self::commands::{check, convert, fmt, lsp, parse, repl, run, test, validate};
use self::diagnostics::report;
use self::flags::program;
use self::status::{Abort, Status};

/// Runs .fpatr programs: typed feature terms, constraints that wait, and grammars for text and drawings.
#[derive(Parser)]
#[command(name = "fpatr", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

const EXAMPLES: &str = "\
Examples:
  fpatr                                       start the REPL
  fpatr run examples/puzzle.fpatr             answer a file's queries
  fpatr run -q 'X = {1..9}, X * X < 20'       answer one goal
  fpatr run rules.fpatr -q 'ok(3)' --why      say why there is no answer
  fpatr run -q 'X = [a: X]' --to svg > x.svg  draw an answer
  fpatr check rules.fpatr                     find errors and likely slips
  fpatr parse math scenes.jsonl --to latex    read handwritten formulas

Colour is used only at a terminal, and not if NO_COLOR is set.";

#[derive(Subcommand)]
enum Command {
    /// Starts the REPL, as `fpatr` alone does
    #[command(after_help = "Examples:\n  fpatr repl rules.fpatr\n  echo 'member(X, [1, 2])' | fpatr repl")]
    Repl(repl::Args),
    /// Loads files and answers their `?-` queries, or just the one given with -q
    #[command(after_help = "Examples:\n  fpatr run examples/puzzle.fpatr\n  fpatr run rules.fpatr -q 'ok(X)' --trace")]
    Run(run::Args),
    /// Compares each query's answers with the `%>` lines under it
    #[command(after_help = "Example:\n  fpatr test examples")]
    Test(test::Args),
    /// Reports errors and warnings, and runs nothing
    #[command(after_help = "Exits 2 if there is an error.\n\nExample:\n  fpatr check rules.fpatr")]
    Check(check::Args),
    /// Checks JSON, TOML or YAML files against a sort, and lists every violation
    #[command(
        after_help = "Exits 1 if a document is not valid.\n\nExample:\n  fpatr validate examples/compose.fpatr compose.yaml --as compose"
    )]
    Validate(validate::Args),
    /// Lays files out in the standard style, keeping their comments
    #[command(after_help = "Examples:\n  fpatr fmt rules.fpatr\n  fpatr fmt --check lang examples")]
    Fmt(fmt::Args),
    /// Serves an editor as a language server, on standard input and output
    #[command(after_help = "The limits are for the queries that you run from the editor.")]
    Lsp(lsp::Args),
    /// Parses sentences or scenes with a grammar
    Parse(Box<parse::Args>),
    /// Fits the costs of a spatial grammar to scenes whose relations are known
    Fit(parse::fit::Args),
    /// Prints one of NLTK's grammars as a .fpatr program that parses alike
    Convert(convert::Args),
    /// Prints a program's hierarchy of sorts, for Graphviz
    #[command(after_help = "Example:\n  fpatr sorts examples/configuration.fpatr | dot -Tsvg > sorts.svg")]
    Sorts {
        /// The files of the program; `-` is standard input
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        options: program::Options,
    },
    /// Prints a script that makes a shell complete these commands
    #[command(after_help = "Example:\n  source <(fpatr completions bash)")]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn writes_files(&self) -> bool {
        match self {
            Command::Repl(_) | Command::Fmt(_) | Command::Fit(_) => true,
            Command::Parse(args) => args.writes_files(),
            _ => false,
        }
    }
}

fn print(text: &[u8]) -> Result<Status, Abort> {
    io::stdout().write_all(text)?;
    Ok(Status::Success)
}

fn dispatch(arguments: Arguments) -> Result<Status, Abort> {
    let Some(command) = arguments.command else { return dispatch(Arguments::parse_from(["fpatr", "repl"])) };
    match command {
        Command::Repl(args) => repl::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Lsp(args) => lsp::run(&args),
        Command::Sorts { files, options } => print(options.load(&files)?.sorts_as_dot()?.as_bytes()),
        Command::Completions { shell } => {
            // The generator would panic on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "fpatr", &mut script);
            print(&script)
        }
        Command::Run(args) => run::run(&args),
        Command::Validate(args) => validate::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Parse(args) => parse::run(&args),
        Command::Fit(args) => parse::fit::run(&args),
        Command::Convert(args) => convert::run(&args),
    }
}

/// Runs the command, on a thread of its own if the limit on nesting calls for a large stack.
fn with_stack(matches: &ArgMatches) -> Result<Status, Abort> {
    let arguments = Arguments::from_arg_matches(matches).unwrap_or_else(|error| error.exit());
    if arguments.command.as_ref().is_none_or(Command::writes_files) {
        files::defer_while_writing();
    }
    let Some(bytes) = program::Options::of_command(matches).and_then(|options| options.large_stack()) else {
        return dispatch(arguments);
    };
    let worker = std::thread::Builder::new().stack_size(bytes).spawn(|| dispatch(arguments));
    let worker = worker.map_err(|error| miette::miette!("the system has no stack for this --max-nesting: {error}"))?;
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn matches(words: Vec<OsString>) -> ArgMatches {
    let runs_no_query = ["check", "fmt", "convert", "sorts"];
    let command = runs_no_query
        .iter()
        .fold(Arguments::command(), |command, name| command.mut_subcommand(name, program::Options::hide_query_limits));
    command.try_get_matches_from(words).unwrap_or_else(|mut error| {
        if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
            && Path::new(word).is_file()
        {
            let tip = format!("to answer the queries of a file, write `fpatr run {word}`");
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        }
        error.exit()
    })
}

/// Runs a command line, whose first word is the program's name, and gives the exit code. It takes over the process: it
/// sets how signals are handled, and may exit.
pub fn main(words: Vec<OsString>) -> u8 {
    // A command ends, and its names count against `--max-memory` where they are made.
    fpatr::Engine::limit_names(usize::MAX);
    // A message that is broken over lines cannot be searched for. This fails only if a hook is set already.
    let _ = miette::set_hook(Box::new(|_| Box::new(miette::MietteHandlerOpts::new().wrap_lines(false).build())));
    let status = with_stack(&matches(words)).unwrap_or_else(|abort| {
        match abort {
            Abort::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Status::Success,
            Abort::Output(error) => report(miette::miette!("cannot write the output: {error}")),
            Abort::Report(error) => report(error),
        }
        Status::Error
    });
    // Only a Rust program would do this as it exits.
    let _ = io::stdout().flush();
    status as u8
}
