//! What a spatial grammar makes of one scene.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::pieces::{Traced, flattened, joined, misfit};
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::conventions::Format;
use crate::api::parse::forest::Forest;
use crate::api::parse::tree::Tree;
use crate::api::query::run::Goal;
use crate::api::value::parts::Value;
use crate::notation::layout::context::Context;
use crate::notation::layout::space::Space;
use crate::notation::scene::{Object, Relation, Symbol};
use crate::term::cells::Cells;
use crate::term::cover::Cover;

/// The parse from which a reading comes.
pub(crate) struct Attempt {
    pub forest: Forest,
    pub context: Arc<Context>,
}

/// One reading of a scene, from [`Grammar::read`](crate::Grammar::read).
///
/// ```
/// use fpatr::{Candidate, Engine, Object, Scene};
///
/// let mut engine = Engine::new();
/// engine.load_library("math")?;
/// let mut bar = Object::new("bar", "=", [0.0, 14.0, 14.0, 15.0]);
/// bar.labels.push(Candidate::new("−", None));
/// let (one, pi) = (Object::new("1", "1", [5.0, 0.0, 9.0, 11.0]), Object::new("pi", "π", [2.0, 18.0, 12.0, 27.0]));
/// let reading = engine.grammar()?.read(&Scene::new("demo", [bar, one, pi]))?;
///
/// assert_eq!(reading.write("latex")?, r"\frac{1}{\pi}");
/// assert_eq!(reading.term().unwrap().to_string(), r#"div[1, var["π"]]"#);
/// assert_eq!(reading.labels()["bar"], "-");
/// assert!(reading.left_over().is_empty());
/// let covered = reading.tree().unwrap().covered();
/// assert_eq!(covered.iter().map(|&at| &reading.objects()[at].id).collect::<Vec<_>>(), ["bar", "pi", "1"]);
/// assert!(!reading.forest().roots()?.is_empty());
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Reading {
    attempt: Arc<Attempt>,
    tree: Option<Tree>,
    sem: Option<Value>,
    pub(super) relations: Vec<Relation>,
    pub(super) labels: BTreeMap<String, String>,
    pub(super) left_over: Vec<String>,
    pub(super) doubts: Vec<String>,
    pub(super) confidence: f64,
    /// The objects, if they were chosen from among rivals.
    pub(super) chosen: Option<Vec<Object>>,
    pub(super) symbols: Vec<Symbol>,
    pub(super) set_aside: Vec<usize>,
    /// None, unless it is a page of several.
    pub(super) parts: Vec<Reading>,
}

impl Reading {
    pub(crate) fn of_tree(attempt: Arc<Attempt>, tree: Option<Tree>) -> Result<Reading> {
        let covered = tree.iter().flat_map(Tree::covered).collect();
        let sem = tree.as_ref().and_then(|tree| tree.category().feature("sem"));
        Reading::new(attempt, tree, sem, Some(covered))
    }

    /// It covers the objects to which its relations give labels.
    pub(crate) fn of_print(attempt: Arc<Attempt>, sem: Value) -> Result<Reading> {
        Reading::new(attempt, None, Some(sem), None)
    }

