//! From text to a syntax tree and back.

pub mod ast;
pub mod bounds;
mod builder;
mod explain;
pub mod format;
pub mod habits;
pub mod highlight;
pub mod layout;
pub mod lexer;
pub mod literal;
mod parser;
pub mod patr;
pub mod problem;
mod room;
mod split;
pub mod suggest;
pub mod unparse;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/syntax/grammar.rs"
);

pub use parser::{parse_goal, parse_program};

#[cfg(test)]
mod tests;
