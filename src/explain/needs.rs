//! What each waiting goal needs, named by its path from the query's variables.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Observer;
use super::clash::{Arc, Paths};
use super::failure::{Explanation, Note};
use super::origins::part_cells;
use crate::code::instr::{Code, Instr};
use crate::code::skeleton::Skeleton;
use crate::print::{Subject, is_shown};
use crate::solve::machine::Machine;
use crate::syntax::suggest::nearest;
use crate::term::cells::{Cells, goal, node};
use crate::term::features;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

/// The most terms that a search for names looks at, once for an answer and once for each failure or goal.
const MOST_FOR_ANSWER: usize = 100_000;
const MOST_FOR_EACH: usize = 500;
/// The most things that one goal is said to need.
const MOST_NEEDS: usize = 6;

/// The nearest parts of some named terms, each with its root and its path from there.
struct Reach {
    paths: Paths,
    found: FxHashMap<Word, (Symbol, Option<usize>)>,
    order: Vec<Word>,
}

impl Reach {
    fn new(store: &Store, roots: impl IntoIterator<Item = (Symbol, Word)>, most: usize) -> Reach {
        let mut reach = Reach { paths: Paths::default(), found: FxHashMap::default(), order: Vec::new() };
        roots.into_iter().for_each(|(name, word)| reach.add(store, word, (name, None)));
        let mut next = 0;
        while let Some(&word) = reach.order.get(next).filter(|_| reach.order.len() < most) {
            let (root, path) = reach.found[&word];
            let features = store.sorted_features(word).into_iter().map(|(name, part)| (Arc::Feature(name), part));
            let from = reach.paths.last(path);
            let is_closed = word.tag() == tag::LIST || store.shape_of(word) == Some(Shape::Tuple);
            let parts = part_cells(store, word).take_while(|_| is_closed).enumerate();
            for (arc, part) in
                features.chain(parts.map(|(index, cell)| (Arc::to_part(word, index, from), store.load(cell))))
            {
                let path = reach.paths.extend(path, arc);
                reach.add(store, part, (root, path));
            }
            next += 1;
        }
        reach
    }

    /// A variable that has been bound to a constant is still known by the cell that holds it.
    fn add(&mut self, store: &Store, word: Word, place: (Symbol, Option<usize>)) {
        for word in [word, store.deref(word)] {
            if word.is_pointer() && !self.found.contains_key(&word) {
                self.found.insert(word, place);
                self.order.extend((word == store.deref(word)).then_some(word));
            }
        }
    }

    fn name(&self, word: Word) -> Option<String> {
        self.found.get(&word).map(|&(root, path)| format!("{root}{}", self.paths.text(path)))
    }
}

impl Observer {
    /// The shortest path to `word` from a variable of the query.
    pub(super) fn path_to(&self, machine: &Machine, word: Word) -> Option<String> {
        let reach = Reach::new(&machine.store, self.variables(machine), MOST_FOR_EACH);
        reach.name(word).or_else(|| reach.name(machine.store.deref(word)))
    }

    /// As `path_to`, with a longer search, and else by the key that holds it.
    pub(super) fn name_for(&self, machine: &Machine, word: Word) -> Option<String> {
        let (store, word) = (&machine.store, machine.store.deref(word));
        let by_key = || holders_of_open_terms(store).get(&word).map(|&(key, run)| named_by_key(store, key, run));
        Reach::new(store, self.variables(machine), MOST_FOR_ANSWER).name(word).or_else(by_key)
    }

