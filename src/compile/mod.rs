//! From syntax to skeletons and code, with the checks that are made at load time.

mod applied;
mod body;
pub mod code;
mod declarations;
mod depth;
pub mod fault;
pub mod formula;
mod formulas;
mod hygiene;
pub mod limits;
pub mod lint;
pub mod names;
pub mod native;
mod nested;
mod patterns;
mod procedure;
mod program;
mod registers;
pub mod rule;
pub mod select;
pub mod skeleton;
mod spill;
mod terms;
pub mod variables;

pub use names::Module;
pub use procedure::Compiler;
pub use program::Program;
