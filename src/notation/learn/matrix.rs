//! The numbers of which every model is made.

use ndarray::Array2;

pub(super) type Matrix = Array2<f32>;

pub(super) fn numbers(matrix: &mut Matrix) -> &mut [f32] {
    matrix.as_slice_mut().expect("matrices are made row by row")
}
