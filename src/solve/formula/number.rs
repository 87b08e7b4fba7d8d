//! Operators on values: integers of any size, floats, strings and lists.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use super::huge;
use crate::code::fault::{Cause, Fault};
use crate::code::formula::Unary;
use crate::code::native::describe;
use crate::syntax::ast::Operator;
use crate::syntax::bounds::Bounds;
use crate::term::atomic::MAX_BYTES;
use crate::term::cells::{Cells, View};
use crate::term::store::Store;
use crate::term::word::{Shape, Word};

#[derive(Clone)]
pub enum Number {
    Int(i64),
    Big(BigInt),
    Float(f64),
}

impl Number {
    /// A dereferenced number.
    #[inline]
    pub fn of(cells: &impl Cells, word: Word) -> Option<Number> {
        if let Some(value) = word.as_int() {
            return Some(Number::Int(value));
        } else if let Some(value) = word.as_float() {
            return Some(Number::Float(value));
        }
        match matches!(cells.shape_of(word)?, Shape::BigInt | Shape::Float).then(|| cells.view(word))? {
            View::BigInt(value) => Some(Number::Big(value)),
            View::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    pub fn to_integer(&self) -> Option<BigInt> {
        match self {
            Number::Int(value) => Some((*value).into()),
            Number::Big(value) => Some(value.clone()),
            Number::Float(_) => None,
        }
    }

    #[inline]
    pub fn to_float(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().unwrap_or(f64::INFINITY),
            Number::Float(value) => *value,
        }
    }

    /// Exact, even between a float and an integer that no float holds.
    #[inline]
    pub fn compare(&self, other: &Number) -> Ordering {
        match (self, other, self.to_float().partial_cmp(&other.to_float())) {
            (Number::Int(a), Number::Int(b), _) => a.cmp(b),
            (.., Some(order @ (Ordering::Less | Ordering::Greater))) => order,
            (Number::Float(_), Number::Float(_), _) => Ordering::Equal,
            (Number::Int(small), ..) | (_, Number::Int(small), _) if small.unsigned_abs() < 1 << 53 => Ordering::Equal,
            _ => {
                let exact = |number: &Number| number.to_integer().or_else(|| BigInt::from_f64(number.to_float()));
                exact(self).cmp(&exact(other))
            }
        }
    }

    fn negated(self) -> Number {
        match self {
            Number::Int(value) => Number::Int(-value),
            Number::Big(value) => Number::Big(-value),
            Number::Float(value) => Number::Float(-value),
        }
    }

    /// The number, unless it is an integer of more than `most_bits`.
    #[inline]
    pub fn within(self, most_bits: u64) -> Result<Number, Fault> {
        if matches!(&self, Number::Big(value) if value.bits() > most_bits) {
            Err(too_large(most_bits))
        } else {
            Ok(self)
        }
    }

    #[inline]
    pub fn store(self, store: &mut Store) -> Result<Word, Fault> {
        match self {
            Number::Int(value) => Ok(store.integer(value)),
            Number::Big(value) => Ok(store.big_integer(&value)),
            Number::Float(value) if value.is_nan() => Err(Fault::new("the result is not a real number")),
            Number::Float(value) if value.is_infinite() => Err(Fault::new("the result is too large for a float")),
            Number::Float(value) => Ok(store.float(value)),
        }
    }
}

fn too_large(most_bits: u64) -> Fault {
    Fault::of(Cause::Size, format!("the result passes the limit of {most_bits} bits for an integer"))
        .with_help(Bounds::RAISING_INTEGER_BITS)
}

pub fn mismatch(store: &Store, operator: &str, expected: &str, found: Word) -> Fault {
    let fault = Fault::new(format!("`{operator}` needs {expected}, but was given {}", describe(store, found)));
    match store.as_text(found) {
        Some(text) if operator != "++" && text.trim().parse().is_ok_and(f64::is_finite) => {
            fault.with_help("this string only looks like a number: leave out its quotes, or use `to_number`")
        }
        Some(_) if operator == "+" => fault.with_help("`++` joins strings"),
        None if operator == "++" && Number::of(store, found).is_some() => fault.with_help("`to_text` writes a number"),
        _ => fault,
    }
}

/// Arithmetic on integers that stays within 64 bits and has no error.
#[inline(always)]
pub fn small(operator: Operator, a: i64, b: i64) -> Option<i64> {
    match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Modulo if b > 0 => Some(a.rem_euclid(b)),
        Operator::FloorDivide if b > 0 => Some(a.div_euclid(b)),
        Operator::Modulo | Operator::FloorDivide if b != 0 && a != i64::MIN => {
            let (quotient, remainder) = a.div_mod_floor(&b);
            Some(if operator == Operator::Modulo { remainder } else { quotient })
        }
        _ => None,
    }
}

