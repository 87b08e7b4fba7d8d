//! A folder that gets one file for each scene.

use std::collections::HashSet;
use std::path::Path;

use miette::miette;

use crate::cli::files;

pub struct Folder<'a> {
    path: &'a Path,
    /// In lower case, since some file systems tell no other apart.
    names: HashSet<String>,
}

impl<'a> Folder<'a> {
    pub fn new(path: &'a Path) -> miette::Result<Folder<'a>> {
        std::fs::create_dir_all(path).map_err(|error| miette!("cannot make `{}`: {error}", path.display()))?;
        Ok(Folder { path, names: HashSet::new() })
    }

    /// Writes under a name that stays in the folder and differs from the others of this run, whatever the id holds.
    pub fn write(&mut self, id: &str, extension: &str, text: &str) -> miette::Result<()> {
        let mut name: String =
            id.chars().take(48).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
        while name.is_empty() || !self.names.insert(name.to_lowercase()) {
            name += &format!("_{}", self.names.len());
        }
        files::write(&self.path.join(format!("{name}.{extension}")), text)
    }
}
