//! `--data NAME=FILE`: a JSON, TOML or YAML file as a term.

mod document;
// Compiled into the binary as well, so that data is shown as programs are and the library need not export it.
#[path = "../../api/excerpt.rs"]
mod excerpt;
mod formats;

use std::path::PathBuf;
use std::sync::Arc;

use fpatr::{Engine, Query};
use miette::{LabeledSpan, MietteDiagnostic, Report, Severity};

use self::document::Datum;
use self::formats::Fault;
use super::program::Options;
use super::report;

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
        let read = |binding: &Binding| Ok((binding.name.clone(), Arc::new(binding.read(options)?)));
        self.data.iter().map(read).collect::<Result<_, _>>().map(Data)
    }
}

impl Binding {
    fn read(&self, options: &Options) -> Result<Datum, Report> {
        let (name, text) = (self.path.display().to_string(), options.read(&self.path)?);
        let extension = self.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let shown = |lead: String, severity, Fault { cause, at, help }| {
            let at = (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            let diagnostic = MietteDiagnostic { help, ..MietteDiagnostic::new(format!("{lead}: {cause}")) };
            Report::new(diagnostic.with_severity(severity).with_label(LabeledSpan::underline(at..at)))
                .with_source_code(excerpt::Source::new(&name, &text))
        };
        let (datum, doubt) = formats::read(&text, &extension)
            .map_err(|fault| shown(format!("cannot read `{name}`"), Severity::Error, fault))?;
        doubt.into_iter().for_each(|doubt| report(shown(format!("in `{name}`"), Severity::Warning, doubt)));
        Ok(datum)
    }
}

/// The files' contents. A capitalised name is a variable of each query, and any other a function and a clause.
#[derive(Clone)]
pub struct Data(Vec<(String, Arc<Datum>)>);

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
                .register_fn(name, move || Datum::clone(&for_function))
                .register_relation(name, move || [Datum::clone(&for_clause)]);
        }
        engine
    }

    pub fn bind(&self, query: Query) -> fpatr::Result<Query> {
        let wanted = query.variables();
        self.0
            .iter()
            .filter(|(name, _)| wanted.contains(&name.as_str()))
            .try_fold(query, |query, (name, value)| query.bind(name, &**value))
    }
}
