//! CSV and its kin: splitting rows, and telling the separator, the header and the kind of each cell.
//!
//! The `csv` crate takes a quote that is never closed as a cell with the rest of the file in it, which would lose facts.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use super::remark::{Read, Remark, brief};

/// The rows that are looked at to tell the separator and the header.
const SAMPLE: usize = 50;
const MOST_TITLES: usize = 4;

/// What people call the columns of a relation.
const COLUMN_WORDS: &str = "action amount category child code cost count date dependency dependent depends dest \
    destination distance document dst email end folder from group id item key kind label length level manager member \
    name node object on owner package parent permission price principal relation resource role source src start status \
    subject target team title to type user username value version weight";

#[derive(Clone)]
pub struct Line<'t> {
    pub at: usize,
    pub cells: Vec<Cow<'t, str>>,
}

impl Line<'_> {
    /// Without the empty cells at its end.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// The rows that are not blank.
#[derive(Clone)]
pub struct Lines<'t> {
    text: &'t str,
    at: usize,
    pub separator: char,
}

pub fn fault(offset: usize, message: impl Into<String>, help: &str) -> Remark {
    Remark::new(message, offset).with_help(help)
}

impl<'t> Lines<'t> {
    /// With the separator that the file states, or else that which gives the most rows a width that `fits`.
    pub fn new(text: &'t str, usual: char, fits: impl Fn(usize) -> bool) -> Lines<'t> {
        let stated = text.strip_prefix("sep=").and_then(|rest| rest.chars().next().zip(rest.get(1..)));
        if let Some((separator, _)) = stated.filter(|(_, rest)| rest.starts_with(['\r', '\n'])) {
            return Lines { text, at: "sep=;".len(), separator };
        }
        let score = |lines: &Lines| {
            let sample = lines.sample();
            let most = sample.iter().map(Line::width).max().unwrap_or(0);
            let split = sample.iter().filter(|line| line.cells.len() >= most.max(2)).count();
            if 2 * split > sample.len() { (fits(most), split) } else { (false, 0) }
        };
        // Of equal ones, the last is taken.
        let each = ['|', ',', ';', '\t', usual].map(|separator| Lines { text, at: 0, separator });
        let best = each.iter().max_by_key(|lines| score(lines));
        best.cloned().unwrap_or(Lines { text, at: 0, separator: usual })
    }

    pub fn sample(&self) -> Vec<Line<'t>> {
        self.clone().map_while(Result::ok).take(SAMPLE).collect()
    }

    fn cell(&mut self) -> Read<Cow<'t, str>> {
        let separator = self.separator;
        let (is_end, is_space) = (|c| c == separator || c == '\n' || c == '\r', char::is_whitespace);
        let rest = self.text[self.at..].trim_start_matches(|c| is_space(c) && !is_end(c));
        let start = self.text.len() - rest.len();
        let Some(inside) = rest.strip_prefix('"') else {
            let cell = &rest[..rest.find(is_end).unwrap_or(rest.len())];
            self.at = start + cell.len();
            return Ok(cell.trim_end().into());
        };
        const HELP: &str = "inside a quoted cell, a quote is written twice";
        let mut end = 0;
        loop {
            end += inside[end..].find('"').ok_or_else(|| fault(start, "this quote is never closed", HELP))?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let after = inside[end + 1..].trim_start_matches(|c| is_space(c) && !is_end(c));
        self.at = self.text.len() - after.len();
        if !after.is_empty() && !after.starts_with(is_end) {
            return Err(fault(self.at, "more follows the closing quote of a cell", HELP));
        }
        let cell = &inside[..end];
        Ok(if cell.contains(['"', '\r']) {
            cell.replace("\"\"", "\"").replace("\r\n", "\n").into()
        } else {
            cell.into()
        })
    }
}

impl<'t> Iterator for Lines<'t> {
    type Item = Read<Line<'t>>;

    fn next(&mut self) -> Option<Read<Line<'t>>> {
        while self.at < self.text.len() {
            let mut line = Line { at: self.at, cells: Vec::new() };
            loop {
                match self.cell() {
                    Ok(cell) => line.cells.push(cell),
                    Err(fault) => {
                        self.at = self.text.len();
                        return Some(Err(fault));
                    }
                }
                let end = self.text[self.at..].chars().next();
                self.at += end.map_or(0, char::len_utf8);
                if end != Some(self.separator) {
                    break;
                }
            }
            // DOS ends a file with Ctrl-Z.
            if line.width() > 0 && line.cells != ["\u{1a}"] {
                return Some(Ok(line));
            }
        }
        None
    }
}

