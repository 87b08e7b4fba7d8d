//! `fpatr run`: answers queries.

use std::io::{self, Write};
use std::path::PathBuf;

use fpatr::{Progress, Query};

use super::program::Options;
use super::{Abort, Status, report};

#[derive(clap::Args)]
pub struct Args {
    /// The files of the program; `-` is standard input
    #[arg(required_unless_present = "query")]
    files: Vec<PathBuf>,
    /// Answer only this goal. Exits 0 with an answer, 1 with none, 2 on an error
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: Option<String>,
    /// Stop each query after this many answers
    #[arg(short = 'n', long, value_name = "N")]
    answers: Option<std::num::NonZeroU64>,
    #[command(flatten)]
    options: Options,
}

/// Answers that come faster than this many steps apart are written in batches.
const STEPS_BEFORE_FLUSH: u64 = 100_000;

pub(super) fn run(args: &Args) -> Result<Status, Abort> {
    let engine = args.options.load(&args.files)?;
    let mut out = io::BufWriter::new(io::stdout());
    let mut status = Status::Success;
    if let Some(goal) = &args.query {
        status = answer(engine.query(goal), args, &mut out)?;
    }
    for question in engine.questions().iter().filter(|_| args.query.is_none()) {
        writeln!(out, "{}", question.place().text())?;
        if answer(engine.ask(question), args, &mut out)? == Status::Error {
            status = Status::Error;
        }
    }
    out.flush()?;
    // The process is about to end, and freeing a large program piece by piece only delays that.
    std::mem::forget(engine);
    Ok(status)
}

fn answer(query: fpatr::Result<Query>, args: &Args, out: &mut impl Write) -> io::Result<Status> {
    let mut count = 0;
    let mut query = query;
    while args.answers.is_none_or(|most| count < most.get()) {
        match query.as_mut().map_err(|error| error.clone()).and_then(|query| query.run_for(STEPS_BEFORE_FLUSH)) {
            Ok(Progress::Answer(answer)) => {
                count += 1;
                writeln!(out, "{answer}")?;
            }
            Ok(Progress::Paused) => out.flush()?,
            Ok(_) => break,
            Err(error) => {
                out.flush()?;
                report(error);
                return Ok(Status::Error);
            }
        }
    }
    if count == 0 {
        writeln!(out, "no")?;
    }
    Ok(if count == 0 { Status::Failure } else { Status::Success })
}
