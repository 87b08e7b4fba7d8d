//! Errors and warnings, on standard error.

use std::fmt;
use std::io::{self, Write};

use miette::{Diagnostic, LabeledSpan, MietteDiagnostic, Report, Severity, SourceCode};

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
