//! Puts the marks of an SVG together as shapes, lines and texts.
//!
//! A group that is called a node or an edge is one object. Of the other marks, a closed one is a shape, an open one a
//! line, and a small one at the end of a line is its head.

use rustc_hash::FxHashSet;

use super::lanes;
use super::marks::{Group, Role, Stroke};
use super::records::{Figure, MOST_SEEN, Records};
use super::words::Words;
use crate::formats::scenes::editors::record_heads;
use crate::formats::scenes::silhouette;
use crate::notation::scene::{Index, Object, Point, Rect, name_the_nameless, plane};

/// The largest head of an arrow, in heights of a line of text.
const LARGEST_HEAD: f64 = 1.3;

struct Line {
    points: Vec<Point>,
    heads: [bool; 2],
    is_dashed: bool,
}

pub(super) fn objects(mut groups: Vec<Group>) -> Vec<Object> {
    let mut sizes: Vec<f64> = groups.iter().flat_map(|group| &group.words).map(|words| words.size).collect();
    sizes.sort_by(f64::total_cmp);
    let letter = sizes.get(sizes.len() / 2).copied().unwrap_or(14.0);
    let everything = groups.iter().flat_map(|group| &group.strokes).map(|stroke| stroke.rect);
    let (page, mut figures, mut heads, mut taken) = (Rect::around(everything), vec![], vec![], FxHashSet::default());
    let lanes = groups.first_mut().map(lanes::take);
    groups.extend(lanes.into_iter().flatten());
    for Group { role, id, title, mut strokes, words } in groups {
        let (mut shapes, mut lines, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        match role {
            Role::Node | Role::Cluster => shapes.extend(node(&strokes, joined(words), role)),
            Role::EdgeLabel => texts.extend(joined(words)),
            Role::Edge => lines.extend(edge(strokes, letter).map(|line| (line, joined(words)))),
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
        heads.into_iter().for_each(|heads| record_heads(object, heads));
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
    let is_ring = |stroke: &Stroke| stroke.is_closed() && stroke.rect.size() < rect.size() - slack;
    // The doubled sides of a subroutine are upright lines near the left and the right.
    let has_bar = |from: f64, to: f64| {
        strokes.iter().flat_map(|stroke| plane::segments(&stroke.line)).any(|([x, y], [other_x, other_y])| {
            (x - other_x).abs() < slack && (y - other_y).abs() > 0.7 * rect.height() && (from..to).contains(&x)
        })
    };
    let margin = rect.width() / 5.0;
    let label = match object.label() {
        _ if role == Role::Cluster => "frame",
        "ellipse" if strokes.iter().any(is_ring) => "doubleellipse",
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

/// The open strokes of an edge are its line, and every other mark is a head at the nearer end.
fn edge(mut strokes: Vec<Stroke>, letter: f64) -> Option<Line> {
    let length = |at: &usize| plane::length(&strokes[*at].line);
    let open = (0..strokes.len()).filter(|&at| !strokes[at].is_closed());
    let mut line = Line::new(strokes.remove(open.max_by(|a, b| length(a).total_cmp(&length(b)))?));
    let ends = line.ends();
    for mark in strokes.iter().filter(|mark| mark.rect.size() <= 4.0 * LARGEST_HEAD * letter) {
        let gaps = ends.map(|end| mark.rect.distance(&Rect::between(end, end)));
        if gaps[0].min(gaps[1]) <= letter {
            line.add_head(usize::from(gaps[1] <= gaps[0]), mark);
        }
    }
    Some(line)
}

/// The lines with their heads, and the closed marks that are left.
fn lines_among(strokes: Vec<Stroke>, letter: f64) -> (Vec<Line>, Vec<Stroke>) {
    let is_small = |mark: &Stroke| mark.rect.size() <= LARGEST_HEAD * letter;
    // An open head is two strokes with a point, which is bent back further than any line turns.
    let is_barb = |mark: &Stroke| match mark.line[..] {
        [a, b, c] => is_small(mark) && plane::dot(plane::minus(a, b), plane::minus(c, b)) > 0.0,
        _ => false,
    };
    // Each mark goes with the number of lines that were painted before it.
    let (mut marks, mut lines) = (Vec::new(), Vec::new());
    for stroke in strokes {
        match stroke.is_closed() || is_barb(&stroke) {
            true => marks.push((stroke, lines.len())),
            false => lines.push(Line::new(stroke)),
        }
    }
    let ends: Vec<Point> = lines.iter().flat_map(Line::ends).collect();
    let index = Index::new(&Vec::from_iter(ends.iter().map(|&end| Rect::between(end, end))));
    let mut shapes = Vec::new();
    for (mark, earlier) in marks {
        let region = mark.rect.grown(0.2 * letter);
        let near = index.touching(&region).take(MOST_SEEN).filter(|_| is_small(&mark));
        // Where heads crowd, each has its own line at the middle of its base. Where they lie on one another, it is the
        // line that was painted just before.
        let spots: Vec<Point> = plane::segments(&mark.line).flat_map(|(a, b)| [a, plane::between(a, b, 0.5)]).collect();
        let gap =
            |end: &usize| spots.iter().map(|&spot| plane::distance(ends[*end], spot)).fold(f64::INFINITY, f64::min);
        let doubt = |end: &usize| gap(end) + if end / 2 + 1 == earlier { 0.0 } else { 0.1 * letter };
        match near.min_by(|a, b| doubt(a).total_cmp(&doubt(b))) {
            Some(end) => lines[end / 2].add_head(end % 2, &mark),
            None => shapes.extend(mark.is_closed().then_some(mark)),
        }
    }
    (lines, shapes)
}

impl Line {
    fn new(stroke: Stroke) -> Line {
        Line { points: stroke.line, heads: stroke.paint.markers, is_dashed: stroke.paint.is_dashed }
    }

    fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// Draws the line on from one end to the far side of a head.
    fn add_head(&mut self, end: usize, head: &Stroke) {
        let (from, before) = (self.ends()[end], self.points[if end == 0 { 1 } else { self.points.len() - 2 }]);
        let ahead = |point: &Point| plane::dot(plane::minus(*point, from), plane::heading(before, from));
        if let Some(&tip) = head.line.iter().max_by(|a, b| ahead(a).total_cmp(&ahead(b))).filter(|tip| ahead(tip) > 0.0)
        {
            self.points.insert(end * self.points.len(), tip);
        }
        self.heads[end] = true;
    }

    fn object(&self, words: Option<Words>) -> Option<Object> {
        let mut object = Object::new("", "arrow", Rect::around_points(&self.points)?);
        (object.points, object.text) = (self.points.clone(), words.map(|words| words.text));
        object.attributes.extend(self.is_dashed.then(|| ("dashed".into(), "1".into())));
        Some(object)
    }
}
