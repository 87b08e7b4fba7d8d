//! A stroke model, and what it offers for a page.

use std::hash::Hasher;

use rustc_hash::FxHashMap;
use siphasher::sip::SipHasher13;

use super::groups::Bonds;
use super::network::{self, Kind};
use super::page::Page;
use super::trace::traces;
use crate::notation::learn::network::{Layer, Tape, Value, log_chances};
use crate::notation::learn::section::Section;
use crate::notation::scene::Point;

pub(super) const MOST_WIDTH: usize = 128;
/// Groups are judged that go against log odds of up to this, and up to so many for each stroke.
const MOST_DOUBT: f32 = 6.0;
const GROUPS_FOR_STROKE: usize = 2;
const MOST_LABELS: usize = 8;
/// The most that anything costs.
const DEAREST: f32 = 30.0;
/// In the cost of a group, the weights of its own verdict and of its pairs.
const VERDICT: f32 = 0.7;
const PAIRS: f32 = 0.4;
/// In the score of a label, the share of the shape alone. It holds back what the model expects from its examples.
const LOOKS: f32 = 0.25;
/// So many shapes are seen at once, which bounds the memory for a large page.
const SHAPES_AT_ONCE: usize = 64;

/// Numbers fitted on strokes whose symbols are known.
#[derive(Clone)]
pub(crate) struct Model {
    pub(super) labels: Vec<String>,
    pub(super) credit: String,
    pub(super) width: usize,
    pub(super) layers: Vec<Layer>,
}

/// A reading costs the sum of the costs of its groups, their labels, and the strokes that it leaves out.
pub(crate) struct Offers {
    /// Each stroke that has a point is among them by itself.
    pub groups: Vec<Offer>,
    /// For each stroke, the cost of being in no symbol.
    pub stray: Vec<f32>,
}

/// Strokes that may be one symbol. Costs are negative logarithms of chances.
pub(crate) struct Offer {
    /// Sorted.
    pub strokes: Vec<usize>,
    pub cost: f32,
    /// Positions in [`Model::labels`] with their costs, given that it is a symbol, from the cheapest.
    pub labels: Vec<(usize, f32)>,
}

/// The shapes that one model saw on the last page, by their points, so that it need not look at them again.
#[derive(Clone, Default)]
pub(crate) struct Memory {
    shapes: FxHashMap<u64, Vec<f32>>,
}

impl Model {
    pub(in crate::notation::learn) fn read(section: &Section) -> Option<Model> {
        let width = section.all("width").first()?.parse().ok().filter(|width| (1..=MOST_WIDTH).contains(width))?;
        let labels =
            Some(section.all("label")).filter(|labels| !labels.is_empty() && !labels.contains(&String::new()))?;
        let layers = section.layers(network::shapes(width, labels.len()))?;
        Some(Model { labels, credit: section.all("credit").join("\n"), width, layers })
    }

