//! A document's definitions and queries, in order. Neighbouring statements of one name make one entry.

use std::ops::Range;

use fpatr::NameKind;
use fpatr::editing::Mention;
use gen_lsp_types::{DocumentSymbolParams, SymbolKind};
use serde_json::{Value, json};

use crate::cli::commands::lsp::workspace::Workspace;
use crate::cli::diagnostics::counted;

struct Entry {
    name: String,
    kind: SymbolKind,
    arity: Option<usize>,
    whole: Range<usize>,
    heading: Range<usize>,
}

pub fn outline(workspace: &Workspace, params: DocumentSymbolParams) -> Option<Vec<Value>> {
    let document = workspace.document(&params.text_document.uri)?;
    let program = workspace.program(&document.name);
    let is_listed = |mention: &&Mention| {
        mention.defines() && mention.kind() <= NameKind::Sort && mention.place().file() == document.name
    };
    let heads = Vec::from_iter(program.index.mentions().iter().filter(is_listed));
    let mut entries = Vec::from_iter(heads.chunk_by(|a, b| a.meaning() == b.meaning()).map(|group| Entry {
        name: group[0].place().text().to_owned(),
        kind: match group[0].kind() {
            NameKind::Clause => SymbolKind::Method,
            NameKind::Function => SymbolKind::Function,
            _ => SymbolKind::Class,
        },
        arity: group[0].arity(),
        whole: group[0].statement().range().start..group[group.len() - 1].statement().range().end,
        heading: group[0].place().range(),
    }));
    entries.extend(program.index.questions().iter().map(|question| {
        let (name, whole) = (super::excerpt(question.place().text()), question.place().range());
        Entry { name, kind: SymbolKind::Event, arity: None, heading: whole.clone(), whole }
    }));
    entries.sort_by_key(|entry| entry.heading.start);
    let is_nested = workspace.can("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport");
    let symbol = |Entry { name, kind, arity, whole, heading }| {
        let (range, heading) = (document.text.range(whole), document.text.range(heading));
        let detail = arity.map(|arity| counted(arity, "argument")).unwrap_or_default();
        match is_nested {
            true => json!({"name": name, "kind": kind, "detail": detail, "range": range, "selectionRange": heading}),
            false => json!({"name": name, "kind": kind, "location": {"uri": document.uri, "range": range}}),
        }
    };
    Some(entries.into_iter().map(symbol).collect())
}
