//! Which parts of the terms to be printed need a name: those met twice, and those that would never end.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::instr::{Code, Wording};
use crate::syntax::unparse::Piece;
use crate::term::by_address::ByAddress;
use crate::term::cells::Cells;
use crate::term::word::{Shape, Word, tag};

/// A value is printed in full wherever it occurs, unless that makes the whole this many times larger.
const MOST_GROWTH: u64 = 16;
const ALWAYS_AFFORDABLE: u64 = 10_000;

#[derive(Default)]
pub(super) struct Census {
    /// How often each part is printed, counted as far as two.
    uses: ByAddress<u8>,
    /// The lists, tuples and function values that are printed once and then named.
    named_values: FxHashSet<Word>,
}

/// The dereferenced parts of a dereferenced term that have parts or an identity of their own.
pub(super) fn parts(cells: &impl Cells, code: &Code, word: Word, found: &mut Vec<Word>) {
    let start = found.len();
    match word.tag() {
        tag::LIST => found.extend(<[Word; 2]>::from(cells.pair(word))),
        tag::OBJECT if cells.shape_of(word) == Some(Shape::Closure) => held(cells.object(word), code, found),
        tag::OBJECT if cells.is_long_text(word) => {}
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
    let length = || cells.text_size(word).map_or(cells.object(word).1.len(), |bytes| 1 + bytes.div_ceil(7));
    1 + if word.tag() == tag::OBJECT { length() as u64 / 64 } else { 0 }
}

impl Census {
    pub fn new(cells: &impl Cells, code: &Code, roots: &[Word]) -> Census {
        let roots: Vec<Word> =
            roots.iter().map(|&root| cells.deref(root)).filter(|&root| is_compound(cells, root)).collect();
        // First as if every value had a name, which meets each part once for each part that holds it.
        let (mut least_size, mut has_shared_value) = (0, false);
        let holders = count_uses(cells, code, &roots, |word, is_first| {
            least_size += if is_first { own_size(cells, word) } else { 0 };
            has_shared_value |= !is_first && !word.is_open();
            is_first
        });
        if !has_shared_value {
            return Census { uses: holders, named_values: FxHashSet::default() };
        }
        let named_values = named_values(cells, code, &roots, holders, least_size);
        let is_written = |word: Word, is_first| is_first || (!word.is_open() && !named_values.contains(&word));
        Census { uses: count_uses(cells, code, &roots, is_written), named_values }
    }

    pub fn uses(&self, word: Word) -> u8 {
        if word.is_pointer() { self.uses.get(word) } else { 0 }
    }

    pub fn needs_name(&self, word: Word) -> bool {
        if word.is_open() { self.uses(word) > 1 } else { self.named_values.contains(&word) }
    }
}

/// Counts as far as two. `goes_into` is asked at the first and the second meeting with each part.
fn count_uses(
    cells: &impl Cells,
    code: &Code,
    roots: &[Word],
    mut goes_into: impl FnMut(Word, bool) -> bool,
) -> ByAddress<u8> {
    let (mut counts, mut pending) = (ByAddress::default(), roots.to_vec());
    while let Some(word) = pending.pop() {
        let uses: &mut u8 = counts.entry(word);
        if *uses < 2 {
            *uses += 1;
            if goes_into(word, *uses == 1) {
                parts(cells, code, word, &mut pending);
            }
        }
    }
    counts
}

/// Searches the values depth first. An open node ends a path, since it is named anyway if it is met again.
fn named_values(
    cells: &impl Cells,
    code: &Code,
    roots: &[Word],
    mut holders: ByAddress<u8>,
    least_size: u64,
) -> FxHashSet<Word> {
    enum Visit {
        Enter(Word),
        /// With the size, so far, of what holds it.
        Leave(Word, u64),
    }
    let mut cyclic = FxHashSet::default();
    // The printed size of each value that has several holders, which is 0 while it is being searched.
    let mut sizes: FxHashMap<Word, u64> = FxHashMap::default();
    let (mut tops, mut found, mut visits, mut size) =
        (roots.iter().rev().copied().collect::<Vec<_>>(), Vec::new(), Vec::new(), 0u64);
    while let Some(top) = tops.pop() {
        if top.is_open() {
            if std::mem::take(holders.entry(top)) > 0 {
                parts(cells, code, top, &mut tops);
            }
            continue;
        }
        visits.push(Visit::Enter(top));
        while let Some(visit) = visits.pop() {
            let added = match visit {
                Visit::Enter(word) if word.is_open() => {
                    tops.push(word);
                    1
                }
                Visit::Enter(word) => match sizes.get(&word) {
                    Some(&known) => {
                        cyclic.extend((known == 0).then_some(word));
                        known
                    }
                    None => {
                        if holders.get(word) > 1 {
                            sizes.insert(word, 0);
                            visits.push(Visit::Leave(word, std::mem::take(&mut size)));
                        }
                        parts(cells, code, word, &mut found);
                        visits.extend(found.drain(..).map(Visit::Enter));
                        own_size(cells, word)
                    }
                },
                Visit::Leave(word, outer) => {
                    sizes.insert(word, size);
                    outer
                }
            };
            size = size.saturating_add(added);
        }
    }
    if size > ALWAYS_AFFORDABLE && size > MOST_GROWTH * least_size { sizes.into_keys().collect() } else { cyclic }
}
