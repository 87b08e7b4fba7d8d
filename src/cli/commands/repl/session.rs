//! A session: takes entries one by one, and keeps the moments that they lead to.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use fpatr::{Progress, Query, Search};
use miette::miette;

use super::input::{self, Entry};
use super::moment::{Moment, Request, Typed};
use super::{colour, interrupt};
use crate::cli::clock::Untimed;
use crate::cli::diagnostics::{check_printing, report};
use crate::cli::flags::data::Data;
use crate::cli::flags::program::Options;
use crate::cli::flags::progress::write_unproven;
use crate::cli::flags::watch::{self, Watch};
use crate::cli::status::Abort;

pub type Outcome = Result<(), Abort>;

/// How queries are run.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    pub watch: Watch,
    pub is_timed: bool,
    pub gives_all: bool,
}

/// The last query.
pub struct Asked {
    pub from: Moment,
    pub request: Rc<Request>,
    pub query: Query,
    pub answers: usize,
    pub manner: Manner,
    time: Duration,
}

/// What `:undo` returns to. Declarations are loaded many at a time, yet each is a step.
pub struct Step {
    pub moment: Rc<Moment>,
    /// Those that were loaded together, and how many of them came before this step.
    pub declarations: (Rc<[Typed]>, usize),
}

pub struct Session {
    pub options: Options,
    pub data: Data,
    pub now: Moment,
    pub past: Vec<Step>,
    pub saved: BTreeMap<String, Moment>,
    /// The files that `:reload` is to add, since they had errors when they were named.
    pub unloaded: Vec<PathBuf>,
    pub asked: Option<Asked>,
    pub manner: Manner,
    pub search: Search,
    pub is_interactive: bool,
    pub has_quit: bool,
    /// Declarations that are not loaded yet: from a pipe until they are needed, or since they call what is to come.
    pub pending: Vec<Typed>,
    entries: usize,
}

impl Session {
    pub fn new(options: Options, data: Data, is_interactive: bool) -> Session {
        let (now, manner) =
            (Moment::new(data.engine(&options)), Manner { gives_all: !is_interactive, ..Manner::default() });
        let (past, saved, unloaded, asked, pending) = Default::default();
        Session {
            options,
            data,
            now,
            past,
            saved,
            unloaded,
            asked,
            manner,
            search: Search::DepthFirst,
            is_interactive,
            has_quit: false,
            pending,
            entries: 0,
        }
    }

    /// Does what `text` says. Only a failure to write ends the session.
    pub fn enter(&mut self, text: &str) -> Outcome {
        interrupt::forget();
        if input::is_command(text) {
            return reported(self.command(text.trim()));
        }
        for statement in input::statements(text) {
            reported(self.statement(statement))?;
        }
        if self.is_interactive { reported(self.load_pending(true)) } else { Ok(()) }
    }

    fn statement(&mut self, text: &str) -> Outcome {
        if input::uncommented(text).trim_end_matches('.') == ";" {
            return self.go_on(false);
        } else if let Some(goal) = input::uncommented(text).strip_prefix(',') {
            return self.ask(goal.trim(), true, self.manner);
        }
        let is_fact = |name| {
            self.pending.iter().rev().any(|typed| input::head(&typed.text) == Some(name)) || self.now.takes_fact(name)
        };
        match input::classify(text) {
            Entry::Declaration => {}
            Entry::Fact(name) if is_fact(name) => {
                let other = if text.contains('(') { "" } else { ", or with `:` for a command such as `:quit`" };
                self.remark(&format!("added a fact for `{name}`; start with `?-` to ask instead{other}"))?
            }
            Entry::Fact(name) => {
                self.ask(text, false, self.manner)?;
                if self.asked.as_ref().is_some_and(|asked| asked.answers == 0) {
                    if self.now.engine.dynamic_arities(name).is_ok() {
                        return Ok(self.remark("that was a query; `:add` before it adds the fact")?);
                    }
                    self.remark(&format!(
                        "that was a query, since `{name}` comes from a file; to add a fact, edit it and `:reload`"
                    ))?;
                }
                return Ok(());
            }
            Entry::Query => {
                self.ask(text, false, self.manner)?;
                if input::is_variable(text) {
                    self.remark(
                        "each query starts afresh: `:undo` returns to the last answer, and `, GOAL` builds on it",
                    )?;
                }
                return Ok(());
            }
        }
        self.entries += 1;
        self.pending.push(Typed { name: format!("entry{}", self.entries), text: text.to_owned() });
        Ok(())
    }

    /// Loads the pending declarations, and drops those that have errors. With `may_wait`, one that calls an unknown
    /// name stays pending, or else two clauses could never call each other.
    pub fn load_pending(&mut self, may_wait: bool) -> Outcome {
        while !self.pending.is_empty() {
            let error = match self.now.with_declarations(&self.pending) {
                Ok(next) => {
                    self.warn_of_hidden_rules()?;
                    let loaded: Rc<[Typed]> = std::mem::take(&mut self.pending).into();
                    let moment = Rc::new(std::mem::replace(&mut self.now, next));
                    let step = |before| Step { moment: moment.clone(), declarations: (loaded.clone(), before) };
                    self.past.extend((0..loaded.len()).map(step));
                    self.asked = None;
                    break;
                }
                Err(error) => error,
            };
            let errors = || std::iter::once(&error).chain(error.others());
            if may_wait && errors().all(|error| error.to_string().starts_with("no clause or function is named")) {
                let hint = error.hint().map(|hint| format!(" ({hint})")).unwrap_or_default();
                return Ok(self.remark(&format!("{error} yet{hint}; define it next, or `:undo`"))?);
            }
            let count = self.pending.len();
            self.pending
                .retain(|typed| !errors().filter_map(|error| error.place()).any(|place| place.file() == typed.name));
            if self.pending.len() == count {
                self.pending.clear();
            }
            report(error);
        }
        Ok(())
    }

