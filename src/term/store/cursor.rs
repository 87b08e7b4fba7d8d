//! Reading a typed term as if all that its types imply were written out.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::describe::expansion;
use super::expand::name_of;
use crate::term::graph::Graph;
use crate::term::graph::outline::mix;
use crate::term::sort::hierarchy::Hierarchy;
use crate::term::sort::structure::Clash;
use crate::term::value::cells::Cells;
use crate::term::value::features;
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{Word, tag};

/// A part of a term, which may lie in the expansion of a type that the term only names.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    sorts: &'a Arc<Hierarchy>,
    cells: &'a [Word],
    word: Word,
    /// Tells the uses of one expansion apart. It is 0 in the term's own cells.
    instance: u64,
}

/// What a part is at its top, in few bits: 0 if it may be anything, the number of a sort, or a hash of a string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Top(u32);

impl Top {
    const STRING: u32 = 1 << 31;

    fn sort(self) -> Symbol {
        if self.0 & Top::STRING == 0 { Symbol::from_number(self.0) } else { Symbol::STRING }
    }

    pub fn is_known(self) -> bool {
        self.0 != 0
    }

    /// False only if the two parts cannot unify.
    #[inline(always)]
    pub fn may_meet(self, other: Top, sorts: &Hierarchy) -> bool {
        self == other
            || self.0 == 0
            || other.0 == 0
            || self.0 & other.0 & Top::STRING == 0 && sorts.simple_meet(self.sort(), other.sort()) != Some(None)
    }

