//! From a derivation to a tree of whole categories. If a restrictor left features out, the rules run again along the
//! derivation without it, which restores those features and checks them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ranking::Branch;
use super::stand_ins::StandIns;
use crate::chart::extents::{Extent, Layout};
use crate::chart::fill::agenda::Refusal;
use crate::chart::rules::automaton::{Automaton, StateId, Targets};
use crate::chart::{NONE, Outcome};
use crate::code::fault::Fault;
use crate::code::rules::{Rule, RuleId, Rules};
use crate::term::graph::Graph;
use crate::term::graph::interned::TermId;
use crate::term::subsume::Subsumer;

/// What is learned while unpacking is forgotten between trees once it is this large.
const REMEMBERED_BYTES: usize = 16 << 20;

/// The root comes first, and the daughters of a node lie together after it.
pub struct Tree {
    pub nodes: Vec<TreeNode>,
    pub layout: Arc<Layout>,
    stand_ins: StandIns,
}

pub struct TreeNode {
    /// Below the root its restricted features may hold stand-ins, and then it has a sort and no goals.
    pub category: Arc<Graph>,
    pub extent: Extent,
    /// That of all the rules at and beneath this node.
    pub cost: f64,
    /// `None` for a word or an object.
    pub rule: Option<RuleId>,
    /// The entry or the rule of a typed grammar that made it, as in a `Completion`.
    pub instance: u32,
    pub daughters: std::ops::Range<usize>,
}

#[derive(Clone, Copy)]
pub enum Visit {
    /// A node and its depth.
    Enter(usize, usize),
    Leave(usize),
}

impl Tree {
    pub fn whole_category(&self, node: usize) -> Arc<Graph> {
        self.stand_ins.whole(&self.nodes[node].category)
    }

    /// The nodes from `root` down, in the order in which they are written.
    pub fn walk(&self, root: usize) -> impl Iterator<Item = Visit> {
        let mut pending = vec![Visit::Enter(root, 0)];
        std::iter::from_fn(move || {
            let visit = pending.pop()?;
            if let Visit::Enter(node, depth) = visit {
                pending.push(Visit::Leave(node));
                pending
                    .extend(self.nodes[node].daughters.clone().rev().map(|daughter| Visit::Enter(daughter, depth + 1)));
            }
            Some(visit)
        })
    }
}

#[derive(Default)]
pub struct Unpacker {
    pub full: Option<Automaton>,
    /// The last step of `full` that had no answer.
    pub refusal: Option<Refusal>,
}

impl Unpacker {
    /// `None` if the restored features refuse the derivation.
    pub fn unpack(
        &mut self,
        rules: &Rules,
        automaton: &mut Automaton,
        layout: &Arc<Layout>,
        branches: &[Branch],
    ) -> Outcome<Option<Tree>> {
        let mut categories: Vec<TermId> = branches.iter().map(|branch| branch.category).collect();
        let mut costs: Vec<f64> = branches.iter().map(|branch| automaton.cost(branch.completion)).collect();
        for (at, branch) in branches.iter().enumerate().rev() {
            costs[at] += costs[branch.first_daughter..][..branch.daughters].iter().sum::<f64>();
        }
        let made_by = |branch: &Branch| (branch.completion != NONE).then(|| automaton.completion(branch.completion));
        let used: Vec<_> = branches.iter().map(made_by).collect();
        let mut stand_ins = StandIns::default();
        let home = if automaton.runner.restrictor.is_empty() {
            automaton
        } else {
            self.full.take_if(|full| full.bytes_in_use() > REMEMBERED_BYTES);
            let full = self.full.get_or_insert_with(|| automaton.unrestricted());
            let (refusal, stand_ins, inquisitive) = (&mut self.refusal, &mut stand_ins, FxHashSet::default());
            let mut replay =
                Replay { rules, restricted: automaton, full, layout, branches, refusal, stand_ins, inquisitive };
            for at in (0..branches.len()).rev() {
                let Some(category) = replay.category_of(&branches[at], &categories)? else { return Ok(None) };
                categories[at] = category;
                replay.check_limits()?;
            }
            full
        };
        let nodes = branches.iter().zip(categories).zip(costs.into_iter().zip(&used)).map(
            |((branch, category), (cost, made))| TreeNode {
                category: home.categories.graph(category).clone(),
                extent: branch.extent,
                cost,
                rule: made.map(|made| made.rule),
                instance: made.map_or(NONE, |made| made.instance),
                daughters: branch.first_daughter..branch.first_daughter + branch.daughters,
            },
        );
        let mut tree = Tree { nodes: nodes.collect(), layout: layout.clone(), stand_ins };
        tree.nodes[0].category = tree.whole_category(0);
        Ok(Some(tree))
    }
}

struct Replay<'a> {
    rules: &'a Rules,
    restricted: &'a mut Automaton,
    full: &'a mut Automaton,
    layout: &'a Layout,
    branches: &'a [Branch],
    refusal: &'a mut Option<Refusal>,
    stand_ins: &'a mut StandIns,
    /// The rules that have looked at a stand-in.
    inquisitive: FxHashSet<RuleId>,
}

