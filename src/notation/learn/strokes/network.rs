//! The stroke model's layers, in three stages: shapes, strokes among their neighbours, and groups.

use super::page::{GROUP_FEATURES, PAIR_FEATURES, Page};
use super::shape::{Figure, PATCH_FEATURES, PATCHES, PATH_POINTS, POINT_FEATURES};
use crate::notation::learn::network::{Route, Shape, Tape, Value};

const ROUNDS: usize = 3;
const DROPPED: f32 = 0.125;

// Positions among the layers. The picture and the path have four each, and four for each round come last.
const PICTURE: usize = 0;
const PATH: usize = 4;
const READ_SHAPE: usize = 8;
const READ_SIZE: usize = 9;
const READ_PAIR: usize = 10;
const LAST_PAIR: usize = 11;
const GROUP_VECTORS: usize = 13;
const GROUP_SIZE: usize = 14;
const GROUP_MIX: usize = 15;
const SCORE_PAIRS: usize = 16;
const SCORE_KINDS: usize = 17;
/// The layers that score labels: of a group in its place, of a shape alone, and of a stroke.
pub(super) const SCORE_LABELS: [usize; 3] = [18, 19, 20];
const FIRST_ROUND: usize = 21;

/// What a group may be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Symbol,
    /// A part of a symbol, or parts of several.
    Mistake,
    Stray,
}

/// Every vector is a multiple of `width` long.
pub(super) fn shapes(width: usize, labels: usize) -> Vec<Shape> {
    let inner = |inputs, outputs| Shape::inner(inputs * width, outputs * width);
    let read = |features, outputs| Shape::inner(features, outputs * width);
    let last = |outputs| Shape::last(6 * width, outputs);
    let picture = [read(PATCH_FEATURES, 1), inner(9, 2), inner(9 * 2, 4), inner(4 * 4, 6)];
    let path = [read(4 * POINT_FEATURES, 2), inner(4 * 2, 3), inner(4 * 3, 4), inner(PATH_POINTS / 8 * 4, 6)];
    let strokes = [inner(6, 6), read(GROUP_FEATURES, 6), read(PAIR_FEATURES, 3), inner(3, 3), inner(6, 6)];
    let groups = [inner(18, 10), read(GROUP_FEATURES, 10), inner(10, 6)];
    let scores = [Shape::last(3 * width, 1), last(3), last(labels), last(labels), last(labels)];
    let each_round = [inner(3, 3), inner(6, 6), inner(12, 8), inner(8, 6)];
    [&picture[..], &path, &strokes, &groups, &scores, &each_round.repeat(ROUNDS)].concat()
}

/// A vector for each figure.
pub(super) fn see(tape: &mut Tape, figures: &[Figure]) -> Value {
    let count = figures.len();
    let patches = tape.given(PATCH_FEATURES, |numbers| figures.iter().for_each(|figure| figure.write_picture(numbers)));
    let mut picture = tape.through(PICTURE, patches);
    for (layer, side, stride, margin) in [(1, PATCHES, 2, 1), (2, PATCHES / 2, 1, 0)] {
        let (along, fewer) = (windows(side, 3, stride, margin), side / 2);
        let square = along.iter().flat_map(|&(row, down, top)| {
            along
                .iter()
                .map(move |&(column, across, left)| (row * side + column, (down * fewer + across) * 9 + top * 3 + left))
        });
        let gathered = convolved(tape, picture, count, &square.collect::<Vec<_>>(), fewer * fewer, 9);
        picture = tape.through(PICTURE + layer, gathered);
    }
    let mut path = tape.given(POINT_FEATURES, |numbers| figures.iter().for_each(|figure| figure.write_path(numbers)));
    for layer in 0..3 {
        let points = PATH_POINTS >> layer;
        let along: Vec<_> = windows(points, 4, 2, 1).into_iter().map(|(from, to, tap)| (from, 4 * to + tap)).collect();
        let gathered = convolved(tape, path, count, &along, points / 2, 4);
        path = tape.through(PATH + layer, gathered);
    }
    let seen = tape.apply(PICTURE + 3, picture.in_rows_of(4 * picture.columns));
    let followed = tape.apply(PATH + 3, path.in_rows_of(PATH_POINTS / 8 * path.columns));
    tape.add(followed, seen);
    tape.normalised(seen)
}

/// For windows of so many taps that slide along a line: each place, a window that covers it, and the tap that does.
fn windows(places: usize, taps: usize, stride: usize, margin: usize) -> Vec<(usize, usize, usize)> {
    let all = (0..places / 2)
        .flat_map(|window| (0..taps).map(move |tap| ((window * stride + tap).wrapping_sub(margin), window, tap)));
    all.filter(|&(place, ..)| place < places).collect()
}

