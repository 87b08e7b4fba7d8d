//! A file or a folder for each command, and `json` for the answers of `run`. They may use the rest of `cli`.

pub mod check;
pub mod convert;
pub mod fmt;
mod json;
pub mod lsp;
pub mod parse;
pub mod repl;
pub mod run;
pub mod test;
pub mod validate;
