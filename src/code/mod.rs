//! What a compiled program is: instructions, skeletons, formulas, natives, names and the tables of its grammar. It uses
//! `syntax` and `term`.
//!
//! Instructions hold natives, and a native may run the program, so `instr`, `native` and `program` name each other.

mod chains;
pub mod dense;
mod encode;
pub mod expectation;
pub mod facts;
pub mod fault;
pub mod form;
pub mod formula;
pub mod indexes;
pub mod instr;
pub mod limits;
mod listing;
pub mod names;
pub mod native;
pub mod near;
pub mod outlines;
pub mod pattern;
pub mod places;
mod program;
pub mod quick_check;
pub mod relation;
pub mod routine;
pub mod rules;
pub mod select;
pub mod skeleton;
pub mod stored;
pub mod template;
pub mod typed;
pub mod wanted;

pub use self::program::Program;
