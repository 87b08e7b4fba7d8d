//! Errors and warnings: `fpatr check` on each open document, again whenever a file that it read changes.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::io;

use fpatr::editing::{Checker, Fix, Mention};
use fpatr::{Error, ErrorKind};
use gen_lsp_types::{Diagnostic, DiagnosticSeverity, PublishDiagnosticsParams, Range, TextEdit};

use crate::cli::commands::lsp::protocol::text::Text;
use crate::cli::commands::lsp::protocol::wire::{notification, send};
use crate::cli::commands::lsp::workspace::{Program, Shelf, Workspace, is_library};

/// Of the findings of one check, as many as a person would go through.
const MOST_SHOWN: usize = 1000;

/// How many of the programs that use a file are asked whether they supply what it lacks.
const MOST_USERS: usize = 3;

/// Each holds the syntax trees of a program.
const MOST_CHECKERS: usize = 16;

pub struct Finding {
    file: String,
    pub diagnostic: Diagnostic,
    /// Each with its title.
    pub fixes: Vec<(String, TextEdit)>,
}

#[derive(Default)]
struct Check {
    findings: Vec<Finding>,
    /// The files that it read or missed.
    files: BTreeSet<String>,
}

#[derive(Default)]
pub struct Diagnostics {
    checks: BTreeMap<String, Check>,
    /// The documents to check again, the one that changed last first.
    stale: VecDeque<String>,
    /// Those of the programs that were checked last, the latest last.
    checkers: Vec<(String, Checker)>,
}

impl Diagnostics {
    /// A document was opened, changed or closed.
    pub fn note_change(&mut self, name: &str) {
        // A file with findings may just have gained a user that supplies what it lacks.
        let others = self.checks.iter().filter(|(_, check)| check.files.contains(name) || !check.findings.is_empty());
        let others = Vec::from_iter(others.map(|(other, _)| other.clone()).filter(|other| !self.stale.contains(other)));
        self.stale.extend(others);
        self.stale.retain(|other| other != name);
        self.stale.push_front(name.to_owned());
    }

    pub fn note_all_changed(&mut self) {
        let others = Vec::from_iter(self.checks.keys().filter(|name| !self.stale.contains(name)).cloned());
        self.stale.extend(others);
    }

    /// Checks one document, if any needs it.
    pub fn check_next(&mut self, workspace: &Workspace) -> io::Result<bool> {
        let Some(name) = self.stale.front().cloned() else { return Ok(false) };
        self.refresh(workspace, &name).map(|()| true)
    }

    pub fn refresh(&mut self, workspace: &Workspace, name: &str) -> io::Result<()> {
        let Some(at) = self.stale.iter().position(|other| other == name) else { return Ok(()) };
        self.stale.remove(at);
        let old = self.checks.remove(name).unwrap_or_default();
        if workspace.named(name).is_some() && !is_library(name) {
            let check = check_in_context(workspace, name, &mut self.checkers);
            self.checks.insert(name.to_owned(), check);
        }
        let new = self.checks.get(name).into_iter().flat_map(|check| &check.findings);
        let others = BTreeSet::from_iter(old.findings.iter().chain(new).map(|finding| &*finding.file));
        let others = others.into_iter().filter(|&file| file != name && !self.stale.iter().any(|other| other == file));
        std::iter::once(name).chain(others).try_for_each(|file| {
            let (uri, version) = (workspace.uri(file), workspace.named(file).map(|document| document.version));
            let diagnostics = self.findings_in(file).map(|finding| finding.diagnostic.clone()).collect();
            send(notification(
                "textDocument/publishDiagnostics",
                PublishDiagnosticsParams { uri, version, diagnostics },
            ))
        })
    }

    /// What every check that is up to date has found in a file, without repeats.
    pub fn findings_in<'a>(&'a self, file: &'a str) -> impl Iterator<Item = &'a Finding> {
        let fresh = self.checks.iter().filter(|(name, _)| !self.stale.contains(name));
        let mut seen = std::collections::HashSet::new();
        let findings = fresh.flat_map(|(_, check)| &check.findings).filter(move |finding| finding.file == file);
        findings.filter(move |finding| seen.insert((finding.diagnostic.range, &finding.diagnostic.message)))
    }
}

