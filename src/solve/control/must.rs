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
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// The most terms that the search for names looks at, and the most that it names.
const MOST_SEARCHED: usize = 2000;
const MOST_NAMED: usize = 4;

/// `variables` has a feature for each variable of the enclosed goal.
pub fn refusal(machine: &Machine, code: &Code, record: Word, variables: Word) -> Fault {
    let store = &machine.store;
    let roots = store.sorted_features(store.deref(variables)).into_iter();
    let mut found: Vec<(String, Word)> = roots.map(|(name, word)| (name.to_string(), store.deref(word))).collect();
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    while let Some((path, word)) = found.get(next).cloned() {
        let room = MOST_SEARCHED.saturating_sub(found.len());
        if room > 0 && seen.insert(word) {
            found.extend(store.sorted_features(word).into_iter().take(room).map(|(name, value)| {
                let mut path = format!("{path}.");
                write_name(&mut path, name.as_str());
                (path, store.deref(value))
            }));
            let elements = store.items(word).0.into_iter().take(room).enumerate();
            found.extend(elements.map(|(at, element)| (format!("nth({at}, {path})"), store.deref(element))));
        }
        next += 1;
    }
    let result = store.deref(store.read(record.address() + goal::RESULT));
    seen.clear();
    found.retain(|&(_, word)| {
        let wakes_it = || sleep::waiters(machine, word).any(|waiter| waiter == record);
        word != result && word.tag() == tag::NODE && seen.insert(word) && wakes_it()
    });
    if found.iter().any(|&(_, word)| is_unknown(store, word)) {
        found.retain(|&(_, word)| is_unknown(store, word));
    }
    found.truncate(MOST_NAMED);
    let names: Vec<(Symbol, Word)> = found.iter().map(|(path, word)| (Symbol::new(path), *word)).collect();
    let waiting = brief(store, code, &names, Subject::Goal(record));
    let paths: Vec<String> = found.iter().map(|(path, _)| format!("`{path}`")).collect();
    let needs = if paths.is_empty() { String::new() } else { format!(" for {}", paths.join(" or ")) };
    Fault::new(format!("`must` cannot give an answer while `{waiting}` waits{needs}"))
        .at(code.span(machine.goal_pc(record)))
}
