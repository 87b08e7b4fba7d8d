//! Floats that come of integers too large for a float. Each is worked out exactly, or nearly, and rounded once.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Float, Signed, ToPrimitive, Zero};

use crate::syntax::ast::Operator;

/// An integer, and the power of two that it is multiplied by.
type Exact = (BigInt, i64);

pub fn parts(value: f64) -> Exact {
    let (mantissa, exponent, sign) = value.integer_decode();
    (BigInt::from(mantissa) * sign, exponent.into())
}

/// `value * 2 ** power`, in steps that each fit in a float.
fn scaled(value: f64, power: i64) -> f64 {
    let power = power.clamp(-2000, 2000) as i32;
    value * 2f64.powi(power / 2) * 2f64.powi(power - power / 2)
}

/// The float nearest to `a / b`.
pub fn quotient(a: BigInt, b: BigInt) -> f64 {
    let scale = 64 + b.bits() as i64 - a.bits() as i64;
    let (a, b) = if scale > 0 { (a << scale as usize, b) } else { (a, b << -scale as usize) };
    let (quotient, remainder) = a.div_rem(&b);
    // The last bit stands for all that was cut off, so that it is not taken for a tie.
    let quotient = BigInt::from_biguint(quotient.sign(), quotient.magnitude() | BigUint::from(!remainder.is_zero()));
    scaled(quotient.to_f64().unwrap_or_default(), -scale)
}

/// Any arithmetic but a power. The divisor is not zero.
pub fn exactly(operator: Operator, a: Exact, b: Exact) -> f64 {
    let least = a.1.min(b.1).min(0);
    let [a, b, one] = [a, b, (1.into(), 0)].map(|(value, power)| value << (power - least) as usize);
    match operator {
        Operator::Add => quotient(a + b, one),
        Operator::Subtract => quotient(a - b, one),
        Operator::Multiply => quotient(a * b, &one * &one),
        Operator::FloorDivide => quotient(a.div_floor(&b), 1.into()),
        Operator::Modulo => quotient(a.mod_floor(&b), one),
        _ => quotient(a, b),
    }
}

pub fn power(base: &BigInt, exponent: f64) -> f64 {
    let bits = base.bits() - 1;
    let mantissa = quotient(base.abs(), BigInt::from(1) << bits);
    let sign = if base.is_negative() { (-1f64).powf(exponent) } else { 1.0 };
    // Beyond this the result is past the floats either way, and its two factors could be 0 and infinite.
    let exponent = exponent.clamp(-4.0, 4.0);
    let whole = (bits as f64 * exponent).floor();
    sign * scaled(mantissa.powf(exponent) * (bits as f64).mul_add(exponent, -whole).exp2(), whole as i64)
}