/// Lays the rows under each window side by side, for each of `count` figures.
fn convolved(
    tape: &mut Tape,
    from: Value,
    count: usize,
    taps: &[(usize, usize)],
    windows: usize,
    size: usize,
) -> Value {
    let (gathered, places) = (tape.zeros(count * windows, size * from.columns), from.rows / count.max(1));
    let of_figure = |figure| {
        taps.iter().map(move |(place, tap)| Route::new(figure * places + place, figure * windows * size + tap))
    };
    tape.carry(from, gathered, (0..count).flat_map(of_figure));
    gathered
}

/// What is known of strokes and their pairs, once they have heard of each other.
pub(super) struct Context {
    pub strokes: Value,
    pairs: Value,
    /// For each pair, the log odds that it is of one symbol.
    pub together: Value,
}

/// `shapes` has what [`see`] made of each stroke.
pub(super) fn relate(tape: &mut Tape, page: &Page, shapes: Value) -> Context {
    let count = page.count();
    let sizes = tape
        .given(GROUP_FEATURES, |numbers| (0..count).for_each(|stroke| numbers.extend(page.measure_group(&[stroke]))));
    let (state, sizes) = (tape.apply(READ_SHAPE, shapes), tape.apply(READ_SIZE, sizes));
    tape.add(sizes, state);
    let measured = tape
        .given(PAIR_FEATURES, |numbers| page.pairs.iter().for_each(|&pair| numbers.extend(page.measure_pair(pair))));
    let mut pairs = tape.through(READ_PAIR, measured);
    let numbered = || page.pairs.iter().copied().enumerate();
    // A pair's next vector comes from its last and from its two strokes.
    let hear = |tape: &mut Tape, layer: usize, pairs: Value, strokes: Value| {
        let (next, halves) = (tape.apply(layer, pairs), tape.apply(layer + 1, strokes));
        let ends = numbered().flat_map(|(pair, (from, to))| [Route::new(2 * from, pair), Route::new(2 * to + 1, pair)]);
        tape.carry(halves.in_rows_of(next.columns), next, ends);
        tape.add(pairs, next);
        tape.rectify(next, 0.0)
    };
    for layer in (FIRST_ROUND..).step_by(4).take(ROUNDS) {
        let strokes = tape.normalised(state);
        pairs = hear(tape, layer, pairs, strokes);
        let gathered = tape.zeros(count, 2 * strokes.columns);
        tape.carry(strokes, gathered, (0..count).map(|stroke| Route::new(stroke, 2 * stroke)));
        tape.greatest(pairs, gathered, numbered().map(|(pair, (from, _))| Route::new(pair, 4 * from + 2)));
        let mean = |(pair, (from, _))| Route::shared(pair, 4 * from + 3, page.pairs_from(from).len());
        tape.carry(pairs, gathered, numbered().map(mean));
        let hidden = tape.apply(layer + 2, gathered);
        tape.rectify(hidden, DROPPED);
        let news = tape.apply(layer + 3, hidden);
        tape.add(news, state);
    }
    let strokes = tape.normalised(state);
    let pairs = hear(tape, LAST_PAIR, pairs, strokes);
    Context { strokes, pairs, together: tape.apply(SCORE_PAIRS, pairs) }
}

/// The scores of each group.
pub(super) struct Verdicts {
    /// For each [`Kind`].
    pub kinds: Value,
    pub labels: Value,
    /// For each label, by the group's shape alone.
    pub looks: Value,
}

/// `shapes` has what [`see`] made of each group, whose strokes are sorted.
pub(super) fn judge(tape: &mut Tape, page: &Page, context: &Context, groups: &[Vec<usize>], shapes: Value) -> Verdicts {
    let gathered = tape.zeros(groups.len(), 3 * shapes.columns);
    tape.carry(shapes, gathered, (0..groups.len()).map(|group| Route::new(group, 3 * group)));
    let members =
        || groups.iter().enumerate().flat_map(|(at, group)| group.iter().map(move |&stroke| (at, group, stroke)));
    tape.carry(
        context.strokes,
        gathered,
        members().map(|(at, group, stroke)| Route::shared(stroke, 3 * at + 1, group.len())),
    );
    // The pairs within the group, and apart from them those that leave it.
    let pairs = members().flat_map(|(at, group, stroke)| {
        page.pairs_from(stroke)
            .map(move |(pair, to)| Route::new(pair, 6 * at + 4 + usize::from(group.binary_search(&to).is_err())))
    });
    tape.greatest(context.pairs, gathered, pairs);
    let sizes =
        tape.given(GROUP_FEATURES, |numbers| groups.iter().for_each(|group| numbers.extend(page.measure_group(group))));
    let (hidden, sizes) = (tape.apply(GROUP_VECTORS, gathered), tape.apply(GROUP_SIZE, sizes));
    tape.add(sizes, hidden);
    tape.rectify(hidden, DROPPED);
    let mixed = tape.apply(GROUP_MIX, hidden);
    tape.add(shapes, mixed);
    let mixed = tape.normalised(mixed);
    Verdicts {
        kinds: tape.apply(SCORE_KINDS, mixed),
        labels: tape.apply(SCORE_LABELS[0], mixed),
        looks: tape.apply(SCORE_LABELS[1], shapes),
    }
}
