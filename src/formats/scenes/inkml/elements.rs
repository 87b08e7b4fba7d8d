//! The elements of an InkML file: their text, their ids, and the references between them.

use roxmltree::Node;
use rustc_hash::FxHashMap;

/// An error says what is wrong and where.
pub(super) type Read<T> = Result<T, String>;

pub(super) fn at(node: Node, cause: impl std::fmt::Display) -> String {
    format!("line {}: {cause}", node.document().text_pos_at(node.range().start).row)
}

/// `xml:id` as the standard has it, or `id` as most files do.
pub(super) fn id_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "id").map(|attribute| attribute.value().trim())
}

/// The id that an attribute refers to. Many files leave out the `#`.
pub(super) fn reference<'a>(node: Node<'a, '_>, attribute: &str) -> Option<&'a str> {
    node.attribute(attribute).map(|id| id.trim().trim_start_matches('#')).filter(|id| !id.is_empty())
}

pub(super) fn children<'a>(node: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

/// An element's own text, which comments may cut in pieces.
pub(super) fn text_of(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|piece| piece.text()).collect()
}

/// The elements by tag and id, since many files give a trace and a group the same id.
pub(super) struct Ids<'a>(FxHashMap<(&'a str, &'a str), Node<'a, 'a>>);

impl<'a> Ids<'a> {
    pub fn new(root: Node<'a, 'a>) -> Ids<'a> {
        Ids(root.descendants().filter_map(|node| Some(((node.tag_name().name(), id_of(node)?), node))).collect())
    }

    pub fn get(&self, tag: &str, id: &str) -> Option<Node<'a, 'a>> {
        self.0.get(&(tag, id)).copied()
    }

    /// The element that an attribute of `node` refers to, if it has that attribute.
    pub fn follow(&self, node: Node, attribute: &str, tags: &[&str]) -> Read<Option<Node<'a, 'a>>> {
        let Some(id) = reference(node, attribute) else { return Ok(None) };
        let found = tags.iter().find_map(|tag| self.get(tag, id));
        found.map(Some).ok_or_else(|| at(node, format!("no {} in this file has the id `{id}`", tags[0])))
    }
}

/// A decimal, a hexadecimal after `#`, or a truth value.
pub fn value(text: &str) -> Option<f64> {
    match (text, text.strip_prefix('#')) {
        ("T", _) => Some(1.0),
        ("F", _) => Some(0.0),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).ok().map(|number| number as f64),
        _ => text.parse().ok(),
    }
}
