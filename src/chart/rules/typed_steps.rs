//! The automaton's steps for a typed grammar. A state is a stage and the daughters before it, and has no environment.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::automaton::{Automaton, Completion, State, StateId, Targets};
use super::typed::matcher::Matcher;
use super::typed::paths::{Demands, may_unify};
use crate::chart::extents::{Extent, Place};
use crate::chart::{NONE, Outcome};
use crate::code::rules::{Rules, StageId};
use crate::code::typed::TypedRules;
use crate::term::graph::Graph;
use crate::term::graph::interned::TermId;
use crate::term::sorts::Hierarchy;
use crate::term::store::{Cursor, Top};
use crate::term::symbol::Symbol;

/// What an automaton has besides for a typed grammar.
pub struct TypedSteps {
    pub matcher: Matcher,
    /// What each state asks of its next daughter, by the state's place among those that were learned.
    demands: Vec<Demands>,
    bytes: usize,
}

impl TypedSteps {
    pub fn new(typed: &TypedRules, sorts: &Arc<Hierarchy>, restrictor: &[Symbol]) -> TypedSteps {
        TypedSteps { matcher: Matcher::new(typed, sorts, restrictor), demands: Vec::new(), bytes: 0 }
    }

    pub fn bytes_in_use(&self) -> usize {
        self.bytes + size_of_val(&self.demands[..]) + self.matcher.bytes_in_use()
    }
}

impl Automaton {
    /// The number of a category that a typed rule has made.
    pub(super) fn typed_category(&mut self, rules: &Rules, typed: &TypedRules, graph: Graph) -> TermId {
        let Automaton { categories, typed: own, sorts, techniques, work, .. } = self;
        categories.intern_typed(graph, rules, sorts, |graph| {
            let Some(TypedSteps { matcher, .. }) = own.as_deref_mut() else { return Default::default() };
            let tops = techniques.quick_check.then(|| matcher.paths.tops(Cursor::of(sorts, graph)));
            let first = |pattern| rules.rules[(typed.first_rule + pattern) as usize].first - typed.first_stage;
            let [offered, allowed] = matcher.daughters_for(typed, graph, tops.as_ref(), first);
            work.refused_quickly +=
                offered.iter().zip(&allowed).map(|(a, b)| u64::from((a ^ b).count_ones())).sum::<u64>();
            (tops.unwrap_or_default(), allowed)
        })
    }

    /// The quick check of a daughter against what the ones before it have made of the rule.
    #[inline]
    pub(super) fn meets_demands(&mut self, rules: &Rules, state: StateId, category: TermId) -> bool {
        let Some(own) = self.typed.as_deref() else { return true };
        let Some(demands) = own.demands.get((state as usize).wrapping_sub(rules.stages.len())) else { return true };
        if self.categories[category].tops.len() < own.matcher.paths.count() && !demands.is_empty() {
            let tops = own.matcher.paths.tops(Cursor::of(&self.sorts, self.categories.graph(category)));
            self.categories.set_tops(category, tops);
        }
        may_unify(demands, &self.categories[category].tops, &self.sorts)
    }

    /// The daughters that a state has taken, and then `last`.
    pub fn daughters(&self, rules: &Rules, state: StateId, last: TermId) -> SmallVec<[TermId; 4]> {
        let steps =
            std::iter::successors(Some((state, last)), |&(state, _)| Some(self.learned(rules, state)?.0.history));
        let mut daughters: SmallVec<_> =
            steps.map(|(_, category)| category).filter(|&category| category != NONE).collect();
        daughters.reverse();
        daughters
    }

