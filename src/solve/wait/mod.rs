//! Residuation. It uses `domain`, `machine` and `formula`.
//!
//! `sleep` puts a goal to sleep and `scheduler` wakes it. Between them lie the kinds of goal that wait: formulas,
//! constraints that propagate, predicates that call functions, lazy values, conditionals to ask again,
//! unproven terms and expectations.

mod agenda;
mod constraint;
pub mod expectation;
pub mod finish;
pub mod formula;
pub mod lazy;
pub mod predicate;
pub mod quick_wake;
pub mod reconsider;
pub mod scheduler;
pub mod sleep;
pub mod unproven;
