//! Renaming. It is tried on a copy first, and refused if any name would then stand for something else.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use fpatr::NameKind;
use fpatr::editing::{Highlight, Mention, highlight};
use fpatr::formats::text::compose;
use gen_lsp_types::{MessageType, PrepareRenameParams, Range, RenameParams, TextDocumentPositionParams, TextEdit};
use serde_json::Value;

use super::Refusal;
use super::navigate::{Everywhere, best_program, everywhere};
use crate::cli::commands::lsp::protocol::text::Text;
use crate::cli::commands::lsp::protocol::wire::show;
use crate::cli::commands::lsp::workspace::{Program, Workspace};

/// The mention at a position, and its range.
fn subject(workspace: &Workspace, at: &TextDocumentPositionParams) -> Result<(Mention, Range), Refusal> {
    let found = workspace.cursor(at).and_then(|(document, offset)| {
        let program = best_program(workspace, &document.name, offset)?;
        let mention = program.index.at(&document.name, offset).filter(|mention| mention.kind() != NameKind::File)?;
        Some((mention.clone(), program.range(mention.place())))
    });
    let (mention, range) = found.ok_or_else(|| Refusal::new("there is no name here"))?;
    allow(&mention).map(|()| (mention, range))
}

fn allow(mention: &Mention) -> Result<(), Refusal> {
    match mention.place() {
        place if mention.is_fixed() => {
            Err(Refusal::new(format!("`{}` is built in, or a library or a grammar has it too", place.text())))
        }
        place if mention.is_guess() => Err(Refusal::new(format!("first mend the syntax error around {place}"))),
        _ => Ok(()),
    }
}

pub fn prepare(workspace: &Workspace, params: PrepareRenameParams) -> Result<Range, Refusal> {
    Ok(subject(workspace, &params.text_document_position_params)?.1)
}

pub fn rename(workspace: &Workspace, params: RenameParams) -> Result<Value, Refusal> {
    let (subject, new) =
        (subject(workspace, &params.text_document_position_params)?.0, compose(params.new_name.trim()));
    let (wanted, rule) = match subject.kind() {
        NameKind::Variable => (Highlight::Variable, "a variable starts with a capital or `_`"),
        _ => (Highlight::Name, "a name starts with a small letter, or is written in single quotes"),
    };
    if !highlight(&new).eq([(0..new.len(), wanted)]) || new == "_" {
        return Err(Refusal::new(format!("`{new}` cannot stand here: {rule}")));
    }
    let found = everywhere(workspace, subject.place().file(), subject.place().range().start);
    found.mentions.values().try_for_each(|(mention, _)| allow(mention))?;
    let (mut changed, mut atom) = (HashMap::new(), None);
    for root in &found.roots {
        let before = workspace.program(root);
        changed.extend(rewritten(&before, &found, &new));
        compare(&before, &workspace.program_with(root, &changed), &new)?;
        let is_namesake = |one: &&Mention| one.kind() == NameKind::Atom && one.place().text() == subject.place().text();
        atom = atom.or_else(|| before.index.mentions().iter().filter(|one| !one.is_fixed()).find(is_namesake).cloned());
    }
    if let Some(atom) = atom.filter(|_| subject.kind() <= NameKind::Function) {
        let (name, place) = (atom.place().text(), atom.place());
        show(
            MessageType::Warning,
            format!("the atom `{name}` at {place} was left: if it is applied later, rename it too"),
        )?;
    }
    if workspace.is_partly_known() && subject.kind() != NameKind::Variable {
        show(
            MessageType::Warning,
            "the workspace is too large to search, so a file that is deep in it may have been missed",
        )?;
    }
    let mut edits = BTreeMap::<String, Vec<TextEdit>>::new();
    for ((file, _), (_, location)) in found.mentions {
        edits.entry(file).or_default().push(TextEdit { range: location.range, new_text: new.to_string() });
    }
    Ok(workspace.edit(edits))
}

/// Those files of a program that change, as they would be.
fn rewritten(program: &Program, found: &Everywhere, new: &str) -> Vec<(String, Arc<Text>)> {
    let places = Vec::from_iter(found.mentions.values().map(|(mention, _)| mention.place()));
    let files = places.chunk_by(|a, b| a.file() == b.file()).filter_map(|places| {
        let (old, mut text, mut copied) = (program.text(places[0].file())?.plain(), String::new(), 0);
        for range in places.iter().map(|place| place.range()) {
            text.extend([old.get(copied..range.start)?, new]);
            copied = range.end;
        }
        Some((places[0].file().to_owned(), Arc::new(Text::new(&(text + old.get(copied..)?)))))
    });
    files.collect()
}

fn compare(before: &Program, after: &Program, new: &str) -> Result<(), Refusal> {
    let sense = |mention: &Mention| (mention.meaning(), mention.kind(), mention.is_fixed());
    let mut later = after.index.mentions().iter().map(sense);
    match before.index.mentions().iter().find(|mention| later.next() != Some(sense(mention))) {
        Some(mention) => Err(Refusal::new(format!("`{new}` is taken: it would change what {} means", mention.place()))),
        None => Ok(()),
    }
}
