//! Why an input has no derivation. The input is parsed again with a watcher, so this costs nothing until it is asked.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::NONE;
use super::extents::{Extent, Layout};
use super::fill::agenda::{Chart, Event, Parser, Refusal};
use super::fill::edges::Label;
use super::listing::Listing;
use super::parse::{Parse, Wanted};
use super::rules::automaton::{Automaton, StateId};
use super::{Outcome, Techniques};
use crate::code::rules::{Rules, SlotId, StageId};
use crate::explain::Explanation;
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::graph::interned::TermId;

const MOST_CONSTITUENTS: usize = 12;
const MOST_REFUSALS: usize = 1 << 20;

pub struct Findings {
    /// The positions of the words or objects that no rule takes.
    pub unknown: Vec<usize>,
    /// Constituents that do not overlap, in the order of the input.
    pub largest: Vec<(Arc<Graph>, Extent)>,
    pub closest: Option<Closest>,
}

pub enum Closest {
    /// A category covers the whole input, but is not the start category.
    NotStart(Arc<Graph>),
    /// A rule covered `extent`, and nothing came for the daughter of `stage`.
    Stuck { stage: StageId, extent: Extent, found_nowhere: bool, reach: Option<Reach> },
    /// A rule did not take `category`, which lies over `extent`.
    Refused { stage: StageId, category: Arc<Graph>, extent: Extent, cause: Option<Explanation>, reach: Option<Reach> },
}

/// Where a spatial rule looked for its next daughter. Each cover is the positions of its objects.
pub struct Reach {
    /// The objects of the daughters before it.
    pub from: Vec<usize>,
    pub given: Vec<Vec<usize>>,
    /// Those of the given covers that the guard left.
    pub kept: Vec<Vec<usize>>,
}

impl Reach {
    fn of(rules: &Rules, automaton: &mut Automaton, state: StateId, from: Vec<usize>) -> Outcome<Option<Reach>> {
        let covers = |keys: Vec<Atomic>| -> Option<Vec<Vec<usize>>> {
            keys.iter().map(Atomic::as_term).map(|(cells, key)| Some(cells.as_cover(key)?.iter().collect())).collect()
        };
        if !rules.outlines[automaton.stage(rules, state) as usize].spatial {
            return Ok(None);
        }
        let (given, ways) = (automaton.unguarded_keys(rules, state)?, automaton.expand(rules, state)?);
        let kept = (0..ways.count).map(|way| covers(automaton.keys(rules, automaton.target(ways, way))?));
        let both = given.and_then(covers).zip(kept.collect::<Option<Vec<_>>>());
        let Some((mut given, mut kept)) = both.map(|(given, kept)| (given, kept.concat())) else { return Ok(None) };
        // No daughter can lie on what the rule has taken already.
        for covers in [&mut given, &mut kept] {
            covers.retain(|cover| !cover.iter().any(|object| from.contains(object)));
        }
        Ok(Some(Reach { from, given, kept }))
    }
}

impl Refusal {
    fn explain(self, rules: &Rules, automaton: &mut Automaton, layout: &Layout) -> Outcome<Closest> {
        let (stage, category) = (automaton.stage(rules, self.state), automaton.categories.graph(self.category).clone());
        let environment = automaton.environment(rules, self.state).cloned();
        let cause =
            automaton.runner.why_not(rules, stage, environment.as_deref(), &category, layout.place(self.extent))?;
        let (mut taken, own) = (layout.members(self.extent), layout.members(self.daughter));
        taken.retain(|object| !own.contains(object));
        let reach = Reach::of(rules, automaton, self.state, taken)?;
        Ok(Closest::Refused { stage, category, extent: self.daughter, cause, reach })
    }
}

impl Parse {
    pub fn explain(&mut self) -> Outcome<Findings> {
        self.complete()?;
        let mut findings = Findings { unknown: self.unknown(), largest: self.largest(), closest: None };
        findings.closest = match self.refused_on_unpacking()? {
            Some(closest) => Some(closest),
            None => self.closest_rule()?,
        };
        Ok(findings)
    }

