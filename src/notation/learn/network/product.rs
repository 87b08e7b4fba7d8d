//! The product of two matrices, in the widest instructions that the processor has.
//!
//! The layers of these models are narrow, so a product that first rearranges its operands, as the general libraries
//! do, spends half of its time on that. This one reads them where they lie.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// A tile of the result has this many rows, and stays in registers.
const TILE: usize = 6;
/// The terms that are added in one go, so that their part of the right operand stays in the nearest cache.
const DEPTH: usize = 128;

/// The left operand, whose number in row `i` and column `k` is `numbers[i * down + k * across]`.
#[derive(Clone, Copy)]
pub(super) struct Left<'a> {
    numbers: &'a [f32],
    down: usize,
    across: usize,
}

impl Left<'_> {
    pub fn plain(numbers: &[f32], columns: usize) -> Left<'_> {
        Left { numbers, down: columns, across: 1 }
    }

    /// The transpose of a matrix that has so many columns.
    pub fn transposed(numbers: &[f32], columns: usize) -> Left<'_> {
        Left { numbers, down: 1, across: columns }
    }
}

/// Runs `work`, compiled for the widest instructions. It and what it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn widely<T>(work: impl FnOnce() -> T) -> T {
    dispatch!(Level::new(), _simd => work())
}

/// Adds `left` times `right` to `sum`. The last two have so many `columns`, and lie row by row.
pub(super) fn add_product(sum: &mut [f32], left: Left, right: &[f32], columns: usize) {
    if !sum.is_empty() {
        dispatch!(Level::new(), simd => by_panels(simd, sum, left, right, columns));
    }
}

#[inline(always)]
fn by_panels<S: Simd>(simd: S, sum: &mut [f32], left: Left, right: &[f32], columns: usize) {
    let lanes = S::f32s::LEN;
    let mut first = 0;
    while first < columns {
        // Only the widest instructions come with registers enough for four vectors a row.
        first += match (columns - first).div_ceil(lanes) {
            4.. if lanes >= 16 => panel::<S, 4>(simd, sum, left, right, columns, first),
            2.. => panel::<S, 2>(simd, sum, left, right, columns, first),
            _ => panel::<S, 1>(simd, sum, left, right, columns, first),
        };
    }
}

/// Works out up to `N` vectors of each row, from the column `first`, and tells how many columns that was.
#[inline(always)]
fn panel<S: Simd, const N: usize>(
    simd: S,
    sum: &mut [f32],
    left: Left,
    right: &[f32],
    columns: usize,
    first: usize,
) -> usize {
    let zero = S::f32s::splat(simd, 0.0);
    let (rows, width) = (sum.len() / columns, (columns - first).min(N * S::f32s::LEN));
    let mut terms = [[zero; N]; DEPTH];
    for (block, right) in right.chunks(DEPTH * columns).enumerate() {
        let terms = &mut terms[..right.len() / columns];
        for (term, row) in terms.iter_mut().zip(right.chunks_exact(columns)) {
            *term = load(simd, &row[first..first + width]);
        }
        for top in (0..rows).step_by(TILE) {
            // A tile that reaches past the end works out the last row again, and does not store it.
            let mut lines = [left.numbers; TILE];
            let reach = (terms.len() - 1) * left.across + 1;
            for (at, line) in lines.iter_mut().enumerate() {
                *line = &line[(top + at).min(rows - 1) * left.down + block * DEPTH * left.across..][..reach];
            }
            let mut tile = [[zero; N]; TILE];
            for (k, term) in terms.iter().enumerate() {
                for i in 0..TILE {
                    let factor = S::f32s::splat(simd, lines[i][k * left.across]);
                    for j in 0..N {
                        tile[i][j] = factor.mul_add(term[j], tile[i][j]);
                    }
                }
            }
            for (at, vectors) in tile.into_iter().enumerate() {
                if top + at < rows {
                    add_to(simd, &mut sum[(top + at) * columns + first..][..width], vectors);
                }
            }
        }
    }
    width
}

#[inline(always)]
fn load<S: Simd, const N: usize>(simd: S, numbers: &[f32]) -> [S::f32s; N] {
    let lanes = S::f32s::LEN;
    let mut vectors = [S::f32s::splat(simd, 0.0); N];
    if numbers.len() == N * lanes {
        for (at, vector) in vectors.iter_mut().enumerate() {
            *vector = S::f32s::from_slice(simd, &numbers[at * lanes..][..lanes]);
        }
    } else {
        for (vector, part) in vectors.iter_mut().zip(numbers.chunks(lanes)) {
            vector.as_mut_slice()[..part.len()].copy_from_slice(part);
        }
    }
    vectors
}

#[inline(always)]
fn add_to<S: Simd, const N: usize>(simd: S, sums: &mut [f32], vectors: [S::f32s; N]) {
    let lanes = S::f32s::LEN;
    if sums.len() == N * lanes {
        for (at, vector) in vectors.into_iter().enumerate() {
            let part = &mut sums[at * lanes..][..lanes];
            (S::f32s::from_slice(simd, part) + vector).store_slice(part);
        }
    } else {
        for (part, vector) in sums.chunks_mut(lanes).zip(vectors) {
            part.iter_mut().zip(vector.as_slice()).for_each(|(sum, term)| *sum += term);
        }
    }
}
