//! Choosing among many clauses or rules, by a tree of hash tables that grows as calls need it.
//!
//! A group of clauses is split by the first place at which a call has a key, and what is left is split again by another,
//! until few are left. So keys count wherever they lie in a head, and several that say little each count together.

use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::places::{Place, Places};
use super::select::key;
use crate::term::sorts::Hierarchy;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// So few clauses are tried in turn.
const FEW: usize = 4;
/// A group is not split at a place where fewer than one of its clauses in so many have a key.
const RAREST: usize = 32;
/// The most splits on the way to one clause.
const MOST_SPLITS: usize = 24;
/// A table keeps what it has found for the sorts of calls until that is so many times its clauses.
const MOST_KEPT_FOR_SORTS: usize = 256;

/// A choice point keeps so many candidates.
const AHEAD: usize = 3;
/// Stands for no clause.
const NONE: u32 = u32::MAX;
const UNKNOWN: u32 = NONE - 1;

/// The keys of all the heads of a procedure.
#[derive(Debug, Default)]
pub struct Heads {
    /// Head by head, the key of each argument that is a value, or `ANY`.
    pub arguments: Vec<Word>,
    /// All other keys, head by head. A disjunction has one for each member, and they lie together.
    pub others: Vec<(Place, Word)>,
    /// Where the other keys of each head end.
    pub ends: Vec<u32>,
    pub places: Places,
}

impl Heads {
    fn arguments_of(&self, clause: u32) -> &[Word] {
        &self.arguments[clause as usize * self.places.arity..][..self.places.arity]
    }

    fn keys_of(&self, clause: u32) -> impl Iterator<Item = (Place, Word)> {
        let start = clause.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        let others = &self.others[start as usize..self.ends[clause as usize] as usize];
        let arguments = (0..).zip(self.arguments_of(clause).iter().copied());
        arguments.filter(|&(_, key)| key != Word::ANY).chain(others.iter().copied())
    }
}

#[derive(Debug)]
pub struct Indexes {
    heads: Heads,
    all: Group,
}

/// Some clauses, in their order.
#[derive(Debug)]
enum Group {
    Few(u8, [u32; FEW]),
    Many(Box<Many>),
}

#[derive(Debug)]
struct Many {
    clauses: Vec<u32>,
    splits: OnceLock<Box<[Split]>>,
}

/// The table is built when a call first has a key at the place.
type Split = (Place, OnceLock<Box<Table>>);

#[derive(Debug, Default)]
struct Table {
    /// The clauses that take any key.
    open: Group,
    keyed: FxHashMap<Word, Group>,
    /// Where the keys are sorts: the clauses that agree with each sort that a call has had, and their number in all.
    by_sort: RwLock<(FxHashMap<Symbol, Arc<Group>>, usize)>,
}

/// The numbers of the next few clauses that a call may unify with, which are found together so that most retries need no
/// search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidates {
    /// After them stands `NONE`, or `UNKNOWN` if the search stopped at the last.
    next: [u32; AHEAD],
}

impl Candidates {
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.next[0] == NONE
    }

    /// The first and the others, or else the number to search on from.
    #[inline(always)]
    pub fn take_first(self) -> Result<(u32, Candidates), u32> {
        let [first, second, third] = self.next;
        let end = third.max(UNKNOWN);
        if second == UNKNOWN { Err(first) } else { Ok((first, Candidates { next: [second, third, end] })) }
    }
}

/// One call's way through the tables, to the first `N` clauses.
struct Search<'a, const N: usize> {
    heads: &'a Heads,
    store: &'a Store,
    arguments: &'a [Word],
    /// The key of each argument.
    keys: &'a [Word],
    from: u32,
    /// The places that the present group has been split by.
    used: SmallVec<[Place; 8]>,
    /// The first clauses so far, or `NONE`.
    found: [u32; N],
}

impl Indexes {
    pub fn new(heads: Heads) -> Indexes {
        Indexes { all: (0..heads.ends.len() as u32).collect(), heads }
    }

    /// The first clause from number `from` on that a call may unify with.
    pub fn next(&self, store: &Store, arguments: &[Word], from: u32) -> Option<u32> {
        Some(self.search::<1>(store, arguments, from)[0]).filter(|&clause| clause != NONE)
    }

    /// The same, with those that follow it.
    #[inline(always)]
    pub fn next_few(&self, store: &Store, arguments: &[Word], from: u32) -> Option<(u32, Candidates)> {
        let [first, next @ ..] = self.search::<{ AHEAD + 1 }>(store, arguments, from);
        (first != NONE).then_some((first, Candidates { next }))
    }

    #[inline(always)]
    fn search<const N: usize>(&self, store: &Store, arguments: &[Word], from: u32) -> [u32; N] {
        let (mut few, mut many) = ([Word::ANY; 8], Vec::new());
        let keys = few.get_mut(..arguments.len()).unwrap_or_else(|| {
            many.resize(arguments.len(), Word::ANY);
            &mut many
        });
        keys.iter_mut().zip(arguments).for_each(|(own, &argument)| *own = key(store, argument));
        let mut search =
            Search { heads: &self.heads, store, arguments, keys, from, used: SmallVec::new(), found: [NONE; N] };
        search.look_in(&self.all);
        search.found
    }
}