    fn unknown(&self) -> Vec<usize> {
        let (rules, categories) = (&self.program.rules, &self.automaton.categories);
        let is_taken = |&leaf: &TermId| {
            let slots: Vec<_> = categories[leaf].slots.clone().map(|at| categories.slot(at)).collect();
            let mut stages = rules.stages.iter().filter(|stage| stage.slot.is_some_and(|slot| slots.contains(&slot)));
            stages.any(|stage| !categories[leaf].has.meets(&stage.forbids))
        };
        (0..self.leaves.len()).filter(|&at| !is_taken(&self.leaves[at])).collect()
    }

    fn largest(&self) -> Vec<(Arc<Graph>, Extent)> {
        let layout = &self.chart.layout;
        // Of equal ones the last made comes first, which is the topmost.
        let mut found: Vec<_> = self.chart.hosts().filter(|(_, edge)| layout.width(edge.extent) > 0).collect();
        found.reverse();
        found.sort_by(|(_, a), (_, b)| {
            layout.width(b.extent).cmp(&layout.width(a.extent)).then(a.cost.total_cmp(&b.cost))
        });
        let mut chosen: Vec<(Arc<Graph>, Extent)> = Vec::new();
        for (category, edge) in found {
            if chosen.len() < MOST_CONSTITUENTS && chosen.iter().all(|(_, other)| layout.are_apart(*other, edge.extent))
            {
                chosen.push((self.automaton.categories.graph(category).clone(), edge.extent));
            }
        }
        chosen.sort_by_key(|(_, extent)| layout.anchor(*extent));
        chosen
    }

    /// If the chart has derivations, the restricted features are what stops them. This looks at the cheapest.
    fn refused_on_unpacking(&mut self) -> Outcome<Option<Closest>> {
        let Some(branches) = Listing::new(self, Wanted::Whole)?.next_derivation(self)? else { return Ok(None) };
        let (rules, layout) = (&self.program.rules, &self.chart.layout);
        if let Some(tree) = self.unpacker.unpack(rules, &mut self.automaton, layout, &branches)? {
            return Ok(Some(Closest::NotStart(tree.nodes[0].category.clone())));
        }
        let refused = self.unpacker.refusal.zip(self.unpacker.full.as_mut());
        refused.map(|(refusal, full)| refusal.explain(rules, full, layout)).transpose()
    }

