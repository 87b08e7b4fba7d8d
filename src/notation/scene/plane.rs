//! Points, polylines and polygons. A polygon is a polyline that ends where it starts.

pub(crate) type Point = [f64; 2];

pub(crate) fn minus([ax, ay]: Point, [bx, by]: Point) -> Point {
    [ax - bx, ay - by]
}

pub(crate) fn dot([ax, ay]: Point, [bx, by]: Point) -> f64 {
    ax * bx + ay * by
}

pub(crate) fn cross([ax, ay]: Point, [bx, by]: Point) -> f64 {
    ax * by - ay * bx
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    dot(minus(a, b), minus(a, b)).sqrt()
}

/// The point that lies `share` of the way from `a` to `b`.
pub(crate) fn between(a: Point, b: Point, share: f64) -> Point {
    [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share]
}

/// The direction from `a` to `b`, of length one, or zero if they coincide.
pub(crate) fn heading(a: Point, b: Point) -> Point {
    let length = distance(a, b);
    if length > 0.0 { minus(b, a).map(|part| part / length) } else { [0.0; 2] }
}

/// Turns `point` about `centre`, clockwise as it is seen when y grows downward.
#[cfg(feature = "formats")]
pub(crate) fn turn(point: Point, centre: Point, radians: f64) -> Point {
    let ([x, y], (sin, cos)) = (minus(point, centre), radians.sin_cos());
    [centre[0] + x * cos - y * sin, centre[1] + x * sin + y * cos]
}

/// The pieces of a polyline. A lone point is one piece without length.
pub(crate) fn segments(line: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    let lone = (line.len() == 1).then(|| (line[0], line[0]));
    line.windows(2).map(|pair| (pair[0], pair[1])).chain(lone)
}

pub(crate) fn length(line: &[Point]) -> f64 {
    segments(line).map(|(a, b)| distance(a, b)).sum()
}

fn foot(point: Point, (a, b): (Point, Point)) -> Point {
    let span = minus(b, a);
    let share = dot(minus(point, a), span) / dot(span, span);
    if share.is_finite() { between(a, b, share.clamp(0.0, 1.0)) } else { a }
}

pub(crate) fn distance_to_line(point: Point, line: &[Point]) -> f64 {
    segments(line).map(|segment| distance(point, foot(point, segment))).fold(f64::INFINITY, f64::min)
}

/// How far along `line` its nearest point to `point` lies.
pub(crate) fn way_along(point: Point, line: &[Point]) -> f64 {
    let (mut walked, mut nearest, mut way) = (0.0, f64::INFINITY, 0.0);
    for (a, b) in segments(line) {
        let foot = foot(point, (a, b));
        if distance(point, foot) < nearest {
            (nearest, way) = (distance(point, foot), walked + distance(a, foot));
        }
        walked += distance(a, b);
    }
    way
}

/// The point `share` of the way along a line, and the line's heading there.
#[cfg(feature = "formats")]
pub(crate) fn part_way(line: &[Point], share: f64) -> (Point, Point) {
    let mut left = length(line) * share.clamp(0.0, 1.0);
    let mut last = (line.first().copied().unwrap_or_default(), [0.0; 2]);
    for (a, b) in segments(line).filter(|(a, b)| a != b) {
        if left <= distance(a, b) {
            return (between(a, b, left / distance(a, b)), heading(a, b));
        }
        left -= distance(a, b);
        last = (b, heading(a, b));
    }
    last
}

/// Where two segments cross, if they do at one point.
pub(crate) fn crossing((a, b): (Point, Point), (c, d): (Point, Point)) -> Option<Point> {
    let area = cross(minus(b, a), minus(d, c));
    let shares = [cross(minus(c, a), minus(d, c)) / area, cross(minus(c, a), minus(b, a)) / area];
    shares.iter().all(|share| (0.0..=1.0).contains(share)).then(|| between(a, b, shares[0]))
}

