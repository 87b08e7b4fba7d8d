//! What is shown over a name: how it is declared, and its comment.

use fpatr::NameKind;
use gen_lsp_types::{Hover, HoverParams, MarkupContent, MarkupKind};

use super::navigate::best_program;
use crate::cli::commands::lsp::workspace::Workspace;

pub fn hover(workspace: &Workspace, params: HoverParams) -> Option<Hover> {
    let (document, offset) = workspace.cursor(&params.text_document_position_params)?;
    let program = best_program(workspace, &document.name, offset)?;
    let mention = program.index.at(&document.name, offset)?;
    let about = program.index.describe(mention);
    let heading = match about.declaration() {
        "" if about.kind() == NameKind::Sort => format!("{}[]", about.name()),
        "" if about.documentation().is_empty() => return None,
        "" => about.name().to_owned(),
        declaration => declaration.to_owned(),
    };
    let lines = Vec::from_iter(about.documentation().lines());
    let is_example = |line: &&str| line.trim_start().starts_with("?-") || line.trim_start().starts_with("%>");
    let parts = lines.chunk_by(|a, b| is_example(a) == is_example(b)).map(|lines| match is_example(&lines[0]) {
        true => fenced(&lines.join("\n")),
        false => Vec::from_iter(lines.iter().map(|line| prose(line))).join("\n"),
    });
    let value = Vec::from_iter(std::iter::once(fenced(&heading)).chain(parts)).join("\n\n");
    let contents = MarkupContent { kind: MarkupKind::Markdown, value }.into();
    Some(Hover { contents, range: Some(program.range(mention.place())) })
}

fn fenced(source: &str) -> String {
    let longest = source.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}fpatr\n{source}\n{fence}")
}

/// A line of a comment as Markdown in which only backticks mean anything, so that `a * b * c` and `<b>` stay text.
fn prose(line: &str) -> String {
    let (mut out, mut left) = (String::new(), line.matches('`').count());
    let mut in_code = false;
    for c in line.chars() {
        if c == '`' {
            left -= 1;
            in_code = !in_code && left > 0;
        } else if !in_code && matches!(c, '\\' | '*' | '<' | '[' | '#' | '~') {
            out.push('\\');
        }
        out.push(c);
    }
    out
}