    /// The rule that would have covered most if only sorts counted. Among equals it is one that makes the start
    /// category, then in a scene one that has taken a daughter, then the one with the fewest daughters to go.
    fn closest_rule(&mut self) -> Outcome<Option<Closest>> {
        let (rules, layout) = (&self.program.rules, &*self.chart.layout);
        let (mut refusals, mut barren) = (Vec::new(), Vec::new());
        let mut watcher = |event| match event {
            Event::Refused(refusal) if refusals.len() < MOST_REFUSALS => refusals.push(refusal),
            Event::Expanded { state, extent, ways: 0 } => barren.push((state, extent)),
            _ => {}
        };
        // The rule filter of the first parse has the quick check built in, and would hide what first daughters lack.
        let techniques = Techniques { quick_check: false, ..self.automaton.techniques };
        let runner = &self.automaton.runner;
        let mut automaton = Automaton::new(runner.setting.clone(), runner.restrictor.clone(), techniques);
        let leaves = automaton.adopt(rules, &self.automaton, &self.leaves);
        let mut parser = Parser::new(rules, &mut automaton, layout.clone());
        parser.watcher = Some(&mut watcher);
        let chart = parser.run(&leaves)?;
        let mut prospects = Prospects::new(&chart, &automaton);

        let start = self.start.kind(self.start.roots()[0]).as_sort();
        let closeness = |state, width, has_begun: bool| {
            let stage = automaton.stage(rules, state) as usize;
            let to_go = rules.stages[stage..].iter().position(|stage| stage.is_last);
            (
                width,
                rules.rules[rules.stages[stage].rule as usize].sort == start,
                has_begun && layout.is_spatial(),
                Reverse(to_go),
            )
        };
        let refusals = refusals.into_iter().rev().map(|refusal| {
            let width = prospects.width(rules, automaton.stage(rules, refusal.state), refusal.extent);
            (closeness(refusal.state, width, refusal.extent != refusal.daughter), refusal)
        });
        let (refused_by, refusal) = refusals.max_by_key(|found| found.0).unzip();
        let stuck = never_extended(&chart)
            .map(|(state, extent)| (closeness(state, layout.width(extent), true), (state, extent)));
        let (stuck_by, stuck) = stuck.max_by_key(|found| found.0).unzip();
        let whole = chart.hosts().filter(|(_, edge)| layout.width(edge.extent) == layout.size);
        let whole =
            whole.max_by_key(|(category, _)| automaton.categories[*category].sort == start).map(|found| found.0);
        let is_start = whole.is_some_and(|category| automaton.categories[category].sort == start);
        let is_near = |closeness: Option<(u32, bool, bool, _)>| {
            closeness.is_some_and(|(width, starts, ..)| width == layout.size && starts)
        };
        Ok(match (whole, refusal, stuck) {
            (Some(category), ..) if is_start || !(is_near(refused_by) || is_near(stuck_by)) => {
                Some(Closest::NotStart(automaton.categories.graph(category).clone()))
            }
            (_, Some(refusal), _) if refused_by >= stuck_by => {
                Some(refusal.explain(rules, &mut automaton, &chart.layout)?)
            }
            (.., None) => None,
            (.., Some((state, extent))) => Some(Closest::Stuck {
                stage: automaton.stage(rules, state),
                extent,
                found_nowhere: barren.contains(&(state, extent)),
                reach: Reach::of(rules, &mut automaton, state, chart.layout.members(extent))?,
            }),
        })
    }
}

/// How far a rule could go in a string, judged by the sorts of the passive edges alone.
struct Prospects<'a> {
    layout: &'a Layout,
    /// For a slot and a position, where the edges that fill it from there end.
    ends: FxHashMap<(SlotId, u32), Vec<u32>>,
    known: FxHashMap<(StageId, u32), u32>,
}

impl<'a> Prospects<'a> {
    fn new(chart: &'a Chart, automaton: &Automaton) -> Prospects<'a> {
        let mut ends = FxHashMap::<_, Vec<u32>>::default();
        for (_, edge) in chart.edges.iter().filter(|_| !chart.layout.is_spatial()) {
            let Label::Passive(category) = edge.label else { continue };
            for at in automaton.categories[category].slots.clone() {
                ends.entry((automaton.categories.slot(at), edge.extent.0)).or_default().push(edge.extent.1);
            }
        }
        Prospects { layout: &chart.layout, ends, known: FxHashMap::default() }
    }

    /// The most that a rule could cover if its `stage` had left it at `extent`.
    fn width(&mut self, rules: &Rules, stage: StageId, extent: Extent) -> u32 {
        let furthest = *self.known.entry((stage, extent.1)).or_insert_with(|| {
            let mut reached = vec![extent.1];
            for slot in rules.outlines[stage as usize..].iter().map_while(|outline| outline.next) {
                reached = reached.iter().filter_map(|&at| self.ends.get(&(slot, at))).flatten().copied().collect();
                reached.sort_unstable();
                reached.dedup();
            }
            reached.last().copied().unwrap_or(extent.1)
        });
        self.layout.width(Extent(extent.0, furthest))
    }
}

fn never_extended(chart: &Chart) -> impl Iterator<Item = (StateId, Extent)> {
    let mut is_extended = vec![false; chart.edges.len()];
    for link in chart.edges.iter().flat_map(|(id, _)| chart.edges.links(id)).filter(|link| link.left != NONE) {
        is_extended[link.left as usize] = true;
    }
    chart.edges.iter().filter_map(move |(id, edge)| match edge.label {
        Label::Active(state) if !is_extended[id as usize] && chart.layout.width(edge.extent) > 0 => {
            Some((state, edge.extent))
        }
        _ => None,
    })
}
