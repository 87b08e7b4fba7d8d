//! The natives on numbers.

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use crate::code::fault::Fault;
use crate::code::formula::Unary;
use crate::code::native::{Call, Native, Stop};
use crate::solve::formula::number::{self, Number};
use crate::term::word::Word;

pub fn natives() -> Vec<Native> {
    vec![
        Native::function("abs", 1, |call| Ok(number::unary(call.store, Unary::Abs, call.args[0])?)),
        Native::function("min", 2, |call| Ok(call.args[usize::from(order(call)?.is_gt())])),
        Native::function("max", 2, |call| Ok(call.args[usize::from(order(call)?.is_lt())])),
        Native::function(
            "sqrt",
            1,
            |call| Ok(Number::Float(number::square_root(&number(call, 0)?)).store(call.store)?),
        ),
        Native::function("floor", 1, floor),
    ]
}

fn order(call: &Call) -> Result<std::cmp::Ordering, Fault> {
    match (Number::of(call.store, call.args[0]), Number::of(call.store, call.args[1])) {
        (Some(a), Some(b)) => Ok(a.compare(&b)),
        _ => number::compare(call.store, call.name.as_str(), call.args[0], call.args[1]),
    }
}

fn number(call: &Call, index: usize) -> Result<Number, Stop> {
    Number::of(call.store, call.args[index]).ok_or_else(|| call.mismatch(index, "a number"))
}

fn floor(call: &mut Call) -> Result<Word, Stop> {
    let Number::Float(value) = number(call, 0)? else { return Ok(call.args[0]) };
    Ok(Number::Big(BigInt::from_f64(value.floor()).unwrap_or_default()).store(call.store)?)
}
