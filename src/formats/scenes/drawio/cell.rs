//! The cells of a draw.io page as they are written: each with its style, its text and its place within its parent.

use std::collections::BTreeMap;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use crate::formats::scenes::html;
use crate::notation::scene::Point;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Vertex,
    Edge,
    /// The root, or a layer.
    Holder,
}

pub(super) struct Cell {
    /// Empty if it has none.
    pub id: String,
    pub role: Role,
    pub text: String,
    /// The name of its shape.
    pub shape: String,
    pub style: BTreeMap<String, String>,
    pub parent: Option<usize>,
    /// The source and the target of an edge.
    pub ends: [Option<usize>; 2],
    pub geometry: Geometry,
}

#[derive(Default)]
pub(super) struct Geometry {
    pub corner: Point,
    pub size: Point,
    /// Whether `corner` is a share of the parent's size, or a place along the parent edge.
    pub relative: bool,
    pub offset: Point,
    /// Where an edge starts and ends when it is not connected there.
    pub loose_ends: [Option<Point>; 2],
    pub waypoints: Vec<Point>,
}

impl Cell {
    pub fn style(&self, key: &str) -> Option<&str> {
        self.style.get(key).map(String::as_str)
    }

    pub fn style_number(&self, key: &str) -> Option<f64> {
        self.style(key)?.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

pub(super) fn all(model: Node) -> Result<Vec<Cell>, String> {
    let nodes: Vec<Node> = model.descendants().filter(|node| node.has_tag_name("mxCell")).collect();
    let mut positions = FxHashMap::default();
    for (at, id) in nodes.iter().enumerate().filter_map(|(at, &node)| Some((at, id_of(node)?))) {
        if positions.insert(id, at).is_some() {
            return Err(format!("two cells have the id `{id}`"));
        }
    }
    let cell = |&node: &Node| {
        let id = id_of(node).unwrap_or_default().to_owned();
        let other = |key| positions.get(node.attribute(key)?).copied();
        let (shape, style) = style(node.attribute("style").unwrap_or_default());
        let written = wrapper(node).map_or_else(|| node.attribute("value").unwrap_or_default().to_owned(), label);
        // Text that wraps is drawn as HTML too, but its markup is shown as it is.
        let is_html = style.get("html").is_some_and(|flag| flag == "1");
        let text = if is_html { html::to_text(&written) } else { html::tidy(&written) };
        let roles = [("edge", Role::Edge), ("vertex", Role::Vertex)];
        let role = roles.into_iter().find(|(key, _)| is_set(node, key)).map_or(Role::Holder, |(_, role)| role);
        let geometry = node.children().find(|child| child.has_tag_name("mxGeometry")).map(geometry).transpose();
        let geometry = geometry.map_err(|cause| format!("cell `{id}`: {cause}"))?.unwrap_or_default();
        Ok(Cell {
            id,
            role,
            text,
            shape,
            style,
            parent: other("parent"),
            ends: ["source", "target"].map(other),
            geometry,
        })
    };
    nodes.iter().map(cell).collect()
}

/// A cell with a link or properties stands within an element that holds them, with its id and its label.
fn wrapper<'a, 'input>(cell: Node<'a, 'input>) -> Option<Node<'a, 'input>> {
    cell.parent_element().filter(|parent| !matches!(parent.tag_name().name(), "root" | "mxGraphModel" | "mxCell"))
}

fn id_of<'a>(cell: Node<'a, '_>) -> Option<&'a str> {
    wrapper(cell).and_then(|wrapper| wrapper.attribute("id")).or(cell.attribute("id")).filter(|id| !id.is_empty())
}

fn is_set(node: Node, key: &str) -> bool {
    matches!(node.attribute(key), Some("1" | "true"))
}

/// A wrapper's label, in which `%name%` may stand for one of its properties.
fn label(wrapper: Node) -> String {
    /// Keeps a label that names one long property many times from filling the memory.
    const MOST_PLACEHOLDERS: usize = 32;
    let (mut label, mut rest) = (String::new(), wrapper.attribute("label").unwrap_or_default());
    for _ in 0..if is_set(wrapper, "placeholders") { MOST_PLACEHOLDERS } else { 0 } {
        let Some((before, after)) = rest.split_once('%') else { break };
        let filled = after.split_once('%').and_then(|(name, after)| Some((wrapper.attribute(name)?, after)));
        let (value, after) = filled.unwrap_or(("%", after));
        label.extend([before, value]);
        rest = after;
    }
    label + rest
}

/// A style is a list of `key=value` pairs and names of ready-made styles, most of which are shapes.
fn style(written: &str) -> (String, BTreeMap<String, String>) {
    let (mut named, mut style) = (None, BTreeMap::new());
    for part in written.split(';').map(str::trim).filter(|part| !part.is_empty()) {
        match part.split_once('=') {
            Some(("image" | "points", _)) => {}
            Some((key, value)) => drop(style.insert(key.to_owned(), value.to_owned())),
            None if is_colour(part) => {}
            None => named = named.or(Some(part)),
        }
    }
    let shape = style.get("shape").map(String::as_str).filter(|shape| !shape.is_empty());
    let shape = if named == Some("text") { named } else { shape.or(named) };
    (shape.unwrap_or("rectangle").to_owned(), style)
}

/// Whether a ready-made style gives only colours.
fn is_colour(name: &str) -> bool {
    let colours = ["gray", "blue", "green", "turquoise", "yellow", "orange", "red", "pink", "purple", "fancy"];
    colours.contains(&name.trim_start_matches("plain-"))
}

fn geometry(node: Node) -> Result<Geometry, String> {
    let part = |name| node.children().find(|child| child.attribute("as") == Some(name));
    let point = |name| part(name).map(|point| pair(point, ["x", "y"])).transpose();
    let waypoints = part("points").into_iter().flat_map(|list| list.children()).filter(Node::is_element);
    Ok(Geometry {
        corner: pair(node, ["x", "y"])?,
        size: pair(node, ["width", "height"])?,
        relative: is_set(node, "relative"),
        offset: point("offset")?.unwrap_or_default(),
        loose_ends: [point("sourcePoint")?, point("targetPoint")?],
        waypoints: waypoints.map(|point| pair(point, ["x", "y"])).collect::<Result<_, _>>()?,
    })
}

/// A number that is left out is zero, and so is the `NaN` that the editor sometimes saves.
fn pair(node: Node, keys: [&str; 2]) -> Result<Point, String> {
    let [x, y] = keys.map(|key| match node.attribute(key).map(str::trim) {
        None | Some("" | "NaN") => Ok(0.0),
        Some(written) => written.parse().map_err(|_| format!("its {key}, `{written:.40}`, is not a number")),
    });
    Ok([x?, y?])
}
