//! Gives each type its structure and each feature the type that introduces it, and expands the types to judge them.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::limits::no_room;
use crate::code::typed::complaint;
use crate::syntax::problem::{MOST_PROBLEMS, Problem, Span};
use crate::syntax::suggest::nearest;
use crate::syntax::typed::{TOP, TypedGrammar};
use crate::term::components::{NO_CYCLE, cycles};
use crate::term::sorts::Hierarchy;
use crate::term::store::Expander;
use crate::term::structure::{Defect, Description, Feature, Op, Step, Structure, Structures};
use crate::term::symbol::Symbol;

fn span(description: &Description, step: &Step) -> Span {
    Span { source: description.source, start: step.written[0], end: step.written[1] }
}

fn shown(sort: Symbol) -> &'static str {
    sort.as_str().trim_end()
}

/// The structures of the sorts below the top. `bounds` are those that closing the hierarchy added.
pub fn structures(
    grammar: &TypedGrammar,
    sorts: &Hierarchy,
    bounds: &FxHashSet<Symbol>,
    problems: &mut Vec<Problem>,
) -> Structures {
    let mut all = Structures { script: grammar.script.clone(), ..Structures::default() };
    let is_type = |sort: Symbol| sorts.is_below(sort, Symbol::of_static(TOP)) && !sorts.is_of_values(sort);
    for &sort in sorts.names().iter().filter(|&&sort| is_type(sort)) {
        // A bound adds nothing to what its parents say, and a declared type has those among its ancestors.
        let inherits = |parent: &Symbol| is_type(*parent) && (bounds.contains(&sort) || !bounds.contains(parent));
        all.sorts.get_or_add(sort, Structure::default).parents = sorts.parents(sort).filter(inherits).collect();
    }
    for one in &grammar.types {
        let structure = all.sorts.get_or_add(one.name.symbol, Structure::default);
        structure.own.clone_from(&one.descriptions);
        if one.is_broken {
            structure.expansion = OnceLock::from(Err(Defect::Inherited));
        }
    }
    introduce(grammar, sorts, &mut all, problems);
    check_features(grammar, &all, problems);
    check_recursion(grammar, &all, problems);
    all
}

/// A feature is introduced by the most general type that names it at its top.
fn introduce(grammar: &TypedGrammar, sorts: &Hierarchy, all: &mut Structures, problems: &mut Vec<Problem>) {
    let (mut order, mut candidates) = (Vec::new(), FxHashMap::<Symbol, Vec<(Symbol, Span)>>::default());
    for (one, description) in grammar.types.iter().flat_map(|one| one.descriptions.iter().map(move |own| (one, own))) {
        for (depth, step) in grammar.script.with_depths(description) {
            let (0, Op::Enter(name)) = (depth, step.op) else { continue };
            let (known, sort) = (candidates.entry(name).or_default(), one.name.symbol);
            order.extend(known.is_empty().then_some(name));
            if known.iter().all(|&(other, _)| !sorts.is_below(sort, other)) {
                known.retain(|&(other, _)| !sorts.is_below(other, sort));
                known.extend((known.len() < MOST_PROBLEMS).then_some((sort, span(description, step))));
            }
        }
    }
    let is_sound = |sort| all.sorts.get(sort).is_some_and(|own: &Structure| own.expansion.get().is_none());
    // A type whose parent is in error may have been meant to lie below the introducer.
    let broken: Vec<Symbol> = grammar.types.iter().map(|one| one.name.symbol).filter(|&sort| !is_sound(sort)).collect();
    for name in order {
        let mut known = candidates.remove(&name).unwrap_or_default();
        let is_doubtful = |sort| broken.iter().any(|&other| sorts.is_below(sort, other));
        known.sort_by_cached_key(|&(sort, _)| is_doubtful(sort));
        let introducer = known[0].0;
        all.features.get_or_add(name, || Feature { introducer, value: OnceLock::new() });
        all.sorts.get_or_add(introducer, Structure::default).introduces.push(name);
        for &(other, place) in &known[1..] {
            _ = all.sorts.get_or_add(other, Structure::default).expansion.set(Err(Defect::Inherited));
            let message =
                format!("the feature {name} is introduced by both `{}` and `{}`", shown(introducer), shown(other));
            let problem = Problem::new(place, message).with_help("give it to a type that is above them both");
            problems.extend((!is_doubtful(other)).then_some(problem));
        }
    }
}

