//! Cuts one rule into stages, and decides when each goal of its guard runs.
//!
//! A rule's life has two moments for each daughter: the expand step, and the match. Equations and predicates run at
//! the first moment when the daughters have given all their variables, so that they narrow expanders and fail early.
//! From the first clause call on, the guard runs after the last daughter.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::options::number;
use super::{Coder, contains, for_each_variable, head, visit};
use crate::code::instr::Pc;
use crate::code::quick_check::{Marks, ROOT};
use crate::code::rules::{
    COST, COVER, Clause, DAUGHTER, MOTHER, Rule, RuleId, Rules, Stage, StageId, Twin, Variable, is_loose,
};
use crate::syntax::ast::{self, Expr, ExprKind, Name, Operator};
use crate::syntax::problem::Span;
use crate::term::atomic::Atomic;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;

/// No variable in source text can have these names.
static OWN_NAMES: LazyLock<[Symbol; 4]> =
    LazyLock::new(|| ["$daughter", "$mother", "$cost", "$cover"].map(Symbol::new));

type Moment = usize;

fn expanding(daughter: usize) -> Moment {
    2 * daughter
}

fn matching(daughter: usize) -> Moment {
    2 * daughter + 1
}

pub(super) fn variable(name: Symbol, span: Span) -> Expr {
    Expr { kind: ExprKind::Variable(name), span }
}

fn own(number: Variable, span: Span) -> Expr {
    variable(OWN_NAMES[number], span)
}

pub(super) fn equation(left: Expr, right: Expr) -> Expr {
    Expr { span: right.span, kind: ExprKind::Binary(Operator::Unify, left.into(), right.into()) }
}

/// A bare name as a category means `name[]`.
pub(super) fn as_category(written: &Expr) -> Expr {
    let kind = match &written.kind {
        ExprKind::Name(sort) => ExprKind::Record(Some(*sort), Vec::new()),
        ExprKind::Binary(Operator::Both, left, right) => {
            ExprKind::Binary(Operator::Both, as_category(left).into(), as_category(right).into())
        }
        other => other.clone(),
    };
    Expr { kind, span: written.span }
}

/// In a spatial rule, a string stands for an object with that label.
fn as_daughter(written: &Expr, spatial: bool) -> Expr {
    let span = written.span;
    match &written.kind {
        ExprKind::Choice(members) if members.iter().all(|member| matches!(member.kind, ExprKind::Record(..))) => {
            written.clone()
        }
        ExprKind::Text(_) | ExprKind::Choice(_) if spatial => {
            let label = (Name { symbol: Symbol::new("label"), span }, written.clone());
            Expr { kind: ExprKind::Record(Some(Symbol::new("object")), vec![label]), span }
        }
        _ => as_category(written),
    }
}

/// Makes each of NLTK's binding variables a new one in each edge, by adding the edge's place to its name. Tells whether
/// there are any.
fn place_bindings(part: &mut Expr, coder: &Coder) -> bool {
    if let ExprKind::Call(callee, _) = &part.kind
        && matches!(callee.kind, ExprKind::Name(name) if name.as_str() == "binding_variable")
        && coder.builds_value(&part.kind)
    {
        part.kind = ExprKind::Binary(Operator::Join, part.clone().into(), own(COVER, part.span).into());
        return true;
    }
    let parts: Vec<&mut Expr> = match &mut part.kind {
        ExprKind::Record(_, features) => features.iter_mut().map(|(_, value)| value).collect(),
        ExprKind::Tuple(_, parts) | ExprKind::Call(_, parts) => parts.iter_mut().collect(),
        ExprKind::List(parts, tail) => parts.iter_mut().chain(tail.as_deref_mut()).collect(),
        ExprKind::Binary(_, left, right) => vec![left, right],
        _ => return false,
    };
    parts.into_iter().fold(false, |found, part| found | place_bindings(part, coder))
}

fn features_of(category: &mut Expr) -> Option<&mut Vec<(Name, Expr)>> {
    match &mut category.kind {
        ExprKind::Record(_, features) => Some(features),
        ExprKind::Binary(Operator::Both, left, right) => features_of(left).or_else(|| features_of(right)),
        _ => None,
    }
}

