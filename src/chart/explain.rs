//! Why an input has no derivation. The input is parsed again with a watcher, so this costs nothing until it is asked.

use std::cmp::Reverse;
use std::sync::Arc;

use super::Outcome;
use super::automaton::{Automaton, StateId};
use super::edges::{Label, NONE};
use super::layout::{Extent, Layout};
use super::parse::{Parse, Wanted};
use super::parser::{Chart, Event, Parser};
use super::ranking::Ranking;
use super::terms::TermId;
use crate::compile::rule::{Rules, StageId};
use crate::solve::observe::Explanation;
use crate::term::cells::Cells;
use crate::term::graph::Graph;

const MOST_CONSTITUENTS: usize = 12;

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
    Stuck { stage: StageId, extent: Extent, found_nowhere: bool },
    /// A rule did not take `category`, which lies over `extent`.
    Refused { stage: StageId, category: Arc<Graph>, extent: Extent, cause: Option<Explanation> },
}

/// A step that had no answer.
#[derive(Clone, Copy)]
pub struct Refusal {
    pub state: StateId,
    pub category: TermId,
    /// What the rule would have covered with it, and what the daughter covers.
    pub extent: Extent,
    pub daughter: Extent,
}

impl Refusal {
    fn explain(self, rules: &Rules, automaton: &mut Automaton, layout: &Layout) -> Outcome<Closest> {
        let (stage, category) = (automaton.stage(rules, self.state), automaton.categories.graph(self.category).clone());
        let environment = automaton.environment(rules, self.state).cloned();
        let cause =
            automaton.runner.why_not(rules, stage, environment.as_deref(), &category, layout.cover(self.extent))?;
        Ok(Closest::Refused { stage, category, extent: self.daughter, cause })
    }
}

impl Parse {
    pub fn explain(&mut self) -> Outcome<Findings> {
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
        let forest = self.forest(Wanted::Whole)?;
        let Some(branches) = Ranking::default().next(&forest) else { return Ok(None) };
        let (rules, layout) = (&self.program.rules, &self.chart.layout);
        if let Some(tree) = self.unpacker.unpack(rules, &mut self.automaton, layout, &branches)? {
            return Ok(Some(Closest::NotStart(tree.nodes[0].category.clone())));
        }
        let refused = self.unpacker.refusal.zip(self.unpacker.full.as_mut());
        refused.map(|(refusal, full)| refusal.explain(rules, full, layout)).transpose()
    }

    /// The rule that would have covered most. Among equals it is one that makes the start category, then the one with
    /// the fewest daughters to go.
    fn closest_rule(&mut self) -> Outcome<Option<Closest>> {
        let (rules, layout) = (&self.program.rules, &*self.chart.layout);
        let (mut refusals, mut widest, mut barren) = (Vec::new(), 0, Vec::new());
        let mut watcher = |event| match event {
            Event::Refused(refusal) if layout.width(refusal.extent) >= widest => {
                if std::mem::replace(&mut widest, layout.width(refusal.extent)) < widest {
                    refusals.clear();
                }
                refusals.push(refusal);
            }
            Event::Expanded { state, extent, ways: 0 } => barren.push((state, extent)),
            _ => {}
        };
        let mut parser = Parser::new(rules, &mut self.automaton, layout.clone());
        parser.watcher = Some(&mut watcher);
        let chart = parser.run(&self.leaves)?;

        let start = self.start.kind(self.start.roots()[0]).as_sort();
        let automaton = &self.automaton;
        let closeness = |state, extent| {
            let stage = automaton.stage(rules, state) as usize;
            let to_go = rules.stages[stage..].iter().position(|stage| stage.is_last);
            (layout.width(extent), rules.rules[rules.stages[stage].rule as usize].sort == start, Reverse(to_go))
        };
        let refusal = refusals.into_iter().rev().max_by_key(|refusal| closeness(refusal.state, refusal.extent));
        let stuck = never_extended(&chart).max_by_key(|&(state, extent)| closeness(state, extent));
        let whole = chart.hosts().filter(|(_, edge)| layout.width(edge.extent) == layout.size);
        let whole =
            whole.max_by_key(|(category, _)| automaton.categories[*category].sort == start).map(|found| found.0);
        let is_start = whole.is_some_and(|category| automaton.categories[category].sort == start);
        let [refused_by, stuck_by] = [refusal.map(|refusal| (refusal.state, refusal.extent)), stuck]
            .map(|found| found.map(|(state, extent)| closeness(state, extent)));
        let is_near = |closeness: Option<(u32, bool, _)>| {
            closeness.is_some_and(|(width, starts, _)| width == layout.size && starts)
        };
        Ok(match (whole, refusal, stuck) {
            (Some(category), ..) if is_start || !(is_near(refused_by) || is_near(stuck_by)) => {
                Some(Closest::NotStart(automaton.categories.graph(category).clone()))
            }
            (_, Some(refusal), _) if refused_by >= stuck_by => {
                Some(refusal.explain(rules, &mut self.automaton, &chart.layout)?)
            }
            (.., stuck) => stuck.map(|(state, extent)| Closest::Stuck {
                stage: automaton.stage(rules, state),
                extent,
                found_nowhere: barren.contains(&(state, extent)),
            }),
        })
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