pub fn unary(store: &mut Store, operation: Unary, word: Word) -> Result<Word, Fault> {
    let name = if operation == Unary::Abs { "abs" } else { "-" };
    let number = Number::of(store, word).ok_or_else(|| mismatch(store, name, "a number", word))?;
    if operation == Unary::Abs && number.to_float() >= 0.0 { Ok(word) } else { number.negated().store(store) }
}

pub fn binary(store: &mut Store, operator: Operator, a: Word, b: Word, most_bits: u64) -> Result<Word, Fault> {
    let number = |word| Number::of(store, word).ok_or_else(|| mismatch(store, operator.text(), "numbers", word));
    let (a, b) = (number(a)?, number(b)?);
    if matches!(operator, Operator::Divide | Operator::FloorDivide | Operator::Modulo) && b.to_float() == 0.0 {
        return Err(Fault::new("division by zero"));
    }
    let result = match (&a, &b) {
        (Number::Float(_), _) | (_, Number::Float(_)) => Number::Float(inexact(operator, &a, &b)?),
        (&Number::Int(a), &Number::Int(b)) if operator == Operator::Divide && a.abs().max(b.abs()) < 1 << 53 => {
            if a % b == 0 { Number::Int(a / b) } else { Number::Float(a as f64 / b as f64) }
        }
        _ => {
            let quick = if let (&Number::Int(a), &Number::Int(b)) = (&a, &b) { small(operator, a, b) } else { None };
            match quick {
                Some(value) => Number::Int(value),
                None => {
                    let [a, b] = [a, b].map(|number| number.to_integer().unwrap_or_default());
                    integers(operator, a, b, most_bits)?.within(most_bits)?
                }
            }
        }
    };
    result.store(store)
}

/// The four operators that are the processor's own. The result may be infinite or not a number.
#[inline(always)]
pub fn plain_float(operator: Operator, a: f64, b: f64) -> Option<f64> {
    match operator {
        Operator::Add => Some(a + b),
        Operator::Subtract => Some(a - b),
        Operator::Multiply => Some(a * b),
        Operator::Divide => Some(a / b),
        _ => None,
    }
}

/// An operation whose result is a float, though an operand may be an integer that no float comes near.
fn inexact(operator: Operator, a: &Number, b: &Number) -> Result<f64, Fault> {
    let (first, second) = (a.to_float(), b.to_float());
    match (operator, a, b) {
        // As a float, a large odd power would be even.
        (Operator::Power, _, Number::Int(_) | Number::Big(_)) if first < 0.0 => {
            let size = inexact(operator, &a.clone().negated(), b)?;
            Ok(if b.to_integer().is_some_and(|power| power.is_odd()) { -size } else { size })
        }
        (Operator::Power, Number::Big(base), _) if first.is_infinite() => Ok(huge::power(base, second)),
        (Operator::Power, ..) => floats(operator, first, second),
        (_, Number::Big(a), &Number::Float(b)) if first.is_infinite() => {
            Ok(huge::exactly(operator, (a.clone(), 0), huge::parts(b)))
        }
        (_, &Number::Float(a), Number::Big(b)) if second.is_infinite() => {
            Ok(huge::exactly(operator, huge::parts(a), (b.clone(), 0)))
        }
        _ => floats(operator, first, second),
    }
}

pub fn square_root(number: &Number) -> f64 {
    match (number, number.to_float()) {
        (Number::Big(value), f64::INFINITY) => huge::power(value, 0.5),
        (_, value) => value.sqrt(),
    }
}

