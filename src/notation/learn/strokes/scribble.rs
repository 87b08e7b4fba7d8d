//! Pages of scribbles that a model takes for symbols of each of its labels. They stand in for the examples that it was
//! fitted on, which are not at hand when it goes on to learn from a few more.

use std::f32::consts::{FRAC_PI_4, TAU};

use fastrand::Rng;

use super::lesson::Lesson;
use super::model::Model;
use super::network::{SCORE_LABELS, see};
use super::shape::Figure;
use super::trace::{Frame, Trace, tidied};
use crate::notation::learn::network::{Tape, log_chances};

/// Scribbles are bred: in each generation some new ones, and changed copies of the best, compete for each label.
const GENERATIONS: usize = 60;
const BORN_FOR_LABEL: usize = 4;
const KEPT_FOR_LABEL: usize = 6;

/// Strokes around the origin, one unit in size.
type Scribble = Vec<Trace>;

pub(super) struct Scribbles {
    /// For each label, those that look most like it, with the logarithm of its chance.
    best: Vec<Vec<(f32, Scribble)>>,
}

impl Scribbles {
    pub fn new(model: &Model, rng: &mut Rng) -> Scribbles {
        let mut scribbles = Scribbles { best: vec![Vec::new(); model.labels.len()] };
        let mut tape = Tape::new(&model.layers);
        for _ in 0..GENERATIONS {
            let born: Vec<Scribble> = (0..BORN_FOR_LABEL * model.labels.len()).map(|_| scribbles.child(rng)).collect();
            for born in born.chunks(64) {
                tape.clear();
                let figures: Vec<_> =
                    born.iter().map(|strokes| Figure::new(strokes.iter().map(Vec::as_slice), 1.0)).collect();
                let shapes = see(&mut tape, &figures);
                let looks = tape.apply(SCORE_LABELS[1], shapes);
                for (at, scribble) in born.iter().enumerate() {
                    for (best, chance) in scribbles.best.iter_mut().zip(log_chances(tape.row(looks, at))) {
                        let rank = best.partition_point(|rival| rival.0 >= chance);
                        if rank < KEPT_FOR_LABEL {
                            best.insert(rank, (chance, scribble.clone()));
                            best.truncate(KEPT_FOR_LABEL);
                        }
                    }
                }
            }
        }
        scribbles
    }

    fn any(&self, rng: &mut Rng) -> Option<&Scribble> {
        let best = rng.choice(&self.best)?;
        rng.choice(best).map(|best| &best.1)
    }

    fn child(&self, rng: &mut Rng) -> Scribble {
        let mut strokes = self.any(rng).filter(|_| rng.f32() < 0.7).cloned().unwrap_or_default();
        let at = rng.usize(..strokes.len().max(1));
        match rng.u8(..6) {
            _ if strokes.is_empty() => strokes.extend((0..rng.usize(1..3)).map(|_| curve(rng))),
            0 if strokes.len() < 4 => strokes.push(curve(rng)),
            1 if strokes.len() > 1 => drop(strokes.remove(at)),
            2 => strokes[at] = curve(rng),
            _ => {
                // A slow wave along the stroke, in each axis.
                let waves = [0, 1].map(|_| [0.25 * rng.f32(), 9.0 * rng.f32(), TAU * rng.f32()]);
                let count = strokes[at].len() as f32;
                for (step, dot) in strokes[at].iter_mut().enumerate() {
                    for (side, [height, pace, phase]) in dot.iter_mut().zip(waves) {
                        *side += height * (pace * step as f32 / count + phase).sin();
                    }
                }
            }
        }
        let frame = Frame::around(strokes.iter().flatten());
        for dot in strokes.iter_mut().flatten() {
            *dot = [0, 1].map(|axis| (dot[axis] - frame.centre()[axis]) / frame.size().max(1e-3));
        }
        strokes.iter().map(|stroke| tidied(stroke)).collect()
    }

    /// A row of scribbles, of about so many strokes. Their labels mean nothing.
    pub fn page(&self, strokes: usize, rng: &mut Rng) -> Lesson {
        let (mut lesson, mut right) = (Lesson::default(), 0.0);
        while lesson.strokes.len() < strokes {
            let scribble = self.any(rng).filter(|_| rng.f32() < 0.8).cloned().unwrap_or_else(|| self.child(rng));
            let size = if rng.f32() < 0.05 { 0.1 } else { 0.55 + 0.9 * rng.f32() };
            let (half, down) = (
                size * Frame::around(scribble.iter().flatten()).sides()[0] / 2.0,
                1.6 * (rng.f32() - 0.5).powi(3) / 0.25,
            );
            for trace in scribble {
                let placed = trace.iter().map(|[x, y]| [right + half + size * x, down + size * y]).collect();
                lesson.strokes.push((placed, Some(lesson.labels.len())));
            }
            lesson.labels.push(0);
            right += 2.0 * half + 0.1 + 0.5 * rng.f32();
        }
        lesson
    }
}

/// A few lines and arcs, end to end.
fn curve(rng: &mut Rng) -> Trace {
    let (mut dot, mut heading) = ([rng.f32() - 0.5, rng.f32() - 0.5], FRAC_PI_4 * f32::from(rng.u8(..8)));
    let mut trace = vec![dot];
    for _ in 0..rng.usize(1..4) {
        let (step, bend) = (0.03 + 0.09 * rng.f32(), if rng.bool() { 0.0 } else { 1.4 * (rng.f32() - 0.5) });
        for _ in 0..8 {
            heading += bend;
            dot = [dot[0] + step * heading.cos(), dot[1] + step * heading.sin()];
            trace.push(dot);
        }
        heading += if rng.bool() { 0.0 } else { TAU * rng.f32() };
    }
    trace
}
