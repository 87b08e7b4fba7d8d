//! Why a typed grammar gives a sentence no tree.
//!
//! Nearly all its rules are offered nearly every edge, so how far one got says little. What says much is the step that
//! failed at the fewest paths, and these are found by trying the chart's edges again.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::extents::Extent;
use super::listing::Listing;
use super::parse::{Parse, Wanted};
use super::rules::typed::idioms::stray_predicate;
use super::rules::typed::matcher::Matcher;
use crate::code::typed::{Takes, TypedRules};
use crate::explain::{Explanation, Note};
use crate::syntax::typed::{Instance, Role};
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::structure::Clash;

const MOST_MISSES: usize = 3;
/// A step that fails at more paths than this is no near miss.
const MOST_CLASHES: usize = 4;
/// The most edges over the same words, and the most rows of daughters in all, that are tried.
const MOST_EDGES: usize = 48;
const MOST_TRIALS: usize = 40_000;

pub struct Account {
    /// The positions of the tokens that are no form of any entry.
    pub unknown: Vec<usize>,
    /// Constituents that do not overlap, and the name of the rule or the entry of each.
    pub largest: Vec<(Arc<Graph>, Extent)>,
    pub names: Vec<String>,
    /// The nearest first.
    pub misses: Vec<Explanation>,
}

#[derive(Clone)]
struct Found<'a> {
    graph: Arc<Graph>,
    extent: Extent,
    maker: &'a Instance,
    /// How many affixes it lacks.
    lacks: usize,
}

struct Miss<'a> {
    /// The rule or the root, unless it is a start category that has no name.
    refuser: Option<&'a Instance>,
    /// The last is the one that was refused.
    daughters: Vec<Found<'a>>,
    clashes: Vec<Clash>,
}

struct Inquiry<'a> {
    typed: &'a TypedRules,
    matcher: Matcher,
    words: Vec<String>,
    misses: Vec<Miss<'a>>,
    /// The first step that failed though no types clash.
    barred: Option<Explanation>,
    /// For a daughter of a pattern and a category, at how many paths they clash by themselves.
    alone: FxHashMap<(u32, usize, *const Graph), usize>,
    trials: usize,
}

impl Parse {
    /// `None` unless the grammar is typed, and has no other rules.
    pub fn account(&mut self) -> Outcome<Option<Account>> {
        let program = self.program.clone();
        let Some(typed) = program.rules.typed.as_deref().filter(|typed| typed.first_rule == 0) else { return Ok(None) };
        let graph = |&leaf| self.automaton.categories.graph(leaf);
        let words =
            self.leaves.iter().map(graph).map(|word| word.as_text(word.roots()[0]).unwrap_or_default()).collect();
        let matcher = Matcher::new(typed, &program.sorts, &self.automaton.runner.restrictor);
        let mut inquiry =
            Inquiry { typed, matcher, words, misses: Vec::new(), barred: None, alone: FxHashMap::default(), trials: 0 };
        let mut found = Vec::new();
        for (edge, category) in self.chart.constituents() {
            let completion = self.chart.edges.links(edge).last().map(|link| self.automaton.completion(link.completion));
            let Some(maker) = completion.and_then(|completion| typed.instance(completion.instance)) else { continue };
            let graph = self.automaton.categories.graph(category).clone();
            let progress = inquiry.matcher.progress(typed, &graph);
            let lacks = progress.map_or(0, |progress| progress.lattice.forms[progress.form as usize].distance);
            found.push(Found { graph, extent: self.chart.edges[edge].extent, maker, lacks });
        }
        // Of the edges over the same words, the last made is the topmost.
        found.reverse();
        found.sort_by_key(|one| Reverse(one.extent.1 - one.extent.0));
        let unknown: Vec<usize> = (0..inquiry.words.len()).filter(|&at| !typed.knows(&inquiry.words[at])).collect();
        let mut largest: Vec<&Found> = Vec::new();
        for one in found.iter().filter(|one| one.lacks == 0) {
            if largest.iter().all(|other| self.chart.layout.are_apart(other.extent, one.extent)) {
                largest.push(one);
            }
        }
        largest.sort_by_key(|one| one.extent.0);
        let (largest, names) =
            largest.iter().map(|one| ((one.graph.clone(), one.extent), one.maker.name.to_string())).unzip();
        let mut misses = inquiry.unfinished_words(&found, &unknown);
        if misses.is_empty() && unknown.is_empty() {
            misses.extend(self.refused_in_full(&mut inquiry)?);
        }
        if misses.is_empty() && unknown.is_empty() {
            found.retain(|one| one.lacks == 0);
            inquiry.try_phrases(&found, &self.start, &|| self.automaton.runner.setting.budget.spend(1))?;
            misses = inquiry.nearest(MOST_MISSES);
            misses.extend(inquiry.barred.take().filter(|_| misses.is_empty()));
        }
        Ok(Some(Account { unknown, largest, names, misses }))
    }

