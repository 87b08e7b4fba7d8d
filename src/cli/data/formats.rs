//! Reads JSON, TOML and YAML, and puts their readers' errors in a user's words.

use std::iter;

use fpatr::formats::text::compose;
use serde::de::{DeserializeSeed, IgnoredAny};
use serde_saphyr::budget::BudgetBreach;
use toml::de::{DeTable, DeValue};

use super::document::{Builder, DEEPEST, Datum};

/// What aliases may add to a YAML file, beyond what a file of its length could spell out.
const MOST_ALIASED_VALUES: usize = 1_000_000;
const MOST_ALIASED_BYTES: usize = 64 << 20;

pub struct Fault {
    pub cause: String,
    /// The byte that it is about.
    pub at: usize,
    pub help: Option<String>,
}

fn fault(cause: impl Into<String>, at: usize) -> Fault {
    Fault { cause: cause.into(), at, help: None }
}

fn too_deep() -> String {
    format!("it nests too deep: the limit for data is {DEEPEST} levels")
}

/// The data, and what deserves a warning.
type Read = Result<(Datum, Option<Fault>), Fault>;

pub fn read(text: &str, extension: &str) -> Read {
    let read = match extension {
        "json" => json(text),
        "toml" => toml(text),
        "yaml" | "yml" => yaml(text),
        _ => guessed(text),
    };
    read.map_err(|fault| Fault { help: lookalike(text, fault.at).map(String::from), ..fault })
}

fn guessed(text: &str) -> Read {
    if text.trim_start().starts_with('{') || serde_json::from_str::<IgnoredAny>(text).is_ok() {
        return json(text);
    }
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    let has_assignment = || text.lines().any(|line| line.split_once('=').is_some_and(|(key, _)| is_key(key.trim())));
    toml(text).or_else(|as_toml| match yaml(text) {
        // YAML takes nearly any text for one long string, and faulty TOML too.
        Ok((Datum::Text(_), _)) | Err(_) if has_assignment() => Err(as_toml),
        as_yaml => as_yaml,
    })
}

/// A character that looks like another, on the line of an error or the one before, where YAML often has the cause.
fn lookalike(text: &str, at: usize) -> Option<&'static str> {
    let (before, after) = text.split_at_checked(at)?;
    let mut near = before.rsplit('\n').take(2).chain(after.lines().take(1)).flat_map(str::chars);
    near.find_map(|c| match c {
        '\u{a0}' => Some("there is a no-break space here, which does not count as a space"),
        '“' | '”' | '‘' | '’' => Some("there is a curly quote here, which does not count as a quote"),
        _ => None,
    })
}

/// The byte at which a line starts, counted from 1.
fn line_start(text: &str, line: usize) -> usize {
    text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()
}

/// Most programs take the last of two equal keys, so that is only a warning.
fn minding_repeats<'a, N: Iterator<Item = &'a str> + 'a>(
    numerals: impl Fn() -> N,
    read: impl Fn(&Builder) -> Result<Datum, Fault>,
) -> Read {
    let wary = Builder::new(numerals(), true);
    match read(&wary) {
        Err(repeat) if wary.has_repeat.get() => Ok((read(&Builder::new(numerals(), false))?, Some(repeat))),
        outcome => Ok((outcome?, None)),
    }
}

fn json(text: &str) -> Read {
    let read = |builder: &Builder| {
        let mut reader = serde_json::Deserializer::from_str(text);
        builder.deserialize(&mut reader).and_then(|datum| reader.end().map(|()| datum)).map_err(|error| {
            let message = error.to_string();
            let cause = match message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause) {
                "recursion limit exceeded" => too_deep(),
                "trailing characters" => "more follows the first value; put several in one array".into(),
                cause => cause.into(),
            };
            fault(cause, line_start(text, error.line()) + error.column().saturating_sub(1))
        })
    };
    minding_repeats(|| json_numerals(text), read)
}

/// serde_json rounds long integers to floats, and long floats wrongly. The feature that stops it would change it for
/// every host too.
fn json_numerals(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    iter::from_fn(move || {
        loop {
            rest = &rest[rest.find(|c| matches!(c, '"' | '-' | '0'..='9'))?..];
            let Some(string) = rest.strip_prefix('"') else {
                let end = rest.find(|c| !matches!(c, '0'..='9' | '-' | '+' | '.' | 'e' | 'E'));
                let numeral;
                (numeral, rest) = rest.split_at(end.unwrap_or(rest.len()));
                return Some(numeral);
            };
            let mut is_escaped = false;
            let is_end = |c| {
                let ends = c == '"' && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                ends
            };
            rest = &string[string.find(is_end)? + 1..];
        }
    })
}

