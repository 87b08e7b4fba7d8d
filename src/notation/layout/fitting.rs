//! Turns scenes with their true relations into what a link model learns from, with labels as a grammar spells them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::space::{Space, Spellings};
use crate::notation::learn::links::Example;
use crate::notation::scene::{Relation, Scene};

/// With this many, and the most labels that get numbers of their own, a file stays under 1 MB.
const MOST_RELATIONS: usize = 64;

/// The examples, or why no costs can be fitted to these scenes.
pub(crate) fn examples<'a>(
    scenes: impl Iterator<Item = (&'a Scene, &'a [Relation])>,
    spellings: &Spellings,
) -> Result<Vec<Example>, String> {
    let examples = scenes.filter(|(scene, _)| !scene.objects.is_empty()).map(|(scene, truth)| {
        example(scene, truth, spellings).map_err(|cause| format!("scene `{}`: {cause}", scene.id))
    });
    let examples: Vec<Example> = examples.collect::<Result<_, _>>()?;
    let names: BTreeSet<_> = examples.iter().flat_map(|example| &example.relations).map(|(_, name, _)| name).collect();
    match names.len() {
        0 => Err("there are no relations to fit costs to".into()),
        1..=MOST_RELATIONS => Ok(examples),
        count => Err(format!("the relations have {count} names, and the fixed limit is {MOST_RELATIONS}")),
    }
}

fn example(scene: &Scene, truth: &[Relation], spellings: &Spellings) -> Result<Example, String> {
    scene.check()?;
    let space = Space::new(&scene.objects, spellings, None);
    let positions: FxHashMap<&String, usize> = space.objects().iter().map(|object| &object.id).zip(0..).collect();
    let position =
        |id| positions.get(id).copied().ok_or_else(|| format!("a relation names `{id}`, which is no object"));
    let mut relations = Vec::new();
    for Relation { from, name, to } in truth {
        if name.contains(char::is_control) {
            return Err(format!("the name of the relation {name:?} holds a control character"));
        }
        relations.push((position(from)?, name.clone(), position(to)?));
    }
    let labels = (0..positions.len()).map(|at| space.label(at).to_owned()).collect();
    Ok(Example { rects: space.rects().to_vec(), labels, relations })
}
