//! DELPH-IN's grammars: a `config`, the TDL that it names, a tokeniser, and the mapping with which `mrs` writes meanings.
//!
//! Reading gives the statements that order the types, and a `TypedGrammar` for the compiler. It does no I/O of its own.

mod affixes;
mod config;
mod definitions;
mod idle;
pub(crate) mod mrs;
mod order;
#[cfg(feature = "regex")]
mod repp;
mod scanner;
mod terms;
mod vpm;

use std::sync::Arc;

use self::config::{Config, Value};
use self::definitions::{Environment, Reader};
use self::terms::{ListTypes, Terms};
use crate::syntax::ast::Statement;
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{Problem, SourceId, Span};
use crate::syntax::suggest::nearest;
use crate::syntax::typed::{Role, Semantics, Settings, TypedGrammar, folded};
use crate::term::symbol::Symbol;

/// No grammar needs more, and files that each include the next twice must not keep it reading for ever.
const MOST_FILES: usize = 2000;
/// Reading a bracket takes as much of the stack as this many levels of a program do.
const LEVELS_PER_BRACKET: usize = 4;
const LIST_TYPES: [&str; 4] = ["list", "cons", "null", "diff-list"];
const DEFAULT_SPELLING_RULES: usize = 20;

pub struct File {
    pub name: String,
    pub source: SourceId,
    pub text: Arc<str>,
}

impl File {
    fn lines(&self) -> impl Iterator<Item = (&str, Span)> {
        self.text.split_inclusive('\n').scan(0, |next, line| {
            let (start, text) = (*next, line.trim_end_matches(['\n', '\r']));
            *next += line.len() as u32;
            Some((text, Span { source: self.source, start, end: start + text.len() as u32 }))
        })
    }
}

/// Gives the file at a path from the folder of another, or says why it cannot.
pub type Opener<'f> = &'f mut dyn FnMut(&File, &str) -> Result<File, String>;

struct Files<'f> {
    open: Opener<'f>,
    count: usize,
}

impl Files<'_> {
    fn read(&mut self, from: &File, path: &str, span: Span) -> Result<File, Problem> {
        self.count += 1;
        if self.count > MOST_FILES {
            return Err(Problem::new(span, format!("a grammar has a fixed limit of {MOST_FILES} files")));
        }
        (self.open)(from, path).map_err(|message| Problem::new(span, message))
    }
}

pub fn is_tdl(name: &str) -> bool {
    std::path::Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tdl"))
}

/// Reads a configuration and all that it names, or a file of TDL with the usual settings. It fails only if so much is
/// missing that the rest cannot be judged, and otherwise the grammar holds its problems.
pub fn read(file: &File, bounds: Bounds, open: Opener) -> Result<(Vec<Statement>, TypedGrammar), Vec<Problem>> {
    let is_config = Config::is_in(file);
    let mut config = if is_config { Config::read(file) } else { Config::default() };
    let set_types = LIST_TYPES.map(|name| config.peek(&format!("{name}-type"))).concat();
    let [list, cons, null, difference] = LIST_TYPES
        .map(|name| config.sort(&format!("{name}-type")).unwrap_or_else(|| Symbol::new(&format!("*{name}*"))));
    let terms = Terms::new(ListTypes { list, cons, null, difference }, bounds.nesting.div_ceil(LEVELS_PER_BRACKET));
    let span = Span { source: file.source, start: 0, end: 0 };
    let mut reader = Reader::new(Files { open, count: 0 }, terms, TypedGrammar { span, ..TypedGrammar::default() });
    match config.value("grammar-top") {
        Some((path, span)) => reader.include(file, &path, span, Environment::Types),
        None if !is_config => reader.file(file, Environment::Types),
        None => {
            reader.lacks_files = true;
            config.problems.push(Problem::new(span, "the configuration does not set `grammar-top`"));
        }
    }
    if let Some((path, span)) = config.value("idiom-rules") {
        reader.include(file, &path, span, Environment::Instances(Role::Idiom));
    }
    reader.finish();
    reader.find_list_types();
    reader.warn_of_idle_names(&config, &set_types);
    reader.grammar.settings = reader.settings(file, &mut config);
    reader.grammar.warnings.splice(..0, config.unsupported());
    reader.grammar.problems.splice(..0, config.problems);
    if reader.lacks_files {
        return Err(reader.grammar.problems);
    }
    reader.check_names();
    let statements = reader.order();
    Ok((statements, TypedGrammar { script: Arc::new(reader.terms.script), ..reader.grammar }))
}

