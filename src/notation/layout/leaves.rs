//! A scene's objects as the terms that the chart starts from, and the scene of a goal `parse(Start, Objects)`, whose
//! objects are terms such as `object[label: "x", box: [0, 0, 9, 9]]`.

use std::sync::Arc;

use super::conventions::{named_costs, table};
use super::space::Space;
use crate::code::native::{Call, Stop};
use crate::notation::scene::{Candidate, Object, Scene};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::sorts::Hierarchy;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// `object[cover: .., id: .., label: .., text: ..]`, with the object's attributes. Its label may be a disjunction.
fn leaf(space: &Space, index: usize, store: &mut Store) -> Word {
    let object = &space.objects()[index];
    let labels = space.labels(index).iter().map(|(label, _)| Atomic::text(label)).collect();
    let mut features = vec![(Symbol::COVER, store.cover(&space.cover_of(index)))];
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
    store.record(Some(store.sorts.object()), &features).unwrap_or_else(|| store.variable())
}

/// A leaf for each object of a scene.
pub(crate) fn of_space(space: &Space, sorts: Arc<Hierarchy>) -> Vec<Graph> {
    let mut store = Store::new(sorts, Snapshot::default());
    let leaves: Vec<_> = (0..space.objects().len()).map(|index| leaf(space, index, &mut store)).collect();
    leaves.into_iter().map(|leaf| Graph::without_goals(&store, &[leaf])).collect()
}

/// Whether the objects have places, and so make a scene that geometry can look at.
pub(crate) fn have_boxes(store: &Store, items: &[Word]) -> bool {
    items.iter().any(|&item| store.feature(item, Symbol::new("box")).is_some())
}

/// The scene, and a leaf for each of its objects that keeps whatever other features its term has.
pub(crate) fn of_terms(call: &mut Call, items: &[Word]) -> Result<(Space, Vec<Graph>), Stop> {
    let objects = items.iter().enumerate().map(|(position, &item)| object(call.store, item, position));
    let scene = Scene::new("", objects.collect::<Result<Vec<_>, _>>()?);
    scene.check().map_err(Stop::error)?;
    Space::check_room(&scene.objects, &call.setting.budget)?;
    let costs = named_costs(&call.setting.program.rules.options);
    let space = Space::new(&scene.objects, &table(call.setting, "spelling")?, costs);
    let given: rustc_hash::FxHashMap<_, _> = scene.objects.iter().map(|object| &object.id).zip(items).collect();
    let leaves = space.objects().iter().enumerate().map(|(index, object)| {
        call.store.trial(|store, _| {
            let leaf = leaf(&space, index, store);
            let mut others: Vec<_> = store.features(*given[&object.id]).collect();
            others.retain(|&(name, _)| store.feature(leaf, name).is_none());
            let others = store.record(None, &others)?;
            store.unify(leaf, others).then(|| Graph::without_goals(store, &[leaf]))
        })
    });
    let leaves = leaves.collect::<Option<_>>().ok_or(Stop::Fail)?;
    Ok((space, leaves))
}

/// One without an id has its position as one.
fn object(store: &mut Store, item: Word, position: usize) -> Result<Object, Stop> {
    let lacks = |what| Stop::error(format!("object {} of the scene needs {what}", position + 1));
    let known = |word: Word| match store.deref(word) {
        word if store.is_free(word) || store.is_lazy(word) => Err(Stop::Wait(word)),
        word => Ok(word),
    };
    let feature = |name| store.feature(item, Symbol::new(name)).map(known).transpose();
    let no_box = || lacks("a `box` of four numbers: left, top, right, bottom");
    let (sides, end) = store.items(feature("box")?.ok_or_else(no_box)?);
    let sides = sides.into_iter().map(|side| store.as_number(known(side)?).ok_or_else(no_box));
    let sides = sides.collect::<Result<Vec<_>, _>>().and_then(|sides| known(end).map(|_| sides))?;
    let rect = <[f64; 4]>::try_from(sides).map_err(|_| no_box())?;
    let id = feature("id")?.map(|id| store.as_text(id).ok_or_else(|| lacks("a string as its `id`"))).transpose()?;

    let no_label = || lacks("a `label` that is a string, or a disjunction of strings");
    let label = feature("label")?.ok_or_else(no_label)?;
    let members = store.choices(label).map(|choices| choices.others_in_order().into_iter().cloned().collect());
    let members: Option<Vec<_>> = members;
    let words = members.map_or(vec![label], |members| members.iter().map(|member| store.atomic(member)).collect());
    let labels = words.into_iter().map(|word| Some(Candidate::new(store.as_text(word)?, None)));
    let labels = labels.collect::<Option<_>>().ok_or_else(no_label)?;
    Ok(Object { labels, ..Object::new(id.unwrap_or_else(|| position.to_string()), "", rect) })
}
