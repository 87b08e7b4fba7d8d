//! Reads InkML, the W3C's format for pen strokes.
//!
//! `context` finds what the numbers of a trace mean, `points` decodes them, and `traces` gives the ink as the file
//! groups and selects it. Only `symbols` knows of labels and objects.

mod context;
mod elements;
mod points;
mod symbols;
#[cfg(test)]
mod tests;
mod traces;

use roxmltree::Document;

use self::elements::{Ids, Read};
use crate::notation::scene::Scene;

pub(super) fn read(document: &Document, id: &str) -> Read<Scene> {
    let root = document.root_element();
    if !root.has_tag_name("ink") {
        return Err(format!("not InkML: the root element is <{}>, not <ink>", root.tag_name().name()));
    }
    let ids = Ids::new(root);
    let scene = symbols::scene(&traces::Page::read(root, &ids)?, &ids, id)?;
    scene.check().map(|()| scene)
}
