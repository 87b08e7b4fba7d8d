//! The quick check for typed terms: their types at a few paths, compared before they are unified.
//!
//! Which paths fail depends on the lexicon and on what the rules pass around, so they are learnt from the unifications
//! that do fail. A path that is added only refuses more, so what was decided without it still holds.

use rustc_hash::FxHashMap;

use crate::term::sorts::Hierarchy;
use crate::term::store::{Cursor, Top};
use crate::term::symbol::Symbol;

const MOST_PATHS: usize = 96;
const LONGEST_PATH: usize = 16;
/// A path is checked once it would have spared this many failures, and one more for each four paths that there are.
const FAILURES: usize = 2;
/// After this many failures only a sample of them is looked into.
const EAGER_LESSONS: usize = 1500;
const SAMPLE: usize = 16;

/// What a term has at each path, in the order in which they were learnt. The first is the empty path.
pub type Tops = Box<[Top]>;

/// What earlier daughters have made a rule ask of the next, each with its place among the tops.
pub type Demands = Box<[(u32, Top)]>;

#[derive(Clone, Default)]
struct Branch {
    /// Its place among the tops, if it is checked itself.
    place: Option<usize>,
    /// Sorted by name.
    onward: Vec<(Symbol, Branch)>,
}

#[derive(Clone)]
pub struct Paths {
    root: Branch,
    count: usize,
    candidates: FxHashMap<Vec<Symbol>, usize>,
    failures: usize,
}

impl Default for Paths {
    fn default() -> Paths {
        Paths {
            root: Branch { place: Some(0), onward: Vec::new() },
            count: 1,
            candidates: FxHashMap::default(),
            failures: 0,
        }
    }
}

impl Paths {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn tops(&self, term: Cursor) -> Tops {
        let mut tops: Tops = vec![Top::default(); self.count].into();
        tops[0] = term.top();
        self.root.read(term, &mut tops);
        tops
    }

    /// Notes a failure, and tells whether it is worth showing to `learn`.
    pub fn is_curious(&mut self) -> bool {
        self.failures += 1;
        self.count < MOST_PATHS && (self.failures < EAGER_LESSONS || self.failures.is_multiple_of(SAMPLE))
    }

    /// Learns from two terms that did not unify.
    pub fn learn(&mut self, wanted: Cursor, found: Cursor) {
        let mut paths: Vec<Vec<Symbol>> = wanted.clashes(found, 8).into_iter().map(|clash| clash.path).collect();
        if paths.iter().any(|path| self.root.has(path)) {
            return;
        }
        paths.retain(|path| path.len() <= LONGEST_PATH);
        paths.iter().for_each(|path| *self.candidates.entry(path.clone()).or_default() += 1);
        let best = paths.iter().rev().max_by_key(|&path| self.candidates[path]);
        if let Some(best) = best.filter(|&path| self.candidates[path] >= FAILURES + self.count / 4) {
            let branch = best.iter().fold(&mut self.root, |branch, &name| {
                let at = branch.onward.binary_search_by_key(&name, |one| one.0).unwrap_or_else(|at| {
                    branch.onward.insert(at, (name, Branch::default()));
                    at
                });
                &mut branch.onward[at].1
            });
            branch.place = Some(self.count);
            self.count += 1;
            // They tend to fail together with it.
            paths.iter().for_each(|path| _ = self.candidates.remove(path));
        }
    }
}

impl Branch {
    fn has(&self, path: &[Symbol]) -> bool {
        let end = path.iter().try_fold(self, |branch, name| Some(&branch.onward.iter().find(|one| one.0 == *name)?.1));
        end.is_some_and(|end| end.place.is_some())
    }

    /// It recurses no deeper than the longest path.
    fn read(&self, term: Cursor, tops: &mut [Top]) {
        term.opened().visit_stated(&self.onward, |branch, value| {
            if let Some(place) = branch.place {
                tops[place] = value.top();
            }
            if !branch.onward.is_empty() {
                branch.read(value, tops);
            }
        });
    }
}

/// False only if a term with `tops` cannot be the daughter.
#[inline]
pub fn may_unify(demands: &[(u32, Top)], tops: &[Top], sorts: &Hierarchy) -> bool {
    demands.iter().all(|&(place, wanted)| tops.get(place as usize).is_none_or(|found| wanted.may_meet(*found, sorts)))
}

/// The rule filter: which of all the rules' daughters a term may be.
#[derive(Clone, Default)]
pub struct Filter {
    daughters: Vec<Tops>,
    /// For a place and what a term has there, where the bits of the daughters that allow it start in `bits`.
    allowing: FxHashMap<(u32, Top), usize>,
    bits: Vec<u64>,
}

impl Filter {
    /// How many paths it knows of.
    pub fn paths(&self) -> usize {
        self.daughters.first().map_or(0, |tops| tops.len())
    }

    pub fn set_daughters(&mut self, daughters: Vec<Tops>) {
        self.daughters = daughters;
    }

    /// Those of the tops of a daughter that it lacks in the rule itself, and that the filter so knows nothing of.
    pub fn beyond(&self, daughter: u32, tops: &[Top]) -> Demands {
        let own = self.daughters.get(daughter as usize).map_or(&[][..], |own| own);
        let is_new = |&(place, top): &(u32, Top)| top.is_known() && own.get(place as usize) != Some(&top);
        (0..).zip(tops.iter().copied()).filter(is_new).collect()
    }

    /// Clears the bits of the daughters that a term with `tops` cannot be.
    pub fn narrow(&mut self, allowed: &mut [u64], tops: &[Top], sorts: &Hierarchy) {
        for (place, &top) in tops.iter().enumerate().filter(|(_, top)| top.is_known()) {
            let start = *self.allowing.entry((place as u32, top)).or_insert_with(|| {
                let block = |daughters: &[Tops]| {
                    daughters.iter().rev().fold(0, |bits, own| bits << 1 | u64::from(own[place].may_meet(top, sorts)))
                };
                self.bits.extend(self.daughters.chunks(64).map(block));
                self.bits.len() - allowed.len()
            });
            allowed.iter_mut().zip(&self.bits[start..]).for_each(|(ours, theirs)| *ours &= theirs);
        }
    }
}
