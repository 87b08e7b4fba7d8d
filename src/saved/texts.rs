//! The texts that a state's code was compiled from, and whether two programs have the same.

use super::bytes::{Input, Output, Read, digest};
use crate::code::Program;
use crate::code::fault::{Fault, PRELUDE};
use crate::code::names::Scope;
use crate::syntax::problem::SourceId;
use crate::term::symbol::Symbol;

#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

pub struct Texts<'a> {
    pub program: &'a Program,
    /// By their numbers as sources: the program's, and then those of the queries.
    all: Vec<Text<'a>>,
    pub(super) first_query: SourceId,
    /// The user's own, in the order in which they were read.
    pub(super) files: Vec<SourceId>,
    libraries: Vec<(Symbol, SourceId)>,
}

impl<'a> Texts<'a> {
    /// The last `queries` of `all` are no part of the program.
    pub fn new(program: &'a Program, all: Vec<Text<'a>>, queries: usize) -> Texts<'a> {
        let (first_query, views) = ((all.len() - queries) as SourceId, &program.names.views);
        let (mut files, mut libraries) = (Vec::new(), Vec::new());
        for source in PRELUDE + 1..first_query {
            match views.public(views.of_source(source)) {
                Scope::Library(name) => libraries.push((name, source)),
                _ => files.push(source),
            }
        }
        libraries.sort_by_key(|(name, _)| name.as_str());
        Texts { program, all, first_query, files, libraries }
    }

    pub(super) fn get(&self, source: SourceId) -> Option<Text<'a>> {
        self.all.get(source as usize).copied()
    }

    pub(super) fn library_at(&self, source: SourceId) -> Option<Symbol> {
        self.libraries.iter().find(|library| library.1 == source).map(|library| library.0)
    }

    pub(super) fn library_named(&self, name: &str) -> Option<SourceId> {
        self.libraries.iter().find(|library| library.0.as_str() == name).map(|library| library.1)
    }

    /// Whether a text comes with fpatr, and so may be another in the next release.
    pub(super) fn is_built_in(&self, source: SourceId) -> bool {
        source == PRELUDE || self.library_at(source).is_some()
    }

    /// Whether no other library brings this one in. Which of the others are loaded may change with a release.
    fn is_asked_for(&self, library: Symbol) -> bool {
        let uses = &self.program.names.views.uses;
        !self.libraries.iter().any(|&(user, _)| uses.contains(&(Scope::Library(user), Scope::Library(library))))
    }

    pub(super) fn write_program(&self, out: &mut Output) {
        out.count(self.files.len());
        for Text { name, text } in self.files.iter().map(|&source| self.all[source as usize]) {
            out.text(name.rsplit(['/', '\\']).next().unwrap_or(name));
            out.bytes(&digest(text.as_bytes()));
        }
        out.count(self.libraries.len());
        for &(name, _) in &self.libraries {
            out.text(name.as_str());
            out.count(self.is_asked_for(name).into());
        }
    }

    pub(super) fn check_program(&self, input: &mut Input) -> Read<()> {
        let files = input.list(|input| Ok((input.text()?, input.bytes()?)))?;
        let libraries = input.list(|input| Ok((input.text()?, input.flag()?)))?;
        let Some(difference) = self.other_files(&files).or_else(|| self.other_libraries(&libraries)) else {
            return Ok(());
        };
        Err(Fault::new(format!("this state was saved with a different program: {difference}"))
            .with_help("load the same texts, in the same order, as when it was saved"))
    }

    fn other_files(&self, saved: &[(&str, &[u8])]) -> Option<String> {
        (0..saved.len().max(self.files.len())).find_map(|index| {
            match (saved.get(index), self.files.get(index).map(|&source| self.all[source as usize])) {
                (Some((_, sum)), Some(own)) if *sum == digest(own.text.as_bytes()) => None,
                (Some((name, _)), Some(own)) => {
                    Some(format!("`{}` is not the text that `{}` had", own.name, name.escape_debug()))
                }
                (Some((name, _)), None) => Some(format!("it also had `{}`", name.escape_debug())),
                (None, own) => own.map(|own| format!("it did not have `{}`", own.name)),
            }
        })
    }

    fn other_libraries(&self, saved: &[(&str, bool)]) -> Option<String> {
        let missing = saved.iter().find(|&&(name, is_asked_for)| is_asked_for && self.library_named(name).is_none());
        let is_added = |name: &Symbol| self.is_asked_for(*name) && saved.iter().all(|own| own.0 != name.as_str());
        missing.map(|(name, _)| format!("it used the library `{}`", name.escape_debug())).or_else(|| {
            let added = self.libraries.iter().map(|library| library.0).find(is_added)?;
            Some(format!("it did not use the library `{added}`"))
        })
    }
}