    /// If the chart has derivations, what was left out of it stops them. This looks at the first.
    fn refused_in_full(&mut self, inquiry: &mut Inquiry) -> Outcome<Option<Explanation>> {
        let (program, typed) = (self.program.clone(), inquiry.typed);
        let Some(branches) = Listing::new(self, Wanted::Whole)?.next_derivation(self)? else { return Ok(None) };
        let tree = self.unpacker.unpack(&program.rules, &mut self.automaton, &self.chart.layout, &branches)?;
        let mut matcher = Matcher::new(typed, &program.sorts, &[]);
        if let Some(root) = tree.as_ref().map(|tree| &tree.nodes[0].category) {
            let message = match stray_predicate(typed, &program.sorts, root) {
                Some(name) => {
                    format!("a reading has `{name}`, which is only part of an idiom, without the rest of any")
                }
                None => {
                    format!("the root refused a reading{}", because(&matcher.clashes_of_start(&self.start, 0, root, 1)))
                }
            };
            return Ok(Some(Explanation { message, notes: Vec::new() }));
        }
        let Some((refusal, full)) = self.unpacker.refusal.zip(self.unpacker.full.as_ref()) else { return Ok(None) };
        let Some((pattern, _)) = typed.daughter(full.stage(&program.rules, refusal.state)) else { return Ok(None) };
        let daughters = full.daughters(&program.rules, refusal.state, refusal.category);
        let daughters: Vec<_> = daughters.iter().map(|&one| &**full.categories.graph(one)).enumerate().collect();
        let clashes = matcher.clashes(typed, pattern, &daughters, 1).unwrap_or_default();
        let cause = if clashes.is_empty() { ": its result would be cyclic".into() } else { because(&clashes) };
        let rule = inquiry.rule(pattern);
        let message = format!("the rule `{}` refused {}{cause}", rule.name, inquiry.text(refusal.daughter));
        Ok(Some(Explanation { message, notes: vec![note("the rule is at", rule)] }))
    }
}

fn note(label: &str, instance: &Instance) -> Note {
    Note { label: label.into(), span: instance.span, value: None }
}

fn because(clashes: &[Clash]) -> String {
    let clashes: Vec<String> = clashes.iter().map(Clash::to_string).collect();
    if clashes.is_empty() { String::new() } else { format!(": {}", clashes.join(", and ")) }
}

