//! A stroke as the model takes it: evenly spaced points, whatever the device's units and rate.

use crate::notation::scene::{Point, Rect, typical_size};

pub(super) type Dot = [f32; 2];

/// A trace has about this many points along the longer side of its box, and no more than the second number in all.
const POINTS_ACROSS: f32 = 14.0;
const MOST_POINTS: usize = 96;
/// In typical sizes from the origin. Beyond it single precision tells nothing apart.
const FARTHEST: f64 = 1e6;

/// One or more points.
pub(super) type Trace = Vec<Dot>;

/// The traces of strokes, none of them empty, in units of their typical size.
pub(super) fn traces(strokes: &[&[Point]]) -> Vec<Trace> {
    let rects: Vec<Rect> =
        strokes.iter().filter_map(|stroke| Rect::around(stroke.iter().map(|&p| Rect::between(p, p)))).collect();
    // The middle stroke is the origin, so that one wild point does not cost the others their precision.
    let middle = |side: fn(&Rect) -> f64| {
        let mut all: Vec<f64> = rects.iter().map(side).collect();
        all.sort_by(f64::total_cmp);
        all.get(all.len() / 2).copied().unwrap_or(0.0)
    };
    let (origin, unit) = ([middle(|rect| rect.left), middle(|rect| rect.top)], typical_size(&rects));
    let place =
        |point: &Point| [0, 1].map(|axis| ((point[axis] - origin[axis]) / unit).clamp(-FARTHEST, FARTHEST) as f32);
    strokes.iter().map(|stroke| tidied(&stroke.iter().map(place).collect::<Vec<_>>())).collect()
}

pub(super) fn tidied(points: &[Dot]) -> Trace {
    let size = Frame::around(points).size();
    // The odd offset keeps straight lines away from whole numbers, where a rounding error would decide.
    let count = if size > 0.0 { (POINTS_ACROSS * length(points) / size + 1.37) as usize } else { 1 };
    spaced(points, count.clamp(1, MOST_POINTS)).map(|(dot, _)| dot).collect()
}

pub(super) fn apart(a: Dot, b: Dot) -> f32 {
    ((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])).sqrt()
}

pub(super) fn length(points: &[Dot]) -> f32 {
    points.windows(2).map(|ends| apart(ends[0], ends[1])).sum()
}

/// So many points at even steps from end to end of a line, each with the position of the line's point before it.
pub(super) fn spaced(points: &[Dot], count: usize) -> impl Iterator<Item = (Dot, usize)> {
    let step = length(points) / (count - 1).max(1) as f32;
    let (mut at, mut passed) = (0, 0.0);
    (0..count).map(move |number| {
        loop {
            let (from, to) = (points[at], points[(at + 1).min(points.len() - 1)]);
            let (span, left) = (apart(from, to), number as f32 * step - passed);
            if left <= span || at + 2 >= points.len() {
                let share = if span > 0.0 { (left / span).min(1.0) } else { 0.0 };
                return ([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])), at);
            }
            (at, passed) = (at + 1, passed + span);
        }
    })
}

/// The box around some points.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub low: Dot,
    pub high: Dot,
}

impl Frame {
    pub fn around<'a>(points: impl IntoIterator<Item = &'a Dot>) -> Frame {
        points.into_iter().fold(Frame { low: [f32::MAX; 2], high: [f32::MIN; 2] }, |Frame { low, high }, &[x, y]| {
            Frame { low: [low[0].min(x), low[1].min(y)], high: [high[0].max(x), high[1].max(y)] }
        })
    }

    pub fn sides(&self) -> Dot {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }

    pub fn size(&self) -> f32 {
        self.sides()[0].max(self.sides()[1])
    }

    pub fn centre(&self) -> Dot {
        [0, 1].map(|axis| (self.low[axis] + self.high[axis]) / 2.0)
    }

    pub fn holds(&self, dot: Dot) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&dot[axis]))
    }

    pub fn rect(&self) -> Rect {
        Rect::between(self.low.map(f64::from), self.high.map(f64::from))
    }
}
