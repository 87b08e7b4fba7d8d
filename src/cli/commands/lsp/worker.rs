//! The process that answers. It takes every message that waits before it checks a text, so typing is never behind.

use std::io;
use std::path::Path;
use std::sync::mpsc::{self, Sender, TryRecvError};

use fpatr::Engine;
use gen_lsp_types::{DidCloseTextDocumentParams, DidOpenTextDocumentParams};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value};

use super::features::diagnostics::Diagnostics;
use super::features::queries::{self, Outcome, Running};
use super::features::{Refusal, actions, colours, complete, format, hover, navigate, outline, rename};
use super::protocol::wire::{self, SPENT, notification, send};
use super::workspace::Workspace;
use crate::cli::flags::program::Options;
use crate::cli::status::{Abort, Status};

/// A worker is spent when its names take this many bytes more than twice what they did after its first checks.
const SPARE_NAME_BYTES: usize = 1 << 20;

enum Event {
    Message(Option<Message>),
    Ran(Outcome),
}

struct Worker {
    workspace: Workspace,
    diagnostics: Diagnostics,
    running: Option<Running>,
    events: Sender<Event>,
}

pub fn run(options: &Options, libraries: &Path) -> Result<Status, Abort> {
    let (events, inbox) = mpsc::channel();
    let from_relay = events.clone();
    wire::listen(io::stdin(), move |message| _ = from_relay.send(Event::Message(message)));
    let workspace = Workspace::new(options.clone(), libraries.to_owned());
    let (mut worker, mut most_names) =
        (Worker { workspace, diagnostics: Diagnostics::default(), running: None, events }, None);
    loop {
        let event = match inbox.try_recv() {
            Err(TryRecvError::Empty) if worker.diagnostics.check_next(&worker.workspace)? => continue,
            Err(_) => {
                let names = Engine::name_bytes();
                if worker.workspace.has_documents() && names > *most_names.get_or_insert(2 * names + SPARE_NAME_BYTES) {
                    send(notification(SPENT, ()))?;
                }
                inbox.recv().unwrap_or(Event::Message(None))
            }
            Ok(event) => event,
        };
        match event {
            Event::Message(Some(Message::Request(request))) => worker.request(request)?,
            Event::Message(Some(Message::Notification(note))) => worker.notification(note)?,
            Event::Message(Some(Message::Response(_))) => {}
            Event::Message(None) => return Ok(Status::Success),
            Event::Ran(outcome) => {
                let id = outcome.id.clone();
                worker.running.take_if(|running| running.id == id);
                send(response(id, queries::finish(&worker.workspace, outcome)))?;
            }
        }
    }
}

fn response(id: RequestId, result: Result<impl Serialize, Refusal>) -> Response {
    match result {
        Ok(value) => Response::new_ok(id, value),
        Err(Refusal(code, why)) => Response::new_err(id, code as i32, why),
    }
}

fn parameters<P: DeserializeOwned>(params: Value) -> Result<P, Refusal> {
    from_value(params).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

impl Worker {
    fn request(&mut self, request: Request) -> io::Result<()> {
        fn answer<P: DeserializeOwned, R: Serialize>(
            request: Request,
            feature: impl FnOnce(P) -> Result<R, Refusal>,
        ) -> io::Result<()> {
            send(response(request.id, parameters(request.params).and_then(feature)))
        }
        let workspace = &self.workspace;
        match &*request.method.clone() {
            "textDocument/codeAction" => {
                answer(request, |params| actions::offer(workspace, &mut self.diagnostics, params))
            }
            "textDocument/codeLens" => answer(request, |params| Ok(actions::lenses(workspace, params))),
            "textDocument/completion" => answer(request, |params| Ok(complete::complete(workspace, params))),
            "textDocument/definition" => answer(request, |params| Ok(navigate::definition(workspace, params))),
            "textDocument/documentHighlight" => answer(request, |params| Ok(navigate::highlights(workspace, params))),
            "textDocument/documentSymbol" => answer(request, |params| Ok(outline::outline(workspace, params))),
            "textDocument/formatting" => answer(request, |params| Ok(format::format(workspace, params))),
            "textDocument/hover" => answer(request, |params| Ok(hover::hover(workspace, params))),
            "textDocument/prepareRename" => answer(request, |params| rename::prepare(workspace, params)),
            "textDocument/references" => answer(request, |params| Ok(navigate::references(workspace, params))),
            "textDocument/rename" => answer(request, |params| rename::rename(workspace, params)),
            "textDocument/semanticTokens/full" => answer(request, |params| Ok(colours::colours(workspace, params))),
            "workspace/executeCommand" => {
                let (id, events) = (request.id.clone(), self.events.clone());
                let done = move |outcome| _ = events.send(Event::Ran(outcome));
                match parameters(request.params).and_then(|params| queries::start(workspace, id, params, done)) {
                    Ok(running) => self.running.replace(running).iter().for_each(Running::cancel),
                    Err(refusal) => send(response(request.id, Err::<(), _>(refusal)))?,
                }
                Ok(())
            }
            other => {
                send(Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("there is no `{other}`")))
            }
        }
    }

    fn notification(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match &*method {
            "initialize" => self.workspace.greet(params),
            "textDocument/didOpen" => {
                if let Ok(DidOpenTextDocumentParams { text_document }) = from_value(params) {
                    self.diagnostics.note_change(&self.workspace.open(text_document));
                }
            }
            "textDocument/didClose" => {
                if let Ok(DidCloseTextDocumentParams { text_document }) = from_value(params) {
                    self.diagnostics.note_change(&self.workspace.close(&text_document.uri));
                }
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.workspace.look_again();
                self.diagnostics.note_all_changed();
            }
            "$/cancelRequest" => {
                let id = from_value::<RequestId>(params["id"].clone()).ok();
                self.running.iter().filter(|running| Some(&running.id) == id.as_ref()).for_each(Running::cancel);
            }
            _ => {}
        }
        Ok(())
    }
}
