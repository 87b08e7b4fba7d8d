//! Which pairs `distinct` has to keep apart. Those that are known to differ are told by hashing, and left out.

use std::hash::{Hash, Hasher};

use num_bigint::BigInt;
use num_traits::FromPrimitive;
use rustc_hash::{FxHashSet, FxHasher};

use crate::code::native::{Call, Stop};
use crate::solve::formula::number::Number;
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::features::{self, Entry};
use crate::term::store::Store;
use crate::term::word::{Shape, Word, tag};

/// In a list no longer than this, every pair is compared.
const SHORT: usize = 12;
/// How many parts of a term go into its hash. The walk must end on cyclic and heavily shared terms.
const HASHED_PARTS: usize = 1024;

/// For the elements of a list that are there so far, in order, `[X | Others]` with the later ones that `X` may equal. After
/// them come `[]` and the rest of the list.
pub fn rivals(call: &mut Call) -> Result<Word, Stop> {
    let store = &mut *call.store;
    let (items, end) = store.items(call.args[0]);
    let mut cells = vec![call.args[0]];
    (1..items.len()).for_each(|at| cells.push(store.deref(store.pair(cells[at - 1]).1)));
    let mut found = store.cons(Word::NIL, end);
    if items.len() <= SHORT {
        return Ok(store.list(&cells, found));
    }
    let (mut hashing, mut later, mut unknown) = (Hashing::default(), FxHashSet::default(), end);
    for (&item, &cell) in items.iter().zip(&cells).rev() {
        let entry = match hashing.of(store, item) {
            Some(hash) if later.insert(hash) => (unknown != Word::NIL).then(|| store.cons(item, unknown)),
            Some(_) => Some(cell),
            None => {
                unknown = store.cons(item, unknown);
                Some(cell)
            }
        };
        found = entry.map_or(found, |entry| store.cons(entry, found));
    }
    Ok(found)
}

#[derive(Default)]
struct Hashing {
    pending: Vec<Word>,
    /// The features of the first term that had any, each with how far the walk had got. Terms with other features may
    /// unify with it whatever their values are.
    model: Vec<(usize, Word)>,
}

impl Hashing {
    /// If two terms both have a hash and the hashes differ, then `!=` holds of them.
    fn of(&mut self, store: &Store, term: Word) -> Option<u64> {
        let (mut hasher, mut names) = (FxHasher::default(), Vec::new());
        self.pending.clear();
        self.pending.push(term);
        for position in 0..HASHED_PARTS {
            let Some(word) = self.pending.pop().map(|word| store.deref(word)) else { break };
            match (Number::of(store, word), word.tag()) {
                (Some(Number::Float(value)), _) if value.fract() == 0.0 => {
                    Atomic::integer(&BigInt::from_f64(value)?).hash(&mut hasher)
                }
                (Some(Number::Big(value)), _) => Atomic::integer(&value).hash(&mut hasher),
                (_, tag::LIST) => {
                    let (head, tail) = store.pair(word);
                    self.pending.extend([tail, head]);
                    tag::LIST.hash(&mut hasher);
                }
                (_, tag::OBJECT) => {
                    let (header, parts) = store.object(word);
                    self.pending.extend(parts.iter().rev().filter(|_| header.shape() < Shape::Text));
                    header.hash(&mut hasher);
                }
                (_, tag::VARIABLE | tag::NODE) => {
                    let mut entries: Vec<Entry> = features::entries(store, store.runs(word)).collect();
                    if entries.is_empty() {
                        return None;
                    }
                    entries.sort_unstable();
                    names.extend(entries.iter().map(|entry| (position, entry[0])));
                    self.pending.extend(entries.iter().rev().map(|entry| entry[1]));
                    tag::NODE.hash(&mut hasher);
                }
                _ => Atomic::Word(word).hash(&mut hasher),
            }
        }
        if self.model.is_empty() {
            self.model.clone_from(&names);
        }
        (names.is_empty() || names == self.model).then(|| hasher.finish())
    }
}
