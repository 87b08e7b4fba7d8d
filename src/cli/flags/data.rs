//! `--data NAME=FILE`: a JSON, TOML or YAML file as a term.

use std::path::PathBuf;
use std::sync::Arc;

use fpatr::formats::data::{self, Remark};
use fpatr::{Engine, Query};
use miette::{LabeledSpan, MietteDiagnostic, Report, Severity, miette};
use serde::{Serialize, Serializer};

use super::program::Options;
use crate::cli::diagnostics::report;

/// To print a term, or to copy it into an answer, can take this many times its own memory.
const WORKING_ROOM: usize = 8;

#[derive(clap::Args)]
#[group(id = "bindings")]
pub struct Args {
    /// Bind a JSON, TOML or YAML file: as a variable of each query if NAME is capitalised, else as `NAME()` and `NAME(X)`
    #[arg(long, value_name = "NAME=FILE", value_parser = binding)]
    data: Vec<Binding>,
}

#[derive(Clone)]
struct Binding {
    name: String,
    path: PathBuf,
}

fn binding(text: &str) -> Result<Binding, String> {
    let (name, path) = text.split_once('=').unwrap_or_default();
    let name = fpatr::formats::text::compose(name);
    let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if !is_name || path.is_empty() {
        return Err("write NAME=FILE, such as Config=app.json".into());
    }
    Ok(Binding { name: name.into_owned(), path: path.into() })
}

impl Args {
    pub fn read(&self, options: &Options) -> Result<Data, Report> {
        let read = |binding: &Binding| Ok((binding.name.clone(), binding.read(options)?));
        self.data.iter().map(read).collect::<Result<_, _>>().map(Data)
    }
}

impl Binding {
    fn read(&self, options: &Options) -> Result<Document, Report> {
        let (name, mut text) = (self.path.display().to_string(), options.read(&self.path)?);
        text.shrink_to_fit();
        let extension = self.path.extension().unwrap_or_default().to_string_lossy();
        let shown = |severity, cause: &str, at: usize, help| {
            let lead = if severity == Severity::Error { "cannot read" } else { "in" };
            let diagnostic = MietteDiagnostic { help, ..MietteDiagnostic::new(format!("{lead} `{name}`: {cause}")) };
            Report::new(diagnostic.with_severity(severity).with_label(LabeledSpan::underline(at..at)))
                .with_source_code(fpatr::editing::quoted(&name, &text))
        };
        let remarked = |severity, remark: &Remark| shown(severity, &remark.message, remark.offset, remark.help.clone());
        let data = data::Data::read(&text, &extension, options.max_memory)
            .map_err(|fault| remarked(Severity::Error, &fault))?;
        if let Some(second) = data.documents().nth(1) {
            let cause = "a second YAML document starts here; give each a file of its own, or make them one list";
            return Err(shown(Severity::Error, cause, second.offset(), None));
        }
        if !self.name.starts_with('_') && !system_has(data.memory().saturating_mul(WORKING_ROOM)) {
            let help = "bind it to a variable that starts with `_`, which is neither printed nor copied";
            return Err(miette!(help = help, "the system has too little memory for `{name}` as `{}`", self.name));
        }
        data.warnings().iter().for_each(|warning| report(remarked(Severity::Warning, warning)));
        Ok(Document(Arc::new(data)))
    }
}

fn system_has(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok()
}

/// A file of one document.
#[derive(Clone)]
struct Document(Arc<data::Data>);

impl Serialize for Document {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.documents().next().ok_or_else(|| serde::ser::Error::custom("it has no document"))?.serialize(serializer)
    }
}

/// The files' contents. A capitalised name is a variable of each query, and any other a function and a clause.
#[derive(Clone)]
pub struct Data(Vec<(String, Document)>);

fn is_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_uppercase() || first == '_')
}

impl Data {
    /// An engine with nothing loaded but the data that a program can call.
    pub fn engine(&self, options: &Options) -> Engine {
        let mut engine = options.engine();
        for (name, value) in self.0.iter().filter(|(name, _)| !is_variable(name)) {
            let (for_function, for_clause) = (value.clone(), value.clone());
            engine
                .register_fn(name, move || for_function.clone())
                .register_relation(name, move || [for_clause.clone()]);
        }
        engine
    }

    pub fn bind(&self, query: Query) -> fpatr::Result<Query> {
        let wanted = query.variables();
        self.0
            .iter()
            .filter(|(name, _)| wanted.contains(&name.as_str()))
            .try_fold(query, |query, (name, value)| query.bind(name, value))
    }
}
