//! Joins the elements that draw one shape. Excalidraw has three shapes, so people make the others of lines and ellipses.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::silhouette;
use crate::notation::diagram::relations::{FROM, IN, LABELS, TO, is_headless};
use crate::notation::scene::{Object, Outline, Point, Rect, plane};

/// How many elements a shape may have: if they are grouped, and if only their ends say that they belong together.
const MOST_GROUPED: usize = 64;
const MOST_LOOSE: usize = 6;

/// The first element of each such shape becomes the whole. `groups` has the innermost group of each id.
pub(super) fn join(objects: &mut Vec<Object>, groups: &FxHashMap<String, String>) {
    let (mut wholes, mut at) = (FxHashMap::default(), 0);
    for run in objects.chunk_by_mut(|a, b| groups.get(&a.id) == groups.get(&b.id)) {
        if groups.contains_key(&run[0].id) && is_figure(run) {
            merge(run, &mut wholes);
        }
    }
    while at < objects.len() {
        let mut runs = (2..=MOST_LOOSE).map(|count| at..at + count);
        let is_free = |run: &Range<usize>| objects[run.clone()].iter().all(|part| !wholes.contains_key(&part.id));
        match runs.find(|run| objects.get(run.clone()).is_some_and(is_ring) && is_free(run)) {
            Some(run) => {
                at = run.end;
                merge(&mut objects[run], &mut wholes);
            }
            None => at += 1,
        }
    }
    objects.retain(|object| wholes.get(&object.id).is_none_or(|whole| *whole == object.id));
    for object in objects {
        let links = object.attributes.iter_mut().filter(|(key, _)| [FROM, TO, LABELS].contains(&key.as_str()));
        links.for_each(|(_, id)| wholes.get(id).into_iter().for_each(|whole| id.clone_from(whole)));
    }
}

fn is_line(object: &Object) -> bool {
    let has = |key| object.attributes.contains_key(key);
    is_headless(object) && !has(FROM) && !has(TO)
}

fn is_words(object: &Object) -> bool {
    object.text.is_some()
}

/// A group with lines, no arrow and at most one name. A box that has the name, or is most of the whole, stays itself.
fn is_figure(group: &[Object]) -> bool {
    let parts = || group.iter().filter(|part| !is_words(part));
    let is_drawn = |part: &Object| is_line(part) || !part.strokes.is_empty() && part.label() != "freedraw";
    let Some(all) = Rect::around(parts().map(|part| part.rect)) else { return false };
    let name = group.iter().find(|part| is_words(part));
    let is_main = |part: &Object| {
        name.is_some_and(|name| part.rect.holds(name.rect.centre()))
            || part.rect.width() * part.rect.height() > 0.6 * all.width() * all.height()
    };
    (2..=MOST_GROUPED).contains(&parts().count())
        && group.len() <= parts().count() + 1
        && parts().any(|part| !is_line(part))
        && parts().any(is_drawn)
        && parts().all(|part| is_drawn(part) || part.points.is_empty() && !is_main(part))
        && parts().filter(|part| matches!(part.label(), "rectangle" | "diamond")).count() < 2
}

/// Lines that meet end to end all the way round, or at the sides of flat ellipses, as those of a cylinder do.
fn is_ring(parts: &[Object]) -> bool {
    let ends = |part: &Object| match &part.points[..] {
        [first, .., last] => is_line(part).then_some([*first, *last]),
        _ => (part.label() == "ellipse" && part.rect.width() > 2.0 * part.rect.height())
            .then(|| [part.rect.left, part.rect.right].map(|x| [x, part.rect.centre_y()])),
    };
    let ends: Option<Vec<[Point; 2]>> = parts.iter().map(ends).collect();
    let Some((ends, all)) = ends.zip(Rect::around(parts.iter().map(|part| part.rect))) else { return false };
    let breadth = all.width().min(all.height());
    let is_met = |own: usize, end: Point| {
        let mut others = ends.iter().enumerate().filter(|(at, _)| *at != own).flat_map(|(_, ends)| ends);
        others.any(|&other| plane::distance(end, other) < breadth / 8.0)
    };
    parts.iter().any(is_line)
        && (parts.len() > 2 || !parts.iter().all(is_line))
        && ends.iter().enumerate().all(|(at, own)| own.iter().all(|&end| is_met(at, end)))
}

fn merge(run: &mut [Object], wholes: &mut FxHashMap<String, String>) {
    let mut parts: Vec<&mut Object> = run.iter_mut().filter(|part| !is_words(part)).collect();
    let outline = |part: &Object| match part.drawn().next() {
        Some(_) => part.drawn().copied().collect(),
        None => Outline::named(part.label()).unwrap_or(Outline::Rectangle).polygon(&part.rect),
    };
    let Some(mut whole) = silhouette::shape(parts.iter().flat_map(|part| outline(part)).collect()) else { return };
    whole.id = parts[0].id.clone();
    whole.attributes.extend(parts[0].attributes.remove_entry(IN));
    wholes.extend(parts.iter().map(|part| (part.id.clone(), whole.id.clone())));
    *parts[0] = whole;
}
