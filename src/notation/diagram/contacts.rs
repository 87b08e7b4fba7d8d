//! Which shape each end of a line meets, by the editor's record or by the boxes alone. This needs no kinds, so a
//! notation can ask it while it classifies.

use super::relations::{FROM, TO};
use crate::notation::scene::{Index, Object, Outline, Point, Rect, plane, typical_size};

/// How far from a box a line may end and still meet it, as a share of a typical object.
const REACH: f64 = 0.2;
/// No more boxes than this are looked at for one end.
const MOST_SEEN: usize = 64;

pub(crate) struct Contacts {
    /// What each object meets at its tail and at its tip.
    pub ends: Vec<[Option<usize>; 2]>,
    /// The lines that meet each object.
    pub lines: Vec<Vec<usize>>,
}

impl Contacts {
    pub fn new(objects: &[Object], position: impl Fn(&str) -> Option<usize>) -> Contacts {
        let (borders, rects) = (Borders::new(objects), Vec::from_iter(objects.iter().map(|object| object.rect)));
        let reach = REACH * typical_size(&rects);
        let mut contacts = Contacts { ends: Vec::new(), lines: vec![Vec::new(); objects.len()] };
        for (at, object) in objects.iter().enumerate() {
            let ends = [(FROM, object.points.first()), (TO, object.points.last())].map(|(end, point)| {
                let recorded = object.attributes.get(end).and_then(|id| position(id));
                recorded.or_else(|| borders.nearest(*point?, reach)).filter(|&other| other != at)
            });
            for other in ends.into_iter().flatten() {
                if contacts.lines[other].last() != Some(&at) {
                    contacts.lines[other].push(at);
                }
            }
            contacts.ends.push(ends);
        }
        contacts
    }
}

/// The sides of the boxes of those objects that are neither lines nor texts.
pub(crate) struct Borders {
    sides: Vec<(Rect, usize)>,
    index: Index,
}

impl Borders {
    pub fn new(objects: &[Object]) -> Borders {
        let mut sides = Vec::new();
        for (at, object) in objects.iter().enumerate().filter(|(_, o)| o.points.is_empty() && o.label() != "text") {
            let border = Outline::Rectangle.polygon(&object.rect);
            sides.extend(plane::segments(&border).map(|(a, b)| (Rect::between(a, b), at)));
        }
        Borders { index: Index::new(&Vec::from_iter(sides.iter().map(|side| side.0))), sides }
    }

    /// The object with the side that is nearest to a point, if that is within `reach`.
    pub fn nearest(&self, point: Point, reach: f64) -> Option<usize> {
        let spot = Rect::between(point, point);
        let region = spot.grown(reach);
        let sides = self.index.touching(&region).take(MOST_SEEN).map(|side| self.sides[side]);
        let gaps = sides.map(|(side, at)| (side.distance(&spot), at));
        // A lane comes before what lies in it, so a tie goes to the later.
        gaps.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))).map(|(_, at)| at)
    }
}
