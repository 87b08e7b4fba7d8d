//! Walks an SVG and lists what it paints, gathered by the groups that its writer has called a node or an edge.

use roxmltree::Node;
use rustc_hash::FxHashMap;
use svgtypes::{Transform, ViewBox};

use super::paint::{Paint, Sheets, classes};
use super::paths;
use super::words::{self, Words};
use crate::notation::scene::{Point, Rect, plane};

/// `<use>` repeats elements, and may do so without end. The picture may be this many times the size of its file.
const MOST_GROWTH: usize = 16;
const LARGEST_COORDINATE: f64 = 1e12;
/// The comment by which Excalidraw signs a picture.
const EXCALIDRAW: &str = "svg-source:excalidraw";

/// What the class of a group says it is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Node,
    /// A shape in sketchy strokes, without its words.
    Sketch,
    Edge,
    Cluster,
    EdgeLabel,
    /// All that lies in no such group.
    Loose,
}

pub(super) struct Stroke {
    pub line: Vec<Point>,
    pub rect: Rect,
    pub paint: Paint,
    pub is_picture: bool,
    /// Whether its element asks for a fill, which shows an open path as a shape.
    pub has_own_fill: bool,
}

pub(super) struct Group {
    pub role: Role,
    /// Empty if it has none.
    pub id: String,
    /// Graphviz gives the name of a node here, and those of an edge's ends.
    pub title: String,
    pub strokes: Vec<Stroke>,
    pub words: Vec<Words>,
}

impl Stroke {
    pub fn ends(&self) -> [Point; 2] {
        [self.line[0], self.line[self.line.len() - 1]]
    }

    pub fn is_closed(&self) -> bool {
        self.line.len() > 3 && plane::distance(self.line[0], self.line[self.line.len() - 1]) <= self.rect.size() / 500.0
    }
}

impl Group {
    pub fn empty(role: Role) -> Group {
        Group { role, id: String::new(), title: String::new(), strokes: Vec::new(), words: Vec::new() }
    }

    fn new(role: Role, node: Node) -> Group {
        let title = node.children().find(|child| child.has_tag_name("title")).and_then(|title| title.text());
        // Mermaid names the edge of a label in the group within it.
        let inner = node.first_element_child().filter(|_| role == Role::EdgeLabel);
        let id = inner.into_iter().chain([node]).find_map(|node| node.attribute("data-id")).or(node.attribute("id"));
        let id = id.unwrap_or_default().to_owned();
        Group { id, title: title.unwrap_or_default().to_owned(), ..Group::empty(role) }
    }
}

/// The groups, of which the first is the loose one.
pub(super) fn all(root: Node) -> Result<Vec<Group>, String> {
    let (sheets, mut groups) = (Sheets::of(root), vec![Group::new(Role::Loose, root)]);
    let named: FxHashMap<&str, Node> = root.descendants().filter_map(|n| Some((n.attribute("id")?, n))).collect();
    let mut room = MOST_GROWTH * root.range().len().max(1 << 12);
    let is_sketch = root.children().any(|node| node.is_comment() && node.text().map(str::trim) == Some(EXCALIDRAW));
    let mut pending = vec![(root, Paint::initial(), 0)];
    while let Some((node, inherited, mut group)) = pending.pop() {
        let tag = node.tag_name().name();
        let is_container = matches!(tag, "svg" | "g" | "a" | "symbol" | "switch");
        let own = if is_container { node.attributes().map(|a| a.value().len()).sum() } else { node.range().len() };
        let work = own + words::stand_in(node).map_or(0, |other| other.range().len()) + node.children().count() + 8;
        room = room.checked_sub(work).ok_or("the `use` elements of this SVG repeat too much, or one another")?;
        let Some(mut paint) = inherited.of(node, &sheets) else { continue };
        if let Some(role) = role(node).or_else(|| sketched(node).filter(|_| is_sketch)).filter(|_| group == 0) {
            group = groups.len();
            groups.push(Group::new(role, node));
        }
        if matches!(tag, "svg" | "use") && node != root {
            paint = paint.transformed(viewport(node, &paint));
        }
        let mut children = node.children().filter(|child| child.is_element() && !child.has_tag_name("symbol"));
        let within: Vec<Node> = match tag {
            // The last choice is the one for any viewer, but it may have only the start of the words that HTML has.
            // draw.io also ends with a switch that holds only an apology.
            "switch" => {
                let html = children.clone().find(|child| words::stand_in(*child).is_some());
                html.or_else(|| children.rfind(|child| !child.has_tag_name("a"))).into_iter().collect()
            }
            "use" => {
                let link = node.attributes().find(|attribute| attribute.name() == "href");
                link.and_then(|link| named.get(link.value().strip_prefix('#')?)).copied().into_iter().collect()
            }
            _ if is_container => children.collect(),
            _ if is_shadow(node) => Vec::new(),
            _ => {
                let place = |cause| format!("line {}: {cause}", node.document().text_pos_at(node.range().start).row);
                draw(node, paint, &sheets, &mut groups[group]).map_err(place)?;
                Vec::new()
            }
        };
        pending.extend(within.into_iter().rev().map(|child| (child, paint, group)));
    }
    pair_labels(&mut groups);
    Ok(groups)
}

