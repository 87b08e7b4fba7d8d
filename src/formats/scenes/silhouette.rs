//! Names a shape by its convex outline, with the label and the style that draw.io would give it.

use crate::notation::scene::{Object, Point, Rect, plane};

/// An outline with more corners than this is curved.
const MOST_CORNERS: usize = 8;

/// The shape that some points outline. Its id is left empty.
pub(super) fn shape(points: Vec<Point>) -> Option<Object> {
    let hull = plane::hull(points);
    let rect = Rect::around_points(&hull)?;
    let (label, arc) = name(&hull, &rect);
    let mut object = Object::new("", label, rect);
    if arc > 0.0 {
        object.attributes = [("rounded".into(), "1".into()), ("arcSize".into(), format!("{:.0}", 100.0 * arc))].into();
    }
    if label != "rectangle" {
        object.strokes = vec![hull];
    }
    Some(object)
}

/// The same for a sketchy outline, whose strokes stray by about `wobble`.
pub(super) fn sketched(points: Vec<Point>, wobble: f64) -> Option<Object> {
    let hull = plane::hull(points);
    let rect = Rect::around_points(&hull)?;
    match follows(&stretched(&hull, &rect), |[x, y]| x.hypot(y), 0.12) {
        true => Some(Object { strokes: vec![hull], ..Object::new("", "ellipse", rect) }),
        false => shape(plane::simplify(&hull, wobble, MOST_CORNERS + 1)),
    }
}

/// An outline that reaches from -1 to 1 both ways.
fn stretched(hull: &[Point], rect: &Rect) -> Vec<Point> {
    let stretch = |&[x, y]: &Point| [(x - rect.centre_x()) / rect.width(), (y - rect.centre_y()) / rect.height()];
    hull.iter().map(|point| stretch(point).map(|share| 2.0 * share)).collect()
}

fn follows(hull: &[Point], norm: fn(Point) -> f64, slack: f64) -> bool {
    plane::segments(hull).flat_map(|(a, b)| [a, plane::between(a, b, 0.5)]).all(|p| (norm(p) - 1.0).abs() < slack)
}

/// The label and, for a box, the radius of its corners as a share of its shorter side.
fn name(hull: &[Point], rect: &Rect) -> (&'static str, f64) {
    let (width, height) = (rect.width(), rect.height());
    if width.min(height) <= 0.0 {
        return ("rectangle", 0.0);
    }
    let hull = stretched(hull, rect);
    let is_curved = plane::simplify(&hull, 0.004, 4 * MOST_CORNERS).len() > MOST_CORNERS + 1;
    if is_curved && follows(&hull, |[x, y]| x.hypot(y), 0.04) {
        return ("ellipse", 0.0);
    } else if follows(&hull, |[x, y]| x.abs() + y.abs(), 0.12) {
        return ("diamond", 0.0);
    }
    // A polygon may have been drawn by hand, and a curve leaves a side slowly.
    let flush = if is_curved { 0.002 } else { 0.06 };
    // How much of the width and of the height each corner of the box lacks, clockwise from the top left.
    let cuts = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|corner: Point| {
        [0, 1].map(|axis| {
            let on_side = hull.iter().filter(|point| (point[1 - axis] - corner[1 - axis]).abs() < flush);
            on_side.map(|point| (point[axis] - corner[axis]).abs() / 2.0).fold(1.0, f64::min)
        })
    });
    let is_slanted = |[_, down]: [f64; 2]| down > 0.8;
    let [across, down] = cuts[0];
    let label = match cuts.map(|[across, down]| across.min(down) > flush.max(0.02) / 2.0) {
        [false, false, false, false] => "rectangle",
        [true, false, true, false] if is_slanted(cuts[0]) => "parallelogram",
        [false, true, false, true] if is_slanted(cuts[1]) => "parallelogram",
        [true, true, false, false] if is_slanted(cuts[0]) && across < 0.45 => "trapezoid",
        [false, false, true, true] if is_slanted(cuts[2]) && cuts[2][0] < 0.45 => "trapezoid",
        [false, true, false, false] if !is_curved && !is_slanted(cuts[1]) => "note",
        [true, true, true, true] if !is_curved && down > 0.45 => "hexagon",
        [true, true, true, true] if is_curved && across > 0.4 && across * width > 1.5 * down * height => "cylinder",
        [true, true, true, true] if is_curved || down < 0.1 => {
            let arc = (down * height / width.min(height)).min(0.5);
            return ("rectangle", if arc > 0.45 { 0.5 } else { arc });
        }
        _ => "polygon",
    };
    (label, 0.0)
}
