//! A lesson as another hand might have drawn it, in another order and on another device.

use fastrand::Rng;

use super::lesson::Lesson;
use super::trace::{Dot, Frame, tidied};

// How often each thing happens to a stroke,
const REVERSED: f32 = 0.04;
const BROKEN: f32 = 0.008;
const RUN_ON: f32 = 0.04;
const LATE: f32 = 0.015;
// to a symbol,
const REORDERED: f32 = 0.1;
// and to a page.
const SHUFFLED: f32 = 0.03;
const COARSE: f32 = 0.12;
const SPECKLED: f32 = 0.06;

/// Nearly normal, with this standard deviation, and within three times that.
fn noise(rng: &mut Rng, spread: f32) -> f32 {
    spread * 2.0 * (rng.f32() + rng.f32() + rng.f32() - 1.5)
}

pub(super) fn distort(lesson: &mut Lesson, rng: &mut Rng) {
    for group in lesson.groups() {
        let frame = lesson.frame(&group);
        let warp = Warp::new(frame, 1.0, rng);
        for &stroke in &group {
            let trace = &mut lesson.strokes[stroke].0;
            let own = (group.len() > 1).then(|| Warp::new(Frame::around(&*trace), 0.5, rng));
            trace.iter_mut().for_each(|dot| *dot = warp.of(own.as_ref().map_or(*dot, |own| own.of(*dot))));
        }
        if rng.f32() < REORDERED {
            (1..group.len()).for_each(|at| lesson.strokes.swap(group[at], group[rng.usize(..=at)]));
        }
    }
    lift_otherwise(lesson, rng);
    if rng.f32() < SPECKLED {
        (0..rng.usize(1..3)).for_each(|_| speckle(lesson, rng));
    }
    let (stretch, slant, slope) = (noise(rng, 0.14).exp(), noise(rng, 0.15), noise(rng, 0.04));
    let coarseness = (rng.f32() < COARSE).then(|| (rng.usize(1..4), 0.01 + 0.05 * rng.f32()));
    for (trace, _) in &mut lesson.strokes {
        trace.iter_mut().for_each(|[x, y]| (*x, *y) = (stretch * *x + slant * *y, *y + slope * *x));
        if let Some((step, pixel)) = coarseness {
            let kept = trace.iter().step_by(step).chain(trace.last());
            *trace = kept.map(|dot| dot.map(|side| (side / pixel).round() * pixel)).collect();
        }
        // A pen lands a little early or late.
        if trace.len() > 12 && rng.f32() < 0.2 {
            trace.remove(if rng.bool() { 0 } else { trace.len() - 1 });
        }
        if rng.f32() < REVERSED {
            trace.reverse();
        }
        *trace = tidied(trace);
    }
    reorder(lesson, rng);
}

/// A smooth change of what is in a box.
struct Warp {
    centre: Dot,
    /// Half of the box's sides.
    reach: Dot,
    /// For each axis, how far a point moves with each of 1, x, y, xy, x² and y², where those run from -1 to 1.
    moves: [[f32; 6]; 2],
}

impl Warp {
    fn new(frame: Frame, strength: f32, rng: &mut Rng) -> Warp {
        let reach = frame.sides().map(|side| side / 2.0 + 0.02);
        // What is long, such as a rule or an arrow, must keep to what it spans or points at.
        let size = reach[0].max(reach[1]).min(0.7);
        let moves = [0, 1].map(|axis| {
            let (own, other) = (reach[axis].min(0.7), reach[1 - axis].min(0.7));
            let [x, y] = if axis == 0 { [0.1 * own, 0.09 * other] } else { [0.07 * other, 0.08 * own] };
            let bend = 0.08 * own + 0.03 * size;
            [0.07 * size + 0.01, x, y, bend, bend, bend].map(|spread| noise(rng, strength * spread))
        });
        Warp { centre: frame.centre(), reach, moves }
    }

    fn of(&self, dot: Dot) -> Dot {
        let [x, y] = [0, 1].map(|axis| ((dot[axis] - self.centre[axis]) / self.reach[axis]).clamp(-1.5, 1.5));
        let terms = [1.0, x, y, x * y, x * x - 0.5, y * y - 0.5];
        [0, 1].map(|axis| dot[axis] + terms.iter().zip(self.moves[axis]).map(|(term, by)| term * by).sum::<f32>())
    }
}

/// Lifts the pen within some strokes, and keeps it down between some of one symbol.
fn lift_otherwise(lesson: &mut Lesson, rng: &mut Rng) {
    for (mut trace, owner) in std::mem::take(&mut lesson.strokes) {
        let is_small = |trace: &[Dot]| Frame::around(trace).size() < 2.0;
        match lesson.strokes.last_mut() {
            Some((last, same)) if owner.is_some() && *same == owner && rng.f32() < RUN_ON && is_small(last) => {
                last.extend(trace)
            }
            _ if trace.len() > 8 && rng.f32() < BROKEN => {
                let cut = rng.usize(3..trace.len() - 3);
                let rest = trace.split_off(cut);
                trace.extend(rng.bool().then_some(rest[0]));
                lesson.strokes.extend([(trace, owner), (rest, owner)]);
            }
            _ => lesson.strokes.push((trace, owner)),
        }
    }
}

/// Adds a dot that means nothing, on or near the writing.
fn speckle(lesson: &mut Lesson, rng: &mut Rng) {
    let Some((trace, _)) = rng.choice(&lesson.strokes) else { return };
    let (spread, size) = (0.4 + 2.5 * rng.f32() * rng.f32(), if rng.bool() { 0.0 } else { 0.04 * rng.f32() });
    let place = trace[rng.usize(..trace.len())].map(|side| side + noise(rng, spread));
    let dot = (0..3).map(|_| place.map(|side| side + noise(rng, size))).collect();
    lesson.strokes.insert(rng.usize(..=lesson.strokes.len()), (dot, None));
}

/// Draws some strokes late, and now and then all in any order.
fn reorder(lesson: &mut Lesson, rng: &mut Rng) {
    if rng.f32() < SHUFFLED {
        rng.shuffle(&mut lesson.strokes);
        if rng.bool() {
            let ranks: Vec<u32> = lesson.labels.iter().map(|_| rng.u32(..)).collect();
            lesson.strokes.sort_by_key(|stroke| stroke.1.map(|symbol| ranks[symbol]));
        }
    }
    let count = lesson.strokes.len();
    for stroke in (0..count).rev() {
        if rng.f32() < LATE {
            let until = if rng.bool() { count } else { count.min(stroke + rng.usize(2..8)) };
            lesson.strokes[stroke..until].rotate_left(1);
        }
    }
}

/// Puts another lesson under this one, as the next line of a page.
pub(super) fn stack(lesson: &mut Lesson, next: Lesson, rng: &mut Rng) {
    let frame = |lesson: &Lesson| Frame::around(lesson.strokes.iter().flat_map(|stroke| &stroke.0));
    let (above, below, first) = (frame(lesson), frame(&next), lesson.labels.len());
    let shift = [above.low[0] - below.low[0] + noise(rng, 1.5), above.high[1] - below.low[1] + 0.4 + 2.0 * rng.f32()];
    for (trace, owner) in next.strokes {
        let moved = trace.iter().map(|[x, y]| [x + shift[0], y + shift[1]]).collect();
        lesson.strokes.push((moved, owner.map(|symbol| first + symbol)));
    }
    lesson.labels.extend(next.labels);
}