impl Replay<'_> {
    /// A rule that looks into what its daughters built gets its own copy, so a deep tree can be far larger than its chart.
    fn check_limits(&self) -> Outcome<()> {
        let budget = &self.restricted.runner.setting.budget;
        budget.spend(0)?;
        if self.full.bytes_in_use() > budget.memory() {
            return Err(budget.out_of_memory("the tree passed the", "parse the input in shorter pieces"));
        }
        Ok(())
    }

    /// The category of a branch with its restricted features, given those of the branches after it.
    fn category_of(&mut self, branch: &Branch, categories: &[TermId]) -> Outcome<Option<TermId>> {
        let (rules, daughters) = (self.rules, &categories[branch.first_daughter..][..branch.daughters]);
        if branch.completion == NONE {
            return Ok(self.full.adopt(rules, self.restricted, &[branch.category]).pop());
        }
        let rule = self.restricted.completion(branch.completion).rule;
        let (mut whole, mut abridged) = (daughters.to_vec(), daughters.to_vec());
        if rules.rules[rule as usize].twin.is_none() && rules.typed.is_none() && !self.inquisitive.contains(&rule) {
            for daughter in &mut abridged {
                let graph =
                    self.stand_ins.abridge(self.full.categories.graph(*daughter), &self.restricted.runner.restrictor);
                *daughter = graph.map_or(*daughter, |graph| self.full.category(rules, graph));
            }
            if self.stand_ins.is_empty() {
                return self.restore(branch, daughters);
            }
            let refusal = *self.refusal;
            match self.restore(branch, &abridged) {
                Ok(Some(mother)) if !self.full.categories[mother].has_goals => return Ok(Some(mother)),
                Err(fault) if !fault.is_local() => return Err(fault),
                _ => *self.refusal = refusal,
            }
            self.inquisitive.insert(rule);
        }
        for daughter in &mut whole {
            let own = self.full.categories.graph(*daughter);
            let graph = self.stand_ins.whole(own);
            if !Arc::ptr_eq(own, &graph) {
                *daughter = self.full.category(rules, Arc::unwrap_or_clone(graph));
            }
        }
        self.restore(branch, &whole)
    }

    /// Runs the rule of a branch on these daughters.
    fn restore(&mut self, branch: &Branch, daughters: &[TermId]) -> Outcome<Option<TermId>> {
        let rules = self.rules;
        let rule = &rules.rules[self.restricted.completion(branch.completion).rule as usize];
        let place = self.layout.place(branch.extent);
        let (mut restricted, mut full): (StateId, StateId) = (rule.first, rule.first);
        for (at, step) in branch.steps.iter().enumerate() {
            let is_last = at + 1 == branch.steps.len();
            let known = self.restricted.expand(rules, restricted)?;
            let chosen = (0..known.count).find(|&way| self.restricted.target(known, way) == step.state).unwrap_or(0);
            let found = self.full.expand(rules, full)?;
            let Some(expanded) = self.counterpart(rule, known, chosen, found, false)? else { return Ok(None) };

            let daughter = (branch.daughters > 0).then_some(branch.first_daughter + at);
            let category = daughters.get(at).copied().unwrap_or(NONE);
            let found = self.full.step(rules, expanded, category, place)?;
            if let Some(at) = daughter.filter(|_| found.count == 0) {
                let daughter = self.branches[at].extent;
                *self.refusal = Some(Refusal { state: expanded, category, extent: branch.extent, daughter });
            }
            let known = match step.answer {
                NONE if is_last => Targets::one(branch.completion),
                _ => self.restricted.step(
                    rules,
                    step.state,
                    daughter.map_or(NONE, |at| self.branches[at].category),
                    place,
                )?,
            };
            let chosen = if step.answer == NONE { 0 } else { step.answer };
            let Some(target) = self.counterpart(rule, known, chosen, found, is_last)? else { return Ok(None) };
            (restricted, full) = (self.restricted.target(known, chosen), target);
        }
        Ok(Some(self.full.completion(full).category))
    }

    /// Which of a step's answers without the restrictor is the `chosen` one of those with it. Restored features can
    /// only take answers away, so those that are left come in the same order, each subsumed by its counterpart.
    fn counterpart(
        &mut self,
        rule: &Rule,
        known: Targets,
        chosen: u32,
        found: Targets,
        is_last: bool,
    ) -> Outcome<Option<u32>> {
        if found.count == known.count {
            return Ok(Some(self.full.target(found, chosen)));
        } else if found.count > known.count {
            let mut fault = Fault::new("this rule makes choices that depend on a restricted feature")
                .with_help("use functions and predicates on that feature, or do not restrict it");
            fault.0.places.push(rule.span);
            return Err(fault);
        }
        let outcome = |automaton: &Automaton, target| match is_last {
            true => (
                Some(automaton.categories.graph(automaton.completion(target).category).clone()),
                automaton.cost(target),
            ),
            false => (automaton.environment(self.rules, target).cloned(), 0.0),
        };
        let (mut subsumer, mut candidates) = (Subsumer::default(), 0..=chosen);
        for target in (0..found.count).map(|index| self.full.target(found, index)) {
            let (specific, cost) = outcome(self.full, target);
            let counterpart = candidates.find(|&index| {
                let (general, its_cost) = outcome(self.restricted, self.restricted.target(known, index));
                its_cost == cost
                    && general.as_deref().zip(specific.as_deref()).is_none_or(|(general, specific)| {
                        let pairs = general.roots().iter().copied().zip(specific.roots().iter().copied());
                        subsumer.compare(general, specific, pairs, &self.full.sorts).forward
                    })
            });
            if counterpart == Some(chosen) {
                return Ok(Some(target));
            }
        }
        Ok(None)
    }
}
