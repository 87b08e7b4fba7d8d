//! The ways in which an arrow may run.
//!
//! A pen draws shaft and head in any order and direction, in one stroke or several. So each end of the ink is tried as
//! the tail and each corner as the tip. The shortest way between them is the shaft, and the ink that is left over
//! should look like a head: close to the tip, behind it, and on both sides.

use crate::notation::scene::plane::{self, cross, distance, dot, heading, minus};
use crate::notation::scene::{Object, Point, Rect};

/// How many corners of an arrow are kept, over all its strokes. The work grows with the cube of this.
const MOST_CORNERS: usize = 64;
/// A dashed arrow has many strokes, of which the longest are kept.
const MOST_STROKES: usize = 24;
const MOST_COURSES: usize = 4;
/// Crossing blank paper counts this many times as far as following the ink.
const JUMP: f64 = 2.5;

/// One way to read an arrow.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Course {
    /// The shaft, from tail to tip. Never empty.
    pub path: Vec<Point>,
    /// Where the tip points.
    pub heading: Point,
    /// How much worse it fits than the best course: about 1 for a clear arrow read backwards.
    pub doubt: f64,
}

impl Course {
    fn along(path: Vec<Point>, doubt: f64) -> Course {
        let last = plane::segments(&path).filter(|(a, b)| a != b).last();
        Course { heading: last.map_or([0.0; 2], |(a, b)| heading(a, b)), path, doubt }
    }

    pub fn tail(&self) -> Point {
        self.path[0]
    }

    pub fn tip(&self) -> Point {
        self.path[self.path.len() - 1]
    }
}

/// The courses of an arrow, likeliest first. There is at least one.
pub(crate) fn courses(arrow: &Object) -> Vec<Course> {
    if !arrow.points.is_empty() {
        return vec![Course::along(plane::simplify(&arrow.points, 0.0, MOST_CORNERS), 0.0)];
    }
    Ink::new(&arrow.strokes).map_or_else(|| across(&arrow.rect), |ink| ink.courses())
}

/// With only a box to go by, an arrow runs along its middle or from corner to corner, either way.
fn across(rect: &Rect) -> Vec<Course> {
    let &Rect { left, top, right, bottom } = rect;
    let (x, y) = (rect.centre_x(), rect.centre_y());
    let middle = if rect.width() > rect.height() { [[left, y], [right, y]] } else { [[x, top], [x, bottom]] };
    let lines = [middle, [[left, top], [right, bottom]], [[right, top], [left, bottom]]];
    lines.into_iter().flat_map(|[a, b]| [Course::along(vec![a, b], 0.0), Course::along(vec![b, a], 0.0)]).collect()
}

/// An arrow's strokes, as evenly spaced points.
struct Ink {
    points: Vec<Point>,
    /// Whether the pen went on from each point to the next.
    joined: Vec<bool>,
    corners: Vec<usize>,
    ends: Vec<usize>,
    /// The diagonal of the box.
    size: f64,
}

/// The shortest ways from one point of the ink to all the others.
struct Ways {
    length: Vec<f64>,
    previous: Vec<Option<usize>>,
    farthest: usize,
}

impl Ink {
    fn new(strokes: &[Vec<Point>]) -> Option<Ink> {
        let rect = Rect::around_points(strokes.iter().flatten())?;
        let size = Some(distance([rect.left, rect.top], [rect.right, rect.bottom])).filter(|&size| size > 0.0)?;
        let mut strokes: Vec<_> = strokes.iter().filter(|s| !s.is_empty()).map(|s| (plane::length(s), s)).collect();
        strokes.sort_by(|a, b| b.0.total_cmp(&a.0));
        strokes.truncate(MOST_STROKES);
        let total: f64 = strokes.iter().map(|(length, _)| length).sum();
        let step = (size / 20.0).max(total / MOST_CORNERS as f64);
        let mut ink = Ink { points: Vec::new(), joined: Vec::new(), corners: Vec::new(), ends: Vec::new(), size };
        for &(length, stroke) in &strokes {
            let corners = plane::simplify(stroke, (size * 0.005).min(length * 0.03), MOST_CORNERS / strokes.len());
            ink.ends.push(ink.points.len());
            ink.corners.push(ink.points.len());
            ink.points.push(corners[0]);
            for (a, b) in plane::segments(&corners) {
                let steps = (distance(a, b) / step).ceil().max(1.0);
                ink.points.extend((1..=steps as usize).map(|at| plane::between(a, b, at as f64 / steps)));
                ink.corners.push(ink.points.len() - 1);
            }
            ink.ends.push(ink.points.len() - 1);
            ink.joined.resize(ink.points.len() - 1, true);
            ink.joined.push(false);
        }
        Some(ink)
    }

    fn courses(&self) -> Vec<Course> {
        // A shaft that was drawn there and back has no end of a stroke at its tail.
        let one_end = self.ways_from(0).farthest;
        let mut tails = [&self.ends[..], &[one_end, self.ways_from(one_end).farthest]].concat();
        tails.sort_unstable();
        tails.dedup();
        let mut all = Vec::new();
        for ways in tails.into_iter().map(|tail| self.ways_from(tail)) {
            let longest = ways.length[ways.farthest];
            for &tip in self.corners.iter().filter(|&&tip| ways.length[tip] >= 0.4 * longest) {
                let back = std::iter::successors(Some(tip), |&at| ways.previous[at]);
                let mut path: Vec<Point> = back.map(|at| self.points[at]).collect();
                path.reverse();
                let unused = if longest > 0.0 { 1.0 - ways.length[tip] / longest } else { 0.0 };
                all.push(self.judge(path, unused));
            }
        }
        all.sort_by(|a, b| a.doubt.total_cmp(&b.doubt));
        let least = all.first().map_or(0.0, |best| best.doubt);
        let mut kept: Vec<Course> = Vec::new();
        for course in all {
            let differs =
                |k: &Course| distance(k.tail(), course.tail()) + distance(k.tip(), course.tip()) > self.size / 4.0;
            if kept.len() < MOST_COURSES && kept.iter().all(differs) {
                let path = plane::simplify(&course.path, self.size / 1000.0, MOST_CORNERS);
                kept.push(Course { path, doubt: course.doubt - least, ..course });
            }
        }
        kept
    }

