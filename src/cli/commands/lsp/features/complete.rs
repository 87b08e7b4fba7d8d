//! Completion. The editor narrows the list as the name grows.

use fpatr::NameKind;
use fpatr::editing::Description;
use gen_lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionParams, Range, TextEdit};

use crate::cli::commands::lsp::workspace::Workspace;

pub fn complete(workspace: &Workspace, params: CompletionParams) -> Option<Vec<CompletionItem>> {
    let (document, offset) = workspace.cursor(&params.text_document_position_params)?;
    // A program that uses the file has all its names, and more.
    let (word, names) =
        workspace.programs_with(&document.name).take(2).last()?.index.completions(&document.name, offset);
    // Unasked, a bracket offers only the features of a sort, since it more often starts a list.
    let is_unasked = params.context.is_some_and(|context| context.trigger_character.as_deref() == Some("["));
    if is_unasked && names.iter().any(|name| name.kind() != NameKind::Feature) {
        return Some(Vec::new());
    }
    let range = document.text.range(word.start..word.end.max(offset));
    Some(names.iter().map(|name| item(name, range)).collect())
}

fn item(name: &Description, range: Range) -> CompletionItem {
    let given = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    let kind = match name.kind() {
        NameKind::Clause => Kind::Method,
        NameKind::Function => Kind::Function,
        NameKind::Sort => Kind::Class,
        NameKind::Feature => Kind::Field,
        NameKind::Variable => Kind::Variable,
        NameKind::File => Kind::Module,
        _ => Kind::Constant,
    };
    CompletionItem {
        label: name.name().to_owned(),
        kind: Some(kind),
        detail: given(name.declaration()),
        documentation: given(name.documentation()).map(Into::into),
        text_edit: Some(TextEdit { range, new_text: name.name().to_owned() }.into()),
        ..CompletionItem::default()
    }
}
