//! From a syntax tree to text: on one line, laid out, or coloured. It uses `read` and the files of `syntax`.

pub mod format;
pub mod highlight;
mod layout;
mod room;
pub mod unparse;
