//! Saved states as files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use fpatr::State;
use miette::{Report, miette};

use crate::cli::files;

/// Writes a file as every command does, except that a saved state may be replaced even though the run has read it.
pub fn export(state: &State, path: &Path) -> Result<(), Report> {
    const START: &[u8] = b"fpatr-state ";
    let (bytes, mut start) = (state.save()?, [0; START.len()]);
    let is_state = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    if is_state && start == START { files::rewrite(path, bytes) } else { files::write(path, bytes) }
}

pub fn read(path: &Path, max_bytes: usize) -> Result<Vec<u8>, Report> {
    let mut bytes = Vec::new();
    let read =
        files::open(path).and_then(|file| file.take((max_bytes as u64).saturating_add(1)).read_to_end(&mut bytes));
    let too_long =
        || io::Error::other(format!("it is longer than the limit of {max_bytes} bytes; raise it with --max-file-size"));
    read.and_then(|length| if length > max_bytes { Err(too_long()) } else { Ok(bytes) })
        .map_err(|error| miette!("cannot read `{}`: {error}", path.display()))
}
