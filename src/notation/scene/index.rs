//! The spatial index: which objects lie near an object, or within a region.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::plane::Point;
use super::rect::Rect;

/// An R-tree over the boxes of a scene, which are named by their positions.
pub(crate) struct Index {
    tree: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl Index {
    pub fn new(rects: &[Rect]) -> Index {
        let entry = |(at, rect): (usize, &Rect)| GeomWithData::new(Rectangle::from_aabb(envelope(rect)), at);
        Index { tree: RTree::bulk_load(rects.iter().enumerate().map(entry).collect()) }
    }

    /// The objects that touch `region`, in no particular order.
    pub fn touching(&self, region: &Rect) -> impl Iterator<Item = usize> {
        self.tree.locate_in_envelope_intersecting(envelope(region)).map(|entry| entry.data)
    }

    /// Every object, from the nearest to `point` to the farthest.
    pub fn nearest(&self, point: Point) -> impl Iterator<Item = usize> {
        self.tree.nearest_neighbor_iter(point).map(|entry| entry.data)
    }
}

fn envelope(rect: &Rect) -> AABB<Point> {
    let [first, second] = rect.corners();
    AABB::from_corners(first, second)
}
