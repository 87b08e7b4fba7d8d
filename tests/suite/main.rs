//! The integration tests, as one binary so that they link once.

mod grammars;
mod packing;
mod parse_command;
mod programs;
