//! Reading files and libraries, and following their `use` statements.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::question::Question;
use crate::api::libraries::{FOUNDATION, LIBRARIES};
use crate::api::source::Sources;
use crate::code::names::Scope;
use crate::code::native::Native;
use crate::compile::Module;
use crate::syntax::ast::{Name, Statement, StatementKind};
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{Problem, SourceId, Span};
use crate::syntax::suggest::nearest;
use crate::syntax::{Earlier, parse_again, parse_program};
use crate::term::symbol::Symbol;

/// Gives the text of the file that a `use` names.
pub type Resolver = dyn Fn(&str) -> io::Result<String> + Send + Sync;

/// No program needs more, and a resolver that invents files must not keep the engine reading for ever.
const MOST_FILES: usize = 10_000;

/// All that has been read so far, not yet compiled.
#[derive(Clone)]
pub struct Texts {
    pub sources: Sources,
    /// The first is the prelude.
    pub modules: Vec<Module>,
    pub natives: Vec<(Scope, Arc<Native>)>,
    pub questions: Vec<Question>,
    /// For the files that are read from now on.
    pub bounds: Bounds,
    /// Files as they were before an edit, whose trees are used again.
    pub earlier: FxHashMap<String, Parsed>,
    /// The source of each file that has been asked for, unless it could not be read.
    files: FxHashMap<String, Option<SourceId>>,
    libraries: FxHashSet<Symbol>,
}

#[derive(Clone)]
pub struct Parsed {
    pub text: Arc<str>,
    pub statements: Arc<Vec<Statement>>,
    pub bounds: Bounds,
}

/// A file that has been read, and whose `use` statements are being followed.
struct Open {
    name: String,
    module: Module,
    next: usize,
}

impl Texts {
    pub fn new() -> Texts {
        Texts {
            sources: FOUNDATION.sources.clone(),
            modules: vec![FOUNDATION.module.clone()],
            natives: Vec::new(),
            questions: Vec::new(),
            bounds: Bounds::DEFAULT,
            earlier: FxHashMap::default(),
            files: FxHashMap::default(),
            libraries: FxHashSet::default(),
        }
    }

    /// Adds files and all that they use, each after what it uses.
    pub fn add(&mut self, files: &[(&str, &str)], resolver: Option<&Resolver>) -> Vec<Problem> {
        let mut problems = Vec::new();
        let read =
            Vec::from_iter(files.iter().map(|(name, text)| self.read(name, text, None, resolver, &mut problems)));
        for mut file in read {
            file.module.scope = Scope::Main;
            for statement in file.module.statements.iter() {
                if let (StatementKind::Query(goal), Some(place)) = (&statement.kind, self.sources.place(statement.span))
                {
                    self.questions.push(Question { goal: Arc::new(goal.clone()), place });
                }
            }
            self.follow(file, resolver, &mut problems);
        }
        Module::gather_main(&mut self.modules);
        problems
    }

    pub fn add_library(&mut self, name: &str) -> Vec<Problem> {
        let mut problems = Vec::new();
        if let Some(library) = self.library(Name { symbol: Symbol::new(name), span: Span::default() }, &mut problems) {
            self.follow(library, None, &mut problems);
        }
        problems
    }

    /// A file starts apart from the others.
    fn read(
        &mut self,
        name: &str,
        text: &str,
        library: Option<Scope>,
        resolver: Option<&Resolver>,
        problems: &mut Vec<Problem>,
    ) -> Open {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let source = self.sources.add(name, text);
        if library.is_none() {
            self.files.insert(plain_path(Path::new(name)), Some(source));
        }
        if let Some(module) = self.read_tdl(name, source, resolver, problems) {
            return Open { name: name.to_owned(), module, next: 0 };
        }
        let bounds = if library.is_none() { self.bounds } else { Bounds::DEFAULT };
        let (statements, found) = match self.earlier.remove(name).filter(|earlier| earlier.bounds == self.bounds) {
            Some(old) => {
                parse_again(text, source, bounds, Earlier::new(Arc::unwrap_or_clone(old.statements), &old.text, text))
            }
            None => parse(name, text, source, bounds),
        };
        problems.extend(found);
        Open {
            name: name.to_owned(),
            module: Module::new(source, library.unwrap_or(Scope::Apart(source)), statements),
            next: 0,
        }
    }

