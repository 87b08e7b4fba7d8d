//! `--facts NAME=FILE`: the rows of a file as the facts of a dynamic clause.

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::BoolishValueParser;
use fpatr::Engine;
use fpatr::formats::data::{Remark, Rows};
use miette::{Report, Severity};

use super::program::Options;
use crate::cli::diagnostics::{remark, report};

/// How many rows are held at once.
const BATCH: usize = 1 << 13;

#[derive(clap::Args)]
#[group(id = "fact_files")]
pub struct Args {
    /// Add the rows of a CSV, TSV or JSON lines file as facts of the dynamic clause NAME
    #[arg(long, value_name = "NAME=FILE", value_parser = binding)]
    facts: Vec<(String, PathBuf)>,
    /// Whether the first row of each CSV or TSV file names its columns [default: a guess]
    #[arg(long, value_name = "yes|no", requires = "facts", value_parser = BoolishValueParser::new())]
    header: Option<bool>,
}

fn binding(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.split_once('=').filter(|(name, path)| !name.is_empty() && !path.is_empty());
    let (name, path) = parts.ok_or("write NAME=FILE, such as edge=edges.csv")?;
    Ok((fpatr::formats::text::compose(name).into_owned(), path.into()))
}

struct File {
    name: String,
    path: PathBuf,
    text: String,
    has_header: Option<bool>,
}

/// The files' texts. How they are read depends on the program.
#[derive(Clone)]
pub struct Facts(Arc<[File]>);

impl Args {
    pub fn read(&self, options: &Options) -> Result<Facts, Report> {
        let read = |(name, path): &(String, PathBuf)| {
            Ok(File { name: name.clone(), path: path.clone(), text: options.read(path)?, has_header: self.header })
        };
        self.facts.iter().map(read).collect::<Result<_, _>>().map(Facts)
    }
}

impl Facts {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The engine has loaded its program.
    pub fn add_to(&self, engine: &Engine, options: &Options) -> Result<(), Report> {
        self.0.iter().try_for_each(|file| file.add_to(engine, options))
    }
}

impl File {
    fn add_to(&self, engine: &Engine, options: &Options) -> Result<(), Report> {
        let (arities, extension) = (engine.dynamic_arities(&self.name)?, self.path.extension().unwrap_or_default());
        let shown = |severity, own: &Remark| {
            let file = (&*self.path.display().to_string(), &*self.text);
            remark(severity, file, &own.message, own.offset, own.help.clone())
        };
        let failed = |fault| shown(Severity::Error, &fault);
        let rows = Rows::read(&self.text, &extension.to_string_lossy(), &arities, self.has_header, options.max_memory);
        let mut rows = rows.map_err(failed)?;
        rows.warnings().iter().for_each(|warning| report(shown(Severity::Warning, warning)));
        loop {
            let batch: Vec<_> = rows.by_ref().take(BATCH).collect::<Result<_, _>>().map_err(failed)?;
            if batch.is_empty() {
                return Ok(());
            }
            engine.add_facts(&self.name, batch)?;
        }
    }
}
