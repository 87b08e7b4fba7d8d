//! The open documents, the files around them, and the programs that those make.
//!
//! A file goes by the name that the engine has for it: its path, the path of a library within the source, or for a
//! buffer that has no file its address.

mod shelf;
mod users;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use fpatr::editing::Index;
use fpatr::{Engine, Place};
use gen_lsp_types::{Location, Range, TextDocumentItem, TextDocumentPositionParams, TextEdit, Uri};
use serde_json::{Value, json};

pub use self::shelf::Shelf;
use self::users::Users;
use super::protocol::text::Text;
use super::protocol::uri;
use crate::cli::flags::program::Options;

/// An index takes some megabytes, and a request for references may go through every program.
const MOST_KEPT: usize = 4;

pub struct Document {
    pub name: String,
    pub uri: Uri,
    pub version: i32,
    pub text: Arc<Text>,
}

/// A file with all that it uses.
pub struct Program {
    pub index: Index,
    texts: HashMap<String, Arc<Text>>,
}

impl Program {
    pub fn text(&self, file: &str) -> Option<&Arc<Text>> {
        self.texts.get(file)
    }

    pub fn range(&self, place: &Place) -> Range {
        self.text(place.file()).map(|text| text.range(place.range())).unwrap_or_default()
    }
}

pub struct Workspace {
    pub options: Options,
    /// What the editor can do.
    capabilities: Value,
    folders: Vec<PathBuf>,
    libraries: PathBuf,
    documents: BTreeMap<String, Document>,
    users: RefCell<Users>,
    kept: RefCell<Vec<(String, Rc<Program>)>>,
}

pub fn is_library(name: &str) -> bool {
    name == "prelude" || name.starts_with("lang/")
}

impl Workspace {
    pub fn new(options: Options, libraries: PathBuf) -> Workspace {
        let (capabilities, folders, documents, users, kept) = Default::default();
        Workspace { options, capabilities, folders, libraries, documents, users, kept }
    }

    /// Takes the parameters of `initialize`.
    pub fn greet(&mut self, mut greeting: Value) {
        let listed = greeting["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let folders = listed.chain([&greeting["rootUri"]]).filter_map(|folder| uri::to_path(&folder.as_str()?.into()));
        self.folders = folders.collect();
        self.capabilities = greeting.get_mut("capabilities").map(Value::take).unwrap_or_default();
    }

    /// Whether the editor has the capability at this JSON pointer.
    pub fn can(&self, pointer: &str) -> bool {
        self.capabilities.pointer(pointer).is_some_and(|value| *value == true)
    }

    /// Takes a document or its next version, and gives its name.
    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) -> String {
        let name = self.name(&uri);
        let document = Document { name: name.clone(), uri, version, text: Arc::new(Text::new(&text)) };
        if self.documents.insert(name.clone(), document).is_none() {
            self.look_again();
        }
        self.users.get_mut().forget(&name);
        self.kept.get_mut().clear();
        name
    }

    pub fn close(&mut self, uri: &Uri) -> String {
        let name = self.name(uri);
        self.documents.remove(&name);
        self.users.get_mut().forget(&name);
        self.look_again();
        name
    }

    /// Forgets what is on the disk.
    pub fn look_again(&self) {
        self.users.borrow_mut().look_again();
        self.kept.borrow_mut().clear();
    }

    pub fn has_documents(&self) -> bool {
        !self.documents.is_empty()
    }

    pub fn named(&self, name: &str) -> Option<&Document> {
        self.documents.get(name)
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.named(&self.name(uri))
    }

    /// The document and the byte of a position.
    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Option<(&Document, usize)> {
        self.document(&at.text_document.uri).map(|document| (document, document.text.offset(at.position)))
    }

    fn name(&self, uri: &Uri) -> String {
        let Some(path) = uri::to_path(uri) else { return uri.to_string() };
        match path.strip_prefix(&self.libraries) {
            Ok(library) if library == Path::new("prelude.fpatr") => "prelude".to_owned(),
            Ok(library) => library.to_string_lossy().replace('\\', "/"),
            Err(_) => path.to_string_lossy().into_owned(),
        }
    }

