//! What a YAML scalar means, by its tag or else by its spelling and the document's version.

use base64::Engine;

use crate::formats::data::builder::Builder;
use crate::formats::data::remark::{Read, brief};
use crate::formats::data::tree::Value;

const QUOTE_IT: &str = "put it in quotes if it is text";

/// Git shortens a hash to no fewer digits than this, unless it is told to.
const SHORTEST_HASH: usize = 7;

/// What a `%YAML` line says.
#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    /// There is none. The forms of both versions are read, but for numbers on which they differ.
    Unstated,
    /// 1.1, which adds octal with a leading zero, and base 60.
    Old,
    /// 1.2, with its core schema and nothing else.
    Core,
}

pub struct Scalar<'a> {
    pub text: &'a str,
    pub is_plain: bool,
    /// The name of a standard tag.
    pub tag: Option<&'static str>,
    pub version: Version,
}

enum Number {
    /// The digits, after a minus sign if there is one, and their base.
    Integer(String, u32),
    Float(f64),
}

impl Scalar<'_> {
    pub fn is_string(&self) -> bool {
        let Scalar { text, version, .. } = *self;
        match self.tag {
            Some(tag) => tag == "str",
            None => {
                !self.is_plain || !(is_null(text) || truth(text, version).is_some() || number(text, version).is_some())
            }
        }
    }

    pub fn value(&self, builder: &mut Builder) -> Read<Value> {
        let Some(tag) = self.tag else {
            return if self.is_plain { self.untagged(builder) } else { builder.text(self.text) };
        };
        // The tag leaves no doubt of the type, so the forms of any version will do.
        let text = self.text.trim_matches([' ', '\t', '\n']);
        let number =
            || [self.version, Version::Core, Version::Old].into_iter().find_map(|version| number(text, version));
        let value = match tag {
            "null" => is_null(text).then_some(Ok(Value::Null)),
            "bool" => truth(text, Version::Old).map(|truth| Ok(Value::Truth(truth))),
            "int" => match number() {
                Some(Number::Integer(digits, radix)) => Some(builder.integer(&digits, radix)),
                _ => None,
            },
            "float" => number().map(|number| builder.float(number.rounded())),
            "timestamp" => is_date(text).then(|| builder.text(text)),
            "binary" => binary(text, builder),
            _ => Some(builder.text(self.text)),
        };
        value.unwrap_or_else(|| Err(builder.fault(format!("`{}` is not a valid `!!{tag}`", brief(text)))))
    }

    fn untagged(&self, builder: &mut Builder) -> Read<Value> {
        let text = self.text;
        if is_null(text) {
            return Ok(Value::Null);
        } else if let Some(truth) = truth(text, self.version) {
            return Ok(Value::Truth(truth));
        }
        let doubt = |builder: &mut Builder, message: &str| builder.warn(builder.fault(message).with_help(QUOTE_IT));
        match number(text, self.version) {
            None => builder.text(text),
            Some(Number::Integer(digits, radix)) => match builder.integer_if_it_fits(&digits, radix)? {
                Some(integer) => Ok(integer),
                None if radix == 10 && !text.contains('_') => {
                    doubt(builder, "an integer of more than 128 bits is rounded to a float");
                    builder.float(Number::Integer(digits, radix).rounded())
                }
                None => {
                    doubt(builder, "an integer of more than 128 bits is kept as a string");
                    builder.text(text)
                }
            },
            Some(Number::Float(float)) if float.is_infinite() && is_like_hash(text) => {
                doubt(
                    builder,
                    "what looks like a hash is a number to YAML; it is too large for one, and is kept as a string",
                );
                builder.text(text)
            }
            Some(Number::Float(float)) => {
                if text.len() >= SHORTEST_HASH && is_like_hash(text) {
                    doubt(builder, "what looks like a hash is a number to YAML, and is read as one");
                }
                builder.float(float)
            }
        }
    }
}

impl Number {
    fn rounded(&self) -> f64 {
        match self {
            Number::Float(float) => *float,
            Number::Integer(digits, 10) => digits.parse().unwrap_or(f64::NAN),
            Number::Integer(digits, radix) => {
                i128::from_str_radix(digits, *radix).map_or(f64::NAN, |exact| exact as f64)
            }
        }
    }
}

