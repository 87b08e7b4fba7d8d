//! `format`: a template with a field in braces for each value.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::arguments::{elements_when, room_for_text, text};
use super::conversions::spelling;
use super::strings::string;
use crate::code::fault::Fault;
use crate::code::native::{Call, Native, Progress, Stop, describe};
use crate::print;
use crate::solve::formula::number::Number;
use crate::solve::formula::order::is_unknown;
use crate::term::atomic::MAX_BYTES;
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::word::{Shape, Word, tag};

const MOST_DECIMALS: usize = 1000;

pub fn native() -> Native {
    Native::resumable("format", 2, format)
}

fn format(call: &mut Call, progress: &mut Progress) -> Result<Word, Stop> {
    let values = elements_when(call, call.args[1], progress, |call, value, todo| await_whole(call.store, value, todo))?;
    let template = text(call, 0)?;
    let (mut rest, mut written, mut unnumbered, mut wanted) = (template.as_str(), String::new(), 0, 0);
    while let Some(at) = rest.find(['{', '}']) {
        let (brace, after) = rest[at..].split_at(1);
        written += &rest[..at];
        if let Some(after) = after.strip_prefix(brace) {
            written += brace;
            rest = after;
            continue;
        }
        let (inside, after) = after.split_once('}').filter(|_| brace == "{").ok_or_else(|| {
            Fault::new(format!("the template of `format` has a `{brace}` that belongs to no field"))
                .with_help(format!("write `{brace}{brace}` for the brace itself"))
        })?;
        let field = Field::read(inside)?;
        let position = field.position.unwrap_or(unnumbered);
        unnumbered += usize::from(field.position.is_none());
        wanted = wanted.max(position.saturating_add(1));
        if let Some(&value) = values.get(position) {
            written += &field.write(call, call.store.deref(value))?;
            room_for_text(call, written.len())?;
        }
        rest = after;
    }
    if wanted != values.len() {
        let (noun, given) = (if wanted == 1 { "value" } else { "values" }, values.len());
        return Err(Stop::error(format!("the template of `format` takes {wanted} {noun}, but was given {given}")));
    }
    string(call, &(written + rest))
}

/// Waits until nothing beneath `value` is unknown. `todo` keeps the list of the parts still to be looked at.
fn await_whole(store: &mut Store, value: Word, todo: &mut Word) -> Result<(), Stop> {
    let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
    if *todo == Word::NONE {
        pending.push(value);
        *todo = Word::NIL;
    }
    loop {
        let word = match pending.pop() {
            Some(word) => store.deref(word),
            None if *todo == Word::NIL => return Ok(()),
            None => {
                let word;
                (word, *todo) = store.pair(*todo);
                store.deref(word)
            }
        };
        if is_unknown(store, word) {
            *todo = pending.into_iter().chain([word]).fold(*todo, |rest, part| store.cons(part, rest));
            return Err(Stop::Wait(word));
        } else if !word.is_pointer() || !seen.insert(word) {
            continue;
        } else if word.tag() == tag::LIST {
            let (head, tail) = store.pair(word);
            pending.extend([tail, head]);
        } else if store.shape_of(word) == Some(Shape::Tuple) {
            pending.extend(store.object(word).1);
        }
        pending.extend(store.features(word).map(|(_, value)| value));
    }
}

/// `{position:fill align + 0 width .precision style}`, of which every part may be missing.
struct Field {
    position: Option<usize>,
    fill: char,
    align: Option<char>,
    has_sign: bool,
    has_zeros: bool,
    width: usize,
    precision: Option<usize>,
    style: Option<char>,
}

impl Field {
    fn read(inside: &str) -> Result<Field, Fault> {
        let field = Field::parse(inside).ok_or_else(|| {
            Fault::new(format!("`format` cannot read the field `{{{}}}`", inside.chars().take(40).collect::<String>()))
                .with_help("fields look like `{}`, `{0}`, `{:.2}` and `{:>8}`; write `{{` for a brace")
        })?;
        if field.precision.is_some_and(|precision| precision > MOST_DECIMALS) {
            return Err(Fault::new(format!("the precision of a field has a fixed limit of {MOST_DECIMALS}")));
        }
        Ok(field)
    }

