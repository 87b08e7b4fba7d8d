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
use crate::cli::commands::lsp::workspace::{Program, Workspace, is_library};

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
    let is_one = |kind| highlight(&new).eq([(0..new.len(), kind)]);
    if !is_one(wanted) || new == "_" {
        let rule = match &*new {
            "_" => "each `_` is a variable of its own",
            _ if is_one(Highlight::Keyword) => "it is a keyword, unless it is in single quotes",
            _ => rule,
        };
        return Err(Refusal::new(format!("`{new}` cannot stand here: {rule}")));
    }
    let found = everywhere(workspace, subject.place().file(), subject.place().range().start);
    found.mentions.values().try_for_each(|(mention, _)| allow(mention))?;
    let (mut changed, mut doubt) = (HashMap::new(), None);
    for root in &found.roots {
        let before = workspace.program(root);
        changed.extend(rewritten(&before, &found, &new));
        compare(&before, &workspace.program_with(root, &changed), &new)?;
        doubt = doubt.or_else(|| doubt_about(&before, &subject, &new));
    }
    doubt.map_or(Ok(()), |doubt| show(MessageType::Warning, doubt))?;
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

/// How the program may come to mean something else through what only running it would show.
fn doubt_about(program: &Program, subject: &Mention, new: &str) -> Option<String> {
    let old = subject.place().text();
    if subject.kind() == NameKind::Variable {
        let is_asked = subject.statement().text().starts_with("?-") && old.starts_with('_') != new.starts_with('_');
        return is_asked
            .then(|| "a query's answer is about its variables that start with no `_`, so it may change".into());
    }
    let use_of_atom = match subject.kind() {
        NameKind::Clause | NameKind::Function => "is applied",
        NameKind::Feature => "names the feature",
        _ => return None,
    };
    let atom = |name: &str| {
        let is_it = |one: &&Mention| one.kind() == NameKind::Atom && !one.is_fixed() && one.place().text() == name;
        program.index.mentions().iter().find(is_it).map(Mention::place)
    };
    let in_string = |file: fpatr::Place| {
        let text = file.text();
        let names_it = |(range, kind): &(std::ops::Range<usize>, Highlight)| {
            let mut words = text[range.clone()].split(|c: char| !c.is_alphanumeric() && c != '_');
            let is_key = subject.kind() == NameKind::Feature && text[range.clone()].trim_matches('"') == old;
            *kind == Highlight::Text
                && (is_key || text[..range.start].ends_with("patr(") && words.any(|word| word == old))
        };
        let line = text[..highlight(text).find(names_it)?.0.start].matches('\n').count() + 1;
        Some(format!("a string at {}:{line} has `{old}`, and was left", file.file()))
    };
    atom(old)
        .map(|place| format!("the atom `{old}` at {place} was left: if it {use_of_atom} later, rename it too"))
        .or_else(|| {
            atom(new).map(|place| format!("there is an atom `{new}` at {place}: see that it never {use_of_atom}"))
        })
        .or_else(|| program.index.files().filter(|file| !is_library(file.file())).find_map(in_string))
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
