//! Which parts of the terms to be printed need a name: those met twice, and those that would never end.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::instr::{Code, Wording};
use crate::syntax::unparse::Piece;
use crate::term::cells::Cells;
use crate::term::word::{Shape, Word, tag};

/// A value is printed in full wherever it occurs, unless that makes the whole this many times larger.
const MOST_GROWTH: u64 = 16;
const ALWAYS_AFFORDABLE: u64 = 10_000;

#[derive(Default)]
pub(super) struct Census {
    /// How often each part is printed, counted as far as two.
    uses: FxHashMap<Word, u8>,
    /// The lists, tuples and function values that are printed once and then named.
    named_values: FxHashSet<Word>,
}

/// The dereferenced parts of a dereferenced term that have parts or an identity of their own.
pub(super) fn parts(cells: &impl Cells, code: &Code, word: Word, found: &mut Vec<Word>) {
    let start = found.len();
    match word.tag() {
        tag::LIST => found.extend(<[Word; 2]>::from(cells.pair(word))),
        tag::OBJECT if cells.shape_of(word) == Some(Shape::Closure) => held(cells.object(word), code, found),
        tag::OBJECT => found.extend(cells.object(word).1.iter().filter(|part| part.is_pointer())),
        _ if cells.is_lazy(word) => held(cells.object(cells.kind(word)), code, found),
        _ => found.extend(cells.features(word).map(|(_, value)| value)),
    }
    let added: smallvec::SmallVec<[Word; 4]> = found.drain(start..).map(|part| cells.deref(part)).collect();
    found.extend(added.into_iter().rev().filter(|&part| is_compound(cells, part)));
}

/// The values of a function value or a lazy value, each as often as it is written.
fn held((header, values): (Word, &[Word]), code: &Code, found: &mut Vec<Word>) {
    let Some(Wording::Source(template, given)) = code.at(header.name()).site().map(|site| &site.wording) else {
        return found.extend(values);
    };
    let value = |piece: &Piece| if let Piece::Value(index, _) = piece { Some(values[*index]) } else { None };
    found.extend(template.pieces.iter().filter_map(value).chain(values[*given..].iter().copied()));
}

fn is_compound(cells: &impl Cells, word: Word) -> bool {
    word.is_pointer() && (cells.shape_of(word).is_none_or(|shape| shape < Shape::Text) || own_size(cells, word) > 16)
}

/// What a value counts for without its parts. Only a long string, number or tuple counts for more than one.
fn own_size(cells: &impl Cells, word: Word) -> u64 {
    1 + if word.tag() == tag::OBJECT { cells.object(word).1.len() as u64 / 64 } else { 0 }
}

impl Census {
    pub fn new(cells: &impl Cells, code: &Code, roots: &[Word]) -> Census {
        let roots: Vec<Word> =
            roots.iter().map(|&root| cells.deref(root)).filter(|&root| is_compound(cells, root)).collect();
        let mut census = Census { uses: FxHashMap::default(), named_values: named_values(cells, code, &roots) };
        let mut pending = roots;
        while let Some(word) = pending.pop() {
            let repeats = !word.is_open() && !census.named_values.contains(&word);
            let uses = census.uses.entry(word).or_default();
            if *uses == 0 || (*uses == 1 && repeats) {
                parts(cells, code, word, &mut pending);
            }
            *uses = (*uses + 1).min(2);
        }
        census
    }

    pub fn uses(&self, word: Word) -> u8 {
        self.uses.get(&word).copied().unwrap_or(0)
    }

    pub fn needs_name(&self, word: Word) -> bool {
        if word.is_open() { self.uses(word) > 1 } else { self.named_values.contains(&word) }
    }
}

/// Searches the values depth first. An open node ends a path, since it is named anyway if it is met again.
fn named_values(cells: &impl Cells, code: &Code, roots: &[Word]) -> FxHashSet<Word> {
    enum Visit {
        Enter(Word),
        Leave(Word),
    }
    let (mut cyclic, mut shared) = (FxHashSet::default(), FxHashSet::default());
    // The printed size of each value, which is 0 while it is being searched.
    let mut sizes: FxHashMap<Word, u64> = FxHashMap::default();
    let (mut tops, mut found, mut visits, mut total) =
        (roots.iter().rev().copied().collect::<Vec<_>>(), Vec::new(), Vec::new(), 0u64);
    while let Some(top) = tops.pop() {
        if top.is_open() {
            if sizes.insert(top, 1).is_none() {
                parts(cells, code, top, &mut tops);
            }
            continue;
        }
        visits.push(Visit::Enter(top));
        while let Some(visit) = visits.pop() {
            match visit {
                Visit::Enter(word) if word.is_open() => tops.push(word),
                Visit::Enter(word) => match sizes.get(&word) {
                    Some(0) => drop(cyclic.insert(word)),
                    Some(_) => drop(shared.insert(word)),
                    None => {
                        sizes.insert(word, 0);
                        visits.push(Visit::Leave(word));
                        parts(cells, code, word, &mut found);
                        visits.extend(found.drain(..).map(Visit::Enter));
                    }
                },
                Visit::Leave(word) => {
                    parts(cells, code, word, &mut found);
                    let size = found.drain(..).fold(own_size(cells, word), |sum, part| {
                        sum.saturating_add(sizes.get(&part).copied().unwrap_or(1))
                    });
                    sizes.insert(word, size);
                }
            }
        }
        total = total.saturating_add(sizes[&top]);
    }
    if total > ALWAYS_AFFORDABLE && total > MOST_GROWTH * sizes.keys().map(|&word| own_size(cells, word)).sum::<u64>() {
        cyclic.extend(shared);
    }
    cyclic
}
