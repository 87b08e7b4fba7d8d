//! `fpatr test`: compares each query's answers with the `%>` lines under it.

use std::io::{self, Write};
use std::path::PathBuf;

use fpatr::{Engine, Question};

use crate::cli::diagnostics::{self, report};
use crate::cli::flags::data::{self, Data};
use crate::cli::flags::program::{Options, programs};
use crate::cli::status::{Abort, Status, judging};

#[derive(clap::Args)]
pub struct Args {
    /// The files to test, or folders to search for .fpatr files. Each is a program by itself
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    data: data::Args,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Result<Status, Abort> {
    judging(Status::Success, |status| test_all(args, status))
}

fn test_all(args: &Args, status: &mut Status) -> Result<(), Abort> {
    let (mut out, data) = (io::stdout(), args.data.read(&args.options)?);
    let files = args.files.chunks(1).map(programs).collect::<Result<Vec<_>, _>>()?.concat();
    let (mut passed, mut failed, mut unchecked) = (0, 0, 0);
    for file in files.chunks(1) {
        let engine = match data.load(&args.options, file) {
            Ok(engine) => engine,
            Err(Abort::Report(error)) => {
                report(error);
                *status = Status::Error;
                continue;
            }
            Err(other) => return Err(other),
        };
        for question in engine.questions() {
            let expected = question.expected();
            if expected.is_empty() {
                unchecked += 1;
                continue;
            }
            let found = lines(&engine, question, &data, expected.len() + 1);
            diagnostics::check_printing()?;
            if agree(&expected, &found) {
                passed += 1;
                continue;
            }
            failed += 1;
            status.worsen(Status::Failure);
            writeln!(out, "{}: {}", question.place(), question.place().text())?;
            expected.iter().try_for_each(|line| writeln!(out, "  expected  {line}"))?;
            found.iter().try_for_each(|line| writeln!(out, "  found     {line}"))?;
        }
    }
    let rest = if unchecked == 0 { String::new() } else { format!(", {unchecked} not run for lack of a `%>` line") };
    writeln!(out, "{passed} passed, {failed} failed{rest}")?;
    Ok(())
}

/// The first lines that a query gives.
fn lines(engine: &Engine, question: &Question, data: &Data, most: usize) -> Vec<String> {
    match engine
        .ask(question)
        .and_then(|query| data.bind(query))
        .map(|query| query.take(most).map(line).collect::<Vec<_>>())
    {
        Ok(lines) if lines.is_empty() => vec!["no".to_owned()],
        Ok(lines) => lines,
        Err(error) => vec![line(Err(error))],
    }
}

/// What stands for an answer after `%>`.
pub fn line(answer: fpatr::Result<fpatr::Answer>) -> String {
    answer.map_or_else(|error| format!("error: {error}"), |answer| answer.to_string())
}

pub fn agree(expected: &[&str], found: &[String]) -> bool {
    found.len() == expected.len() && expected.iter().zip(found).all(|(pattern, line)| fits(pattern, line))
}

/// Whether `line` is `pattern`, with any text for each `...`.
fn fits(pattern: &str, line: &str) -> bool {
    let Some((start, others)) = pattern.split_once("...") else { return pattern == line };
    let (middle, end) = others.rsplit_once("...").unwrap_or(("", others));
    let between = line.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    between.and_then(|text| middle.split("...").try_fold(text, |text, piece| Some(text.split_once(piece)?.1))).is_some()
}
