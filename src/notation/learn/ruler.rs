//! What a model sees of a box, and of a pair of boxes. Every measurement is a ratio of lengths, so neither a shift nor a
//! scale changes it.

use crate::notation::scene::Rect;

pub(super) const SHAPE_FEATURES: usize = 4;
pub(super) const PAIR_FEATURES: usize = 32;

/// Measures in units of a typical size.
pub(super) struct Ruler {
    pub unit: f64,
}

impl Ruler {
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
pub(super) fn squash(value: f64) -> f32 {
    (4.0 * value / (1.5 + value.abs())) as f32
}