fn floats(operator: Operator, a: f64, b: f64) -> Result<f64, Fault> {
    if let Some(result) = plain_float(operator, a, b) {
        return Ok(result);
    }
    Ok(match operator {
        // The rounded quotient can be a whole number that the true one falls short of, as in `1.0 // 0.1`.
        Operator::FloorDivide => ((a - floats(Operator::Modulo, a, b)?) / b).round(),
        Operator::Modulo if a % b != 0.0 && (a % b < 0.0) != (b < 0.0) => a % b + b,
        Operator::Modulo => a % b,
        _ if a == 0.0 && b < 0.0 => return Err(Fault::new("division by zero")),
        _ => a.powf(b),
    })
}

fn integers(operator: Operator, a: BigInt, b: BigInt, most_bits: u64) -> Result<Number, Fault> {
    Ok(Number::Big(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply if a.bits() + b.bits() > most_bits + 1 => return Err(too_large(most_bits)),
        Operator::Multiply => a * b,
        Operator::FloorDivide => a.div_floor(&b),
        Operator::Modulo => a.mod_floor(&b),
        Operator::Divide if a.is_multiple_of(&b) => a / b,
        Operator::Divide => return Ok(Number::Float(huge::quotient(a, b))),
        _ if a.bits() <= 1 && !a.is_zero() => {
            if b.is_even() {
                a.abs()
            } else {
                a
            }
        }
        _ if b.is_negative() => return inexact(operator, &Number::Big(a), &Number::Big(b)).map(Number::Float),
        _ if a.is_zero() => BigInt::from(u8::from(b.is_zero())),
        _ => {
            // The logarithm is exact enough to refuse a large power without computing it.
            let dropped = a.bits().saturating_sub(53);
            let logarithm = Number::Big(a.abs() >> dropped).to_float().log2() + dropped as f64;
            let power = b.to_u32().filter(|&power| f64::from(power) * logarithm <= most_bits as f64 + 1.0);
            a.pow(power.ok_or_else(|| too_large(most_bits))?)
        }
    }))
}

/// The order of two numbers or two strings.
pub fn compare(store: &Store, operator: &str, a: Word, b: Word) -> Result<Ordering, Fault> {
    match (Number::of(store, a), Number::of(store, b)) {
        (Some(a), Some(b)) => Ok(a.compare(&b)),
        (Some(_), None) => Err(mismatch(store, operator, "two numbers, two strings or two lists", b)),
        _ => match (store.as_text(a), store.as_text(b)) {
            (Some(a), Some(b)) => Ok(a.cmp(&b)),
            // Of a string and a number, the string is the likelier slip.
            (Some(_), None) if Number::of(store, b).is_none() => {
                Err(mismatch(store, operator, "two numbers, two strings or two lists", b))
            }
            _ => Err(mismatch(store, operator, "two numbers, two strings or two lists", a)),
        },
    }
}

pub fn join_texts(store: &mut Store, first: Word, second: Word) -> Result<Word, Fault> {
    let size = |word| store.text_size(word).ok_or_else(|| mismatch(store, "++", "two strings or two lists", word));
    check_string_size(size(first)? + size(second)?)?;
    Ok(store.join_texts(first, second))
}

pub fn string(store: &mut Store, text: &str) -> Result<Word, Fault> {
    check_string_size(text.len())?;
    Ok(store.text(text))
}

pub fn check_string_size(bytes: usize) -> Result<(), Fault> {
    if bytes > MAX_BYTES {
        return Err(Fault::of(
            Cause::Size,
            format!("the result passes the fixed limit of {MAX_BYTES} bytes for a string"),
        ));
    }
    Ok(())
}

/// What running an operator backwards says of the operand that is not known.
pub enum Inverse {
    Only(BigInt),
    Impossible,
    Anything,
}

/// Solves `known operator X = result`, or with `unknown_first` `X operator known = result`.
pub fn invert(operator: Operator, known: BigInt, result: BigInt, unknown_first: bool) -> Inverse {
    match operator {
        Operator::Add => Inverse::Only(result - known),
        Operator::Subtract if unknown_first => Inverse::Only(result + known),
        Operator::Subtract => Inverse::Only(known - result),
        Operator::Multiply if known.is_zero() => {
            if result.is_zero() {
                Inverse::Anything
            } else {
                Inverse::Impossible
            }
        }
        Operator::Multiply if result.is_multiple_of(&known) => Inverse::Only(result / known),
        Operator::Multiply => Inverse::Impossible,
        _ => Inverse::Anything,
    }
}
