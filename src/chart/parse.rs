//! One input's chart, and the questions that it answers: how many derivations there are, and which.

use std::sync::Arc;

use num_bigint::BigUint;

use super::Outcome;
use super::automaton::Automaton;
use super::edges::{EdgeId, Label, NONE, Status};
use super::forest::Forest;
use super::layout::{Extent, Layout};
use super::packing::{Guide, useful_edges};
use super::parser::{Chart, Parser};
use super::ranking::Ranking;
use super::terms::TermId;
use super::unpack::{Tree, Unpacker};
use crate::compile::Program;
use crate::compile::fault::Fault;
use crate::compile::limits::Budget;
use crate::compile::rule::Rules;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::word::Word;

pub struct Parse {
    pub program: Arc<Program>,
    pub automaton: Automaton,
    pub chart: Chart,
    pub leaves: Vec<TermId>,
    /// What the category of the whole input must unify with.
    pub start: Arc<Graph>,
    pub unpacker: Unpacker,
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
    /// Fills a chart. In a scene, leaf number `i` must have the cover of object `i`.
    pub fn new(mut automaton: Automaton, leaves: Vec<Graph>, spatial: bool, start: Arc<Graph>) -> Outcome<Parse> {
        let program = automaton.runner.setting.program.clone();
        let rules = &program.rules;
        let leaves: Vec<TermId> = leaves.into_iter().map(|leaf| automaton.category(rules, leaf)).collect();
        let packs = automaton.techniques.packing && automaton.techniques.subsumption;
        let mut parser = Parser::new(rules, &mut automaton, Layout::new(leaves.len() as u32, spatial));
        // A host's cost says nothing of its guests', so pruning needs them apart. Covers make most edges differ anyway.
        if packs && rules.is_monotone && !rules.options.prunes() && !spatial {
            parser.pack_by_subsumption();
        }
        let chart = parser.run(&leaves)?;
        Ok(Parse { program, automaton, chart, leaves, start, unpacker: Unpacker::default() })
    }

    pub fn set_budget(&mut self, budget: &Budget) {
        self.automaton.runner.set_budget(budget);
        self.unpacker.full.iter_mut().for_each(|full| full.runner.set_budget(budget));
    }

    pub fn forest(&mut self, wanted: Wanted) -> Outcome<Forest> {
        let (rules, edges) = (&self.program.rules, &self.chart.edges);
        let max_bytes = self.automaton.runner.setting.budget.memory();
        let roots = find_roots(&self.chart, &mut self.automaton, wanted, &self.start)?;
        let useful = useful_edges(edges, &roots);
        if useful.iter().all(|&edge| edges[edge].packed == NONE && edges[edge].status != Status::Packed) {
            return Forest::new(edges, &roots, &self.automaton, max_bytes);
        }
        let guide = Guide::new(edges, &useful, rules, &self.automaton);
        exact_forest(rules, &mut self.automaton, guide, &self.chart.layout, &self.leaves, wanted, &self.start)
    }

    /// The number of derivations in `forest`, which is this parse's for the whole input.
    pub fn count(&mut self, forest: &Forest) -> Outcome<BigUint> {
        let rules = &self.program.rules;
        if forest.count(forest.top()) == 0 || self.restrictor_is_harmless() {
            return Ok(forest.total());
        } else if forest.had_cycles || rules.options.prunes() {
            let (mut ranking, mut count) = (Ranking::default(), 0u64);
            while self.next_tree(forest, &mut ranking, Wanted::Whole)?.is_some() {
                count += 1;
            }
            return Ok(count.into());
        }
        // The restricted features can fail. With them put back, trees that give them equal values are still packed.
        let roots = find_roots(&self.chart, &mut self.automaton, Wanted::Whole, &self.start)?;
        let guide = Guide::new(&self.chart.edges, &useful_edges(&self.chart.edges, &roots), rules, &self.automaton);
        let mut full = self.automaton.unrestricted();
        let leaves = full.adopt(rules, &self.automaton, &self.leaves);
        Ok(exact_forest(rules, &mut full, guide, &self.chart.layout, &leaves, Wanted::Whole, &self.start)?.total())
    }

    /// Whether every derivation of the restricted chart is valid.
    fn restrictor_is_harmless(&self) -> bool {
        let (runner, start) = (&self.automaton.runner, &*self.start);
        runner.restrictor.iter().all(|feature| {
            self.program.rules.checked_features.as_ref().is_some_and(|checked| !checked.contains(feature))
                && start.feature(start.deref(start.roots()[0]), *feature).is_none()
                && !runner.has_cut_deep
        })
    }

    /// The next valid derivation, cheapest first.
    pub fn next_tree(&mut self, forest: &Forest, ranking: &mut Ranking, wanted: Wanted) -> Outcome<Option<Tree>> {
        while let Some(branches) = ranking.next(forest) {
            let budget = &self.automaton.runner.setting.budget;
            budget.spend(branches.len() as u64)?;
            budget.check_memory(ranking.bytes_in_use())?;
            let (rules, layout) = (&self.program.rules, &self.chart.layout);
            let Some(tree) = self.unpacker.unpack(rules, &mut self.automaton, layout, &branches)? else { continue };
            let runner = &mut self.automaton.runner;
            let is_checked = runner.restrictor.is_empty() || matches!(wanted, Wanted::Edge(..));
            if is_checked || !runner.unify(&self.start, &tree.nodes[0].category)?.is_empty() {
                return Ok(Some(tree));
            }
        }
        Ok(None)
    }
}

fn find_roots(chart: &Chart, automaton: &mut Automaton, wanted: Wanted, start: &Graph) -> Outcome<Vec<EdgeId>> {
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
fn exact_forest(
    rules: &Rules,
    automaton: &mut Automaton,
    guide: Guide,
    layout: &Layout,
    leaves: &[TermId],
    wanted: Wanted,
    start: &Graph,
) -> Outcome<Forest> {
    let mut parser = Parser::new(rules, automaton, layout.clone());
    parser.guide = Some(guide);
    let chart = parser.run(leaves)?;
    let roots = find_roots(&chart, automaton, wanted, start)?;
    Forest::new(&chart.edges, &roots, automaton, automaton.runner.setting.budget.memory())
}
