//! The process that the editor starts. It keeps the open texts, and passes all else to a worker, which gets each text
//! whole. It never looks into one.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Sender};

use gen_lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, MessageType,
    TextDocumentContentChangeEvent as Change, TextDocumentItem,
};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use miette::miette;
use serde_json::{Value, from_value, json};

use super::features::capabilities;
use super::protocol::text::replace;
use super::protocol::wire::{self, SPENT, notification, send};
use crate::cli::status::{Abort, Status};

/// A message, or the end of its stream.
enum Event {
    Editor(Option<Message>),
    /// With the worker's process id, since one that was replaced may have had more to say.
    Worker(u32, Option<Message>),
}

struct Worker {
    process: Child,
    is_spent: bool,
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }
}

struct Relay<'a> {
    events: Sender<Event>,
    libraries: &'a Path,
    /// What the editor said as it started.
    greeting: Option<Value>,
    is_shut_down: bool,
    documents: BTreeMap<String, TextDocumentItem>,
    /// The last diagnostics of each file, which a new worker would send again.
    shown: BTreeMap<String, Value>,
    pending: BTreeSet<RequestId>,
    worker: Option<Worker>,
    has_failed: bool,
}

pub fn run() -> Result<Status, Abort> {
    let folder = tempfile::Builder::new().prefix("fpatr-").tempdir();
    let folder = folder.map_err(|error| miette!("cannot make a temporary folder for the libraries: {error}"))?;
    let (events, inbox) = mpsc::channel();
    let from_editor = events.clone();
    wire::listen(io::stdin(), move |message| _ = from_editor.send(Event::Editor(message)));
    let (greeting, is_shut_down, documents, shown, pending, worker, has_failed) = Default::default();
    let mut relay = Relay {
        events,
        libraries: folder.path(),
        greeting,
        is_shut_down,
        documents,
        shown,
        pending,
        worker,
        has_failed,
    };
    for event in inbox {
        match event {
            Event::Editor(Some(Message::Request(request))) => relay.request(request)?,
            Event::Editor(Some(Message::Notification(note))) if note.method != "exit" => relay.notification(note)?,
            Event::Editor(Some(Message::Response(response))) => refused_edit(response)?,
            Event::Editor(_) => break,
            Event::Worker(id, _) if relay.worker.as_ref().is_none_or(|worker| worker.process.id() != id) => {}
            Event::Worker(_, Some(message)) => relay.pass_back(message)?,
            Event::Worker(_, None) => relay.lose_worker()?,
        }
    }
    Ok(Status::failure_if(!relay.is_shut_down))
}

fn refused_edit(response: Response) -> io::Result<()> {
    match response.response_result {
        Ok(result) if result["applied"] == false => wire::show(MessageType::Warning, "the answers were not written"),
        _ => Ok(()),
    }
}

