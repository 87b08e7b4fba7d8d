//! Reads scenes as graphs, by asking a notation's rules what each object may be.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxHashSet;

use super::answer::Answer;
use super::engine::Engine;
use super::error::{Error, ErrorKind, Result};
use super::query::Goal;
use super::source::Sources;
use super::value::{Value, ValueKind};
use crate::chart::graph::board::{Board, Reading, Wish};
use crate::chart::graph::choice::Quota;
use crate::chart::graph::diagram::{Diagram, Finding};
use crate::chart::graph::form::Form;
use crate::chart::spatial::scene::Scene;
use crate::compile::fault::Fault;
use crate::compile::limits::{Budget, Limits};

/// For each object of a scene, taken to have at least 100.
const MOST_ANSWERS_EACH: usize = 1000;

/// Each pass has the limits on steps and time to itself, so their number bounds the whole.
const MOST_PASSES: usize = 100;

/// About what the board and the diagram hold for each object.
const BYTES_FOR_OBJECT: usize = 2 << 10;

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
    /// The readings and the quotas of each pass.
    passes: Vec<[Goal; 2]>,
    findings: Goal,
    pseudocode: Option<Goal>,
    limits: Limits,
}

impl Engine {
    /// Whether the program is a [`Notation`], which it says by using the library `diagram` and defining `passes()`.
    pub fn is_notation(&self) -> bool {
        self.prepare("_ = passes(), _ = scene_objects()").is_ok()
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
            let name = atom(name).map(|_| name).ok_or_else(|| misfit("a pass is an atom", name))?;
            let readings = format!(
                "member(Object, scene_objects()), reading({name}, Object, Relations, Cost), \
                 (if member(is[_Kind], Relations) then Form = form(_Kind) else Form = none)"
            );
            let quotas = format!("member(Object, scene_objects()), quota({name}, Object, Names, Least, Most, Fine)");
            Ok([prepare(&readings)?, prepare(&quotas)?])
        };
        Ok(Notation {
            kinds: prepare("member(Object, scene_objects()), Kind = classify(Object), Form = form(Kind)")?,
            bare_kinds: prepare("member(Object, scene_objects()), Kind = classify(Object)")?,
            passes: names.iter().map(pass).collect::<Result<_>>()?,
            findings: prepare("finding(Check, Message, Objects), not excused(Check, Objects)")?,
            pseudocode: self.prepare("pseudocode(Lines)").ok(),
            limits: self.limits,
        })
    }
}

impl Notation {
    /// The best reading of a scene, with what the checks find wrong with it.
    pub fn read(&self, scene: &Scene) -> Result<Diagram> {
        scene.check().map_err(|cause| Error::new(ErrorKind::Input, cause))?;
        let mut room = Room { budget: Budget::new(self.limits), used: 0 };
        room.budget.check_scene(scene.objects.len(), BYTES_FOR_OBJECT).map_err(unplaced)?;
        let board = Shared::new(Board::new(scene));
        let kinds = self.kinds(&board)?;
        board.change().classify(kinds);
        for [readings, quotas] in &self.passes {
            room.used = board.look().relations.bytes_in_use();
            let readings = board.all(readings, |board, answer| room.keep(reading(board, answer)?, Reading::bytes))?;
            let wishes = board.all(quotas, |board, answer| room.keep(wish(board, answer)?, Wish::bytes))?;
            room.take(board.look().bytes_to_settle(&readings, &wishes))?;
            board.change().settle(readings, wishes);
        }
        room.used = board.look().relations.bytes_in_use();
        let mut findings =
            board.all(&self.findings, |board, answer| room.keep(finding(board, answer)?, Finding::bytes))?;
        // A symmetric check finds each pair twice.
        let mut seen = FxHashSet::default();
        findings.retain(|Finding { check, message, objects }| {
            let mut objects = objects.clone();
            objects.sort_unstable();
            seen.insert((check.clone(), message.clone(), objects))
        });
        Ok(Diagram::new(&scene.id, &board.look(), findings))
    }

    /// Whether the notation can write its diagrams as pseudo-code, as `flowchart` can.
    pub fn has_pseudocode(&self) -> bool {
        self.pseudocode.is_some()
    }