    /// The goals that wait now, oldest first.
    pub fn waiting(&self, machine: &Machine) -> Vec<Explanation> {
        let (store, code) = (&machine.store, &machine.setting.code);
        let named = Reach::new(store, self.variables(machine), MOST_FOR_ANSWER);
        let records: Vec<Word> = store.waiting().into_iter().filter(|&record| is_shown(store, record)).collect();
        let result = |&record: &Word| (store.deref(store.read(record.address() + goal::RESULT)), record);
        let producers: FxHashMap<Word, Word> = records.iter().map(result).collect();
        let holders = OnceCell::new();
        let explain = |&record: &Word| {
            let name = |node: Word| match (named.name(node), producers.get(&node)) {
                (Some(path), _) => path,
                (None, Some(&other)) if other != record => {
                    let values = &store.object(other).1[goal::VALUES - 1..];
                    format!("`{}`", self.brief(machine, code, Subject::Code(machine.goal_pc(other), values)))
                }
                _ => match holders.get_or_init(|| holders_of_open_terms(store)).get(&node) {
                    Some(&(key, run)) => named_by_key(store, key, run),
                    None => "a variable that the query cannot reach".to_owned(),
                },
            };
            let needs = self.missing_for_rule(machine, code, record, &name).unwrap_or_else(|| {
                let mut seen = FxHashSet::default();
                let needs = awaited(store, record).into_iter().map(|node| match store.is_disjunction(node) {
                    true => format!("a choice for {}", name(node)),
                    false if store.is_lazy(node) => format!("the lazy value of {}", name(node)),
                    false if store.runs(node) != Word::NIL => format!("more about {}", name(node)),
                    false => format!("a value for {}", name(node)),
                });
                needs.filter(|need| seen.insert(need.clone())).take(MOST_NEEDS).collect::<Vec<_>>().join(" or ")
            });
            let goal = self.brief(machine, code, Subject::Goal(record));
            let message =
                if needs.is_empty() { format!("`{goal}` waits") } else { format!("`{goal}` waits for {needs}") };
            Explanation { message, notes: vec![Note::at("posted at", self.posted_at(machine, code, record))] }
        };
        records.iter().map(explain).collect()
    }

    /// For a call to a function, the feature or the sort that the rule on which it stopped asks for.
    fn missing_for_rule(
        &self,
        machine: &Machine,
        code: &Code,
        record: Word,
        name: &impl Fn(Word) -> String,
    ) -> Option<String> {
        let store = &machine.store;
        let Instr::Unsure(head) = code.at(self.sleepers.get(&record.address())?.1) else { return None };
        let arguments = &store.object(record).1[goal::VALUES - 1..];
        let mut pending: Vec<(Word, &Skeleton)> = head
            .patterns
            .iter()
            .rev()
            .filter_map(|(reg, pattern)| Some((*arguments.get(*reg as usize)?, pattern)))
            .collect();
        while let Some((word, pattern)) = pending.pop() {
            let word = store.deref(word);
            match pattern {
                Skeleton::Record { kind, features, .. } if word.is_open() => {
                    for (feature, part) in features {
                        match store.feature(word, feature.symbol()) {
                            Some(value) => pending.push((value, part)),
                            None => return Some(format!("the feature `{}` of {}", feature.symbol(), name(word))),
                        }
                    }
                    if let (Some(wanted), Some(sort)) = (kind.as_sort(), store.kind(word).as_sort())
                        && sort != wanted
                        && !store.sorts.is_below(sort, wanted)
                    {
                        return Some(format!("whether {} is of sort `{wanted}`", name(word)));
                    }
                }
                Skeleton::Object(_, parts) if word.tag() == tag::OBJECT => {
                    pending.extend(store.object(word).1.iter().copied().zip(parts))
                }
                Skeleton::List(parts) => pending.extend(store.items(word).0.into_iter().zip(&parts[..parts.len() - 1])),
                _ => {}
            }
        }
        None
    }
}

/// For each open term that is the value of a feature, that feature and its run. A clause's own records can be reached
/// from nothing any more, so this looks through all the private cells.
fn holders_of_open_terms(store: &Store) -> FxHashMap<Word, (Symbol, Word)> {
    let is_run = |&address: &usize| {
        let header = store.read(address);
        header.tag() == tag::HEADER && header.shape() == Shape::Features
    };
    let runs = (store.shared_cells()..store.top()).filter(is_run).map(|address| Word::pointer(address, tag::OBJECT));
    let entries = runs.flat_map(|run| features::split(store, run).0.iter().map(move |entry| (entry, run)));
    let held = entries.map(|(&[name, value], run)| (store.deref(value), (name.symbol(), run)));
    held.filter(|(value, _)| value.is_open()).collect()
}

fn named_by_key(store: &Store, key: Symbol, run: Word) -> String {
    let others = features::entries(store, run).map(|[name, _]| name.symbol().as_str());
    let slip = nearest(key.as_str(), others).map(|other| format!(", in a record that has `{other}`"));
    format!("the key `{key}`{}", slip.unwrap_or_default())
}

/// The open terms beneath a goal's values that would wake it.
fn awaited(store: &Store, record: Word) -> Vec<Word> {
    let values = store.object(record).1[goal::VALUES - 1..].iter().map(|&value| (Symbol::UNNAMED, value));
    let wakes_it = |node: &Word| {
        node.tag() == tag::NODE && store.items(store.load(node.address() + node::WAITERS)).0.contains(&record)
    };
    Reach::new(store, values, MOST_FOR_EACH).order.into_iter().filter(wakes_it).collect()
}
