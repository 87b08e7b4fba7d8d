//! Puts the marks of an SVG together as shapes, lines and texts.
//!
//! A group that is called a node or an edge is one object. Of the other marks, a closed one is a shape, an open one a
//! line, and a small one at the end of a line is its head.

use rustc_hash::FxHashSet;

use super::lanes;
use super::lines::{chained, edge, is_ring, lines_among};
use super::marks::{Group, Role, Stroke};
use super::records::{Figure, Records};
use super::words::Words;
use crate::formats::scenes::editors::record_heads;
use crate::formats::scenes::silhouette;
use crate::notation::scene::{Object, Rect, name_the_nameless, plane};

pub(super) fn objects(mut groups: Vec<Group>) -> Vec<Object> {
    let mut sizes: Vec<f64> = groups.iter().flat_map(|group| &group.words).map(|words| words.size).collect();
    sizes.sort_by(f64::total_cmp);
    let letter = sizes.get(sizes.len() / 2).copied().unwrap_or(14.0);
    let everything = groups.iter().flat_map(|group| &group.strokes).map(|stroke| stroke.rect);
    let (page, mut figures, mut heads, mut taken) = (Rect::around(everything), vec![], vec![], FxHashSet::default());
    let sketch = |strokes: &[Stroke]| {
        silhouette::sketched(strokes.iter().flat_map(|stroke| &stroke.line).copied().collect(), letter / 4.0)
    };
    let lanes = groups.first_mut().map(lanes::take);
    groups.extend(lanes.into_iter().flatten());
    for Group { role, id, title, mut strokes, words } in groups {
        let (mut shapes, mut lines, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        match role {
            Role::Node | Role::Cluster => shapes.extend(node(&strokes, joined(words), role)),
            Role::Sketch => shapes.extend(sketch(&strokes)),
            Role::EdgeLabel => texts.extend(joined(words)),
            Role::Edge => match chained(strokes, letter) {
                strokes if title.is_empty() && is_ring(&strokes, letter) => shapes.extend(sketch(&strokes)),
                strokes => lines.extend(edge(strokes, letter).map(|line| (line, joined(words)))),
            },
            Role::Loose => {
                strokes.iter_mut().for_each(close_if_filled);
                strokes.retain(|stroke| is_drawn(stroke, page));
                let found;
                (found, strokes) = lines_among(strokes, letter);
                lines.extend(found.into_iter().map(|line| (line, None)));
                (shapes, texts) = (distinct_shapes(strokes), labels(words));
            }
        }
        let lines = lines.into_iter().filter_map(|(line, words)| Some((line.object(words)?, Some(line.heads))));
        let others = shapes.into_iter().chain(texts.into_iter().map(text)).map(|object| (object, None));
        for (mut object, at_ends) in others.chain(lines) {
            let title = if role == Role::Loose { String::new() } else { title.clone() };
            let own = if role == Role::Node && !title.is_empty() { &title } else { &id };
            if !matches!(role, Role::Loose | Role::EdgeLabel) && taken.insert(own.clone()) {
                object.id = own.clone();
            }
            heads.push(at_ends);
            figures.push(Figure { object, role, title: if role == Role::EdgeLabel { id.clone() } else { title } });
        }
    }
    let mut objects: Vec<Object> = figures.iter().map(|figure| figure.object.clone()).collect();
    name_the_nameless(&mut objects);
    figures.iter_mut().zip(&objects).for_each(|(figure, named)| figure.object.id = named.id.clone());
    let records = Records::new(&figures, letter);
    for ((object, figure), heads) in objects.iter_mut().zip(&figures).zip(heads) {
        object.attributes.extend(records.of(figure).map(|(key, other)| (key.to_owned(), other.id.clone())));
        heads.into_iter().for_each(|[start, end]| record_heads(object, [start, end || records.is_merged(figure)]));
    }
    objects
}

fn close_if_filled(stroke: &mut Stroke) {
    let has_breadth = stroke.line.len() > 3 && stroke.rect.width().min(stroke.rect.height()) > 0.0;
    if stroke.has_own_fill && has_breadth && stroke.paint.markers == [false; 2] && !stroke.is_closed() {
        stroke.line.push(stroke.line[0]);
    }
}

/// Whether a loose mark shows, and is more than the paper behind a label or behind the whole.
fn is_drawn(stroke: &Stroke, page: Option<Rect>) -> bool {
    let is_paper = stroke.is_closed() && page == Some(stroke.rect) && !stroke.paint.is_stroked;
    !is_paper && (stroke.paint.is_stroked || stroke.paint.is_filled || stroke.is_picture)
}

fn joined(words: Vec<Words>) -> Option<Words> {
    words.into_iter().reduce(|mut all, next| {
        all.append(&next);
        all
    })
}

/// Writers set each line of a label as a text of its own.
fn labels(words: Vec<Words>) -> Vec<Words> {
    let mut labels: Vec<Words> = Vec::new();
    for next in words {
        match labels.last_mut().filter(|last| last.goes_on_with(&next)) {
            Some(last) => last.append(&next),
            None => labels.push(next),
        }
    }
    labels
}

fn text(words: Words) -> Object {
    Object { text: Some(words.text), ..Object::new("", "text", words.rect) }
}

fn node(strokes: &[Stroke], words: Option<Words>, role: Role) -> Option<Object> {
    let Some(mut object) = silhouette::shape(strokes.iter().flat_map(|stroke| &stroke.line).copied().collect()) else {
        return words.map(|words| Object { text: Some(words.text), ..Object::new("", "rectangle", words.rect) });
    };
    let (rect, slack) = (object.rect, object.rect.size() / 100.0);
    let is_inner = |stroke: &Stroke| stroke.is_closed() && stroke.rect.size() < rect.size() - slack;
    // The doubled sides of a subroutine are upright lines near the left and the right.
    let has_bar = |from: f64, to: f64| {
        strokes.iter().flat_map(|stroke| plane::segments(&stroke.line)).any(|([x, y], [other_x, other_y])| {
            (x - other_x).abs() < slack && (y - other_y).abs() > 0.7 * rect.height() && (from..to).contains(&x)
        })
    };
    let margin = rect.width() / 5.0;
    let label = match object.label() {
        _ if role == Role::Cluster => "frame",
        "ellipse" if strokes.iter().any(is_inner) => "doubleellipse",
        "rectangle"
            if has_bar(rect.left + slack, rect.left + margin) && has_bar(rect.right - margin, rect.right - slack) =>
        {
            "subroutine"
        }
        label => label,
    };
    object.labels[0].label = label.to_owned();
    object.text = words.map(|words| words.text);
    Some(object)
}

/// A shape may be painted twice, to fill it and to outline it.
fn distinct_shapes(strokes: Vec<Stroke>) -> Vec<Object> {
    let mut seen = FxHashSet::default();
    let is_new = |stroke: &Stroke| seen.insert(stroke.rect.corners().map(|corner| corner.map(|n| n.round() as i64)));
    let shape = |stroke: Stroke| match stroke.is_picture {
        true => Some(Object::new("", "image", stroke.rect)),
        false => silhouette::shape(stroke.line),
    };
    strokes.into_iter().filter(is_new).filter_map(shape).collect()
}
