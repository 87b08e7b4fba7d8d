//! The syntax tree, with `read` to make one from text and `write` to make text of one. It uses `term` for names.

pub mod ast;
pub mod bounds;
pub mod problem;
mod read;
pub mod suggest;
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub mod typed;
mod write;

pub use self::read::again::Earlier;
pub use self::read::statements::{parse_again, parse_goal, parse_program};
pub use self::read::{habits, lexer, literal, patr};
pub use self::write::{format, highlight, unparse};

#[cfg(test)]
mod tests;
