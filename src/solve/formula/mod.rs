//! Evaluating formulas. It needs a store at most, and uses nothing else of `solve`.
//!
//! `number` defines each operation, `evaluate` takes any formula, and `quick` those that stay within a word.

pub mod equality;
pub mod evaluate;
mod huge;
pub mod linear;
pub mod number;
pub mod order;
pub mod quick;
