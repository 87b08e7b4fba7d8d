//! The texts that one load of a program reads, kept so that its places can be turned into positions.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fpatr::formats::text::decode;

use crate::cli::commands::lsp::protocol::text::Text;

pub struct Shelf {
    unsaved: HashMap<String, Arc<Text>>,
    max_file_size: usize,
    /// Each file that was asked for, even in vain.
    asked: Mutex<HashMap<String, Option<Arc<Text>>>>,
}

impl Shelf {
    pub fn new(unsaved: HashMap<String, Arc<Text>>, max_file_size: usize) -> Shelf {
        Shelf { unsaved, max_file_size, asked: Mutex::default() }
    }

    fn asked(&self) -> MutexGuard<'_, HashMap<String, Option<Arc<Text>>>> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self, name: &str) -> io::Result<Arc<Text>> {
        let known = self.unsaved.get(name).cloned().or_else(|| self.asked().get(name)?.clone());
        let text = known.map_or_else(|| self.read_file(Path::new(name)).map(Arc::new), Ok);
        self.asked().insert(name.to_owned(), text.as_ref().ok().cloned());
        text
    }

    fn read_file(&self, path: &Path) -> io::Result<Text> {
        if !path.is_absolute() {
            return Err(io::Error::new(ErrorKind::NotFound, "this buffer has no folder until it is saved"));
        }
        // A pipe or a device might never end, or be the editor's own stream.
        match fs::metadata(path)? {
            found if !found.is_file() => Err(io::Error::other("it is not a plain file")),
            found if found.len() > self.max_file_size as u64 => {
                Err(io::Error::other("it is larger than --max-file-size"))
            }
            _ => {
                // Decoding composes accents, which an editor's positions count one by one.
                let bytes = fs::read(path)?;
                match str::from_utf8(&bytes).ok().filter(|text| !text.contains('\0')) {
                    Some(text) => Ok(Text::new(text.trim_start_matches('\u{FEFF}'))),
                    None => Ok(Text::new(&decode(&bytes)?)),
                }
            }
        }
    }

    pub fn names(&self) -> BTreeSet<String> {
        self.asked().keys().cloned().collect()
    }

    pub fn texts(&self) -> HashMap<String, Arc<Text>> {
        self.asked().iter().filter_map(|(name, text)| Some((name.clone(), text.clone()?))).collect()
    }
}
