//! The answers of a notation's rules, read as readings, quotas and findings, with an error for one of the wrong shape.

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::query::answer::Answer;
use crate::api::query::run::Goal;
use crate::api::value::parts::{Value, ValueKind};
use crate::notation::diagram::board::{Board, Reading, Wish};
use crate::notation::diagram::choice::Quota;
use crate::notation::diagram::form::Form;
use crate::notation::diagram::graph::Finding;
use crate::notation::diagram::passes::Shared;

/// For each object of a scene, taken to have at least 100.
const MOST_ANSWERS_EACH: usize = 1000;

pub(super) fn answers(board: &Shared, goal: &Goal) -> impl Iterator<Item = Result<Answer>> + use<> {
    let mut query = goal.query();
    query.machine.setting.context = Some(board.context());
    query.map(|answer| {
        let answer = answer?;
        let Some(waiting) = answer.waiting().into_iter().next() else { return Ok(answer) };
        let place = waiting.place().map(|place| format!(" at {place}")).unwrap_or_default();
        Err(Error::new(ErrorKind::Runtime, format!("`{waiting}`{place} still waits for a value when its rule is done")))
    })
}

pub(super) fn each<T>(
    board: &Shared,
    goal: &Goal,
    read: impl Fn(&Board, &Answer) -> Result<T>,
) -> impl Iterator<Item = Result<T>> {
    let most = MOST_ANSWERS_EACH * board.look().objects.len().max(100);
    let too_many = move || {
        let message = format!("a pass or a check gives more than {most} answers, the limit for a scene of this size");
        Error::new(ErrorKind::SizeLimit, message).with_help("look for a rule that never ends, or offer fewer readings")
    };
    let answers = answers(board, goal).enumerate();
    answers.map(move |(count, answer)| if count < most { read(&board.look(), &answer?) } else { Err(too_many()) })
}

pub(super) fn reading(board: &Board, answer: &Answer) -> Result<Reading> {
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
    let figure = &board.sheet.figures[own];
    match &reading.kind {
        Some((kind, form)) if form.line().is_some() != figure.is_arrow() && *form != Form::Ornament => {
            let (old, new) = (figure.form.role(), form.role());
            Err(Error::new(
                ErrorKind::Runtime,
                format!("`is[{kind}]` would change an object's role from {old} to {new}"),
            )
            .with_help("only `classify` makes an arrow, and an arrow can only become an ornament"))
        }
        _ => Ok(reading),
    }
}

pub(super) fn wish(board: &Board, answer: &Answer) -> Result<Wish> {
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

pub(super) fn finding(board: &Board, answer: &Answer) -> Result<Finding> {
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
pub(super) fn kind(name: &Value, answer: &Answer) -> Result<(String, Form)> {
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

pub(super) fn variable(answer: &Answer, name: &str) -> Result<Value> {
    answer.value(name).ok_or_else(|| Error::new(ErrorKind::Runtime, format!("a rule leaves its `{name}` unbound")))
}

pub(super) fn object(board: &Board, id: &Value) -> Result<usize> {
    id.as_string().and_then(|id| board.position(&id)).ok_or_else(|| misfit("an object is an id in the scene", id))
}

pub(super) fn list(value: &Value, rule: &str) -> Result<Vec<Value>> {
    let is_whole = value.kind() == ValueKind::List && value.rest().is_none();
    if is_whole { Ok(value.items()) } else { Err(misfit(rule, value)) }
}

pub(super) fn atom(value: &Value) -> Option<&'static str> {
    value.name().filter(|_| value.kind() == ValueKind::Atom)
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().filter(|number| number.is_finite())
}

pub(super) fn count(value: &Value) -> Option<usize> {
    value.as_i64()?.try_into().ok()
}

pub(super) fn misfit(rule: &str, found: &Value) -> Error {
    Error::new(ErrorKind::Runtime, format!("{rule}, but the notation gives `{:.80}`", found.to_string()))
}
