//! The rules as an automaton that is built as it is used. A state is a stage of a rule with the values of its live
//! variables, and a category leads from one state to the next.
//!
//! A step that does not depend on where it is taken is worked out once, and serves every edge and every later
//! sentence. Each thread has an automaton of its own; the rules are shared.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::categories::Categories;
use super::runner::{Product, Runner};
use super::typed_steps::TypedSteps;
use crate::chart::extents::Place;
use crate::chart::{NONE, Outcome, Techniques};
use crate::code::native::Setting;
use crate::code::quick_check::{Marks, Signature};
use crate::code::rules::{Rule, RuleId, Rules, StageId, Twin};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::domain::{Domain, member_of};
use crate::term::graph::Graph;
use crate::term::graph::interned::{TermId, Terms};
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// The first states are the stages themselves, with nothing known.
pub type StateId = u32;
pub type CompletionId = u32;

/// An expander with more members than this is not looked up member by member.
const MOST_KEYS: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub stage: StageId,
    /// `NONE` in a typed rule.
    pub environment: TermId,
    /// The state and the daughter before this one. Only a twin and a typed rule need them, and other states are shared
    /// more without.
    pub history: (StateId, TermId),
}

#[derive(Clone, Copy)]
pub struct Completion {
    pub rule: RuleId,
    pub category: TermId,
    pub cost: f64,
    /// The entry or the rule of a typed grammar, or `NONE`.
    pub instance: u32,
}

/// Where a step leads: to completions if it took the last daughter, else to states.
#[derive(Clone, Copy)]
pub struct Targets {
    /// The target itself if there is one only, else where they start in `Automaton::targets`.
    first: u32,
    pub count: u32,
}

impl Targets {
    pub const NONE: Targets = Targets { first: 0, count: 0 };

    pub fn one(target: u32) -> Targets {
        Targets { first: target, count: 1 }
    }
}

/// How much work has been done, by kind.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub steps: u64,
    pub refused_quickly: u64,
    pub unifications: u64,
}

pub struct Automaton {
    pub runner: Runner,
    pub sorts: Arc<Hierarchy>,
    pub techniques: Techniques,
    pub categories: Categories,
    pub work: Work,
    /// The edges in the last chart, which is a fair guess at the next.
    pub last_size: usize,
    environments: Terms,
    /// Those after the stages, each with what the quick check forbids its next daughter.
    pub(super) states: Vec<(State, Signature)>,
    numbers: FxHashMap<State, StateId>,
    pub(super) completions: Vec<Completion>,
    steps: FxHashMap<(StateId, TermId), Targets>,
    expansions: FxHashMap<StateId, Targets>,
    pub(super) targets: Vec<u32>,
    pub(super) typed: Option<Box<TypedSteps>>,
    /// One like it with no restrictor, which counting has left for the next input.
    pub spare: Option<Box<Automaton>>,
}

impl Automaton {
    pub fn new(setting: Setting, restrictor: Vec<Symbol>, techniques: Techniques) -> Automaton {
        let (categories, work, environments, states, numbers, completions, steps, expansions, targets) =
            Default::default();
        let sorts = setting.program.sorts.clone();
        let typed =
            setting.program.rules.typed.as_ref().map(|rules| Box::new(TypedSteps::new(rules, &sorts, &restrictor)));
        let runner = Runner::new(setting, restrictor);
        Automaton {
            runner,
            sorts,
            techniques,
            categories,
            work,
            last_size: 0,
            environments,
            states,
            numbers,
            completions,
            steps,
            expansions,
            targets,
            typed,
            spare: None,
        }
    }

    /// A new automaton like this one, but with no restrictor.
    pub fn unrestricted(&self) -> Automaton {
        self.afresh(Vec::new())
    }

    /// A new automaton, which keeps only the paths that this one's quick check has learned.
    pub fn afresh(&self, restrictor: Vec<Symbol>) -> Automaton {
        let mut fresh = Automaton::new(self.runner.setting.clone(), restrictor, self.techniques);
        if let Some((theirs, ours)) = fresh.typed.as_mut().zip(self.typed.as_ref()) {
            theirs.matcher.paths.clone_from(&ours.matcher.paths);
            theirs.matcher.filter.clone_from(&ours.matcher.filter);
        }
        fresh
    }

    /// This automaton's numbers for categories of another.
    pub fn adopt(&mut self, rules: &Rules, other: &Automaton, categories: &[TermId]) -> Vec<TermId> {
        categories
            .iter()
            .map(|&category| self.category(rules, Graph::clone(other.categories.graph(category))))
            .collect()
    }

