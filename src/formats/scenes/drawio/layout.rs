//! Works out where the cells of a draw.io page are drawn, and makes objects of them.
//!
//! A file holds only the waypoints of an edge. The route given to it here is the editor's in plain cases, and near it
//! in others.

use super::cell::{Cell, Role};
use crate::formats::scenes::editors::{frameless, record_heads, turned};
use crate::notation::diagram::relations::{FROM, IN, LABELS, TO};
use crate::notation::scene::{Object, Outline, Point, Rect, name_the_nameless, plane};

/// About what a letter takes in the editor's usual font, for labels whose size is not saved.
const LETTER: Point = [6.5, 14.0];

/// The palettes put small block arrows on other shapes, as markers.
const LARGEST_MARKER: f64 = 24.0;

/// The rule and the straight block arrows, which run to the right unless they are turned.
const RIGHTWARD: [&str; 8] = [
    "line",
    "singleArrow",
    "mxgraph.arrows2.arrow",
    "mxgraph.arrows2.sharpArrow",
    "mxgraph.arrows2.sharpArrow2",
    "mxgraph.arrows2.stripedArrow",
    "mxgraph.arrows2.stylisedArrow",
    "mxgraph.arrows2.tailedArrow",
];
const TWO_WAY_ARROWS: [&str; 2] = ["doubleArrow", "mxgraph.arrows2.twoWayArrow"];

/// How far an edge from a shape to itself stands out.
const LOOP: f64 = 20.0;

struct Layout<'a> {
    cells: &'a [Cell],
    /// The box of each vertex, before it is turned. Other cells have their parent's, which is where they measure from.
    rects: Vec<Rect>,
    routes: Vec<Vec<Point>>,
    /// The innermost vertex around each cell that is more than a grouping.
    containers: Vec<Option<usize>>,
    connected: Vec<bool>,
}

pub(super) fn objects(cells: &[Cell]) -> Result<Vec<Object>, String> {
    let count = cells.len();
    let mut layout = Layout {
        cells,
        rects: vec![Rect::from([0.0; 4]); count],
        routes: vec![Vec::new(); count],
        containers: vec![None; count],
        connected: vec![false; count],
    };
    cells.iter().flat_map(|cell| cell.ends).flatten().for_each(|end| layout.connected[end] = true);
    let order = parents_first(cells)?;
    // Edges need their ends placed, and the labels of edges, and edges that end on edges, need their routes.
    for _ in 0..2 {
        order.iter().for_each(|&at| layout.place(at));
        for at in (0..count).filter(|&at| cells[at].role == Role::Edge) {
            layout.routes[at] = layout.route(at);
        }
    }
    let mut objects: Vec<Object> = (0..count).filter_map(|at| layout.object(at)).collect();
    name_the_nameless(&mut objects);
    Ok(objects)
}

fn parents_first(cells: &[Cell]) -> Result<Vec<usize>, String> {
    let (mut order, mut children) = (Vec::new(), vec![Vec::new(); cells.len()]);
    for (at, cell) in cells.iter().enumerate() {
        cell.parent.map_or(&mut order, |parent| &mut children[parent]).push(at);
    }
    let mut done = 0;
    while let Some(&parent) = order.get(done) {
        order.append(&mut children[parent]);
        done += 1;
    }
    match children.iter().position(|left| !left.is_empty()) {
        Some(at) => Err(format!("cell `{}`: its chain of parents runs in a circle", cells[at].id)),
        None => Ok(order),
    }
}

