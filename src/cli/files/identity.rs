//! Which file a path leads to, whatever links and dots are in it.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// The same for all the names of one file.
#[cfg(unix)]
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity {
    device: u64,
    inode: u64,
    /// The number of a file that was removed is given out again.
    created: Option<std::time::SystemTime>,
}

#[cfg(unix)]
impl Identity {
    /// `None` unless it is a plain file.
    pub fn of(path: &Path) -> Option<Identity> {
        Identity::new(&fs::metadata(path).ok()?)
    }

    fn new(file: &fs::Metadata) -> Option<Identity> {
        use std::os::unix::fs::MetadataExt;
        file.is_file().then(|| Identity { device: file.dev(), inode: file.ino(), created: file.created().ok() })
    }

    fn of_stream(stream: Stream) -> Option<Identity> {
        use std::os::fd::AsFd;
        let handle = match stream {
            Stream::Input => io::stdin().as_fd().try_clone_to_owned(),
            Stream::Output => io::stdout().as_fd().try_clone_to_owned(),
            Stream::Errors => io::stderr().as_fd().try_clone_to_owned(),
        };
        Identity::new(&fs::File::from(handle.ok()?).metadata().ok()?)
    }
}

#[cfg(not(unix))]
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity(PathBuf);

#[cfg(not(unix))]
impl Identity {
    pub fn of(path: &Path) -> Option<Identity> {
        path.canonicalize().ok().filter(|path| path.is_file()).map(Identity)
    }

    fn of_stream(_: Stream) -> Option<Identity> {
        None
    }
}

#[derive(Clone, Copy)]
pub enum Stream {
    Input,
    Output,
    Errors,
}

impl Stream {
    /// Whether the stream is redirected to this plain file.
    pub fn is(self, path: &Path) -> bool {
        Identity::of(path).is_some_and(|file| Identity::of_stream(self) == Some(file))
    }
}

/// The absolute path, without links, of the file that writing to `path` would change or make.
pub fn resolved(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    loop {
        // A ring of links is another error than this, so the loop ends.
        let missing = match path.canonicalize() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => error,
            outcome => return outcome,
        };
        let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let Some((folder, name)) = path.parent().zip(path.file_name()).filter(|_| !is_folder) else {
            return Err(missing);
        };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(folder.canonicalize()?.join(name)),
        }
    }
}