    fn new(attempt: Arc<Attempt>, tree: Option<Tree>, sem: Option<Value>, covered: Option<Cover>) -> Result<Reading> {
        let space = attempt.context.space.clone();
        let feature = |name| sem.as_ref().and_then(|sem| sem.feature(name));
        // Only a grammar that gives a confidence has costs that are known to be logarithms of chances.
        let chance = (-tree.as_ref().map_or(0.0, Tree::cost)).exp();
        let mut confidence = feature("confidence").and_then(|share| share.as_f64()).map_or(1.0, |share| share * chance);
        let (mut relations, mut doubts, mut chosen) = (Vec::new(), Vec::new(), vec![None; space.objects().len()]);
        let object = |value: &Value| space.object_at(&value.cells().as_cover(value.word)?);
        let id = |value: &Value| Some(space.objects()[object(value)?].id.clone());
        let word = |value: &Value| value.name().map(String::from).or_else(|| value.as_string());
        let listed = feature("relations").map(|listed| flattened(attempt.forest.grammar.limits, listed)).transpose()?;
        for item in listed.into_iter().flatten() {
            let taken = match (item.name(), &item.items()[..]) {
                (Some("rel"), [from, name, to]) => (id(from).zip(word(name)).zip(id(to)))
                    .map(|((from, name), to)| relations.push(Relation::new(from, name, to))),
                (Some("label"), [at, label]) => {
                    object(at).zip(label.as_string()).map(|(at, label)| chosen[at] = Some(label))
                }
                (Some("doubt"), [why, share]) => why.as_string().zip(share.as_f64()).map(|(why, share)| {
                    if !doubts.contains(&why) {
                        confidence *= share;
                        doubts.push(why);
                    }
                }),
                _ => None,
            };
            let rule = "a relation is `rel[A, name, B]` or `label[A, \"text\"]`, with covers of one object";
            taken.ok_or_else(|| misfit(rule, &item))?;
        }
        relations.sort_unstable();
        relations.dedup();
        let covered = covered.unwrap_or_else(|| (0..chosen.len()).filter(|&at| chosen[at].is_some()).collect());
        let left = space.objects_in(&(0..space.rects().len()).filter(|&at| !covered.contains(at)).collect());
        let left_over: Vec<_> = left.iter().map(|&at| space.objects()[at].id.clone()).collect();
        let (mut all, mut symbols, mut objects) = (Vec::from_iter(0..chosen.len()), Vec::new(), None);
        if space.rivals().is_some() {
            all = tree.iter().flat_map(|tree| leaves(tree, &space)).chain(left).collect();
            all.sort_unstable();
        }
        let label = |at: usize| chosen[at].as_deref().unwrap_or_else(|| space.label(at));
        let labels = all.iter().map(|&at| (space.objects()[at].id.clone(), label(at).to_owned())).collect();
        if let Some(rivals) = space.rivals() {
            symbols.extend(all.iter().map(|&at| rivals.lattice.symbol(at, label(at))));
            symbols.sort_by_key(|symbol| symbol.strokes[0]);
            objects = Some(all.iter().map(|&at| rivals.lattice.object(at, Some(label(at)))).collect());
        }
        let confidence = if left_over.is_empty() && !confidence.is_nan() { confidence.clamp(0.0, 1.0) } else { 0.0 };
        let (chosen, set_aside, parts) = (objects, Vec::new(), Vec::new());
        Ok(Reading {
            attempt,
            tree,
            sem,
            relations,
            labels,
            left_over,
            doubts,
            confidence,
            chosen,
            symbols,
            set_aside,
            parts,
        })
    }

    /// The symbols that it has made of bare strokes, by their first strokes. A scene of objects has none.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The indices of the bare strokes that are in no symbol, such as stray dots.
    pub fn set_aside(&self) -> &[usize] {
        &self.set_aside
    }

    /// The readings of the things that stand apart on a page of bare strokes, from the top down. Any other reading is its
    /// own only part. The tree, the forest and the term of a page are those of its first part, and its text has a line for each.
    pub fn parts(&self) -> &[Reading] {
        if self.parts.is_empty() { std::slice::from_ref(self) } else { &self.parts }
    }

    /// The relations that the grammar lists under `sem.relations`, sorted.
    pub fn relations(&self) -> &[Relation] {
        &self.relations
    }

    /// For each object's id, the label that the grammar chose or else the likeliest, in the grammar's spelling.
    pub fn labels(&self) -> &BTreeMap<String, String> {
        &self.labels
    }

    /// The ids of the objects that are no part of it, from left to right. A reading of the whole scene has none.
    pub fn left_over(&self) -> &[String] {
        &self.left_over
    }

    /// The sum of the costs of its rules.
    pub fn cost(&self) -> f64 {
        self.parts().iter().filter_map(Reading::tree).map(Tree::cost).reduce(|a, b| a + b).unwrap_or(0.0)
    }

    /// How likely it is to be exactly right, from 0 to 1: the `sem.confidence` that the grammar gives, times e^-cost, or
    /// else 1; and less for each of its [`doubts`](Reading::doubts). It is 0 if anything is left over.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Whether it is more likely wrong than right.
    pub fn is_doubtful(&self) -> bool {
        self.confidence < 0.5
    }

