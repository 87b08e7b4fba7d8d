//! What the chart needs to parse a scene: a leaf for each object, and ever more tolerant contexts to try.

use std::sync::{Arc, LazyLock};

use super::links::Model;
use super::natives::Context;
use super::prospects::Tolerance;
use super::space::{Space, Spellings};
use crate::chart::Outcome;
use crate::chart::runner::Runner;
use crate::compile::names::{Meaning, Scope};
use crate::compile::native::Setting;
use crate::term::cells::Cells;
use crate::term::cover::Cover;
use crate::term::make::Atomic;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// Nearly every scene is read at the first. An object that the second cannot reach is better left over.
const TOLERANCES: [Tolerance; 2] = [
    Tolerance { dearest: 7.0, margin: 5.0, alternatives: 16, loose: 3 },
    Tolerance { dearest: 9.0, margin: 9.0, alternatives: 28, loose: 4 },
];

/// For more readings of a scene that has some.
pub(crate) const FAR_FETCHED: Tolerance = Tolerance { dearest: 20.0, margin: 20.0, alternatives: 40, loose: 4 };

/// After a chart with more edges than this for each object, a more tolerant one would be out of reach.
const EDGES_WORTH_WIDENING: usize = 400;

static MATH_COSTS: LazyLock<Arc<Model>> = LazyLock::new(|| {
    Arc::new(Model::read(include_str!("../../../lang/math.costs")).expect("the built-in costs are read by every test"))
});

/// The costs that `parse_option(costs, NAME)` can name.
pub(crate) fn built_in_costs(name: Symbol) -> Option<Arc<Model>> {
    (name.as_str() == "math").then(|| MATH_COSTS.clone())
}

/// The contexts in which to parse a scene, until one gives what is wanted. Only fitted costs make them differ.
pub(crate) fn contexts(space: &Arc<Space>) -> impl Iterator<Item = Arc<Context>> {
    let count = if space.judged().is_some() { TOLERANCES.len() } else { 1 };
    TOLERANCES[..count].iter().map(|&tolerance| Arc::new(Context::new(space.clone(), tolerance)))
}

pub(crate) fn is_worth_widening(space: &Space, edges: usize) -> bool {
    edges <= EDGES_WORTH_WIDENING * space.objects().len()
}

/// The pairs of strings for which a program's clause `name(A, B)` holds, if it has one. The first for each A counts.
pub(crate) fn table(setting: &Setting, name: &str) -> Outcome<Spellings> {
    let definition = setting.program.names.find(Scope::Main, Symbol::new(name), 2);
    let Some(clause) = definition.filter(|found| found.arity == 2 && matches!(found.meaning, Meaning::Clause)) else {
        return Ok(Spellings::default());
    };
    let answers = Runner::new(setting.clone(), Vec::new()).answers_of(clause.label, 2)?;
    let pairs = answers.iter().rev().filter_map(|answer| {
        let text = |at: usize| answer.as_text(answer.deref(answer.roots()[at]));
        text(0).zip(text(1))
    });
    Ok(pairs.collect())
}

/// `object[cover: .., id: .., label: .., text: ..]`, with the object's attributes. Its label may be a disjunction.
pub(crate) fn leaf(space: &Space, index: usize, store: &mut Store) -> Word {
    let object = &space.objects()[index];
    let labels = space.labels(index).iter().map(|(label, _)| Atomic::text(label)).collect();
    let mut features = vec![(Symbol::COVER, store.cover(&Cover::from_iter([index])))];
    features.extend(store.disjunction(&labels).map(|label| (Symbol::new("label"), label)));
    let own = [("id", Some(&object.id)), ("text", object.text.as_ref())];
    let own = own.into_iter().filter_map(|(name, text)| Some((Symbol::new(name), text?)));
    // An attribute whose name no program has used cannot be asked for.
    let others = object.attributes.iter().filter_map(|(name, text)| Some((Symbol::existing(name)?, text)));
    for (name, text) in own.chain(others) {
        if features.iter().all(|feature| feature.0 != name) {
            features.push((name, store.text(text)));
        }
    }
    store.record(Some(Symbol::new("object")), &features).unwrap_or_else(|| store.variable())
}
