//! The polylines that an element of an SVG draws, in its own coordinates. A closed one ends where it starts.

use std::f64::consts::FRAC_PI_2;

use roxmltree::Node;
use svgtypes::{PathParser, PathSegment, PointsParser, SimplePathSegment as Segment, SimplifyingPathParser};

use super::paint::Paint;
use crate::notation::scene::{Point, plane};

/// A curve, or a quarter of an ellipse, becomes so many straight pieces.
const STEPS: u8 = 6;
/// The curves that stand for an arc grow in number with its size.
const LARGEST_NUMBER: f64 = 1e9;
const MOST_OBLONG_ARC: f64 = 1e4;

pub(super) fn of(node: Node, paint: &Paint) -> Result<Vec<Vec<Point>>, String> {
    let given = |key| paint.measure(node, key);
    let number = |key| given(key).unwrap_or(0.0);
    let radii = [given("rx").or(given("ry")), given("ry").or(given("rx"))].map(|radius| radius.unwrap_or(0.0).max(0.0));
    let points = || PointsParser::from(node.attribute("points").unwrap_or_default()).map(Point::from);
    let centre = [number("cx"), number("cy")];
    let line = match node.tag_name().name() {
        "path" => return path(node.attribute("d").unwrap_or_default()),
        "line" => vec![[number("x1"), number("y1")], [number("x2"), number("y2")]],
        "polyline" => points().collect(),
        "polygon" => points().chain(points().take(1)).collect(),
        "circle" => rounded(centre, centre, [number("r"); 2]),
        "ellipse" => rounded(centre, centre, radii),
        "rect" | "image" if number("width") > 0.0 && number("height") > 0.0 => {
            let (x, y, width, height) = (number("x"), number("y"), number("width"), number("height"));
            let [across, down] = [radii[0].min(width / 2.0), radii[1].min(height / 2.0)];
            rounded([x + across, y + down], [x + width - across, y + height - down], [across, down])
        }
        _ => Vec::new(),
    };
    Ok(vec![line])
}

/// The outline that runs around a box at these distances.
fn rounded([left, top]: Point, [right, bottom]: Point, [across, down]: [f64; 2]) -> Vec<Point> {
    let mut line = Vec::new();
    for (quarter, [x, y]) in (0u8..).zip([[right, bottom], [left, bottom], [left, top], [right, top]]) {
        let angles = (0..=STEPS).map(|step| FRAC_PI_2 * (f64::from(quarter) + f64::from(step) / f64::from(STEPS)));
        line.extend(angles.map(|angle| [x + across * angle.cos(), y + down * angle.sin()]));
    }
    line.push(line[0]);
    line
}

/// As in a browser, a path is drawn as far as its first mistake.
fn path(data: &str) -> Result<Vec<Vec<Point>>, String> {
    if !PathParser::from(data).map_while(Result::ok).all(is_tame) {
        return Err(format!("a path has a number beyond ±{LARGEST_NUMBER:e}, or an arc with no breadth"));
    }
    let mut lines: Vec<Vec<Point>> = Vec::new();
    for segment in SimplifyingPathParser::from(data).map_while(Result::ok) {
        match (segment, lines.last_mut()) {
            (Segment::MoveTo { x, y }, _) => lines.push(vec![[x, y]]),
            (_, None) => break,
            (Segment::LineTo { x, y }, Some(line)) => line.push([x, y]),
            (Segment::ClosePath, Some(line)) => line.push(line[0]),
            (Segment::Quadratic { x1, y1, x, y }, Some(line)) => curve(line, &[[x1, y1], [x, y]]),
            (Segment::CurveTo { x1, y1, x2, y2, x, y }, Some(line)) => curve(line, &[[x1, y1], [x2, y2], [x, y]]),
        }
    }
    Ok(lines)
}

fn is_tame(segment: PathSegment) -> bool {
    use PathSegment::*;
    let numbers = match segment {
        EllipticalArc { rx, ry, .. } if rx * ry != 0.0 && (rx / ry).abs().max((ry / rx).abs()) > MOST_OBLONG_ARC => {
            return false;
        }
        EllipticalArc { rx, ry, x, y, .. } => [rx, ry, x, y],
        MoveTo { x, y, .. } | LineTo { x, y, .. } | CurveTo { x, y, .. } | SmoothCurveTo { x, y, .. } => [x, y, x, y],
        Quadratic { x, y, .. } | SmoothQuadratic { x, y, .. } => [x, y, x, y],
        HorizontalLineTo { x: length, .. } | VerticalLineTo { y: length, .. } => [length; 4],
        ClosePath { .. } => [0.0; 4],
    };
    numbers.iter().all(|number| number.abs() <= LARGEST_NUMBER)
}

/// Adds a Bézier curve from the end of a line, by de Casteljau's construction.
fn curve(line: &mut Vec<Point>, controls: &[Point]) {
    let start = line[line.len() - 1];
    for share in (1..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
        let mut points = [&[start], controls].concat();
        for left in (1..points.len()).rev() {
            (0..left).for_each(|at| points[at] = plane::between(points[at], points[at + 1], share));
        }
        line.push(points[0]);
    }
    line.extend(controls.last());
}
