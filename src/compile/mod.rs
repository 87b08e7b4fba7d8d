//! From syntax to `code`, with the checks that are made at load time. It uses `code`, `syntax` and `term`.
//!
//! `program` drives it: `scope` settles names and sorts, `lower` and `rule` make steps, and `emit` instructions.
//! `lint` and `survey` are for tools, and take a program that has errors too.

mod emit;
pub mod lint;
mod lower;
mod prelude;
mod program;
mod rule;
mod scope;
pub mod survey;

pub use self::lower::fragment::Fragment;
pub use self::lower::procedure::Compiler;
pub use self::lower::variables;
pub use self::prelude::Prelude;
pub use self::program::program;
pub use self::scope::alone;
pub use self::scope::module::Module;
