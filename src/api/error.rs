//! The one error type. A query that merely has no answer is not an error.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, SourceCode};

use super::fix::Fix;
use super::libraries;
use super::source::{Place, Sources};
use crate::code::fault::{Cause, Fault};
use crate::syntax::problem::{MOST_PROBLEMS, Problem, Remedy};

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A program or a query cannot be read, or names something that does not exist.
    Load,
    /// The program did something that has no meaning, such as `1 + a`.
    Runtime,
    /// A host's function returned an error or panicked.
    Host,
    /// A term does not fit a Rust type, or a Rust value cannot be a term.
    Conversion,
    /// An input other than a program, such as a sentence or a scene, cannot be used.
    Input,
    /// The query took more steps than [`Limits::steps`](crate::Limits::steps) allows.
    StepLimit,
    /// The query ran longer than [`Limits::time`](crate::Limits::time) allows.
    TimeLimit,
    /// The query needed more than [`Limits::memory`](crate::Limits::memory) allows.
    MemoryLimit,
    /// A number, a string or a nesting grew too large.
    SizeLimit,
    /// A [`Canceller`](crate::Canceller) stopped the query.
    Cancelled,
    /// Not a fault, but something that [`Engine::check`](crate::Engine::check) thinks was not meant.
    Warning,
}

/// An error, with its place in the source. As a [`miette::Diagnostic`] it prints that source too.
///
/// ```
/// let engine = fpatr::Engine::new();
/// let error = engine.query("X = lenght([1])").unwrap_err();
/// assert_eq!(error.kind(), fpatr::ErrorKind::Load);
/// assert_eq!(error.to_string(), "no clause or function is named `lenght`");
/// assert_eq!(error.hint(), Some("did you mean `length`?"));
/// assert!(error.others().is_empty());
/// ```
#[derive(Clone)]
pub struct Error(Box<Inner>);

#[derive(Clone)]
struct Inner {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    fixes: Vec<Fix>,
    /// Where it happened, then the calls that led there.
    places: Vec<Place>,
    others: Vec<Error>,
    /// An `Answer`, which this file cannot name.
    best: Option<Arc<dyn Any + Send + Sync>>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Inner {
            kind,
            message: message.into(),
            help: None,
            fixes: Vec::new(),
            places: Vec::new(),
            others: Vec::new(),
            best: None,
            source: None,
        }))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Error {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn no_variable(name: &str) -> Error {
        let error = Error::new(ErrorKind::Conversion, format!("there is no variable `{name}`"));
        if name.starts_with('_') {
            error.with_help("an answer leaves out the variables that start with `_`")
        } else {
            error
        }
    }

    pub(crate) fn with_best(mut self, best: Option<impl Any + Send + Sync>) -> Error {
        self.0.best = best.map(|best| Arc::new(best) as _);
        self
    }

    pub(crate) fn best<T: Any>(&self) -> Option<&T> {
        self.0.best.as_ref()?.downcast_ref()
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Error {
        self.0.kind = kind;
        self
    }

    /// This error and the others, each by itself.
    pub(crate) fn into_all(mut self) -> Vec<Error> {
        let others = std::mem::take(&mut self.0.others);
        std::iter::once(self).chain(others).collect()
    }

    pub(crate) fn of_problem(problem: Problem, sources: &Sources) -> Error {
        let uses = problem.unknown.map(|name| name.as_str()).into_iter().flat_map(libraries::offering);
        let uses = Vec::from_iter(uses.map(|library| format!("use {library}.")));
        let remedies = uses.iter().cloned().map(Remedy::Declare).chain(problem.remedies);
        let place = sources.place(problem.span);
        let fixes = remedies.filter_map(|remedy| Fix::of(remedy, place.as_ref()?)).collect();
        let uses = uses.iter().map(|statement| format!("`{statement}`")).collect::<Vec<_>>().join(" or ");
        let from_library =
            (!uses.is_empty()).then(|| format!("a library has one of that name, which {uses} brings in"));
        let mut error = Error::new(ErrorKind::Load, problem.message);
        error.0.help = match (from_library, problem.help) {
            (Some(library), Some(spelling)) if spelling.starts_with("did you mean") => {
                Some(format!("{library}; or {spelling}"))
            }
            (Some(library), Some(habit)) if habit.starts_with("write") => Some(format!("{habit}; or {library}")),
            (library, other) => library.or(other),
        };
        error.0.places.extend(place);
        error.0.fixes = fixes;
        error
    }

    /// The first of `problems`, with the others attached.
    pub(crate) fn of_problems(problems: Vec<Problem>, sources: &Sources) -> Error {
        let mut errors = problems.into_iter().take(MOST_PROBLEMS).map(|problem| Error::of_problem(problem, sources));
        let mut first = errors.next().unwrap_or_else(|| Error::new(ErrorKind::Load, "the program cannot be loaded"));
        first.0.others.extend(errors);
        first
    }

    pub(crate) fn of_fault(fault: Fault, sources: &Sources) -> Error {
        let details = *fault.0;
        let kind = match details.cause {
            Cause::Program => ErrorKind::Runtime,
            Cause::Host => ErrorKind::Host,
            Cause::Steps => ErrorKind::StepLimit,
            Cause::Time => ErrorKind::TimeLimit,
            Cause::Memory => ErrorKind::MemoryLimit,
            Cause::Size => ErrorKind::SizeLimit,
            Cause::Cancelled => ErrorKind::Cancelled,
        };
        let mut error = Error::new(kind, details.message);
        (error.0.help, error.0.source) = (details.help, details.source);
        error.0.places.extend(details.places.into_iter().filter_map(|span| sources.place(span)));
        error
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where it happened.
    pub fn place(&self) -> Option<&Place> {
        self.0.places.first()
    }

    /// What might put it right.
    pub fn hint(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The changes to the source that would follow its hint, of which any one may be made. The likeliest is first.
    pub fn fixes(&self) -> &[Fix] {
        &self.0.fixes
    }

    /// The other errors that were found in the same load, up to 100 in all.
    pub fn others(&self) -> &[Error] {
        &self.0.others
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// As `main` prints an error that it returns.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place().map_or(Ok(()), |place| write!(f, "{place}: "))?;
        f.write_str(&self.0.message)?;
        self.hint().map_or(Ok(()), |help| write!(f, " ({help})"))?;
        self.0.others.iter().try_for_each(|other| write!(f, "\n{other:?}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

impl Diagnostic for Error {
    fn severity(&self) -> Option<miette::Severity> {
        (self.kind() == ErrorKind::Warning).then_some(miette::Severity::Warning)
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        self.hint().map(|help| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.place().map(|place| &*place.source as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let (first, callers) = self.0.places.split_first()?;
        if let Some(range) = first.source.cut_short(first.range()) {
            return Some(Box::new(std::iter::once(LabeledSpan::new_primary_with_span(None, range))));
        }
        let is_apart = |place: &&Place| place.range.end <= first.range.start || first.range.end <= place.range.start;
        let callers = callers.iter().filter(|place| Arc::ptr_eq(&place.source, &first.source)).filter(is_apart);
        let callers = callers.filter(|place| place.source.cut_short(place.range()).is_none());
        let mut labels = vec![LabeledSpan::new_primary_with_span(None, first.range())];
        labels.extend(callers.map(|place| LabeledSpan::at(place.range(), "reached from here")));
        Some(Box::new(labels.into_iter()))
    }

    fn related<'a>(&'a self) -> Option<Box<dyn Iterator<Item = &'a dyn Diagnostic> + 'a>> {
        Some(Box::new(self.0.others.iter().map(|other| other as _)))
    }
}