    /// A grammar in TDL and all its files, if the name is that of one.
    #[cfg(feature = "formats")]
    fn read_tdl(
        &mut self,
        name: &str,
        source: SourceId,
        resolver: Option<&Resolver>,
        problems: &mut Vec<Problem>,
    ) -> Option<Module> {
        use crate::formats::grammar::tdl::{self, File};
        let file = |sources: &Sources, name: &str, source| {
            let text = sources.get(source).map(|source| source.inner().clone()).unwrap_or_default();
            File { name: plain_path(Path::new(name)), source, text }
        };
        let top = tdl::is_tdl(name).then(|| file(&self.sources, name, source))?;
        let mut open = |from: &File, path: &str| {
            let name = plain_path(&Path::new(&from.name).parent().unwrap_or(Path::new("")).join(path));
            let resolve =
                resolver.ok_or_else(|| format!("cannot read `{name}`, because this engine may not read files"))?;
            let text = resolve(&name).map_err(|error| format!("cannot read `{name}`: {error}"))?;
            let source = self.sources.add(&name, text.strip_prefix('\u{feff}').unwrap_or(&text));
            Ok(file(&self.sources, &name, source))
        };
        let read = tdl::read(&top, self.bounds, &mut open).map_err(|found| problems.extend(found));
        let (statements, typed) = read.ok().map(|(statements, typed)| (statements, Arc::new(typed))).unzip();
        Some(Module { typed, ..Module::new(source, Scope::Apart(source), statements.unwrap_or_default()) })
    }

    #[cfg(not(feature = "formats"))]
    fn read_tdl(&mut self, _: &str, _: SourceId, _: Option<&Resolver>, _: &mut Vec<Problem>) -> Option<Module> {
        None
    }

    fn follow(&mut self, first: Open, resolver: Option<&Resolver>, problems: &mut Vec<Problem>) {
        let mut open = vec![first];
        while let Some(mut file) = open.pop() {
            let is_use = |statement: &Statement| {
                matches!(statement.kind, StatementKind::UseFile(..) | StatementKind::UseLibrary(_))
            };
            let Some(offset) = file.module.statements[file.next..].iter().position(is_use) else {
                self.modules.push(file.module);
                continue;
            };
            file.next += offset + 1;
            let statement = &file.module.statements[file.next - 1];
            let used = match &statement.kind {
                StatementKind::UseLibrary(name) => self.library(*name, problems),
                StatementKind::UseFile(path, alias) => {
                    let name = plain_path(&Path::new(&file.name).parent().unwrap_or(Path::new("")).join(path));
                    let used = self.file(&name, statement.span, resolver, problems);
                    file.module.files.extend(self.files[&name].map(|source| (source, alias.map(|alias| alias.symbol))));
                    used
                }
                _ => None,
            };
            open.extend([Some(file), used].into_iter().flatten());
        }
    }

    fn library(&mut self, name: Name, problems: &mut Vec<Problem>) -> Option<Open> {
        let text = name.symbol.as_str();
        let Some(library) = LIBRARIES.iter().find(|library| library.name == text) else {
            let problem = Problem::new(name.span, format!("no library is named `{text}`"));
            let problem = match nearest(text, LIBRARIES.iter().map(|library| library.name)) {
                Some(other) => problem.with_meant(name.symbol, other),
                None => problem
                    .with_help(format!("to load a file, write `use \"{text}.fpatr\".`"))
                    .or_write(format!("\"{text}.fpatr\"")),
            };
            problems.extend((text != "prelude").then_some(problem));
            return None;
        };
        self.libraries.insert(name.symbol).then(|| {
            let scope = Scope::Library(name.symbol);
            self.natives.extend((library.natives)().into_iter().map(|native| (scope, Arc::new(native))));
            self.read(library.path, library.text, Some(scope), None, problems)
        })
    }

    fn file(
        &mut self,
        name: &str,
        span: Span,
        resolver: Option<&Resolver>,
        problems: &mut Vec<Problem>,
    ) -> Option<Open> {
        if self.files.contains_key(name) {
            return None;
        }
        self.files.insert(name.to_owned(), None);
        let problem = match resolver.filter(|_| self.files.len() <= MOST_FILES).map(|resolve| resolve(name)) {
            Some(Ok(text)) => return Some(self.read(name, &text, None, resolver, problems)),
            Some(Err(error)) => Problem::new(span, format!("cannot read `{name}`: {error}")),
            None if resolver.is_some() => {
                Problem::new(span, format!("a program has a fixed limit of {MOST_FILES} files"))
            }
            None => Problem::new(span, format!("cannot use `{name}`, because this engine may not read files"))
                .with_help("the host can allow it with `Engine::allow_files` or `Engine::set_resolver`"),
        };
        problems.push(problem);
        None
    }
}

#[cfg(feature = "formats")]
fn parse(name: &str, text: &str, source: SourceId, bounds: Bounds) -> (Vec<Statement>, Vec<Problem>) {
    use crate::formats::grammar::nltk::{Dialect, parse_grammar};
    Dialect::of(name)
        .map_or_else(|| parse_program(text, source, bounds), |dialect| parse_grammar(text, source, dialect))
}

#[cfg(not(feature = "formats"))]
fn parse(_: &str, text: &str, source: SourceId, bounds: Bounds) -> (Vec<Statement>, Vec<Problem>) {
    parse_program(text, source, bounds)
}

/// The path without `.` and, as far as can be, without `..`, so that a file has one name however it is reached.
fn plain_path(path: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            part => plain.push(part),
        }
    }
    plain.to_string_lossy().into_owned()
}
