//! A scene as a notation sees it: each object with its kind and form, its outline or courses, and what lies near it.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::arrow::{self, Course};
use super::form::Form;
use crate::notation::scene::{Index, Object, Outline, Point, Rect, plane, typical_size};

/// In a heap of objects, no more than this many are looked at to find the nearest,
const MOST_SEEN: usize = 512;
/// of which this many, whose boxes are nearest, are measured,
const MOST_MEASURED: usize = 24;
/// and this many are given.
const MOST_NEAR: usize = 12;
/// A scene with more shapes and texts than this on one spot is no drawing, and is refused.
pub(super) const MOST_HEAPED: usize = 256;
const MOST_OUTLINE_CORNERS: usize = 32;

/// One object, with what its notation makes of it.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub kind: String,
    pub form: Form,
    /// A closed outline, or the likeliest course of an arrow.
    pub line: Vec<Point>,
    pub courses: Vec<Course>,
}

/// Something from which a distance can be measured.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Point(Point),
    Object(usize),
}

pub(crate) struct Sheet {
    pub figures: Vec<Figure>,
    /// The median of the nodes' shorter sides, by which all lengths are measured.
    pub unit: f64,
    /// Holds an arrow piece by piece, since the box of a long one lies over much that it does not come near.
    index: Index,
    /// The box of each piece, and its object.
    pieces: Vec<(Rect, usize)>,
}

impl Figure {
    pub fn new(object: &Object, kind: String, form: Form) -> Figure {
        let mut courses = Vec::new();
        let line = match form {
            Form::Arrow(_) | Form::Link(_) => {
                courses = arrow::courses(object);
                courses[0].path.clone()
            }
            Form::Node(outline) => match plane::hull(object.drawn().copied().collect()) {
                hull if hull.len() > 3 => plane::simplify(&hull, object.rect.size() / 200.0, MOST_OUTLINE_CORNERS),
                _ => outline.polygon(&object.rect),
            },
            Form::Group | Form::Text | Form::Ornament => Outline::Rectangle.polygon(&object.rect),
        };
        Figure { kind, form, line, courses }
    }

    /// Whether it is a line, as an arrow still is that has become an ornament.
    pub fn is_arrow(&self) -> bool {
        !self.courses.is_empty()
    }

    fn holds(&self, point: Point) -> bool {
        !self.is_arrow() && plane::is_inside(point, &self.line)
    }
}

impl Sheet {
    pub fn new(objects: &[Object], figures: Vec<Figure>) -> Sheet {
        let (mut rects, mut owners, mut sides) = (Vec::new(), Vec::new(), Vec::new());
        for (at, (object, figure)) in objects.iter().zip(&figures).enumerate() {
            if figure.is_arrow() {
                rects.extend(plane::segments(&figure.line).map(|(a, b)| Rect::between(a, b)));
            } else {
                rects.push(object.rect);
            }
            owners.resize(rects.len(), at);
            let side = object.rect.width().min(object.rect.height());
            if matches!(figure.form, Form::Node(_)) && side > 0.0 {
                sides.push(side);
            }
        }
        sides.sort_by(f64::total_cmp);
        let unit = sides.get(sides.len() / 2).copied().unwrap_or_else(|| typical_size(&rects));
        Sheet { figures, unit, index: Index::new(&rects), pieces: rects.into_iter().zip(owners).collect() }
    }

    fn line<'a>(&'a self, place: &'a Place) -> &'a [Point] {
        match place {
            Place::Point(point) => std::slice::from_ref(point),
            Place::Object(at) => &self.figures[*at].line,
        }
    }

    /// The distance to an object's line, from within it as from without.
    pub fn gap_to_line(&self, place: Place, object: usize) -> f64 {
        plane::distance_between_lines(self.line(&place), &self.figures[object].line) / self.unit
    }

    /// The blank between the two; zero if one lies within the other.
    pub fn gap(&self, place: Place, object: usize) -> f64 {
        let figure = &self.figures[object];
        let within_place = matches!(place, Place::Object(at) if self.figures[at].holds(figure.line[0]));
        if within_place || figure.holds(self.line(&place)[0]) { 0.0 } else { self.gap_to_line(place, object) }
    }

    /// The objects with some role that lie within `reach` of a place, nearest first.
    pub fn near(&self, place: Place, reach: f64, role: &str) -> Vec<usize> {
        let Some(rect) = Rect::around_points(self.line(&place)) else { return Vec::new() };
        let region = rect.grown((reach * self.unit).clamp(0.0, f64::MAX / 4.0));
        let wanted =
            |&at: &usize| self.figures[at].form.role() == role && !matches!(place, Place::Object(own) if own == at);
        let mut found: Vec<_> =
            self.touching(&region, wanted).map(|(piece, at)| ((piece.distance(&rect), piece.size()), at)).collect();
        // Of nested frames, which are all equally near, the innermost come first.
        found.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let mut seen = FxHashSet::default();
        let nearest = found.into_iter().filter(|&(_, at)| seen.insert(at)).take(MOST_MEASURED);
        let mut gaps: Vec<_> = nearest.map(|(_, at)| (self.gap(place, at), at)).collect();
        gaps.retain(|&(gap, _)| gap <= reach);
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        gaps.into_iter().take(MOST_NEAR).map(|(_, at)| at).collect()
    }

    /// The objects whose boxes lie wholly within another's, and are smaller.
    pub fn within(&self, objects: &[Object], outer: usize) -> Vec<usize> {
        let frame = objects[outer].rect;
        let fits = |&at: &usize| objects[at].rect != frame && frame.contains(&objects[at].rect);
        self.touching(&frame, fits).map(|(_, at)| at).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The objects whose boxes touch another's and are larger, the smallest first.
    pub fn around(&self, objects: &[Object], inner: usize) -> Vec<usize> {
        let area = |at: usize| objects[at].rect.width() * objects[at].rect.height();
        let is_larger = |&at: &usize| objects[at].points.is_empty() && area(at) > area(inner);
        let mut found: Vec<usize> = self.touching(&objects[inner].rect, is_larger).map(|(_, at)| at).collect();
        found.sort_unstable_by(|&a, &b| area(a).total_cmp(&area(b)).then(a.cmp(&b)));
        found.dedup();
        found.truncate(MOST_NEAR);
        found
    }

    /// An object on whose centre too many others lie. Lines do not count, since many may meet at one node.
    pub fn heap(&self, objects: &[Object]) -> Option<usize> {
        let is_shape = |&at: &usize| objects[at].points.is_empty();
        (0..objects.len()).filter(is_shape).find(|&at| {
            let centre = objects[at].rect.centre();
            self.touching(&Rect::between(centre, centre), is_shape).nth(MOST_HEAPED).is_some()
        })
    }

    fn touching(&self, region: &Rect, wanted: impl Fn(&usize) -> bool) -> impl Iterator<Item = (Rect, usize)> {
        self.index.touching(region).map(|piece| self.pieces[piece]).filter(move |(_, at)| wanted(at)).take(MOST_SEEN)
    }

    /// The share of a box that lies within an object's outline, judged at points spread over it.
    pub fn share_within(&self, rect: &Rect, object: usize) -> f64 {
        const ACROSS: u8 = 8;
        let steps = || (0..ACROSS).map(|step| (f64::from(step) + 0.5) / f64::from(ACROSS));
        let grid =
            steps().flat_map(|x| steps().map(move |y| [rect.left + x * rect.width(), rect.top + y * rect.height()]));
        grid.filter(|&point| self.figures[object].holds(point)).count() as f64 / f64::from(ACROSS * ACROSS)
    }
}