    pub(in crate::notation::learn) fn write(&self, lines: &mut Vec<String>) {
        lines.extend(self.credit.lines().map(|line| format!("credit {line}")));
        lines.push(format!("width {}", self.width));
        lines.extend(self.labels.iter().map(|name| format!("label {name}")));
        // An error in a last layer goes straight into a cost.
        lines.extend(self.layers.iter().map(|layer| if layer.shape.is_last { layer.plain() } else { layer.packed() }));
    }

    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// What strokes may be, given in the order of drawing with finite coordinates.
    pub fn offers(&self, strokes: &[Vec<Point>], memory: &mut Memory) -> Offers {
        let inked: Vec<usize> = (0..strokes.len()).filter(|&stroke| !strokes[stroke].is_empty()).collect();
        let points: Vec<&[Point]> = inked.iter().map(|&stroke| &strokes[stroke][..]).collect();
        let mut page = Page::default();
        page.add(traces(&points));
        let prints = points.iter().map(|points| fingerprint(points.as_flattened().iter().map(|side| side.to_bits())));
        let earlier = std::mem::take(&mut memory.shapes);
        let mut eye = Eye { model: self, page: &page, prints: prints.collect(), earlier, memory };

        let mut tape = Tape::new(&self.layers);
        let mut groups: Vec<Vec<usize>> = (0..inked.len()).map(|stroke| vec![stroke]).collect();
        let shapes = eye.see(&mut tape, &groups);
        let context = network::relate(&mut tape, &page, shapes);
        let bonds = Bonds::new(&page, tape.numbers(context.together));
        groups.extend(bonds.groups(MOST_DOUBT).into_iter().take(GROUPS_FOR_STROKE * inked.len()));
        let shapes = eye.see(&mut tape, &groups);
        let verdicts = network::judge(&mut tape, &page, &context, &groups, shapes);

        let mut offers = Offers { groups: Vec::new(), stray: vec![0.0; strokes.len()] };
        for (at, group) in groups.iter().enumerate() {
            let (kinds, of_pairs) = (log_chances(tape.row(verdicts.kinds, at)), PAIRS * bonds.cost(group));
            let cost = |kind: Kind| bounded(of_pairs - VERDICT * kinds[kind as usize]);
            if let [stroke] = group[..] {
                offers.stray[inked[stroke]] = cost(Kind::Stray);
            }
            let scores = tape.row(verdicts.labels, at).iter().zip(tape.row(verdicts.looks, at));
            let scores: Vec<f32> = scores.map(|(placed, alone)| placed + LOOKS * (alone - placed)).collect();
            let mut labels: Vec<_> =
                log_chances(&scores).into_iter().map(|chance| bounded(-chance)).enumerate().collect();
            labels.sort_by(|a, b| a.1.total_cmp(&b.1));
            labels.truncate(MOST_LABELS);
            let strokes = group.iter().map(|&stroke| inked[stroke]).collect();
            offers.groups.push(Offer { strokes, cost: cost(Kind::Symbol), labels });
        }
        offers
    }
}

/// The weights of a damaged file can overflow.
fn bounded(cost: f32) -> f32 {
    if cost.is_nan() { DEAREST } else { cost.clamp(0.0, DEAREST) }
}

fn fingerprint(words: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = SipHasher13::new();
    words.for_each(|word| hasher.write_u64(word));
    hasher.finish()
}

/// Looks at the shapes on a page, and at each only once.
struct Eye<'a> {
    model: &'a Model,
    page: &'a Page,
    /// The fingerprint of each stroke.
    prints: Vec<u64>,
    earlier: FxHashMap<u64, Vec<f32>>,
    memory: &'a mut Memory,
}

impl Eye<'_> {
    fn see(&mut self, tape: &mut Tape, groups: &[Vec<usize>]) -> Value {
        let (mut keys, mut own_tape) = (Vec::new(), Tape::new(&self.model.layers));
        for groups in groups.chunks(SHAPES_AT_ONCE) {
            let (mut new_keys, mut figures) = (Vec::new(), Vec::new());
            for group in groups {
                let figure = self.page.figure(group);
                // How large a dot looks depends on what is around it.
                let key = fingerprint(
                    group.iter().map(|&stroke| self.prints[stroke]).chain([figure.filled.to_bits().into()]),
                );
                keys.push(key);
                self.memory.shapes.extend(self.earlier.remove_entry(&key));
                if !self.memory.shapes.contains_key(&key) {
                    new_keys.push(key);
                    figures.push(figure);
                }
            }
            own_tape.clear();
            let shapes = network::see(&mut own_tape, &figures);
            self.memory
                .shapes
                .extend(new_keys.into_iter().enumerate().map(|(at, key)| (key, own_tape.row(shapes, at).to_vec())));
        }
        let columns = self.model.layers[network::SCORE_LABELS[1]].shape.inputs;
        tape.given(columns, |numbers| keys.iter().for_each(|key| numbers.extend(&self.memory.shapes[key])))
    }
}
