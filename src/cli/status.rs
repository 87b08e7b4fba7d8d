//! How a command ends: with an exit code, or stopped by an error.

use std::io;

/// How a command ended.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// It ran, and the outcome is "no".
    Failure = 1,
    Error = 2,
}

impl Status {
    pub fn failure_if(fails: bool) -> Status {
        if fails { Status::Failure } else { Status::Success }
    }

    pub fn worsen(&mut self, other: Status) {
        *self = other.max(*self);
    }
}

/// What stops a command.
pub enum Abort {
    Output(io::Error),
    Report(miette::Report),
}

impl From<io::Error> for Abort {
    fn from(error: io::Error) -> Abort {
        Abort::Output(error)
    }
}

impl From<fpatr::Error> for Abort {
    fn from(error: fpatr::Error) -> Abort {
        Abort::Report(error.into())
    }
}

impl From<miette::Report> for Abort {
    fn from(report: miette::Report) -> Abort {
        Abort::Report(report)
    }
}

/// Runs the body of a command that keeps its status up to date. If the reader goes away, as after `| head`, the command
/// ends with what it has found so far, or with `unfinished` if that is worse.
pub fn judging(unfinished: Status, body: impl FnOnce(&mut Status) -> Result<(), Abort>) -> Result<Status, Abort> {
    let mut status = Status::Success;
    match body(&mut status) {
        Err(Abort::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(status.max(unfinished)),
        outcome => outcome.map(|()| status),
    }
}
