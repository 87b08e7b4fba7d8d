//! The answers of a table, as rows of terms, and finding a row among them.
//!
//! A row's cells are those of a `Flat` copy, or else one cell that holds the number of an interned graph. Either way,
//! two rows are the same answer just if their cells are equal.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::term::cells::{Cells, HostValue};
use crate::term::graph::Graph;
use crate::term::graph::flat::Flat;
use crate::term::graph::interned::Terms;
use crate::term::graph::outline::mix;
use crate::term::store::Store;
use crate::term::word::{Address, Word, tag};

/// So few rows are searched one by one.
const FEW: u32 = 8;

/// Some terms that lie outside any store.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub key: &'a [Word],
    pub width: usize,
    pub graph: Option<&'a Arc<Graph>>,
}

impl Cells for Row<'_> {
    fn run(&self, address: Address) -> &[Word] {
        &self.graph.map_or(self.key, |graph| &graph.cells)[address..]
    }

    fn load(&self, address: Address) -> Word {
        self.read(address)
    }

    fn host_value(&self, id: u64) -> Option<&HostValue> {
        self.graph?.host_value(id)
    }
}

impl<'a> Row<'a> {
    pub fn roots(&self) -> &'a [Word] {
        self.graph.map_or_else(|| &self.key[..self.width], |graph| graph.roots())
    }

    pub fn has_goals(&self) -> bool {
        self.graph.is_some_and(|graph| !graph.goals().is_empty())
    }

    /// Adds a fresh instance to the store, and gives the store's word for each of its own.
    #[inline]
    pub fn attach(&self, store: &mut Store) -> impl Fn(Word) -> Word + use<> {
        let placement = match self.graph {
            Some(graph) => store.attach(graph),
            None if self.roots().iter().any(|root| root.is_pointer()) => store.attach_cells(self.key),
            None => store.attach_cells(&[]),
        };
        move |word| placement.of(word)
    }

    pub fn hash(&self, seed: u64) -> u64 {
        self.key.iter().fold(mix(1, seed), |hash, cell| mix(hash, cell.bits()))
    }
}

/// Takes rows out of a store.
#[derive(Default)]
pub struct Copies {
    pub flat: Flat,
    pub terms: Terms,
}

impl Copies {
    /// `roots` with the waiting goals `goals`, and no others.
    #[inline]
    pub fn row(&mut self, store: &Store, roots: &[Word], goals: &[Word]) -> Row<'_> {
        if goals.is_empty() && self.flat.copy(store, roots) {
            return Row { key: &self.flat.cells, width: roots.len(), graph: None };
        }
        self.interned(store, roots, goals)
    }

    fn interned(&mut self, store: &Store, roots: &[Word], goals: &[Word]) -> Row<'_> {
        let mut graph =
            if goals.is_empty() { Graph::without_goals(store, roots) } else { Graph::new(store, roots, goals) };
        // The same goals are the same answer, in whichever order they were posted.
        let cells = &graph.cells;
        graph.goals.sort_by_key(|goal| cells[goal.address()]);
        let id = self.terms.intern(graph, &store.sorts);
        self.flat.cells.clear();
        self.flat.cells.push(Word::tagged(id.into(), tag::HEADER));
        Row { key: &self.flat.cells, width: roots.len(), graph: Some(&self.terms[id]) }
    }
}

pub struct Rows {
    width: u32,
    count: u32,
    cells: SmallVec<[Word; 2]>,
    rare: Option<Box<Rare>>,
}

/// What rows of plain values have no need of.
#[derive(Default)]
struct Rare {
    /// Where each row starts, and the last ends. It is empty while each is as long as it is wide.
    bounds: Vec<usize>,
    graphs: FxHashMap<Word, Arc<Graph>>,
    is_dropped: Vec<bool>,
}

impl Rows {
    pub fn new(width: usize) -> Rows {
        Rows { width: width as u32, count: 0, cells: SmallVec::new(), rare: None }
    }

    pub fn width(&self) -> usize {
        self.width as usize
    }

    /// The dropped ones too.
    pub fn count(&self) -> u32 {
        self.count
    }