impl Reader<'_> {
    fn settings(&mut self, file: &File, config: &mut Config) -> Settings {
        let lists = [self.terms.lists.cons, self.terms.lists.null];
        let pairs = config.values("chart-dependencies");
        let (pairs, odd) = pairs.as_chunks::<2>();
        config.problems.extend(odd.iter().map(|(_, span)| Problem::new(*span, "this path lacks its partner")));
        let dependencies = pairs.iter().map(|pair| [0, 1].map(|side| config.features_in(&pair[side..=side]))).collect();
        let mut settings = Settings {
            orthography: config.features_or("orth-path", &["STEM"]),
            roots: self.instances_named(config.values("parsing-roots")),
            deleted_daughters: config.features("deleted-daughters"),
            restrictor: config.features("parsing-packing-restrictor"),
            spanning_only: self.instances_named(config.values("spanning-only-rules")),
            dependencies,
            most_spelling_rules: config.number("ortho-max-rules").unwrap_or(DEFAULT_SPELLING_RULES),
            list_types: lists.iter().all(|sort| self.types.contains_key(sort)).then_some(lists),
            semantics: self.semantics(file, config),
            ..Settings::default()
        };
        if let Some(table) = self.named_file(file, config.value("irregular-forms")) {
            let TypedGrammar { instances, problems, warnings, .. } = &mut self.grammar;
            let rule =
                |name: &str| self.instances.get(&folded(name)).copied().filter(|&at| instances[at].affix.is_some());
            settings.irregulars = affixes::irregulars(&table, rule, problems, warnings);
        }
        let modules = config.values("preprocessor-modules");
        match config.value("preprocessor") {
            #[cfg(feature = "regex")]
            Some(main) => {
                let modules = Vec::from_iter(modules.into_iter().filter_map(|path| self.named_file(file, Some(path))));
                let main = self.named_file(file, Some(main));
                let TypedGrammar { problems, warnings, .. } = &mut self.grammar;
                settings.tokenizer = main.map(|main| repp::read(&main, &modules, &mut self.files, problems, warnings));
            }
            #[cfg(not(feature = "regex"))]
            Some((_, span)) => config.problems.push(Problem::new(
                span,
                "a tokeniser needs the Cargo feature `regex`, which this build of fpatr lacks",
            )),
            None => drop(modules),
        }
        settings
    }

    fn semantics(&mut self, file: &File, config: &mut Config) -> Semantics {
        let icons = config.features_or("mrs-icons-list", &["ICONS", "LIST"]);
        let sides =
            [("icons-left", "IARG1"), ("icons-right", "IARG2")].map(|(key, own)| config.features_or(key, &[own])[0]);
        let mapping = self.named_file(file, config.value("variable-property-mapping"));
        Semantics {
            path: config.features_or("semantics-path", &["SYNSEM", "LOCAL", "CONT"]),
            deleted_roles: config.features("mrs-deleted-roles"),
            invents_top: config.flag("invent-ltop"),
            handle: config.sort("handle-type"),
            icons: config.flag("enable-icons").then_some((icons, sides)),
            mapping: mapping.map(|mapping| vpm::read(&mapping, &mut self.grammar.problems)),
        }
    }

    fn named_file(&mut self, from: &File, path: Option<Value>) -> Option<File> {
        let (path, span) = path?;
        self.files.read(from, &path, span).map_err(|problem| self.grammar.problems.push(problem)).ok()
    }

    fn instances_named(&mut self, names: Vec<Value>) -> Vec<usize> {
        let mut found = Vec::new();
        for (name, span) in names {
            match self.instances.get(&folded(&name)) {
                Some(&number) => found.push(number),
                None if self.lacks_files => {}
                None => {
                    let mut problem = Problem::new(span, format!("no instance is named `{name}`"));
                    let other = nearest(&name, self.instances.keys().map(String::as_str));
                    problem.help = other.map(|other| format!("did you mean `{other}`?"));
                    self.grammar.problems.push(problem);
                }
            }
        }
        found
    }
}