/// Reports the first mention of each feature that no type introduces.
fn check_features(grammar: &TypedGrammar, all: &Structures, problems: &mut Vec<Problem>) {
    let types = grammar.types.iter().flat_map(|one| &one.descriptions);
    let mut reported = grammar.excused.clone();
    for description in types.chain(grammar.instances.iter().flat_map(|one| &one.descriptions)) {
        for step in grammar.script.of(description) {
            let Op::Enter(name) = step.op else { continue };
            if all.features.get(name).is_none() && problems.len() < MOST_PROBLEMS && reported.insert(name) {
                let help = match nearest(name.as_str(), all.features.iter().map(|(other, _)| other.as_str())) {
                    Some(other) => format!("did you mean {other}?"),
                    None => "a type introduces a feature by naming it at its top".into(),
                };
                let message = format!("no type introduces the feature {name}");
                problems.push(Problem::new(span(description, step), message).with_help(help));
            }
        }
    }
}

/// A type that names itself or a subtype among its parts, however indirectly, has no finite term.
fn check_recursion(grammar: &TypedGrammar, all: &Structures, problems: &mut Vec<Problem>) {
    let numbers: FxHashMap<Symbol, u32> = grammar.types.iter().map(|one| one.name.symbol).zip(0..).collect();
    let named = |own: u32| {
        let one = &grammar.types[own as usize];
        let steps = one.descriptions.iter().filter(|_| !one.is_broken).flat_map(|description| {
            grammar.script.with_depths(description).map(move |(depth, step)| (depth, description, step))
        });
        steps.filter_map(|(depth, description, step)| {
            let Op::Sort(sort) = step.op else { return None };
            Some((*numbers.get(&sort)?, depth, span(description, step)))
        })
    };
    let every: Vec<u32> = (0..grammar.types.len() as u32).collect();
    let (cycles, mut reported) = (cycles(every.len(), &every, |own| named(own).map(|one| one.0)), FxHashSet::default());
    for (own, one) in (0..).zip(&grammar.types) {
        let cycle = cycles[own as usize];
        let leads_back = |other: u32| other == own || cycle != NO_CYCLE && cycles[other as usize] == cycle;
        if let Some((other, _, place)) = named(own).find(|&(other, depth, _)| depth > 0 && leads_back(other)) {
            _ = all.sorts.get(one.name.symbol).map(|structure| structure.expansion.set(Err(Defect::Inherited)));
            let defect = Defect::Recursive(grammar.types[other as usize].name.symbol);
            let problem = complaint(&defect, &format!("the type `{}`", shown(one.name.symbol)), place);
            let problem =
                problem.map(|problem| problem.with_help("name a type above it there, as `cons` has `REST list`"));
            problems.extend(problem.filter(|_| cycle == NO_CYCLE || reported.insert(cycle)));
        }
    }
}

/// Expands every declared type. False if the rest of the grammar cannot be judged.
pub fn expand(grammar: &TypedGrammar, sorts: &Arc<Hierarchy>, room: usize, problems: &mut Vec<Problem>) -> bool {
    let (mut expander, most) = (Expander::default(), room / size_of::<u64>());
    for name in grammar.types.iter().map(|one| one.name) {
        expander.expand_within(sorts, name.symbol, most);
        match sorts.structure(name.symbol).and_then(|structure| structure.expansion.get()) {
            _ if problems.len() >= MOST_PROBLEMS => return false,
            Some(Ok(_)) => {}
            Some(Err(defect)) => {
                problems.extend(complaint(defect, &format!("the type `{}`", shown(name.symbol)), name.span))
            }
            None => {
                problems.push(no_room(name.span, "the expansions of these types", room));
                return false;
            }
        }
    }
    // A bound or a program's own sort is expanded only for the sake of a type, which then says nothing itself.
    let is_defective = |own: &Structure| matches!(own.expansion.get(), Some(Err(_)));
    let undeclared = sorts.structures.iter().flat_map(|all| all.sorts.iter()).filter(|(_, own)| own.own.is_empty());
    for (sort, own) in undeclared.filter(|(_, own)| is_defective(own)) {
        let place = grammar.types.iter().find(|one| sorts.is_below(one.name.symbol, sort)).map(|one| one.name.span);
        let parents: Vec<&str> = own.parents.iter().map(|&parent| shown(parent)).collect();
        let what = format!("the greatest lower bound of `{}`", parents.join("` and `"));
        let defect = own.expansion.get().and_then(|outcome| outcome.as_ref().err());
        problems.extend(defect.and_then(|defect| complaint(defect, &what, place.unwrap_or(grammar.span))));
    }
    true
}