    /// False only if this part cannot subsume the other, where both tops are known.
    #[inline(always)]
    pub fn may_subsume(self, other: Top, sorts: &Hierarchy) -> bool {
        self == other
            || self.0 == 0
            || other.0 == 0
            || self.0 & Top::STRING == 0
                && sorts.simple_meet(self.sort(), other.sort()).is_none_or(|meet| meet == Some(other.sort()))
    }
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn new(sorts: &'a Arc<Hierarchy>, cells: &'a [Word], word: Word) -> Cursor<'a> {
        Cursor { sorts, cells, word: cells.deref(word), instance: 0 }
    }

    /// At the first root of a graph.
    pub fn of(sorts: &'a Arc<Hierarchy>, graph: &'a Graph) -> Cursor<'a> {
        Cursor::new(sorts, &graph.cells, graph.roots()[0])
    }

    /// A number that two cursors into one term share if they are at the same node.
    #[inline]
    pub fn identity(self) -> u64 {
        mix(self.instance, self.word.bits())
    }

    pub fn sort(self) -> Option<Symbol> {
        self.cells.kind(self.word).as_sort()
    }

    pub fn is_below(self, sort: Symbol) -> bool {
        self.top().is_known() && self.sorts.is_below(self.top().sort(), sort)
    }

    pub fn text(self) -> Option<String> {
        self.cells.as_text(self.word)
    }

    /// Its type as a grammar writes it, or its string in quotes.
    pub fn name(self) -> String {
        name_of(self.cells, self.word)
    }

    #[inline(always)]
    pub fn top(self) -> Top {
        let string = |bits: u64| Top((mix(0, bits) >> 32) as u32 | Top::STRING);
        match self.word.tag() {
            tag::TEXT => string(self.word.bits()),
            tag::OBJECT => string(self.cells[self.word.address()].bits()),
            _ => Top(self.sort().map_or(0, Symbol::number)),
        }
    }

    /// The same part, in its type's expansion if it has no features of its own.
    #[inline(always)]
    pub fn opened(self) -> Cursor<'a> {
        let bare = self.sort().filter(|_| self.cells.runs(self.word) == Word::NIL);
        match bare.and_then(|sort| expansion(self.sorts, sort)) {
            Some(all) => Cursor { cells: &all.0, word: all.0[0], instance: self.identity(), ..self },
            None => self,
        }
    }

    /// The value of a feature of a part that has been `opened`, if more is said of it than of all its values.
    #[inline]
    pub fn stated(self, name: Symbol) -> Option<Cursor<'a>> {
        self.cells.feature(self.word, name).map(|value| Cursor { word: self.cells.deref(value), ..self })
    }

    /// Calls `visit` for those of some features, sorted by name, that are `stated` in the first run.
    #[inline(always)]
    pub fn visit_stated<T>(self, wanted: &[(Symbol, T)], mut visit: impl FnMut(&T, Cursor<'a>)) {
        let runs = self.cells.runs(self.word);
        let (entries, mut at) = (if runs == Word::NIL { &[] } else { features::split(self.cells, runs).0 }, 0);
        for (name, item) in wanted {
            while entries.get(at).is_some_and(|entry| entry[0] < Word::atom(*name)) {
                at += 1;
            }
            match entries.get(at) {
                Some(&[own, value]) if own == Word::atom(*name) => {
                    visit(item, Cursor { word: self.cells.deref(value), ..self })
                }
                Some(_) => {}
                None => return,
            }
        }
    }

    /// All the features that are `stated`.
    pub fn all_stated(self) -> impl Iterator<Item = (Symbol, Cursor<'a>)> {
        let open = self.opened();
        open.cells
            .features(open.word)
            .map(move |(name, value)| (name, Cursor { word: open.cells.deref(value), ..open }))
    }

    /// The value of a feature, unless the part's type lacks it.
    pub fn feature(self, name: Symbol) -> Option<Cursor<'a>> {
        self.opened().stated(name).or_else(|| {
            let feature = self.sorts.structures.as_ref()?.features.get(name)?;
            let all = feature.value.get()?.as_sort().and_then(|sort| expansion(self.sorts, sort));
            let (cells, word) = all.map_or((&[][..], Word::ANY), |all| (&all.0[..], all.0[0]));
            let instance = mix(self.identity(), name.number().into());
            self.is_below(feature.introducer).then_some(Cursor { cells, word, instance, ..self })
        })
    }

    pub fn at(self, path: &[Symbol]) -> Option<Cursor<'a>> {
        path.iter().try_fold(self, |here, &name| here.feature(name))
    }

    /// The items of a list, or of a difference list or another term that holds one as its `LIST`.
    pub fn items(self) -> Vec<Cursor<'a>> {
        let [first, rest, list, last] = ["FIRST", "REST", "LIST", "LAST"].map(Symbol::of_static);
        let end = self.feature(last).map(Cursor::identity);
        let mut seen = FxHashSet::default();
        let cells = std::iter::successors(Some(self.feature(list).unwrap_or(self)), |cell| cell.feature(rest));
        // A type cannot hold itself, so the cells end or repeat.
        let cells = cells.take_while(|cell| Some(cell.identity()) != end && seen.insert(cell.identity()));
        cells.map_while(|cell| cell.feature(first)).collect()
    }

    /// Up to `most` paths at which two terms have types that do not meet, shortest first. Those that only sharing brings
    /// about are not found.
    pub fn clashes(self, other: Cursor, most: usize) -> Vec<Clash> {
        let mut pairs = vec![(self, other, None::<(usize, Symbol)>)];
        let (mut seen, mut found, mut next) = (FxHashSet::default(), Vec::new(), 0);
        while let Some(&(ours, theirs, from)) = pairs.get(next).filter(|_| found.len() < most) {
            if !ours.top().may_meet(theirs.top(), self.sorts) {
                let steps = std::iter::successors(from, |&(above, _)| pairs[above].2);
                let mut path: Vec<Symbol> = steps.map(|(_, name)| name).collect();
                path.reverse();
                found.push(Clash { sides: [ours.name(), theirs.name()], path });
            }
            // Two types that meet have a meet with an expansion, so theirs agree.
            if ours.instance == 0 || theirs.instance == 0 {
                let theirs = theirs.opened();
                for (name, ours) in ours.all_stated() {
                    let theirs = theirs.stated(name).filter(|theirs| seen.insert((ours.identity(), theirs.identity())));
                    pairs.extend(theirs.map(|theirs| (ours, theirs, Some((next, name)))));
                }
            }
            next += 1;
        }
        found
    }
}
