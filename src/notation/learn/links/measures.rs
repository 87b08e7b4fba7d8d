//! What the link model sees of a scene: which objects are neighbours, and measurements of each object and pair.
//! Every measurement is a ratio of lengths, so neither a shift nor a scale changes it.

use crate::notation::scene::{Index, Rect, typical_size};

pub(super) const SHAPE_FEATURES: usize = 4;
pub(super) const PAIR_FEATURES: usize = 32;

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

/// Measures the boxes of one scene.
pub(super) struct Ruler {
    unit: f64,
}

impl Ruler {
    pub fn new(rects: &[Rect]) -> Ruler {
        Ruler { unit: typical_size(rects) }
    }

    /// Width and height, padded so that a dot or a bar can be divided by.
    fn padded(&self, rect: &Rect) -> (f64, f64) {
        (rect.width() + self.unit / 8.0, rect.height() + self.unit / 8.0)
    }

    pub fn shape(&self, rect: &Rect) -> [f32; SHAPE_FEATURES] {
        let (width, height) = self.padded(rect);
        [width / height, width / self.unit, height / self.unit, width.max(height) / self.unit].map(|r| squash(r.ln()))
    }

    pub fn pair(&self, a: &Rect, b: &Rect) -> [f32; PAIR_FEATURES] {
        let ((a_width, a_height), (b_width, b_height)) = (self.padded(a), self.padded(b));
        let (lefts, rights, after, before) = (b.left - a.left, b.right - a.right, b.left - a.right, b.right - a.left);
        let (tops, bottoms, under, over) = (b.top - a.top, b.bottom - a.bottom, b.top - a.bottom, b.bottom - a.top);
        let (across, down) = (b.centre_x() - a.centre_x(), b.centre_y() - a.centre_y());
        let reach = (across * across + down * down).sqrt() + self.unit / 8.0;
        let unit = self.unit;
        [
            lefts / unit,
            rights / unit,
            after / unit,
            before / unit,
            across / unit,
            tops / unit,
            bottoms / unit,
            under / unit,
            over / unit,
            down / unit,
            tops / a_height,
            bottoms / a_height,
            under / a_height,
            over / a_height,
            down / a_height,
            tops / b_height,
            bottoms / b_height,
            down / b_height,
            lefts / a_width,
            rights / a_width,
            after / a_width,
            lefts / b_width,
            rights / b_width,
            before / b_width,
            (b_height / a_height).ln(),
            (b_width / a_width).ln(),
            (b_width.max(b_height) / a_width.max(a_height)).ln(),
            a.gap_x(b) / a_width.min(b_width),
            a.gap_y(b) / a_height.min(b_height),
            a.distance(b) / unit,
            across / reach,
            down / reach,
        ]
        .map(squash)
    }
}

/// Keeps small values apart and large ones within ±4.
fn squash(value: f64) -> f32 {
    (4.0 * value / (1.5 + value.abs())) as f32
}
