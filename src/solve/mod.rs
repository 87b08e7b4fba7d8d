//! The machine that runs compiled code, with its residuation scheduler and built-in functions.

mod apply;
pub mod arithmetic;
mod bounds;
pub mod builtins;
mod choice;
mod conversions;
mod cost;
mod enclosed;
mod equality;
mod evaluate;
mod huge;
mod instantiate;
mod lazy;
mod machine;
mod narrow;
pub mod observe;
mod predicate;
pub mod print;
mod quick;
mod reconsider;
mod routines;
mod run;
mod scheduler;
pub mod search;
mod unproven;
mod upkeep;
mod wake;

pub use evaluate::unknowns_beneath;
pub use machine::{Entry, Finish, Machine, Outcome};