    pub fn category(&mut self, rules: &Rules, graph: Graph) -> TermId {
        if let Some(typed) = rules.typed.as_deref().filter(|_| graph.roots().len() > 1) {
            return self.typed_category(rules, typed, graph);
        }
        self.categories.intern(graph, rules, &self.sorts, |stage, has| {
            let is_checked = self.techniques.quick_check && rules.outlines[stage as usize].is_checked;
            let refused = is_checked && has.meets(&rules.stages[stage as usize].forbids);
            self.work.refused_quickly += u64::from(refused);
            !refused
        })
    }

    #[inline]
    pub(super) fn learned(&self, rules: &Rules, state: StateId) -> Option<&(State, Signature)> {
        self.states.get((state as usize).wrapping_sub(rules.stages.len()))
    }

    #[inline]
    pub fn stage(&self, rules: &Rules, state: StateId) -> StageId {
        self.learned(rules, state).map_or(state, |(state, _)| state.stage)
    }

    /// The values of the state's live variables, and its waiting goals.
    pub fn environment(&self, rules: &Rules, state: StateId) -> Option<&Arc<Graph>> {
        self.learned(rules, state)
            .filter(|(state, _)| state.environment != NONE)
            .map(|(state, _)| &self.environments[state.environment])
    }

    #[inline]
    pub fn completion(&self, completion: CompletionId) -> Completion {
        self.completions[completion as usize]
    }

    /// `NONE` costs nothing.
    pub fn cost(&self, completion: CompletionId) -> f64 {
        self.completions.get(completion as usize).map_or(0.0, |completion| completion.cost)
    }

    #[inline]
    pub fn target(&self, targets: Targets, index: u32) -> u32 {
        if targets.count == 1 { targets.first } else { self.targets[(targets.first + index) as usize] }
    }

    #[inline]
    pub fn passes_quick_check(&mut self, rules: &Rules, state: StateId, category: TermId) -> bool {
        let forbids = match self.learned(rules, state) {
            Some((State { environment: NONE, .. }, _)) => {
                let passes = self.meets_demands(rules, state, category);
                self.work.refused_quickly += u64::from(!passes);
                return passes;
            }
            Some((_, forbids)) => forbids,
            None if rules.outlines[state as usize].is_checked => &rules.stages[state as usize].forbids,
            None => return true,
        };
        let refused = self.techniques.quick_check && self.categories[category].has.meets(forbids);
        self.work.refused_quickly += u64::from(refused);
        !refused
    }

    /// Takes a category that fits the state's slot, or `NONE` for an empty rule. `place` is what the result covers.
    #[inline]
    pub fn step(&mut self, rules: &Rules, state: StateId, mut category: TermId, place: Place) -> Outcome<Targets> {
        self.work.steps += 1;
        let stage = self.stage(rules, state);
        let outline = rules.outlines[stage as usize];
        if outline.ignores_daughter && self.categories[category].is_plain {
            if state == stage && outline.only_moves_on {
                return Ok(Targets::one(state + 1));
            }
            category = NONE;
        }
        // No other edge will bring the same place again.
        if !self.techniques.sharing || outline.sees_place {
            return self.learn(rules, state, category, outline.sees_place.then_some(place));
        } else if let Some(&targets) = self.steps.get(&(state, category)) {
            return Ok(targets);
        }
        let targets = self.learn(rules, state, category, None)?;
        self.steps.insert((state, category), targets);
        Ok(targets)
    }

    #[inline(never)]
    fn learn(&mut self, rules: &Rules, state: StateId, category: TermId, place: Option<Place>) -> Outcome<Targets> {
        self.work.unifications += 1;
        let number = self.stage(rules, state);
        let stage = &rules.stages[number as usize];
        if let Some(typed) = rules.typed.as_deref().filter(|typed| stage.rule >= typed.first_rule) {
            return self.learn_typed(rules, typed, state, category);
        }
        let rule = &rules.rules[stage.rule as usize];
        let environment = self.learned(rules, state).map(|(state, _)| state.environment);
        let environment = environment.map(|environment| &*self.environments[environment]);
        let daughter = (category != NONE).then(|| &**self.categories.graph(category));
        let mut products = self.runner.advance(rules, number as usize, environment, daughter, place)?;
        // Restricted categories do not show whether two instances are equal, so then unpacking decides.
        if let Some(twin) = rule.twin.as_ref().filter(|_| stage.is_last && self.runner.restrictor.is_empty())
            && !products.is_empty()
            && self.repeats_twin(rules, twin, state, category)?
        {
            products.clear();
        }
        let first = self.targets.len();
        for Product { graph, cost } in products {
            let target = if stage.is_last {
                let category = self.category(rules, graph);
                self.completions.push(Completion { rule: stage.rule, category, cost, instance: NONE });
                self.completions.len() as CompletionId - 1
            } else {
                self.state(rules, rule, number + 1, graph, (state, category))
            };
            self.targets.push(target);
        }
        Ok(self.targets_from(first))
    }

