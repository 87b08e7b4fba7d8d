//! The natives on numbers.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::code::fault::Fault;
use crate::code::form::Form;
use crate::code::formula::Unary;
use crate::code::native::{Call, Native, Stop};
use crate::solve::formula::number::{self, Number};
use crate::solve::formula::order::{self, is_list};
use crate::term::word::Word;

pub fn natives() -> Vec<Native> {
    vec![
        Native::function("abs", 1, |call| Ok(number::unary(call.store, Unary::Abs, call.args[0])?)),
        Native::function("min", 2, |call| Ok(call.args[usize::from(order(call)?.is_gt())])).read_as(Form::Min),
        Native::function("max", 2, |call| Ok(call.args[usize::from(order(call)?.is_lt())])).read_as(Form::Max),
        Native::function(
            "sqrt",
            1,
            |call| Ok(Number::Float(number::square_root(&number(call, 0)?)).store(call.store)?),
        ),
        Native::function("sign", 1, |call| Ok(Word::small(number(call, 0)?.compare(&Number::Int(0)) as i64))),
        rounding("floor", f64::floor),
        rounding("ceil", f64::ceil),
        rounding("trunc", f64::trunc),
        rounding("round", f64::round),
        Native::function("round", 2, round_to_decimals),
        real("exp", f64::exp),
        logarithm("ln", f64::ln),
        logarithm("log2", f64::log2),
        logarithm("log10", f64::log10),
        real("sin", f64::sin),
        real("cos", f64::cos),
        real("tan", f64::tan),
        real("asin", f64::asin),
        real("acos", f64::acos),
        real("atan", f64::atan),
        of_point("atan2", f64::atan2),
        of_point("hypot", f64::hypot),
        Native::function("gcd", 2, |call| Ok(Number::Big(gcd(call, integers(call)?)?).store(call.store)?)),
        Native::function("lcm", 2, lcm),
    ]
}

fn order(call: &Call) -> Result<Ordering, Stop> {
    let (a, b) = (call.args[0], call.args[1]);
    match (Number::of(call.store, a), Number::of(call.store, b)) {
        (Some(a), Some(b)) => Ok(a.compare(&b)),
        _ if is_list(a) && is_list(b) => {
            order::order(call.store, a, b).map_err(|undecided| Stop::Wait(undecided.unknowns(call.store)[0]))
        }
        _ => Ok(number::compare(call.store, call.name.as_str(), a, b)?),
    }
}

fn number(call: &Call, index: usize) -> Result<Number, Stop> {
    Number::of(call.store, call.args[index]).ok_or_else(|| call.mismatch(index, "a number"))
}

/// A function from a number to an integer, which an integer passes through.
fn rounding(name: &str, round: fn(f64) -> f64) -> Native {
    Native::function(name, 1, move |call| {
        let Number::Float(value) = number(call, 0)? else { return Ok(call.args[0]) };
        Ok(Number::Big(BigInt::from_f64(round(value)).unwrap_or_default()).store(call.store)?)
    })
}

fn round_to_decimals(call: &mut Call) -> Result<Word, Stop> {
    let decimals = call.args[1].as_int().filter(|decimals| (0..=15).contains(decimals));
    let scale = 10f64.powi(decimals.ok_or_else(|| call.mismatch(1, "an integer from 0 to 15"))? as i32);
    match number(call, 0)? {
        // A larger one has no such decimals to lose.
        Number::Float(value) if value.abs() * scale < 2f64.powi(52) => {
            Ok(Number::Float((value * scale).round() / scale).store(call.store)?)
        }
        _ => Ok(call.args[0]),
    }
}

fn real(name: &str, function: fn(f64) -> f64) -> Native {
    Native::function(name, 1, move |call| Ok(Number::Float(function(number(call, 0)?.to_float())).store(call.store)?))
}

fn of_point(name: &str, function: fn(f64, f64) -> f64) -> Native {
    Native::function(name, 2, move |call| {
        let result = function(number(call, 0)?.to_float(), number(call, 1)?.to_float());
        Ok(Number::Float(result).store(call.store)?)
    })
}

fn logarithm(name: &str, function: fn(f64) -> f64) -> Native {
    Native::function(name, 1, move |call| {
        let result = match number(call, 0)? {
            number if number.to_float() <= 0.0 => return Err(call.mismatch(0, "a number above 0")),
            // No float holds the integer, but one holds its leading bits.
            Number::Big(value) if value.bits() > 1000 => {
                let dropped = value.bits() - 64;
                function(Number::Big(value >> dropped).to_float()) + dropped as f64 * function(2.0)
            }
            number => function(number.to_float()),
        };
        Ok(Number::Float(result).store(call.store)?)
    })
}

fn integers(call: &Call) -> Result<[BigInt; 2], Stop> {
    let integer = |index| number(call, index)?.to_integer().ok_or_else(|| call.mismatch(index, "an integer"));
    Ok([integer(0)?, integer(1)?])
}

/// Euclid's, with a look at the clock in each round, since the largest integers take millions of them.
fn gcd(call: &Call, [mut a, mut b]: [BigInt; 2]) -> Result<BigInt, Fault> {
    while !b.is_zero() {
        if let Some((a, b)) = a.to_i64().zip(b.to_i64()) {
            return Ok(a.unsigned_abs().gcd(&b.unsigned_abs()).into());
        }
        call.setting.budget.spend(1)?;
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    Ok(a.abs())
}

fn lcm(call: &mut Call) -> Result<Word, Stop> {
    let [a, b] = integers(call)?;
    let divisor = gcd(call, [a.clone(), b.clone()])?;
    let multiple = if divisor.is_zero() { divisor } else { (a / divisor * b).abs() };
    Ok(Number::Big(multiple).within(call.setting.budget.integer_bits())?.store(call.store)?)
}
