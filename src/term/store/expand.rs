//! Keeping nodes true to the expansions of their sorts. Unification only leaves events, and this deals with them.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::branch::{Field, Store};
use super::describe::{expansion, shaped};
use super::events::{Delta, Event};
use super::freeze::Placement;
use crate::term::graph::snapshot::Snapshot;
use crate::term::sort::domain::Remainder;
use crate::term::sort::hierarchy::Hierarchy;
use crate::term::sort::structure::{Clash, Defect, Shaped};
use crate::term::value::cells::Cells;
use crate::term::value::features::{self, Entry, Marks};
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{Word, tag};

/// The root of an expansion, among its own cells.
const ROOT: Word = Word::pointer(0, tag::NODE);

/// Expansions can lead to others without end, and are taken to once a store has this many cells.
pub const MOST_CELLS: usize = 1 << 22;

const LONGEST_PATH: usize = 200;

/// Why a term was not made true to its sorts.
#[derive(Debug)]
pub enum Halt {
    /// If it was to be explained, with a term and where beneath that it lies.
    Clash(Option<Box<(Word, Clash)>>),
    Endless,
    /// The sort has not been expanded yet. The work can go on once it has.
    Needs(Symbol),
    /// It has a sort that no term can have.
    Defective,
}

impl Store {
    /// A store for work on typed terms alone, all of whose cells are in `cells`.
    pub fn apart(sorts: Arc<Hierarchy>) -> Store {
        Store::new(sorts, Snapshot::default())
    }

    pub fn cells(&self) -> &[Word] {
        &self.heap
    }

    pub fn clear(&mut self) {
        self.release(0, self.top());
        self.events.clear();
    }

    /// Asks for what `node`, which was made of the kinds and features `before`, lacks of its sort's expansion.
    #[inline]
    pub(super) fn ask_for_structure(&mut self, node: Word, before: [(Word, Word); 2]) {
        let Some(structures) = &self.sorts.structures else { return };
        let (kind, runs) = (self.kind(node), self.runs(node));
        let structure = || structures.sorts.get(kind.as_sort()?);
        if before[0] == before[1] && (runs != before[0].1 || before[0].0 == Word::ANY) {
            // No unification did this, so nothing says that its features suit it.
            if structure().is_some() || self.features(node).any(|(name, _)| structures.features.get(name).is_some()) {
                self.events.push(Event::Fill(node));
            }
        } else if runs != Word::NIL
            && before.iter().all(|&(own, runs)| own != kind || runs == Word::NIL)
            && structure().is_some_and(|one| !matches!(one.expansion.get(), Some(Ok(known)) if known.is_bare()))
        {
            self.events.push(Event::Expand { node, sort: kind.symbol() });
        }
    }

    /// A node that stands for all that its kind implies, or for `ANY` a variable.
    pub fn bare(&mut self, kind: Word) -> Word {
        if kind == Word::ANY { self.variable() } else { self.node_with(Word::NIL, kind, Word::NIL) }
    }

    /// As `unify`. If it `explains`, a failure tells where, and the store must be `apart`.
    #[inline]
    pub fn equate(&mut self, a: Word, b: Word, explains: bool) -> Result<(), Halt> {
        if !explains {
            return if self.unify(a, b) { Ok(()) } else { Err(Halt::Clash(None)) };
        }
        self.push_mark();
        let unified = self.unify(a, b);
        if !unified {
            self.undo();
        }
        self.pop_mark();
        self.log.clear();
        if unified { Ok(()) } else { Err(Halt::Clash(Some(Box::new((a, self.clash([a, b])))))) }
    }

    /// A new instance of the expansion of a sort.
    pub(super) fn instance(&mut self, sort: Symbol) -> Result<Word, Halt> {
        let Some(structure) = self.sorts.structure(sort) else { return Ok(self.bare(Word::sort(sort))) };
        let cells = &structure.expansion.get().ok_or(Halt::Needs(sort))?.as_ref().map_err(|_| Halt::Defective)?.0;
        Ok(Placement::append(&mut self.heap, self.base, cells).of(ROOT))
    }

