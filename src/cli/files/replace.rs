//! Gives a plain file new contents, or leaves it as it was.
//!
//! A draft is written beside the file and renamed over it. Where a new file could not stand in for the old one, the
//! old one is overwritten, and put back if that fails.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::identity::resolved;
use super::signals;

/// The modes of new files, before the umask.
pub const USUAL_MODE: u32 = 0o666;
pub const PRIVATE_MODE: u32 = 0o600;

/// `mode` is for a file that is not there yet.
pub fn write(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let old = existing(path)?;
    let _deferred = signals::defer();
    let place = resolved(path)?;
    let Some(old) = old else {
        let mut draft = draft_beside(&place, mode)?;
        draft.as_file_mut().write_all(bytes)?;
        return Ok(draft.persist(&place).map(drop)?);
    };
    if !has_one_name(path, &old)? {
        return overwrite(path, bytes);
    }
    let mut draft = match draft_beside(&place, PRIVATE_MODE) {
        Err(error) if forbids_renaming(&error) => return overwrite(path, bytes),
        draft => draft?,
    };
    draft.as_file_mut().write_all(bytes)?;
    if copy_attributes(&old, draft.as_file()).is_err() {
        drop(draft);
        return overwrite(path, bytes);
    }
    // After a power cut the name could otherwise lead to a draft that never reached the disk.
    draft.as_file().sync_all()?;
    drop(old);
    match draft.persist(&place).map_err(io::Error::from) {
        Err(error) if forbids_renaming(&error) => overwrite(path, bytes),
        outcome => outcome.map(drop),
    }
}

pub fn check(path: &Path) -> io::Result<()> {
    if existing(path)?.is_none() {
        let _deferred = signals::defer();
        draft_beside(&resolved(path)?, PRIVATE_MODE)?;
    }
    Ok(())
}

/// The file, if it is there. Opening it asks the system for leave to change it, which renaming would not.
fn existing(path: &Path) -> io::Result<Option<File>> {
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
        Ok(found) if !found.is_file() => Err(io::Error::other("it is not a plain file")),
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => OpenOptions::new().write(true).open(path).map(Some),
    }
}

/// A hidden file that is removed when it is dropped.
fn draft_beside(place: &Path, #[cfg_attr(not(unix), allow(unused))] mode: u32) -> io::Result<NamedTempFile> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    tempfile::Builder::new().prefix(".fpatr-").make_in(place.parent().unwrap_or(place), |path| options.open(path))
}

/// The folder is closed to this user, or the file is mounted by itself, as in a container.
fn forbids_renaming(error: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices)
}

/// A hard link, or the descriptor behind `/dev/fd/3`, would stay with the old contents.
#[cfg(unix)]
fn has_one_name(path: &Path, file: &File) -> io::Result<bool> {
    let is_descriptor = path.starts_with("/dev/fd") || path.starts_with("/proc");
    Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) == 1 && !is_descriptor)
}

#[cfg(not(unix))]
fn has_one_name(_: &Path, _: &File) -> io::Result<bool> {
    Ok(true)
}

/// The owner, the group, the extended attributes, which hold any access list, and the mode.
fn copy_attributes(old: &File, draft: &File) -> io::Result<()> {
    let metadata = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        use xattr::FileExt;

        fchown(draft, Some(metadata.uid()), Some(metadata.gid()))?;
        // The draft may have taken some from its folder. A file system without them gives an error for the list.
        for name in [old, draft].into_iter().flat_map(File::list_xattr).flatten() {
            match old.get_xattr(&name)? {
                value if value == draft.get_xattr(&name)? => {}
                Some(value) => draft.set_xattr(&name, &value)?,
                None => draft.remove_xattr(&name)?,
            }
        }
    }
    draft.set_permissions(metadata.permissions())
}

/// What lies past the old end is written first, so that a full disk shows before any old byte has changed.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().read(true).write(true).open(path)?;
    let (length, mut old) = (file.metadata()?.len(), Vec::new());
    old.try_reserve_exact(length.min(bytes.len() as u64) as usize)?;
    (&mut file).take(bytes.len() as u64).read_to_end(&mut old)?;
    let write_at = |offset: usize, bytes: &[u8]| {
        (&file).seek(SeekFrom::Start(offset as u64))?;
        (&file).write_all(bytes)
    };
    let (head, tail) = bytes.split_at(old.len());
    let written = write_at(head.len(), tail).and_then(|()| write_at(0, head)).and_then(|()| file.sync_data());
    written.and_then(|()| file.set_len(bytes.len() as u64)).inspect_err(|_| {
        // These can fail only where the writing did, and the first error is the one to tell.
        drop((file.set_len(length), write_at(0, &old)));
    })
}
