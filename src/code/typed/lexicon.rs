//! The entries of a typed grammar by their spellings. Each is expanded when it is first needed.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::complaint;
use crate::syntax::problem::Problem;
use crate::syntax::typed::{Instance, Role, TypedGrammar};
use crate::term::graph::Graph;
use crate::term::graph::acyclic::{AcyclicCopier, Omitted};
use crate::term::sorts::Hierarchy;
use crate::term::store::{Cursor, Store, Top};
use crate::term::structure::Defect;

pub struct Entry {
    pub graph: Graph,
    /// For each of the grammar's dependencies, what it has at the two paths, where it has them.
    pub dependencies: Box<[[Option<Top>; 2]]>,
}

/// Boxed, since most entries are never needed.
type Expanded = Box<Result<Entry, Problem>>;

#[derive(Default)]
pub struct Lexicon {
    /// The numbers of the instances, each with how many words it has, by those words with spaces between.
    by_spelling: FxHashMap<Box<str>, SmallVec<[(u32, u32); 2]>>,
    /// How the entries of several words begin, each with their number of words.
    beginnings: FxHashSet<(String, u32)>,
    /// The words of those entries.
    parts: FxHashSet<String>,
    /// The numbers of words that entries have.
    pub lengths: Vec<u32>,
    /// By the numbers of the instances.
    expanded: Box<[OnceLock<Expanded>]>,
}

impl Lexicon {
    pub fn new(instances: usize) -> Lexicon {
        let by_spelling = FxHashMap::with_capacity_and_hasher(instances, Default::default());
        Lexicon { by_spelling, expanded: (0..instances).map(|_| OnceLock::new()).collect(), ..Lexicon::default() }
    }

    /// The words are in lower case.
    pub fn add(&mut self, instance: u32, words: &[String]) {
        let length = words.len() as u32;
        self.by_spelling.entry(words.join(" ").into()).or_default().push((instance, length));
        if let Err(place) = self.lengths.binary_search(&length) {
            self.lengths.insert(place, length);
        }
        if length > 1 {
            self.beginnings.extend((1..words.len()).map(|count| (words[..count].join(" "), length)));
            self.parts.extend(words.iter().cloned());
        }
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.by_spelling.contains_key(word) || self.parts.contains(word)
    }

    pub fn begins(&self, words: &str, length: u32) -> bool {
        self.beginnings.contains(&(words.to_owned(), length))
    }

    /// The entries of `length` words that are spelled so.
    pub fn spelled(&self, words: &str, length: u32) -> impl Iterator<Item = u32> {
        self.by_spelling.get(words).into_iter().flatten().filter(move |one| one.1 == length).map(|one| one.0)
    }

    pub fn entry(&self, instance: u32, grammar: &TypedGrammar, sorts: &Arc<Hierarchy>) -> Result<&Entry, &Problem> {
        let expand = || {
            let own = &grammar.instances[instance as usize];
            let graph = expanded(own, grammar, &mut Store::apart(sorts.clone())).map_err(|problem| {
                problem.unwrap_or_else(|| Problem::new(own.span, "this entry cannot be expanded"))
            })?;
            let top = |path: &Vec<_>| Cursor::of(sorts, &graph).at(path).map(Cursor::top);
            let dependencies = grammar.settings.dependencies.iter().map(|pair| pair.each_ref().map(top)).collect();
            Ok(Entry { graph, dependencies })
        };
        self.expanded[instance as usize].get_or_init(|| Box::new(expand())).as_ref().as_ref()
    }
}

/// The term of an instance. The error is `None` if it lies in a type, of which it has been reported.
pub fn expanded(instance: &Instance, grammar: &TypedGrammar, store: &mut Store) -> Result<Graph, Option<Problem>> {
    store.clear();
    let copy = |root, store: &Store| AcyclicCopier::default().copy(store.cells(), &[root], &[], Omitted::default());
    let root = store.described(&grammar.script, &instance.descriptions);
    root.and_then(|root| copy(root, store).ok_or(Defect::Cyclic))
        .map_err(|defect| complaint(&defect, &title(instance), instance.span))
}

/// An instance as a message names it.
pub fn title(instance: &Instance) -> String {
    let what = match instance.role {
        Role::Entry => "entry",
        Role::LexicalRule | Role::Rule => "rule",
        Role::Idiom | Role::Other => "instance",
    };
    format!("the {what} `{}`", instance.name)
}
