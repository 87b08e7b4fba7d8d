//! A file of facts: CSV, TSV or JSON lines, as the arguments of one fact after another.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::builder::Builder;
use super::contents::Data;
use super::delimited::{self, Cell, Line, Lines, fault};
use super::json;
use super::remark::{Read, Remark};
use super::tree::{Id, Value};
use crate::term::symbol::Symbol;

/// The facts of a file, each to be given to [`Engine::add_facts`](crate::Engine::add_facts).
///
/// ```
/// use fpatr::formats::data::Rows;
///
/// let mut engine = fpatr::Engine::new();
/// engine.load("roads.fpatr", "dynamic road/3.")?;
/// let rows = Rows::read("from;to;km\nUlm;Bonn;420,5\n", "csv", &[3], None, 1 << 30)?;
/// engine.add_facts("road", rows.collect::<Result<Vec<_>, _>>()?)?;
/// assert_eq!(engine.query(r#"road("Ulm", "Bonn", 420.5)"#)?.count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Rows<'t> {
    source: Source<'t>,
    arities: Vec<usize>,
    warnings: Vec<Remark>,
}

enum Source<'t> {
    Delimited { lines: Lines<'t>, width: usize, features: Option<Arc<[String]>> },
    Json(JsonLines<'t>),
}

struct JsonLines<'t> {
    text: &'t str,
    at: usize,
    max_memory: usize,
    /// The values that have been read and not given yet, with where their text starts.
    ready: VecDeque<(Arc<Data>, Id, usize)>,
    /// The keys of the first object, which give the order of the arguments.
    keys: Vec<Symbol>,
}

/// The arguments of one fact. It serializes as a sequence.
pub struct Row<'t>(Arguments<'t>);

enum Arguments<'t> {
    Cells(Line<'t>, char, Option<Arc<[String]>>),
    Json(Arc<Data>, Vec<Id>),
}

impl<'t> Rows<'t> {
    /// Reads `text` for a clause that takes one of `arities` arguments. JSON is told by `extension` or by its start.
    /// `has_header` says whether the first row of CSV or TSV names the columns. A guess that it does gives a warning.
    pub fn read(
        text: &'t str,
        extension: &str,
        arities: &[usize],
        has_header: Option<bool>,
        max_memory: usize,
    ) -> Result<Rows<'t>, Remark> {
        let (extension, mut warnings) = (extension.to_ascii_lowercase(), Vec::new());
        let source = match &*extension {
            "json" | "jsonl" | "ndjson" => Source::Json(JsonLines::new(text, max_memory)),
            "tsv" | "tab" => delimited(text, '\t', arities, has_header, &mut warnings)?,
            other if other != "csv" && text.trim_start().starts_with(['[', '{']) => {
                Source::Json(JsonLines::new(text, max_memory))
            }
            _ => delimited(text, ',', arities, has_header, &mut warnings)?,
        };
        Ok(Rows { source, arities: arities.to_vec(), warnings })
    }

    /// What was guessed of the file.
    pub fn warnings(&self) -> &[Remark] {
        &self.warnings
    }
}

fn delimited<'t>(
    text: &'t str,
    usual: char,
    arities: &[usize],
    has_header: Option<bool>,
    warnings: &mut Vec<Remark>,
) -> Read<Source<'t>> {
    let mut lines = Lines::new(text, usual, |width| arities.contains(&width));
    let sample = lines.sample();
    let filled = sample.iter().map(Line::width).max().unwrap_or(1);
    let written = sample.last().map_or(1, |line| line.cells.len());
    let fitting = [filled, written].into_iter().find(|width| arities.contains(width));
    let is_record = fitting.is_none() && arities.contains(&1);
    let width = if is_record { filled } else { fitting.or(arities.first().copied()).unwrap_or(filled) };
    let titles = delimited::titles(&sample, width);
    let is_guessed = has_header.is_none() && delimited::starts_with_header(&sample[titles..], width, lines.separator);
    let header = sample.get(titles).filter(|_| is_guessed || has_header.unwrap_or(is_record));
    let mut features = None;
    if is_record {
        const HELP: &str = "a clause of one argument takes each row as a record, whose features the header names";
        let names = header.map_or(&[][..], |header| &header.cells[..header.width()]);
        let is_faulty =
            |index: usize| names.get(index).is_none_or(|name| name.is_empty() || names[..index].contains(name));
        if let Some(index) = (0..width).find(|&index| is_faulty(index)) {
            let at = header.map_or(0, |header| header.at);
            return Err(fault(at, format!("column {} has no name of its own", index + 1), HELP));
        }
        features = Some(names.iter().map(|name| name.to_string()).collect());
    }
    if let Some(header) = header {
        if has_header.is_none() && !is_record {
            const HELP: &str = "say whether it is with `--header yes` or `--header no`";
            warnings.push(fault(header.at, "this row is taken for a header, and not as a fact", HELP));
        }
        lines.nth(titles);
    }
    warnings.extend(delimited::doubts(&lines.sample(), width, lines.separator));
    Ok(Source::Delimited { lines, width, features })
}