    /// What the grammar found amiss, in words.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    /// Its derivation, unless no rule applies to anything in the scene, or the scene was read as print.
    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }

    /// All that the parser found in the scene.
    pub fn forest(&self) -> &Forest {
        &self.attempt.forest
    }

    /// The scene's objects in the order in which covers, trees and the forest number them: from left to right.
    /// For bare strokes these are its symbols, and covers number the strokes of a part, in the order of drawing.
    pub fn objects(&self) -> &[Object] {
        self.chosen.as_deref().unwrap_or_else(|| self.attempt.context.space.objects())
    }

    /// What it means: the `sem.term` of its category, or else its `sem`, or else the category.
    pub fn term(&self) -> Option<Value> {
        let meaning = self.sem.clone().map(|sem| sem.feature("term").unwrap_or(sem));
        meaning.or_else(|| self.tree.as_ref().map(Tree::category))
    }

    /// The reading in one of its grammar's [`formats`](crate::Grammar::formats). With no tree it is what the grammar's
    /// `written_empty(Format)` gives, or else empty.
    pub fn write(&self, format: &str) -> Result<String> {
        let lines = self.parts().iter().map(|part| Ok(part.written(format, part.sem.as_ref())?.text));
        Ok(lines.collect::<Result<Vec<_>>>()?.join("\n"))
    }

    /// As [`write`](Reading::write), with the objects from which each part of the text comes. A grammar tells them
    /// through `traced_reading(Sem)`. The MathML of `math` has them in attributes `data-objects` instead.
    ///
    /// ```
    /// use fpatr::{Engine, Object, Scene};
    ///
    /// let mut engine = Engine::new();
    /// engine.load_library("math")?;
    /// let objects = [Object::new("a", "x", [0.0, 10.0, 12.0, 24.0]), Object::new("b", "2", [14.0, 0.0, 21.0, 11.0])];
    /// let traced = engine.grammar()?.read(&Scene::new("demo", objects))?.trace("latex")?;
    /// let (range, ids) = &traced.parts[1];
    /// assert_eq!((&traced.text[range.clone()], &ids[0][..]), ("2", "b"));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn trace(&self, format: &str) -> Result<Traced> {
        let mut whole = Traced::default();
        for (at, part) in self.parts().iter().enumerate() {
            whole.text.extend((at > 0).then_some('\n'));
            let (Traced { text, parts }, start) = (part.traced(format)?, whole.text.len());
            whole.parts.extend(parts.into_iter().map(|(range, ids)| (start + range.start..start + range.end, ids)));
            whole.text += &text;
        }
        Ok(whole)
    }

    fn traced(&self, format: &str) -> Result<Traced> {
        let goal = self.forest().grammar.conventions()?.trace.as_ref();
        let traced = goal.zip(self.sem.as_ref()).map(|(goal, sem)| self.ask(goal, Some(sem), "Traced")).transpose()?;
        self.written(format, traced.flatten().as_ref().or(self.sem.as_ref()))
    }

    fn written(&self, format: &str, sem: Option<&Value>) -> Result<Traced> {
        let grammar = &self.forest().grammar;
        let conventions = grammar.conventions()?;
        if format == "term" {
            return Ok(Traced {
                text: self.term().map(|term| term.to_string()).unwrap_or_default(),
                parts: Vec::new(),
            });
        }
        let Some(Format { goal, empty, .. }) = conventions.formats.iter().find(|known| known.name == format) else {
            return Err(Error::new(ErrorKind::Input, format!("the grammar cannot write `{format}`"))
                .with_help("a format needs a fact `format(Name)` and a rule `written(Name, Sem) -> Text`"));
        };
        let goal = if sem.is_some() { Some(goal) } else { empty.as_ref() };
        match goal.map(|goal| self.ask(goal, sem, "Text")).transpose()?.flatten() {
            Some(text) => joined(grammar.limits, text, Some(&self.attempt.context.space)),
            None if sem.is_none() => Ok(Traced::default()),
            None => Err(Error::new(ErrorKind::Runtime, format!("`written({format}, _)` has no result"))),
        }
    }

    /// The value of a variable in the first answer of a goal about this scene.
    fn ask(&self, goal: &Goal, sem: Option<&Value>, variable: &str) -> Result<Option<Value>> {
        let query = goal.query().with_limits(self.forest().grammar.limits);
        let mut query = sem.into_iter().try_fold(query, |query, sem| query.bind("Sem", sem))?;
        query.machine.setting.context = Some(self.attempt.context.clone());
        Ok(query.next().transpose()?.and_then(|answer| answer.value(variable)))
    }

    /// A picture of the scene with the relations drawn over it. Given the `truth`, it marks where the two differ.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load_library("math")?;
    /// let scene = fpatr::Scene::new("demo", [fpatr::Object::new("a", r"\lt", [0.0, 0.0, 9.0, 9.0])]);
    /// assert!(engine.grammar()?.read(&scene)?.to_svg(None)?.contains(">&lt;</text>"));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[cfg(feature = "formats")]
    pub fn to_svg(&self, truth: Option<&[Relation]>) -> Result<String> {
        let conventions = self.forest().grammar.conventions()?;
        let caption =
            &self.write(conventions.formats.first().map_or("term", |format| &format.name))?.replace('\n', "    ");
        let shown = |object: &Object| {
            let label = &self.labels[&object.id];
            conventions.shown.get(label).unwrap_or(label).as_str()
        };
        let objects = self.objects().iter().map(|object| (object, shown(object))).collect();
        let (relations, left_over) = (&self.relations, &self.left_over);
        Ok(crate::formats::picture::scene::Picture { objects, relations, truth, left_over, caption }.svg())
    }
}

/// The objects of a tree.
fn leaves<'a>(tree: &'a Tree, space: &'a Space) -> impl Iterator<Item = usize> + 'a {
    let leaves = (0..tree.whole.nodes.len()).map(|at| tree.part(at)).filter(Tree::is_leaf);
    leaves.filter_map(|leaf| space.object_at(&leaf.covered().into_iter().collect()))
}

impl fmt::Debug for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Reading");
        fields.field("relations", &self.relations).field("left_over", &self.left_over).finish_non_exhaustive()
    }
}
