//! What a stroke model is told of some pages: the truth, or what an earlier model made of them.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::groups::Bonds;
use super::lesson::Lesson;
use super::model::Model;
use super::network::{self, Kind, SCORE_LABELS};
use super::page::Page;
use crate::notation::learn::network::{Route, Tape, Value, chance, log_chances};

/// Wrong groups are taken from what the model would offer, up to one for so many strokes.
const STROKES_FOR_MISTAKE: usize = 5;
/// The share of a label's chance that is spread over all labels.
const SMOOTHING: f32 = 0.03;
/// Beside the losses of groups, the weights of those of pairs, of shapes alone, and of the labels of single strokes.
const PAIR_LOSS: f32 = 0.25;
const LOOKS_LOSS: f32 = 0.5;
const STROKE_LOSS: f32 = 0.15;

/// Runs the model on some lessons, tells the tape the truth, and gives the loss.
pub(super) fn learn(tape: &mut Tape, lessons: Vec<Lesson>, rng: &mut Rng) -> f32 {
    // Each symbol is known by its first stroke.
    let (mut page, mut owners, mut symbols) = (Page::default(), Vec::new(), FxHashMap::default());
    for lesson in lessons {
        let (first, groups) = (page.count(), lesson.groups());
        owners
            .extend(lesson.strokes.iter().map(|stroke| stroke.1.map(|at| (first + groups[at][0], lesson.labels[at]))));
        let numbered = groups.iter().map(|group| group.iter().map(|stroke| first + stroke).collect::<Vec<_>>());
        symbols.extend(numbered.zip(lesson.labels));
        page.add(lesson.strokes.into_iter().map(|stroke| stroke.0).collect());
    }
    let count = page.count();
    let mut groups: Vec<Vec<usize>> = (0..count).map(|stroke| vec![stroke]).collect();
    let singles = see(tape, &page, &groups);
    let context = network::relate(tape, &page, singles);

    // The model is surer of its lessons than it will be of other hands, so the odds are shaken.
    let odds: Vec<f32> =
        tape.numbers(context.together).iter().map(|odds| 0.6 * odds + 5.0 * (rng.f32() - 0.5)).collect();
    let mistakes = Bonds::new(&page, &odds).groups(8.0).into_iter().filter(|group| !symbols.contains_key(group));
    groups.extend(symbols.keys().filter(|group| group.len() > 1).cloned());
    groups[count..].sort_unstable();
    groups.extend(mistakes.take(count.div_ceil(STROKES_FOR_MISTAKE)));
    let shapes = see_the_rest(tape, &page, &groups, singles);
    let verdicts = network::judge(tape, &page, &context, &groups, shapes);
    let of_strokes = tape.apply(SCORE_LABELS[2], context.strokes);

    let spread = SMOOTHING / of_strokes.columns as f32;
    let nearly = |label: usize| move |choice: usize| spread + (1.0 - SMOOTHING) * f32::from(choice == label);
    let mut loss = 0.0;
    for (pair, &(from, to)) in page.pairs.iter().enumerate() {
        let is_together = owners[from].is_some() && owners[from] == owners[to];
        loss += PAIR_LOSS * tape.learn_whether(context.together, (pair, 0), is_together.into(), PAIR_LOSS);
    }
    for (stroke, (_, label)) in owners.iter().enumerate().filter_map(|(stroke, &owner)| Some((stroke, owner?))) {
        tape.learn_which(of_strokes, stroke, nearly(label), STROKE_LOSS);
    }
    for (at, group) in groups.iter().enumerate() {
        let kind = match symbols.get(group) {
            Some(&label) => {
                loss += tape.learn_which(verdicts.labels, at, nearly(label), 1.0);
                tape.learn_which(verdicts.looks, at, nearly(label), LOOKS_LOSS);
                Kind::Symbol
            }
            None if at < count && owners[at].is_none() => Kind::Stray,
            None => Kind::Mistake,
        };
        loss += tape.learn_which(verdicts.kinds, at, |choice| f32::from(choice == kind as usize), 1.0);
    }
    loss
}

fn see(tape: &mut Tape, page: &Page, groups: &[Vec<usize>]) -> Value {
    network::see(tape, &groups.iter().map(|group| page.figure(group)).collect::<Vec<_>>())
}

/// The shapes of groups that start with each stroke alone, whose shapes are `singles`.
fn see_the_rest(tape: &mut Tape, page: &Page, groups: &[Vec<usize>], singles: Value) -> Value {
    let (several, shapes) = (see(tape, page, &groups[singles.rows..]), tape.zeros(groups.len(), singles.columns));
    tape.carry(singles, shapes, (0..singles.rows).map(|at| Route::new(at, at)));
    tape.carry(several, shapes, (0..several.rows).map(|at| Route::new(at, singles.rows + at)));
    shapes
}

/// Has the model answer as `earlier` does on a page, whose labels are not looked at.
pub(super) fn rehearse(tape: &mut Tape, earlier: &Model, lesson: Lesson) {
    let mut groups: Vec<Vec<usize>> = (0..lesson.strokes.len()).map(|stroke| vec![stroke]).collect();
    groups.extend(lesson.groups().into_iter().filter(|group| group.len() > 1));
    let mut page = Page::default();
    page.add(lesson.strokes.into_iter().map(|stroke| stroke.0).collect());
    let run = |tape: &mut Tape| {
        let singles = see(tape, &page, &groups[..page.count()]);
        let (context, shapes) = (network::relate(tape, &page, singles), see_the_rest(tape, &page, &groups, singles));
        let verdicts = network::judge(tape, &page, &context, &groups, shapes);
        (context.together, [verdicts.kinds, verdicts.labels, verdicts.looks])
    };
    let mut old_tape = Tape::new(&earlier.layers);
    let ((old_pairs, old_scores), (pairs, scores)) = (run(&mut old_tape), run(tape));
    for (pair, &odds) in old_tape.numbers(old_pairs).iter().enumerate() {
        tape.learn_whether(pairs, (pair, 0), chance(odds), PAIR_LOSS);
    }
    for (old, new) in old_scores.into_iter().zip(scores) {
        for group in 0..groups.len() {
            let chances = log_chances(old_tape.row(old, group));
            tape.learn_which(new, group, |choice| chances.get(choice).map_or(0.0, |chance| chance.exp()), 1.0);
        }
    }
}