/// Whether a category says nothing but its head, and only that very head fits it.
fn is_bare(category: &Expr, sorts: &Hierarchy) -> bool {
    match &category.kind {
        ExprKind::Text(_) => true,
        ExprKind::Record(_, features) => features.is_empty() && !is_loose(&head(category), sorts),
        _ => false,
    }
}

/// The goals of a rule by the moment at which they run.
struct Schedule {
    goals: Vec<Vec<Expr>>,
    /// When each variable gets its value.
    given: FxHashMap<Symbol, Moment>,
}

impl Schedule {
    fn last(&self) -> Moment {
        self.goals.len() - 1
    }

    fn give(&mut self, expr: &Expr, moment: Moment) {
        for_each_variable(expr, |name| {
            self.given.entry(name).or_insert(moment);
        });
    }

    /// The first moment at which all variables of `expr` that are given at all have been.
    fn ready(&self, expr: &Expr) -> Moment {
        let mut moment = matching(0);
        for_each_variable(expr, |name| moment = moment.max(self.given.get(&name).copied().unwrap_or(0)));
        moment
    }

    /// Picks the feature by which a daughter is looked up, and leaves a variable in the place of its value.
    fn take_key(&mut self, daughter: &mut Expr, index: usize) -> Option<(Symbol, Symbol)> {
        let is_lazy = |value: &Expr| contains(value, |kind| matches!(kind, ExprKind::Lazy(_)));
        let is_known = |value: &Expr| matches!(value.kind, ExprKind::Variable(name) if self.given.contains_key(&name));
        let candidates = features_of(daughter)?.iter_mut().filter(|(_, value)| is_lazy(value) || is_known(value));
        let (name, value) = candidates.min_by_key(|(name, value)| (!is_lazy(value), name.symbol != Symbol::COVER))?;
        if let ExprKind::Variable(known) = value.kind {
            return Some((name.symbol, known));
        }
        let key = Symbol::new(&format!("$key{index}"));
        let expander = std::mem::replace(value, variable(key, value.span));
        // The edge holds the expander, unevaluated, from the moment its arguments are known.
        let moment = self.ready(&expander) | 1;
        self.give(&expander, expanding(index));
        self.goals[moment].push(equation(variable(key, expander.span), expander));
        Some((name.symbol, key))
    }

    /// Schedules what can run early, and gives back the rest.
    fn post<'a>(&mut self, guard: &'a Expr, coder: &Coder) -> &'a [Expr] {
        let goals = if let ExprKind::Conjunction(goals) = &guard.kind { goals } else { std::slice::from_ref(guard) };
        let (early, late) = goals.split_at(goals.iter().take_while(|goal| is_constraint(goal, coder)).count());
        for goal in early {
            let moment = self.ready(goal);
            self.give(goal, moment);
            self.goals[moment].push(goal.clone());
        }
        late
    }

    /// Gives the mother of a spatial rule its cover.
    fn add_cover(&mut self, mother: &mut Expr) {
        let (span, last) = (mother.span, self.last());
        let feature = (Name { symbol: Symbol::COVER, span }, own(COVER, span));
        let Some(features) = features_of(mother) else {
            let cover = Expr { kind: ExprKind::Record(None, vec![feature]), span };
            mother.kind = ExprKind::Binary(Operator::Both, mother.clone().into(), cover.into());
            return;
        };
        if let Some(at) = features.iter().position(|(name, _)| name.symbol == Symbol::COVER) {
            let written = features.remove(at).1;
            self.give(&written, last);
            self.goals[last].push(equation(own(COVER, span), written));
        }
        features.push(feature);
    }
}

/// Whether a goal is an equation or a predicate, and so means the same whenever it is posted.
fn is_constraint(goal: &Expr, coder: &Coder) -> bool {
    let mut is_constraint = matches!(goal.kind, ExprKind::Binary(..) | ExprKind::Call(..) | ExprKind::Not(_));
    visit(goal, &mut |part| match &part.kind {
        ExprKind::Call(callee, args) => {
            is_constraint &= matches!(callee.kind, ExprKind::Name(name) if coder.is_function(name, args.len()));
        }
        ExprKind::Not(inner) => is_constraint &= !matches!(inner.kind, ExprKind::Name(_)),
        ExprKind::Alternatives(_) => is_constraint = false,
        _ => {}
    });
    is_constraint
}

