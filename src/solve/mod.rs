//! Runs compiled code. It uses `print`, `compile` for the text of `patr`, and all below them.
//!
//! Each folder uses only those before it: `formula`, `builtin`, `table`, `machine`, `domain`, `wait`, `schema`, `control`,
//! `run`, `search`.

pub mod builtin;
mod control;
pub mod domain;
pub mod formula;
pub mod machine;
mod run;
pub mod schema;
pub mod search;
pub mod table;
pub mod wait;

pub use self::formula::evaluate::unknowns_beneath;
pub use self::machine::{Entry, Finish, Machine, Outcome};
pub use self::wait::reconsider::HOLDS_CONDITIONAL;
