//! Reads draw.io files: plain or compressed, with any number of pages, or as an SVG that holds its diagram.
//!
//! Each page is a scene. An object's label is the name of its shape, its attributes are its style, and what the editor
//! recorded of its connections and its container is kept as `from`, `to`, `labels` and `in`.

mod cell;
mod layout;
#[cfg(test)]
mod tests;

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};
use percent_encoding::percent_decode;
use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::{embedded, html, xml};
use crate::notation::scene::Scene;

/// Whether a document with this root is one for [`read`].
pub(crate) fn is_drawio(root: Node) -> bool {
    matches!(root.tag_name().name(), "mxfile" | "mxGraphModel")
        || root.has_tag_name("svg") && root.has_attribute("content")
}

/// Each page's id with its scene, or with what is wrong with it. The id is `name`, and the page's name if there are
/// several. The pages together may inflate to `max_bytes`.
pub(crate) fn read(root: Node, name: &str, max_bytes: usize) -> Vec<(String, Result<Scene, String>)> {
    let Some(content) = root.attribute("content").filter(|_| root.has_tag_name("svg")) else {
        return pages(root, name, max_bytes);
    };
    // Older versions write the file percent-encoded.
    let content =
        if content.starts_with('%') { percent_decode(content.as_bytes()).decode_utf8_lossy() } else { content.into() };
    match xml::parse(&content) {
        Ok(document) => pages(document.root_element(), name, max_bytes),
        Err(cause) => vec![(name.to_owned(), Err(format!("the diagram within this SVG is {cause}")))],
    }
}

fn pages(root: Node, name: &str, max_bytes: usize) -> Vec<(String, Result<Scene, String>)> {
    if root.has_tag_name("mxGraphModel") {
        return vec![(name.to_owned(), model(root, name))];
    }
    let pages: Vec<Node> = root.children().filter(|node| node.has_tag_name("diagram")).collect();
    if pages.is_empty() {
        return vec![(name.to_owned(), Err("this draw.io file has no <diagram>".into()))];
    }
    let (mut ids, mut room) = (FxHashSet::default(), max_bytes);
    let read = |(number, page): (usize, &Node)| {
        let title = page.attribute("name").map_or_else(|| number.to_string(), html::tidy);
        let mut id = if pages.len() == 1 { name.to_owned() } else { format!("{name}/{title}") };
        while !ids.insert(id.clone()) {
            id = format!("{id} ({number})");
        }
        let packed: String = page.children().filter(Node::is_text).filter_map(|node| node.text()).collect();
        let scene = match page.children().find(|node| node.has_tag_name("mxGraphModel")) {
            Some(plain) => model(plain, &id),
            None if packed.trim().is_empty() => Ok(Scene::new(&id, [])),
            None => {
                unpack(&packed, &mut room, max_bytes).and_then(|text| model(xml::parse(&text)?.root_element(), &id))
            }
        };
        (id, scene)
    };
    (1..).zip(&pages).map(read).collect()
}

fn model(model: Node, id: &str) -> Result<Scene, String> {
    let scene = Scene::new(id, layout::objects(&cell::all(model)?)?);
    scene.check().map(|()| scene)
}

/// A compressed page is percent-encoded, deflated without a header, and written in Base64.
fn unpack(packed: &str, room: &mut usize, max_bytes: usize) -> Result<String, String> {
    if packed.trim_start().starts_with('<') {
        return Ok(packed.to_owned());
    }
    let deflated = embedded::base64(packed).map_err(|cause| format!("the compressed page is damaged: {cause}"))?;
    let encoded = decompress_to_vec_with_limit(&deflated, *room).map_err(|error| match error.status {
        TINFLStatus::HasMoreOutput => {
            *room = 0;
            embedded::inflates_too_far(max_bytes)
        }
        _ => "the compressed page is damaged: it is cut short or not deflated".to_owned(),
    })?;
    *room -= encoded.len();
    Ok(percent_decode(&encoded).decode_utf8_lossy().into_owned())
}
