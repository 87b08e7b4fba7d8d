//! What is offered at a place: the fixes of its findings, and the commands on a query.

use gen_lsp_types::{CodeActionParams, CodeLens, CodeLensParams, Command, Position};
use serde_json::{Value, json};

use super::Refusal;
use super::diagnostics::Diagnostics;
use super::queries::{RECORD, RUN};
use crate::cli::commands::lsp::workspace::{Document, Workspace};

fn commands(document: &Document, position: Position) -> [Command; 2] {
    [("Run query", RUN), ("Write answers", RECORD)].map(|(title, command)| Command {
        title: title.to_owned(),
        tooltip: None,
        command: command.to_owned(),
        arguments: Some(vec![json!(document.uri), json!(position)]),
    })
}

pub fn lenses(workspace: &Workspace, params: CodeLensParams) -> Option<Vec<CodeLens>> {
    let document = workspace.document(&params.text_document.uri)?;
    let program = workspace.program(&document.name);
    let ranges = program.index.questions().iter().map(|question| program.range(question.place()));
    let lens = |range, command| CodeLens { range, command: Some(command), data: None };
    Some(ranges.flat_map(|range| commands(document, range.start).map(|command| lens(range, command))).collect())
}

/// Not every editor has lenses, so the commands are here too.
pub fn offer(
    workspace: &Workspace,
    diagnostics: &mut Diagnostics,
    params: CodeActionParams,
) -> Result<Vec<Value>, Refusal> {
    let Some(document) = workspace.document(&params.text_document.uri) else { return Ok(Vec::new()) };
    let (CodeActionParams { range: asked, context, .. }, mut actions) = (params, Vec::new());
    let only = context.only.map(|kinds| json!(kinds));
    diagnostics.refresh(workspace, &document.name)?;
    if only.as_ref().and_then(Value::as_array).is_none_or(|kinds| kinds.contains(&json!("quickfix"))) {
        for finding in diagnostics.findings_in(&document.name) {
            let range = finding.diagnostic.range;
            let is_named = context.diagnostics.iter().any(|named| named.range == range);
            if is_named || range.start <= asked.end && asked.start <= range.end {
                actions.extend(finding.fixes.iter().enumerate().map(|(rank, (title, edit))| {
                    let edit = workspace.edit([(document.name.clone(), vec![edit.clone()])]);
                    let about = [&finding.diagnostic];
                    json!({"title": title, "kind": "quickfix", "diagnostics": about, "isPreferred": rank == 0, "edit": edit})
                }));
            }
        }
    }
    let program = workspace.program(&document.name);
    if let Some(question) = super::queries::question_at(&program, document, asked.start).filter(|_| only.is_none()) {
        let commands = commands(document, program.range(question.place()).start);
        actions.extend(commands.map(|command| json!({"title": command.title, "command": command})));
    }
    Ok(actions)
}
