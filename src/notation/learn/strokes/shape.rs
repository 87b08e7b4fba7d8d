//! What the model sees of the shape of some strokes: the pen's path, and a picture that knows no order or direction.

use super::trace::{Dot, Frame, apart, spaced};

pub(super) const PATH_POINTS: usize = 40;
pub(super) const POINT_FEATURES: usize = 8;

/// The picture has so many cells each way, and in each the length of ink in so many orientations.
const CELLS: usize = 16;
const ORIENTATIONS: usize = 4;
/// It is cut into so many overlapping patches each way, of four cells by four.
pub(super) const PATCHES: usize = CELLS / 2;
pub(super) const PATCH_FEATURES: usize = 16 * ORIENTATIONS;

/// What is smaller than this, in typical sizes, is not enlarged to fill the picture: the shape of a dot is noise.
const LEAST_SIZE: f32 = 0.35;

/// Strokes in the order of drawing, brought into the square from -1 to 1.
pub(super) struct Figure {
    points: Vec<Dot>,
    /// Whether each point is the last of its stroke.
    lifts: Vec<bool>,
    /// The share of the square that it fills.
    pub filled: f32,
}

impl Figure {
    pub fn new<'a>(traces: impl Iterator<Item = &'a [Dot]>, unit: f32) -> Figure {
        let (mut points, mut lifts) = (Vec::new(), Vec::new());
        for trace in traces {
            points.extend_from_slice(trace);
            lifts.extend((1..=trace.len()).map(|count| count == trace.len()));
        }
        let frame = Frame::around(&points);
        let (centre, size) = (frame.centre(), frame.size().max(LEAST_SIZE * unit));
        let filled = frame.size() / size;
        // The shorter side is stretched part of the way, so that a word has room and a bar stays a bar.
        let scales = frame.sides().map(|side| 2.0 / size / (side / frame.size().max(1e-9)).clamp(0.25, 1.0).sqrt());
        for point in &mut points {
            *point = [0, 1].map(|axis| (point[axis] - centre[axis]) * scales[axis]);
        }
        Figure { points, lifts, filled }
    }

    /// Appends the place, heading and turn at even steps of the path, which goes on through the air between strokes.
    pub fn write_path(&self, numbers: &mut Vec<f32>) {
        let path: Vec<(Dot, usize)> = spaced(&self.points, PATH_POINTS).collect();
        let heading = |from: usize| {
            let (a, b) = (path[from].0, path[from + 1].0);
            let span = apart(a, b) + 1e-3;
            [(b[0] - a[0]) / span, (b[1] - a[1]) / span]
        };
        for (at, &([x, y], before)) in path.iter().enumerate() {
            let ([ax, ay], [bx, by]) = (heading(at.saturating_sub(1)), heading(at.min(PATH_POINTS - 2)));
            let in_air = self.lifts[before];
            let lifts_soon = path.get(at + 1).is_none_or(|next| self.lifts[before..next.1].contains(&true));
            let (bend, turn) = (1.0 - ax * bx - ay * by, ax * by - ay * bx);
            numbers.extend([
                1.5 * x,
                1.5 * y,
                bx,
                by,
                2.0 * bend,
                2.0 * turn,
                2.0 * f32::from(in_air),
                f32::from(lifts_soon),
            ]);
        }
    }

    /// Appends the patches of the picture.
    pub fn write_picture(&self, numbers: &mut Vec<f32>) {
        // There is a margin of one cell.
        let mut cells = [[[0.0; ORIENTATIONS]; CELLS + 2]; CELLS + 2];
        let place = |dot: Dot| dot.map(|side| (side.clamp(-1.0, 1.0) + 1.0) * (CELLS as f32 - 2.0) / 2.0 + 1.5);
        let mut mark = |[x, y]: Dot, ink: [f32; ORIENTATIONS]| {
            let (column, row) = (x as usize, y as usize);
            let (right, down) = (x - column as f32, y - row as f32);
            for (row, share) in [(row, 1.0 - down), (row + 1, down)] {
                for (column, share) in [(column, share * (1.0 - right)), (column + 1, share * right)] {
                    cells[row][column].iter_mut().zip(ink).for_each(|(cell, ink)| *cell += share * ink);
                }
            }
        };
        for (at, &point) in self.points.iter().enumerate() {
            let from = place(point);
            // Each end is a blot, so that a dot shows.
            if self.lifts[at] || at == 0 || self.lifts[at - 1] {
                mark(from, [0.5; ORIENTATIONS]);
            }
            if !self.lifts[at] {
                let to = place(self.points[at + 1]);
                let (span, [x, y]) = (apart(from, to), [to[0] - from[0], to[1] - from[1]]);
                let pieces = (span / 0.8) as usize + 1;
                // The cosine and sine of twice the angle are the same both ways along a line.
                let [level, slanted] =
                    [x * x - y * y, 2.0 * x * y].map(|part| 2.0 * part / (span + 1e-6) / pieces as f32);
                for piece in 0..pieces {
                    let share = (piece as f32 + 0.5) / pieces as f32;
                    mark(
                        [from[0] + share * x, from[1] + share * y],
                        [level, slanted, -level, -slanted].map(|ink| ink.max(0.0)),
                    );
                }
            }
        }
        // A line that is drawn twice is not twice as much a line.
        cells.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|ink| *ink = 4.0 * *ink / (1.0 + *ink));
        for patch in 0..PATCHES * PATCHES {
            let (top, left) = (patch / PATCHES * 2, patch % PATCHES * 2);
            cells[top..top + 4].iter().for_each(|row| numbers.extend_from_slice(row[left..left + 4].as_flattened()));
        }
    }
}
