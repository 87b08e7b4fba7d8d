//! Highlighting by the lexer, for the editors that cannot use a TextMate grammar.

use fpatr::editing::{Highlight, highlight};
use gen_lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensParams};

use crate::cli::commands::lsp::workspace::Workspace;

/// Each with the protocol's name for it.
pub const KINDS: [(Highlight, &str); 8] = [
    (Highlight::Name, "enumMember"),
    (Highlight::Call, "function"),
    (Highlight::Feature, "property"),
    (Highlight::Variable, "variable"),
    (Highlight::Number, "number"),
    (Highlight::Text, "string"),
    (Highlight::Keyword, "keyword"),
    (Highlight::Comment, "comment"),
];

pub fn colours(workspace: &Workspace, params: SemanticTokensParams) -> Option<SemanticTokens> {
    let text = &workspace.document(&params.text_document.uri)?.text;
    let (mut data, mut last) = (Vec::new(), Position::default());
    for (bytes, kind) in highlight(text.plain()) {
        let Some(token_type) = KINDS.iter().position(|&(own, _)| own == kind) else { continue };
        let mut start = bytes.start;
        for line in text.plain()[bytes].split('\n') {
            let range = text.range(start..start + line.len());
            start += line.len() + 1;
            if range.start < range.end {
                let delta_line = range.start.line - last.line;
                let delta_start = range.start.character - if delta_line == 0 { last.character } else { 0 };
                let (length, token_type) = (range.end.character - range.start.character, token_type as u32);
                data.push(SemanticToken { delta_line, delta_start, length, token_type, token_modifiers_bitset: 0 });
                last = range.start;
            }
        }
    }
    Some(SemanticTokens { result_id: None, data })
}
