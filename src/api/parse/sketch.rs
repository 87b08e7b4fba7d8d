//! Strokes that an editor adds and erases, with their reading.

use std::fmt;

use super::diagram::notation::Notation;
use super::grammar::Grammar;
use super::scene::reading::Reading;
use super::scene::strokes::Recall;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::program::engine::Engine;
use crate::notation::diagram::graph::Diagram;
use crate::notation::ink::source::Ink;
use crate::notation::scene::{Candidate, Group, Relation, Scene, Symbol, check_coordinates};

/// The id of a sketch's scene.
const ID: &str = "sketch";

/// A drawing in progress: pen strokes, and what a [`Grammar`] or a [`Notation`] makes of them.
///
/// It is read when a result is asked for after a change, and the work on what has not changed is reused. Without pins,
/// the result is that of a [`Scene`] of the same strokes. A clone shares the points, so one can be kept for each undo.
///
/// ```
/// # #[cfg(feature = "handwriting")] {
/// let mut engine = fpatr::Engine::new();
/// engine.load_library("math")?;
/// let mut sketch = engine.sketch()?;
/// sketch.add([[10.0, 0.0], [10.0, 40.0]])?;
/// sketch.add([[25.0, 20.0], [49.0, 20.0]])?;
/// let upright = sketch.add([[37.0, 8.0], [37.0, 32.0]])?;
/// let last = sketch.add([[64.0, 0.0], [64.0, 40.0]])?;
/// assert_eq!(sketch.write("latex")?, "1 + 1");
///
/// sketch.erase(upright);
/// sketch.pin(&[last], "l")?;
/// assert_eq!(sketch.write("latex")?, "1 - l");
/// # }
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Sketch {
    rules: Rules,
    ink: Ink,
    next: usize,
    recall: Recall,
    /// Until something changes.
    result: Option<Read>,
}

#[derive(Clone)]
enum Rules {
    Grammar(Grammar),
    Notation(Box<Notation>),
}

#[derive(Clone)]
enum Read {
    Tree(Reading),
    Graph(Diagram),
}

impl Engine {
    /// An empty sketch, which the program reads as a [`Notation`] if it is one, and otherwise as a [`Grammar`].
    pub fn sketch(&self) -> Result<Sketch> {
        Ok(if self.is_notation() { self.notation()?.sketch() } else { self.grammar()?.sketch() })
    }
}

impl Grammar {
    /// An empty sketch that this grammar reads.
    pub fn sketch(&self) -> Sketch {
        Sketch::new(Rules::Grammar(self.clone()))
    }
}

impl Notation {
    /// An empty sketch that this notation reads.
    pub fn sketch(&self) -> Sketch {
        Sketch::new(Rules::Notation(Box::new(self.clone())))
    }
}

impl Sketch {
    fn new(rules: Rules) -> Sketch {
        Sketch { rules, ink: Ink::default(), next: 0, recall: Recall::default(), result: None }
    }

    /// Adds a stroke, in any unit and with y growing downward. Strokes are numbered from 0, and no number is used twice.
    pub fn add(&mut self, points: impl IntoIterator<Item = [f64; 2]>) -> Result<usize> {
        let points: Vec<_> = points.into_iter().collect();
        let checked =
            if points.is_empty() { Err("it has no point".into()) } else { check_coordinates(points.iter().flatten()) };
        checked.map_err(|cause| Error::new(ErrorKind::Input, format!("the stroke cannot be added: {cause}")))?;
        self.ink.strokes.insert(self.next, points.into());
        (self.next, self.result) = (self.next + 1, None);
        Ok(self.next - 1)
    }

    /// Takes a stroke away, with any pin that holds it. It tells whether there was such a stroke.
    pub fn erase(&mut self, stroke: usize) -> bool {
        self.unpin(stroke);
        self.ink.strokes.remove(&stroke).inspect(|_| self.result = None).is_some()
    }

    /// Takes all strokes away.
    pub fn clear(&mut self) {
        (self.ink, self.recall, self.result) = Default::default();
    }

    /// Each stroke with its number, in the order in which they were added.
    pub fn strokes(&self) -> impl Iterator<Item = (usize, &[[f64; 2]])> {
        self.ink.strokes.iter().map(|(&number, points)| (number, &points[..]))
    }

    /// Makes these strokes one symbol with this label, whatever is drawn later. It replaces the pins that share a stroke.
    pub fn pin(&mut self, strokes: &[usize], label: &str) -> Result<()> {
        let pin = Group::new(strokes, [Candidate::new(label, None)], 0.0);
        let checked = pin.check(|stroke| self.ink.strokes.contains_key(&stroke));
        checked.map_err(|cause| Error::new(ErrorKind::Input, format!("the symbol cannot be pinned: {cause}")))?;
        strokes.iter().for_each(|&stroke| _ = self.unpin(stroke));
        self.ink.pins.push(pin);
        self.result = None;
        Ok(())
    }