    pub fn uri(&self, name: &str) -> Uri {
        match self.named(name) {
            Some(document) => document.uri.clone(),
            None if is_library(name) => uri::of_path(&self.library_path(name)),
            None if Path::new(name).is_absolute() => uri::of_path(Path::new(name)),
            None => name.into(),
        }
    }

    fn library_path(&self, name: &str) -> PathBuf {
        self.libraries.join(name).with_extension("fpatr")
    }

    /// An editor can open only files, so a library is written to one here.
    pub fn location(&self, program: &Program, place: &Place) -> Location {
        let (name, path) = (place.file(), self.library_path(place.file()));
        if let Some(text) = program.text(name).filter(|_| is_library(name) && !path.exists())
            && let Err(error) = write_read_only(&path, text.plain())
        {
            crate::cli::diagnostics::report(crate::cli::files::unwritable(&path, error));
        }
        Location { uri: self.uri(name), range: program.range(place) }
    }

    /// A `WorkspaceEdit`, which the editor refuses if it can tell that a document has changed since.
    pub fn edit(&self, files: impl IntoIterator<Item = (String, Vec<TextEdit>)>) -> Value {
        if !self.can("/workspace/workspaceEdit/documentChanges") {
            let changes = files.into_iter().map(|(name, edits)| (self.uri(&name).to_string(), edits));
            return json!({"changes": BTreeMap::from_iter(changes)});
        }
        let change = |(name, edits): (String, _)| {
            let version = self.named(&name).map(|document| document.version);
            json!({"textDocument": {"uri": self.uri(&name), "version": version}, "edits": edits})
        };
        json!({"documentChanges": Vec::from_iter(files.into_iter().map(change))})
    }

    /// An engine that reads the open documents in place of their files, and `changed` texts in place of either.
    pub fn engine(&self, changed: &HashMap<String, Arc<Text>>) -> (Engine, Arc<Shelf>) {
        let open = self.documents.values().map(|document| (document.name.clone(), document.text.clone()));
        let shelf = Arc::new(Shelf::new(open.chain(changed.clone()).collect(), self.options.max_file_size));
        let (mut engine, reader) = (self.options.engine(), shelf.clone());
        engine.set_resolver(move |name| Ok(reader.read(name)?.plain().to_owned()));
        (engine, shelf)
    }

    pub fn program(&self, root: &str) -> Rc<Program> {
        if let Some((_, program)) = self.kept.borrow().iter().find(|(name, _)| name == root) {
            return program.clone();
        }
        let (program, mut kept) = (Rc::new(self.program_with(root, &HashMap::new())), self.kept.borrow_mut());
        kept.insert(0, (root.to_owned(), program.clone()));
        kept.truncate(MOST_KEPT);
        program
    }

    pub fn program_with(&self, root: &str, changed: &HashMap<String, Arc<Text>>) -> Program {
        let (engine, shelf) = self.engine(changed);
        let index = match Path::new(root).file_stem().filter(|_| is_library(root)) {
            Some(library) => engine.index([("", &*format!("use {}.", library.display()))]),
            None => engine.index(shelf.read(root).ok().as_ref().map(|text| (root, text.plain()))),
        };
        let mut texts = shelf.texts();
        for file in index.files() {
            texts.entry(file.file().to_owned()).or_insert_with(|| Arc::new(Text::new(file.text())));
        }
        Program { index, texts }
    }

    /// The files that use this one, directly or not, and that no other uses. For a library, all that no other uses.
    pub fn roots_over(&self, name: &str) -> Vec<String> {
        let mut users = self.users.borrow_mut();
        users.refresh(name, &self.folders, self.documents.keys(), &self.engine(&HashMap::new()));
        if is_library(name) { users.all_roots() } else { users.roots_over(name) }
    }

    /// Whether the folders hold too much for all their programs to have been found.
    pub fn is_partly_known(&self) -> bool {
        self.users.borrow().is_cut_short
    }

    /// A file's own program, and then those that use it, each made when it is asked for.
    pub fn programs_with(&self, name: &str) -> impl Iterator<Item = Rc<Program>> {
        let others = std::iter::once(name).filter(|name| !is_library(name)).flat_map(|name| self.roots_over(name));
        std::iter::once(name.to_owned()).chain(others).map(|root| self.program(&root))
    }
}

fn write_read_only(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, text)?;
    let mut permissions = fs::metadata(path)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions)
}
