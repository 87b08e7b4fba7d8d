//! The arithmetic against its definitions.

use fastrand::Rng;

use super::product::{Left, add_product};
use super::tape::Paper;
use super::trainer::transpose;
use super::{Layer, Route, Shape, Tape};

#[test]
fn products_of_any_size_are_right() {
    let mut rng = Rng::with_seed(1);
    for (rows, depth, columns) in [(1, 1, 1), (7, 130, 103), (13, 5, 16), (6, 257, 48), (0, 3, 4), (3, 0, 4)] {
        let mut whole = |count: usize| (0..count).map(|_| f32::from(rng.i8(-4..5))).collect::<Vec<_>>();
        let (left, right) = (whole(rows * depth), whole(depth * columns));
        for (operand, down, across) in [(Left::plain(&left, depth), depth, 1), (Left::transposed(&left, rows), 1, rows)]
        {
            let mut sum = vec![1.0; rows * columns];
            add_product(&mut sum, operand, &right, columns);
            for (at, &found) in sum.iter().enumerate() {
                let term = |k: usize| left[at / columns * down + k * across] * right[k * columns + at % columns];
                assert_eq!(found, 1.0 + (0..depth).map(term).sum::<f32>());
            }
        }
    }
}

/// A model that takes every kind of step, and its loss.
fn run(layers: &[Layer]) -> (Tape<'_>, f32) {
    let (mut tape, mut rng) = (Tape::learning(layers, Paper::default(), Rng::with_seed(2)), Rng::with_seed(3));
    let input = tape.given(3, |numbers| numbers.extend((0..12).map(|_| 4.0 * rng.f32() - 2.0)));
    let state = tape.apply(0, input);
    let seen = tape.normalised(state);
    let news = tape.apply(1, seen);
    tape.rectify(news, 0.25);
    tape.add(news, state);
    let pooled = tape.zeros(2, 10);
    tape.greatest(state, pooled, [(0, 0), (1, 0), (2, 2), (3, 2)].map(|(from, to)| Route::new(from, to)));
    tape.carry(news, pooled, [(0, 1), (3, 1), (3, 3)].map(|(from, to)| Route::shared(from, to, 2)));
    let scores = tape.apply(2, pooled);
    let loss = tape.learn_which(scores, 0, |choice| [0.1, 0.9, 0.0][choice], 1.0)
        + 2.0 * tape.learn_whether(scores, (1, 0), 1.0, 2.0)
        + tape.learn_whether(scores, (1, 2), 0.2, 1.0);
    (tape, loss)
}

#[test]
fn gradients_agree_with_finite_differences() {
    let mut rng = Rng::with_seed(4);
    let layers =
        [(3, 5), (5, 5), (10, 3)].map(|(inputs, outputs)| Layer::random(Shape::inner(inputs, outputs), &mut rng));
    let mut gradient = layers.clone().map(|layer| vec![0.0; layer.numbers.len()]);
    run(&layers).0.back(&layers.each_ref().map(transpose), &mut gradient);
    for (layer, slopes) in gradient.iter().enumerate() {
        assert!(slopes.iter().any(|slope| slope.abs() > 0.05));
        for (at, slope) in slopes.iter().enumerate() {
            let loss = |change: f32| {
                let mut layers = layers.clone();
                layers[layer].numbers[at] += change;
                run(&layers).1
            };
            let measured = (loss(1e-3) - loss(-1e-3)) / 2e-3;
            assert!((measured - slope).abs() < 3e-3, "layer {layer}, weight {at}: {slope} against {measured}");
        }
    }
}

#[test]
fn both_forms_of_a_layer_keep_its_numbers() {
    let layer = Layer::random(Shape::inner(9, 7), &mut Rng::with_seed(5));
    for (line, tolerance) in [(layer.plain(), 0.001), (layer.packed(), 0.008)] {
        let (form, rest) = line.split_once(' ').unwrap();
        let read = Layer::read(form, rest, layer.shape).unwrap();
        assert!(read.numbers.iter().zip(&layer.numbers).all(|(a, b)| (a - b).abs() < tolerance));
        assert!(Layer::read(form, &rest[..rest.len() - 4], layer.shape).is_none());
    }
}
