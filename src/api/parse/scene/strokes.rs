//! Reading bare strokes with a spatial grammar: a page is taken apart, and each part is parsed with its stray dots set
//! aside.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pieces::misfit;
use super::reading::Reading;
use crate::api::error::Result;
use crate::api::parse::conventions::{no_recogniser, stroke_weights};
use crate::api::parse::grammar::Grammar;
use crate::api::value::parts::Value;
use crate::code::limits::Budget;
use crate::notation::ink::lattice::{Lattice, Stroke};
use crate::notation::ink::page;
use crate::notation::ink::source::{Ink, Reader};
use crate::notation::layout::context::Context;
use crate::notation::layout::space::{BYTES_FOR_OBJECT, Space};
use crate::notation::learn::strokes::Memory;
use crate::notation::scene::{Group, Object};
use crate::term::cells::Cells;
use crate::term::word::Word;

/// Unless the recogniser is surer than this that a stroke is stray, the grammar has its say.
const RELUCTANCE: f64 = 4.0;
/// How often one part is read again without a speck, and how large its charts may be in all. A scribble has huge ones.
const MOST_TRIALS: usize = 8;
const MOST_EDGES: u64 = 40_000;
/// A speck in a symbol of several strokes is left alone if the symbol is this sure.
const SURE: f64 = 0.8;

/// What is worth keeping from one reading of a sketch for the next.
#[derive(Clone, Default)]
pub(crate) struct Recall {
    pub memory: Memory,
    /// The readings of each part of the page, by its strokes, with the pins that it had.
    parts: FxHashMap<Vec<usize>, (Vec<Group>, Vec<Reading>)>,
}

impl Grammar {
    /// Up to `most` readings of some strokes, of which there is one at least.
    pub(crate) fn read_ink(&self, ink: &Ink, most: usize, recall: &mut Recall) -> Result<Vec<Reading>> {
        let mut budget = Budget::new(self.limits);
        budget.check_scene(ink.strokes.len(), BYTES_FOR_OBJECT).map_err(|fault| self.error(fault))?;
        budget.start_clock();
        let (conventions, model) = (self.conventions()?, self.recogniser());
        if model.is_none() && ink.groups.is_empty() {
            return Err(no_recogniser("grammar"));
        }
        let (spellings, weights) = (&conventions.spellings, &stroke_weights(conventions.weights.as_ref())?);
        let reader = Reader { model: model.as_deref(), spellings, weights, reluctance: RELUCTANCE };
        let whole = ink.lattice(&ink.numbers(), reader, &mut recall.memory);
        let (parts, mut aside) = self.take_apart(&whole)?;
        aside.extend(&whole.aside);

        let (mut known, mut readings) = (std::mem::take(&mut recall.parts), Vec::new());
        // A memory holds only what it saw last, and next time that must be the whole page.
        let mut memory = recall.memory.clone();
        for part in parts {
            let is_own = |pin: &&Group| part.binary_search(&pin.strokes[0]).is_ok();
            let pins: Vec<Group> = ink.pins.iter().filter(is_own).cloned().collect();
            let own = match known.remove(&part).filter(|(earlier, _)| *earlier == pins) {
                Some((_, own)) => own,
                None => {
                    let is_whole = part.len() == ink.strokes.len();
                    let lattice = if is_whole { whole.clone() } else { ink.lattice(&part, reader, &mut memory) };
                    self.read_part(lattice, most, &budget, |fewer| ink.lattice(fewer, reader, &mut memory))?
                }
            };
            readings.push(own.clone());
            recall.parts.insert(part, (pins, own));
        }
        Ok(Reading::of_page(readings, &aside, most))
    }

