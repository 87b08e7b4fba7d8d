//! A link model, and what it makes of a scene.

use super::measures::{self, PAIR_FEATURES, Ruler, SHAPE_FEATURES};
use super::network::{Input, Network};
use crate::notation::learn::matrix::Matrix;
use crate::notation::scene::Rect;

/// The cost of a link between objects that are not neighbours, and the most that any link costs.
pub(crate) const FAR: f32 = 30.0;

/// The labels that an object may have, with weights that add up to one. `None` is a label the model does not know.
pub(crate) type LabelMix = Vec<(Option<usize>, f32)>;

/// Numbers fitted on labelled scenes.
pub(crate) struct Model {
    pub(super) labels: Vec<String>,
    pub(super) relations: Vec<String>,
    pub(super) credit: String,
    pub(super) network: Network,
}

impl Model {
    pub(super) fn blank(labels: Vec<String>, relations: Vec<String>, credit: String) -> Model {
        let network = Network::zeros(SHAPE_FEATURES + 1 + labels.len(), labels.len(), relations.len());
        Model { labels, relations, credit, network }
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
        let rects = &measures::standardised(rects)[..];
        let pairs = measures::neighbours(rects);
        let run = self.network.run(&self.input([(rects, labels, &pairs[..])].into_iter()));
        // The negative logarithm of the link's probability.
        let costs = run.links.mapv_into(|odds| ((-odds).max(0.0) + (-odds.abs()).exp().ln_1p()).min(FAR));
        Judgement { pairs, costs, labels: run.labels }
    }

    /// Measures scenes, each given as its boxes, its labels and its pairs of neighbours.
    pub(super) fn input<'a>(
        &self,
        scenes: impl Iterator<Item = (&'a [Rect], &'a [LabelMix], &'a [(usize, usize)])> + Clone,
    ) -> Input {
        let count = scenes.clone().map(|(rects, ..)| rects.len()).sum();
        let mut objects = Matrix::zeros((count, SHAPE_FEATURES + 1 + self.labels.len()));
        let (mut measured, mut ends, mut first) = (Vec::<[f32; PAIR_FEATURES]>::new(), Vec::new(), 0);
        for (rects, labels, pairs) in scenes {
            let ruler = Ruler::new(rects);
            for (at, (rect, mix)) in rects.iter().zip(labels).enumerate() {
                let mut row = objects.row_mut(first + at);
                row.iter_mut().zip(ruler.shape(rect)).for_each(|(slot, value)| *slot = value);
                for &(label, weight) in mix {
                    // One input among many, and it has to stand against all the measurements.
                    row[SHAPE_FEATURES + label.map_or(0, |label| label + 1)] += 3.0 * weight;
                }
            }
            measured.extend(pairs.iter().map(|&(from, to)| ruler.pair(&rects[from], &rects[to])));
            ends.extend(pairs.iter().map(|&(from, to)| (first + from, first + to)));
            first += rects.len();
        }
        Input { objects, pairs: Matrix::from(measured), ends }
    }
}

/// What a model makes of one scene.
pub(crate) struct Judgement {
    pairs: Vec<(usize, usize)>,
    costs: Matrix,
    labels: Matrix,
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
        self.pairs.binary_search(&(from, to)).map_or(FAR, |pair| self.costs[(pair, relation)])
    }

    /// Every link between neighbours.
    pub fn links(&self) -> impl Iterator<Item = Link> {
        self.costs.indexed_iter().map(|((pair, relation), &cost)| {
            let (from, to) = self.pairs[pair];
            Link { from, relation, to, cost }
        })
    }

    /// How well a label suits an object that was judged without one, as a logarithm, up to a constant.
    pub fn suitability(&self, object: usize, label: usize) -> f32 {
        self.labels[(object, label)]
    }
}
