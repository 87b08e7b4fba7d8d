//! `fpatr repl`: declarations and queries, one at a time, from a terminal or a pipe.
//!
//! A `session` is a row of `moment`s, which `commands` act on, and the `terminal` edits its lines. It uses no other command.

mod change;
mod colour;
mod commands;
mod history;
mod input;
mod interrupt;
mod moment;
mod session;
mod terminal;
mod transfer;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use fpatr::formats::text::{Lines, compose};
use miette::{IntoDiagnostic, miette};

use crate::cli::flags::data;
use crate::cli::flags::program::Options;
use crate::cli::flags::search;
use crate::cli::status::{Abort, Status};
use session::{Outcome, Session, reported};
use terminal::Terminal;

#[derive(clap::Args)]
pub struct Args {
    /// Files to load first
    files: Vec<PathBuf>,
    #[command(flatten)]
    data: data::Args,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Result<Status, Abort> {
    let is_interactive = io::stdin().is_terminal() && io::stdout().is_terminal();
    search::use_threads(None, &args.options)?;
    let mut session =
        Session::new(args.options.clone(), args.data.read_with_text(&args.options, true)?, is_interactive);
    session.remark(concat!("fpatr ", env!("CARGO_PKG_VERSION"), ". `:help` lists the commands, and Ctrl-D leaves."))?;
    if !args.files.is_empty() || !session.data.1.is_empty() {
        // A person can mend the file and `:reload`.
        let loaded = session.load_files(args.files.clone());
        if is_interactive {
            reported(loaded)?
        } else {
            loaded?
        }
        session.past.clear();
    }
    if is_interactive {
        converse(&mut session)?
    } else {
        read_pipe(&mut session)?
    }
    Ok(Status::Success)
}

fn converse(session: &mut Session) -> Outcome {
    interrupt::listen().into_diagnostic()?;
    let mut terminal = Terminal::new()?;
    while !session.has_quit
        && let Some(entry) = terminal.read(&session.now.engine, session.now.known_state())?
    {
        session.enter(&compose(&entry))?;
    }
    Ok(())
}

fn read_pipe(session: &mut Session) -> Outcome {
    let (mut entry, mut open) = (String::new(), 0);
    for line in Lines::new(io::stdin().lock(), session.options.max_file_size) {
        let line = line.map_err(|error| miette!("cannot read standard input: {error}"))?;
        // An entry that never ends must not swallow those after it.
        let is_in_comment = || entry.rfind("/*") > entry.rfind("*/");
        if (line.starts_with("?-") || input::is_command(&line)) && !is_in_comment() {
            session.enter(&std::mem::take(&mut entry))?;
        }
        open = input::opened(&line) + if entry.is_empty() { 0 } else { open };
        entry.extend([&line, "\n"]);
        // Looking at all of a long entry after each of its lines would take quadratic time.
        let may_end = entry.len() < 4096
            || line.trim_end().ends_with('.')
            || line.contains(". ")
            || (open <= 0 && !line.trim_end().ends_with(','));
        // A comment stays with what follows it, for `:doc`.
        if may_end && !line.starts_with('%') && !input::continues(&entry) {
            session.enter(&std::mem::take(&mut entry))?;
        }
        if session.has_quit {
            return Ok(());
        }
    }
    session.enter(&entry)?;
    session.load_pending(false)
}