impl<'a> Inquiry<'a> {
    fn rule(&self, pattern: u32) -> &'a Instance {
        &self.typed.grammar.instances[self.typed.patterns[pattern as usize].instance as usize]
    }

    fn text(&self, Extent(start, end): Extent) -> String {
        format!("{:?}", self.words[start as usize..end as usize].join(" "))
    }

    /// For each known token that no edge spells in full, the spelling rule that came nearest.
    fn unfinished_words(&mut self, found: &[Found<'a>], unknown: &[usize]) -> Vec<Explanation> {
        let (typed, mut explanations) = (self.typed, Vec::new());
        for at in (0..self.words.len() as u32).filter(|&at| !unknown.contains(&(at as usize))) {
            let over = found.iter().filter(|one| (one.extent.0..one.extent.1).contains(&at));
            let least = over.clone().map(|one| one.lacks).min();
            if least == Some(0) || explanations.len() == MOST_MISSES {
                continue;
            }
            for one in over.filter(|one| Some(one.lacks) == least).take(MOST_EDGES) {
                let progress = self.matcher.progress(typed, &one.graph);
                for (pattern, _) in progress.iter().flat_map(|progress| progress.onward(typed)) {
                    self.try_rule(pattern, vec![(0, one)]);
                }
            }
            explanations.push(self.nearest(1).pop().unwrap_or_else(|| {
                let cause = match least {
                    Some(_) => "no rule gives its stem those affixes",
                    None => "its entries need other words, which are not there",
                };
                Explanation {
                    message: format!("{} is no word here: {cause}", self.text(Extent(at, at + 1))),
                    notes: Vec::new(),
                }
            }));
        }
        explanations
    }

    /// Tries the roots on the edges over all the words, and the rules on each stretch that has no edge, longest first.
    fn try_phrases(&mut self, found: &[Found<'a>], start: &Arc<Graph>, spend: &dyn Fn() -> Outcome<()>) -> Outcome<()> {
        let (typed, size) = (self.typed, self.words.len() as u32);
        let mut cells = FxHashMap::<Extent, Vec<&Found>>::default();
        found.iter().for_each(|one| cells.entry(one.extent).or_default().push(one));
        cells.values_mut().for_each(|cell| cell.truncate(MOST_EDGES));
        let is_own = typed.start.as_ref().is_some_and(|own| Arc::ptr_eq(own, start));
        for (&whole, root) in cells
            .get(&Extent(0, size))
            .into_iter()
            .flatten()
            .flat_map(|one| (0..start.roots().len()).map(move |root| (one, root)))
        {
            let refuser = is_own.then(|| &typed.grammar.instances[typed.grammar.settings.roots[root]]);
            let clashes = self.matcher.clashes_of_start(start, root, &whole.graph, MOST_CLASHES + 1);
            self.misses.extend((!clashes.is_empty()).then(|| Miss {
                refuser,
                daughters: vec![whole.clone()],
                clashes,
            }));
        }
        let stretches =
            (2..=size).rev().flat_map(|width| (0..=size - width).map(move |start| Extent(start, start + width)));
        for Extent(start, end) in stretches.filter(|&extent| extent == Extent(0, size) || !cells.contains_key(&extent))
        {
            for (number, pattern) in
                (0..).zip(&typed.patterns).filter(|(_, one)| one.takes == Takes::Phrases && one.daughters() > 1)
            {
                // Each row of daughters, with where it ends and which of them does not fit the rule by itself.
                let mut rows = vec![(Vec::new(), start, None)];
                while let Some((mut row, from, misfit)) = rows.pop() {
                    spend()?;
                    if self.trials > MOST_TRIALS {
                        return Ok(());
                    } else if row.len() == pattern.daughters() {
                        let last = row.len() - 1;
                        row.swap(misfit.unwrap_or(last), last);
                        self.try_rule(number, row);
                        continue;
                    }
                    let ends =
                        if row.len() + 1 == pattern.daughters() { end.max(from + 1)..end + 1 } else { from + 1..end };
                    for &one in ends.filter_map(|to| cells.get(&Extent(from, to))).flatten() {
                        let misfit = match (self.clashes_alone(number, row.len(), one), misfit) {
                            (0, _) => misfit,
                            (1..=2, None) => Some(row.len()),
                            _ => continue,
                        };
                        self.trials += usize::from(row.len() > 1);
                        rows.push(([&row[..], &[(row.len(), one)]].concat(), one.extent.1, misfit));
                    }
                }
            }
        }
        Ok(())
    }

    fn clashes_alone(&mut self, pattern: u32, at: usize, one: &Found) -> usize {
        *self.alone.entry((pattern, at, Arc::as_ptr(&one.graph))).or_insert_with(|| {
            self.matcher.clashes(self.typed, pattern, &[(at, &one.graph)], 3).map_or(0, |clashes| clashes.len())
        })
    }

    /// Each daughter is given with its place in the rule.
    fn try_rule(&mut self, pattern: u32, row: Vec<(usize, &Found<'a>)>) {
        self.trials += 1;
        let graphs: Vec<(usize, &Graph)> = row.iter().map(|&(at, one)| (at, &*one.graph)).collect();
        let Some(clashes) = self.matcher.clashes(self.typed, pattern, &graphs, MOST_CLASHES + 1) else { return };
        if clashes.is_empty() && self.barred.is_none() && row.len() > 1 && row.is_sorted_by_key(|daughter| daughter.0) {
            self.barred = self.bar(pattern, &row);
        } else if (1..=MOST_CLASHES).contains(&clashes.len()) || row.len() == 1 && !clashes.is_empty() {
            let daughters = row.into_iter().map(|(_, one)| one.clone()).collect();
            self.misses.push(Miss { refuser: Some(self.rule(pattern)), daughters, clashes });
        }
    }

    /// What stops a rule whose daughters all fit it, if anything does.
    fn bar(&mut self, pattern: u32, row: &[(usize, &Found)]) -> Option<Explanation> {
        let extent = Extent(row.first()?.1.extent.0, row.last()?.1.extent.1);
        let graphs = Vec::from_iter(row.iter().map(|(_, one)| &*one.graph));
        let cause = if self.matcher.mothers(self.typed, pattern, &graphs).ok()?.is_empty() {
            "its result would be cyclic"
        } else if self.typed.patterns[pattern as usize].is_spanning && extent != Extent(0, self.words.len() as u32) {
            "it is among the `spanning-only-rules`"
        } else {
            return None;
        };
        let rule = self.rule(pattern);
        let message = format!("the rule `{}` refused {}: {cause}", rule.name, self.text(extent));
        Some(Explanation { message, notes: vec![note("the rule is at", rule)] })
    }

    /// Takes the misses with the fewest clashes, and of those the ones that cover most, one for each rule. Those that
    /// lie deeper come first, where a type says less about what kind of sign it is.
    fn nearest(&mut self, most: usize) -> Vec<Explanation> {
        let mut misses = std::mem::take(&mut self.misses);
        let distance = |miss: &Miss| {
            (miss.clashes.len(), Reverse(miss.daughters.iter().map(|one| one.extent.1 - one.extent.0).sum::<u32>()))
        };
        misses.sort_by_key(|miss| (distance(miss), Reverse(miss.clashes[0].path.len())));
        let (least, mut seen) = (misses.first().map(distance), FxHashSet::default());
        misses.retain(|miss| Some(distance(miss)) == least && seen.insert(miss.refuser.map(|refuser| refuser.span)));
        misses.iter().take(most).filter_map(|miss| self.explain(miss)).collect()
    }

    fn explain(&self, miss: &Miss) -> Option<Explanation> {
        let named = |one: &Found| format!("`{}` over {}", one.maker.name, self.text(one.extent));
        let (refused, others) = miss.daughters.split_last()?;
        let what = if miss.refuser.is_some_and(|one| one.role == Role::Other) { "root" } else { "rule" };
        let refuser = miss.refuser.map_or("the start category".into(), |one| format!("the {what} `{}`", one.name));
        let took = Vec::from_iter(others.iter().map(named)).join(" and ");
        let took = if others.is_empty() { took } else { format!("took {took}, but ") };
        let message = format!("{refuser} {took}refused {}{}", named(refused), because(&miss.clashes));
        Some(Explanation {
            message,
            notes: Vec::from_iter(miss.refuser.map(|one| note(&format!("the {what} is at"), one))),
        })
    }
}