    /// The numbers of the strokes of each part of a page, and of the specks that are near to none. There is a part,
    /// though it be empty.
    fn take_apart(&self, lattice: &Lattice) -> Result<(Vec<Vec<usize>>, Vec<usize>)> {
        let conventions = self.conventions()?;
        let solid = page::solid_groups(lattice, stroke_weights(conventions.weights.as_ref())?.speck);
        let Some(goal) = conventions.together.as_ref().filter(|_| solid.len() > 1) else {
            let all_as_one: Vec<_> = solid.windows(2).map(|pair| [pair[0], pair[1]]).collect();
            return Ok(page::parts(lattice, &solid, &all_as_one));
        };
        let objects: Vec<Object> = solid.iter().map(|&group| lattice.object(group, None)).collect();
        let groups: FxHashMap<&String, usize> = objects.iter().map(|object| &object.id).zip(solid.clone()).collect();
        let space = Arc::new(Space::new(&objects, &conventions.spellings, self.link_model()));
        let context = Arc::new(Context::new(space.clone(), self.rules().options.widening.tolerances.first().copied()));
        let pairs = self.ask_of_scene(goal, &context, ["Objects", "Pairs"], |store| {
            let covers: Vec<Word> = (0..objects.len()).map(|object| store.cover(&space.cover_of(object))).collect();
            store.list(&covers, Word::NIL)
        })?;
        let pair = |pair: Value| {
            let objects = pair.items().into_iter().map(|item| space.object_at(&item.cells().as_cover(item.word)?));
            let found: Vec<usize> = objects.flatten().map(|at| groups[&space.objects()[at].id]).collect();
            let rule = "`together(A, B)` holds of two covers of one object each";
            found.try_into().map_err(|_| misfit(rule, &pair))
        };
        let pairs = pairs.iter().flat_map(|pairs| pairs.items()).map(pair).collect::<Result<Vec<[usize; 2]>>>()?;
        Ok(page::parts(lattice, &solid, &pairs))
    }

    /// Reads it whole, and then without each speck for which the grammar has no cheap place.
    fn read_part(
        &self,
        lattice: Lattice,
        most: usize,
        budget: &Budget,
        mut lattice_of: impl FnMut(&[usize]) -> Lattice,
    ) -> Result<Vec<Reading>> {
        let conventions = self.conventions()?;
        let (weights, prior) = (&stroke_weights(conventions.weights.as_ref())?, self.prior());
        let read = |lattice: Lattice| {
            budget.spend(1).map_err(|fault| self.error(fault))?;
            let (aside, fitted) = (lattice.aside.clone(), (self.link_model(), prior.as_deref()));
            let space = Space::of_lattice(lattice, fitted, &conventions.spellings, weights);
            let readings = self.readings_of(&Arc::new(space), most)?;
            Ok(readings.into_iter().map(|reading| reading.setting_aside(&aside)).collect::<Vec<_>>())
        };
        let speck = weights.speck * lattice.unit();
        let fine = |stroke: &Stroke| match stroke.rect.size() < speck {
            true => stroke.stray.clamp(weights.stray / 3.0, weights.stray),
            false => stroke.stray + weights.stray,
        };
        let mut doubts: Vec<(f64, usize)> =
            lattice.strokes.iter().map(|stroke| (fine(stroke), stroke.number)).collect();
        let mut kept: Vec<usize> = doubts.iter().map(|doubt| doubt.1).collect();
        doubts.retain(|&(fine, _)| fine <= 2.0 * weights.stray);
        doubts.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut aside = lattice.aside.clone();
        let (mut best, mut trials): (Vec<Reading>, _) = (read(lattice)?, 0);
        for (fine, stroke) in doubts {
            let merit = |reading: &Reading, fine: f64| (reading.left_over().len(), reading.cost() + fine);
            let is_settled = best[0].symbols().iter().any(|symbol| {
                let is_sure = symbol.is_pinned || symbol.strokes.len() > 1 && symbol.confidence > SURE;
                is_sure && symbol.strokes.contains(&stroke)
            });
            let is_spent = trials == MOST_TRIALS || best[0].forest().effort().edges * (trials as u64 + 1) > MOST_EDGES;
            if is_settled || merit(&best[0], 0.0) < (0, fine) || is_spent || kept.len() == 1 {
                continue;
            }
            trials += 1;
            let fewer: Vec<usize> = kept.iter().copied().filter(|&other| other != stroke).collect();
            let without: Vec<Reading> = read(lattice_of(&fewer))?;
            if merit(&without[0], fine) < merit(&best[0], 0.0) {
                aside.push(stroke);
                (best, kept) = (without, fewer);
            }
        }
        Ok(best.into_iter().map(|reading| reading.setting_aside(&aside)).collect())
    }
}
