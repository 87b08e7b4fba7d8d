//! Reads InkML, the W3C's format for pen strokes.
//!
//! `context` finds what the numbers of a trace mean, `points` decodes them, and `traces` gives the ink as the file
//! groups and selects it. Only `symbols` knows of labels and objects.

mod context;
mod points;
mod symbols;
#[cfg(test)]
mod tests;
mod traces;

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use crate::notation::scene::Scene;

/// An error says what is wrong and where.
type Read<T> = Result<T, String>;

pub(super) fn read(document: &Document, id: &str) -> Read<Scene> {
    let root = document.root_element();
    if !root.has_tag_name("ink") {
        return Err(format!("not InkML: the root element is <{}>, not <ink>", root.tag_name().name()));
    }
    let ids = Ids::new(root);
    let scene = symbols::scene(&traces::Page::read(root, &ids)?, &ids, id)?;
    scene.check().map(|()| scene)
}

fn at(node: Node, cause: impl std::fmt::Display) -> String {
    format!("line {}: {cause}", node.document().text_pos_at(node.range().start).row)
}

/// `xml:id` as the standard has it, or `id` as most files do.
fn id_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "id").map(|attribute| attribute.value().trim())
}

/// The id that an attribute refers to. Many files leave out the `#`.
fn reference<'a>(node: Node<'a, '_>, attribute: &str) -> Option<&'a str> {
    node.attribute(attribute).map(|id| id.trim().trim_start_matches('#')).filter(|id| !id.is_empty())
}

fn children<'a>(node: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

/// An element's own text, which comments may cut in pieces.
fn text_of(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|piece| piece.text()).collect()
}

/// The elements by tag and id, since many files give a trace and a group the same id.
struct Ids<'a>(FxHashMap<(&'a str, &'a str), Node<'a, 'a>>);

impl<'a> Ids<'a> {
    fn new(root: Node<'a, 'a>) -> Ids<'a> {
        Ids(root.descendants().filter_map(|node| Some(((node.tag_name().name(), id_of(node)?), node))).collect())
    }

    fn get(&self, tag: &str, id: &str) -> Option<Node<'a, 'a>> {
        self.0.get(&(tag, id)).copied()
    }

    /// The element that an attribute of `node` refers to, if it has that attribute.
    fn follow(&self, node: Node, attribute: &str, tags: &[&str]) -> Read<Option<Node<'a, 'a>>> {
        let Some(id) = reference(node, attribute) else { return Ok(None) };
        let found = tags.iter().find_map(|tag| self.get(tag, id));
        found.map(Some).ok_or_else(|| at(node, format!("no {} in this file has the id `{id}`", tags[0])))
    }
}
