//! `--data NAME=FILE`: a JSON, TOML or YAML file as a term.

use std::path::PathBuf;

use fpatr::{Engine, Query};
use miette::{LabeledSpan, NamedSource, Report, miette};
use serde_json::Value as Json;

use super::program::Options;

const LONGEST_LINE_SHOWN: usize = 1000;

#[derive(Clone)]
pub struct Binding {
    name: String,
    path: PathBuf,
}

pub fn binding(text: &str) -> Result<Binding, String> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let (name, path) = text
        .split_once('=')
        .filter(|(name, path)| is_name(name) && !path.is_empty())
        .ok_or("write NAME=FILE, such as Config=app.json")?;
    Ok(Binding { name: name.to_owned(), path: path.into() })
}

/// The files' contents. A capitalised name is a variable of each query, and any other a function and a clause.
pub struct Data(Vec<(String, Json)>);

fn is_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_uppercase() || first == '_')
}

impl Data {
    pub fn read(bindings: &[Binding], options: &Options) -> Result<Data, Report> {
        let read = |binding: &Binding| Ok((binding.name.clone(), parse(binding, options.read(&binding.path)?)?));
        bindings.iter().map(read).collect::<Result<_, _>>().map(Data)
    }

    pub fn register(&self, engine: &mut Engine) {
        for (name, value) in self.0.iter().filter(|(name, _)| !is_variable(name)) {
            let (for_function, for_clause) = (value.clone(), value.clone());
            engine
                .register_fn(name, move || for_function.clone())
                .register_relation(name, move || [for_clause.clone()]);
        }
    }

    pub fn bind(&self, query: Query) -> fpatr::Result<Query> {
        let wanted = query.variables();
        self.0
            .iter()
            .filter(|(name, _)| wanted.contains(&name.as_str()))
            .try_fold(query, |query, (name, value)| query.bind(name, value))
    }
}

/// By the file's extension, and without a known one as whichever format reads it.
fn parse(binding: &Binding, text: String) -> Result<Json, Report> {
    let extension = binding.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let parsed = match extension.as_str() {
        "json" => json(&text),
        "toml" => toml(&text),
        "yaml" | "yml" => yaml(&text),
        _ if text.trim_start().starts_with('{') => json(&text),
        _ => json(&text).or_else(|_| toml(&text)).or_else(|_| yaml(&text)),
    };
    parsed.map_err(|(message, offset)| {
        let (name, at) = (binding.path.display().to_string(), offset.min(text.len()));
        // A minified file is one line, far too long to show.
        if text.lines().any(|line| line.len() > LONGEST_LINE_SHOWN) {
            return miette!("cannot read `{name}` at byte {at}: {message}");
        }
        let labels = vec![LabeledSpan::underline(at..at)];
        miette!(labels = labels, "cannot read `{name}`: {message}").with_source_code(NamedSource::new(name, text))
    })
}

/// A message, and the byte that it is about.
type Parsed = Result<Json, (String, usize)>;

fn offset(text: &str, line: usize, column: usize) -> usize {
    miette::SourceOffset::from_location(text, line, column.max(1)).offset()
}

fn json(text: &str) -> Parsed {
    serde_json::from_str(text).map_err(|error| (error.to_string(), offset(text, error.line(), error.column())))
}

fn toml(text: &str) -> Parsed {
    fn plain(value: toml::Value) -> Option<Json> {
        Some(match value {
            toml::Value::String(text) => text.into(),
            toml::Value::Integer(number) => number.into(),
            toml::Value::Float(number) => serde_json::Number::from_f64(number)?.into(),
            toml::Value::Boolean(truth) => truth.into(),
            toml::Value::Datetime(moment) => moment.to_string().into(),
            toml::Value::Array(items) => Json::Array(items.into_iter().map(plain).collect::<Option<_>>()?),
            toml::Value::Table(table) => {
                Json::Object(table.into_iter().map(|(key, value)| Some((key, plain(value)?))).collect::<Option<_>>()?)
            }
        })
    }
    let table = text
        .parse()
        .map_err(|error: toml::de::Error| (error.message().to_owned(), error.span().map_or(0, |span| span.start)))?;
    plain(toml::Value::Table(table))
        .ok_or_else(|| ("`inf` and `nan` are not numbers that a term can hold".to_owned(), 0))
}

fn yaml(text: &str) -> Parsed {
    serde_saphyr::from_str(text).map_err(|error| {
        let at = error.location().map_or(0, |place| offset(text, place.line() as usize, place.column() as usize));
        (error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned(), at)
    })
}
