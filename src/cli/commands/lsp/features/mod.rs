//! What an editor can ask for, one file for each. They use `workspace` and `protocol`.

pub mod actions;
pub mod colours;
pub mod complete;
pub mod diagnostics;
pub mod format;
pub mod hover;
pub mod navigate;
pub mod outline;
pub mod queries;
pub mod rename;

use lsp_server::ErrorCode;
use serde_json::{Value, json};

/// Why a request is not met, in words for the user.
pub struct Refusal(pub ErrorCode, pub String);

impl Refusal {
    fn new(why: impl Into<String>) -> Refusal {
        Refusal(ErrorCode::RequestFailed, why.into())
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Refusal {
        Refusal::new(error.to_string())
    }
}

pub fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    let legend = json!({"tokenTypes": colours::KINDS.map(|(_, name)| name), "tokenModifiers": []});
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": {"includeText": false}},
        "codeActionProvider": true,
        "codeLensProvider": {"resolveProvider": false},
        "completionProvider": {"triggerCharacters": [".", "["]},
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "executeCommandProvider": {"commands": [queries::RUN, queries::RECORD]},
        "hoverProvider": true,
        "referencesProvider": true,
        "renameProvider": {"prepareProvider": true},
        "semanticTokensProvider": {"legend": legend, "full": true},
    })
}

/// Source text on one short line, for a title.
fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut line = Vec::from_iter(text.split_whitespace().take(LONGEST)).join(" ");
    if let Some((cut, _)) = line.char_indices().nth(LONGEST) {
        line.replace_range(cut.., "…");
    }
    line
}