impl<const N: usize> Search<'_, N> {
    #[inline(always)]
    fn look_in(&mut self, group: &Group) {
        match group {
            Group::Few(0, _) => {}
            Group::Many(many) if self.used.len() < MOST_SPLITS => self.split(many),
            _ => self.try_each(group.clauses()),
        }
    }

    fn split(&mut self, group: &Many) {
        let splits = group.splits.get_or_init(|| splits(self.heads, &group.clauses, &self.used));
        for (place, table) in splits {
            let known = self.keys.get(*place as usize).copied().filter(|&key| key != Word::ANY);
            let Some(key) = known.or_else(|| self.heads.places.key(self.store, self.arguments, *place)) else {
                continue;
            };
            let table = table.get_or_init(|| Table::new(self.heads, &group.clauses, *place));
            let of_sort = key.as_sort().map(|sort| table.agreeing(sort, &self.store.sorts, group.clauses.len()));
            let keyed = match &of_sort {
                Some(None) => continue,
                Some(found) => found.as_deref(),
                None => table.keyed.get(&key),
            };
            self.used.push(*place);
            if let Some(keyed) = keyed {
                self.look_in(keyed);
            }
            self.look_in(&table.open);
            self.used.pop();
            return;
        }
        self.try_each(&group.clauses);
    }

    fn try_each(&mut self, clauses: &[u32]) {
        let first = if self.from == 0 { 0 } else { clauses.partition_point(|&clause| clause < self.from) };
        for &clause in &clauses[first..] {
            if clause >= self.found[N - 1] {
                return;
            }
            let fits = |(&own, &key): (&Word, &Word)| key == Word::ANY || own == key || own == Word::ANY;
            if self.heads.arguments_of(clause).iter().zip(self.keys).all(fits) {
                let mut later = clause;
                self.found.iter_mut().for_each(|own| (*own, later) = (later.min(*own), later.max(*own)));
            }
        }
    }
}

/// The places that tell some clauses apart, and after them those at which all have the same key.
fn splits(heads: &Heads, clauses: &[u32], used: &[Place]) -> Box<[Split]> {
    struct Tally {
        count: usize,
        first: Word,
        differs: bool,
    }
    let mut tallies: FxHashMap<Place, Tally> = FxHashMap::default();
    for (place, key) in clauses.iter().flat_map(|&clause| heads.keys_of(clause)) {
        let tally = tallies.entry(place).or_insert(Tally { count: 0, first: key, differs: false });
        tally.count += 1;
        tally.differs |= key != tally.first;
    }
    let useful = tallies.iter().filter(|(place, tally)| tally.count * RAREST >= clauses.len() && !used.contains(place));
    let mut places: Vec<_> =
        useful.map(|(&place, tally)| (tally.count < clauses.len() / 2, !tally.differs, place)).collect();
    places.sort_unstable_by_key(|&(is_rare, is_same, place)| (is_same, is_rare, place));
    places.into_iter().map(|(.., place)| (place, OnceLock::new())).collect()
}

impl Table {
    fn new(heads: &Heads, clauses: &[u32], place: Place) -> Box<Table> {
        let mut table = Box::<Table>::default();
        for &clause in clauses {
            let mut is_open = true;
            for (_, key) in heads.keys_of(clause).filter(|&(own, _)| own == place) {
                table.keyed.entry(key).or_default().push(clause);
                is_open = false;
            }
            if is_open {
                table.open.push(clause);
            }
        }
        table
    }

    /// The clauses whose sort has a subsort in common with `sort`, unless there is no room left to keep them.
    fn agreeing(&self, sort: Symbol, sorts: &Hierarchy, size: usize) -> Option<Arc<Group>> {
        let known = self.by_sort.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(group) = known.0.get(&sort) {
            return Some(group.clone());
        } else if known.1 > MOST_KEPT_FOR_SORTS * size {
            return None;
        }
        drop(known);
        let groups: Vec<&Group> = match sorts.overlapping(sort, 8 * self.keyed.len()) {
            Some(found) => found.iter().filter_map(|&other| self.keyed.get(&Word::sort(other))).collect(),
            None => {
                let agrees = |key: Word| key.symbol() == sort || sorts.simple_meet(key.symbol(), sort) != Some(None);
                self.keyed.iter().filter(|(key, _)| agrees(**key)).map(|(_, group)| group).collect()
            }
        };
        let mut clauses: Vec<u32> = groups.into_iter().flat_map(Group::clauses).copied().collect();
        clauses.sort_unstable();
        let mut known = self.by_sort.write().unwrap_or_else(PoisonError::into_inner);
        known.1 += clauses.len() + 1;
        Some(known.0.entry(sort).or_insert_with(|| Arc::new(clauses.into_iter().collect())).clone())
    }
}

impl Group {
    fn clauses(&self) -> &[u32] {
        match self {
            Group::Few(count, clauses) => &clauses[..usize::from(*count)],
            Group::Many(many) => &many.clauses,
        }
    }

    /// Adds a clause that is not before any of the group.
    fn push(&mut self, clause: u32) {
        if self.clauses().last() == Some(&clause) {
            return;
        }
        match self {
            Group::Few(count, clauses) if usize::from(*count) < FEW => {
                clauses[usize::from(*count)] = clause;
                *count += 1;
            }
            Group::Few(_, clauses) => {
                let clauses = clauses.iter().copied().chain([clause]).collect();
                *self = Group::Many(Box::new(Many { clauses, splits: OnceLock::new() }));
            }
            Group::Many(many) => many.clauses.push(clause),
        }
    }
}

impl Default for Group {
    fn default() -> Group {
        Group::Few(0, [0; FEW])
    }
}

impl FromIterator<u32> for Group {
    fn from_iter<I: IntoIterator<Item = u32>>(clauses: I) -> Group {
        let mut group = Group::default();
        clauses.into_iter().for_each(|clause| group.push(clause));
        group
    }
}