    /// A diagram that this notation has read, as nested statements. There are none if it is not structured.
    pub fn pseudocode(&self, diagram: &Diagram) -> Result<Option<String>> {
        let Some(goal) = &self.pseudocode else { return Ok(None) };
        let Some(answer) = Shared::new(Board::of(diagram)).answers(goal).next().transpose()? else { return Ok(None) };
        let line = |line: &Value| {
            let [depth, text] = <[Value; 2]>::try_from(line.items()).ok()?;
            let indent = "    ".repeat(count(&depth)?.min(DEEPEST_INDENT));
            Some(format!("{indent}{}\n", text.as_string()?.replace(char::is_control, " ")))
        };
        let lines = list(&variable(&answer, "Lines")?, "pseudo-code is a list")?;
        let lines = lines.iter().map(|item| line(item).ok_or_else(|| misfit("a line is `line[Depth, Text]`", item)));
        lines.collect::<Result<_>>().map(Some)
    }

    fn kinds(&self, board: &Shared) -> Result<Vec<(String, Form)>> {
        let mut kinds = vec![None; board.look().objects.len()];
        let classified = |board: &Board, answer: &Answer| {
            Ok((object(board, &variable(answer, "Object")?)?, kind(&variable(answer, "Kind")?, answer)?))
        };
        for (at, kind) in board.all(&self.kinds, classified)? {
            kinds[at].get_or_insert(kind);
        }
        let Some(at) = kinds.iter().position(Option::is_none) else { return Ok(kinds.into_iter().flatten().collect()) };
        let bare =
            |board: &Board, answer: &Answer| Ok((object(board, &variable(answer, "Object")?)?, answer.value("Kind")));
        let kind = board.all(&self.bare_kinds, bare)?.into_iter().find(|found| found.0 == at).and_then(|found| found.1);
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
}

/// Counts what is kept of a pass's answers, which no query's own limit on memory sees.
struct Room {
    budget: Budget,
    used: usize,
}

impl Room {
    fn take(&mut self, bytes: usize) -> Result<()> {
        self.used = self.used.saturating_add(bytes);
        if self.used <= self.budget.memory() {
            return Ok(());
        }
        Err(unplaced(self.budget.out_of_memory("the answers about this diagram passed the", "offer fewer readings")))
    }

    fn keep<T>(&mut self, item: T, bytes: fn(&T) -> usize) -> Result<T> {
        self.take(bytes(&item)).map(|()| item)
    }
}

fn unplaced(fault: Fault) -> Error {
    Error::of_fault(fault, &Sources::default())
}

/// The board, which queries look at and which changes only between them.
struct Shared(Arc<RwLock<Board>>);

impl Shared {
    fn new(board: Board) -> Shared {
        Shared(Arc::new(RwLock::new(board)))
    }

    fn look(&self) -> RwLockReadGuard<'_, Board> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self) -> RwLockWriteGuard<'_, Board> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn answers(&self, goal: &Goal) -> impl Iterator<Item = Result<Answer>> + use<> {
        let mut query = goal.query();
        query.machine.setting.context = Some(self.0.clone());
        query.map(|answer| {
            let answer = answer?;
            let Some(waiting) = answer.waiting().into_iter().next() else { return Ok(answer) };
            let place = waiting.place().map(|place| format!(" at {place}")).unwrap_or_default();
            Err(Error::new(
                ErrorKind::Runtime,
                format!("`{waiting}`{place} still waits for a value when its rule is done"),
            ))
        })
    }

