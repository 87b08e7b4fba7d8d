//! Readers and writers of files. All but `text` and `scenes` work on decoded text, and do no I/O.

pub mod data;
pub(crate) mod diagram;
pub(crate) mod drawio;
mod editors;
pub(crate) mod escape;
pub(crate) mod excalidraw;
mod inkml;
mod json_records;
pub(crate) mod nltk;
pub(crate) mod picture;
mod scene_json;
pub(crate) mod scene_svg;
pub mod scenes;
pub mod text;
pub(crate) mod tree;
pub(crate) mod xml;
