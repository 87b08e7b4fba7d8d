//! Finds what an editor would have recorded of an SVG's figures. A program draws exactly, so what touches is joined.

use rustc_hash::FxHashMap;

use super::marks::Role;
use crate::notation::diagram::relations::{FROM, LABELS, TO};
use crate::notation::scene::{Index, Object, Outline, Point, Rect, plane};

/// How far from a shape a line may stop and touch it, in heights of a line of text.
const TOUCHING: f64 = 0.5;
/// No more than so many objects are looked at in one place.
pub(super) const MOST_SEEN: usize = 64;

/// An object, and the group that it was.
pub(super) struct Figure {
    pub object: Object,
    pub role: Role,
    /// The group's title or, for the label of an edge, the id that it shares with the edge.
    pub title: String,
}

pub(super) struct Records<'a> {
    figures: &'a [Figure],
    lines: Vec<Vec<Point>>,
    /// Holds the lines piece by piece.
    index: Index,
    owners: Vec<usize>,
    /// Nodes by their titles, and edges by their ids.
    named: FxHashMap<(bool, &'a str), &'a Object>,
    letter: f64,
}

impl<'a> Records<'a> {
    pub fn new(figures: &'a [Figure], letter: f64) -> Records<'a> {
        let (mut lines, mut pieces, mut owners, mut named) = (vec![], vec![], vec![], FxHashMap::default());
        for (at, Figure { object, role, title }) in figures.iter().enumerate() {
            let line = match object.strokes.first() {
                _ if object.label() == "text" => Vec::new(),
                _ if !object.points.is_empty() => object.points.clone(),
                Some(hull) => hull.clone(),
                None => Outline::Rectangle.polygon(&object.rect),
            };
            pieces.extend(plane::segments(&line).map(|(a, b)| Rect::between(a, b)));
            owners.resize(pieces.len(), at);
            lines.push(line);
            match role {
                Role::Node if !title.is_empty() => drop(named.insert((true, title.as_str()), object)),
                Role::Edge => drop(named.insert((false, object.id.as_str()), object)),
                _ => {}
            }
        }
        Records { figures, lines, index: Index::new(&pieces), owners, named, letter }
    }

    /// The other objects that a figure has as its `from`, `to` and `labels`.
    pub fn of(&self, figure: &'a Figure) -> impl Iterator<Item = (&'static str, &'a Object)> {
        let (object, reach) = (&figure.object, TOUCHING * self.letter);
        let owner = (figure.role == Role::EdgeLabel).then(|| {
            let is_close =
                |edge: &&Object| plane::distance_to_line(object.rect.centre(), &edge.points) < 4.0 * self.letter;
            let named = self.named.get(&(false, figure.title.as_str())).copied().filter(is_close);
            named.or_else(|| self.nearest(object.rect.centre(), 2.0 * self.letter, |other| other.role == Role::Edge))
        });
        let titled = self.ends_in_title(&figure.title).filter(|_| figure.role == Role::Edge);
        let ends = [(FROM, 0, object.points.first()), (TO, 1, object.points.last())].map(|(key, end, point)| {
            let (point, titled) = (*point?, titled.map(|ends| ends[end]));
            let is_shape = |other: &Figure| other.object.points.is_empty();
            let node = || self.nearest(point, reach, |other| is_shape(other) && other.role != Role::Cluster);
            let cluster = || self.nearest(point, reach, |other| other.role == Role::Cluster);
            // An edge that is cut off at a cluster is titled with a node within it.
            let is_reached = |node: &&Object| node.rect.grown(reach).holds(point);
            let found = titled
                .filter(is_reached)
                .or_else(|| if titled.is_some() { cluster().or(titled) } else { node().or_else(cluster) });
            Some((key, found?))
        });
        // A line that stays within one shape is a part of its look, as the rim of a cylinder is.
        let is_inner = matches!(ends, [Some((_, from)), Some((_, to))] if from.id == to.id && from.rect.grown(reach / 4.0).contains(&object.rect));
        let ends = if is_inner && figure.title.is_empty() { [None; 2] } else { ends };
        ends.into_iter().flatten().chain(owner.flatten().map(|owner| (LABELS, owner)))
    }

    /// Whether an edge of a directed graph stops far short of its node. It has then run into another, and shares its head.
    pub fn is_merged(&self, figure: &'a Figure) -> bool {
        let ends = self.ends_in_title(&figure.title).filter(|_| figure.title.contains("->"));
        ends.zip(figure.object.points.last()).is_some_and(|([_, node], &tip)| {
            let is_other = |other: &Figure| other.role == Role::Edge && other.object.id != figure.object.id;
            !node.rect.grown(self.letter).holds(tip) && self.nearest(tip, TOUCHING * self.letter, is_other).is_some()
        })
    }

    /// The nodes of `a->b` or `a--b`, in which each name may be followed by a port.
    fn ends_in_title(&self, title: &'a str) -> Option<[&'a Object; 2]> {
        let node = |name: &'a str| {
            let names = std::iter::successors(Some(name), |name| Some(name.rsplit_once(':')?.0));
            names.take(3).find_map(|name| self.named.get(&(true, name)).copied())
        };
        let mut joints = title.match_indices("->").chain(title.match_indices("--")).take(8);
        joints.find_map(|(at, _)| Some([node(&title[..at])?, node(&title[at + 2..])?]))
    }

    fn nearest(&self, point: Point, reach: f64, wanted: impl Fn(&Figure) -> bool) -> Option<&'a Object> {
        let region = Rect::between(point, point).grown(reach);
        let near = self.index.touching(&region).map(|piece| self.owners[piece]);
        let mut near: Vec<usize> = near.take(16 * MOST_SEEN).filter(|&at| wanted(&self.figures[at])).collect();
        near.sort_unstable();
        near.dedup();
        let gaps = near.into_iter().take(MOST_SEEN).map(|at| (plane::distance_to_line(point, &self.lines[at]), at));
        let nearest = gaps.filter(|&(gap, _)| gap <= reach).min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map(|(_, at)| &self.figures[at].object)
    }
}