    /// Deals with an `Event::Expand`. False if that fails.
    pub fn expand(&mut self, node: Word, sort: Symbol) -> bool {
        if self.sorts.structure(sort).is_none() {
            return self.expand_shaped(node, sort);
        }
        // A node whose sort has changed again has had another event, or has met a node that needs none.
        self.kind(self.deref(node)) != Word::sort(sort)
            || expansion(&self.sorts, sort).is_some()
                && self.instance(sort).is_ok_and(|instance| self.unify(node, instance))
    }

    /// The same for a program's own sort, whose constraints run as goals after all if they give it no expansion.
    fn expand_shaped(&mut self, node: Word, sort: Symbol) -> bool {
        let Some(Shaped { expansion, inner }) = shaped(&self.sorts, sort) else {
            let constraints = self.sorts.constraints(sort);
            self.events.extend(constraints.iter().map(|&constraint| Event::Constrain { node, constraint }));
            return true;
        };
        let root = Placement::append(&mut self.heap, self.base, &expansion.0).of(ROOT);
        self.events.extend(inner.iter().map(|part| Event::Expand {
            node: Word::pointer(root.address() + part.address(), tag::NODE),
            sort: expansion.0.kind(*part).symbol(),
        }));
        self.unify(node, root)
    }

    /// Deals with all the events of a store that is `apart`. The node `defined` is not expanded.
    pub(super) fn settle_known(&mut self, defined: Word, explains: bool) -> Result<(), Halt> {
        while let Some(event) = self.events.pop() {
            let Event::Expand { node, sort } = event else { continue };
            let node = self.deref(node);
            if self.heap.len() > MOST_CELLS {
                return Err(Halt::Endless);
            } else if self.kind(node) == Word::sort(sort) && node != self.deref(defined) {
                let instance = self.instance(sort).inspect_err(|_| self.events.push(event))?;
                self.equate(node, instance, explains)?;
            }
        }
        Ok(())
    }

    /// The same, expanding the sorts that it needs.
    pub fn settle(&mut self, explains: bool) -> Result<(), Halt> {
        loop {
            match self.settle_known(Word::NONE, explains) {
                Err(Halt::Needs(sort)) => _ = expansion(&self.sorts, sort),
                outcome => return outcome,
            }
        }
    }

    /// The value of a feature, which is added as it was introduced if it is missing.
    pub fn enter(&mut self, term: Word, name: Symbol, explains: bool) -> Result<Word, Halt> {
        let term = self.deref(term);
        if let Some(value) = self.feature(term, name) {
            return Ok(value);
        }
        let [kind, value] = self.implied_by(name);
        let value = self.bare(value);
        let added = [[Word::atom(name), value]];
        let before = (self.kind(term), self.runs(term));
        if term.tag() == tag::NODE
            && let Remainder::Kind(kind) = self.meet(before.0, kind)
            && let Some(kind) = self.kind_with_features(kind)
        {
            let runs = self.add_marked_run(before.1, &added, Marks::DATA);
            self.update(term, kind, runs, [before, (Word::NONE, Word::NIL)]);
            self.wake(term, Delta::Refined);
        } else {
            let runs = self.add_marked_run(Word::NIL, &added, Marks::DATA);
            let node = self.node_with(Word::NIL, kind, runs);
            self.equate(term, node, explains)?;
            self.ask_for_structure(node, [(Word::ANY, Word::NIL), (Word::NONE, Word::NIL)]);
        }
        Ok(value)
    }

    /// The kinds that a feature implies of its term and of its value.
    fn implied_by(&self, name: Symbol) -> [Word; 2] {
        let feature = self.sorts.structures.as_ref().and_then(|all| all.features.get(name));
        feature.map_or([Word::ANY; 2], |one| [Word::sort(one.introducer), *one.value.get().unwrap_or(&Word::ANY)])
    }

    /// Gives a feature of a node another value, whatever it had.
    pub fn replace(&mut self, node: Word, name: Symbol, value: Word) {
        let (node, name) = (self.deref(node), Word::atom(name));
        let others = features::entries(self, self.runs(node)).filter(|entry| entry[0] != name);
        let mut entries: Vec<Entry> = others.chain([[name, value]]).collect();
        entries.sort_unstable();
        let runs = self.add_marked_run(Word::NIL, &entries, Marks::DATA);
        self.set_field(node, Field::Features, runs);
    }