impl Relay<'_> {
    fn request(&mut self, request: Request) -> Result<(), Abort> {
        let refusal = |code: ErrorCode, why: &str| Response::new_err(request.id.clone(), code as i32, why.to_owned());
        let response = match (&*request.method, &self.greeting) {
            ("initialize", None) => {
                self.greeting = Some(request.params);
                self.start_worker()?;
                let about = json!({"name": "fpatr", "version": env!("CARGO_PKG_VERSION")});
                Response::new_ok(request.id, json!({"capabilities": capabilities(), "serverInfo": about}))
            }
            (_, None) => refusal(ErrorCode::ServerNotInitialized, "the first request must be `initialize`"),
            ("initialize", _) => refusal(ErrorCode::InvalidRequest, "the server is initialised already"),
            _ if self.is_shut_down => refusal(ErrorCode::InvalidRequest, "the server is shut down"),
            ("shutdown", _) => {
                self.is_shut_down = true;
                self.drop_worker(ErrorCode::RequestCanceled, "the server is shut down")?;
                Response::new_ok(request.id, ())
            }
            _ => {
                self.pending.insert(request.id.clone());
                return self.pass_on(request.into());
            }
        };
        Ok(send(response)?)
    }

    fn notification(&mut self, note: Notification) -> Result<(), Abort> {
        let Some(greeting) = self.greeting.as_ref().filter(|_| !self.is_shut_down) else { return Ok(()) };
        let changed = match &*note.method {
            "initialized"
                if greeting["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true =>
            {
                let (method, options) =
                    ("workspace/didChangeWatchedFiles", json!({"watchers": [{"globPattern": "**/*.fpatr"}]}));
                let params = json!({"registrations": [{"id": "files", "method": method, "registerOptions": options}]});
                return Ok(send(Request::new("watch".to_owned().into(), "client/registerCapability".into(), params))?);
            }
            "textDocument/didOpen" => from_value(note.params).ok().map(|opened| self.open(opened)),
            "textDocument/didChange" => from_value(note.params).ok().and_then(|change| self.change(change)),
            "textDocument/didClose" => {
                let closed = from_value::<DidCloseTextDocumentParams>(note.params.clone());
                closed.iter().for_each(|closed| _ = self.documents.remove(closed.text_document.uri.as_ref()));
                Some(note.into())
            }
            _ => Some(note.into()),
        };
        changed.map_or(Ok(()), |message| self.pass_on(message))
    }

    fn open(&mut self, DidOpenTextDocumentParams { text_document }: DidOpenTextDocumentParams) -> Message {
        let (uri, message) = (text_document.uri.to_string(), whole(&text_document));
        self.shown.remove(&uri);
        self.documents.insert(uri, text_document);
        message
    }

    fn change(&mut self, change: DidChangeTextDocumentParams) -> Option<Message> {
        let document = self.documents.get_mut(change.text_document.text_document_identifier.uri.as_ref())?;
        document.version = change.text_document.version;
        for one in change.content_changes {
            match one {
                Change::TextDocumentContentChangePartial(part) => replace(&mut document.text, part.range, &part.text),
                Change::TextDocumentContentChangeWholeDocument(all) => document.text = all.text,
            }
        }
        Some(whole(document))
    }

    fn pass_on(&mut self, message: Message) -> Result<(), Abort> {
        if self.worker.is_none() {
            self.start_worker()?;
        }
        self.tell_worker(&message);
        Ok(())
    }

    /// If the worker has ended, the end of its output tells so.
    fn tell_worker(&mut self, message: &Message) {
        if let Some(input) = self.worker.as_mut().and_then(|worker| worker.process.stdin.as_mut()) {
            let _ = message.write(input);
        }
    }

    fn pass_back(&mut self, message: Message) -> Result<(), Abort> {
        match &message {
            Message::Notification(note) if note.method == SPENT => {
                self.worker.iter_mut().for_each(|one| one.is_spent = true)
            }
            Message::Notification(note)
                if note.method == "textDocument/publishDiagnostics" && !self.is_news(&note.params) => {}
            Message::Response(response) => {
                self.pending.remove(&response.id);
                send(message)?;
            }
            _ => send(message)?,
        }
        if self.pending.is_empty() && self.worker.as_ref().is_some_and(|worker| worker.is_spent) {
            self.start_worker()?;
        }
        Ok(())
    }

    /// Whether diagnostics are for the text as it is now, and differ from those that the editor has.
    fn is_news(&mut self, published: &Value) -> bool {
        let uri = published["uri"].as_str().unwrap_or_default();
        match self.documents.get(uri) {
            Some(document) if published["version"] != document.version => false,
            None if published["diagnostics"].as_array().is_none_or(Vec::is_empty) => self.shown.remove(uri).is_some(),
            _ => self.shown.insert(uri.to_owned(), published.clone()).as_ref() != Some(published),
        }
    }

    /// The next starts with the editor's next message, so a text that ends every worker does not keep the machine busy.
    fn lose_worker(&mut self) -> io::Result<()> {
        let why = "fpatr could not finish its work on this text, and will try again after the next change";
        self.drop_worker(ErrorCode::InternalError, why)?;
        if std::mem::replace(&mut self.has_failed, true) { Ok(()) } else { wire::show(MessageType::Warning, why) }
    }

    fn drop_worker(&mut self, code: ErrorCode, why: &str) -> io::Result<()> {
        self.worker = None;
        let mut pending = std::mem::take(&mut self.pending).into_iter();
        pending.try_for_each(|id| send(Response::new_err(id, code as i32, why.to_owned())))
    }

    fn start_worker(&mut self) -> Result<(), Abort> {
        self.worker = None;
        let mut process =
            spawn(self.libraries).map_err(|error| miette!("cannot start the server's worker: {error}"))?;
        let (id, events) = (process.id(), self.events.clone());
        if let Some(output) = process.stdout.take() {
            wire::listen(output, move |message| _ = events.send(Event::Worker(id, message)));
        }
        self.worker = Some(Worker { process, is_spent: false });
        // The new one would not know to take these back.
        for (uri, _) in self.shown.extract_if(.., |uri, _| !self.documents.contains_key(uri)) {
            send(notification("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": []})))?;
        }
        let opening = Vec::from_iter(self.documents.values().map(whole));
        self.tell_worker(&notification("initialize", &self.greeting));
        opening.iter().for_each(|message| self.tell_worker(message));
        Ok(())
    }
}

/// To a worker, a document that has changed is opened anew.
fn whole(document: &TextDocumentItem) -> Message {
    notification("textDocument/didOpen", json!({"textDocument": document}))
}

/// Runs this process's own command line again. Under Python that starts with the interpreter, which finds its packages
/// only by the name that it was called by.
fn spawn(libraries: &Path) -> io::Result<Child> {
    let start = |program: &Path| {
        let mut command = Command::new(program);
        command.args(std::env::args_os().skip(1)).arg("--worker").arg(libraries);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()
    };
    start(std::env::args_os().next().unwrap_or_default().as_ref()).or_else(|_| start(&std::env::current_exe()?))
}
