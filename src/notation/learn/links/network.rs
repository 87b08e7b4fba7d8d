//! The link model's layers: a small message-passing network over objects and pairs of neighbours.
//!
//! Each object and each pair holds a vector. In every round an object takes the greatest values among its pairs, and
//! each pair then reads its two objects, so that a link is judged in view of its rivals and of what lies beyond it.

use crate::notation::learn::network::{Route, Shape, Tape, Value};
use crate::notation::learn::ruler::{PAIR_FEATURES, SHAPE_FEATURES};

const WIDTH: usize = 64;
const ROUNDS: usize = 4;

// Positions among the layers. Four layers for each round follow these.
const READ_OBJECT: usize = 0;
const READ_PAIR: usize = 1;
const READ_ENDS: usize = 2;
const SCORE_LINKS: usize = 3;
const SCORE_LABELS: usize = 4;

pub(super) fn shapes(labels: usize, relations: usize) -> Vec<Shape> {
    let inner = |(inputs, outputs)| Shape::inner(inputs, outputs);
    let first = [(SHAPE_FEATURES + 1 + labels, WIDTH), (PAIR_FEATURES, WIDTH), (WIDTH, 2 * WIDTH)].map(inner);
    let last = [Shape::last(WIDTH, relations), Shape::last(WIDTH, labels)];
    let each_round = [(3 * WIDTH, WIDTH), (WIDTH, 2 * WIDTH), (WIDTH, WIDTH), (WIDTH, WIDTH)].map(inner);
    [&first[..], &last, &each_round.repeat(ROUNDS)].concat()
}

pub(super) struct Scores {
    /// For each pair and relation, the log odds that it holds.
    pub links: Value,
    /// For each object and label, the logarithm of how well it fits there, up to a constant.
    pub labels: Value,
}

/// `objects` has the measurements of each object, and `pairs` those of each pair of `ends`.
pub(super) fn run(tape: &mut Tape, objects: Value, pairs: Value, ends: &[(usize, usize)]) -> Scores {
    // An object's row has several parts, and each pair goes with one part of its source and the next of its target.
    let parts = |count: usize, first: usize| {
        let both = move |(pair, &(from, to)): (usize, &(usize, usize))| {
            [(pair, count * from + first), (pair, count * to + first + 1)]
        };
        ends.iter().enumerate().flat_map(both)
    };
    let joined = |tape: &mut Tape, [own, of_ends]: [usize; 2], pairs, objects| {
        let (pairs, halves) = (tape.apply(own, pairs), tape.apply(of_ends, objects));
        tape.carry(halves.in_rows_of(WIDTH), pairs, parts(2, 0).map(|(pair, half)| Route::new(half, pair)));
        tape.rectify(pairs, 0.0)
    };
    let mut object = tape.through(READ_OBJECT, objects);
    let mut pair = joined(tape, [READ_PAIR, READ_ENDS], pairs, object);
    for round in 0..ROUNDS {
        let [pool, of_ends, mix, update] = [1, 2, 3, 4].map(|layer| SCORE_LABELS + 4 * round + layer);
        let gathered = tape.zeros(object.rows, 3 * WIDTH);
        tape.carry(object, gathered, (0..object.rows).map(|at| Route::new(at, 3 * at)));
        tape.greatest(pair, gathered, parts(3, 1).map(|(pair, third)| Route::new(pair, third)));
        let (news, next_object) = (tape.through(pool, gathered), tape.zeros(object.rows, WIDTH));
        tape.add(object, next_object);
        tape.add(news, next_object);
        let mixed = joined(tape, [mix, of_ends], pair, next_object);
        let next_pair = tape.apply(update, mixed);
        tape.add(pair, next_pair);
        (object, pair) = (next_object, next_pair);
    }
    Scores { links: tape.apply(SCORE_LINKS, pair), labels: tape.apply(SCORE_LABELS, object) }
}