    /// Takes away the pin that holds a stroke. It tells whether there was one.
    pub fn unpin(&mut self, stroke: usize) -> bool {
        let at = self.ink.pins.iter().position(|pin| pin.strokes.contains(&stroke));
        at.map(|at| self.ink.pins.remove(at)).inspect(|_| self.result = None).is_some()
    }

    fn read(&mut self) -> Result<&Read> {
        let (Sketch { rules, ink, recall, result, .. }, blank) = (self, Scene::new(ID, []));
        let read = match (result.take(), &*rules) {
            (Some(known), _) => known,
            (None, Rules::Grammar(grammar)) if ink.strokes.is_empty() => Read::Tree(grammar.read(&blank)?),
            (None, Rules::Notation(notation)) if ink.strokes.is_empty() => Read::Graph(notation.read(&blank)?),
            (None, Rules::Grammar(grammar)) => Read::Tree(grammar.read_ink(ink, 1, recall)?.swap_remove(0)),
            (None, Rules::Notation(notation)) => Read::Graph(notation.read_ink(ID, ink, &[], &mut recall.memory)?.0),
        };
        Ok(result.insert(read))
    }

    /// The symbols of the reading, by their first strokes.
    pub fn symbols(&mut self) -> Result<Vec<Symbol>> {
        Ok(match self.read()? {
            Read::Tree(reading) => reading.symbols().to_vec(),
            Read::Graph(diagram) => diagram.symbols().to_vec(),
        })
    }

    /// The strokes that are in no symbol, such as stray dots.
    pub fn set_aside(&mut self) -> Result<Vec<usize>> {
        Ok(match self.read()? {
            Read::Tree(reading) => reading.set_aside().to_vec(),
            Read::Graph(diagram) => diagram.set_aside().to_vec(),
        })
    }

    /// The relations between the symbols.
    pub fn relations(&mut self) -> Result<Vec<Relation>> {
        Ok(match self.read()? {
            Read::Tree(reading) => reading.relations().to_vec(),
            Read::Graph(diagram) => diagram.relations().collect(),
        })
    }

    /// The whole reading, if it is a grammar's.
    pub fn reading(&mut self) -> Result<Option<Reading>> {
        Ok(if let Read::Tree(reading) = self.read()? { Some(reading.clone()) } else { None })
    }

    /// The whole reading, if it is a notation's.
    pub fn diagram(&mut self) -> Result<Option<Diagram>> {
        Ok(if let Read::Graph(diagram) = self.read()? { Some(diagram.clone()) } else { None })
    }

    /// The formats that [`write`](Sketch::write) takes.
    pub fn formats(&self) -> Result<Vec<String>> {
        match &self.rules {
            Rules::Grammar(grammar) => grammar.formats(),
            Rules::Notation(notation) => {
                let others = GRAPH_FORMATS.iter().map(|format| format.0);
                let others = others.filter(|&name| notation.formats().all(|own| own != name));
                Ok(others.chain(notation.formats()).map(String::from).collect())
            }
        }
    }

    /// The reading as text. Several formulas are a line each.
    pub fn write(&mut self, format: &str) -> Result<String> {
        let rules = self.rules.clone();
        match (self.read()?, rules) {
            (Read::Tree(reading), _) => reading.write(format),
            (Read::Graph(diagram), Rules::Notation(notation)) => {
                let general = GRAPH_FORMATS.iter().find(|known| known.0 == format);
                match general.filter(|_| notation.formats().all(|own| own != format)) {
                    Some((_, write)) => Ok(write(diagram)),
                    None => notation.write(diagram, format),
                }
            }
            (Read::Graph(_), Rules::Grammar(_)) => unreachable!("only a notation reads a graph"),
        }
    }
}

type GraphFormat = (&'static str, fn(&Diagram) -> String);

#[cfg(feature = "formats")]
const GRAPH_FORMATS: &[GraphFormat] =
    &[("mermaid", Diagram::to_mermaid), ("dot", Diagram::to_dot), ("json", Diagram::to_json), ("svg", Diagram::to_svg)];
#[cfg(not(feature = "formats"))]
const GRAPH_FORMATS: &[GraphFormat] = &[];

impl fmt::Debug for Sketch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Sketch");
        fields.field("strokes", &self.ink.strokes.len()).field("pins", &self.ink.pins).finish_non_exhaustive()
    }
}
