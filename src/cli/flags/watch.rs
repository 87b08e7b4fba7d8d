//! What `run` and the REPL can show beside answers: reasons, traces, counts and pictures.

use std::io::{self, Write};
use std::time::Duration;

use fpatr::{Picture, Query, Search, StepKind};
use miette::{Report, miette};

use super::data::Data;
use super::output::DataFormat;
use crate::cli::diagnostics::counted;

use crate::cli::diagnostics;

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Explaining (on standard error)")]
pub struct Watch {
    /// Say why a query has no answer, what each waiting goal needs, and what proves a tabled answer
    #[arg(long)]
    pub why: bool,
    /// Show each call, sleep, wake, narrowing, failure and retry
    #[arg(long)]
    pub trace: bool,
    /// Count those steps
    #[arg(long)]
    pub stats: bool,
}

impl Watch {
    pub fn allow(self, search: &Search) -> Result<(), Report> {
        if (self.why || self.trace || self.stats) && !matches!(search, Search::DepthFirst) {
            return Err(miette!(
                help = "leave out `--search`, or in the REPL enter `:search depth`",
                "only the search `depth` can be explained, traced or counted"
            ));
        }
        Ok(())
    }

    pub fn attach(self, mut query: Query) -> Query {
        if self.why {
            query = query.with_reasons();
        }
        if self.trace {
            let canceller = query.canceller();
            query = query.with_trace(move |step| {
                // Nobody is reading any more, as after `| head`, and the query might never end.
                if diagnostics::print(&step.to_string()).is_err() {
                    canceller.cancel();
                }
            });
        }
        if self.stats { query.with_counts() } else { query }
    }
}

pub fn write_failures(query: &Query, data: &Data, out: &mut impl Write) -> io::Result<()> {
    for (index, reason) in query.reasons().into_iter().enumerate() {
        let lead = match index {
            0 => "because",
            _ if reason.is_harmless() => "on a branch that another made up for,",
            _ => "on another branch,",
        };
        writeln!(out, "{lead} {}", reason.with_data_places(|name, path| data.locate(name, path)))?;
    }
    match query.reasons_left_out() {
        0 => Ok(()),
        count => writeln!(out, "failures at {} are left out; `--trace` shows all", counted(count, "other place")),
    }
}

/// What grants the answer just given, and what it still needs.
pub fn write_waiting(query: &Query, out: &mut impl Write) -> io::Result<()> {
    query.proofs().iter().try_for_each(|proof| writeln!(out, "{proof}"))?;
    query.reasons_for_waiting().iter().try_for_each(|reason| writeln!(out, "{reason}"))
}

pub fn write_counts(query: &Query, out: &mut impl Write) -> io::Result<()> {
    use StepKind::*;
    let kinds = [
        (Call, "calls"),
        (Sleep, "sleeps"),
        (Wake, "wakes"),
        (Narrow, "narrowings"),
        (Fail, "failures"),
        (Retry, "retries"),
    ];
    writeln!(out, "% {}", kinds.map(|(kind, name)| format!("{name}: {}", query.count_of(kind))).join(", "))
}

pub fn write_time(query: &Query, time: Duration, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "% {time:.1?}, steps: {}", query.steps())
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Large terms as indented matrices
    Matrix,
    /// A graph with its waiting goals, for Graphviz
    Dot,
    /// Matrices as an image; only the first answer is drawn
    Svg,
    /// Matrices for LaTeX
    Latex,
    /// The notation of the F-PATR paper
    Patr,
    /// Plain data
    Json,
    /// Plain data, with each answer a document
    Yaml,
    /// Plain data; only the first answer is printed
    Toml,
}

impl Format {
    /// What comes between two answers, unless there can be only one.
    pub fn separator(self) -> Option<&'static str> {
        match self {
            Format::Svg | Format::Toml => None,
            Format::Yaml => DataFormat::Yaml.separator(),
            _ => Some(""),
        }
    }

    pub fn draw(self, state: &fpatr::State, width: usize) -> Result<String, Report> {
        Ok(state.picture(match self {
            Format::Json => return DataFormat::Json.answer(state),
            Format::Yaml => return DataFormat::Yaml.answer(state),
            Format::Toml => return DataFormat::Toml.answer(state),
            Format::Matrix => return Ok(state.indented(width) + "\n"),
            Format::Dot => Picture::Dot,
            Format::Svg => Picture::Svg,
            Format::Latex => Picture::Latex,
            Format::Patr => Picture::Patr,
        })?)
    }
}
