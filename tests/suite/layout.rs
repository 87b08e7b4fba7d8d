//! The source keeps to the layout that the architecture page describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

type Module = Vec<String>;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).to_owned()
}

/// The text of each module of the library and the binary, by its path.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<Module, String>) {
    for entry in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        let inner = [path, &[name.to_owned()]].concat();
        if entry.is_dir() {
            modules(&entry, &inner, found);
        } else if entry.extension().is_some_and(|extension| extension == "rs") && name != "main" {
            let own = if matches!(name, "mod" | "lib") { path.to_vec() } else { inner };
            found.insert(own, std::fs::read_to_string(&entry).unwrap());
        }
    }
}

fn all_modules() -> BTreeMap<Module, String> {
    let mut found = BTreeMap::new();
    modules(&root().join("src"), &[], &mut found);
    found
}

/// The paths within the crate that a module names, outside its comments and its tests.
fn named_by(module: &Module, text: &str) -> Vec<Module> {
    let code = text.split("#[cfg(test)]\nmod tests").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words = lines.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':'));
    let resolved = |word: &str| {
        let parts: Vec<&str> = word.split("::").filter(|part| !part.is_empty()).collect();
        let ups = parts.iter().take_while(|&&part| part == "super").count();
        let (base, rest) = match *parts.first()? {
            "crate" => (&[][..], &parts[1..]),
            "super" => (&module[..module.len().checked_sub(ups)?], &parts[ups..]),
            _ => return None,
        };
        Some(base.iter().cloned().chain(rest.iter().map(|&part| part.to_owned())).collect())
    };
    words.filter_map(resolved).collect()
}

/// For each two neighbours in a folder, that the first uses the second.
fn uses(modules: &BTreeMap<Module, String>) -> BTreeSet<(Module, Module)> {
    let mut found = BTreeSet::new();
    for (module, text) in modules.iter().filter(|(module, _)| !module.contains(&"tests".to_owned())) {
        for other in named_by(module, text) {
            let common = module.iter().zip(&other).take_while(|(a, b)| a == b).count();
            if common < module.len().min(other.len()) && modules.contains_key(&other[..=common]) {
                found.insert((module[..=common].to_vec(), other[..=common].to_vec()));
            }
        }
    }
    found
}

#[test]
fn top_folders_use_only_those_below_them_on_the_architecture_page() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let listed = page.lines().filter_map(|line| line.strip_prefix("| `src/")?.split_once('`'));
    let order: Vec<&str> = listed.map(|(name, _)| name).collect();
    let rank = |name: &str| order.iter().position(|&own| own == name).unwrap_or_else(|| panic!("{name} is not listed"));
    let modules = all_modules();
    modules.keys().filter(|module| module.len() == 1).for_each(|module| _ = rank(&module[0]));
    let upward = uses(&modules).into_iter().filter(|(from, to)| from.len() == 1 && rank(&from[0]) > rank(&to[0]));
    assert_eq!(Vec::from_iter(upward), []);
}

#[test]
fn the_command_uses_only_the_public_interface() {
    let modules = all_modules();
    for (module, text) in modules.iter().filter(|(module, _)| module.first().is_some_and(|top| top == "cli")) {
        let private = named_by(module, text).into_iter().filter(|path| path.first().is_none_or(|top| top != "cli"));
        assert_eq!(Vec::from_iter(private), Vec::<Module>::new(), "in {module:?}");
        let mut names = text.split("fpatr::").skip(1).filter_map(|rest| rest.split_once("::"));
        assert!(!names.any(|(top, _)| top != "formats" && modules.contains_key(&vec![top.to_owned()])), "{module:?}");
    }
}

#[test]
fn no_folder_lies_on_a_circle_of_imports() {
    let modules = all_modules();
    let uses = uses(&modules);
    assert!(uses.len() > 100);
    let is_folder =
        |module: &&Module| modules.keys().any(|inner| inner.len() > module.len() && inner.starts_with(module));
    for folder in modules.keys().filter(is_folder) {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![folder]);
        while let Some(from) = pending.pop() {
            pending
                .extend(uses.iter().filter(|(user, used)| user == from && reached.insert(used)).map(|(_, used)| used));
        }
        assert!(!reached.contains(folder), "{folder:?} is used by one of {reached:?}");
    }
}

#[test]
fn each_module_says_what_it_is_for() {
    let silent = all_modules().into_iter().filter(|(_, text)| !text.starts_with("//!")).map(|(module, _)| module);
    assert_eq!(Vec::from_iter(silent), Vec::<Module>::new());
}
