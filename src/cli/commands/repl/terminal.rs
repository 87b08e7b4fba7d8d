//! The REPL at a terminal: line editing, history, highlighting and completion.

use std::borrow::Cow;
use std::collections::BTreeSet;

use fpatr::{Engine, NameKind, State};
use miette::{IntoDiagnostic, Report};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};

use super::colour::{painted, wants_colour};
use super::commands::COMMANDS;
use super::history::{History, MOST_ENTRIES};
use super::input;
use crate::cli::diagnostics::warn;

pub struct Terminal {
    editor: Editor<Assistant, DefaultHistory>,
    history: Option<History>,
}

impl Terminal {
    pub fn new() -> Result<Terminal, Report> {
        let config =
            Config::builder().completion_type(CompletionType::List).max_history_size(MOST_ENTRIES).into_diagnostic()?;
        let mut editor = Editor::with_config(config.build()).into_diagnostic()?;
        let history = History::find().map_err(warn_of_lost_history).ok().flatten();
        // There is no such file the first time, and the REPL works without one.
        history.iter().for_each(|history| drop(editor.load_history(history.path())));
        Ok(Terminal { editor, history })
    }

    /// The next entry, or `None` at the end of the input.
    pub fn read(&mut self, engine: &Engine, state: Option<&State>) -> Result<Option<String>, Report> {
        self.editor.set_helper(Some(Assistant {
            engine: engine.clone(),
            state: state.cloned(),
            has_colour: wants_colour(),
        }));
        match self.editor.readline("fpatr> ") {
            Ok(entry) => {
                if self.editor.add_history_entry(entry.trim_end()).unwrap_or(false) {
                    self.history
                        .take_if(|history| history.add(entry.trim_end()).map_err(warn_of_lost_history).is_err());
                }
                Ok(Some(entry))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(error).into_diagnostic(),
        }
    }
}

fn warn_of_lost_history(cause: Report) {
    warn(format!("the history is not kept: {cause}"));
}

struct Assistant {
    engine: Engine,
    state: Option<State>,
    has_colour: bool,
}

impl Assistant {
    fn names(&self, is_wanted: impl Fn(NameKind) -> bool) -> BTreeSet<String> {
        let definitions = self.engine.definitions().unwrap_or_default();
        definitions.iter().filter(|found| is_wanted(found.kind())).map(|found| found.name().to_owned()).collect()
    }

    /// The features that the last answer has at a path such as `X.head`.
    fn features_at(&self, path: &str) -> Option<BTreeSet<String>> {
        let mut steps = path.split('.');
        let root = self.state.as_ref()?.value(steps.next()?)?;
        let value = steps.try_fold(root, |value, feature| value.feature(feature))?;
        Some(value.features().into_iter().map(|(name, _)| name.to_owned()).collect())
    }

    /// What may follow `before`, which ends where a word starts.
    fn words(&self, before: &str) -> BTreeSet<String> {
        if before.trim_start() == ":" {
            return COMMANDS.iter().map(|command| command.name.to_owned()).collect();
        } else if let Some(path) = before.strip_suffix('.') {
            let path = &path[path.trim_end_matches(|c| is_in_word(c) || c == '.').len()..];
            let known = self.features_at(path).filter(|features| !features.is_empty());
            return known.unwrap_or_else(|| self.names(|kind| kind == NameKind::Feature));
        }
        let is_in_brackets = before.matches('[').count() > before.matches(']').count();
        let mut words = self.names(|kind| is_in_brackets || kind != NameKind::Feature);
        words.extend(self.state.iter().flat_map(State::variables).map(|(name, _)| name.to_owned()));
        words
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") {
            return FilenameCompleter::new().complete_path(line, position);
        }
        let before = line[..position].trim_end_matches(is_in_word);
        let words = self.words(before).into_iter().filter(|word| word.starts_with(&line[before.len()..position]));
        Ok((before.len(), words.map(|word| Pair { display: word.clone(), replacement: word }).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if self.has_colour && !input::is_command(line) { painted(line).into() } else { line.into() }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.has_colour && kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    /// An empty line ends an entry whatever it lacks, so that there is always a way out.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let is_over = context.input().ends_with('\n') || !input::continues(context.input());
        Ok(if is_over { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::Helper for Assistant {}
