//! Bare strokes: the groups that a recogniser offers for them, and the symbols that a reading makes of them.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::objects::{Candidate, check_labels};
use super::rect::Rect;

/// Strokes that may be one symbol, as a recogniser of your own offers them in [`Scene::groups`](crate::Scene::groups).
/// Groups that share a stroke compete, and the grammar chooses among them.
///
/// ```
/// use fpatr::{Candidate, Engine, Group, Scene};
///
/// let mut engine = Engine::new();
/// engine.load_library("math")?;
/// let lines = [[0, 0, 8, 9], [12, 3, 20, 3], [12, 6, 20, 6], [26, -2, 26, 9]].map(|line| line.map(f64::from));
/// let mut scene = Scene::of_strokes("demo", lines.map(|[x0, y0, x1, y1]| vec![[x0, y0], [x1, y1]]));
/// let group = |strokes: &[usize], label, cost| Group::new(strokes, [Candidate::new(label, None)], cost);
/// scene.groups = vec![group(&[0], "x", 0.0), group(&[3], "1", 0.0), group(&[1, 2], "=", 1.0)];
/// scene.groups.extend([group(&[1], "-", 0.2), group(&[2], "-", 0.2)]);
///
/// let reading = engine.grammar()?.read(&scene)?;
/// assert_eq!(reading.write("latex")?, "x = 1");
/// assert_eq!(reading.symbols()[1].strokes, [1, 2]);
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// The indices of its strokes.
    pub strokes: Vec<usize>,
    /// What it may be, if it is a symbol.
    pub labels: Vec<Candidate>,
    /// The negative logarithm of the chance that just these strokes are one symbol.
    pub cost: f64,
}

/// Strokes that a reading has taken for one symbol. It serialises as `fpatr parse --to json` prints it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name by which relations refer to it: `s` and the index of its first stroke.
    pub id: String,
    /// The label that was chosen.
    pub label: String,
    /// The indices of its strokes, in ascending order.
    pub strokes: Vec<usize>,
    /// The box around them.
    pub rect: Rect,
    /// The chance that its strokes and its label are both right, from 0 to 1.
    pub confidence: f64,
    /// Other labels for the same strokes, likeliest first, each with its chance as its score.
    pub alternatives: Vec<Candidate>,
    /// Whether it is a correction that was [pinned](crate::Sketch::pin).
    pub is_pinned: bool,
}

impl Symbol {
    /// A symbol that is known for certain, to [fit](crate::Costs::fit_strokes) a model to. Its box is empty.
    pub fn new(id: impl Into<String>, label: impl Into<String>, strokes: impl Into<Vec<usize>>) -> Symbol {
        let (id, label, strokes, rect) = (id.into(), label.into(), strokes.into(), Rect::from([0.0; 4]));
        Symbol { id, label, strokes, rect, confidence: 1.0, alternatives: Vec::new(), is_pinned: false }
    }
}

impl Serialize for Symbol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Rect { left, top, right, bottom }, rounded) = (self.rect, |chance: f64| (chance * 1e4).round() / 1e4);
        let others = self.alternatives.iter().map(|other| (&other.label, other.score.map(rounded)));
        let mut fields = serializer.serialize_struct("Symbol", 6)?;
        fields.serialize_field("id", &self.id)?;
        fields.serialize_field("label", &self.label)?;
        fields.serialize_field("strokes", &self.strokes)?;
        fields.serialize_field("box", &[left, top, right, bottom])?;
        fields.serialize_field("confidence", &rounded(self.confidence))?;
        fields.serialize_field("alternatives", &others.collect::<Vec<_>>())?;
        fields.end()
    }
}

impl Group {
    /// Some strokes, with their labels and their cost.
    pub fn new(strokes: impl Into<Vec<usize>>, labels: impl IntoIterator<Item = Candidate>, cost: f64) -> Group {
        Group { strokes: strokes.into(), labels: labels.into_iter().collect(), cost }
    }

    pub(crate) fn check(&self, is_stroke: impl Fn(usize) -> bool) -> Result<(), String> {
        if self.strokes.is_empty() {
            return Err("it has no strokes".into());
        }
        if let Some(stroke) = self.strokes.iter().find(|&&stroke| !is_stroke(stroke)) {
            return Err(format!("there is no stroke {stroke}, or it has no point; strokes are counted from 0"));
        }
        if !(0.0..=1e6).contains(&self.cost) {
            return Err(format!("the cost {} is not a number from 0 to a million", self.cost));
        }
        check_labels(&self.labels)
    }
}