/// The variables that more than one moment of a rule uses, and the chart's own.
struct Shared {
    names: Vec<Symbol>,
    /// The first and last moment of each.
    lives: Vec<(Moment, Moment)>,
}

impl Shared {
    fn new(goals: &[Vec<Expr>], keys: &[Option<(Symbol, Symbol)>]) -> Shared {
        let mut shared = Shared { names: OWN_NAMES.to_vec(), lives: vec![(0, 0); OWN_NAMES.len()] };
        let mut first_uses = FxHashMap::default();
        for (moment, goals) in goals.iter().enumerate() {
            let mut note = |name: Symbol| {
                let first = *first_uses.entry(name).or_insert(moment);
                match shared.number(name) {
                    Some(number) if number < OWN_NAMES.len() => {}
                    Some(number) => shared.lives[number].1 = moment,
                    None if first == moment => {}
                    None => {
                        shared.names.push(name);
                        shared.lives.push((first, moment));
                    }
                }
            };
            goals.iter().for_each(|goal| for_each_variable(goal, &mut note));
            keys.get(moment / 2).into_iter().flatten().for_each(|&(_, key)| note(key));
        }
        shared
    }

    fn number(&self, name: Symbol) -> Option<Variable> {
        self.names.iter().position(|&known| known == name)
    }

    fn live_before(&self, daughter: usize) -> Box<[Variable]> {
        let is_live = |&(first, last): &(Moment, Moment)| first <= expanding(daughter) && last >= expanding(daughter);
        (OWN_NAMES.len()..self.names.len()).filter(|&number| is_live(&self.lives[number])).collect()
    }

    fn compile(&self, goals: Vec<Expr>, span: Span, coder: &mut Coder) -> Option<Clause> {
        let mut params = Vec::new();
        goals.iter().for_each(|goal| for_each_variable(goal, |name| params.extend(self.number(name))));
        params.sort_unstable();
        params.dedup();
        let names: Vec<Symbol> = params.iter().map(|&number| self.names[number]).collect();
        (!goals.is_empty()).then(|| Clause { entry: coder.clause(&names, goals, span), params: params.into() })
    }
}