    #[inline]
    pub fn get(&self, number: u32) -> Row<'_> {
        let (number, width) = (number as usize, self.width());
        let Some(rare) = &self.rare else {
            return Row { key: &self.cells[number * width..][..width], width, graph: None };
        };
        let key = match rare.bounds.get(number..number + 2) {
            Some(bounds) => &self.cells[bounds[0]..bounds[1]],
            None => &self.cells[number * width..][..width],
        };
        Row {
            key,
            width,
            graph: key.first().filter(|cell| cell.tag() == tag::HEADER).and_then(|id| rare.graphs.get(id)),
        }
    }

    /// The first row from number `from` on that has not been dropped.
    #[inline]
    pub fn next_kept(&self, from: u32) -> Option<u32> {
        (from..self.count).find(|&number| self.is_kept(number))
    }

    #[inline]
    pub fn is_kept(&self, number: u32) -> bool {
        self.rare.as_ref().is_none_or(|rare| rare.is_dropped.get(number as usize) != Some(&true))
    }

    #[inline]
    pub fn push(&mut self, row: Row) {
        row.key.iter().for_each(|&cell| self.cells.push(cell));
        self.count += 1;
        if self.rare.is_some() || row.graph.is_some() || row.key.len() != row.width {
            let rare = self.rare.get_or_insert_default();
            rare.graphs.extend(row.graph.map(|graph| (row.key[0], graph.clone())));
            if !rare.bounds.is_empty() || row.key.len() != row.width {
                rare.bounds.extend((rare.bounds.len()..self.count as usize).map(|number| number * row.width));
                rare.bounds.push(self.cells.len());
            }
        }
    }

    pub fn drop_row(&mut self, number: u32) {
        let is_dropped = &mut self.rare.get_or_insert_default().is_dropped;
        is_dropped.resize(self.count as usize, false);
        is_dropped[number as usize] = true;
    }

    pub fn graphs(&self) -> impl Iterator<Item = &Arc<Graph>> {
        self.rare.iter().flat_map(|rare| rare.graphs.values())
    }

    /// Without the graphs.
    pub fn bytes_in_use(&self) -> usize {
        let rare = self.rare.as_ref().map_or(0, |rare| {
            size_of::<Rare>() + size_of_val(&rare.bounds[..]) + 32 * rare.graphs.len() + rare.is_dropped.len()
        });
        size_of_val(&self.cells[..]) + rare
    }
}

/// Keeps the rows of one `Rows` apart.
#[derive(Default)]
pub struct Distinct {
    /// The rows that fit in one number. Finding one reads nothing else, which matters once a table outgrows the cache.
    /// Rows whose last values are neighbours share an entry, as its bits.
    packed: FxHashMap<u64, u64>,
    /// The number of each other row, by its hash or the first free one after that.
    numbers: FxHashMap<u64, u32>,
}

#[inline]
fn packed(row: Row) -> Option<u64> {
    match *row.key {
        [only] => Some(only.bits()).filter(|_| row.width == 1),
        [a, b] => (row.width == 2 && (a.bits() | b.bits()) >> 32 == 0).then(|| a.bits() << 32 | b.bits()),
        [a, b, c] if row.width == 3 && (a.bits() | b.bits() | c.bits()) >> 21 == 0 => {
            Some(a.bits() << 42 | b.bits() << 21 | c.bits())
        }
        _ => None,
    }
}

impl Distinct {
    /// Whether `row` is not among `rows`. If so, the caller must push it.
    #[inline]
    pub fn is_new(index: &mut Option<Box<Distinct>>, rows: &Rows, row: Row) -> bool {
        match index {
            Some(index) => index.note(rows, row, rows.count),
            None if (0..rows.count).any(|number| rows.get(number).key == row.key) => false,
            None if rows.count < FEW => true,
            None => {
                let index = index.insert(Box::default());
                (0..rows.count).for_each(|number| _ = index.note(rows, rows.get(number), number));
                index.note(rows, row, rows.count)
            }
        }
    }

    #[inline]
    fn note(&mut self, rows: &Rows, row: Row, number: u32) -> bool {
        match packed(row) {
            Some(packed) => {
                // The low bits of the last value lie just above its tag.
                let (bits, bit) = (self.packed.entry(packed & !(63 << 4)).or_default(), 1 << (packed >> 4 & 63));
                std::mem::replace(bits, *bits | bit) & bit == 0
            }
            None => self.number(rows, row, number) == number,
        }
    }

    /// The number of `row` among `rows`, which is `new` if it has none yet.
    pub fn number(&mut self, rows: &Rows, row: Row, new: u32) -> u32 {
        let mut hash = row.hash(0);
        loop {
            match self.numbers.entry(hash) {
                Entry::Vacant(free) => return *free.insert(new),
                Entry::Occupied(known) if rows.get(*known.get()).key == row.key => return *known.get(),
                Entry::Occupied(_) => hash = hash.wrapping_add(1),
            }
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        size_of::<Distinct>() + 20 * self.packed.capacity() + 20 * self.numbers.capacity()
    }
}
