//! What a notation reads: a set of labelled objects with boxes.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::plane::Point;
use super::print::Print;
use super::rect::Rect;
use super::strokes::Group;

/// Squares of lengths must stay finite.
const LARGEST_COORDINATE: f64 = 1e100;

/// A set of labelled objects. Their order means nothing, y grows downward, and any unit will do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The name under which its result is reported.
    pub id: String,
    /// The objects, each with an id of its own.
    pub objects: Vec<Object>,
    /// The pen's strokes that belong to no object. They are read only if the scene has no objects.
    pub loose_strokes: Vec<Vec<[f64; 2]>>,
    /// What a recogniser of your own makes of those strokes. If there are no groups, the grammar's model finds them.
    pub groups: Vec<Group>,
    /// Where it stands, if it is from a document.
    pub place: Option<PagePlace>,
}

/// Where in a document a [`Scene`] was found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PagePlace {
    /// Its page, counted from 1.
    pub page: usize,
    /// The box around its objects, in points from the top left corner of the page.
    pub rect: Rect,
    /// Its equation number, without the brackets.
    pub number: Option<String>,
}

/// One symbol, shape, line or text of a [`Scene`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// The name by which relations refer to it.
    pub id: String,
    /// What it may be. The grammar chooses among several.
    pub labels: Vec<Candidate>,
    /// Its bounding box.
    pub rect: Rect,
    /// The words written on it.
    pub text: Option<String>,
    /// A polyline from tail to head, or nothing.
    pub points: Vec<[f64; 2]>,
    /// The pen's strokes, in any order and direction, or nothing.
    pub strokes: Vec<Vec<[f64; 2]>>,
    /// Its font, size and baseline, if it is a printed glyph.
    pub print: Option<Print>,
    /// Anything else that is known of it. A grammar sees each as a feature that holds a string.
    pub attributes: BTreeMap<String, String>,
}

/// A label that an [`Object`] may have.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The label.
    pub label: String,
    /// How likely it is, in proportion to the scores of the object's other candidates.
    pub score: Option<f64>,
}

impl Candidate {
    /// A label, with or without a score.
    pub fn new(label: impl Into<String>, score: Option<f64>) -> Candidate {
        Candidate { label: label.into(), score }
    }
}

impl Object {
    /// An object with one label. The box may be given as `[left, top, right, bottom]`.
    pub fn new(id: impl Into<String>, label: impl Into<String>, rect: impl Into<Rect>) -> Object {
        Object {
            id: id.into(),
            labels: vec![Candidate::new(label, None)],
            rect: rect.into(),
            text: None,
            points: Vec::new(),
            strokes: Vec::new(),
            print: None,
            attributes: BTreeMap::new(),
        }
    }

    /// The label with the highest score, or the first of those that tie.
    pub fn label(&self) -> &str {
        let best = self.labels.iter().reduce(|best, next| if next.score > best.score { next } else { best });
        best.map_or("", |candidate| &candidate.label)
    }

    /// Every point of its polyline and its strokes.
    pub(crate) fn drawn(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().chain(self.strokes.iter().flatten())
    }

    fn check(&self) -> Result<(), String> {
        let Rect { left, top, right, bottom } = self.rect;
        let printed = self.print.iter().flat_map(|print| print.advance.iter().flatten().chain([&print.baseline]));
        if let Some(size) = self.print.as_ref().map(|print| print.size).filter(|size| !Print::SIZES.contains(size)) {
            return Err(format!("the size {size} is not a length of more than zero"));
        }
        check_coordinates([left, top, right, bottom].iter().chain(self.drawn().flatten()).chain(printed))?;
        if left > right || top > bottom {
            return Err(format!(
                "the box [{left}, {top}, {right}, {bottom}] has its corners swapped, or holds a width and a height; \
                 write left, top, right, bottom, with y growing downward"
            ));
        }
        check_labels(&self.labels)
    }
}

pub(super) fn check_labels(labels: &[Candidate]) -> Result<(), String> {
    if labels.is_empty() || labels.iter().any(|candidate| candidate.label.is_empty()) {
        return Err("it has no label".into());
    }
    match labels.iter().filter_map(|candidate| candidate.score).find(|s| !s.is_finite() || *s < 0.0) {
        Some(score) => Err(format!("the score {score} is not a probability or a weight of zero or more")),
        None => Ok(()),
    }
}

impl Scene {
    /// A scene of these objects.
    pub fn new(id: impl Into<String>, objects: impl IntoIterator<Item = Object>) -> Scene {
        let (loose_strokes, groups, place) = Default::default();
        Scene { id: id.into(), objects: objects.into_iter().collect(), loose_strokes, groups, place }
    }

    /// A scene of bare strokes, in the order of drawing, each with its points from first to last.
    pub fn of_strokes(id: impl Into<String>, strokes: impl IntoIterator<Item = Vec<[f64; 2]>>) -> Scene {
        Scene { loose_strokes: strokes.into_iter().collect(), ..Scene::new(id, []) }
    }

    /// Says what, if anything, makes the scene unfit to parse.
    pub(crate) fn check(&self) -> Result<(), String> {
        let mut ids = FxHashSet::default();
        for object in &self.objects {
            if !ids.insert(&object.id) {
                return Err(format!("two objects have the id `{}`", object.id));
            }
            object.check().map_err(|cause| format!("object `{}`: {cause}", object.id))?;
        }
        for (at, stroke) in self.loose_strokes.iter().enumerate().filter(|_| self.objects.is_empty()) {
            check_coordinates(stroke.iter().flatten()).map_err(|cause| format!("stroke {at}: {cause}"))?;
        }
        if !self.groups.is_empty() && !self.objects.is_empty() {
            return Err("a scene has objects or groups of strokes, and this one has both".into());
        }
        let is_stroke = |at: usize| self.loose_strokes.get(at).is_some_and(|points| !points.is_empty());
        for (at, group) in self.groups.iter().enumerate() {
            group.check(is_stroke).map_err(|cause| format!("group {at}: {cause}"))?;
        }
        Ok(())
    }
}

pub(crate) fn check_coordinates<'a>(mut values: impl Iterator<Item = &'a f64>) -> Result<(), String> {
    match values.find(|value| value.is_nan() || value.abs() > LARGEST_COORDINATE) {
        Some(value) => Err(format!("the coordinate {value:e} is not a number within ±{LARGEST_COORDINATE:e}")),
        None => Ok(()),
    }
}

/// Gives each object with an empty id its position as one, counted from 0, primed if another object has that id.
#[cfg(feature = "formats")]
pub(crate) fn name_the_nameless(objects: &mut [Object]) {
    let taken: FxHashSet<String> = objects.iter().map(|object| object.id.clone()).collect();
    for (position, object) in objects.iter_mut().enumerate().filter(|(_, object)| object.id.is_empty()) {
        object.id = position.to_string();
        while taken.contains(&object.id) {
            object.id.push('\'');
        }
    }
}

/// That one object stands in a named relation to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Relation {
    /// The id of the first object.
    pub from: String,
    /// The relation, such as `sup`.
    pub name: String,
    /// The id of the second object.
    pub to: String,
}

impl Relation {
    /// The relation `[from, name, to]`.
    pub fn new(from: impl Into<String>, name: impl Into<String>, to: impl Into<String>) -> Relation {
        Relation { from: from.into(), name: name.into(), to: to.into() }
    }
}
