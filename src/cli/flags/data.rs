//! `--data NAME=FILE`: a JSON, TOML or YAML file as a term.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpatr::formats::data::{self, Remark};
use fpatr::{Engine, Place, Query, Segment};
use miette::{Report, Severity, miette};
use serde::{Serialize, Serializer};

use super::facts::{self, Facts};
use super::program::Options;
use crate::cli::diagnostics::{remark, report};
use crate::cli::status::Abort;

/// To print a term, or to copy it into an answer, can take this many times its own memory.
const WORKING_ROOM: usize = 8;

#[derive(clap::Args)]
#[group(id = "bindings")]
pub struct Args {
    /// Bind a JSON, TOML or YAML file: as a variable of each query if NAME is capitalised, else as `NAME()` and `NAME(X)`
    #[arg(long, value_name = "NAME=FILE", value_parser = binding)]
    data: Vec<Binding>,
    #[command(flatten)]
    facts: facts::Args,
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
        self.read_with_text(options, false)
    }

    /// With `keeps_text`, the data can [`locate`](Data::locate) its values.
    pub fn read_with_text(&self, options: &Options, keeps_text: bool) -> Result<Data, Report> {
        let read = |binding: &Binding| Ok((binding.name.clone(), binding.read(options, keeps_text)?));
        Ok(Data(self.data.iter().map(read).collect::<Result<_, Report>>()?, self.facts.read(options)?))
    }
}

/// A data file and its text. Its warnings are reported.
pub fn read_file(path: &Path, options: &Options) -> Result<(data::Data, String), Report> {
    let (name, mut text) = (path.display().to_string(), options.read(path)?);
    text.shrink_to_fit();
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let shown = |severity, own: &Remark| remark(severity, (&name, &text), &own.message, own.offset, own.help.clone());
    let data =
        data::Data::read(&text, &extension, options.max_memory).map_err(|fault| shown(Severity::Error, &fault))?;
    data.warnings().iter().for_each(|warning| report(shown(Severity::Warning, warning)));
    Ok((data, text))
}

/// The key or the value that starts at `offset` of a file, or at least its first word.
pub fn token_at(file: &Place, offset: usize) -> Option<Place> {
    let rest = file.text().get(offset..)?;
    let length = match rest.chars().next()? {
        quote @ ('"' | '\'') => rest[1..].find(quote).map(|end| end + 2),
        _ => rest.find(|c: char| c.is_whitespace() || ",]}".contains(c)),
    };
    file.part(offset..offset + rest[..length.unwrap_or(rest.len())].trim_end_matches(':').len())
}

impl Binding {
    fn read(&self, options: &Options, keeps_text: bool) -> Result<Document, Report> {
        let (name, (data, text)) = (self.path.display().to_string(), read_file(&self.path, options)?);
        if let Some(second) = data.documents().nth(1) {
            let cause = "a second YAML document starts here; give each a file of its own, or make them one list";
            return Err(remark(Severity::Error, (&name, &text), cause, second.offset(), None));
        }
        if !self.name.starts_with('_') && !system_has(data.memory().saturating_mul(WORKING_ROOM)) {
            let help = "bind it to a variable that starts with `_`, which is neither printed nor copied";
            return Err(miette!(help = help, "the system has too little memory for `{name}` as `{}`", self.name));
        }
        Ok(Document(Arc::new(data), keeps_text.then(|| Place::whole(&name, &text))))
    }
}

fn system_has(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok()
}

/// A file of one document, with its text if that is kept.
#[derive(Clone)]
struct Document(Arc<data::Data>, Option<Place>);

impl Serialize for Document {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.documents().next().ok_or_else(|| serde::ser::Error::custom("it has no document"))?.serialize(serializer)
    }
}

/// The files' contents. A capitalised name is a variable of each query, and any other a function and a clause.
#[derive(Clone)]
pub struct Data(Vec<(String, Document)>, pub Facts);

fn is_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_uppercase() || first == '_')
}

impl Data {
    /// An engine with nothing loaded but the data that a program can call.
    pub fn engine(&self, options: &Options) -> Engine {
        let mut engine = options.engine();
        for (name, value) in self.0.iter().filter(|(name, _)| !is_variable(name)) {
            engine.register_data(name, value.0.clone());
        }
        engine
    }

    /// Where `path` leads in the file that is bound to `name`.
    pub fn locate(&self, name: &str, path: &[Segment]) -> Option<Place> {
        let (_, Document(data, file)) = self.0.iter().find(|(own, _)| own == name)?;
        let spot = data.documents().next()?.locate([path]).pop()?;
        token_at(file.as_ref()?, spot.value.unwrap_or(spot.key))
    }

    /// An engine with `files` loaded as one program, and with all the data.
    pub fn load(&self, options: &Options, files: &[PathBuf]) -> Result<Engine, Abort> {
        let engine = options.load_into(self.engine(options), files)?;
        self.1.add_to(&engine, options)?;
        Ok(engine)
    }

    pub fn bind(&self, query: Query) -> fpatr::Result<Query> {
        let wanted = query.variables();
        self.0
            .iter()
            .filter(|(name, _)| wanted.contains(&name.as_str()))
            .try_fold(query, |query, (name, value)| query.bind(name, value))
    }
}
