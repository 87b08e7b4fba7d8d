//! The error of `must`, which calls what a goal waits for by its path from the goal's variables.

use rustc_hash::FxHashSet;

use crate::code::fault::Fault;
use crate::code::instr::Code;
use crate::print::{Subject, brief};
use crate::solve::formula::order::is_unknown;
use crate::solve::machine::Machine;
use crate::solve::wait::sleep;
use crate::syntax::unparse::write_name;
use crate::term::cells::{Cells, goal};
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// The most terms that the search for names looks at, and the most that it names.
const MOST_SEARCHED: usize = 2000;
const MOST_NAMED: usize = 4;

/// `variables` has a feature for each variable of the enclosed goal.
pub fn refusal(machine: &Machine, code: &Code, record: Word, variables: Word) -> Fault {
    let store = &machine.store;
    let roots = store.sorted_features(store.deref(variables)).into_iter().map(|(name, word)| (name.to_string(), word));
    let mut found = awaited_beneath(machine, record, roots);
    if found.is_empty() {
        found = awaited_beneath(machine, record, newest_terms(machine).map(|term| ("_".to_owned(), term)));
    }
    let names: Vec<(Symbol, Word)> = found.iter().map(|(path, word)| (Symbol::new(path), *word)).collect();
    let waiting = brief(store, code, &names, Subject::Goal(record));
    let paths: Vec<String> = found.iter().map(|(path, _)| format!("`{path}`")).collect();
    let needs = if paths.is_empty() { String::new() } else { format!(" for {}", paths.join(" or ")) };
    Fault::new(format!("`must` cannot give an answer while `{waiting}` waits{needs}"))
        .at(code.span(machine.goal_pc(record)))
}

/// The feature terms that the enclosed goal has made, newest first. No variable need lead to them. A node that is not
/// bound starts with a pointer to itself.
fn newest_terms(machine: &Machine) -> impl Iterator<Item = Word> {
    let store = &machine.store;
    let is_term = |node: Word| store.read(node.address()) == node && store.runs(node) != Word::NIL;
    let nodes = (machine.mark_of(machine.barrier).top..store.top()).rev().map(|at| Word::pointer(at, tag::NODE));
    nodes.filter(move |&node| is_term(node)).take(MOST_SEARCHED / 4)
}

/// The terms beneath `roots` that would wake the goal, each with its shortest path.
fn awaited_beneath(
    machine: &Machine,
    record: Word,
    roots: impl Iterator<Item = (String, Word)>,
) -> Vec<(String, Word)> {
    let store = &machine.store;
    let result = store.deref(store.read(record.address() + goal::RESULT));
    let mut found = paths(store, roots);
    found.retain(|(path, word)| {
        let wakes_it = || sleep::waiters(machine, *word).any(|waiter| waiter == record);
        *word != result && word.tag() == tag::NODE && path != "_" && wakes_it()
    });
    if found.iter().any(|&(_, word)| is_unknown(store, word)) {
        found.retain(|&(_, word)| is_unknown(store, word));
    }
    found.truncate(MOST_NAMED);
    found
}

/// The nearest terms beneath some named ones, each once.
fn paths(store: &Store, roots: impl Iterator<Item = (String, Word)>) -> Vec<(String, Word)> {
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    let mut unseen = |(path, word)| Some((path, store.deref(word))).filter(|&(_, word)| seen.insert(word));
    let mut found: Vec<(String, Word)> = roots.filter_map(&mut unseen).collect();
    while let Some((path, word)) = found.get(next).cloned().filter(|_| found.len() < MOST_SEARCHED) {
        let features = store.sorted_features(word).into_iter().map(|(name, value)| {
            let mut path = format!("{path}.");
            write_name(&mut path, name.as_str());
            (path, value)
        });
        let elements =
            store.items(word).0.into_iter().enumerate().map(|(at, item)| (format!("nth({at}, {path})"), item));
        found.extend(features.chain(elements).filter_map(&mut unseen).take(MOST_SEARCHED));
        next += 1;
    }
    found
}