    pub(super) fn targets_from(&mut self, first: usize) -> Targets {
        let count = (self.targets.len() - first) as u32;
        Targets { first: self.targets.pop_if(|_| count == 1).unwrap_or(first as u32), count }
    }

    fn state(
        &mut self,
        rules: &Rules,
        rule: &Rule,
        stage: StageId,
        graph: Graph,
        history: (StateId, TermId),
    ) -> StateId {
        if graph.roots().is_empty() && graph.goals().is_empty() && rule.twin.is_none() {
            return stage;
        }
        let environment = self.environments.intern(graph, &self.sorts);
        let state = State { stage, environment, history: if rule.twin.is_some() { history } else { (NONE, NONE) } };
        *self.numbers.entry(state).or_insert_with(|| {
            let (stage, graph) = (&rules.stages[stage as usize], &*self.environments[environment]);
            let mut marks = Marks { forbids: stage.forbids, ..Marks::default() };
            for &(path, place) in &stage.probes {
                rules.quick_check.mark_term(graph, graph.roots()[place], path, &self.sorts, &mut marks);
            }
            self.states.push((state, marks.forbids));
            (rules.stages.len() + self.states.len() - 1) as StateId
        })
    }

    /// Whether an earlier rule takes the same daughters, and then reads the same as this one.
    fn repeats_twin(&mut self, rules: &Rules, twin: &Twin, state: StateId, last: TermId) -> Outcome<bool> {
        if twin.earlier.is_empty() {
            return Ok(false);
        }
        let daughters = self.daughters(rules, state, last);
        let daughters: Vec<&Graph> = daughters.iter().map(|&category| &**self.categories.graph(category)).collect();
        let mut instances = |twin: &Twin| -> Outcome<Vec<TermId>> {
            let graphs = self.runner.instances(twin, &daughters)?;
            Ok(graphs.into_iter().map(|graph| self.environments.intern(graph, &self.sorts)).collect())
        };
        let own = instances(twin)?;
        for other in twin.earlier.iter().filter_map(|&rule| rules.rules[rule as usize].twin.as_deref()) {
            if instances(other)? == own {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The expand step: the states that a state becomes when the expander of its next daughter is evaluated.
    pub fn expand(&mut self, rules: &Rules, state: StateId) -> Outcome<Targets> {
        if let Some(&targets) = self.expansions.get(&state) {
            return Ok(targets);
        }
        let number = self.stage(rules, state);
        let stage = &rules.stages[number as usize];
        let known = self.environment(rules, state).cloned().zip(stage.key);
        let Some((environment, key)) = known else { return Ok(Targets::one(state)) };
        let (rule, first) = (&rules.rules[stage.rule as usize], self.targets.len());
        for graph in self.runner.expand(rules, stage, &environment, stage.live[key])? {
            let target = self.state(rules, rule, number, graph, (NONE, NONE));
            self.targets.push(target);
        }
        let targets = self.targets_from(first);
        self.expansions.insert(state, targets);
        Ok(targets)
    }

    /// The values that the next daughter may have at its slot's key, if they can be listed.
    pub fn keys(&self, rules: &Rules, state: StateId) -> Option<Vec<Atomic>> {
        keys_in(self.environment(rules, state)?, rules.stages[self.stage(rules, state) as usize].key?)
    }

    /// The same as its expander gives them, whatever the guard then says.
    pub fn unguarded_keys(&mut self, rules: &Rules, state: StateId) -> Outcome<Option<Vec<Atomic>>> {
        let stage = &rules.stages[self.stage(rules, state) as usize];
        let Some((environment, key)) = self.environment(rules, state).cloned().zip(stage.key) else { return Ok(None) };
        let forced = self.runner.force(rules, stage, &environment, stage.live[key])?;
        Ok(forced.iter().map(|graph| keys_in(graph, key)).collect::<Option<Vec<_>>>().map(|keys| keys.concat()))
    }

    pub fn bytes_in_use(&self) -> usize {
        let tables = 32 * (self.steps.len() + self.expansions.len() + self.numbers.len());
        let arrays =
            size_of_val(&self.states[..]) + size_of_val(&self.completions[..]) + size_of_val(&self.targets[..]);
        let typed = self.typed.as_ref().map_or(0, |typed| typed.bytes_in_use());
        self.categories.bytes_in_use() + self.environments.bytes_in_use() + tables + arrays + typed
    }
}

fn keys_in(environment: &Graph, key: usize) -> Option<Vec<Atomic>> {
    let value = environment.deref(environment.roots()[key]);
    if !value.is_open() {
        return Some(vec![member_of(environment, value)?]);
    } else if environment.kind(value) == Word::ANY || environment.is_lazy(value) {
        return None;
    }
    let domain = Domain::of(environment, environment.kind(value));
    (domain.sorts().next().is_none() && domain.count() <= MOST_KEYS).then(|| domain.members().collect())
}
