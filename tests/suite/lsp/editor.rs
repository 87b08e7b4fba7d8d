//! An editor, as far as a language server can tell. The benchmark uses it too.

use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub server: Child,
    pub folder: PathBuf,
    inbox: Receiver<Message>,
    requests: i32,
    /// The version and the text of each open buffer, by its address.
    buffers: HashMap<String, (i64, String)>,
    published: HashMap<String, Value>,
    /// What the server has shown or logged.
    pub messages: Vec<String>,
}

pub fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({"line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count()})
}

pub fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |at: &Value| {
        let start: usize = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize).map(str::len).sum();
        let units = Vec::from_iter(text[start..].encode_utf16().take(at["character"].as_u64().unwrap() as usize));
        let before = String::from_utf16(&units).unwrap();
        assert!(units.len() as u64 == at["character"] && !before.contains('\n'), "{at} is not in {text}");
        start + before.len()
    };
    offset(&range["start"])..offset(&range["end"])
}

impl Editor {
    pub fn start(folder: &Path, flags: &[&str]) -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fpatr"));
        let mut server = command.arg("lsp").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, inbox)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).unwrap()).try_for_each(|one| sender.send(one))
        });
        let (buffers, published, messages) = Default::default();
        let mut editor = Editor { server, folder: folder.to_owned(), inbox, requests: 0, buffers, published, messages };
        let capabilities = json!({
            "workspace": {"applyEdit": true, "workspaceEdit": {"documentChanges": true}},
            "textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}},
        });
        editor.request("initialize", json!({"rootUri": editor.uri(""), "capabilities": capabilities})).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    /// A name with a colon is an address already.
    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.join(name).to_str().unwrap().replace('\\', "/");
        let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/._-~".contains(&byte);
        let escaped = path
            .trim_start_matches('/')
            .bytes()
            .map(|b| if plain(b) { char::from(b).into() } else { format!("%{b:02X}") });
        if name.contains(':') { name.to_owned() } else { format!("file:///{}", escaped.collect::<String>()) }
    }

    pub fn text(&self, name: &str) -> String {
        let uri = self.uri(name);
        let path = percent_encoding::percent_decode_str(&uri[if cfg!(windows) { 8 } else { 7 }..]).decode_utf8_lossy();
        self.buffers.get(&uri).map_or_else(|| std::fs::read_to_string(&*path).unwrap(), |(_, text)| text.clone())
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let whole = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.server.stdin.as_mut().unwrap().write_all(&whole).unwrap();
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params));
    }

    pub fn ask(&mut self, method: &str, params: Value) -> i32 {
        self.requests += 1;
        self.send(Request::new(self.requests.into(), method.to_owned(), params));
        self.requests
    }

    pub fn answer(&mut self, id: i32) -> Result<Value, String> {
        let response = std::iter::repeat_with(|| self.receive()).flatten().next().unwrap();
        assert_eq!(response.id, id.into());
        response.response_result.map_err(|error| error.message)
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let id = self.ask(method, params);
        self.answer(id)
    }

    fn receive(&mut self) -> Option<Response> {
        match self.inbox.recv_timeout(PATIENCE).unwrap() {
            Message::Response(response) => return Some(response),
            Message::Request(request) => {
                assert_eq!(request.method, "workspace/applyEdit");
                self.apply(&request.params["edit"]);
                self.send(Response::new_ok(request.id, json!({"applied": true})));
            }
            Message::Notification(Notification { params, .. }) => match params["uri"].as_str() {
                Some(uri) => drop(self.published.insert(uri.to_owned(), params)),
                None => self.messages.push(params["message"].as_str().unwrap().to_owned()),
            },
        }
        None
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let uri = self.uri(name);
        self.buffers.insert(uri.clone(), (1, text.to_owned()));
        self.published.remove(&uri);
        let document = json!({"uri": uri, "languageId": "fpatr", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(&self.uri(name));
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    pub fn replace(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) {
        let uri = self.uri(name);
        let (version, text) = self.buffers.get_mut(&uri).unwrap();
        let change =
            json!({"range": {"start": position(text, range.start), "end": position(text, range.end)}, "text": new});
        text.replace_range(range, new);
        *version += 1;
        let params = json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]});
        self.notify("textDocument/didChange", params);
    }

    pub fn edit(&mut self, name: &str, edits: &Value) {
        let text = self.text(name);
        if !self.buffers.contains_key(&self.uri(name)) {
            self.open(name, &text);
        }
        for edit in edits.as_array().unwrap().iter().rev() {
            self.replace(name, bytes(&text, &edit["range"]), edit["newText"].as_str().unwrap());
        }
    }

    pub fn apply(&mut self, edit: &Value) {
        for change in edit["documentChanges"].as_array().unwrap() {
            let uri = change["textDocument"]["uri"].as_str().unwrap();
            assert_eq!(change["textDocument"]["version"].as_i64(), self.buffers.get(uri).map(|(version, _)| *version));
            self.edit(uri, &change["edits"]);
        }
    }

    /// Waits for diagnostics on the text as it is now of which `are_awaited` holds.
    pub fn diagnostics_when(&mut self, name: &str, are_awaited: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let uri = self.uri(name);
        loop {
            let version = self.buffers.get(&uri).map(|(version, _)| *version);
            let current = self.published.get(&uri).filter(|published| published["version"].as_i64() == version);
            match current.and_then(|published| published["diagnostics"].as_array()) {
                Some(found) if are_awaited(found) => return found.clone(),
                _ => assert!(self.receive().is_none()),
            }
        }
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.diagnostics_when(name, |_| true)
    }

    /// The ids of the server's process and of its worker. There are none without Linux's `/proc`.
    pub fn processes(&self) -> Vec<u32> {
        let parent = |id: u32| {
            let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
            status.lines().find_map(|line| line.strip_prefix("PPid:")?.trim().parse::<u32>().ok())
        };
        let ids = std::fs::read_dir("/proc")
            .into_iter()
            .flatten()
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        ids.filter(|&id| id == self.server.id() || parent(id) == Some(self.server.id())).collect()
    }

    /// Their resident memory.
    pub fn megabytes(&self) -> f64 {
        let kilobytes = |id: u32| {
            let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
            status
                .lines()
                .find_map(|line| line.strip_prefix("VmRSS:")?.trim_end_matches("kB").trim().parse::<f64>().ok())
        };
        self.processes().into_iter().filter_map(kilobytes).sum::<f64>() / 1000.0
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        let _ = self.server.wait();
    }
}
