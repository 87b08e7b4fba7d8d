//! Readers and writers of files. All but `text` and `scenes` work on decoded text, and do no I/O.

// `data`, `grammar` and `scenes` read; `diagram` and `picture` write; all share `text` and `escape`. They may use
// `notation` for scenes and diagrams, and the engine's syntax and terms, but not `api`.

pub mod data;
pub(crate) mod diagram;
pub(crate) mod escape;
pub(crate) mod grammar;
pub(crate) mod picture;
pub mod scenes;
pub mod text;