impl<'t> JsonLines<'t> {
    /// A whole file that is one array of arrays or objects is read too, as many programs save it.
    fn new(text: &'t str, max_memory: usize) -> JsonLines<'t> {
        let mut lines = JsonLines { text, at: 0, max_memory, ready: VecDeque::new(), keys: Vec::new() };
        if let Some(Ok(data)) = text.trim_start().starts_with('[').then(|| lines.parse(text)) {
            let items = || data.tree.members(data.documents[0]);
            if items().all(|item| matches!(data.tree[item].value, Value::List(..) | Value::Table(..))) {
                (lines.ready, lines.at) = (items().map(|item| (data.clone(), item, 0)).collect(), text.len());
            }
        }
        lines
    }

    fn parse(&self, text: &str) -> Read<Arc<Data>> {
        let mut builder = Builder::new(text, self.max_memory)?;
        json::read(text, &mut builder).map(|()| Arc::new(builder.finish()))
    }

    fn next(&mut self, arities: &[usize]) -> Read<Option<Row<'t>>> {
        while self.ready.is_empty() && self.at < self.text.len() {
            let (start, rest) = (self.at, &self.text[self.at..]);
            let line = &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())];
            self.at += line.len() + 1;
            if !line.trim().is_empty() {
                let data = self.parse(line.trim_end().trim_end_matches(',')).map_err(|fault| Remark {
                    offset: start
                        + (0..=fault.offset.min(line.len())).rfind(|&at| line.is_char_boundary(at)).unwrap_or(0),
                    help: fault.help.or(Some("each line holds one whole value".to_owned())),
                    ..fault
                })?;
                self.ready.push_back((data.clone(), data.documents[0], start));
            }
        }
        let Some((data, id, start)) = self.ready.pop_front() else { return Ok(None) };
        let (tree, at) = (&data.tree, start + data.tree[id].at as usize);
        let args: Vec<Id> = match tree[id].value {
            Value::List(..) => tree.members(id).collect(),
            Value::Table(..) if !arities.contains(&1) => {
                if self.keys.is_empty() {
                    self.keys = tree.members(id).map(|key| tree.name(key)).collect();
                }
                const HELP: &str = "the keys of the first object give the arguments, and each other needs the same";
                if let Some(other) = tree.members(id).map(|key| tree.name(key)).find(|name| !self.keys.contains(name)) {
                    return Err(fault(at, format!("the first object has no key `{other}`"), HELP));
                }
                let value = |&name: &Symbol| {
                    let key = tree.members(id).filter(|&key| tree.name(key) == name).last();
                    key.map(|key| key + 1).ok_or_else(|| fault(at, format!("this has no key `{name}`"), HELP))
                };
                self.keys.iter().map(value).collect::<Read<_>>()?
            }
            _ => vec![id],
        };
        if !arities.contains(&args.len()) {
            return Err(miscounted(at, args.len(), arities, "give an array with one item for each argument"));
        }
        Ok(Some(Row(Arguments::Json(data, args))))
    }
}

fn miscounted(at: usize, found: usize, wanted: &[usize], help: &str) -> Remark {
    let wanted = Vec::from_iter(wanted.iter().map(usize::to_string)).join(" or ");
    let noun = if found == 1 { "value" } else { "values" };
    fault(at, format!("this row has {found} {noun}, but needs {wanted}"), help)
}

impl<'t> Iterator for Rows<'t> {
    type Item = Result<Row<'t>, Remark>;

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.source {
            Source::Json(lines) => lines.next(&self.arities).transpose(),
            Source::Delimited { lines, width, features } => Some(lines.next()?.and_then(|mut line| {
                if line.cells.len() < *width || line.width() > *width {
                    let help = format!("cells are separated by {:?} here; quote one that holds that", lines.separator);
                    return Err(miscounted(line.at, line.width(), &[*width], &help));
                }
                line.cells.truncate(*width);
                Ok(Row(Arguments::Cells(line, lines.separator, features.clone())))
            })),
        }
    }
}

struct Record<'a>(&'a [String], &'a Line<'a>, char);

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().zip(self.1.cells.iter().map(|cell| Cell::of(cell, self.2))))
    }
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Arguments::Cells(line, separator, None) => {
                serializer.collect_seq(line.cells.iter().map(|cell| Cell::of(cell, *separator)))
            }
            Arguments::Cells(line, separator, Some(names)) => serializer.collect_seq([Record(names, line, *separator)]),
            Arguments::Json(data, args) => serializer.collect_seq(args.iter().map(|&id| data.tree.part(id))),
        }
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Row").finish_non_exhaustive()
    }
}
