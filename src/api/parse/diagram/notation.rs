//! A notation of nodes and arrows, as the goals that put each question to its rules.

use std::borrow::Cow;
use std::sync::Arc;

use super::answers::{answers, atom, count, each, finding, kind, list, misfit, object, reading, variable, wish};
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::conventions::STROKE_WEIGHT;
use crate::api::parse::scene::costs::Costs;
use crate::api::parse::scene::pieces;
use crate::api::program::engine::Engine;
use crate::api::query::answer::Answer;
use crate::api::query::run::Goal;
use crate::api::source::Sources;
use crate::api::value::parts::Value;
use crate::code::fault::Fault;
use crate::code::limits::{Budget, Limits};
use crate::notation::diagram::board::{Board, Reading, Wish};
use crate::notation::diagram::form::Form;
use crate::notation::diagram::graph::{Diagram, Finding};
use crate::notation::diagram::passes::{self, Rules, Shared};
use crate::notation::diagram::rivals;
use crate::notation::learn::{built_in, strokes};
use crate::notation::scene::Scene;

/// Each pass has the limits on steps and time to itself, so their number bounds the whole.
const MOST_PASSES: usize = 100;

/// Each reading after the best is a whole run of the passes.
const MOST_RIVALS: usize = 100;

/// Pseudo-code is indented no further, or a deep nest would take room by its square.
const DEEPEST_INDENT: usize = 64;

