//! Unifies a typed rule with its daughters, and looks words up.
//!
//! Nothing is copied until the last daughter is in. Most rules never find it, so the earlier ones are unified again
//! each time, as in the hyper-active parsing of Oepen and Carroll.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::paths::{Demands, Filter, Paths, Tops};
use crate::chart::Outcome;
use crate::code::fault::{Cause, Fault};
use crate::code::typed::spelling::{Lattice, MOST_FORMS};
use crate::code::typed::{Takes, TypedRules, complaint};
use crate::syntax::problem::Problem;
use crate::syntax::typed::folded;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::graph::acyclic::{AcyclicCopier, Omitted};
use crate::term::sorts::Hierarchy;
use crate::term::store::{Cursor, Halt, Store};
use crate::term::structure::{Clash, Defect};
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// How far a word is on its way from the stem of its entry to the token that it is to be.
pub struct Progress {
    pub lattice: Arc<Lattice>,
    pub form: u32,
    /// The spelling rules that have made it.
    used: usize,
}

impl Progress {
    /// The rules that may apply next, each with the form that it makes.
    pub fn onward(&self, typed: &TypedRules) -> impl Iterator<Item = (u32, u32)> {
        let forms = &self.lattice.forms;
        let is_near = move |step: &(u32, u32)| self.used + forms[step.1 as usize].distance < typed.spelling.most_rules;
        forms[self.form as usize].onward.iter().copied().filter(is_near)
    }
}

pub struct Matcher {
    pub paths: Paths,
    /// Whether the quick check is on, so that failures teach it.
    pub learns: bool,
    sorts: Arc<Hierarchy>,
    store: Store,
    copier: AcyclicCopier,
    pub filter: Filter,
    restrictor: Vec<Word>,
    deleted: Vec<Word>,
    /// The patterns without the restricted features, once they have been needed.
    restricted: Vec<Option<Graph>>,
    /// A bit for each daughter that takes phrases, and for each that takes any word.
    takers: [Vec<u64>; 2],
    lattices: FxHashMap<String, Arc<Lattice>>,
    lattice_bytes: usize,
    /// The roots of the pattern in the store.
    roots: Vec<Word>,
}

fn fault(problem: &Problem) -> Fault {
    let fault = Fault::new(problem.message.clone()).at(problem.span);
    problem.help.iter().fold(fault, Fault::with_help)
}