    pub(super) fn learn_typed(
        &mut self,
        rules: &Rules,
        typed: &TypedRules,
        state: StateId,
        category: TermId,
    ) -> Outcome<Targets> {
        let (number, first) = (self.stage(rules, state), self.targets.len());
        let (stage, taken) = (&rules.stages[number as usize], self.daughters(rules, state, category));
        let daughters: SmallVec<[&Graph; 4]> = taken.iter().map(|&one| &**self.categories.graph(one)).collect();
        let Some(own) = self.typed.as_deref_mut() else { return Ok(Targets::NONE) };
        let (pattern, learns) = (typed.daughter(number).map(|(pattern, _)| pattern), self.techniques.quick_check);
        own.matcher.learns = learns;
        if !stage.is_last {
            let demands = match pattern {
                Some(_) => own.matcher.demands(typed, number + 1 - typed.first_stage, &daughters)?,
                None => own.matcher.may_begin(typed, &daughters, length(rules, number))?.then(Demands::default),
            };
            let Some(demands) = demands else { return Ok(Targets::NONE) };
            own.bytes += size_of_val(&*demands);
            own.demands.resize(self.states.len(), Demands::default());
            own.demands.push(demands);
            self.states
                .push((State { stage: number + 1, environment: NONE, history: (state, category) }, Default::default()));
            return Ok(Targets::one((rules.stages.len() + self.states.len() - 1) as StateId));
        }
        let mothers = match pattern {
            Some(pattern) => {
                let instance = typed.patterns[pattern as usize].instance;
                own.matcher.mothers(typed, pattern, &daughters)?.into_iter().map(|graph| (instance, graph)).collect()
            }
            None => own.matcher.entries(typed, &daughters)?,
        };
        drop(daughters);
        for (instance, graph) in mothers {
            let category = self.typed_category(rules, typed, graph);
            self.targets.push(self.completions.len() as u32);
            self.completions.push(Completion { rule: stage.rule, category, cost: 0.0, instance });
        }
        Ok(self.targets_from(first))
    }

    /// The entries of these words that depend on something which no entry of them offers.
    pub fn unsupported_entries(&mut self, rules: &Rules, words: &[TermId]) -> Outcome<FxHashSet<u32>> {
        let depends = |typed: &&TypedRules| !typed.grammar.settings.dependencies.is_empty();
        let Some(typed) = rules.typed.as_deref().filter(depends) else { return Ok(FxHashSet::default()) };
        let (lookups, mut instances) = (&rules.rules[typed.first_rule as usize + typed.patterns.len()..], Vec::new());
        for (start, rule) in (0..words.len()).flat_map(|start| lookups.iter().map(move |rule| (start, rule))) {
            let mut state = rule.first;
            for (stage, &word) in (rule.first..).zip(&words[start..]) {
                let targets = self.step(rules, state, word, Place::Words(Extent(0, 0)))?;
                let mut targets = (0..targets.count).map(|index| self.target(targets, index));
                if rules.stages[stage as usize].is_last {
                    instances.extend(targets.map(|target| self.completion(target).instance));
                    break;
                }
                let Some(next) = targets.next() else { break };
                state = next;
            }
        }
        let entry = |&instance| Some((instance, typed.lexicon.entry(instance, &typed.grammar, &self.sorts).ok()?));
        let entries: Vec<_> = instances.iter().filter_map(entry).collect();
        let offers = entries.iter().flat_map(|(_, entry)| entry.dependencies.iter().enumerate());
        let offers: FxHashSet<_> = offers.filter_map(|(pair, [_, offer])| Some((pair, (*offer)?))).collect();
        let is_met =
            |pair, need: Top| offers.iter().any(|&(other, offer)| other == pair && need.may_meet(offer, &self.sorts));
        let lacking = entries.iter().filter(|(_, entry)| {
            entry.dependencies.iter().enumerate().any(|(pair, [need, _])| need.is_some_and(|need| !is_met(pair, need)))
        });
        Ok(lacking.map(|&(instance, _)| instance).collect())
    }
}

/// The number of daughters of a stage's rule.
fn length(rules: &Rules, stage: StageId) -> u32 {
    let first = rules.rules[rules.stages[stage as usize].rule as usize].first;
    rules.stages[first as usize..].iter().take_while(|stage| !stage.is_last).count() as u32 + 1
}
