//! Reading and sending messages.

use std::io::{self, BufRead, BufReader, Read};

use gen_lsp_types::{MessageType, ShowMessageParams};
use lsp_server::{Message, Notification};
use serde::Serialize;

/// What a worker sends when it has made so many names that another should take over.
pub const SPENT: &str = "fpatr/spent";

/// Passes on each message of a stream from a thread of its own, and then `None`.
pub fn listen(stream: impl Read + Send + 'static, deliver: impl Fn(Option<Message>) + Send + 'static) {
    std::thread::spawn(move || {
        let mut stream = BufReader::new(stream);
        while let Ok(Some(body)) = next_body(&mut stream) {
            match serde_json::from_slice(&body).or_else(|_| serde_json::from_str(&mended(&body))) {
                Ok(message) => deliver(Some(message)),
                Err(error) => crate::cli::diagnostics::warn(format!("a message was passed over: {error}")),
            }
        }
        deliver(None);
    });
}

/// `Message::read` would refuse a body that `mended` can save.
fn next_body(stream: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if stream.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        match (String::from_utf8_lossy(&line).trim().split_once(':'), length) {
            (Some((name, value)), _) if name.eq_ignore_ascii_case("content-length") => {
                length = value.trim().parse().ok()
            }
            (None, Some(length)) => {
                let mut body = Vec::new();
                return Ok((stream.take(length).read_to_end(&mut body)? as u64 == length).then_some(body));
            }
            _ => {}
        }
    }
}

/// A buffer may hold bytes that are not UTF-8, or half of a surrogate pair, and editors send those as they are. Each
/// becomes U+FFFD, so that the text stays in step.
fn mended(body: &[u8]) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (text, mut out) = (String::from_utf8_lossy(body), String::new());
    let mut rest = &*text;
    while let Some(start) = rest.find('\\') {
        let (before, escape) = rest.split_at(start);
        let (length, is_whole) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, true),
            (Some(0xD800..=0xDFFF), _) => (6, false),
            _ => (if escape.starts_with("\\\\") { 2 } else { 1 }, true),
        };
        out.extend([before, if is_whole { &escape[..length] } else { "\u{FFFD}" }]);
        rest = &escape[length..];
    }
    out + rest
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

pub fn notification(method: &str, params: impl Serialize) -> Message {
    Notification::new(method.to_owned(), params).into()
}

/// Shows the user a message.
pub fn show(kind: MessageType, message: impl Into<String>) -> io::Result<()> {
    send(notification("window/showMessage", ShowMessageParams { kind, message: message.into() }))
}
