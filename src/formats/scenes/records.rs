//! Splits JSON lines, pretty-printed JSON or one JSON array into records, and goes on after a bad one.

use serde_json::{Deserializer, Value};
use unicode_normalization::UnicodeNormalization;

/// One top-level value, or one item of a top-level array.
pub(crate) struct Record {
    /// The line on which the top-level value starts, from 1.
    pub line: usize,
    pub value: Result<Value, String>,
}

pub(crate) fn records(text: &str, first_line: usize) -> impl Iterator<Item = Record> {
    let (mut rest, mut next_line) = (text, first_line);
    let values = std::iter::from_fn(move || {
        let start = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let line = next_line + newlines(&rest[..rest.len() - start.len()]);
        let mut stream = Deserializer::from_str(start).into_iter::<Value>();
        let value = stream.next()?;
        let length = if value.is_ok() { stream.byte_offset() } else { length_of_bad_record(start) };
        let (record, after) = start.split_at(length);
        (rest, next_line) = (after, line + newlines(record));
        Some(Record { line, value: value.map_err(|error| explain(record.trim_end(), line, error)) })
    });
    values.flat_map(|Record { line, value }| match value {
        Ok(Value::Array(items)) => items.into_iter().map(|item| Record { line, value: Ok(item) }).collect(),
        value => vec![Record { line, value }],
    })
}

/// Whether `text` is the start of a value, and sound as far as it goes.
pub(crate) fn is_cut_short(text: &str) -> bool {
    text.starts_with(['{', '['])
        && serde_json::from_str::<serde::de::IgnoredAny>(text).is_err_and(|error| error.is_eof())
}

fn newlines(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

/// A bad record ends before the next line that does not look like the inside of pretty-printed JSON.
fn length_of_bad_record(text: &str) -> usize {
    let continues = |line: &&str| {
        let whole_record = line.trim_start().starts_with("{\"") && line.trim_end().ends_with("]}");
        line.starts_with([' ', '\t', '\r', '\n', '}', ']', '"', ',']) && !whole_record
    };
    let mut lines = text.split_inclusive('\n');
    let first = lines.next().map_or(0, str::len);
    first + lines.take_while(continues).map(str::len).sum::<usize>()
}

fn explain(record: &str, first_line: usize, error: serde_json::Error) -> String {
    // Read again by itself, or a line that is cut short would be blamed on the next.
    let error = serde_json::from_str::<Value>(record).err().unwrap_or(error);
    let text = error.to_string();
    let cause = text.split(" at line ").next().unwrap_or_default();
    let line = record.lines().nth(error.line().max(1) - 1).unwrap_or_default();
    let found = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    let hint = match (cause, found.chars().next()) {
        ("invalid escape", _) => "; write each backslash twice, as in \"\\\\alpha\"",
        (_, Some('/' | '#')) => "; JSON has no comments",
        (_, Some('“' | '”' | '„' | '‘' | '’' | '\'')) => "; a string takes straight double quotes",
        (_, Some('\u{a0}')) => "; this is a no-break space",
        (_, Some('`')) => "; leave out the fence of Markdown",
        _ if found.starts_with("NaN") || found.starts_with("Inf") => "; a number must be finite",
        _ => "",
    };
    format!("not JSON at line {}, column {}: {cause}{hint}", first_line + error.line().max(1) - 1, error.column())
}

/// A string with its accents composed, or a number as it would be written.
pub(crate) fn name(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.nfc().collect()),
        Value::Number(number) if number.is_f64() => number.as_f64().map(|number| number.to_string()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// A number, written as one or as a string.
pub(crate) fn number(value: &Value) -> Result<f64, String> {
    let read = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    read.ok_or_else(|| format!("{} is not a number", excerpt(value)))
}

/// The start of a value, for a message.
pub(crate) fn excerpt(value: &Value) -> String {
    let text = value.to_string();
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