/// A grammar of nodes and arrows, such as the library `flowchart` or `bpmn`. Any number of threads can read with it.
///
/// ```
/// use fpatr::{Engine, Object, Scene};
///
/// let mut engine = Engine::new();
/// engine.load_library("flowchart")?;
/// let mut arrow = Object::new("a", "arrow", [50.0, 45.0, 50.0, 95.0]);
/// arrow.points = vec![[50.0, 45.0], [50.0, 95.0]];
/// let start = Object::new("start", "terminator", [0.0, 0.0, 100.0, 40.0]);
/// let work = Object::new("work", "process", [0.0, 100.0, 100.0, 140.0]);
///
/// let diagram = engine.notation()?.read(&Scene::new("demo", [arrow, start, work]))?;
/// assert_eq!(diagram.arrows().next().unwrap().to().unwrap().id(), "work");
/// assert_eq!(diagram.relations().next(), Some(fpatr::Relation::new("a", "from", "start")));
/// assert_eq!(diagram.findings()[0].check, "no_end");
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Notation {
    kinds: Goal,
    /// The same without the forms, to tell which of the two is missing.
    bare_kinds: Goal,
    /// The name of each pass, with its readings and its quotas.
    passes: Vec<(&'static str, [Goal; 2])>,
    findings: Goal,
    pseudocode: Option<Goal>,
    /// The notation's own formats, each with the goal that gives its `Text`.
    formats: Vec<(String, Goal)>,
    #[cfg(feature = "formats")]
    has_bpmn: bool,
    pub(super) limits: Limits,
    pub(super) weights: Option<Goal>,
    /// The name of its built-in costs, and those that were given in their place.
    costs: (Option<&'static str>, Option<Costs>),
}

impl Engine {
    /// Whether the program is a [`Notation`], which it says by using the library `diagram` and defining `passes()`.
    pub fn is_notation(&self) -> bool {
        self.prepare("_ = passes(), '$object'(_)").is_ok()
    }

    /// The program as a [`Notation`].
    pub fn notation(&self) -> Result<Notation> {
        let prepare = |goal: &str| {
            let help = "a notation says `use diagram.`, and defines `classify(Object)`, `form(Kind)` and `passes()`";
            self.prepare(goal).map_err(|error| Error::new(ErrorKind::Load, error.to_string()).with_help(help))
        };
        let names = prepare("Passes = passes()")?.query().next().transpose()?.and_then(|answer| answer.value("Passes"));
        let names = names.ok_or_else(|| Error::new(ErrorKind::Load, "`passes()` gives no result"))?;
        let names = list(&names, "`passes()` gives a list")?;
        if names.len() > MOST_PASSES {
            let message = format!("`passes()` lists {} passes, and the limit is {MOST_PASSES}", names.len());
            return Err(Error::new(ErrorKind::SizeLimit, message).with_help("let one pass do the work of several"));
        }
        let pass = |name: &Value| {
            let (plain, name) = (atom(name).ok_or_else(|| misfit("a pass is an atom", name))?, name.in_any_program());
            let readings = format!(
                "'$object'(Object), reading({name}, Object, Relations, Cost), \
                 (if '$gives_kind'(Relations, _Kind) then Form = form(_Kind) else true)"
            );
            let quotas = format!("'$object'(Object), quota({name}, Object, Names, Least, Most, Fine)");
            Ok((plain, [prepare(&readings)?, prepare(&quotas)?]))
        };
        let mut formats = Vec::new();
        for answer in self.prepare("format(Name)").iter().flat_map(Goal::query) {
            let Some(name) = answer?.value("Name") else { continue };
            let goal = self.prepare(&format!("Text = written({})", name.in_any_program())).ok();
            formats.extend(atom(&name).map(String::from).zip(goal));
        }
        // The options are compiled only for a program that has grammar rules.
        let named_costs = self.prepare("parse_option(costs, Name)").iter().flat_map(Goal::query).last().transpose()?;
        Ok(Notation {
            kinds: prepare("'$object'(Object), Kind = classify(Object), Form = form(Kind)")?,
            bare_kinds: prepare("'$object'(Object), Kind = classify(Object)")?,
            passes: names.iter().map(pass).collect::<Result<_>>()?,
            findings: prepare("finding(Check, Message, Objects), not excused(Check, Objects)")?,
            pseudocode: self.prepare("pseudocode(Lines)").ok(),
            formats,
            #[cfg(feature = "formats")]
            has_bpmn: crate::formats::diagram::flow_node_kinds()
                .any(|kind| self.prepare(&format!("_ = form({kind})")).is_ok_and(|goal| goal.query().next().is_some())),
            limits: self.limits,
            weights: self.prepare(STROKE_WEIGHT).ok(),
            costs: (named_costs.and_then(|answer| answer.value("Name")?.name()), None),
        })
    }
}

impl Notation {
    /// The best reading of a scene, with what the checks find wrong with it.
    pub fn read(&self, scene: &Scene) -> Result<Diagram> {
        match self.recognised(scene)? {
            (Some(diagram), _) => Ok(diagram),
            (None, scene) => passes::read(self, &scene, Budget::new(self.limits), |_, _, _| {}),
        }
    }

    /// A scene of objects. If they had to be found in bare strokes, its best reading comes with it.
    fn recognised<'a>(&self, scene: &'a Scene) -> Result<(Option<Diagram>, Cow<'a, Scene>)> {
        scene.check().map_err(|cause| Error::new(ErrorKind::Input, cause))?;
        let Some((ink, others)) = self.ink_of(scene) else { return Ok((None, Cow::Borrowed(scene))) };
        let (diagram, scene) = self.read_ink(&scene.id, &ink, &others, &mut strokes::Memory::default())?;
        Ok((Some(diagram), Cow::Owned(scene)))
    }

    /// Reads bare strokes with these costs, in place of any that the notation names.
    #[must_use]
    pub fn with_costs(mut self, costs: &Costs) -> Notation {
        self.costs.1 = Some(costs.clone());
        self
    }

    pub(super) fn recogniser(&self) -> Option<Arc<strokes::Model>> {
        let (name, given) = &self.costs;
        given.as_ref().and_then(|costs| costs.0.strokes.clone()).or_else(|| built_in::strokes((*name)?))
    }

    /// Up to `most` different readings, of 100 at the most: the best, and then the next best by [`Diagram::cost`].
    pub fn readings(&self, scene: &Scene, most: usize) -> Result<Vec<Diagram>> {
        if most > MOST_RIVALS {
            let message = format!("{most} readings of a diagram are asked for, and the limit is {MOST_RIVALS}");
            return Err(Error::new(ErrorKind::SizeLimit, message));
        }
        let (best, scene) = self.recognised(scene)?;
        if let Some(best) = best.as_ref().filter(|_| most == 1) {
            return Ok(vec![best.clone()]);
        }
        let mut readings = rivals::best(self, &scene, Budget::new(self.limits), most)?;
        for (reading, best) in readings.iter_mut().zip(best.iter().cycle()) {
            (reading.symbols, reading.set_aside) = (best.symbols.clone(), best.set_aside.clone());
        }
        Ok(readings)
    }

    /// What each object was taken for and which readings it had, as `fpatr parse --why` prints it. This reads the scene.
    pub fn explain(&self, scene: &Scene) -> Result<Vec<String>> {
        rivals::account(self, &self.recognised(scene)?.1, Budget::new(self.limits))
    }

    /// The formats that the notation defines, each with a fact `format(Name)` and a rule `written(Name) -> Text`.
    pub fn formats(&self) -> impl Iterator<Item = &str> {
        self.formats.iter().map(|(name, _)| name.as_str())
    }

    /// A diagram that this notation has read, in one of its own [formats](Notation::formats).
    pub fn write(&self, diagram: &Diagram, format: &str) -> Result<String> {
        let Some((_, goal)) = self.formats.iter().find(|(name, _)| name == format) else {
            return Err(Error::new(ErrorKind::Input, format!("the notation cannot write `{format}`"))
                .with_help("a format needs a fact `format(Name)` and a rule `written(Name) -> Text`"));
        };
        let answer = answers(&Shared::new(diagram.board()), goal).next();
        let answer =
            answer.ok_or_else(|| Error::new(ErrorKind::Runtime, format!("`written({format})` has no result")))?;
        Ok(pieces::joined(self.limits, variable(&answer?, "Text")?, None)?.text)
    }

    /// Whether the notation has any of BPMN's kinds of node, without which [`Diagram::to_bpmn`] has nothing to write.
    #[cfg(feature = "formats")]
    pub fn has_bpmn(&self) -> bool {
        self.has_bpmn
    }

    /// Whether the notation can write its diagrams as pseudo-code, as `flowchart` can.
    pub fn has_pseudocode(&self) -> bool {
        self.pseudocode.is_some()
    }

    /// A diagram that this notation has read, as nested statements. There are none if it is not structured.
    pub fn pseudocode(&self, diagram: &Diagram) -> Result<Option<String>> {
        let Some(goal) = &self.pseudocode else { return Ok(None) };
        let Some(answer) = answers(&Shared::new(diagram.board()), goal).next().transpose()? else { return Ok(None) };
        let line = |line: &Value| {
            let [depth, text] = <[Value; 2]>::try_from(line.items()).ok()?;
            let indent = "    ".repeat(count(&depth)?.min(DEEPEST_INDENT));
            Some(format!("{indent}{}\n", text.as_string()?.replace(char::is_control, " ")))
        };
        let lines = list(&variable(&answer, "Lines")?, "pseudo-code is a list")?;
        let lines = lines.iter().map(|item| line(item).ok_or_else(|| misfit("a line is `line[Depth, Text]`", item)));
        lines.collect::<Result<_>>().map(Some)
    }
}

impl Rules for Notation {
    type Error = Error;

    fn kinds(&self, board: &Shared) -> Result<Vec<(String, Form)>> {
        let mut kinds = vec![None; board.look().objects.len()];
        let classified = |board: &Board, answer: &Answer| {
            Ok((object(board, &variable(answer, "Object")?)?, kind(&variable(answer, "Kind")?, answer)?))
        };
        for classified in each(board, &self.kinds, classified) {
            let (at, kind) = classified?;
            kinds[at].get_or_insert(kind);
        }
        let Some(at) = kinds.iter().position(Option::is_none) else { return Ok(kinds.into_iter().flatten().collect()) };
        let bare =
            |board: &Board, answer: &Answer| Ok((object(board, &variable(answer, "Object")?)?, answer.value("Kind")));
        let kind = each(board, &self.bare_kinds, bare)
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .find(|found| found.0 == at)
            .and_then(|found| found.1);
        let object = &board.look().objects[at];
        let (cause, help) = match kind {
            Some(kind) => (
                format!("the kind `{kind}` has no form"),
                format!("add a rule such as `form({kind}) -> node[rectangle].`"),
            ),
            None => (
                format!("the notation does not know the label `{}`", object.label()),
                "give it a kind in `classify`, and that kind a `form`".into(),
            ),
        };
        Err(Error::new(ErrorKind::Input, format!("object `{}`: {cause}", object.id)).with_help(help))
    }

    fn passes(&self) -> usize {
        self.passes.len()
    }

    fn pass_name(&self, pass: usize) -> &str {
        self.passes[pass].0
    }

    fn readings(&self, pass: usize, board: &Shared) -> impl Iterator<Item = Result<Reading>> {
        each(board, &self.passes[pass].1[0], reading)
    }

    fn wishes(&self, pass: usize, board: &Shared) -> impl Iterator<Item = Result<Wish>> {
        each(board, &self.passes[pass].1[1], wish)
    }

    fn findings(&self, board: &Shared) -> impl Iterator<Item = Result<Finding>> {
        each(board, &self.findings, finding)
    }

    fn error(fault: Fault) -> Error {
        Error::of_fault(fault, &Sources::default())
    }
}
