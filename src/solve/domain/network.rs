//! All the goals that some variables are connected to, as one model.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::translate::{Fidelity, Statement, Translation};
use crate::code::formula::Tree;
use crate::code::instr::Code;
use crate::code::routine::Routine;
use crate::term::cells::{Cells, goal, node};
use crate::term::store::Store;
use crate::term::word::{Shape, Word, tag};

type Values = SmallVec<[Word; 4]>;

/// What propagators can read of a waiting goal: its tree, its dereferenced values and its result.
pub fn read<'c>(store: &Store, code: &'c Code, record: Word) -> Option<(&'c Tree, Values, Word)> {
    let (header, cells) = store.object(record);
    let (instr, values) = (code.at(header.name()), &cells[goal::VALUES - 1..]);
    let (tree, count) = match instr.formula() {
        Some(formula) => (formula.is_constraint.then_some(&formula.tree)?, formula.inputs.len()),
        None => (instr.site()?.reading.as_ref()?, values.len()),
    };
    Some((tree, values[..count].iter().map(|&word| store.deref(word)).collect(), cells[goal::RESULT - 1]))
}

/// The goals that wait on a dereferenced node, other than the engine's own notes.
pub fn waiters(store: &Store, word: Word) -> impl Iterator<Item = Word> {
    let mut rest = if word.tag() == tag::NODE { store.load(word.address() + node::WAITERS) } else { Word::NIL };
    let records = std::iter::from_fn(move || {
        let (record, next) = (rest != Word::NIL).then(|| store.pair(rest))?;
        rest = next;
        Some(record)
    });
    records.filter(|&record| store.is_waiting(record) && !Routine::is_note(store.read(record.address()).name()))
}

/// The goals on the disjunctions among `roots`, those on the disjunctions in those goals that can be read, and so on.
pub fn connected(store: &Store, code: &Code, roots: &[Word]) -> Vec<Word> {
    let (mut pending, mut seen, mut records) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(word) = pending.pop() {
        let word = store.deref(word);
        match word.tag() {
            tag::LIST | tag::NODE | tag::OBJECT if !seen.insert(word) => {}
            // Only its first cell is remembered, since the rows of a table have very many.
            tag::LIST => pending.extend(store.items(word).0.into_iter().filter(|item| item.is_pointer())),
            tag::OBJECT if store.shape_of(word) == Some(Shape::Tuple) => pending.extend(store.object(word).1),
            tag::NODE => {
                pending.extend(store.features(word).map(|(_, value)| value));
                for record in waiters(store, word).filter(|&record| seen.insert(record)) {
                    records.push(record);
                    if let Some((_, values, result)) = read(store, code, record) {
                        pending.extend(values.into_iter().chain([result]));
                    }
                }
            }
            _ => {}
        }
    }
    records
}

/// Sorts the goals oldest first, so that results come before their uses, and translates them. An error is left to the
/// goal itself.
pub fn translate(translation: &mut Translation, code: &Code, records: &mut [Word]) -> Vec<Fidelity> {
    records.sort_unstable();
    let mut one = |record| {
        let (tree, values, result) = read(translation.store, code, record)?;
        let fidelity = translation.post(Statement { tree, values: &values, result }).ok()?;
        // A conditional has still to run its branch.
        let is_formula = code.at(translation.store.read(record.address()).name()).formula().is_some();
        Some(if is_formula { fidelity } else { fidelity.max(Fidelity::Unchecked) })
    };
    records.iter().map(|&record| one(record).unwrap_or(Fidelity::Partial)).collect()
}
