//! Finding a notation's shapes, arrows and texts in bare strokes.

use super::notation::Notation;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::conventions::{no_recogniser, stroke_weights};
use crate::code::limits::Budget;
use crate::notation::diagram::graph::Diagram;
use crate::notation::diagram::passes::{self, Rules};
use crate::notation::ink::lattice::Lattice;
use crate::notation::ink::source::{Ink, Reader, is_freehand};
use crate::notation::layout::space::BYTES_FOR_OBJECT;
use crate::notation::learn::strokes::Memory;
use crate::notation::scene::labels::{Spellings, likeliest};
use crate::notation::scene::{Object, Scene};

/// How many other ways to group or label the strokes are put to the rules.
const MOST_TRIALS: usize = 8;

/// Groups that divide the strokes, each with a label.
type Way<'a> = Vec<(usize, &'a str)>;

impl Notation {
    /// The strokes of a scene that are to be recognised, and its other objects. Freehand beside an editor's own shapes
    /// is a doodle, so it counts only where there is nothing else but typed text, frames and fewer lines or arrows.
    pub(super) fn ink_of(&self, scene: &Scene) -> Option<(Ink, Vec<Object>)> {
        let others = || scene.objects.iter().filter(|object| !is_freehand(object));
        let is_by_hand = || {
            let arrows = others().filter(|object| object.label() == "arrow").count();
            others().all(|object| ["text", "frame", "arrow"].contains(&object.label()))
                && arrows < scene.objects.len() - others().count()
        };
        let freehand = || Ink::of_freehand(scene, |_| false).filter(|_| is_by_hand() && self.recogniser().is_some());
        Ink::of_bare(scene).or_else(freehand).map(|ink| (ink, others().cloned().collect()))
    }

    /// The best reading, and the scene of objects that it is a reading of. It starts from the recogniser's favourite,
    /// and takes each change that the rules like by more than the recogniser dislikes it.
    pub(crate) fn read_ink(
        &self,
        id: &str,
        ink: &Ink,
        others: &[Object],
        memory: &mut Memory,
    ) -> Result<(Diagram, Scene)> {
        Budget::new(self.limits).check_scene(ink.strokes.len(), BYTES_FOR_OBJECT).map_err(Self::error)?;
        let (model, weights) = (self.recogniser(), &stroke_weights(self.weights.as_ref())?);
        if model.is_none() && ink.groups.is_empty() {
            return Err(no_recogniser("notation"));
        }
        let reader = Reader { model: model.as_deref(), spellings: &Spellings::default(), weights, reluctance: 0.0 };
        let lattice = ink.lattice(&ink.numbers(), reader, memory);
        let read = |way: &Way| {
            let objects = way.iter().map(|&(group, label)| lattice.object(group, Some(label)));
            let scene = Scene::new(id, objects.chain(others.iter().cloned()));
            scene.check().map_err(|cause| Error::new(ErrorKind::Input, cause))?;
            let diagram = passes::read(self, &scene, Budget::new(self.limits), |_, _, _| {})?;
            let own = way.iter().map(|&(group, label)| {
                let group = &lattice.groups[group];
                let label = group.labels.iter().find(|(name, _)| name == label).map_or(0.0, |found| found.1);
                weights.groups * group.cost + weights.labels * label
            });
            let rules = weights.graph * diagram.cost() + weights.findings * diagram.findings().len() as f64;
            Ok::<_, Error>((own.sum::<f64>() + rules, diagram, scene))
        };
        let mut way: Way =
            lattice.favoured().map(|group| (group, likeliest(&lattice.groups[group].labels).0)).collect();
        let mut best = read(&way)?;
        for change in changes(&lattice, weights.label_beam).into_iter().take(MOST_TRIALS) {
            let groups = |way: &Way| way.iter().map(|&(group, _)| group).collect::<Vec<_>>();
            let Some(groups) = lattice.changed(&groups(&way), &groups(&change)) else { continue };
            let labelled = |group| change.iter().chain(&way).copied().find(|found| found.0 == group);
            let other: Way = groups.into_iter().filter_map(labelled).collect();
            let tried = read(&other)?;
            if tried.0 < best.0 {
                (way, best) = (other, tried);
            }
        }
        let (_, mut diagram, scene) = best;
        diagram.symbols = way.iter().map(|&(group, label)| lattice.symbol(group, label)).collect();
        diagram.symbols.sort_by_key(|symbol| symbol.strokes[0]);
        diagram.set_aside = lattice.aside.clone();
        diagram.set_aside.sort_unstable();
        Ok((diagram, scene))
    }
}

/// Other groups for some strokes, and other labels for a group, likeliest first.
fn changes(lattice: &Lattice, label_beam: f64) -> Vec<Way<'_>> {
    let labelled = |&group: &usize| (group, likeliest(&lattice.groups[group].labels).0);
    let regrouped = lattice.changes.iter().map(|change| (change.regret, change.groups.iter().map(labelled).collect()));
    let mut changes: Vec<(f64, Way)> = regrouped.collect();
    for group in lattice.favoured() {
        let labels = &lattice.groups[group].labels;
        let (first, least) = likeliest(labels);
        let others = labels.iter().filter(|(label, cost)| label != first && cost - least < label_beam);
        changes.extend(others.map(|(label, cost)| (cost - least, vec![(group, &**label)])));
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    changes.into_iter().map(|(_, change)| change).collect()
}
