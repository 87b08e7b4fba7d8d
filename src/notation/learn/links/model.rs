//! A link model, and what it makes of a scene.

use super::neighbours::{neighbours, standardised};
use super::network::{self, Scores};
use crate::notation::learn::network::{Layer, Tape, softplus};
use crate::notation::learn::ruler::{PAIR_FEATURES, Ruler, SHAPE_FEATURES};
use crate::notation::learn::section::Section;
use crate::notation::scene::{Rect, typical_size};

/// The cost of a link between objects that are not neighbours, and the most that any link costs.
pub(crate) const FAR: f32 = 30.0;

/// The labels that an object may have, with weights that add up to one. `None` is a label the model does not know.
pub(crate) type LabelMix = Vec<(Option<usize>, f32)>;

/// Numbers fitted on labelled scenes.
#[derive(Clone)]
pub(crate) struct Model {
    pub(super) labels: Vec<String>,
    pub(super) relations: Vec<String>,
    pub(super) credit: String,
    pub(super) layers: Vec<Layer>,
}

impl Model {
    pub(in crate::notation::learn) fn read(section: &Section) -> Option<Model> {
        let (labels, relations) = (section.all("label"), section.all("relation"));
        let layers = section.layers(network::shapes(labels.len(), relations.len()))?;
        Some(Model { labels, relations, credit: section.all("credit").join("\n"), layers })
    }

    pub(in crate::notation::learn) fn write(&self, lines: &mut Vec<String>) {
        lines.extend(self.credit.lines().map(|line| format!("credit {line}")));
        lines.extend(self.relations.iter().map(|name| format!("relation {name}")));
        lines.extend(self.labels.iter().map(|name| format!("label {name}")));
        lines.extend(self.layers.iter().map(Layer::plain));
    }

    pub fn label(&self, name: &str) -> Option<usize> {
        self.labels.iter().position(|label| label == name)
    }

    pub fn relation(&self, name: &str) -> Option<usize> {
        self.relations.iter().position(|relation| relation == name)
    }

    pub fn relations(&self) -> &[String] {
        &self.relations
    }

    /// Scores every pair of neighbours in a scene.
    pub fn judge(&self, rects: &[Rect], labels: &[LabelMix]) -> Judgement {
        let rects = &standardised(rects)[..];
        let (pairs, mut tape) = (neighbours(rects), Tape::new(&self.layers));
        let scores = score(&mut tape, self.labels.len(), &[(rects, labels, &pairs)]);
        let costs = tape.numbers(scores.links).iter().map(|odds| softplus(-odds).min(FAR)).collect();
        let (suits, labels) = (tape.numbers(scores.labels).to_vec(), self.labels.len());
        Judgement { pairs, costs, relations: self.relations.len(), suits, labels }
    }
}

/// A scene as its boxes, its labels and its pairs of neighbours.
pub(super) type Seen<'a> = (&'a [Rect], &'a [LabelMix], &'a [(usize, usize)]);

/// Measures scenes and runs a model that knows so many labels on them.
pub(super) fn score(tape: &mut Tape, known: usize, scenes: &[Seen]) -> Scores {
    let columns = SHAPE_FEATURES + 1 + known;
    let (mut objects, mut measured, mut ends) = (Vec::new(), Vec::new(), Vec::new());
    for &(rects, labels, pairs) in scenes {
        let (ruler, first) = (Ruler { unit: typical_size(rects) }, objects.len() / columns);
        for (rect, mix) in rects.iter().zip(labels) {
            objects.extend(ruler.shape(rect));
            let unknown = objects.len();
            objects.resize(unknown + 1 + known, 0.0);
            for &(label, weight) in mix {
                // One input among many, and it has to stand against all the measurements.
                objects[unknown + label.map_or(0, |label| label + 1)] += 3.0 * weight;
            }
        }
        measured.extend(pairs.iter().map(|&(from, to)| ruler.pair(&rects[from], &rects[to])));
        ends.extend(pairs.iter().map(|&(from, to)| (first + from, first + to)));
    }
    let objects = tape.given(columns, |numbers| numbers.extend(objects));
    let pairs = tape.given(PAIR_FEATURES, |numbers| numbers.extend(measured.as_flattened()));
    network::run(tape, objects, pairs, &ends)
}

/// What a model makes of one scene.
pub(crate) struct Judgement {
    pairs: Vec<(usize, usize)>,
    /// For each pair, the cost of each of so many relations.
    costs: Vec<f32>,
    relations: usize,
    /// For each object, how well each of so many labels suits it.
    suits: Vec<f32>,
    labels: usize,
}

/// A relation that may hold between two objects.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub relation: usize,
    pub to: usize,
    pub cost: f32,
}

impl Judgement {
    pub fn cost(&self, from: usize, relation: usize, to: usize) -> f32 {
        self.pairs.binary_search(&(from, to)).map_or(FAR, |pair| self.costs[pair * self.relations + relation])
    }

    /// Every link between neighbours.
    pub fn links(&self) -> impl Iterator<Item = Link> {
        self.costs.iter().enumerate().map(|(at, &cost)| {
            let (from, to) = self.pairs[at / self.relations];
            Link { from, relation: at % self.relations, to, cost }
        })
    }

    /// How well a label suits an object that was judged without one, as a logarithm, up to a constant.
    pub fn suitability(&self, object: usize, label: usize) -> f32 {
        self.suits[object * self.labels + label]
    }
}
