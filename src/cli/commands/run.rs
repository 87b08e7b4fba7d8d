//! `fpatr run`: answers queries.

use std::io::{self, Write};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use fpatr::{Answer, Progress, Query, Search};

use super::json;
use crate::cli::clock::Untimed;
use crate::cli::diagnostics::{self, report, warn};
use crate::cli::flags::data::{self, Data};
use crate::cli::flags::program::{Options, count, source};
use crate::cli::flags::progress::{self, Meter};
use crate::cli::flags::search;
use crate::cli::flags::watch::{self, Format, Watch};
use crate::cli::status::{Abort, Status, judging};

#[derive(clap::Args)]
pub struct Args {
    /// The files of the program; `-` is standard input
    #[arg(required_unless_present = "query")]
    files: Vec<PathBuf>,
    /// Answer only this goal. Exits 0 with an answer, 1 with none, 2 on an error
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true, value_parser = source)]
    query: Option<String>,
    /// Stop each query after this many answers
    #[arg(short = 'n', long, value_name = "N", value_parser = count::<NonZeroU64>)]
    answers: Option<NonZeroU64>,
    /// The order of search: depth, fair, parallel, or best:VARIABLE for the least value of a variable first
    #[arg(long, value_name = "ORDER", value_parser = search::parse, default_value = "depth")]
    search: Search,
    /// The threads of a parallel search [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = count::<NonZeroUsize>)]
    jobs: Option<NonZeroUsize>,
    /// Print each answer as one line of JSON
    #[arg(long)]
    json: bool,
    /// Draw each answer, or print it as plain data
    #[arg(long, value_name = "FORMAT", conflicts_with = "json")]
    to: Option<Format>,
    /// Exit 1 unless each query has an answer in which no goal still waits
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    data: data::Args,
    #[command(flatten)]
    watch: Watch,
    #[command(flatten)]
    options: Options,
}

impl Args {
    fn holds_one_answer(&self) -> bool {
        self.to.is_some_and(|format| format.separator().is_none())
    }

    /// Whether the output is for people, so that it may hold more than answers.
    fn is_plain(&self) -> bool {
        !self.json && self.to.is_none_or(|format| format == Format::Matrix)
    }
}

const MATRIX_WIDTH: usize = 80;

/// Answers that come faster than this many steps apart are written in batches.
/// A parallel search stops its threads at each pause, so pauses must be rare.
const STEPS_BEFORE_FLUSH: u64 = 4_000_000;
const STEPS_BEFORE_PROGRESS: u64 = 200_000;

pub fn run(args: &Args) -> Result<Status, Abort> {
    args.watch.allow(&args.search)?;
    if args.jobs.is_some() && !matches!(args.search, Search::Parallel) {
        warn("--jobs has no effect without `--search parallel`");
    }
    let data = args.data.read_with_text(&args.options, args.watch.why)?;
    let engine = data.load(&args.options, &args.files)?;
    search::use_threads(args.jobs, &args.options)?;
    let prepare = |query| data.bind(args.watch.attach(query))?.with_search(args.search.clone());
    let mut out = io::BufWriter::new(Untimed(io::stdout()));
    let outcome = judging(Status::failure_if(args.strict), |status| {
        if let Some(goal) = &args.query {
            answer(engine.query(goal).and_then(prepare), None, (args, &data), &mut out, status)?;
        }
        for question in engine.questions().iter().filter(|_| args.query.is_none()) {
            let text = question.place().text();
            if args.is_plain() {
                writeln!(out, "{text}")?;
            }
            let has_answer =
                answer(engine.ask(question).and_then(prepare), Some(text), (args, &data), &mut out, status)?;
            if has_answer && args.holds_one_answer() {
                break;
            }
        }
        Ok(out.flush()?)
    });
    // The process is about to end, and freeing a large program piece by piece only delays that.
    std::mem::forget(engine);
    outcome
}

/// Tells whether the query has an answer. `label` is its text, for when there are several.
fn answer(
    query: fpatr::Result<Query>,
    label: Option<&str>,
    (args, data): (&Args, &Data),
    out: &mut impl Write,
    status: &mut Status,
) -> Result<bool, Abort> {
    let outcome = query.map_err(Abort::from).and_then(|mut query| {
        let has_answer = write_answers(&mut query, label, (args, data), out, status);
        if args.watch.stats {
            out.flush()?;
            watch::write_counts(&query, &mut io::stderr())?;
        }
        has_answer
    });
    diagnostics::check_printing()?;
    let Err(Abort::Report(error)) = outcome else { return outcome };
    *status = Status::Error;
    out.flush()?;
    report(error);
    Ok(false)
}

fn write_answer(
    answer: &Answer,
    is_proven: bool,
    follows_another: bool,
    label: Option<&str>,
    args: &Args,
    out: &mut impl Write,
) -> Result<(), Abort> {
    match args.to {
        Some(format) => {
            let separator = format.separator().filter(|_| follows_another || label.is_some()).unwrap_or_default();
            write!(out, "{separator}{}", format.draw(&answer.state(), MATRIX_WIDTH)?)?
        }
        None if args.json => json::write(answer, is_proven, label, out)?,
        None => writeln!(out, "{answer}")?,
    }
    Ok(())
}

fn write_answers(
    query: &mut Query,
    label: Option<&str>,
    (args, data): (&Args, &Data),
    out: &mut impl Write,
    status: &mut Status,
) -> Result<bool, Abort> {
    let most = if args.holds_one_answer() { 1 } else { args.answers.map_or(u64::MAX, |most| most.get()) };
    let (mut count, mut is_wanting) = (0, args.strict);
    let clock = args.options.clock();
    let mut meter = Meter::start().filter(|_| !args.watch.trace && !matches!(args.search, Search::Parallel));
    while count < most && !query.is_finished() {
        if count > 0 {
            clock.check()?;
        }
        if args.watch.trace {
            out.flush()?;
        }
        let steps = if meter.is_some() { STEPS_BEFORE_PROGRESS } else { STEPS_BEFORE_FLUSH };
        let progress = query.run_for(steps);
        meter.iter_mut().for_each(|meter| meter.update(query, &progress));
        if let Some(best) = progress.as_ref().err().and_then(fpatr::Error::best_answer) {
            if args.is_plain() {
                progress::write_unproven(out)?;
            }
            write_answer(best, false, count > 0, label, args, out)?;
        }
        match progress? {
            Progress::Answer(answer) => {
                count += 1;
                is_wanting = is_wanting && !answer.is_settled();
                write_answer(&answer, true, count > 1, label, args, out)?;
                if args.watch.why {
                    out.flush()?;
                    watch::write_waiting(query, &mut Untimed(io::stderr()))?;
                }
            }
            Progress::Paused => out.flush()?,
            _ => break,
        }
    }
    status.worsen(Status::failure_if(is_wanting || (count == 0 && args.query.is_some())));
    if count > 0 {
        return Ok(true);
    } else if args.is_plain() {
        writeln!(out, "no")?;
    }
    if args.watch.why {
        out.flush()?;
        watch::write_failures(query, data, &mut io::stderr())?;
    }
    Ok(false)
}