/// How many titles lie above the header: rows that have only a first cell.
pub fn titles(sample: &[Line], width: usize) -> usize {
    sample.iter().take(MOST_TITLES).take_while(|line| width > 1 && line.width() == 1).count()
}

/// Whether the first of some rows names their columns: it has words over a column of numbers, or only usual names.
pub fn starts_with_header(sample: &[Line], width: usize, separator: char) -> bool {
    let Some((first, rest)) = sample.split_first().filter(|(first, _)| first.width() == width) else { return false };
    let is_text = |cell: &str| matches!(Cell::of(cell, separator), Cell::Text(_));
    let is_over_numbers = |column: usize| is_of_numbers(rest, column, separator);
    let is_usual = |cell: &Cow<str>| {
        let is_known = |word: &str| COLUMN_WORDS.split(' ').any(|known| known.eq_ignore_ascii_case(word));
        let is_repeated = rest.iter().any(|line| line.cells.contains(cell));
        !is_repeated && cell.split([' ', '_', '-']).all(is_known)
    };
    let names = &first.cells[..width];
    names.iter().all(|cell| is_text(cell)) && ((0..width).any(is_over_numbers) || names.iter().all(is_usual))
}

/// Whether most of a column's cells that are not empty are something other than text.
fn is_of_numbers(lines: &[Line], column: usize, separator: char) -> bool {
    let cells = || lines.iter().filter_map(|line| line.cells.get(column)).filter(|cell| !cell.is_empty());
    2 * cells().filter(|cell| !matches!(Cell::of(cell, separator), Cell::Text(_))).count() > cells().count()
}

/// For each column of numbers, a warning of the first cell that may not be read as it was meant.
pub fn doubts(lines: &[Line], width: usize, separator: char) -> Vec<Remark> {
    let doubt = |line: &Line, column: usize| {
        let cell: &str = line.cells.get(column)?;
        let has_thousands = separator == ';' && cell.split_once('.').is_some_and(|(_, digits)| digits.len() == 3);
        let read = match Cell::of(cell, separator) {
            Cell::Text(_) => "a string, though its column has numbers",
            Cell::Float(_) if has_thousands => "a decimal, and not as thousands",
            _ => return None,
        };
        let help = "write a number as plain digits, with no unit and no marks between its thousands";
        Some(fault(line.at, format!("`{}` is read as {read}", brief(cell)), help))
    };
    let columns = (0..width).filter(|&column| is_of_numbers(lines, column, separator));
    columns.filter_map(|column| lines.iter().find_map(|line| doubt(line, column))).collect()
}

pub enum Cell<'a> {
    Empty,
    Truth(bool),
    Integer(i128),
    Float(f64),
    Text(&'a str),
}

impl Cell<'_> {
    /// Digits that a number would not keep, as in `007` or `+49`, and `1e5`, are more likely a code.
    pub fn of(text: &str, separator: char) -> Cell<'_> {
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        // A spreadsheet separates with semicolons just where it writes a decimal comma.
        let parts = unsigned.split_once(|c| c == '.' || (c == ',' && separator == ';'));
        let whole = parts.map_or(unsigned, |parts| parts.0);
        let number = match parts {
            _ if !is_digits(whole) || (whole.starts_with('0') && whole.len() > 1) => None,
            None => text.parse().ok().map(Cell::Integer),
            Some((_, fraction)) if is_digits(fraction) => {
                text.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite()).map(Cell::Float)
            }
            Some(_) => None,
        };
        number.unwrap_or(match text {
            "" => Cell::Empty,
            "true" | "True" | "TRUE" => Cell::Truth(true),
            "false" | "False" | "FALSE" => Cell::Truth(false),
            _ => Cell::Text(text),
        })
    }
}

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Cell::Empty => serializer.serialize_unit(),
            Cell::Truth(truth) => serializer.serialize_bool(truth),
            Cell::Integer(value) => match i64::try_from(value) {
                Ok(small) => serializer.serialize_i64(small),
                Err(_) => serializer.serialize_i128(value),
            },
            Cell::Float(value) => serializer.serialize_f64(value),
            Cell::Text(text) => serializer.serialize_str(text),
        }
    }
}
