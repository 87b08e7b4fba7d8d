//! Running a query because the user asked, and showing its answers or writing them as its `%>` lines.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use fpatr::{Canceller, Engine, ErrorKind, Query, Question};
use gen_lsp_types::{ExecuteCommandParams, MessageType, Position, TextEdit, Uri};
use lsp_server::{ErrorCode, Request, RequestId};
use serde_json::json;

use super::Refusal;
use crate::cli::commands::lsp::protocol::wire::{notification, send, show};
use crate::cli::commands::lsp::workspace::{Document, Program, Workspace};
use crate::cli::commands::test::{agree, line};

/// The commands. Each takes the address of a document, and a position in a query.
pub const RUN: &str = "fpatr.run";
pub const RECORD: &str = "fpatr.record";

const MOST_ANSWERS: usize = 100;
/// Of all the answers together, and of all that a query prints.
const MOST_BYTES: usize = 1 << 20;
const MOST_BYTES_SHOWN: usize = 4000;

pub struct Running {
    pub id: RequestId,
    canceller: Option<Canceller>,
}

impl Running {
    pub fn cancel(&self) {
        self.canceller.iter().for_each(Canceller::cancel);
    }
}

pub struct Outcome {
    pub id: RequestId,
    /// As `fpatr test` would find them.
    lines: Vec<String>,
    end: End,
    /// For answers that are to be written: the document, its version, and the query.
    target: Option<(String, i32, Question)>,
}

#[derive(PartialEq, Eq)]
enum End {
    Whole,
    /// By a limit on the query or on its answers.
    CutShort,
    Cancelled,
}

pub fn question_at<'p>(program: &'p Program, document: &Document, position: Position) -> Option<&'p Question> {
    let (offset, questions) = (document.text.offset(position), program.index.questions());
    let holds =
        |question: &&Question| (question.place().range().start..=question.place().range().end).contains(&offset);
    let shares_line = |question: &&Question| program.range(question.place()).start.line == position.line;
    questions.iter().rfind(holds).or_else(|| questions.iter().find(shares_line))
}

/// Starts a command on a thread of its own, which ends by calling `done`.
pub fn start(
    workspace: &Workspace,
    id: RequestId,
    params: ExecuteCommandParams,
    done: impl FnOnce(Outcome) + Send + 'static,
) -> Result<Running, Refusal> {
    let arguments = serde_json::from_value::<(Uri, Position)>(json!(params.arguments));
    let (Ok((uri, position)), RUN | RECORD) = (arguments, &*params.command) else {
        let why = format!("the commands are `{RUN}` and `{RECORD}`, each with a document's address and a position");
        return Err(Refusal(ErrorCode::InvalidParams, why));
    };
    let document = workspace.document(&uri).ok_or_else(|| Refusal::new("this document is not open"))?;
    let program = workspace.program(&document.name);
    let place =
        question_at(&program, document, position).ok_or_else(|| Refusal::new("there is no query here"))?.place();
    let engine = load(workspace, document)?;
    let is_it = |one: &&Question| (one.place().file(), one.place().range()) == (place.file(), place.range());
    let question = engine.questions().iter().find(is_it).ok_or_else(|| Refusal::new("there is no query here"))?;
    let query = engine.ask(question);
    let running = Running { id: id.clone(), canceller: query.as_ref().ok().map(Query::canceller) };
    let target = (params.command == RECORD).then(|| (document.name.clone(), document.version, question.clone()));
    let thread = std::thread::Builder::new().stack_size(workspace.options.large_stack().unwrap_or(0).max(8 << 20));
    thread.spawn(move || {
        let (lines, end) = query.map_or_else(|error| (vec![line(Err(error))], End::Whole), answers);
        done(Outcome { id, lines, end, target })
    })?;
    Ok(running)
}

/// The document's program, or if that lacks something, the first that uses it.
fn load(workspace: &Workspace, document: &Document) -> Result<Engine, Refusal> {
    let (mut engine, shelf) = workspace.engine(&HashMap::new());
    let printed = AtomicUsize::new(0);
    engine.set_sink(move |text| {
        // Each line counts for its message too.
        if printed.fetch_add(text.len() + 100, Ordering::Relaxed) + text.len() < MOST_BYTES {
            let _ = send(notification("window/logMessage", json!({"type": MessageType::Info, "message": text})));
        }
    });
    let own = (&*document.name, document.text.plain());
    let Err(error) = engine.load_all([own]) else { return Ok(engine) };
    let mut with_user =
        |user: &String| shelf.read(user).is_ok_and(|text| engine.load_all([(&**user, text.plain()), own]).is_ok());
    if workspace.roots_over(&document.name).first().is_some_and(&mut with_user) {
        return Ok(engine);
    }
    let place = error.place().map(|place| format!("{place}: ")).unwrap_or_default();
    Err(Refusal::new(format!("the program does not load: {place}{error}")))
}