    /// Dijkstra's algorithm, on a graph in which every point can reach every other.
    fn ways_from(&self, start: usize) -> Ways {
        let count = self.points.len();
        let mut ways = Ways { length: vec![f64::INFINITY; count], previous: vec![None; count], farthest: start };
        ways.length[start] = 0.0;
        let mut open: Vec<usize> = (0..count).collect();
        while let Some(next) = (0..open.len()).min_by(|&a, &b| ways.length[open[a]].total_cmp(&ways.length[open[b]])) {
            let from = open.swap_remove(next);
            ways.farthest = from;
            for &to in &open {
                let inked = from.abs_diff(to) == 1 && self.joined[from.min(to)];
                let step = distance(self.points[from], self.points[to]) * if inked { 1.0 } else { JUMP };
                if ways.length[from] + step < ways.length[to] {
                    (ways.length[to], ways.previous[to]) = (ways.length[from] + step, Some(from));
                }
            }
        }
        ways
    }

    /// Takes `path` for the shaft and the rest for the head. `unused` is how far it falls short of the longest way.
    fn judge(&self, path: Vec<Point>, unused: f64) -> Course {
        let (tail, tip) = (path[0], path[path.len() - 1]);
        // The hook that a pen leaves where it comes down is no head.
        let is_hook = |point| distance(point, tail) < self.size * 0.08;
        let offset = |&point: &Point| if is_hook(point) { 0.0 } else { plane::distance_to_line(point, &path) };
        let offsets: Vec<f64> = self.points.iter().map(offset).collect();
        let widest = greatest(offsets.iter().copied());
        if widest < self.size * 0.005 {
            // No head at all: better than a bad one, and worse than a good one.
            return Course::along(path, 0.5 + unused);
        }
        let head = || self.points.iter().zip(&offsets).filter(|(_, offset)| **offset >= 0.5 * widest).map(|(&p, _)| p);
        let reach = greatest(head().map(|point| distance(point, tip)));
        let neck = path.iter().rfind(|&&point| distance(point, tip) >= reach.max(self.size * 0.05));
        let heading = heading(*neck.unwrap_or(&tail), tip);
        let [left, right] = [1.0, -1.0].map(|side| greatest(head().map(|p| side * cross(heading, minus(p, tip)))));
        let width = left + right + self.size * 0.005;
        let lopsided = 1.0 - 2.0 * left.min(right) / width;
        let overshoot = (greatest(head().map(|point| dot(heading, minus(point, tip)))) / width).min(1.0);
        let bare_tail = head().map(|point| distance(point, tail)).fold(f64::INFINITY, f64::min);
        let spread = (0.4 * reach + widest - 0.8 * bare_tail) / self.size;
        Course { path, heading, doubt: 0.6 * lopsided + 1.2 * overshoot + unused + spread }
    }
}

/// The greatest of some numbers, or zero if that is more.
fn greatest(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(strokes: &[&[Point]]) -> Vec<Course> {
        let strokes = strokes.iter().map(|stroke| stroke.to_vec()).collect();
        courses(&Object { strokes, ..Object::new("a", "arrow", [0.0; 4]) })
    }

    #[test]
    fn the_head_is_found_however_it_was_drawn() {
        let (tail, bend, tip) = ([0.0, 0.0], [0.0, 60.0], [100.0, 60.0]);
        let (left, right) = ([88.0, 52.0], [88.0, 68.0]);
        let drawings: [&[&[Point]]; 5] = [
            &[&[tail, bend, tip], &[left, tip, right]],
            &[&[right, tip, left], &[tip, bend, tail]],
            &[&[tip, left], &[bend, tip], &[right, tip], &[bend, tail]],
            &[&[tail, bend, tip, left, tip, right]],
            &[&[left, tip, right, left], &[tail, bend, tip]],
        ];
        for strokes in drawings {
            let best = &drawn(strokes)[0];
            assert!(distance(best.tail(), tail) < 1.0 && distance(best.tip(), tip) < 1.0, "{strokes:?}: {best:?}");
            assert!(best.heading[0] > 0.9);
        }
    }

    #[test]
    fn a_line_without_a_head_may_run_either_way() {
        let courses = drawn(&[&[[0.0, 0.0], [0.0, 50.0]]]);
        assert_eq!(courses[0].tail(), courses[1].tip());
        assert_eq!(courses[1].doubt, 0.0);
    }

    #[test]
    fn dots_and_scribbles_still_have_a_course() {
        let scribble: Vec<Point> = (0..20_000).map(|at| [f64::from(at * 37 % 101), f64::from(at * 53 % 97)]).collect();
        for strokes in [&[&[[1.0, 1.0]][..]][..], &[&[]], &[&[[0.0, 0.0]], &[[5.0, 5.0]]], &[&scribble]] {
            assert!(drawn(strokes)[0].doubt == 0.0);
        }
    }
}
