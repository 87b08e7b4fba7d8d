//! Formatting, as `fpatr fmt` does it.

use fpatr::editing::format_within;
use gen_lsp_types::{DocumentFormattingParams, TextEdit};

use crate::cli::commands::lsp::workspace::Workspace;

/// One edit, from the first line that changes to the last. A text with a syntax error is left alone.
pub fn format(workspace: &Workspace, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let document = workspace.document(&params.text_document.uri)?;
    let old = document.text.plain();
    let new = format_within(&document.name, old, workspace.options.limits()).ok()?;
    if new == old {
        return Some(Vec::new());
    }
    let head = common(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let tail = common(old[head..].split_inclusive('\n').rev(), new[head..].split_inclusive('\n').rev());
    let new_text = document.text.with_line_ends(&new[head..new.len() - tail]);
    Some(vec![TextEdit { range: document.text.range(head..old.len() - tail), new_text }])
}

/// The bytes in the lines that both start with.
fn common<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
