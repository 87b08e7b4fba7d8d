//! Reads scenes from any kind of file that holds them, which it tells by the content.

// Each kind of file has a reader of its own here. They may use `notation`, and know no notation's vocabulary.

mod drawio;
mod editors;
mod embedded;
mod excalidraw;
mod html;
mod inkml;
mod json;
mod outlines;
#[cfg(feature = "pdf")]
pub mod pdf;
mod records;
mod silhouette;
mod svg;
mod truth;
pub(crate) mod xml;

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, Chain, Cursor, Read};
use std::path::Path;

use serde_json::Value;

use crate::formats::text::Lines;
use crate::notation::scene::{Relation, Scene};
use embedded::Drawing;
use records::{Record, is_cut_short, records};
pub use truth::Truth;

/// A scene or a record that cannot be read. Those after it still are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BadScene {
    /// Its id, as far as that is known.
    pub id: String,
    /// The name of its file.
    pub file: String,
    /// The line on which it starts, if it is one of many records.
    pub line: Option<usize>,
    /// What is wrong with it.
    pub cause: String,
}

impl fmt::Display for BadScene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}: {}", self.file, self.cause),
            None => write!(f, "{}: {}", self.file, self.cause),
        }
    }
}

impl std::error::Error for BadScene {}

/// The scenes of JSON, JSON lines, InkML, SVG, draw.io or Excalidraw, and of the PNG and Markdown files in which those
/// editors embed a drawing. JSON lines are read as they come, and may be endless.
///
/// `file` is for messages, and names a scene that is a whole file. A record with no id gets its position, from 1.
/// `max_bytes` bounds a line of JSON lines, and the whole of anything else.
///
/// ```
/// let text = r#"{"objects": [{"label": "x", "box": [0, 0, 9, 9]}]}
/// {"id": "b", "objects": [{"label": "x"}]}"#;
/// let scenes: Vec<_> = fpatr::formats::scenes::read(text.as_bytes(), "demo.jsonl", 1 << 20).collect();
/// assert_eq!(scenes[0].as_ref().unwrap().objects[0].label(), "x");
/// assert!(scenes[1].as_ref().unwrap_err().to_string().starts_with("demo.jsonl, line 2: object 1 of 1: it needs"));
/// ```
pub fn read<R: Read>(
    reader: R,
    file: &str,
    max_bytes: usize,
) -> impl Iterator<Item = Result<Scene, BadScene>> + use<R> {
    let (name, stem) = (file.to_owned(), stem(file));
    let mut position = 0;
    Pieces::new(reader, max_bytes).flat_map(move |piece| {
        let whole = |(id, scene): (String, Result<Scene, String>)| {
            scene.map_err(|cause| BadScene { id, file: name.clone(), line: None, cause })
        };
        match piece {
            Piece::Unreadable(cause) => vec![whole((stem.clone(), Err(cause)))],
            Piece::Xml(text) => read_xml(&text, &stem, max_bytes).into_iter().map(whole).collect(),
            Piece::Json(Record { value: Ok(drawing), .. }) if excalidraw::is_excalidraw(&drawing) => {
                vec![whole((stem.clone(), excalidraw::read(&drawing, &stem)))]
            }
            Piece::Excalidraw(drawing) => vec![whole((stem.clone(), excalidraw::read(&drawing, &stem)))],
            Piece::Json(record) => vec![of_record(record, &name, &mut position, json::scene)],
        }
    })
}

/// The true relations of scenes, each with its scene's id, from JSON such as `fpatr parse --to json` prints.
///
/// ```
/// let text = r#"{"id": 7, "relations": [["a", "sup", "b"]]}"#;
/// let truth = fpatr::formats::scenes::read_relations(text.as_bytes(), "truth.jsonl", 1 << 20).next().unwrap()?;
/// assert_eq!(truth, ("7".to_owned(), vec![fpatr::Relation::new("a", "sup", "b")]));
/// # Ok::<(), fpatr::formats::scenes::BadScene>(())
/// ```
pub fn read_relations<R: Read>(
    reader: R,
    file: &str,
    max_bytes: usize,
) -> impl Iterator<Item = Result<(String, Vec<Relation>), BadScene>> + use<R> {
    read_records(reader, file, max_bytes, json::relations)
}

/// As [`read_relations`], with the `symbols` of bare strokes too. A record needs either list.
///
/// ```
/// let text = r#"{"id": 7, "symbols": [{"id": "a", "label": "=", "strokes": [0, 1]}]}"#;
/// let (id, truth) = fpatr::formats::scenes::read_truth(text.as_bytes(), "truth.jsonl", 1 << 20).next().unwrap()?;
/// assert_eq!((id.as_str(), truth.relations), ("7", None));
/// assert_eq!(truth.symbols, [fpatr::Symbol::new("a", "=", [0, 1])]);
/// # Ok::<(), fpatr::formats::scenes::BadScene>(())
/// ```
pub fn read_truth<R: Read>(
    reader: R,
    file: &str,
    max_bytes: usize,
) -> impl Iterator<Item = Result<(String, Truth), BadScene>> + use<R> {
    read_records(reader, file, max_bytes, truth::truth)
}