fn answers(query: Query) -> (Vec<String>, End) {
    let (mut lines, mut bytes) = (Vec::new(), 0);
    for answer in query {
        let kind = answer.as_ref().err().map(fpatr::Error::kind);
        let text = line(answer);
        bytes += text.len();
        let last = match kind {
            Some(ErrorKind::Cancelled) => return (lines, End::Cancelled),
            Some(ErrorKind::StepLimit | ErrorKind::TimeLimit | ErrorKind::MemoryLimit) => text,
            _ if lines.len() == MOST_ANSWERS => format!("… and more than these {MOST_ANSWERS}"),
            _ if bytes > MOST_BYTES => format!("{}…", &text[..text.floor_char_boundary(MOST_BYTES_SHOWN)]),
            _ => {
                lines.push(text);
                continue;
            }
        };
        lines.push(last);
        return (lines, End::CutShort);
    }
    if lines.is_empty() { (vec!["no".to_owned()], End::Whole) } else { (lines, End::Whole) }
}

/// Shows or writes the answers, and gives them as the command's result.
pub fn finish(workspace: &Workspace, Outcome { id, lines, end, target }: Outcome) -> Result<Vec<String>, Refusal> {
    match (target, end) {
        (_, End::Cancelled) => return Err(Refusal(ErrorCode::RequestCanceled, "the query was stopped".to_owned())),
        (None, _) => {
            let all = lines.join("\n");
            let shown = &all[..all.floor_char_boundary(MOST_BYTES_SHOWN)];
            show(MessageType::Info, format!("{shown}{}", if shown.len() < all.len() { "…" } else { "" }))?;
        }
        (_, End::CutShort) => {
            let last = super::excerpt(lines.last().map_or("", String::as_str));
            return Err(Refusal::new(format!("nothing was written, since the answers end in `{last}`")));
        }
        (Some((_, _, question)), _) if agree(&question.expected(), &lines) => {
            show(MessageType::Info, "the answers are as they are written")?
        }
        (Some((name, version, question)), _) => {
            let document = workspace.named(&name).filter(|document| document.version == version);
            let document = document.ok_or_else(|| Refusal::new("nothing was written, since the text has changed"))?;
            let edit = workspace.edit([(name, recording(document, &question, &lines))]);
            let params = json!({"label": "Write answers", "edit": edit});
            send(Request::new(format!("record {id}").into(), "workspace/applyEdit".to_owned(), params))?;
        }
    }
    Ok(lines)
}

/// Puts `lines` below a query, and takes away its old `%>` lines. Other comments stay.
fn recording(document: &Document, question: &Question, lines: &[String]) -> Vec<TextEdit> {
    let (text, end) = (&document.text, question.place().range().end);
    let edit = |range, new: &str| TextEdit { range: text.range(range), new_text: text.with_line_ends(new) };
    let mut written = String::from_iter(lines.iter().map(|line| format!("\n%> {}", line.replace('\n', "..."))));
    let (mut edits, mut start, mut old) = (Vec::new(), end, question.expected().len());
    for line in text.plain()[end..].split('\n') {
        let (range, is_answer) = (start..start + line.len(), old > 0 && line.trim_start().starts_with("%>"));
        old -= usize::from(is_answer);
        match line.trim_start().chars().next() {
            _ if start > end => edits.extend(is_answer.then(|| edit(start - 1..range.end, ""))),
            _ if is_answer => edits.push(edit(range.clone(), &written)),
            None | Some('%') => edits.push(edit(range.end..range.end, &written)),
            // Another statement shares the line, and moves to one of its own.
            Some(_) => {
                written.push('\n');
                edits.push(edit(start..range.end - line.trim_start().len(), &written));
            }
        }
        start = range.end + 1;
        if old == 0 {
            break;
        }
    }
    // Editors disagree on the order of edits that touch.
    edits
        .dedup_by(|next, last| (last.range.end == next.range.start).then(|| last.range.end = next.range.end).is_some());
    edits
}
