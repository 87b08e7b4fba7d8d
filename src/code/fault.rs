//! Errors at run time, as opposed to failure, which is an ordinary outcome.

use std::any::Any;
use std::error::Error;
use std::sync::Arc;

use crate::syntax::problem::{SourceId, Span};

/// The source of the prelude, and of whatever has no source.
pub const PRELUDE: SourceId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The program did something that has no meaning, such as `1 + a`.
    Program,
    /// A host's function returned an error or panicked.
    Host,
    Steps,
    Time,
    Memory,
    /// A number, a string or a nesting grew past its fixed limit.
    Size,
    Cancelled,
}

/// Boxed, so that results stay small on the paths where nothing goes wrong.
#[derive(Clone, Debug)]
pub struct Fault(pub Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub cause: Cause,
    pub message: String,
    pub help: Option<String>,
    /// Where it happened, and then the calls that led there, as far as they are still known.
    pub places: Vec<Span>,
    /// For a time limit, the state with the best answer that a `minimize` had found.
    pub best: Option<Arc<dyn Any + Send + Sync>>,
    pub source: Option<Arc<dyn Error + Send + Sync>>,
}

impl Fault {
    #[cold]
    pub fn new(message: impl Into<String>) -> Fault {
        Fault::of(Cause::Program, message)
    }

    #[cold]
    pub fn of(cause: Cause, message: impl Into<String>) -> Fault {
        Fault(Box::new(Details {
            cause,
            message: message.into(),
            help: None,
            places: Vec::new(),
            best: None,
            source: None,
        }))
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Fault {
        self.0.help = Some(help.into());
        self
    }

    /// Adds a place that led to the fault, unless it is in the prelude, is there already, or is one too many.
    pub fn at(mut self, span: Span) -> Fault {
        if span.source != PRELUDE && self.0.places.len() < 4 && !self.0.places.contains(&span) {
            self.0.places.push(span);
        }
        self
    }

    /// Whether it belongs to the values at hand, so that a guess which led to it is simply not made.
    pub fn is_local(&self) -> bool {
        matches!(self.0.cause, Cause::Program | Cause::Host)
    }
}
