//! From text to a syntax tree: the lexer, the grammar, and the words for what they refuse. It uses the files of `syntax`.

mod actions;
pub mod again;
mod errors;
pub mod habits;
pub mod lexer;
pub mod literal;
pub mod patr;
pub mod split;
pub mod statements;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/syntax/read/grammar.rs"
);
