//! What a spatial grammar makes of one scene.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::conventions::Format;
use crate::api::parse::forest::Forest;
use crate::api::parse::tree::Tree;
use crate::api::value::parts::{Value, ValueKind};
use crate::code::limits::Budget;
use crate::notation::layout::context::Context;
use crate::notation::scene::{Object, Relation};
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
    relations: Vec<Relation>,
    labels: BTreeMap<String, String>,
    left_over: Vec<String>,
}

impl Reading {
    pub(crate) fn new(attempt: Arc<Attempt>, tree: Option<Tree>) -> Result<Reading> {
        let space = attempt.context.space.clone();
        let covered: Cover = tree.iter().flat_map(Tree::covered).collect();
        let ids = || space.objects().iter().map(|object| object.id.clone()).enumerate();
        let left_over = ids().filter(|(at, _)| !covered.contains(*at)).map(|(_, id)| id).collect();
        let labels = ids().map(|(at, id)| (id, space.label(at).to_owned())).collect();
        let mut reading = Reading { attempt, tree, relations: Vec::new(), labels, left_over };
        let Some(listed) = reading.sem().and_then(|sem| sem.feature("relations")) else { return Ok(reading) };
        let id = |value: &Value| {
            let cover = value.cells().as_cover(value.word).filter(|cover| cover.len() == 1)?;
            Some(space.objects().get(cover.iter().next()?)?.id.clone())
        };
        let word = |value: &Value| value.as_string().or_else(|| value.name().map(String::from));
        for item in reading.flattened(listed)? {
            let taken = match (item.name(), &item.items()[..]) {
                (Some("rel"), [from, name, to]) => (id(from).zip(word(name)).zip(id(to)))
                    .map(|((from, name), to)| reading.relations.push(Relation::new(from, name, to))),
                (Some("label"), [at, label]) => {
                    id(at).zip(label.as_string()).map(|(id, label)| drop(reading.labels.insert(id, label)))
                }
                _ => None,
            };
            let rule = "a relation is `rel[A, name, B]` or `label[A, \"text\"]`, with covers of one object";
            taken.ok_or_else(|| misfit(rule, &item))?;
        }
        reading.relations.sort_unstable();
        reading.relations.dedup();
        Ok(reading)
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
        self.tree.as_ref().map_or(0.0, Tree::cost)
    }

    /// Its derivation, unless no rule applies to anything in the scene.
    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }

    /// All that the parser found in the scene.
    pub fn forest(&self) -> &Forest {
        &self.attempt.forest
    }

    /// The scene's objects in the order in which covers, trees and the forest number them: from left to right.
    pub fn objects(&self) -> &[Object] {
        self.attempt.context.space.objects()
    }

    /// What it means: the `sem.term` of its category, or else its `sem`, or else the category.
    pub fn term(&self) -> Option<Value> {
        let meaning = self.sem().map(|sem| sem.feature("term").unwrap_or(sem));
        meaning.or_else(|| self.tree.as_ref().map(Tree::category))
    }

    fn sem(&self) -> Option<Value> {
        self.tree.as_ref()?.category().feature("sem")
    }

    /// The reading in one of its grammar's [`formats`](crate::Grammar::formats). With no tree it is what the grammar's
    /// `written_empty(Format)` gives, or else empty.
    pub fn write(&self, format: &str) -> Result<String> {
        let grammar = &self.forest().grammar;
        let conventions = grammar.conventions()?;
        if format == "term" {
            return Ok(self.term().map(|term| term.to_string()).unwrap_or_default());
        }
        let Some(Format { goal, empty, .. }) = conventions.formats.iter().find(|known| known.name == format) else {
            return Err(Error::new(ErrorKind::Input, format!("the grammar cannot write `{format}`"))
                .with_help("a format needs a fact `format(Name)` and a rule `written(Name, Sem) -> Text`"));
        };
        let Some(sem) = self.sem() else {
            let answer = empty.as_ref().and_then(|goal| goal.query().with_limits(grammar.limits).next()).transpose()?;
            let Some(text) = answer.and_then(|answer| answer.value("Text")) else { return Ok(String::new()) };
            return self.flattened(text)?.iter().map(piece).collect();
        };
        let mut query = goal.query().with_limits(grammar.limits).bind("Sem", &sem)?;
        query.machine.setting.context = Some(self.attempt.context.clone());
        let text = query.next().transpose()?.and_then(|answer| answer.value("Text"));
        let text =
            text.ok_or_else(|| Error::new(ErrorKind::Runtime, format!("`written({format}, _)` has no result")))?;
        self.flattened(text)?.iter().map(piece).collect()
    }

    /// The items of a list that may hold lists. The memory limit stops one that is cyclic.
    fn flattened(&self, list: Value) -> Result<Vec<Value>> {
        let grammar = &self.forest().grammar;
        let (mut pending, mut items, mut seen, budget) = (vec![list], Vec::new(), 0, Budget::new(grammar.limits));
        while let Some(value) = pending.pop() {
            if value.kind() != ValueKind::List || value.rest().is_some() {
                items.push(value);
                continue;
            }
            let parts = value.items();
            seen += parts.len();
            budget.check_memory(seen * 4 * size_of::<Value>()).map_err(|fault| grammar.error(fault))?;
            pending.extend(parts.into_iter().rev());
        }
        Ok(items)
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
        let caption = &self.write(conventions.formats.first().map_or("term", |format| &format.name))?;
        let shown = |object: &Object| {
            let label = &self.labels[&object.id];
            conventions.shown.get(label).unwrap_or(label).as_str()
        };
        let objects = self.objects().iter().map(|object| (object, shown(object))).collect();
        let (relations, left_over) = (&self.relations, &self.left_over);
        Ok(crate::formats::picture::scene::Picture { objects, relations, truth, left_over, caption }.svg())
    }
}

/// One piece of what `written` gives.
fn piece(value: &Value) -> Result<String> {
    let inner = || value.items().first()?.as_string();
    let text = match value.name() {
        Some("latex") => inner().map(|text| crate::formats::escape::latex_symbol(&text)),
        Some("xml") => inner().map(|text| crate::formats::escape::xml(&text).into_owned()),
        _ => value.as_string().or_else(|| value.as_f64().map(|_| value.to_string())),
    };
    text.ok_or_else(|| misfit("a piece of text is a string, a number, `latex[Text]` or `xml[Text]`", value))
}

fn misfit(rule: &str, found: &Value) -> Error {
    Error::new(ErrorKind::Runtime, format!("{rule}, but the grammar gives `{:.80}`", found.to_string()))
}

impl fmt::Debug for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Reading");
        fields.field("relations", &self.relations).field("left_over", &self.left_over).finish_non_exhaustive()
    }
}
