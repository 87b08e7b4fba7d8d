//! From a name to its definitions, and to every place that means the same.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use fpatr::editing::Mention;
use gen_lsp_types::{
    DefinitionParams, DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, Location, ReferenceParams,
};

use crate::cli::commands::lsp::workspace::{Program, Workspace, is_library};

/// How many of the programs that hold a file are searched for a definition.
const MOST_SEARCHED: usize = 8;

/// The mentions of what is named at a byte of a file.
fn alike<'p>(program: &'p Program, name: &str, offset: usize) -> impl Iterator<Item = &'p Mention> + Clone + use<'p> {
    let meaning = program.index.at(name, offset).map(Mention::meaning);
    program.index.mentions().iter().filter(move |mention| Some(mention.meaning()) == meaning)
}

/// The first of a file's programs that defines what is named there, or else its own.
pub fn best_program(workspace: &Workspace, name: &str, offset: usize) -> Option<Rc<Program>> {
    let own = workspace.program(name);
    own.index.at(name, offset)?;
    let defines = |program: &Rc<Program>| alike(program, name, offset).any(Mention::defines);
    Some(workspace.programs_with(name).take(MOST_SEARCHED).find(defines).unwrap_or(own))
}

/// A sort that has no statement of its own leads to its first mention.
pub fn definition(workspace: &Workspace, params: DefinitionParams) -> Option<Vec<Location>> {
    let (document, offset) = workspace.cursor(&params.text_document_position_params)?;
    let program = best_program(workspace, &document.name, offset)?;
    let mentions = alike(&program, &document.name, offset);
    let mut found = Vec::from_iter(mentions.clone().filter(|mention| mention.defines()));
    if found.is_empty() {
        found.extend(mentions.filter(|one| one.kind() == fpatr::NameKind::Sort && !one.is_fixed()).take(1));
    }
    Some(found.into_iter().map(|mention| workspace.location(&program, mention.place())).collect())
}

pub fn highlights(workspace: &Workspace, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let (document, offset) = workspace.cursor(&params.text_document_position_params)?;
    let program = workspace.program(&document.name);
    let own = alike(&program, &document.name, offset).filter(|mention| mention.place().file() == document.name);
    let kind =
        |mention: &Mention| if mention.defines() { DocumentHighlightKind::Write } else { DocumentHighlightKind::Read };
    Some(
        own.map(|mention| DocumentHighlight { range: program.range(mention.place()), kind: Some(kind(mention)) })
            .collect(),
    )
}

pub fn references(workspace: &Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let (document, offset) = workspace.cursor(&params.text_document_position_params)?;
    let found = everywhere(workspace, &document.name, offset).mentions.into_values();
    let wanted = found.filter(|(mention, _)| params.context.include_declaration || !mention.defines());
    Some(wanted.map(|(_, location)| location).collect())
}

#[derive(Default)]
pub struct Everywhere {
    /// By file and first byte.
    pub mentions: BTreeMap<(String, usize), (Mention, Location)>,
    /// The programs that have any of them.
    pub roots: BTreeSet<String>,
}

/// The mentions of what is named at a byte of a file, in all the programs that a shared file ties to it.
pub fn everywhere(workspace: &Workspace, name: &str, offset: usize) -> Everywhere {
    workspace.look_again();
    let homes = |file: &str| {
        let roots = workspace.roots_over(file);
        let own = (roots.is_empty() && !is_library(file)).then(|| file.to_owned());
        roots.into_iter().chain(own)
    };
    let (mut found, mut pending) = (Everywhere::default(), VecDeque::from_iter(homes(name)));
    // No file may use this library.
    pending.extend(is_library(name).then(|| name.to_owned()));
    while let Some(root) = pending.pop_front() {
        let program = workspace.program(&root);
        let key = |mention: &Mention| (mention.place().file().to_owned(), mention.place().range().start);
        let starts = BTreeSet::from_iter(found.mentions.keys().map(|(_, start)| *start));
        let is_known = |mention: &&Mention| {
            let same = |(known, _): &(Mention, _)| known.place().range() == mention.place().range();
            starts.contains(&mention.place().range().start) && found.mentions.get(&key(mention)).is_some_and(same)
        };
        let known = program.index.mentions().iter().filter(is_known).chain(program.index.at(name, offset));
        let (meanings, mut files) = (BTreeSet::from_iter(known.map(Mention::meaning)), BTreeSet::new());
        for mention in program.index.mentions().iter().filter(|mention| meanings.contains(&mention.meaning())) {
            found.roots.insert(root.clone());
            found.mentions.entry(key(mention)).or_insert_with(|| {
                files
                    .extend((mention.defines() || !is_library(mention.place().file())).then(|| mention.place().file()));
                (mention.clone(), workspace.location(&program, mention.place()))
            });
        }
        for other in files.into_iter().flat_map(homes) {
            if other != root && !pending.contains(&other) {
                pending.push_back(other);
            }
        }
    }
    found
}