/// Older versions of Mermaid write a run of edges and then as many labels, in the same order. Each label gets the id of its edge.
fn pair_labels(groups: &mut [Group]) {
    let mut edges = Vec::new();
    for run in groups.chunk_by_mut(|a, b| a.role == b.role) {
        let before = std::mem::take(&mut edges);
        match run[0].role {
            Role::Edge => edges.extend(run.iter().map(|edge| edge.id.clone())),
            Role::EdgeLabel => run
                .iter_mut()
                .zip(before)
                .filter(|(label, _)| label.id.is_empty())
                .for_each(|(label, id)| label.id = id),
            _ => {}
        }
    }
}

fn role(node: Node) -> Option<Role> {
    classes(node).find_map(|class| match class {
        "node" | "rough-node" | "entity" => Some(Role::Node),
        "edge" | "flowchart-link" | "edgePath" | "link" | "transition" => Some(Role::Edge),
        "cluster" | "statediagram-cluster" => Some(Role::Cluster),
        "edgeLabel" => Some(Role::EdgeLabel),
        _ => None,
    })
}

/// Excalidraw writes a group with round caps for each shape and each line, and moves only those of shapes.
fn sketched(node: Node) -> Option<Role> {
    let role = if node.has_attribute("transform") { Role::Sketch } else { Role::Edge };
    (node.has_tag_name("g") && node.has_attribute("stroke-linecap")).then_some(role)
}

/// A shadow is a faint copy of the next element, moved a little.
fn is_shadow(node: Node) -> bool {
    let is_faint = node.attribute("opacity").is_some_and(|opacity| opacity.parse().is_ok_and(|share: f64| share < 1.0));
    let is_copy = |next: Node| {
        let geometry = ["d", "points", "x", "y", "width", "height", "cx", "cy", "rx", "ry", "r"];
        matches!(node.tag_name().name(), "path" | "polygon" | "rect" | "ellipse" | "circle")
            && geometry.iter().all(|&key| node.attribute(key) == next.attribute(key))
            && node.attribute("opacity") != next.attribute("opacity")
    };
    is_faint && node.has_attribute("transform") && node.next_sibling_element().is_some_and(is_copy)
}

/// Where an inner picture, or what a `use` repeats, is put.
fn viewport(node: Node, paint: &Paint) -> Transform {
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| paint.measure(node, key));
    let (x, y) = (x.unwrap_or(0.0), y.unwrap_or(0.0));
    let view = node.attribute("viewBox").and_then(|written| written.parse::<ViewBox>().ok());
    let Some((view, (width, height))) = view.zip(width.zip(height)) else {
        return Transform::new(1.0, 0.0, 0.0, 1.0, x, y);
    };
    let scale = (width / view.w).min(height / view.h);
    let [left, top] = [x + (width - scale * view.w) / 2.0, y + (height - scale * view.h) / 2.0];
    Transform::new(scale, 0.0, 0.0, scale, left - scale * view.x, top - scale * view.y)
}

fn draw(node: Node, paint: Paint, sheets: &Sheets, group: &mut Group) -> Result<(), String> {
    let is_placed = |point: &Point| point.iter().all(|number| number.abs() <= LARGEST_COORDINATE);
    let too_far = || format!("something lies further out than {LARGEST_COORDINATE:e}");
    let words = match node.tag_name().name() {
        "text" => words::of_text(node, paint, sheets),
        "foreignObject" => words::of_html(node, paint, sheets),
        _ => None,
    };
    if words.as_ref().is_some_and(|words| !words.rect.corners().iter().all(is_placed)) {
        return Err(too_far());
    }
    group.words.extend(words);
    for line in paths::of(node, &paint)?.into_iter().filter(|_| paint.is_visible) {
        let mut line: Vec<Point> = line.into_iter().map(|point| paint.place(point)).collect();
        line.dedup();
        if !line.iter().all(is_placed) {
            return Err(too_far());
        } else if let Some(rect) = Rect::around_points(&line).filter(|rect| rect.size() > 0.0) {
            let has_own_fill = node.attribute("fill").is_some_and(|fill| !matches!(fill, "none" | "transparent"));
            group.strokes.push(Stroke { line, rect, paint, is_picture: node.has_tag_name("image"), has_own_fill });
        }
    }
    Ok(())
}