/// A file may call what only the program that uses it defines, so a finding counts if that program has it too.
fn check_in_context(workspace: &Workspace, name: &str, checkers: &mut Vec<(String, Checker)>) -> Check {
    let mut own = check(workspace, name, checkers);
    let users = if own.findings.is_empty() { Vec::new() } else { workspace.roots_over(name) };
    for user in users.iter().take(MOST_USERS) {
        let whole = check(workspace, user, checkers);
        let same = |a: &Finding, b: &Finding| a.file == b.file && a.diagnostic.range == b.diagnostic.range;
        let stands = |finding: &Finding| {
            whole.findings.iter().any(|other| same(finding, other)) || stands_in_query(workspace, name, user, finding)
        };
        own.findings.retain(stands);
        own.files.extend(whole.files);
        if own.findings.is_empty() {
            break;
        }
    }
    own
}

/// A program does not check the queries of the files that it uses. This tells whether a finding is in one, and is not
/// about a name that only its `user` defines.
fn stands_in_query(workspace: &Workspace, name: &str, user: &str, finding: &Finding) -> bool {
    let document = workspace.named(name).filter(|one| finding.file == name && one.text.plain().contains("?-"));
    let Some(document) = document else { return false };
    let (own, offset) = (workspace.program(name), document.text.offset(finding.diagnostic.range.start));
    let definitions = |program: &Program| {
        let meaning = program.index.at(name, offset).map(Mention::meaning);
        program.index.mentions().iter().filter(|one| one.defines() && Some(one.meaning()) == meaning).count()
    };
    own.index.questions().iter().any(|question| question.place().range().contains(&offset))
        && definitions(&own) == definitions(&workspace.program(user))
}

fn check(workspace: &Workspace, root: &str, checkers: &mut Vec<(String, Checker)>) -> Check {
    let mut checker = checkers.extract_if(.., |(name, _)| name == root).last().unwrap_or_default().1;
    let (engine, shelf) = workspace.engine(&HashMap::new());
    let errors = shelf.read(root).map_or(Vec::new(), |text| checker.check(&engine, [(root, text.plain())]));
    checkers.push((root.to_owned(), checker));
    checkers.drain(..checkers.len().saturating_sub(MOST_CHECKERS));
    let findings = errors.iter().take(MOST_SHOWN).map(|error| finding(error, root, &shelf)).collect();
    Check { findings, files: shelf.names() }
}

fn finding(error: &Error, root: &str, shelf: &Shelf) -> Finding {
    let mut message = error.hint().map_or_else(|| error.to_string(), |hint| format!("{error}\n{hint}"));
    let placed = error.place().filter(|place| !is_library(place.file()));
    let (file, range, fixes) = match placed.and_then(|place| Some((place, shelf.read(place.file()).ok()?))) {
        Some((place, text)) => {
            (place.file(), text.range(place.range()), error.fixes().iter().map(|one| fix(one, &text)).collect())
        }
        None => {
            message.insert_str(0, &error.place().map(|place| format!("{place}: ")).unwrap_or_default());
            (root, Range::default(), Vec::new())
        }
    };
    let severity =
        Some(if error.kind() == ErrorKind::Warning { DiagnosticSeverity::Warning } else { DiagnosticSeverity::Error });
    let (message, source) = (message.into(), Some("fpatr".to_owned()));
    Finding {
        file: file.to_owned(),
        diagnostic: Diagnostic { range, severity, source, message, ..Diagnostic::default() },
        fixes,
    }
}

fn fix(fix: &Fix, text: &Text) -> (String, TextEdit) {
    let title = match (super::excerpt(fix.place().text()), super::excerpt(fix.text())) {
        (old, new) if old.is_empty() => format!("Add `{new}`"),
        (old, new) if new.is_empty() => format!("Remove `{old}`"),
        (_, new) => format!("Write `{new}`"),
    };
    (title, TextEdit { range: text.range(fix.place().range()), new_text: text.with_line_ends(fix.text()) })
}
