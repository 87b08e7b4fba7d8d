//! The one way in which commands open and write files. A file is written whole or not at all, and never over one that
//! the run reads.

mod identity;
mod replace;
mod signals;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use miette::{Report, miette};

use self::identity::{Identity, Stream, resolved};
pub use self::signals::defer_while_writing;

/// The files that the run reads. Their identities find hard links, and their places find a file that an editor has
/// replaced since it was read.
struct Inputs {
    names: BTreeMap<Identity, PathBuf>,
    places: BTreeSet<PathBuf>,
}

fn inputs() -> MutexGuard<'static, Inputs> {
    static INPUTS: Mutex<Inputs> = Mutex::new(Inputs { names: BTreeMap::new(), places: BTreeSet::new() });
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Opens a file to read it, and keeps the run from writing over it.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path).inspect(|_| protect(path))
}

/// Keeps the run from writing to a file that it is going to read.
pub fn protect(path: &Path) {
    let mut inputs = inputs();
    inputs.names.extend(Identity::of(path).map(|identity| (identity, path.to_owned())));
    inputs.places.extend(resolved(path));
}

/// Whether the shell has sent standard output to this file.
pub fn is_standard_output(path: &Path) -> bool {
    Stream::Output.is(path)
}

/// Writes a file. A device or a pipe takes the contents as they come.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Report> {
    let bytes = contents.as_ref();
    let written = Target::of(path).and_then(|target| match target {
        Target::File => replace::write(path, bytes, replace::USUAL_MODE),
        Target::Device => OpenOptions::new().write(true).open(path)?.write_all(bytes),
        Target::Output => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        Target::Errors => io::stderr().write_all(bytes),
    });
    written.map_err(|error| unwritable(path, error))
}

/// Finds out whether [`write`] would be refused, before the work is done, and changes nothing.
pub fn check(path: &Path) -> Result<(), Report> {
    let checked = Target::of(path).and_then(|target| match target {
        Target::File => replace::check(path),
        _ => Ok(()),
    });
    checked.map_err(|error| unwritable(path, error))
}

/// Writes a file that was read in order to be changed. If it is not there, it is made for its owner's eyes alone.
pub fn rewrite(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Report> {
    replace::write(path, contents.as_ref(), replace::PRIVATE_MODE).map_err(|error| unwritable(path, error))
}

pub fn unwritable(path: &Path, error: io::Error) -> Report {
    miette!("cannot write `{}`: {error}", path.display())
}

enum Target {
    File,
    Device,
    /// Opening a standard stream anew would lose what the shell has appended it to.
    Output,
    Errors,
}

impl Target {
    fn of(path: &Path) -> io::Result<Target> {
        let kind = fs::metadata(path).map(|found| found.file_type());
        if kind.as_ref().is_ok_and(|kind| kind.is_dir()) {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
        } else if kind.is_ok_and(|kind| !kind.is_file()) {
            return Ok(Target::Device);
        }
        let inputs = inputs();
        let what = match Identity::of(path).and_then(|identity| inputs.names.get(&identity)) {
            Some(name) if name != path => format!("`{}`, an input", name.display()),
            Some(_) => "an input".to_owned(),
            None if inputs.places.contains(&resolved(path)?) => "an input".to_owned(),
            None if Stream::Input.is(path) => "the standard input".to_owned(),
            None if Stream::Output.is(path) => return Ok(Target::Output),
            None if Stream::Errors.is(path) => return Ok(Target::Errors),
            None => return Ok(Target::File),
        };
        Err(io::Error::other(format!("it is {what} of this run, so it is left as it is")))
    }
}