impl Layout<'_> {
    fn place(&mut self, at: usize) {
        let (cell, geometry) = (&self.cells[at], &self.cells[at].geometry);
        let frame = cell.parent.map_or(Rect::from([0.0; 4]), |parent| self.rects[parent]);
        self.containers[at] = cell.parent.and_then(|parent| match self.cells[parent].role {
            Role::Vertex if !self.is_mere_grouping(parent) => Some(parent),
            _ => self.containers[parent],
        });
        if cell.role != Role::Vertex {
            self.rects[at] = frame;
            return;
        }
        let ([x, y], [dx, dy], mut size) = (geometry.corner, geometry.offset, geometry.size);
        let mut corner = match self.parent_edge(at) {
            // From -1 at the source to 1 at the target, and then a distance to the left of the edge.
            Some(edge) if geometry.relative => {
                let ([on_x, on_y], [ahead_x, ahead_y]) = plane::part_way(&self.routes[edge], (x + 1.0) / 2.0);
                [on_x + y * ahead_y + dx, on_y - y * ahead_x + dy]
            }
            _ if geometry.relative => [frame.left + x * frame.width() + dx, frame.top + y * frame.height() + dy],
            _ => [frame.left + x, frame.top + y],
        };
        if size == [0.0; 2] {
            let longest = cell.text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
            size = [longest as f64 * LETTER[0], cell.text.lines().count() as f64 * LETTER[1]];
            corner = [corner[0] - size[0] / 2.0, corner[1] - size[1] / 2.0];
        }
        self.rects[at] = Rect::between(corner, [corner[0] + size[0], corner[1] + size[1]]);
    }

    fn parent_edge(&self, at: usize) -> Option<usize> {
        self.cells[at].parent.filter(|&parent| self.cells[parent].role == Role::Edge)
    }

    fn is_mere_grouping(&self, at: usize) -> bool {
        self.cells[at].shape == "group" && self.cells[at].text.is_empty() && !self.connected[at]
    }

    fn drawn_rect(&self, at: usize) -> Rect {
        turned(&self.rects[at], self.cells[at].style_number("rotation").unwrap_or(0.0).to_radians())
    }

    fn route(&self, at: usize) -> Vec<Point> {
        let (cell, frame) = (&self.cells[at], self.rects[at]);
        let absolute = |[x, y]: Point| [frame.left + x, frame.top + y];
        let mut shapes = [None; 2];
        let [start, end] = [(0, "exit"), (1, "entry")].map(|(side, prefix)| {
            let end = cell.ends[side].filter(|&end| self.cells[end].role != Role::Holder);
            let Some(end) = end else { return absolute(cell.geometry.loose_ends[side].unwrap_or_default()) };
            if self.cells[end].role == Role::Edge {
                return plane::part_way(&self.routes[end], 0.5).0;
            }
            let rect = self.drawn_rect(end);
            let fixed = cell.style_number(&format!("{prefix}X")).zip(cell.style_number(&format!("{prefix}Y")));
            shapes[side] = fixed.is_none().then_some(end);
            let (x, y) = fixed.unwrap_or((0.5, 0.5));
            [rect.left + x * rect.width(), rect.top + y * rect.height()]
        });
        let mut route: Vec<Point> = cell.geometry.waypoints.iter().map(|&point| absolute(point)).collect();
        if let Some(shape) = cell.ends[0].filter(|_| route.is_empty() && start == end && cell.ends[0] == cell.ends[1]) {
            let beside = self.drawn_rect(shape).right + LOOP;
            route = vec![[beside, start[1] - LOOP / 2.0], [beside, start[1] + LOOP / 2.0]];
        }
        route.insert(0, start);
        route.push(end);
        if cell.style("edgeStyle").is_some_and(|style| style != "none") {
            let from_top_or_bottom = cell.style_number("exitY").is_some_and(|y| y == 0.0 || y == 1.0);
            route = squared(&route, from_top_or_bottom || cell.style("elbow") == Some("vertical"));
        }
        for shape in shapes {
            shape.into_iter().for_each(|shape| start_at_outline(&mut route, &self.outline(shape)));
            route.reverse();
        }
        route
    }

    fn outline(&self, at: usize) -> Vec<Point> {
        let cell = &self.cells[at];
        let outline = match cell.style("perimeter").unwrap_or(&cell.shape).trim_end_matches("Perimeter") {
            "rhombus" => Outline::Diamond,
            name => Outline::named(name).unwrap_or(Outline::Rectangle),
        };
        outline.polygon(&self.drawn_rect(at))
    }

    fn object(&self, at: usize) -> Option<Object> {
        let cell = &self.cells[at];
        let mut object = Object::new(&cell.id, self.label(at)?, self.drawn_rect(at));
        object.text = Some(cell.text.clone()).filter(|text| !text.is_empty());
        object.attributes = cell.style.clone();
        // A shape that was moved out of its container with the keyboard is still its child.
        let container = self.containers[at].filter(|&outer| self.drawn_rect(outer).distance(&object.rect) == 0.0);
        let mut links = vec![(IN, container), (LABELS, self.parent_edge(at))];
        if cell.role == Role::Edge {
            links = vec![(FROM, cell.ends[0]), (TO, cell.ends[1])];
            object.points = self.routes[at].clone();
            object.rect = Rect::around_points(&object.points)?;
        }
        for (name, other) in links {
            object.attributes.extend(other.map(|other| (name.to_owned(), self.cells[other].id.clone())));
        }
        if cell.role == Role::Edge {
            // An oval at the start marks a message flow, and a dash or a diamond a kind of sequence flow.
            let is_head = |marker: &str| !["none", "", "oval", "dash", "diamond", "diamondThin"].contains(&marker);
            let at_start = cell.style("startArrow").is_some_and(is_head);
            let is_only_mark = |marker| !at_start && !["none", ""].contains(&marker);
            let at_end = cell.style("endArrow").is_none_or(|marker| is_head(marker) || is_only_mark(marker));
            record_heads(&mut object, [at_start, at_end]);
        } else if object.label() == "text" {
            return Some(if self.connected[at] { frameless(object) } else { object });
        } else if let Some(points) = self.as_line(at) {
            object.points = points.to_vec();
            record_heads(&mut object, [TWO_WAY_ARROWS.contains(&&*cell.shape), cell.shape != "line"]);
        }
        Some(object)
    }

    /// The ends of a shape that is drawn as a rule or a block arrow, unless it serves as a node or a marker.
    fn as_line(&self, at: usize) -> Option<[Point; 2]> {
        let (cell, rect) = (&self.cells[at], self.rects[at]);
        let way = cell.shape.strip_prefix("mxgraph.arrows.arrow_");
        let is_line = way.is_some() || RIGHTWARD.iter().chain(&TWO_WAY_ARROWS).any(|&shape| shape == cell.shape);
        let (x, y) = (rect.centre_x(), rect.centre_y());
        let ends = match cell.style("direction").or(way) {
            Some("south" | "down") => [[x, rect.top], [x, rect.bottom]],
            Some("north" | "up") => [[x, rect.bottom], [x, rect.top]],
            Some("west" | "left") => [[rect.right, y], [rect.left, y]],
            _ => [[rect.left, y], [rect.right, y]],
        };
        let flip = |axis: usize, key, point: Point| match cell.style(key) {
            Some("1") => 2.0 * rect.centre()[axis] - point[axis],
            _ => point[axis],
        };
        let angle = cell.style_number("rotation").unwrap_or(0.0).to_radians();
        let place = |point| plane::turn([flip(0, "flipH", point), flip(1, "flipV", point)], rect.centre(), angle);
        (is_line && !self.connected[at] && !cell.geometry.relative && rect.size() > LARGEST_MARKER)
            .then(|| ends.map(place))
    }

    /// Nothing for a cell that shows nothing.
    fn label(&self, at: usize) -> Option<&str> {
        let cell = &self.cells[at];
        let unseen = |key| cell.style(key) == Some("none");
        let is_paper = cell.style("fillColor").is_none_or(|fill| ["none", "default"].contains(&fill));
        let is_text = matches!(&*cell.shape, "text" | "edgeLabel")
            || cell.shape == "rectangle" && unseen("strokeColor") && is_paper
            || self.parent_edge(at).is_some();
        match cell.role {
            Role::Holder => None,
            // An edge with a shape of its own is filled.
            Role::Edge if unseen("strokeColor") && cell.style("shape").is_none() => None,
            Role::Edge => Some("arrow"),
            Role::Vertex if is_text => (!cell.text.is_empty() || self.connected[at]).then_some("text"),
            Role::Vertex => (!self.is_mere_grouping(at)).then_some(&cell.shape),
        }
    }
}

/// Puts a corner between each two points that are not in line.
fn squared(route: &[Point], mut upright_first: bool) -> Vec<Point> {
    let mut squared = vec![route[0]];
    for (a, b) in plane::segments(route) {
        if a[0] != b[0] && a[1] != b[1] {
            squared.push(if upright_first { [a[0], b[1]] } else { [b[0], a[1]] });
        } else {
            upright_first = a[0] != b[0];
        }
        squared.push(b);
    }
    squared
}

/// Cuts off the start of a route that lies within a shape.
fn start_at_outline(route: &mut Vec<Point>, outline: &[Point]) {
    let outside = route.iter().position(|&point| !plane::is_inside(point, outline));
    let Some(outside) = outside.filter(|&outside| outside > 0) else { return };
    let leaving = (route[outside - 1], route[outside]);
    if let Some(point) = plane::segments(outline).find_map(|side| plane::crossing(leaving, side)) {
        route.splice(..outside, [point]);
    }
}
