//! Finds the lines among the marks of an SVG, and the heads at their ends.

use super::marks::Stroke;
use super::records::MOST_SEEN;
use super::words::Words;
use crate::notation::scene::{Index, Object, Point, Rect, plane};

/// The largest head of an arrow, in heights of a line of text.
const LARGEST_HEAD: f64 = 1.3;
/// How far a sketchy stroke may miss its point, in the same measure.
const SLIP: f64 = 0.4;

pub(super) struct Line {
    points: Vec<Point>,
    pub heads: [bool; 2],
    is_dashed: bool,
}

/// The longest open stroke of an edge is its line, and every other mark is a head at the nearer end.
pub(super) fn edge(mut strokes: Vec<Stroke>, letter: f64) -> Option<Line> {
    let length = |at: &usize| plane::length(&strokes[*at].line);
    let open = (0..strokes.len()).filter(|&at| !strokes[at].is_closed());
    let mut line = match open.max_by(|a, b| length(a).total_cmp(&length(b))) {
        Some(at) => Line::new(strokes.remove(at)),
        // A tapered line is an outline, which runs from the tail to the tip and back.
        None if strokes.first()?.paint.is_stroked => return None,
        None => {
            let mut line = Line::new(strokes.remove(0));
            line.points.truncate(line.points.len() / 2);
            line
        }
    };
    let ends = line.ends();
    for mark in strokes.iter().filter(|mark| mark.rect.size() <= 4.0 * LARGEST_HEAD * letter) {
        let gaps = ends.map(|end| mark.rect.distance(&Rect::between(end, end)));
        if gaps[0].min(gaps[1]) <= letter {
            line.add_head(usize::from(gaps[1] <= gaps[0]), mark);
        }
    }
    Some(line)
}

/// Joins the open strokes that go on from one another. A sketchy line has each of its pieces twice.
pub(super) fn chained(strokes: Vec<Stroke>, letter: f64) -> Vec<Stroke> {
    let (mut chains, mut before) = (Vec::<Stroke>::new(), None::<[Point; 2]>);
    let is_near = |a: Point, b: Point| plane::distance(a, b) <= SLIP * letter;
    for stroke in strokes {
        let ([start, end], is_open) = (stroke.ends(), !stroke.is_closed());
        match before.filter(|_| is_open).zip(chains.last_mut()) {
            Some(([from, to], _)) if is_near(from, start) && is_near(to, end) => {}
            Some(([_, to], chain)) if is_near(to, start) => {
                chain.line.extend(&stroke.line[1..]);
                chain.rect = Rect::around([chain.rect, stroke.rect]).unwrap_or(chain.rect);
            }
            _ => chains.push(stroke),
        }
        before = is_open.then_some([start, end]);
    }
    chains
}

/// Whether a line comes back to its start around all else in its group, and so draws a shape.
pub(super) fn is_ring(strokes: &[Stroke], letter: f64) -> bool {
    strokes.last().is_some_and(|last| {
        let [start, end] = last.ends();
        let is_around = strokes.iter().all(|other| last.rect.grown(letter / 2.0).contains(&other.rect));
        is_around && last.rect.size() > 2.0 * letter && plane::distance(start, end) <= SLIP * letter
    })
}

/// The lines with their heads, and the closed marks that are left.
pub(super) fn lines_among(strokes: Vec<Stroke>, letter: f64) -> (Vec<Line>, Vec<Stroke>) {
    let is_small = |mark: &Stroke| mark.rect.size() <= LARGEST_HEAD * letter;
    // An open head is two strokes with a point, which is bent back further than any line turns.
    let is_barb = |mark: &Stroke| match mark.line[..] {
        [a, b, c] => is_small(mark) && plane::dot(plane::minus(a, b), plane::minus(c, b)) > 0.0,
        _ => false,
    };
    // Each mark goes with the number of lines that were painted before it.
    let (mut marks, mut lines) = (Vec::new(), Vec::new());
    for stroke in strokes {
        match (stroke.is_closed() && !is_small(&stroke)).then(|| Line::of_block(&stroke, letter)).flatten() {
            Some(line) => lines.push(line),
            None if stroke.is_closed() || is_barb(&stroke) => marks.push((stroke, lines.len())),
            None => lines.push(Line::new(stroke)),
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

    /// A block arrow has seven corners: its tip, and then in pairs its barbs, its neck and its tail.
    fn of_block(outline: &Stroke, letter: f64) -> Option<Line> {
        let corners = plane::simplify(&outline.line, SLIP * letter / 3.0, 9);
        let corners = corners.get(1..).filter(|corners| corners.len() == 7)?;
        (0..7).find_map(|tip| {
            let pairs = [1, 2, 3].map(|step| [corners[(tip + step) % 7], corners[(tip + 7 - step) % 7]]);
            let [barbs, neck, _] = pairs.map(|[a, b]| plane::distance(a, b));
            let middles = pairs.map(|[a, b]| plane::between(a, b, 0.5));
            let points = vec![middles[2], corners[tip]];
            let is_even = middles.iter().all(|&middle| plane::distance_to_line(middle, &points) < neck / 5.0);
            let is_barbed = barbs > 1.2 * neck && plane::distance(middles[0], middles[1]) < barbs / 2.0;
            (is_even && is_barbed).then_some(Line { points, heads: [false, true], is_dashed: false })
        })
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

    pub fn object(&self, words: Option<Words>) -> Option<Object> {
        let mut object = Object::new("", "arrow", Rect::around_points(&self.points)?);
        (object.points, object.text) = (self.points.clone(), words.map(|words| words.text));
        object.attributes.extend(self.is_dashed.then(|| ("dashed".into(), "1".into())));
        Some(object)
    }
}
