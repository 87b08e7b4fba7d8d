//! The result of reading a scene as a graph.

use std::fmt;

use super::board::Board;
use super::form::Form;
use super::relations::{FROM, IN, JOINS, LABELS, Relations, TO, is_headless, is_hidden, text_bytes};
use super::sheet::Figure;
use crate::notation::scene::plane::distance_to_line;
use crate::notation::scene::{Object, Point, Relation, Symbol};

/// The graph that a drawing means, and what its notation's checks have found wrong with it.
#[derive(Clone, Debug)]
pub struct Diagram {
    id: String,
    objects: Vec<Object>,
    figures: Vec<Figure>,
    relations: Relations,
    members: Vec<Vec<usize>>,
    findings: Vec<Finding>,
    pub(super) cost: f64,
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) set_aside: Vec<usize>,
    /// The shorter side of a typical node.
    #[cfg(feature = "formats")]
    pub(crate) unit: f64,
}

/// A fault that a check has found in a [`Diagram`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Finding {
    /// The name of the check, such as `dangling_arrow`.
    pub check: String,
    /// What is wrong, in words.
    pub message: String,
    /// The ids of the objects concerned. There are none if the fault lies with the whole.
    pub objects: Vec<String>,
}

impl Finding {
    pub(crate) fn bytes(&self) -> usize {
        self.objects.iter().chain([&self.check, &self.message]).map(|text| text_bytes(text)).sum()
    }
}

/// A node, a group or an arrow of a [`Diagram`].
#[derive(Clone, Copy)]
pub struct Part<'a> {
    diagram: &'a Diagram,
    pub(crate) at: usize,
}

impl Diagram {
    pub(crate) fn new(id: &str, board: &Board, findings: Vec<Finding>, cost: f64) -> Diagram {
        let (objects, figures, relations) =
            (board.objects.clone(), board.sheet.figures.clone(), board.relations.clone());
        let is_shape = |&at: &usize| matches!(figures[at].form, Form::Node(_) | Form::Group);
        let mut members = vec![Vec::new(); objects.len()];
        for at in (0..objects.len()).filter(is_shape) {
            relations.targets(at, IN).take(1).filter(is_shape).for_each(|parent| members[parent].push(at));
        }
        Diagram {
            id: id.to_owned(),
            objects,
            figures,
            relations,
            members,
            findings,
            cost,
            symbols: Vec::new(),
            set_aside: Vec::new(),
            #[cfg(feature = "formats")]
            unit: board.sheet.unit,
        }
    }

    /// The board as it was when this had been read.
    pub(crate) fn board(&self) -> Board {
        Board::with(self.objects.clone(), self.figures.clone(), self.relations.clone())
    }

    /// The id of its scene.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The same under another id, by which the writers title it.
    pub fn with_id(self, id: impl Into<String>) -> Diagram {
        Diagram { id: id.into(), ..self }
    }

    /// The costs and fines of its reading. Only the readings of one scene can be compared by this.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The shapes that arrows join.
    pub fn nodes(&self) -> impl Iterator<Item = Part<'_>> {
        self.parts().filter(|part| matches!(part.form(), Form::Node(_)))
    }

    /// The frames around other parts, such as lanes and pools.
    pub fn groups(&self) -> impl Iterator<Item = Part<'_>> {
        self.parts().filter(|part| part.form() == Form::Group)
    }

    /// The arrows and links, with those that dangle.
    pub fn arrows(&self) -> impl Iterator<Item = Part<'_>> {
        self.parts().filter(|part| part.form().line().is_some())
    }

    /// Every relation between two objects.
    pub fn relations(&self) -> impl Iterator<Item = Relation> {
        self.objects.iter().enumerate().flat_map(move |(at, source)| {
            self.relations
                .of(at)
                .iter()
                .filter(|(name, _)| !is_hidden(name))
                .map(move |(name, target)| Relation::new(&source.id, &**name, &self.objects[*target].id))
        })
    }

    /// The shapes, arrows and texts that were found in bare strokes, by their first strokes. A scene of objects has none.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The indices of the bare strokes that are in no symbol, such as stray dots.
    pub fn set_aside(&self) -> &[usize] {
        &self.set_aside
    }

    /// What the checks have found.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Every object, texts and ornaments too.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        (0..self.objects.len()).map(|at| Part { diagram: self, at })
    }
}

impl<'a> Part<'a> {
    /// The id of its object.
    pub fn id(self) -> &'a str {
        &self.object().id
    }

    /// The object in the scene.
    pub fn object(self) -> &'a Object {
        &self.diagram.objects[self.at]
    }

    /// What the notation takes it for, such as `decision`.
    pub fn kind(self) -> &'a str {
        &self.figure().kind
    }

    /// Its own text and the texts that label it, each on a new line. Empty if there are none.
    pub fn text(self) -> String {
        name(&self.diagram.objects, &self.diagram.relations, self.at)
    }

    /// Where an arrow starts, unless it dangles there.
    pub fn from(self) -> Option<Part<'a>> {
        self.related(FROM).filter(|end| end.is_shape())
    }

    /// Where an arrow ends, unless it dangles there.
    pub fn to(self) -> Option<Part<'a>> {
        self.related(TO).filter(|end| end.is_shape())
    }

    /// Whether an arrow has a direction. A link has none, nor has a line that was drawn without a head.
    pub fn is_directed(self) -> bool {
        let has_head = !is_headless(self.object());
        matches!(self.form(), Form::Arrow(_)) && (has_head || self.related(JOINS).is_some())
    }

    /// The innermost group or node in which it lies.
    pub fn parent(self) -> Option<Part<'a>> {
        self.related(IN).filter(|frame| frame.is_shape())
    }

    /// The nodes and groups that lie directly in it.
    pub fn members(self) -> impl DoubleEndedIterator<Item = Part<'a>> {
        self.diagram.members[self.at].iter().map(move |&at| Part { at, ..self })
    }

    /// The line of an arrow from its tail to its head, or the closed outline of a shape.
    pub fn line(self) -> Vec<[f64; 2]> {
        let figure = self.figure();
        let gap = |end: Option<Part>, point: Point| end.map_or(0.0, |end| distance_to_line(point, &end.figure().line));
        let misfits = figure.courses.iter().map(|c| (gap(self.from(), c.tail()) + gap(self.to(), c.tip()), &c.path));
        misfits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&figure.line, |(_, path)| path).clone()
    }

    pub(crate) fn related(self, name: &str) -> Option<Part<'a>> {
        self.diagram.relations.targets(self.at, name).next().map(|at| Part { at, ..self })
    }

    pub(crate) fn is_shape(self) -> bool {
        matches!(self.form(), Form::Node(_) | Form::Group)
    }

    pub(crate) fn form(self) -> Form {
        self.figure().form
    }

    fn figure(self) -> &'a Figure {
        &self.diagram.figures[self.at]
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {:?}", self.kind(), self.id())
    }
}

/// An object's own text and then the texts that label it, from the top down.
pub(crate) fn name(objects: &[Object], relations: &Relations, at: usize) -> String {
    let mut labels: Vec<&Object> = relations.sources(LABELS, at).map(|text| &objects[text]).collect();
    labels.sort_by(|a, b| a.rect.top.total_cmp(&b.rect.top));
    let texts = std::iter::once(&objects[at]).chain(labels).filter_map(|object| object.text.as_deref());
    texts.map(str::trim).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
}
