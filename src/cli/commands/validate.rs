//! `fpatr validate`: checks data files against a sort, and lists all that is wrong with them.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use fpatr::formats::data::Part;
use fpatr::{Place, Schema, Segment, Violation, ViolationKind};
use miette::miette;
use serde_json::json;

use crate::cli::diagnostics::{self, counted, report};
use crate::cli::flags::data;
use crate::cli::flags::output::DataFormat;
use crate::cli::flags::program::{Options, source};
use crate::cli::status::{Abort, Status, judging};

#[derive(clap::Args)]
pub struct Args {
    /// The program that declares the sort
    schema: PathBuf,
    /// The JSON, TOML or YAML files; `-` is standard input
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// The sort that each document must have
    #[arg(long = "as", value_name = "SORT", value_parser = source)]
    sort: String,
    /// Print each valid document, with its defaults and computed features filled in
    #[arg(long, value_name = "FORMAT")]
    to: Option<DataFormat>,
    /// Print each violation as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
}

struct Run<'a, W> {
    args: &'a Args,
    schema: Schema,
    out: W,
    /// The data and the rule are quoted under each violation.
    quotes: bool,
    violations: usize,
    has_printed: bool,
}

pub fn run(args: &Args) -> Result<Status, Abort> {
    let schema = args.options.load(std::slice::from_ref(&args.schema))?.schema(&args.sort)?;
    let (out, quotes) = (io::BufWriter::new(io::stdout()), io::stdout().is_terminal() && !args.json);
    let mut run = Run { args, schema, out, quotes, violations: 0, has_printed: false };
    judging(Status::Failure, |status| {
        for path in &args.data {
            match run.file(path) {
                Err(Abort::Report(error)) => {
                    run.out.flush()?;
                    report(error);
                    status.worsen(Status::Error);
                }
                outcome => outcome?,
            }
            diagnostics::check_printing()?;
        }
        status.worsen(Status::failure_if(run.violations > 0));
        if quotes && run.violations > 0 {
            writeln!(run.out, "{}", counted(run.violations, "violation"))?;
        }
        Ok(run.out.flush()?)
    })
}

impl<W: Write> Run<'_, W> {
    fn file(&mut self, path: &Path) -> Result<(), Abort> {
        let (data, text) = data::read_file(path, &self.args.options)?;
        let (name, mut cursor, mut whole) = (path.display().to_string(), Cursor::START, None);
        for (number, document) in data.documents().enumerate() {
            let within = |error| miette::Report::new(error).wrap_err(format!("cannot check `{name}`"));
            let validation = self.schema.validate(&document).map_err(within)?;
            for (offset, violation) in in_order(document, validation.violations()) {
                let (line, column) = cursor.advance(&text, offset);
                self.violations += 1;
                if self.args.json {
                    let place = json!({"file": name, "document": number, "line": line, "column": column});
                    writeln!(self.out, "{}", as_json(place, violation))?;
                    continue;
                }
                writeln!(self.out, "{name}:{line}:{column}: {violation}")?;
                if self.quotes {
                    let whole = whole.get_or_insert_with(|| Place::whole(&name, &text));
                    data::token_at(whole, offset).iter().try_for_each(|at| writeln!(self.out, "{}", at.excerpt()))?;
                    if let Some(rule) = violation.rule() {
                        writeln!(self.out, "  breaks the rule at {rule}\n{}", rule.excerpt())?;
                    }
                    writeln!(self.out)?;
                }
            }
            if let Some(format) = self.args.to
                && let Some(value) = validation.into_value()
            {
                let only_one =
                    || miette!(help = "use `--to yaml` or `--to json`", "a TOML file holds only one document");
                let separator = if self.has_printed { format.separator().ok_or_else(only_one)? } else { "" };
                write!(self.out, "{separator}{}", format.value(&value)?)?;
                self.has_printed = true;
            }
        }
        Ok(())
    }
}

/// The violations in the order of the text, each with its offset. One for a missing key is at the key that it belongs under.
fn in_order<'v>(document: Part, violations: &'v [Violation]) -> Vec<(usize, &'v Violation)> {
    let spots = document.locate(violations.iter().map(Violation::path));
    let placed = spots.into_iter().zip(violations).map(|(spot, violation)| {
        (spot.value.filter(|_| violation.kind() != ViolationKind::Unknown).unwrap_or(spot.key), violation)
    });
    let mut placed: Vec<_> = placed.collect();
    placed.sort_by_key(|(offset, _)| *offset);
    placed
}

fn as_json(mut line: serde_json::Value, violation: &Violation) -> serde_json::Value {
    let step = |segment: &Segment| match segment {
        Segment::Key(key) => json!(key),
        Segment::Index(index) => json!(index),
    };
    line["path"] = violation.path().iter().map(step).collect();
    line["kind"] = json!(format!("{:?}", violation.kind()).to_lowercase());
    line["message"] = json!(violation.message());
    line["rule"] =
        json!(violation.rule().map(|rule| json!({"file": rule.file(), "line": rule.line(), "column": rule.column()})));
    line
}

/// Counts lines and columns onward from the last place, so that many places in a long file take one pass.
struct Cursor {
    offset: usize,
    line: usize,
    column: usize,
}

impl Cursor {
    const START: Cursor = Cursor { offset: 0, line: 1, column: 1 };

    fn advance(&mut self, text: &str, offset: usize) -> (usize, usize) {
        if offset < self.offset {
            *self = Cursor::START;
        }
        for character in text.get(self.offset..offset).unwrap_or_default().chars() {
            (self.line, self.column) =
                if character == '\n' { (self.line + 1, 1) } else { (self.line, self.column + 1) };
        }
        self.offset = offset;
        (self.line, self.column)
    }
}
