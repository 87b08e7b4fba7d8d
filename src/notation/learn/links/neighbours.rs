//! Which objects of a scene are neighbours, whose links the model judges.

use crate::notation::scene::{Index, Rect, typical_size};

/// An object's neighbours are the few nearest, and the nearest in each direction however crowded the others are.
const NEAREST: usize = 6;
const NEAREST_EACH_WAY: usize = 2;
const DIRECTIONS: usize = 8;
/// So is the nearest that spans most of it, to its right, over it and under it, whatever small things lie between.
const PEERS: [fn(&Rect, &Rect) -> bool; 3] = [
    |own, other| other.left > own.left && -own.gap_y(other) > 0.7 * own.height(),
    |own, other| other.bottom < own.top && spans(other, own),
    |own, other| other.top > own.bottom && spans(other, own),
];
/// How many objects are looked at around each side of a box to find them.
const LOOKED_AT: usize = 40;

/// The boxes moved to the origin, measured in typical sizes and rounded, so that the rounding errors of a shift or a
/// scale do not break ties.
pub(super) fn standardised(rects: &[Rect]) -> Vec<Rect> {
    let (Some(all), unit) = (Rect::around(rects.iter().copied()), typical_size(rects)) else { return Vec::new() };
    // The odd offset keeps round numbers away from the halves, where an error would decide.
    let measure = |length: f64| ((length / unit).min(1e9) * 1024.0 + 0.123).round();
    let corner = |x: f64, y: f64| [measure(x - all.left), measure(y - all.top)];
    rects.iter().map(|rect| Rect::between(corner(rect.left, rect.top), corner(rect.right, rect.bottom))).collect()
}

/// The ordered pairs of neighbours, sorted. Each pair is there both ways round.
pub(super) fn neighbours(rects: &[Rect]) -> Vec<(usize, usize)> {
    let index = (rects.len() > LOOKED_AT).then(|| Index::new(rects));
    let mut pairs = Vec::new();
    let unit = typical_size(rects);
    for (from, rect) in rects.iter().enumerate() {
        // A tall box has more beside it, and its partner may stand beyond all of that.
        let looked_at = LOOKED_AT * ((rect.height() / unit) as usize).clamp(1, 8);
        let near: Vec<usize> = match &index {
            Some(index) => sides(rect).into_iter().flat_map(|side| index.nearest(side).take(looked_at)).collect(),
            None => (0..rects.len()).collect(),
        };
        // The centres break the ties among boxes that touch.
        let distance = |other: &Rect| {
            let centres = (other.centre_x() - rect.centre_x()).abs() + (other.centre_y() - rect.centre_y()).abs();
            rect.distance(other) + centres / 16.0
        };
        let mut near: Vec<_> = near.into_iter().filter(|&to| to != from).map(|to| (distance(&rects[to]), to)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        near.dedup();
        let mut seen = [0; DIRECTIONS];
        for (rank, &(_, to)) in near.iter().enumerate() {
            let seen = &mut seen[direction(rect, &rects[to])];
            if rank < NEAREST || *seen < NEAREST_EACH_WAY {
                pairs.extend([(from, to), (to, from)]);
            }
            *seen += 1;
        }
        for is_peer in PEERS {
            if let Some(&(_, to)) = near.iter().find(|&&(_, to)| is_peer(rect, &rects[to])) {
                pairs.extend([(from, to), (to, from)]);
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

fn spans(wide: &Rect, other: &Rect) -> bool {
    -wide.gap_x(other) > 0.7 * other.width() && wide.width() > 2.0 * wide.height()
}

fn sides(rect: &Rect) -> [[f64; 2]; 4] {
    let (x, y) = (rect.centre_x(), rect.centre_y());
    [[rect.left, y], [rect.right, y], [x, rect.top], [x, rect.bottom]]
}

/// Which of the eight cells around `from` holds the centre of `to`. A box's own cell counts as above or below.
fn direction(from: &Rect, to: &Rect) -> usize {
    // A flat box, such as a bar, still has things level with it.
    let slack = to.height() / 4.0;
    let row = usize::from(to.centre_y() >= from.top - slack) + usize::from(to.centre_y() > from.bottom + slack);
    match to.centre_x() {
        x if x < from.left => row,
        x if x > from.right => 3 + row,
        _ => 6 + usize::from(to.centre_y() > from.centre_y()),
    }
}
