//! The values of literals: names, strings and numbers.

use std::borrow::Cow;
use std::ops::Range;
use std::str::Chars;

use num_bigint::BigInt;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::lexer::{Token, lex};
use crate::syntax::ast::ExprKind;
use crate::syntax::bounds::Bounds;
use crate::term::symbol::{Symbol, TooManyNames};

/// What is wrong with a literal, and at which of its bytes.
pub struct Flaw {
    pub range: Range<usize>,
    pub message: String,
    pub help: &'static str,
}

/// Composes accents, so that a name is the same however an editor stored it.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// A bare or quoted name, or a variable.
pub fn name(spelling: &str) -> Result<Symbol, Flaw> {
    let refusal =
        |full: TooManyNames| Flaw { range: 0..spelling.len(), message: full.to_string(), help: TooManyNames::HELP };
    Symbol::from_input(&spelt(spelling)?).map_err(refusal)
}

/// The text of such a name.
pub fn spelt(spelling: &str) -> Result<Cow<'_, str>, Flaw> {
    let composed = composed(spelling);
    if !spelling.starts_with('\'') {
        return Ok(composed);
    }
    // Composing moves the offsets within the name.
    text(&composed).map(Cow::Owned).map_err(|flaw| Flaw { range: 0..spelling.len(), ..flaw })
}

/// The text between the quotes that `spelling` starts and ends with.
pub fn text(spelling: &str) -> Result<String, Flaw> {
    let end = spelling.len() - 1;
    let mut chars = spelling[1..end].chars();
    let mut text = String::with_capacity(end - 1);
    while let Some(c) = chars.next() {
        match c {
            '\r' if chars.as_str().starts_with('\n') => {}
            '\\' if chars.as_str().starts_with(['\n', '\r']) => chars = chars.as_str().trim_ascii_start().chars(),
            '\\' => {
                let start = end - chars.as_str().len() - 1;
                text.push(escape(&mut chars).ok_or_else(|| {
                    let range = start..end - chars.as_str().len();
                    Flaw {
                        message: format!("`{}` is not a valid escape", &spelling[range.clone()]),
                        help: r#"write `\\` for a backslash; other escapes are \n, \t, \r, \", \' and \u{1F600}"#,
                        range,
                    }
                })?);
            }
            c => text.push(c),
        }
    }
    Ok(text)
}

fn escape(chars: &mut Chars) -> Option<char> {
    match chars.next()? {
        c @ ('\\' | '"' | '\'' | '/') => Some(c),
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        '0' => Some('\0'),
        'a' => Some('\x07'),
        'b' => Some('\x08'),
        'v' => Some('\x0B'),
        'f' => Some('\x0C'),
        'e' => Some('\x1B'),
        'x' => char::from_u32(hexadecimal(chars, 2)?),
        'U' => char::from_u32(hexadecimal(chars, 8)?),
        'u' if chars.as_str().starts_with('{') => {
            chars.next();
            let digits = chars.clone().take(7).position(|c| c == '}').filter(|&digits| digits > 0)?;
            let code = hexadecimal(chars, digits)?;
            chars.next();
            char::from_u32(code)
        }
        'u' => {
            let first = hexadecimal(chars, 4)?;
            char::from_u32(first).or_else(|| {
                *chars = chars.as_str().strip_prefix("\\u")?.chars();
                char::decode_utf16([first as u16, hexadecimal(chars, 4)? as u16]).next()?.ok()
            })
        }
        _ => None,
    }
}

fn hexadecimal(chars: &mut Chars, digits: usize) -> Option<u32> {
    (0..digits).try_fold(0, |code, _| Some(code * 16 + chars.next()?.to_digit(16)?))
}

/// The value of a `Token::Number`.
pub fn number(spelling: &str, negative: bool, bounds: Bounds) -> Result<ExprKind, Flaw> {
    if spelling.bytes().all(|byte| byte.is_ascii_digit()) {
        integer(spelling, bounds.integer_bits).map(|value| ExprKind::Int(if negative { -value } else { value }))
    } else {
        float(spelling).map(|value| ExprKind::Float(if negative { -value } else { value }))
    }
}

/// The value of a text that is nothing but a number, with or without a sign.
pub fn signed_number(text: &str, bounds: Bounds) -> Option<Result<ExprKind, Flaw>> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let is_number =
        lex(digits).next().is_some_and(|first| first.token == Token::Number && first.text(digits) == digits);
    is_number.then(|| number(digits, text.starts_with('-'), bounds))
}

fn integer(digits: &str, most_bits: u64) -> Result<BigInt, Flaw> {
    // Each digit after the first adds more than three bits, so most that are too long need not be converted.
    let significant = digits.trim_start_matches('0').as_bytes();
    let may_fit = (significant.len() as f64 - 1.0) * std::f64::consts::LOG2_10 <= most_bits as f64;
    may_fit.then(|| by_halves(significant)).filter(|value| value.bits() <= most_bits).ok_or_else(|| Flaw {
        range: 0..digits.len(),
        message: format!("this passes the limit of {most_bits} bits for an integer"),
        help: Bounds::RAISING_INTEGER_BITS,
    })
}

/// Converting digit by digit takes quadratic time.
fn by_halves(digits: &[u8]) -> BigInt {
    if digits.len() <= 19 {
        return digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')).into();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    by_halves(high) * BigInt::from(10).pow(low.len() as u32) + by_halves(low)
}

fn float(spelling: &str) -> Result<f64, Flaw> {
    spelling.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| Flaw {
        range: 0..spelling.len(),
        message: "this number is too large for a float".into(),
        help: "floats reach about 1.8e308; integers are not limited in this way",
    })
}