    /// A function's rule that is typed as a correction comes after the old one, and so may change nothing.
    fn warn_of_hidden_rules(&self) -> io::Result<()> {
        if !self.pending.iter().any(|typed| input::is_function_rule(&typed.text)) {
            return Ok(());
        }
        let mut found = self.now.engine.check(self.pending.iter().map(|typed| (&*typed.name, &*typed.text)));
        found.retain(|warning| warning.to_string().ends_with("takes all its cases"));
        let has_any = !found.is_empty();
        found.into_iter().for_each(report);
        if has_any { self.remark("to replace a rule, `:undo` back to before it") } else { Ok(()) }
    }

    pub fn move_to(&mut self, next: Moment) {
        let moment = Rc::new(std::mem::replace(&mut self.now, next));
        self.past.push(Step { moment, declarations: Default::default() });
        self.asked = None;
    }

    pub fn ask(&mut self, goal: &str, builds_on: bool, manner: Manner) -> Outcome {
        self.load_pending(false)?;
        let mut from = if builds_on { self.now.clone() } else { self.now.afresh() };
        manner.watch.allow(&self.search)?;
        let request = Rc::new(Request { goal: goal.to_owned(), data: self.data.clone(), search: self.search.clone() });
        let query = manner.watch.attach(request.start(&from.state()?)?);
        self.asked = Some(Asked { from, request, query, answers: 0, manner, time: Duration::ZERO });
        self.go_on(manner.gives_all)
    }

    /// Shows the next answer of the last query, or all that are left.
    pub fn go_on(&mut self, all: bool) -> Outcome {
        let mut asked = self.asked.take().ok_or_else(|| miette!("there is no query to go on with"))?;
        let outcome = self.answer(&mut asked, all);
        let (asked, out) = (self.asked.insert(asked), &mut io::stdout());
        if asked.manner.watch.stats {
            watch::write_counts(&asked.query, out)?;
        }
        if asked.manner.is_timed {
            watch::write_time(&asked.query, asked.time, out)?;
        }
        outcome
    }

    fn answer(&mut self, asked: &mut Asked, all: bool) -> Outcome {
        let (out, before) = (&mut io::stdout(), asked.answers);
        let clock = self.options.clock();
        loop {
            let start = Instant::now();
            let progress = interrupt::advance(&mut asked.query);
            asked.time += start.elapsed();
            if let Some(best) = progress.as_ref().err().and_then(fpatr::Error::best_answer) {
                write_unproven(out)?;
                self.show_source(&best.to_string())?;
            }
            let answer = match progress? {
                Progress::Answer(answer) => answer,
                Progress::Paused => return Ok(self.remark("interrupted; `;` goes on")?),
                _ => break,
            };
            let next = asked.from.with_answer(asked.request.clone(), asked.answers, answer.state());
            // A query is one step to undo, however many of its answers were seen.
            if asked.answers == 0 {
                self.move_to(next)
            } else {
                self.now = next
            }
            asked.answers += 1;
            self.show_state()?;
            if asked.manner.watch.why {
                watch::write_waiting(&asked.query, out)?;
            }
            if !all {
                if !asked.query.is_finished() {
                    self.remark("`;` for the next answer, `:all` for the rest")?;
                }
                return Ok(());
            } else if !asked.query.is_finished() {
                clock.check()?;
            }
        }
        if asked.answers == 0 {
            writeln!(out, "no")?;
            watch::write_failures(&asked.query, &self.data, out)?;
        } else if asked.answers == before {
            writeln!(out, "no more")?;
        }
        Ok(())
    }

    pub fn width(&self) -> usize {
        terminal_size::terminal_size().filter(|_| self.is_interactive).map_or(80, |(width, _)| width.0.into())
    }

    pub fn show_state(&mut self) -> Outcome {
        let state = self.now.state()?;
        Ok(self.show_source(&if self.is_interactive { state.indented(self.width()) } else { state.to_string() })?)
    }

    pub fn show_source(&self, text: &str) -> io::Result<()> {
        let has_colour = self.is_interactive && colour::wants_colour();
        if has_colour {
            writeln!(Untimed(io::stdout()), "{}", colour::painted(text))
        } else {
            writeln!(Untimed(io::stdout()), "{text}")
        }
    }

    /// Advice for a person, which a pipe does not get.
    pub fn remark(&self, text: &str) -> io::Result<()> {
        if self.is_interactive { self.show_source(&format!("% {text}")) } else { Ok(()) }
    }
}

pub fn reported(outcome: Outcome) -> Outcome {
    check_printing()?;
    match outcome {
        Err(Abort::Report(error)) => report(error),
        outcome => return outcome,
    }
    Ok(())
}
