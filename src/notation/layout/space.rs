//! A scene made ready to parse: its objects in a canonical order, their labels weighed, and their links judged.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use super::expectations;
use super::links::{Links, among_rivals, mixes, weigh_in_context};
use super::rivals::Rivals;
use crate::code::fault::Fault;
use crate::code::limits::Budget;
use crate::notation::ink::lattice::Lattice;
use crate::notation::ink::weights::Weights;
use crate::notation::learn::links::Model;
use crate::notation::learn::prior::Prior;
pub(crate) use crate::notation::scene::labels::Spellings;
use crate::notation::scene::labels::{Labels, likeliest, normalise, weigh};
use crate::notation::scene::{Index, Object, Rect, typical_size};
use crate::term::cover::Cover;

/// How much a label's surroundings count beside the score that came with an object.
const CONTEXT_WEIGHT: f64 = 0.6;

/// The network holds a dozen vectors for each of an object's twenty or so pairs.
pub(crate) const BYTES_FOR_OBJECT: usize = 64 << 10;

/// The members of a cover are objects, in an order that depends on neither ids nor the order of the input. If the
/// objects are groups of strokes that compete, the members are strokes.
pub(crate) struct Space {
    objects: Vec<Object>,
    /// Those of the members.
    rects: Vec<Rect>,
    labels: Vec<Labels>,
    unit: f64,
    index: OnceLock<Index>,
    judged: Option<(Arc<Model>, Links)>,
    rivals: Option<Rivals>,
}

impl Space {
    pub fn new(objects: &[Object], spellings: &Spellings, model: Option<Arc<Model>>) -> Space {
        let entries = objects.iter().map(|object| (object.clone(), weigh(&object.labels, spellings)));
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by(canonical_order);
        let (objects, mut labels): (Vec<Object>, Vec<Labels>) = entries.into_iter().unzip();
        let rects: Vec<Rect> = objects.iter().map(|object| object.rect).collect();
        let judged = model.map(|model| {
            weigh_in_context(&model, &rects, &mut labels, CONTEXT_WEIGHT);
            let judgement = model.judge(&rects, &mixes(&model, &labels));
            (model, Links::OfObjects(judgement))
        });
        Space { unit: typical_size(&rects), objects, rects, labels, index: OnceLock::new(), judged, rivals: None }
    }

    /// Object `i` is group `i` of the lattice. The cost of each of its labels has that of the group in it.
    pub fn of_lattice(
        mut lattice: Lattice,
        (model, prior): (Option<Arc<Model>>, Option<&Prior>),
        spellings: &Spellings,
        weights: &Weights,
    ) -> Space {
        for group in &mut lattice.groups {
            group.labels.iter_mut().for_each(|(_, cost)| *cost *= weights.labels);
            normalise(&mut group.labels);
        }
        let favoured: Vec<usize> = lattice.favoured().collect();
        let boxes: Vec<Rect> = favoured.iter().map(|&at| lattice.groups[at].rect).collect();
        let judged = model.map(|model| {
            let mut labels: Vec<Labels> = favoured.iter().map(|&at| lattice.groups[at].labels.clone()).collect();
            if weights.context > 0.0 {
                weigh_in_context(&model, &boxes, &mut labels, weights.context);
            }
            favoured.iter().zip(labels).for_each(|(&at, labels)| lattice.groups[at].labels = labels);
            let (mut links, reached) = among_rivals(&model, &lattice, weights.beam);
            if let Some(prior) = prior {
                expectations::apply(prior, &mut lattice, (&mut links, model.relations()), spellings, weights);
            }
            (model, Links::OfRivals(links, reached))
        });
        let labels = lattice.groups.iter().map(|group| {
            let (most, own) = (likeliest(&group.labels).1 + weights.label_beam, weights.groups * group.cost);
            group
                .labels
                .iter()
                .filter(|(_, cost)| *cost <= most)
                .map(|(label, cost)| (label.clone(), cost + own))
                .collect()
        });
        Space {
            objects: (0..lattice.groups.len()).map(|group| lattice.object(group, None)).collect(),
            rects: lattice.strokes.iter().map(|stroke| stroke.rect).collect(),
            labels: labels.collect(),
            unit: typical_size(&boxes),
            index: OnceLock::new(),
            judged,
            rivals: Some(Rivals::new(lattice)),
        }
    }

    /// Refuses too large a scene beforehand, by about the most memory that judging its objects takes.
    pub fn check_room(objects: &[Object], budget: &Budget) -> Result<(), Fault> {
        budget.check_scene(objects.len(), BYTES_FOR_OBJECT)
    }

    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// The box of each member.
    pub fn rects(&self) -> &[Rect] {
        &self.rects
    }

    pub fn rivals(&self) -> Option<&Rivals> {
        self.rivals.as_ref()
    }

    pub fn cover_of(&self, object: usize) -> Cover {
        self.rivals.as_ref().map_or_else(|| Cover::from_iter([object]), |rivals| rivals.covers[object].clone())
    }

    /// The object that has just this cover.
    pub fn object_at(&self, cover: &Cover) -> Option<usize> {
        match &self.rivals {
            Some(rivals) => rivals.group(cover),
            None => cover.iter().next().filter(|&at| cover.len() == 1 && at < self.objects.len()),
        }
    }

    /// The objects within a cover. Of rivals, these are likely ones that share no stroke.
    pub fn objects_in(&self, cover: &Cover) -> Vec<usize> {
        match &self.rivals {
            Some(rivals) => rivals.groups_in(cover),
            None => cover.iter().filter(|&at| at < self.objects.len()).collect(),
        }
    }

    /// The objects that have a member.
    pub fn holders(&self, member: usize) -> impl Iterator<Item = usize> {
        let groups = self.rivals.iter().flat_map(move |rivals| &rivals.holders[member]);
        groups.copied().chain(self.rivals.is_none().then_some(member))
    }

    /// An object's labels in their standard spelling, each with its cost.
    pub fn labels(&self, object: usize) -> &[(String, f64)] {
        &self.labels[object]
    }

    /// The cheapest of an object's labels.
    pub fn label(&self, object: usize) -> &str {
        likeliest(&self.labels[object]).0
    }

    /// The median size of the objects.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// It finds members.
    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.rects))
    }

    pub fn judged(&self) -> Option<(&Model, &Links)> {
        self.judged.as_ref().map(|(model, links)| (&**model, links))
    }

    /// The box around those of a cover's members that are in this scene.
    pub fn rect_of(&self, cover: &Cover) -> Option<Rect> {
        Rect::around(cover.iter().filter_map(|member| self.rects.get(member).copied()))
    }
}

fn canonical_order((a, a_labels): &(Object, Labels), (b, b_labels): &(Object, Labels)) -> Ordering {
    let order = (a.rect.corners(), a_labels, &a.text, &a.id).partial_cmp(&(b.rect.corners(), b_labels, &b.text, &b.id));
    order.expect("a checked scene has no NaN")
}