fn is_null(text: &str) -> bool {
    matches!(text, "" | "~" | "null" | "Null" | "NULL")
}

fn truth(text: &str, version: Version) -> Option<bool> {
    let is_any = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    match text {
        "true" | "True" | "TRUE" => Some(true),
        "false" | "False" | "FALSE" => Some(false),
        _ if version == Version::Core => None,
        _ if is_any(["true", "yes", "y", "on"]) => Some(true),
        _ => is_any(["false", "no", "n", "off"]).then_some(false),
    }
}

fn number(text: &str, version: Version) -> Option<Number> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let sign = if text.starts_with('-') { "-" } else { "" };
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    } else if matches!(unsigned, ".inf" | ".Inf" | ".INF") || matches!(text, ".nan" | ".NaN" | ".NAN") {
        return Some(Number::Float(f64::NAN));
    }
    let (is_old, is_core) = (version == Version::Old, version == Version::Core);
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) if !is_core || text == unsigned => (16, digits),
        Some(("0o", digits)) if !is_core || text == unsigned => (8, digits),
        Some(("0X", digits)) if !is_core => (16, digits),
        Some(("0O", digits)) if !is_core => (8, digits),
        Some(("0b" | "0B", digits)) if !is_core => (2, digits),
        _ if is_old && unsigned.contains(':') => return sexagesimal(sign, unsigned),
        _ if unsigned.contains(['.', 'e', 'E']) => {
            let float = if is_old && text.contains('.') { text.replace('_', "").parse() } else { text.parse() };
            return float.ok().map(Number::Float);
        }
        Some(_) if unsigned.starts_with('0') && is_old => (8, unsigned),
        // `0755` is octal in 1.1 and decimal in 1.2.
        Some(_) if unsigned.starts_with('0') && !is_core => return None,
        _ => (10, unsigned),
    };
    let is_digits = |group: &str| group.chars().all(|c| c.is_digit(radix));
    let is_integer = match version {
        Version::Core => !digits.is_empty() && is_digits(digits),
        Version::Unstated => digits.split('_').all(|group| !group.is_empty() && is_digits(group)),
        Version::Old => digits.contains(|c| c != '_') && digits.split('_').all(is_digits),
    };
    is_integer.then(|| Number::Integer(sign.chars().chain(digits.chars().filter(|&c| c != '_')).collect(), radix))
}

/// Base 60, as in `1:30` and `1:30.5`.
fn sexagesimal(sign: &str, text: &str) -> Option<Number> {
    let (whole, fraction) = text.split_once('.').map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    let (first, places) = whole.split_once(':').filter(|_| fraction.is_some() || !text.starts_with('0'))?;
    let total = places.split(':').try_fold(first.replace('_', "").parse::<i128>().ok()?, |total, place| {
        let place =
            place.parse::<u8>().ok().filter(|&value| value < 60 && place.len() <= 2 && !place.starts_with('+'))?;
        total.checked_mul(60)?.checked_add(place.into())
    })?;
    match fraction {
        None => Some(Number::Integer(format!("{sign}{total}"), 10)),
        Some(fraction) if fraction.contains(['e', 'E']) => None,
        Some(fraction) => format!("{sign}{total}.{}", fraction.replace('_', "")).parse().ok().map(Number::Float),
    }
}

/// Whether a float is also a row of hexadecimal digits.
fn is_like_hash(float: &str) -> bool {
    float.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether a text starts as a timestamp must, with a year, a month and a day.
fn is_date(text: &str) -> bool {
    let date = text.split(['T', 't', ' ', '\t']).next().unwrap_or_default();
    let lengths = date.split('-').map(|part| part.bytes().all(|byte| byte.is_ascii_digit()).then_some(part.len()));
    matches!(lengths.take(4).collect::<Vec<_>>()[..], [Some(4), Some(1 | 2), Some(1 | 2)])
}

fn binary(text: &str, builder: &mut Builder) -> Option<Read<Value>> {
    let encoded: String = text.split_ascii_whitespace().collect();
    let decoded = String::from_utf8(base64::engine::general_purpose::STANDARD.decode(&encoded).ok()?);
    if decoded.is_err() {
        builder.warn(builder.fault("`!!binary` data that is not UTF-8 text is left in base64"));
    }
    Some(builder.text(&decoded.unwrap_or(encoded)))
}