pub(crate) fn distance_between_lines(one: &[Point], other: &[Point]) -> f64 {
    if segments(one).any(|first| segments(other).any(|second| crossing(first, second).is_some())) {
        return 0.0;
    }
    let from_one = one.iter().map(|&point| distance_to_line(point, other));
    from_one.chain(other.iter().map(|&point| distance_to_line(point, one))).fold(f64::INFINITY, f64::min)
}

pub(crate) fn is_inside([x, y]: Point, polygon: &[Point]) -> bool {
    let passes_to_the_right =
        |&(a, b): &(Point, Point)| (a[1] > y) != (b[1] > y) && x < between(a, b, (y - a[1]) / (b[1] - a[1]))[0];
    segments(polygon).filter(passes_to_the_right).count() % 2 == 1
}

/// The corners of a line: at most `most` of its points, which stay within `tolerance` of the rest if so many can
/// (Douglas and Peucker, worst point first).
pub(crate) fn simplify(line: &[Point], tolerance: f64, most: usize) -> Vec<Point> {
    if line.len() < 3 {
        return line.to_vec();
    }
    let piece = |from: usize, to: usize| {
        let offsets = (from + 1..to).map(|at| (distance(line[at], foot(line[at], (line[from], line[to]))), at));
        let (offset, at) = offsets.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, from));
        (offset, [from, at, to])
    };
    let mut pieces = vec![piece(0, line.len() - 1)];
    while pieces.len() + 1 < most {
        let worst = (0..pieces.len()).max_by(|&a, &b| pieces[a].0.total_cmp(&pieces[b].0));
        let Some(worst) = worst.filter(|&worst| pieces[worst].0 > tolerance) else { break };
        let [from, at, to] = pieces[worst].1;
        pieces.splice(worst..=worst, [piece(from, at), piece(at, to)]);
    }
    std::iter::once(line[0]).chain(pieces.iter().map(|(_, [.., to])| line[*to])).collect()
}

/// The smallest convex polygon around some points (Andrew's monotone chain).
pub(crate) fn hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut hull: Vec<Point> = Vec::new();
    for _side in 0..2 {
        hull.pop();
        let settled = hull.len();
        for &point in &points {
            while matches!(hull[settled..], [.., a, b] if cross(minus(b, a), minus(point, a)) <= 0.0) {
                hull.pop();
            }
            hull.push(point);
        }
        points.reverse();
    }
    hull
}

#[cfg(test)]
mod tests {
    use super::*;

    const CORNER: [Point; 3] = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0]];

    #[test]
    fn lines_are_measured() {
        assert_eq!(distance_to_line([7.0, 8.0], &CORNER), 5.0);
        assert_eq!(way_along([5.0, 3.0], &CORNER), 7.0);
        assert_eq!(distance_between_lines(&[[2.0, -1.0], [2.0, 1.0]], &CORNER), 0.0);
        assert_eq!(distance_between_lines(&[[6.0, 2.0]], &CORNER), 2.0);
    }

    #[test]
    fn a_hull_is_closed_and_holds_its_points() {
        let hull = hull(vec![[4.0, 4.0], [3.0, 1.0], [0.0, 0.0], [4.0, 0.0], [4.0, 0.0], [2.0, 0.0]]);
        assert_eq!(hull, [CORNER[0], CORNER[1], CORNER[2], CORNER[0]]);
        assert!(is_inside([3.0, 1.0], &hull) && !is_inside([1.0, 3.0], &hull));
    }

    #[test]
    fn simplifying_keeps_the_corners() {
        let shaky = [[0.0, 0.0], [2.0, 0.1], [4.0, 0.0], [3.9, 2.0], [4.0, 4.0]];
        assert_eq!(simplify(&shaky, 0.5, 9), CORNER);
        assert_eq!(simplify(&shaky, 0.0, 3), CORNER);
    }
}