    fn parse(inside: &str) -> Option<Field> {
        fn one_of(rest: &mut &str, options: &str) -> Option<char> {
            let first = rest.chars().next().filter(|&first| options.contains(first))?;
            *rest = &rest[1..];
            Some(first)
        }
        fn digits(rest: &mut &str) -> Option<usize> {
            let number;
            (number, *rest) = rest.split_at(rest.find(|next: char| !next.is_ascii_digit()).unwrap_or(rest.len()));
            (!number.is_empty()).then(|| number.parse().unwrap_or(usize::MAX))
        }
        let (position, mut rest) = inside.split_once(':').unwrap_or((inside, ""));
        let rest = &mut rest;
        let fill = rest.chars().next().filter(|fill| rest[fill.len_utf8()..].starts_with(['<', '^', '>']));
        *rest = &rest[fill.map_or(0, char::len_utf8)..];
        let field = Field {
            position: if position.is_empty() { None } else { Some(position.parse().ok()?) },
            fill: fill.unwrap_or(' '),
            align: one_of(rest, "<^>"),
            has_sign: one_of(rest, "+").is_some(),
            has_zeros: one_of(rest, "0").is_some(),
            width: digits(rest).unwrap_or(0),
            precision: if one_of(rest, ".").is_some() { Some(digits(rest)?) } else { None },
            style: one_of(rest, "?exXob"),
        };
        rest.is_empty().then_some(field)
    }

    fn write(&self, call: &Call, value: Word) -> Result<String, Fault> {
        let store = &*call.store;
        let room = MAX_BYTES.min(call.setting.budget.memory()) + 1;
        let source = || print::term(store, &call.setting.code, &store.sorts, value, room);
        let plain = || if self.style == Some('?') { source() } else { spelling(call, value).unwrap_or_else(source) };
        let refusal = |needed: &str| {
            let style = self.style.unwrap_or_default();
            Fault::new(format!("`{{:{style}}}` in `format` needs {needed}, but was given {}", describe(store, value)))
        };
        let number = Number::of(store, value);
        let text = match (self.style, self.precision, &number) {
            (Some(style @ ('x' | 'X' | 'o' | 'b')), ..) => {
                in_base(style, &number.as_ref().and_then(Number::to_integer).ok_or_else(|| refusal("an integer"))?)
            }
            (Some('e'), precision, _) => {
                let float = number.as_ref().map(Number::to_float).filter(|float| float.is_finite());
                let float = float.ok_or_else(|| refusal("a number that a float holds"))?;
                precision.map_or_else(|| format!("{float:e}"), |precision| format!("{float:.precision$e}"))
            }
            (_, Some(precision), Some(Number::Float(float))) => format!("{float:.precision$}"),
            (_, Some(precision @ 1..), Some(_)) => plain() + "." + &"0".repeat(precision),
            (_, Some(precision), None) => plain().chars().take(precision).collect(),
            _ => plain(),
        };
        room_for_text(call, self.width.saturating_mul(self.fill.len_utf8()))?;
        Ok(self.padded(&text, number.is_some()))
    }

    fn padded(&self, text: &str, is_number: bool) -> String {
        let (sign, text) = match text.strip_prefix('-') {
            Some(digits) if is_number => ("-", digits),
            _ => (if is_number && self.has_sign { "+" } else { "" }, text),
        };
        let missing = self.width.saturating_sub(sign.len() + text.chars().count());
        if is_number && self.has_zeros {
            return [sign, &"0".repeat(missing), text].concat();
        }
        let before = match self.align.unwrap_or(if is_number { '>' } else { '<' }) {
            '<' => 0,
            '^' => missing / 2,
            _ => missing,
        };
        let fill = |count| self.fill.to_string().repeat(count);
        [&fill(before), sign, text, &fill(missing - before)].concat()
    }
}

fn in_base(style: char, integer: &BigInt) -> String {
    match style {
        'x' => format!("{integer:x}"),
        'X' => format!("{integer:X}"),
        'o' => format!("{integer:o}"),
        _ => format!("{integer:b}"),
    }
}
