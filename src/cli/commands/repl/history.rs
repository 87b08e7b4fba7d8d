//! The file that keeps what was typed at the terminal, in rustyline's format. rustyline reads it, but would truncate it
//! to write it.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use miette::{Report, miette};

use crate::cli::files;

pub const MOST_ENTRIES: usize = 1000;
const HEADER: &str = "#V2";

pub struct History {
    path: PathBuf,
}

impl History {
    /// `None` if there is no place for one, or a device such as `/dev/null` is named.
    pub fn find() -> Result<Option<History>, Report> {
        let named = env::var_os("FPATR_HISTORY").map(PathBuf::from);
        let path = named.or_else(|| Some(env::home_dir()?.join(".fpatr_history")));
        let is_file = |path: &PathBuf| !path.as_os_str().is_empty() && (path.is_file() || !path.exists());
        let Some(path) = path.filter(is_file) else { return Ok(None) };
        files::check(&path)?;
        files::protect(&path);
        let history = History { path };
        history.text()?;
        Ok(Some(history))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the file afresh, since another REPL may have added to it.
    pub fn add(&self, entry: &str) -> Result<(), Report> {
        let (text, entry) = (self.text()?, entry.replace('\\', r"\\").replace('\n', r"\n"));
        let entries: Vec<&str> = text.lines().skip(1).chain([&*entry]).collect();
        let kept = entries[entries.len().saturating_sub(MOST_ENTRIES)..].join("\n");
        files::rewrite(&self.path, format!("{HEADER}\n{kept}\n"))
    }

    fn text(&self) -> Result<String, Report> {
        let name = self.path.display();
        match fs::read_to_string(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
            Err(error) => Err(miette!("cannot read `{name}`: {error}")),
            Ok(text) if text.lines().next().is_none_or(|first| first == HEADER) => Ok(text),
            Ok(_) => Err(miette!("`{name}` holds something else, so it is left as it is")),
        }
    }
}
