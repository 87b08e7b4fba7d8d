//! Errors, warnings and what a query prints, on standard error.

use std::fmt;
use std::io::{self, Write};
use std::sync::OnceLock;

use miette::{Diagnostic, LabeledSpan, MietteDiagnostic, Report, Severity, SourceCode};

/// Why a line could not be printed.
static LOST: OnceLock<io::ErrorKind> = OnceLock::new();

/// Writes a line from inside a query, which should stop if that fails.
pub fn print(line: &str) -> io::Result<()> {
    io::stderr().write_all(format!("{line}\n").as_bytes()).inspect_err(|error| _ = LOST.set(error.kind()))
}

/// Fails once [`print`] has, so that the command ends as it does when its other output is lost.
pub fn check_printing() -> io::Result<()> {
    LOST.get().map_or(Ok(()), |&kind| Err(kind.into()))
}

pub fn report(report: impl Into<Report>) {
    // Nothing is left to tell if standard error is closed too.
    let show = |report: &Report| drop(writeln!(io::stderr(), "{report:?}"));
    let report = report.into();
    match report.downcast_ref::<fpatr::Error>().filter(|error| !error.others().is_empty()) {
        Some(first) => [first].into_iter().chain(first.others()).for_each(|error| show(&Alone(error.clone()).into())),
        None => show(&report),
    }
}

pub fn warn(message: impl Into<String>) {
    report(MietteDiagnostic::new(message).with_severity(Severity::Warning));
}

/// `1 scene`, `2 scenes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An error without the others of its load, each of which miette would put under an empty heading.
#[derive(Debug)]
struct Alone(fpatr::Error);

impl fmt::Display for Alone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Alone {}

impl Diagnostic for Alone {
    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        self.0.help()
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.0.source_code()
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        self.0.labels()
    }
}

/// What a reader says of the byte `at` of a data file.
pub fn remark(severity: Severity, (name, text): (&str, &str), cause: &str, at: usize, help: Option<String>) -> Report {
    let lead = if severity == Severity::Error { "cannot read" } else { "in" };
    let diagnostic = MietteDiagnostic { help, ..MietteDiagnostic::new(format!("{lead} `{name}`: {cause}")) };
    Report::new(diagnostic.with_severity(severity).with_label(LabeledSpan::underline(at..at)))
        .with_source_code(fpatr::editing::quoted(name, text))
}
