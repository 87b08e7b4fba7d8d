//! Checks the true symbols of bare strokes, and turns them into what the models learn from.

use std::collections::BTreeSet;

use super::lesson::Example;
use crate::notation::scene::{Object, Rect, Scene, Symbol};

const MOST_LABELS: usize = 4096;
/// A page is learned in one go, with about half a megabyte for each stroke.
const MOST_STROKES: usize = 2000;

/// The examples, or why no model can be fitted to these strokes.
pub(crate) fn examples<'a>(pages: impl Iterator<Item = (&'a Scene, &'a [Symbol])>) -> Result<Vec<Example<'a>>, String> {
    let example = |(scene, symbols): (&'a Scene, &'a [Symbol])| {
        objects(scene, symbols)?;
        let (id, count) = (&scene.id, scene.loose_strokes.len());
        if symbols.is_empty() {
            return Err(format!("scene `{id}`: its truth has no `symbols`"));
        }
        if count > MOST_STROKES {
            return Err(format!("scene `{id}` has {count} strokes, and the fixed limit for fitting is {MOST_STROKES}"));
        }
        let symbols = symbols.iter().map(|symbol| (symbol.label.trim().to_owned(), &symbol.strokes[..]));
        Ok(Example { strokes: &scene.loose_strokes, symbols: symbols.collect() })
    };
    let examples: Vec<Example> = pages.map(example).collect::<Result<_, _>>()?;
    let labels: BTreeSet<_> = examples.iter().flat_map(|example| &example.symbols).map(|symbol| &symbol.0).collect();
    match labels.len() {
        0 => Err("there are no bare strokes to fit a model to".into()),
        1..=MOST_LABELS => Ok(examples),
        count => Err(format!("the symbols have {count} labels, and the fixed limit is {MOST_LABELS}")),
    }
}

/// An object for each symbol.
pub(crate) fn objects(scene: &Scene, symbols: &[Symbol]) -> Result<Vec<Object>, String> {
    scene.check().map_err(|cause| format!("scene `{}`: {cause}", scene.id))?;
    let mut is_taken = vec![false; scene.loose_strokes.len()];
    let mut object = |symbol: &Symbol| {
        if symbol.label.trim().is_empty() || symbol.label.contains(char::is_control) {
            return Err(format!("the label {:?} is empty or holds a control character", symbol.label));
        }
        for &stroke in &symbol.strokes {
            match is_taken.get_mut(stroke) {
                None => return Err(format!("there is no stroke {stroke}; strokes are counted from 0")),
                Some(true) => return Err(format!("stroke {stroke} is given twice")),
                Some(is_taken) => *is_taken = true,
            }
        }
        let points = symbol.strokes.iter().flat_map(|&stroke| &scene.loose_strokes[stroke]);
        Ok(Object::new(&symbol.id, symbol.label.trim(), Rect::around_points(points).ok_or("it has no point")?))
    };
    let named = |symbol: &Symbol, cause| format!("scene `{}`: symbol `{}`: {cause}", scene.id, symbol.id);
    symbols.iter().map(|symbol| object(symbol).map_err(|cause| named(symbol, cause))).collect()
}
