//! One input's chart, and the forests that are made from it.

use std::sync::Arc;

use super::NONE;
use super::Outcome;
use super::extents::{Extent, Layout};
use super::fill::agenda::{Chart, Parser};
use super::fill::edges::{EdgeId, Label, Status};
use super::fill::neighbours::Neighbours;
use super::fill::packing::{Guide, useful_edges};
use super::forest::packed::Forest;
use super::forest::unpack::Unpacker;
use super::rules::automaton::Automaton;
use crate::code::Program;
use crate::code::fault::Fault;
use crate::code::limits::Budget;
use crate::code::rules::Rules;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::graph::interned::TermId;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A sentence of more words than this is first parsed only for its whole trees.
const LONG_SENTENCE: usize = 128;

pub struct Parse {
    pub program: Arc<Program>,
    pub automaton: Automaton,
    pub chart: Chart,
    pub leaves: Vec<TermId>,
    /// What the category of the whole input must unify with.
    pub start: Arc<Graph>,
    pub unpacker: Unpacker,
    /// The forest of the whole input, once one has been made with nothing left out.
    whole: Option<Arc<Forest>>,
    /// The chart lacks constituents that are in no tree over the whole input.
    is_partial: bool,
}

/// Which edges' derivations are wanted.
#[derive(Clone, Copy)]
pub enum Wanted {
    /// Those over the whole input that fit the start category.
    Whole,
    Edge(TermId, Extent),
}

/// The start category that a grammar names, or else the sort of its first rule.
pub fn default_start(automaton: &mut Automaton, rules: &Rules, spatial: bool) -> Outcome<Arc<Graph>> {
    let named = rules.options.start.map(|start| automaton.runner.start_category(start)).transpose()?;
    let sort = rules.rules.iter().find(|rule| rule.spatial == spatial).and_then(|rule| rule.sort);
    let start = match named {
        Some(Some(start)) => start,
        Some(None) => return Err(Fault::new("the grammar's start category contradicts itself")),
        None => automaton.runner.make(|store| store.node(sort.map_or(Word::ANY, Word::sort), Word::NIL))?,
    };
    Ok(Arc::new(start))
}

impl Parse {
    /// Fills a chart. In a scene, each leaf must have a `cover`, and the members of those are numbered from 0.
    pub fn new(mut automaton: Automaton, leaves: Vec<Graph>, spatial: bool, start: Arc<Graph>) -> Outcome<Parse> {
        let program = automaton.runner.setting.program.clone();
        let rules = &program.rules;
        let leaves: Vec<TermId> = leaves.into_iter().map(|leaf| automaton.category(rules, leaf)).collect();
        // What pruning keeps depends on all the edges.
        let is_partial = !spatial && leaves.len() > LONG_SENTENCE && !rules.options.prunes();
        let neighbours = is_partial.then(|| Neighbours::new(rules, &program.sorts, &automaton.categories, &leaves));
        let chart = fill(rules, &mut automaton, &leaves, spatial, neighbours)?;
        Ok(Parse { program, automaton, chart, leaves, start, unpacker: Unpacker::default(), whole: None, is_partial })
    }

    /// Makes the chart hold all that the rules find anywhere in the input. After an error it is as it was.
    pub fn complete(&mut self) -> Outcome<()> {
        if self.is_partial {
            self.chart = fill(&self.program.rules, &mut self.automaton, &self.leaves, false, None)?;
            self.is_partial = false;
        }
        Ok(())
    }

    pub fn set_budget(&mut self, budget: &Budget) {
        self.automaton.runner.set_budget(budget);
        self.unpacker.full.iter_mut().for_each(|full| full.runner.set_budget(budget));
    }

    /// A forest that may leave out ways round a cycle that cost more than `slack`.
    pub fn forest(&mut self, wanted: Wanted, slack: f64) -> Outcome<Arc<Forest>> {
        let is_whole = matches!(wanted, Wanted::Whole);
        if let Some(whole) = self.whole.as_ref().filter(|_| is_whole) {
            return Ok(whole.clone());
        }
        let (rules, edges) = (&self.program.rules, &self.chart.edges);
        let roots = find_roots(&self.chart, &mut self.automaton, wanted, &self.start)?;
        let has_guests = edges.iter().any(|(_, edge)| edge.status == Status::Packed);
        let useful = if has_guests { useful_edges(edges, &roots) } else { Vec::new() };
        let forest = if useful.iter().all(|&edge| edges[edge].packed == NONE && edges[edge].status != Status::Packed) {
            Forest::new(edges, &roots, &self.automaton, slack)?
        } else {
            let guide = Guide::new(edges, &useful, rules, &self.automaton);
            let chart = parse_along(guide, rules, &mut self.automaton, &self.chart.layout, &self.leaves)?;
            Forest::new(
                &chart.edges,
                &find_roots(&chart, &mut self.automaton, wanted, &self.start)?,
                &self.automaton,
                slack,
            )?
        };
        let forest = Arc::new(forest);
        if is_whole && forest.left_out.is_none() {
            self.whole = Some(forest.clone());
        }
        Ok(forest)
    }
}

fn fill(
    rules: &Rules,
    automaton: &mut Automaton,
    leaves: &[TermId],
    spatial: bool,
    neighbours: Option<Neighbours>,
) -> Outcome<Chart> {
    let packs = automaton.techniques.packing && automaton.techniques.subsumption;
    let cover = |&leaf: &TermId| {
        let graph = automaton.categories.graph(leaf);
        graph.as_cover(graph.deref(graph.feature(graph.deref(graph.roots()[0]), Symbol::COVER)?))
    };
    let covers = spatial.then(|| leaves.iter().map(cover).collect::<Option<Vec<_>>>()).flatten();
    let layout = covers.map_or(Layout::new(leaves.len() as u32, spatial), Layout::of_covers);
    let mut parser = Parser::new(rules, automaton, layout);
    parser.neighbours = neighbours;
    // A host's cost says nothing of its guests', so pruning needs them apart. Covers make most edges differ anyway.
    if packs && rules.is_monotone && !rules.options.prunes() && !spatial {
        parser.pack_by_subsumption();
    }
    parser.run(leaves)
}

pub(super) fn find_roots(
    chart: &Chart,
    automaton: &mut Automaton,
    wanted: Wanted,
    start: &Graph,
) -> Outcome<Vec<EdgeId>> {
    let mut roots = Vec::new();
    for (id, category) in chart.constituents() {
        let edge = &chart.edges[id];
        let is_root = match wanted {
            Wanted::Edge(category, extent) => (edge.label, edge.extent) == (Label::Passive(category), extent),
            Wanted::Whole => {
                chart.layout.width(edge.extent) == chart.layout.size
                    && !automaton.runner.unify(start, automaton.categories.graph(category))?.is_empty()
            }
        };
        roots.extend(is_root.then_some(id));
    }
    Ok(roots)
}

/// Parses again along `guide`, packing only equal edges.
pub(super) fn parse_along(
    guide: Guide,
    rules: &Rules,
    automaton: &mut Automaton,
    layout: &Layout,
    leaves: &[TermId],
) -> Outcome<Chart> {
    let mut parser = Parser::new(rules, automaton, layout.clone());
    parser.guide = Some(guide);
    parser.run(leaves)
}
