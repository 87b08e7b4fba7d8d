//! Upright rectangles, with y growing downward.

use super::plane::{self, Point};

/// An upright rectangle whose left is not past its right, nor its top below its bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    /// The least x.
    pub left: f64,
    /// The least y.
    pub top: f64,
    /// The greatest x.
    pub right: f64,
    /// The greatest y.
    pub bottom: f64,
}

impl From<[f64; 4]> for Rect {
    /// From left, top, right and bottom.
    fn from([left, top, right, bottom]: [f64; 4]) -> Rect {
        Rect { left, top, right, bottom }
    }
}

impl Rect {
    /// The rectangle with these two opposite corners.
    pub(crate) fn between([x0, y0]: Point, [x1, y1]: Point) -> Rect {
        Rect { left: x0.min(x1), top: y0.min(y1), right: x0.max(x1), bottom: y0.max(y1) }
    }

    /// The smallest rectangle that holds all of `rects`, if there are any.
    pub(crate) fn around(rects: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        rects.into_iter().reduce(|all, rect| all.joined(&rect))
    }

    /// The smallest rectangle that holds all of `points`, if there are any.
    pub(crate) fn around_points<'a>(points: impl IntoIterator<Item = &'a Point>) -> Option<Rect> {
        Rect::around(points.into_iter().map(|&point| Rect::between(point, point)))
    }

    /// The smallest rectangle that holds both.
    pub(crate) fn joined(&self, other: &Rect) -> Rect {
        Rect {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub(crate) fn width(&self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(&self) -> f64 {
        self.bottom - self.top
    }

    /// The longer side.
    pub(crate) fn size(&self) -> f64 {
        self.width().max(self.height())
    }

    pub(crate) fn centre_x(&self) -> f64 {
        self.left + self.width() / 2.0
    }

    pub(crate) fn centre_y(&self) -> f64 {
        self.top + self.height() / 2.0
    }

    pub(crate) fn centre(&self) -> Point {
        [self.centre_x(), self.centre_y()]
    }

    /// The top left and the bottom right.
    pub(crate) fn corners(&self) -> [Point; 2] {
        [[self.left, self.top], [self.right, self.bottom]]
    }

    /// The blank between the two from side to side; negative by the length they share.
    pub(crate) fn gap_x(&self, other: &Rect) -> f64 {
        self.left.max(other.left) - self.right.min(other.right)
    }

    /// The blank between the two from top to bottom; negative by the length they share.
    pub(crate) fn gap_y(&self, other: &Rect) -> f64 {
        self.top.max(other.top) - self.bottom.min(other.bottom)
    }

    /// The shortest way from one to the other; zero if they touch.
    pub(crate) fn distance(&self, other: &Rect) -> f64 {
        plane::distance([self.gap_x(other).max(0.0), self.gap_y(other).max(0.0)], [0.0; 2])
    }

    /// Whether a point lies within it or on its edge.
    pub(crate) fn holds(&self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    /// Whether no part of `other` lies outside it.
    pub(crate) fn contains(&self, other: &Rect) -> bool {
        other.corners().into_iter().all(|corner| self.holds(corner))
    }

    /// The same with a margin on every side.
    pub(crate) fn grown(&self, margin: f64) -> Rect {
        Rect::between([self.left - margin, self.top - margin], [self.right + margin, self.bottom + margin])
    }
}

/// The median size of the rectangles that have one: the length by which a scene is measured.
pub(crate) fn typical_size(rects: &[Rect]) -> f64 {
    let mut sizes: Vec<f64> = rects.iter().map(Rect::size).filter(|&size| size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    let of_all = || Rect::around(rects.iter().copied()).map(|all| all.size()).filter(|&size| size > 0.0);
    sizes.get(sizes.len().saturating_sub(1) / 2).copied().or_else(of_all).unwrap_or(1.0)
}