impl Rules {
    pub(super) fn add(
        &mut self,
        written: &ast::Rule,
        span: Span,
        twins: Option<Vec<RuleId>>,
        sorts: &Hierarchy,
        coder: &mut Coder,
    ) {
        let (id, first, spatial) = (self.rules.len() as RuleId, self.stages.len() as StageId, written.spatial);
        let length = written.daughters.len().max(1);
        let mut schedule = Schedule { goals: vec![Vec::new(); 2 * length], given: FxHashMap::default() };
        let (mut keys, mut probes) = (Vec::with_capacity(length), Vec::with_capacity(length));
        for index in 0..length {
            let mut stage = Stage::new(id, span, index + 1 == length);
            let mut found = Vec::new();
            if let Some(mut daughter) = written.daughters.get(index).map(|daughter| as_daughter(daughter, spatial)) {
                let key = if spatial && index > 0 { schedule.take_key(&mut daughter, index) } else { None };
                let mut marks = Marks::default();
                self.quick_check
                    .mark_written(&daughter, ROOT, sorts, &mut marks, &mut |path, name| found.push((path, name)));
                stage.slot = Some(self.slot(head(&daughter), key.map(|key| key.0), spatial, sorts));
                (stage.span, stage.forbids, stage.is_bare) = (daughter.span, marks.forbids, is_bare(&daughter, sorts));
                keys.push(key);
                if !stage.is_bare {
                    schedule.give(&daughter, matching(index));
                    schedule.goals[matching(index)].push(equation(own(DAUGHTER, daughter.span), daughter));
                }
            }
            self.stages.push(stage);
            probes.push(found);
        }

        let mut mother = as_category(&written.mother);
        let has_bindings = !spatial && place_bindings(&mut mother, coder);
        if spatial {
            schedule.add_cover(&mut mother);
        }
        let sort = if let Atomic::Word(word) = head(&mother) { word.as_sort() } else { None };
        let has_bare_mother = sort.is_some() && is_bare(&mother, sorts);
        let cost = written.cost.as_ref().map_or(Some(0.0), number);
        let late = written.guard.as_ref().map_or(&[][..], |guard| schedule.post(guard, coder));
        let ending = &mut schedule.goals[matching(length - 1)];
        // Clause calls can see a part of the mother only if `&` names it. Otherwise it is built once they succeed.
        let names_parts = contains(&mother, |kind| matches!(kind, ExprKind::Binary(Operator::Both, ..)));
        let place = ending.len() + if names_parts { 0 } else { late.len() };
        ending.extend_from_slice(late);
        if !has_bare_mother {
            ending.insert(place, equation(own(MOTHER, mother.span), mother));
        }
        ending.extend(
            written.cost.iter().filter(|_| cost.is_none()).map(|cost| equation(own(COST, cost.span), cost.clone())),
        );

        let shared = Shared::new(&schedule.goals, &keys);
        let with_code = if schedule.goals.iter().all(Vec::is_empty) { 0 } else { length };
        let mut goals = schedule.goals.into_iter();
        for (index, (stage, probes)) in self.stages[first as usize..][..with_code].iter_mut().zip(probes).enumerate() {
            stage.live = shared.live_before(index);
            let live = |name| stage.live.iter().position(|&number| shared.names[number] == name);
            stage.key = keys.get(index).copied().flatten().and_then(|(_, name)| live(name));
            stage.probes = probes.into_iter().filter_map(|(path, name)| Some((path, live(name)?))).collect();
            stage.expansion = shared.compile(goals.next().unwrap_or_default(), span, coder);
            stage.code = shared.compile(goals.next().unwrap_or_default(), span, coder);
        }
        match self.stages[first as usize].slot {
            Some(slot) => self.slots[slot as usize].starters.push(first),
            None => self.empty_rules.push(id),
        }
        self.outline(first, spatial, spatial || has_bindings, twins.is_some());
        let twin = twins.map(|earlier| Box::new(Twin { earlier, instance: compile_instance(written, span, coder) }));
        self.rules.push(Rule {
            span,
            spatial,
            first,
            variables: shared.names.into(),
            sort,
            has_bare_mother,
            cost,
            twin,
        });
    }
}

impl Stage {
    pub(super) fn new(rule: RuleId, span: Span, is_last: bool) -> Stage {
        let (slot, key, expansion, code, live, forbids, probes) = Default::default();
        Stage { rule, span, slot, is_last, is_bare: false, live, key, expansion, code, forbids, probes }
    }
}

/// The clause `(Result, D1, ..) :- D1 = daughter, .., guard, Result = [[mother, daughter, ..], X, 'X', Y, 'Y', ..]`.
fn compile_instance(written: &ast::Rule, span: Span, coder: &mut Coder) -> Pc {
    let categories: Vec<Expr> = std::iter::once(&written.mother).chain(&written.daughters).map(as_category).collect();
    let params: Vec<Symbol> = (0..categories.len()).map(|number| Symbol::new(&format!("${number}"))).collect();
    let daughters = params.iter().zip(&categories).skip(1);
    let mut goals: Vec<Expr> =
        daughters.map(|(&name, daughter)| equation(variable(name, span), daughter.clone())).collect();
    goals.extend(written.guard.clone());
    let instance = Expr { kind: ExprKind::List(categories, None), span };
    let mut names = Vec::new();
    for_each_variable(&instance, |name| {
        let spelled = ExprKind::Atom(Symbol::new(&format!("?{}", name.as_str().trim_start_matches('_'))));
        names.extend([variable(name, span), Expr { kind: spelled, span }]);
    });
    let result = ExprKind::List(std::iter::once(instance).chain(names).collect(), None);
    goals.push(equation(variable(params[0], span), Expr { kind: result, span }));
    coder.clause(&params, goals, span)
}