    fn all<T>(&self, goal: &Goal, mut read: impl FnMut(&Board, &Answer) -> Result<T>) -> Result<Vec<T>> {
        let most = MOST_ANSWERS_EACH * self.look().objects.len().max(100);
        let too_many = || {
            let message =
                format!("a pass or a check gives more than {most} answers, the limit for a scene of this size");
            Error::new(ErrorKind::SizeLimit, message)
                .with_help("look for a rule that never ends, or offer fewer readings")
        };
        let answers = self.answers(goal).enumerate();
        answers
            .map(|(count, answer)| if count < most { read(&self.look(), &answer?) } else { Err(too_many()) })
            .collect()
    }
}

fn reading(board: &Board, answer: &Answer) -> Result<Reading> {
    let (cost, own) = (variable(answer, "Cost")?, object(board, &variable(answer, "Object")?)?);
    let cost = number(&cost).ok_or_else(|| misfit("the cost of a reading is a number", &cost))?;
    let mut reading = Reading { object: own, links: Vec::new(), kind: None, cost };
    for relation in list(&variable(answer, "Relations")?, "the relations of a reading are a list")? {
        match (relation.name(), &relation.items()[..]) {
            (Some("is"), [name]) => reading.kind = reading.kind.or(Some(kind(name, answer)?)),
            (Some(name), [other]) => reading.links.push((name.into(), object(board, other)?)),
            _ => return Err(misfit("a relation is `name[Object]`", &relation)),
        }
    }
    let role = board.sheet.figures[own].form.role();
    match &reading.kind {
        Some((kind, form)) if form.role() != role && *form != Form::Ornament => Err(Error::new(
            ErrorKind::Runtime,
            format!(
                "`is[{kind}]` would change an object's role from {role} to {}, but it can only become an ornament",
                form.role()
            ),
        )),
        _ => Ok(reading),
    }
}

fn wish(board: &Board, answer: &Answer) -> Result<Wish> {
    let [own, names, least, most, fine] =
        ["Object", "Names", "Least", "Most", "Fine"].map(|name| variable(answer, name));
    let (least, most, fine) = (least?, most?, fine?);
    let name = |name: &Value| atom(name).map(String::from).ok_or_else(|| misfit("a relation's name is an atom", name));
    let quota = Quota {
        least: count(&least).ok_or_else(|| misfit("the least of a quota is a count", &least))?,
        most: (count(&most).or((atom(&most) == Some("many")).then_some(usize::MAX)))
            .ok_or_else(|| misfit("the most of a quota is a count or `many`", &most))?,
        fine: number(&fine).filter(|&fine| fine >= 0.0).ok_or_else(|| misfit("a fine is zero or more", &fine))?,
    };
    let names = list(&names?, "the names of a quota are a list")?.iter().map(name).collect::<Result<_>>()?;
    Ok(Wish { object: object(board, &own?)?, names, quota })
}

fn finding(board: &Board, answer: &Answer) -> Result<Finding> {
    let (check, message) = (variable(answer, "Check")?, variable(answer, "Message")?);
    let objects = list(&variable(answer, "Objects")?, "the objects of a finding are a list")?;
    Ok(Finding {
        check: atom(&check).ok_or_else(|| misfit("the name of a check is an atom", &check))?.to_owned(),
        message: (message.as_string().ok_or_else(|| misfit("the message of a finding is a string", &message))?)
            .replace(char::is_control, " "),
        objects: objects.iter().map(|id| Ok(board.objects[object(board, id)?].id.clone())).collect::<Result<_>>()?,
    })
}

/// A kind, with the form that the answer gives it.
fn kind(name: &Value, answer: &Answer) -> Result<(String, Form)> {
    let not_atom = || match name.name().filter(|_| name.items().is_empty() && name.features().is_empty()) {
        Some(sort) => Error::new(ErrorKind::Runtime, format!("`{sort}` is a sort, but a kind must be an atom"))
            .with_help(format!("`<|` makes a sort of each side; to group kinds, write `several := {{{sort} other}}.`")),
        None => misfit("a kind is an atom", name),
    };
    let (name, form) = (atom(name).ok_or_else(not_atom)?, variable(answer, "Form")?);
    let known = form.name().and_then(|role| Form::named(role, form.items().first().and_then(Value::name)));
    let not_form = || misfit(&format!("a form is {}", Form::CHOICES), &form).with_help(format!("see `form({name})`"));
    Ok((name.to_owned(), known.ok_or_else(not_form)?))
}

fn variable(answer: &Answer, name: &str) -> Result<Value> {
    answer.value(name).ok_or_else(|| Error::new(ErrorKind::Runtime, format!("a rule leaves its `{name}` unbound")))
}

fn object(board: &Board, id: &Value) -> Result<usize> {
    id.as_string().and_then(|id| board.position(&id)).ok_or_else(|| misfit("an object is an id in the scene", id))
}

fn list(value: &Value, rule: &str) -> Result<Vec<Value>> {
    let is_whole = value.kind() == ValueKind::List && value.rest().is_none();
    if is_whole { Ok(value.items()) } else { Err(misfit(rule, value)) }
}

fn atom(value: &Value) -> Option<&'static str> {
    value.name().filter(|_| value.kind() == ValueKind::Atom)
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().filter(|number| number.is_finite())
}

fn count(value: &Value) -> Option<usize> {
    value.as_i64()?.try_into().ok()
}

fn misfit(rule: &str, found: &Value) -> Error {
    Error::new(ErrorKind::Runtime, format!("{rule}, but the notation gives `{:.80}`", found.to_string()))
}
