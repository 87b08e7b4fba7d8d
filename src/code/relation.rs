//! The facts of one clause: a set, in the order of adding, indexed by each argument and by the parts just below it.
//!
//! One ordered map holds every index, by a hash of the place and the value there, and then by the fact's number. All are
//! kept up at each change. One that was built on demand would be lost whenever a change overtook the query that built it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::SmallVec;

use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::graph::interned::Likeness;
use crate::term::graph::outline::{self, mix};
use crate::term::ordered::OrderedMap;
use crate::term::sorts::Hierarchy;
use crate::term::word::{Shape, Word};

const MOST_PLACES: usize = 64;
const INDEXED_ITEMS: usize = 2;
/// How many facts are fetched at a time.
const BATCH: usize = 16;
/// Adding more at once counts as changing everything.
const MOST_TRACKED: usize = 4096;
/// The key under which every fact lies.
const EVERY: u64 = 0;

#[derive(Clone)]
pub struct Relation {
    entries: OrderedMap<Arc<Graph>>,
    /// The arguments, and then their parts as they are met.
    places: Vec<Place>,
    next_number: u64,
    /// The stamps of the last change: to anything, to everything, and to the keys of each bucket.
    changed: u64,
    renewed: u64,
    buckets: OrderedMap<u64>,
}

#[derive(Clone, Copy)]
struct Place {
    argument: usize,
    step: Option<Word>,
    /// No fact before this one has the place, and none of them is in its index.
    since: u64,
    /// The stamp of the last change to a fact that has no value here, or 0.
    opened: u64,
}

/// The facts that can have some value at some place, as far as changes to them are told apart.
#[derive(Clone, Copy)]
pub struct Region {
    pub place: u8,
    pub bucket: u16,
}

/// The facts under `key`, those under `open`, and all that came before `since`.
#[derive(Clone, Copy)]
struct Probe {
    key: u64,
    open: Option<u64>,
    since: u64,
}

/// The search for the facts that may fit a call.
pub struct Lookup {
    probes: SmallVec<[Probe; 3]>,
    /// The number to go on from, unless it has ended.
    from: Option<u64>,
    /// All that it finds lies here.
    pub region: Region,
}

type Batch<'a> = SmallVec<[(u64, &'a Arc<Graph>); BATCH]>;

impl Place {
    fn value(&self, cells: &impl Cells, args: &[Word]) -> Option<u64> {
        let word = cells.deref(args[self.argument]);
        outline::top(cells, self.step.map_or(Some(word), |step| outline::follow(cells, word, step))?)
    }
}

/// A number that no other change in this process has, and that is greater than those of the earlier ones.
pub fn new_stamp() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

fn key(place: usize, value: Option<u64>) -> u64 {
    mix(mix(1, place as u64), value.unwrap_or(Word::ANY.bits()))
}

fn bucket(key: u64) -> u16 {
    (key >> 48) as u16
}

/// A key for all the arguments together, if none has parts or is open.
fn whole_key(cells: &impl Cells, args: &[Word]) -> Option<u64> {
    args.iter().map(|&word| cells.deref(word)).try_fold(2, |hash, word| {
        let is_atomic = !word.is_pointer() || cells.shape_of(word)? >= Shape::Text;
        Some(mix(hash, outline::top(cells, word).filter(|_| is_atomic)?))
    })
}

fn identity(fact: &Graph) -> u64 {
    whole_key(fact, fact.roots()).unwrap_or_else(|| Likeness::default().hash(fact))
}

impl Relation {
    pub fn new(arity: usize) -> Relation {
        let places = (0..arity.min(MOST_PLACES)).map(|argument| Place { argument, step: None, since: 0, opened: 0 });
        let (entries, buckets, stamp) = (OrderedMap::default(), OrderedMap::default(), new_stamp());
        Relation { entries, places: places.collect(), next_number: 0, changed: stamp, renewed: stamp, buckets }
    }

    pub fn all(&self) -> Vec<&Arc<Graph>> {
        let mut all = Batch::new();
        self.fetch(EVERY, 0..u64::MAX, usize::MAX, &mut all);
        all.into_iter().map(|(_, fact)| fact).collect()
    }

    pub fn has(&self, fact: &Graph, sorts: &Hierarchy) -> bool {
        self.number_of(fact, identity(fact), sorts).is_some()
    }

    fn number_of(&self, fact: &Graph, identity: u64, sorts: &Hierarchy) -> Option<u64> {
        let mut found = None;
        self.entries.scan((identity, 0), |(key, number), known| {
            found = (key == identity && Likeness::default().are_equivalent(known, fact, sorts)).then_some(number);
            key == identity && found.is_none()
        });
        found
    }

    /// Counts those that are new.
    pub fn add(&mut self, facts: Vec<Arc<Graph>>, sorts: &Hierarchy) -> usize {
        let (stamp, first) = (new_stamp(), self.next_number);
        for fact in facts {
            let (identity, number) = (identity(&fact), self.next_number);
            if self.number_of(&fact, identity, sorts).is_some() {
                continue;
            } else if self.learn_places(&fact) || number - first == MOST_TRACKED as u64 {
                (self.renewed, self.buckets) = (stamp, OrderedMap::default());
            }
            for key in self.touch(&fact, stamp).into_iter().chain([EVERY, identity]) {
                self.entries.insert((key, number), fact.clone());
            }
            self.next_number += 1;
        }
        (self.next_number - first) as usize
    }