fn read_records<R: Read, T>(
    reader: R,
    file: &str,
    max_bytes: usize,
    read: fn(&Value, &str) -> Result<T, String>,
) -> impl Iterator<Item = Result<T, BadScene>> + use<R, T> {
    let (name, mut position) = (file.to_owned(), 0);
    Pieces::new(reader, max_bytes).map(move |piece| {
        let cause = match piece {
            Piece::Json(record) => return of_record(record, &name, &mut position, read),
            Piece::Xml(_) => "relations are given in JSON, and this is XML".into(),
            Piece::Excalidraw(_) => "relations are given in JSON, and this is a drawing".into(),
            Piece::Unreadable(cause) => cause,
        };
        Err(BadScene { id: stem(&name), file: name.clone(), line: None, cause })
    })
}

fn stem(file: &str) -> String {
    Path::new(file)
        .file_stem()
        .map_or(file.into(), |stem| crate::formats::text::compose(&stem.to_string_lossy()).into_owned())
}

fn of_record<T>(
    Record { line, value }: Record,
    file: &str,
    position: &mut usize,
    read: fn(&Value, &str) -> Result<T, String>,
) -> Result<T, BadScene> {
    *position += 1;
    let id = value.as_ref().ok().and_then(json::id).unwrap_or_else(|| position.to_string());
    value.and_then(|value| read(&value, &id)).map_err(|cause| BadScene {
        id,
        file: file.into(),
        line: Some(line),
        cause,
    })
}

fn read_xml(text: &str, id: &str, max_bytes: usize) -> Vec<(String, Result<Scene, String>)> {
    match xml::parse(text) {
        Ok(document) if drawio::is_drawio(document.root_element()) => {
            drawio::read(document.root_element(), id, max_bytes)
        }
        Ok(document) if document.root_element().has_tag_name("svg") => {
            let scene = match embedded::in_svg(&document, max_bytes) {
                Some(drawing) => drawing.and_then(|drawing| excalidraw::read(&drawing, id)),
                None => svg::read(document.root_element(), id),
            };
            vec![(id.to_owned(), scene)]
        }
        document => vec![(id.to_owned(), document.and_then(|document| inkml::read(&document, id)))],
    }
}

enum Piece {
    Json(Record),
    Xml(String),
    Excalidraw(Value),
    Unreadable(String),
}

/// The lines of a reader whose first byte has been taken.
type TextLines<R> = Lines<Chain<Cursor<Vec<u8>>, R>>;

/// Takes a line at a time until one starts something longer, and then all the rest.
struct Pieces<R> {
    /// Until its first byte has told whether it is text.
    unopened: Option<R>,
    /// `None` once there is no more to read.
    lines: Option<TextLines<R>>,
    max_bytes: usize,
    ready: VecDeque<Piece>,
    is_first: bool,
}

impl<R: Read> Pieces<R> {
    fn new(reader: R, max_bytes: usize) -> Pieces<R> {
        Pieces { unopened: Some(reader), lines: None, max_bytes, ready: VecDeque::new(), is_first: true }
    }

    fn open(&mut self, mut reader: R) -> io::Result<()> {
        let mut bytes = Vec::new();
        reader.by_ref().take(1).read_to_end(&mut bytes)?;
        if bytes != embedded::PNG_START[..1] {
            self.lines = Some(Lines::new(Cursor::new(bytes).chain(reader), self.max_bytes));
            return Ok(());
        }
        if reader.take(self.max_bytes as u64).read_to_end(&mut bytes)? == self.max_bytes {
            return Err(crate::formats::text::too_large("the file", self.max_bytes));
        }
        self.ready.push_back(match embedded::in_png(&bytes, self.max_bytes).map_err(io::Error::other)? {
            Drawing::Excalidraw(drawing) => Piece::Excalidraw(drawing),
            Drawing::Drawio(text) => Piece::Xml(text),
        });
        Ok(())
    }

    fn read_on(&mut self, mut lines: TextLines<R>) -> io::Result<()> {
        let Some(mut text) = lines.next().transpose()? else { return Ok(()) };
        let (number, start) = (lines.number(), text.trim());
        let is_xml = self.is_first && start.starts_with('<');
        let is_note = self.is_first && embedded::may_start_markdown(start);
        self.is_first &= start.is_empty();
        // A line of JSON lines that is merely bad must not hold up those after it.
        if !is_xml && !is_note && !is_cut_short(start) {
            self.ready.extend(records(&text, number).map(Piece::Json));
            self.lines = Some(lines);
            return Ok(());
        }
        for line in lines {
            text.extend(["\n", &line?]);
            if text.len() > self.max_bytes {
                return Err(crate::formats::text::too_large("the file", self.max_bytes));
            }
        }
        match is_note.then(|| embedded::in_markdown(&text, self.max_bytes)).flatten() {
            Some(drawing) => self.ready.push_back(drawing.map_or_else(Piece::Unreadable, Piece::Excalidraw)),
            None if is_xml => self.ready.push_back(Piece::Xml(text)),
            None => self.ready.extend(records(&text, number).map(Piece::Json)),
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Pieces<R> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        while self.ready.is_empty() {
            let outcome = match self.unopened.take() {
                Some(reader) => self.open(reader),
                None => self.lines.take().map(|lines| self.read_on(lines))?,
            };
            if let Err(error) = outcome {
                return Some(Piece::Unreadable(error.to_string()));
            }
        }
        self.ready.pop_front()
    }
}
