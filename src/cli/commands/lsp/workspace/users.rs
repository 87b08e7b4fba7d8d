//! Which files use which. The files of a program share their names, so one cannot be understood from its own `use`s alone.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::SystemTime;

use fpatr::Engine;

use super::shelf::Shelf;

/// The search of the folders stops here, since an editor may be started in a home folder.
const MOST_ENTRIES: usize = 100_000;

#[derive(Default)]
pub struct Users {
    files: BTreeMap<String, File>,
    is_listed: bool,
    pub is_cut_short: bool,
}

#[derive(Default)]
struct File {
    modified: Option<SystemTime>,
    /// `None` until it is read.
    uses: Option<Vec<String>>,
}

impl Users {
    pub fn forget(&mut self, name: &str) {
        self.files.get_mut(name).into_iter().for_each(|file| file.uses = None);
    }

    pub fn look_again(&mut self) {
        self.is_listed = false;
    }

    /// Takes in all that is below `folders`, and all that is beside an `open` document.
    /// What the file `asking` uses is left unknown, which saves reading it again at each key.
    pub fn refresh<'a>(
        &mut self,
        asking: &str,
        folders: &[PathBuf],
        open: impl Iterator<Item = &'a String>,
        (engine, shelf): &(Engine, Arc<Shelf>),
    ) {
        if !std::mem::replace(&mut self.is_listed, true) {
            let open = Vec::from_iter(open.filter(|name| Path::new(name).is_absolute()));
            let beside = open.iter().filter_map(|name| Some((Path::new(name).parent()?.to_owned(), false)));
            let mut found = self.list(folders.iter().map(|folder| (folder.clone(), true)).chain(beside).collect());
            found.extend(open.into_iter().cloned());
            self.files.retain(|name, _| found.contains(name));
            for name in found {
                let modified = fs::metadata(&name).and_then(|file| file.modified()).ok();
                let file = self.files.entry(name).or_default();
                if file.modified != modified {
                    *file = File { modified, uses: None };
                }
            }
        }
        for (name, file) in self.files.iter_mut().filter(|(name, file)| file.uses.is_none() && *name != asking) {
            file.uses = Some(shelf.read(name).map_or(Vec::new(), |text| uses(engine, name, text.plain())));
        }
    }

    /// The programs in folders, each with whether to go below it. What is hidden or was built is passed over.
    fn list(&mut self, mut folders: VecDeque<(PathBuf, bool)>) -> BTreeSet<String> {
        let (mut found, mut seen, mut left) = (BTreeSet::new(), BTreeSet::new(), MOST_ENTRIES);
        while let Some((folder, goes_below)) = folders.pop_front() {
            let entries = seen.insert((folder.clone(), goes_below)).then(|| fs::read_dir(folder).ok()).flatten();
            for entry in entries.into_iter().flatten().flatten().take(left) {
                let (path, name) = (entry.path(), entry.file_name());
                left -= 1;
                if name.as_encoded_bytes().starts_with(b".") || name == "node_modules" {
                } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.extend((goes_below && !path.join("CACHEDIR.TAG").exists()).then_some((path, true)));
                } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fpatr")) {
                    found.insert(path.to_string_lossy().into_owned());
                }
            }
        }
        self.is_cut_short = left == 0;
        found
    }

    fn users_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let users = self.files.iter().filter(move |(_, file)| file.uses.iter().flatten().any(|used| used == name));
        users.map(|(user, _)| &**user)
    }

    /// The topmost of the files that use this one, directly or not.
    pub fn roots_over(&self, name: &str) -> Vec<String> {
        let (mut above, mut pending) = (BTreeSet::new(), vec![name]);
        while let Some(used) = pending.pop() {
            pending.extend(self.users_of(used).filter(|&user| user != name && above.insert(user)));
        }
        self.topmost(above)
    }

    pub fn all_roots(&self) -> Vec<String> {
        self.topmost(self.files.keys().map(|name| &**name).collect())
    }

    /// As few of the files as take in all the others.
    fn topmost(&self, files: BTreeSet<&str>) -> Vec<String> {
        let uses = |name: &str| {
            self.files.get(name).into_iter().flat_map(|file| file.uses.iter().flatten().map(|used| &**used))
        };
        let used = BTreeSet::from_iter(files.iter().flat_map(|name| uses(name)));
        let (mut roots, mut reached) = (Vec::new(), BTreeSet::new());
        for &root in files.difference(&used).chain(files.intersection(&used)) {
            if reached.insert(root) {
                roots.push(root.to_owned());
                let mut pending = vec![root];
                while let Some(user) = pending.pop() {
                    pending.extend(uses(user).filter(|&used| reached.insert(used)));
                }
            }
        }
        roots
    }
}

/// The files that a text uses: those that the engine asks for. Since it gets none, it compiles nothing.
fn uses(engine: &Engine, name: &str, text: &str) -> Vec<String> {
    let may_use = |(at, word): (usize, &str)| {
        !text[..at].ends_with(char::is_alphanumeric)
            && text[at + word.len()..].trim_start().starts_with(['"', '%', '/'])
    };
    if !text.match_indices("use").any(may_use) {
        return Vec::new();
    }
    let (mut engine, (asking, asked)) = (engine.clone(), mpsc::channel());
    engine.set_resolver(move |used| {
        let _ = asking.send(used.to_owned());
        Err(ErrorKind::NotFound.into())
    });
    let _ = engine.load(name, text);
    asked.try_iter().collect()
}