    pub fn remove(&mut self, fact: &Graph, sorts: &Hierarchy) -> bool {
        let identity = identity(fact);
        let Some(number) = self.number_of(fact, identity, sorts) else { return false };
        for key in self.touch(fact, new_stamp()).into_iter().chain([EVERY, identity]) {
            self.entries.remove((key, number));
        }
        true
    }

    /// Says whether `fact` has any that are new.
    fn learn_places(&mut self, fact: &Graph) -> bool {
        let known = self.places.len();
        for (argument, &word) in fact.roots().iter().enumerate() {
            for step in outline::steps(fact, word, INDEXED_ITEMS).into_iter().map(Some) {
                let is_it = |place: &Place| (place.argument, place.step) == (argument, step);
                if self.places.len() < MOST_PLACES && !self.places.iter().any(is_it) {
                    self.places.push(Place { argument, step, since: self.next_number, opened: 0 });
                }
            }
        }
        self.places.len() > known
    }

    /// Notes that `fact` comes or goes, and gives its key at each place.
    fn touch(&mut self, fact: &Graph, stamp: u64) -> SmallVec<[u64; 8]> {
        self.changed = stamp;
        let keys = self.places.iter_mut().enumerate().map(|(index, place)| {
            let value = place.value(fact, fact.roots());
            if value.is_none() {
                place.opened = stamp;
            } else if self.renewed != stamp {
                self.buckets.insert((bucket(key(index, value)).into(), 0), stamp);
            }
            key(index, value)
        });
        keys.collect()
    }

    /// A region with the same stamp in two versions has the same facts in both.
    pub fn stamp_of(&self, region: Region) -> u64 {
        let Some(place) = self.places.get(usize::from(region.place)) else { return self.changed };
        self.buckets.get((region.bucket.into(), 0)).copied().unwrap_or(0).max(place.opened).max(self.renewed)
    }

    pub fn lookup(&self, cells: &impl Cells, args: &[Word]) -> Lookup {
        let (mut probes, mut region) = (SmallVec::new(), Region { place: u8::MAX, bucket: 0 });
        for (index, place) in self.places.iter().enumerate() {
            let Some(value) = place.value(cells, args) else { continue };
            let own = key(index, Some(value));
            // The top of a tuple or a list says less than a part of it does.
            let is_part = |known: &Place| known.step.is_none() && known.argument == place.argument;
            if self.places.get(usize::from(region.place)).is_none_or(is_part) {
                region = Region { place: index as u8, bucket: bucket(own) };
            }
            probes.push(Probe { key: own, open: (place.opened > 0).then(|| key(index, None)), since: place.since });
        }
        let is_closed = args.len() <= MOST_PLACES && probes.iter().all(|probe: &Probe| probe.open.is_none());
        let whole = if is_closed { whole_key(cells, args) } else { None };
        if whole.is_some() || probes.is_empty() {
            probes = SmallVec::from_elem(Probe { key: whole.unwrap_or(EVERY), open: None, since: 0 }, 1);
        }
        Lookup { probes, from: Some(0), region }
    }

    fn fetch<'a>(&'a self, key: u64, numbers: std::ops::Range<u64>, mut most: usize, batch: &mut Batch<'a>) {
        self.entries.scan((key, numbers.start), |(own, number), fact| {
            let is_in = own == key && number < numbers.end;
            batch.extend(is_in.then_some((number, fact)));
            most -= 1;
            is_in && most > 0
        });
    }

    fn batch(&self, probe: Probe, from: u64) -> Batch<'_> {
        let mut batch = Batch::new();
        if from < probe.since {
            self.fetch(EVERY, from..probe.since, BATCH, &mut batch);
        }
        self.fetch(probe.key, from..u64::MAX, BATCH, &mut batch);
        if let Some(open) = probe.open {
            self.fetch(open, from..u64::MAX, BATCH, &mut batch);
            batch.sort_unstable_by_key(|entry| entry.0);
        }
        batch.truncate(BATCH);
        batch
    }
}

impl Lookup {
    pub fn has_ended(&self) -> bool {
        self.from.is_none()
    }

    /// The next few facts, from whichever index gets furthest with as many. So none needs to know its size.
    pub fn next<'a>(&mut self, relation: &'a Relation) -> impl DoubleEndedIterator<Item = &'a Arc<Graph>> + use<'a> {
        let mut best = Batch::new();
        if let Some(from) = self.from {
            for &probe in &self.probes {
                let batch = relation.batch(probe, from);
                let next = batch.get(BATCH - 1).map(|last| last.0 + 1);
                if next.is_none() || next > self.from {
                    (best, self.from) = (batch, next);
                }
                if next.is_none() {
                    break;
                }
            }
        }
        best.into_iter().map(|(_, fact)| fact)
    }
}
