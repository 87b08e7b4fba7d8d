//! Answers, places and reasons as JSON, in the shapes that `lib/types.ts` declares.

use std::fmt::Debug;
use std::io::{self, Write};

use fpatr::{Value, ValueKind};
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

pub fn json(value: &(impl Serialize + ?Sized)) -> String {
    try_json(value).expect("only plain data can be refused, and that goes through `try_json`")
}

pub fn try_json(value: &(impl Serialize + ?Sized)) -> serde_json::Result<String> {
    let mut bytes = Vec::new();
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, ExactIntegers))?;
    Ok(String::from_utf8(bytes).expect("JSON is UTF-8"))
}

/// Writes an integer that a double would round as the engine writes a still larger one. Both become a `bigint`.
struct ExactIntegers;

impl Formatter for ExactIntegers {
    fn write_i64<W: Write + ?Sized>(&mut self, writer: &mut W, value: i64) -> io::Result<()> {
        self.write_i128(writer, value.into())
    }

    fn write_u64<W: Write + ?Sized>(&mut self, writer: &mut W, value: u64) -> io::Result<()> {
        self.write_i128(writer, value.into())
    }

    fn write_u128<W: Write + ?Sized>(&mut self, writer: &mut W, value: u128) -> io::Result<()> {
        if value < 1 << 53 { write!(writer, "{value}") } else { write!(writer, r#"{{"$term":"{value}"}}"#) }
    }

    fn write_i128<W: Write + ?Sized>(&mut self, writer: &mut W, value: i128) -> io::Result<()> {
        if value.unsigned_abs() < 1 << 53 {
            write!(writer, "{value}")
        } else {
            write!(writer, r#"{{"$term":"{value}"}}"#)
        }
    }
}

/// A variant's name as JavaScript would spell it: `stepLimit`.
pub fn name_of(variant: impl Debug) -> String {
    let name = format!("{variant:?}");
    name[..1].to_lowercase() + &name[1..]
}

/// An object with the variables of which something is known, in their order.
pub struct Bindings(pub Vec<(&'static str, Value)>);

impl Serialize for Bindings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let known = self.0.iter().filter(|(_, value)| value.kind() != ValueKind::Unbound);
        serializer.collect_map(known.map(|(name, value)| (name, value)))
    }
}

#[derive(Serialize)]
pub struct Answer {
    bindings: Bindings,
    waiting: Vec<Waiting>,
    text: String,
}

impl From<&fpatr::Answer> for Answer {
    fn from(answer: &fpatr::Answer) -> Answer {
        let waiting = if answer.is_settled() { Vec::new() } else { Waiting::all(&answer.waiting()) };
        Answer { bindings: Bindings(answer.variables()), waiting, text: answer.to_string() }
    }
}

#[derive(Serialize)]
pub struct Waiting {
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<Place>,
}

impl Waiting {
    pub fn all(goals: &[fpatr::Waiting]) -> Vec<Waiting> {
        goals.iter().map(|goal| Waiting { text: goal.to_string(), place: goal.place().map(Place::from) }).collect()
    }
}

#[derive(Serialize)]
pub struct Place {
    file: String,
    line: usize,
    column: usize,
    text: String,
}

impl From<&fpatr::Place> for Place {
    fn from(place: &fpatr::Place) -> Place {
        Place { file: place.file().into(), line: place.line(), column: place.column(), text: place.text().into() }
    }
}

#[derive(Serialize)]
pub struct Reason {
    message: String,
    places: Vec<Labelled>,
    text: String,
}

#[derive(Serialize)]
struct Labelled {
    label: String,
    place: Place,
}

impl From<&fpatr::Reason> for Reason {
    fn from(reason: &fpatr::Reason) -> Reason {
        let places = reason.places().map(|(label, place)| Labelled { label: label.into(), place: place.into() });
        Reason { message: reason.message().into(), places: places.collect(), text: reason.to_string() }
    }
}