impl Matcher {
    pub fn new(typed: &TypedRules, sorts: &Arc<Hierarchy>, restrictor: &[Symbol]) -> Matcher {
        let atoms = |names: &[Symbol]| names.iter().copied().map(Word::atom).collect();
        let takers = [Takes::Phrases, Takes::Words].map(|takes| {
            let is_taker = |&(pattern, _): &(u32, u32)| u64::from(typed.patterns[pattern as usize].takes == takes);
            typed
                .daughters
                .chunks(64)
                .map(|block| block.iter().rev().fold(0, |bits, one| bits << 1 | is_taker(one)))
                .collect()
        });
        Matcher {
            paths: Paths::default(),
            learns: false,
            sorts: sorts.clone(),
            store: Store::apart(sorts.clone()),
            copier: AcyclicCopier::default(),
            filter: Filter::default(),
            restrictor: atoms(restrictor),
            deleted: atoms(&typed.grammar.settings.deleted_daughters),
            restricted: vec![None; typed.patterns.len()],
            takers,
            lattices: FxHashMap::default(),
            lattice_bytes: 0,
            roots: Vec::new(),
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        self.lattice_bytes
    }

    /// The forms of a token, or of several with spaces between.
    pub fn lattice(&mut self, typed: &TypedRules, token: &str) -> Outcome<Arc<Lattice>> {
        if let Some(known) = self.lattices.get(token) {
            return Ok(known.clone());
        }
        let lattice = Arc::new(typed.spelling.analyse(token).ok_or_else(|| {
            Fault::of(Cause::Size, format!("the spelling rules give {token:?} more than {MOST_FORMS} forms, the limit"))
                .with_help("look for a rule that shortens a stem, or lower `ortho-max-rules`")
        })?);
        self.lattice_bytes += lattice.forms.len() * (token.len() + 128);
        self.lattices.insert(token.to_owned(), lattice.clone());
        Ok(lattice)
    }

    /// `None` for a phrase.
    pub fn progress(&mut self, typed: &TypedRules, category: &Graph) -> Option<Progress> {
        let text = category.as_text(*category.roots().get(1)?)?;
        let mut parts = text.splitn(3, ' ');
        let (used, form) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        Some(Progress { lattice: self.lattice(typed, parts.next()?).ok()?, form, used })
    }

    /// A bit for each daughter of a pattern that a category's spelling lets it be, and for those that its `tops` do too.
    /// `firsts` gives the first daughter of a pattern.
    pub fn daughters_for(
        &mut self,
        typed: &TypedRules,
        category: &Graph,
        tops: Option<&Tops>,
        firsts: impl Fn(u32) -> u32,
    ) -> [Vec<u64>; 2] {
        let progress = self.progress(typed, category);
        let is_spelled = progress.as_ref().is_none_or(|progress| progress.form == 0);
        let both = self.takers[0].iter().zip(&self.takers[1]);
        let of = |wanted: bool, bits: &u64| if wanted { *bits } else { 0 };
        let mut offered: Vec<u64> =
            both.map(|(phrases, words)| of(is_spelled, phrases) | of(progress.is_some(), words)).collect();
        for daughter in progress.iter().flat_map(|progress| progress.onward(typed)).map(|(pattern, _)| firsts(pattern))
        {
            offered[daughter as usize / 64] |= 1 << (daughter % 64);
        }
        let mut allowed = offered.clone();
        if let Some(tops) = tops {
            if self.filter.paths() < tops.len() {
                let daughters = typed.daughters.iter().map(|&(pattern, daughter)| {
                    let graph = &typed.patterns[pattern as usize].graph;
                    self.paths.tops(Cursor::new(&self.sorts, &graph.cells, graph.roots()[1 + daughter as usize]))
                });
                self.filter.set_daughters(daughters.collect());
            }
            self.filter.narrow(&mut allowed, tops, &self.sorts);
        }
        [offered, allowed]
    }

    /// Starts afresh with an instance of a pattern.
    fn begin(&mut self, typed: &TypedRules, pattern: u32) {
        let whole = &typed.patterns[pattern as usize].graph;
        let restricted = &mut self.restricted[pattern as usize];
        if restricted.is_none() && !self.restrictor.is_empty() {
            let omitted = Omitted { everywhere: &self.restrictor, at_top: &[] };
            *restricted = self.copier.copy(&whole.cells, whole.roots(), &[], omitted);
        }
        let graph = restricted.as_ref().unwrap_or(whole);
        self.store.clear();
        // Both start at address 0.
        self.store.extend(&graph.cells);
        self.roots.clear();
        self.roots.extend(graph.roots());
    }

    fn take(&mut self, at: usize, daughter: &Graph) -> Result<(), Halt> {
        let term = self.store.attach_cells(&daughter.cells).of(daughter.roots()[0]);
        self.store.equate(self.roots[1 + at], term, false)
    }

    /// Whether a pattern takes its first daughters.
    fn takes(&mut self, typed: &TypedRules, pattern: u32, daughters: &[&Graph]) -> Outcome<bool> {
        self.begin(typed, pattern);
        let taken = daughters.iter().enumerate().try_for_each(|(at, daughter)| self.take(at, daughter));
        match taken.and_then(|()| self.store.settle(false)) {
            Err(Halt::Endless) => {
                let rule = &typed.grammar.instances[typed.patterns[pattern as usize].instance as usize];
                let problem =
                    complaint(&Defect::Endless, &format!("the result of the rule `{}`", rule.name), rule.span);
                problem.map_or(Ok(false), |problem| Err(fault(&problem)))
            }
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// Lets the quick check learn from a pattern that has not taken the last of `daughters`.
    fn learn(&mut self, typed: &TypedRules, pattern: u32, daughters: &[&Graph]) -> Outcome<()> {
        let Some((last, earlier)) = daughters.split_last() else { return Ok(()) };
        if self.learns && self.paths.is_curious() && self.takes(typed, pattern, earlier)? {
            let wanted = Cursor::new(&self.sorts, self.store.cells(), self.roots[daughters.len()]);
            self.paths.learn(wanted, Cursor::of(&self.sorts, last));
        }
        Ok(())
    }

    /// What a pattern asks of its daughter `next` once it has those before, or `None` if it does not take them.
    pub fn demands(&mut self, typed: &TypedRules, next: u32, daughters: &[&Graph]) -> Outcome<Option<Demands>> {
        let (pattern, at) = typed.daughters[next as usize];
        if !self.takes(typed, pattern, daughters)? {
            return self.learn(typed, pattern, daughters).map(|()| None);
        } else if !self.learns {
            return Ok(Some(Demands::default()));
        }
        let tops = self.paths.tops(Cursor::new(&self.sorts, self.store.cells(), self.roots[1 + at as usize]));
        Ok(Some(self.filter.beyond(next, &tops)))
    }

    /// The mothers that a pattern makes of all its daughters: one at most, unless it can spell several forms.
    pub fn mothers(&mut self, typed: &TypedRules, pattern: u32, daughters: &[&Graph]) -> Outcome<Vec<Graph>> {
        if !self.takes(typed, pattern, daughters)? {
            return self.learn(typed, pattern, daughters).map(|()| Vec::new());
        }
        let spellings = match typed.patterns[pattern as usize].takes {
            Takes::Phrases => vec![Word::NIL],
            Takes::Words => {
                Vec::from_iter(daughters[0].as_text(daughters[0].roots()[1]).map(|text| self.store.text(&text)))
            }
            Takes::Spelled => {
                let Some(progress) = self.progress(typed, daughters[0]) else { return Ok(Vec::new()) };
                let forms = progress.onward(typed).filter(|step| step.0 == pattern);
                let mothers = forms.filter_map(|(_, form)| {
                    self.spell(typed, &progress.lattice.forms[form as usize].text);
                    let spelling = self.spelling(&progress.lattice, form, progress.used + 1);
                    self.mother(spelling)
                });
                return Ok(mothers.collect());
            }
        };
        Ok(spellings.into_iter().filter_map(|spelling| self.mother(spelling)).collect())
    }

    fn spelling(&mut self, lattice: &Lattice, form: u32, used: usize) -> Word {
        self.store.text(&format!("{used} {form} {}", lattice.forms[0].text))
    }

    /// `None` if it is cyclic. Under a restrictor, a cycle beneath the daughters is left for unpacking to find.
    fn mother(&mut self, spelling: Word) -> Option<Graph> {
        let checked = if self.restrictor.is_empty() { &self.roots[1..] } else { &[] };
        let omitted = Omitted { everywhere: &self.restrictor, at_top: &self.deleted };
        self.copier.copy(self.store.cells(), &[self.roots[0], spelling], checked, omitted)
    }

    /// Makes `form` the mother's orthography.
    fn spell(&mut self, typed: &TypedRules, form: &str) -> Option<()> {
        let (settings, store) = (&typed.grammar.settings, &mut self.store);
        let ((&last, way), [cons, null]) = (settings.orthography.split_last()?, settings.list_types?);
        let is_kept = |name: &Symbol| !self.restrictor.contains(&Word::atom(*name));
        settings.orthography.iter().all(is_kept).then_some(())?;
        Cursor::new(&self.sorts, store.cells(), self.roots[0]).at(&settings.orthography)?;
        let owner = way.iter().try_fold(self.roots[0], |here, &name| store.enter(here, name, false)).ok()?;
        store.enter(owner, last, false).and_then(|_| store.settle(false)).ok()?;
        let mut list = store.bare(Word::sort(null));
        for word in form.rsplit(' ') {
            let (cell, word) = (store.bare(Word::sort(cons)), store.text(word));
            store.replace(cell, Symbol::of_static("FIRST"), word);
            store.replace(cell, Symbol::of_static("REST"), std::mem::replace(&mut list, cell));
        }
        store.replace(owner, last, list);
        Some(())
    }

    /// Whether some entry of `length` words may begin with these.
    pub fn may_begin(&mut self, typed: &TypedRules, words: &[&Graph], length: u32) -> Outcome<bool> {
        let Some(token) = joined(words) else { return Ok(false) };
        Ok(self.lattice(typed, &token)?.forms.iter().any(|form| typed.lexicon.begins(&form.text, length)))
    }

    /// The entries that these words may be forms of, each with the number of its instance.
    pub fn entries(&mut self, typed: &TypedRules, words: &[&Graph]) -> Outcome<Vec<(u32, Graph)>> {
        let Some(token) = joined(words) else { return Ok(Vec::new()) };
        let (lattice, mut found) = (self.lattice(typed, &token)?, Vec::new());
        for (number, form) in (0..).zip(&lattice.forms) {
            for instance in typed.lexicon.spelled(&form.text, words.len() as u32) {
                let graph = &typed.lexicon.entry(instance, &typed.grammar, &self.sorts).map_err(fault)?.graph;
                self.store.clear();
                self.store.extend(&graph.cells);
                let roots = [graph.roots()[0], self.spelling(&lattice, number, 0)];
                let omitted = Omitted { everywhere: &self.restrictor, at_top: &[] };
                found.extend(self.copier.copy(self.store.cells(), &roots, &[], omitted).map(|graph| (instance, graph)));
            }
        }
        Ok(found)
    }

    /// Why a pattern does not take the last of `daughters`, each of which is given with its place. The list is empty
    /// if it does, and `None` if it does not take the others.
    pub fn clashes(
        &mut self,
        typed: &TypedRules,
        pattern: u32,
        daughters: &[(usize, &Graph)],
        most: usize,
    ) -> Option<Vec<Clash>> {
        let (&(at, last), others) = daughters.split_last()?;
        self.begin(typed, pattern);
        others
            .iter()
            .try_for_each(|&(at, daughter)| self.take(at, daughter))
            .and_then(|()| self.store.settle(false))
            .ok()?;
        Some(self.clashes_with(self.roots[1 + at], last, most))
    }

    /// The same for one of the roots of `start` and a category.
    pub fn clashes_of_start(&mut self, start: &Graph, root: usize, category: &Graph, most: usize) -> Vec<Clash> {
        self.store.clear();
        self.store.extend(&start.cells);
        self.roots = vec![start.roots()[root]];
        self.clashes_with(self.roots[0], category, most)
    }

    fn clashes_with(&mut self, wanted: Word, found: &Graph, most: usize) -> Vec<Clash> {
        let plain = Cursor::new(&self.sorts, self.store.cells(), wanted).clashes(Cursor::of(&self.sorts, found), most);
        if !plain.is_empty() {
            return plain;
        }
        let term = self.store.attach_cells(&found.cells).of(found.roots()[0]);
        let outcome = self.store.equate(wanted, term, true).and_then(|()| self.store.settle(true));
        Vec::from_iter(outcome.err().and_then(|halt| halt.clash(&self.store, &[&[wanted], &self.roots[..]].concat())))
    }
}

/// The words in lower case with spaces between, if they are strings.
fn joined(words: &[&Graph]) -> Option<String> {
    let words = words.iter().map(|word| word.as_text(word.deref(word.roots()[0])));
    Some(folded(&words.collect::<Option<Vec<_>>>()?.join(" ")))
}

/// Whether a category is a word that is not yet spelled as its token is.
pub fn lacks_affixes(category: &Graph) -> bool {
    let spelling = category.roots().get(1).and_then(|&root| category.as_text(root));
    spelling.is_some_and(|text| text.split(' ').nth(1) != Some("0"))
}

/// Whether a typed feature structure is a part of itself. One with a program's list in it is not looked into.
pub fn is_cyclic(graph: &Graph) -> bool {
    graph.cells.iter().all(|cell| cell.tag() != tag::LIST)
        && AcyclicCopier::default().copy(&graph.cells, graph.roots(), &[], Omitted::default()).is_none()
}