fn toml(text: &str) -> Read {
    fn table(entries: &DeTable, depth: usize) -> Result<Datum, Fault> {
        let entries = entries.iter().map(|(key, entry)| Ok((compose(key.get_ref()).into(), value(entry, depth + 1)?)));
        entries.collect::<Result<_, _>>().map(Datum::Table)
    }
    fn value(spanned: &toml::Spanned<DeValue>, depth: usize) -> Result<Datum, Fault> {
        let here = |cause: &str| fault(cause, spanned.span().start);
        match spanned.get_ref() {
            _ if depth >= DEEPEST => Err(here(&too_deep())),
            DeValue::String(text) => Ok(Datum::text(text)),
            DeValue::Integer(number) => Datum::integer(number.as_str(), number.radix()).map_err(here),
            DeValue::Float(number) => Datum::float(number.as_str().parse().unwrap_or(f64::NAN)).map_err(here),
            DeValue::Boolean(truth) => Ok(Datum::Truth(*truth)),
            DeValue::Datetime(moment) => Ok(Datum::Text(moment.to_string())),
            DeValue::Array(items) => {
                items.iter().map(|item| value(item, depth + 1)).collect::<Result<_, _>>().map(Datum::List)
            }
            DeValue::Table(entries) => table(entries, depth),
        }
    }
    let root = DeTable::parse(text).map_err(|error| {
        let is_deep = error.message().contains("recursion");
        let cause = if is_deep { "it nests too deep: the limit for one key or value is 80" } else { error.message() };
        fault(cause, error.span().map_or(0, |span| span.start))
    })?;
    Ok((table(root.get_ref(), 0)?, None))
}

fn yaml(text: &str) -> Read {
    let read = |builder: &Builder| {
        let options = yaml_options(text.len());
        serde_saphyr::with_deserializer_from_str_with_options(text, options, |reader| builder.deserialize(reader))
            .map_err(|error| yaml_fault(&error, text))
    };
    let (datum, repeat) = minding_repeats(iter::empty, read)?;
    Ok((datum, repeat.or_else(|| rounded_integer(text))))
}

/// The YAML reader gives a float for an integer that it cannot hold, and no sign of having done so.
fn rounded_integer(text: &str) -> Option<Fault> {
    let is_too_large = |word: &&str| {
        let digits = word.strip_prefix('-').unwrap_or(word);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) && Datum::integer(word, 10).is_err()
    };
    let word = text.split([' ', '\t', '\n', ',', '[', ']', '}']).find(is_too_large)?;
    Some(fault("an integer of more than 128 bits is rounded to a float; write it in quotes", text.find(word)?))
}

/// The reader's own limits would refuse a plain file of 2 MB, or an anchor that is used 100 times.
fn yaml_options(length: usize) -> serde_saphyr::Options {
    let (values, bytes) = (MOST_ALIASED_VALUES + length, MOST_ALIASED_BYTES + 2 * length);
    let mut budget = serde_saphyr::Budget::default();
    (budget.max_nodes, budget.max_events, budget.max_recorded_anchor_events) = (values, 2 * values, 2 * values);
    (budget.max_aliases, budget.max_anchors, budget.max_merge_keys) = (values, values, values);
    (budget.max_total_scalar_bytes, budget.max_recorded_anchor_bytes) = (bytes, bytes);
    (budget.max_depth, budget.enforce_alias_anchor_ratio) = (DEEPEST - 1, false);
    let mut options = serde_saphyr::Options::default();
    (options.budget, options.with_snippet) = (Some(budget), false);
    // `0755` is octal in YAML 1.1 and decimal in 1.2, and the reader would make it a float.
    options.leading_zero_numbers_as_strings = true;
    options.alias_limits.max_total_replayed_events = 2 * values;
    options
}

fn yaml_fault(error: &serde_saphyr::Error, text: &str) -> Fault {
    let message = error.original_error().render_with_formatter(&serde_saphyr::UserMessageFormatter);
    let cause = match error.original_error() {
        serde_saphyr::Error::MultipleDocuments { .. } => {
            "a second YAML document starts here; give each a file of its own, or make them one list".into()
        }
        serde_saphyr::Error::Budget { breach: BudgetBreach::Depth { .. }, .. } => too_deep(),
        _ if message.contains("recursion limit") => too_deep(),
        _ if message.contains("too large or too complex") => format!(
            "its aliases add more than the limit of {MOST_ALIASED_VALUES} values or {} MiB",
            MOST_ALIASED_BYTES >> 20
        ),
        _ => message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).into(),
    };
    let at = error.location().map_or(0, |place| {
        let start = line_start(text, place.line() as usize);
        let before = text[start..].chars().take((place.column() as usize).saturating_sub(1));
        start + before.map(char::len_utf8).sum::<usize>()
    });
    fault(cause, at)
}
