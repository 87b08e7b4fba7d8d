//! The integration tests, as one binary so that they link once.

mod diagnostics;
mod explaining;
mod grammars;
mod manual;
mod packing;
mod parse_command;
mod programs;
mod repl;
mod shell;
mod embedding;
mod hosts;
mod run;