    /// Whether a dereferenced term lacks some feature of its type.
    pub fn is_unfilled(&self, word: Word) -> bool {
        let all = self.kind(word).as_sort().map_or(&[][..], |sort| self.sorts.features_of(sort));
        all.iter().any(|&name| self.feature(word, name).is_none())
    }

    /// Deals with an `Event::Fill`: gives a node the type that its features imply, and all the features of that.
    pub fn fill(&mut self, node: Word) -> bool {
        for (name, value) in Vec::from_iter(self.features(self.deref(node))) {
            for (term, kind) in [node, value].into_iter().zip(self.implied_by(name)) {
                let implied = self.bare(kind);
                if !self.unify(term, implied) {
                    return false;
                }
            }
        }
        let Some(sort) = self.kind(self.deref(node)).as_sort().filter(|&sort| self.sorts.structure(sort).is_some())
        else {
            return true;
        };
        let sorts = self.sorts.clone();
        self.expand(node, sort) && sorts.features_of(sort).iter().all(|&name| self.enter(node, name, false).is_ok())
    }

    /// Where two terms that do not unify disagree. Their parts that agree are unified on the way, since sharing among
    /// those may be the cause.
    fn clash(&mut self, mut pair: [Word; 2]) -> Clash {
        let mut path = Vec::new();
        loop {
            let [a, b] = pair.map(|word| self.deref(word));
            let sides = [a, b].map(|side| name_of(self, side));
            let kinds_meet = self.meet(self.kind(a), self.kind(b)) != Remainder::Nothing;
            let common = self
                .sorted_features(a)
                .into_iter()
                .filter_map(|(name, own)| Some((name, [own, self.feature(b, name)?])));
            // Terms that are cyclic may have no deepest part.
            let mut common = Vec::from_iter(common.filter(|_| kinds_meet && path.len() < LONGEST_PATH)).into_iter();
            let differ =
                |&(_, [a, b]): &(Symbol, [Word; 2])| !(self.trial(|store, _| store.unify(a, b)) && self.unify(a, b));
            let Some((name, parts)) = common.find(differ) else { return Clash { sides, path } };
            path.push(name);
            pair = parts;
        }
    }

    /// A shortest path from `root` to its part `wanted`.
    fn way(&self, root: Word, wanted: Word) -> Option<Vec<Symbol>> {
        let (root, wanted) = (self.deref(root), self.deref(wanted));
        let (mut pending, mut from) = (VecDeque::from([root]), FxHashMap::from_iter([(root, None)]));
        while let Some(word) = pending.pop_front().filter(|_| !from.contains_key(&wanted)) {
            for (name, value) in self.sorted_features(word) {
                from.entry(self.deref(value)).or_insert_with(|| {
                    pending.push_back(self.deref(value));
                    Some((word, name))
                });
            }
        }
        let steps = std::iter::successors(*from.get(&wanted)?, |(above, _)| from[above]);
        Some(Vec::from_iter(steps.map(|(_, name)| name)).into_iter().rev().collect())
    }
}

/// The type of a dereferenced term as a grammar writes it, or a string in quotes.
pub fn name_of(cells: &(impl Cells + ?Sized), word: Word) -> String {
    match (cells.as_text(word), cells.kind(word).as_sort()) {
        (Some(text), _) => format!("{text:?}"),
        (_, sort) => sort.map_or("*top*", |sort| sort.as_str().trim_end()).to_owned(),
    }
}

impl Halt {
    /// The clash that it tells of, with its path from the first of `roots` that leads to it.
    pub fn clash(self, store: &Store, roots: &[Word]) -> Option<Clash> {
        let Halt::Clash(Some(found)) = self else { return None };
        let (top, mut clash) = *found;
        clash.path.splice(..0, roots.iter().find_map(|&root| store.way(root, top)).unwrap_or_default());
        Some(clash)
    }

    /// `place` is that of the step which was being taken.
    pub fn defect(self, store: &Store, root: Word, place: Option<(u32, [u32; 2])>) -> Defect {
        match self {
            Halt::Endless => Defect::Endless,
            _ => self.clash(store, &[root]).map_or(Defect::Inherited, |clash| Defect::Clash(Box::new(clash), place)),
        }
    }
}
