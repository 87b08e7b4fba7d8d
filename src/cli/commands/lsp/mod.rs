//! `fpatr lsp`: a language server on standard input and output.
//!
//! It is two processes. The [`relay`] talks to the editor and keeps the open texts. The [`worker`] does all the thinking,
//! with the [`features`] over a [`workspace`], and can be replaced at any time. That is how memory stays level, since
//! a process never frees a name and each keystroke may make one. It is also why no text can end the server.

mod features;
mod protocol;
mod relay;
mod worker;
mod workspace;

use std::path::PathBuf;

use crate::cli::flags::program::Options;
use crate::cli::status::{Abort, Status};

#[derive(clap::Args)]
#[command(mut_arg("max_time", |flag| flag.default_value("10").help("The longest that one query may run")))]
pub struct Args {
    /// Some editors pass this. There is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
    /// Be the worker, and write the built-in libraries to this folder when they are visited
    #[arg(long, hide = true)]
    worker: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Result<Status, Abort> {
    match &args.worker {
        Some(libraries) => worker::run(&args.options, libraries),
        None => relay::run(),
    }
}
