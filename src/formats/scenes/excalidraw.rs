//! Reads Excalidraw files, and what the editor puts on the clipboard.
//!
//! An object's label is its element's type. The bindings of arrows, the containers of texts and the frames of elements
//! are kept as `from`, `to`, `labels` and `in`.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::editors::{frameless, record_heads, turned};
use super::outlines;
use super::records::{excerpt, name, number};
use super::silhouette;
use crate::notation::diagram::contacts::Borders;
use crate::notation::diagram::relations::{FROM, IN, LABELS, TO};
use crate::notation::scene::{Object, Outline, Point, Rect, Scene, name_the_nameless, plane};

/// About the widest gap that the editor leaves between an arrow and the element to which it is bound.
const BINDING_GAP: f64 = 16.0;
/// About how wide a space is, in letters.
const SPACE_WIDTH: f64 = 0.6;

pub(crate) fn is_excalidraw(file: &Value) -> bool {
    file["type"].as_str().is_some_and(|kind| kind.starts_with("excalidraw"))
        || file["elements"].is_array() && file["objects"].is_null()
}

pub(crate) fn read(file: &Value, id: &str) -> Result<Scene, String> {
    let all = file["elements"].as_array().ok_or("an Excalidraw file needs a list of `elements`")?;
    let is_shown = |e: &&Value| e["isDeleted"] != true && e["type"] != "selection" && e["opacity"] != 0;
    let elements = || all.iter().filter(is_shown);
    let containers: FxHashMap<String, String> =
        elements().filter_map(|text| name(&text["id"]).zip(name(&text["containerId"]))).collect();
    // An arrow that is bound to the text in a shape is bound to the shape.
    let ends = |arrow: &Value| {
        let bound = ["startBinding", "endBinding"].map(|end| name(&arrow[end]["elementId"]));
        bound.map(|id| id.map(|id| containers.get(&id).cloned().unwrap_or(id)))
    };
    let connected: FxHashSet<String> = elements().flat_map(ends).flatten().collect();
    // A box that shows nothing and that no arrow uses leaves only its text.
    let idle: FxHashSet<String> = elements()
        .filter(|element| is_unseen(element))
        .filter_map(|element| name(&element["id"]))
        .filter(|id| !connected.contains(id))
        .collect();
    let mut objects = Vec::new();
    for (position, element) in elements().enumerate() {
        let id = name(&element["id"]).unwrap_or_default();
        let place = || if id.is_empty() { format!("element {}", position + 1) } else { format!("element `{id}`") };
        let object = object(element, &id, ends(element), connected.contains(&id));
        objects.push(object.map_err(|cause| format!("{}: {cause}", place()))?);
    }
    objects.retain(|object| !idle.contains(&object.id) || object.text.is_some());
    objects.iter_mut().for_each(|object| object.attributes.retain(|key, id| key != LABELS || !idle.contains(id)));
    let paper =
        paper(&objects).filter(|id| elements().any(|e| e["id"] == id.as_str() && e["strokeColor"] == "transparent"));
    objects.retain(|object| Some(&object.id) != paper.as_ref() || connected.contains(&object.id));
    name_the_nameless(&mut objects);
    let mut scene = Scene::new(id, objects);
    scene.check()?;
    let groups = elements().filter_map(|element| name(&element["id"]).zip(name(&element["groupIds"][0]))).collect();
    outlines::join(&mut scene.objects, &groups);
    drop_stale_bindings(&mut scene.objects);
    Ok(scene)
}

/// The id of a nameless box that lies behind everything else.
fn paper(objects: &[Object]) -> Option<String> {
    let (first, rest) = objects.split_first()?;
    let is_named = |other: &Object| other.attributes.get(LABELS) == Some(&first.id);
    let is_behind = rest.len() > 1 && rest.iter().all(|other| first.rect.contains(&other.rect) && !is_named(other));
    (first.label() == "rectangle" && first.text.is_none() && is_behind).then(|| first.id.clone())
}

fn is_unseen(element: &Value) -> bool {
    element["type"] == "rectangle" && ["strokeColor", "backgroundColor"].iter().all(|key| element[key] == "transparent")
}

fn object(element: &Value, id: &str, [from, to]: [Option<String>; 2], connected: bool) -> Result<Object, String> {
    let kind = element["type"].as_str().ok_or("it has no `type`")?.trim().to_lowercase();
    let kind = kind.as_str();
    let measure = |key: &str| match &element[key] {
        Value::Null => Ok(0.0),
        value => number(value).map_err(|cause| format!("for its `{key}`, {cause}")),
    };
    let (x, y, angle) = (measure("x")?, measure("y")?, measure("angle")?);
    let point = |point: &Value| match (&point[0], &point[1]) {
        (Value::Null, _) | (_, Value::Null) => Err(format!("{} is not a point such as [3, 4]", excerpt(point))),
        (across, down) => Ok([x + number(across)?, y + number(down)?]),
    };
    let mut points: Vec<Point> =
        element["points"].as_array().into_iter().flatten().map(point).collect::<Result<_, _>>()?;
    let far_corner = [x + measure("width")?, y + measure("height")?];
    if points.is_empty() && matches!(kind, "arrow" | "line") {
        points = vec![[x, y], far_corner];
    }
    let mut rect = Rect::around_points(&points).unwrap_or(Rect::between([x, y], far_corner));
    if kind == "text" && angle == 0.0 {
        rect = without_padding(element, &rect).unwrap_or(rect);
    }
    points.iter_mut().for_each(|point| *point = plane::turn(*point, rect.centre(), angle));

    let label = match kind {
        "line" if points.len() > 3 && plane::distance(points[0], points[points.len() - 1]) < rect.size() / 10.0 => {
            "polygon"
        }
        "line" => "arrow",
        _ => kind,
    };
    let mut object = Object::new(id, label, Rect::around_points(&points).unwrap_or(turned(&rect, angle)));
    // The editor has no parallelogram, so people draw one as a closed line. A square on its corner is a diamond.
    let outline = match label {
        "polygon" => points.clone(),
        "rectangle" if angle != 0.0 => Vec::from_iter(
            Outline::Rectangle.polygon(&rect).into_iter().map(|corner| plane::turn(corner, rect.centre(), angle)),
        ),
        _ => Vec::new(),
    };
    if let Some(shape) = silhouette::shape(outline).filter(|shape| !["polygon", "note"].contains(&shape.label())) {
        object.labels = shape.labels;
    }
    // `text` has the line breaks of wrapping too; a frame has a `name`.
    let texts = [&element["originalText"], &element["text"], &element["name"], &element["label"]["text"]];
    object.text = texts.into_iter().filter_map(name).find(|text| !text.trim().is_empty());
    let dashed = matches!(element["strokeStyle"].as_str(), Some("dashed" | "dotted"));
    // Files from before 2023 have the second key.
    let rounded = element["roundness"].is_object() || element["strokeSharpness"] == "round";
    let attributes = [
        (FROM, from),
        (TO, to),
        (LABELS, name(&element["containerId"])),
        (IN, name(&element["frameId"])),
        ("dashed", dashed.then(|| "1".to_owned())),
        ("rounded", rounded.then(|| "1".to_owned())),
        ("strokeStyle", name(&element["strokeStyle"])),
        ("strokeWidth", name(&element["strokeWidth"])),
    ];
    object.attributes = attributes.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect();
    if label == "arrow" {
        object.points = points;
        // A head that is null is absent, and one that is not mentioned is the default.
        let is_pointed = |head: &Value| head.as_str().is_some_and(|h| h == "arrow" || h.starts_with("triangle"));
        let at_start = is_pointed(&element["startArrowhead"]);
        let is_head = |head: &Value| is_pointed(head) || head.is_string() && !at_start;
        let at_end = element.get("endArrowhead").map_or(kind == "arrow", is_head);
        record_heads(&mut object, [at_start, at_end]);
    } else if !points.is_empty() {
        object.strokes = vec![points];
    }
    Ok(if connected && (kind == "text" || is_unseen(element)) { frameless(object) } else { object })
}

/// People push a text into place with spaces and empty lines. This is about the part of its box that the words fill.
fn without_padding(element: &Value, rect: &Rect) -> Option<Rect> {
    let width = |run: &str| run.chars().map(|c| if c == ' ' { SPACE_WIDTH } else { 1.0 }).sum::<f64>();
    let lines: Vec<&str> = element["text"].as_str()?.split('\n').collect();
    let widest = lines.iter().map(|line| width(line)).fold(0.0, f64::max);
    let alignment = match element["textAlign"].as_str() {
        Some("center") => 0.5,
        Some("right") => 1.0,
        _ => 0.0,
    };
    let place = |across: f64, row: usize| {
        [rect.left + rect.width() * across / widest, rect.top + rect.height() * row as f64 / lines.len() as f64]
    };
    Rect::around(lines.iter().enumerate().filter(|(_, line)| !line.trim().is_empty()).map(|(row, line)| {
        let end = alignment * (widest - width(line)) + width(line.trim_end());
        Rect::between(place(end - width(line.trim()), row), place(end, row + 1))
    }))
}

/// A binding outlasts an edit that leaves the end far from its element. If the end is at another, a reader sees that.
fn drop_stale_bindings(objects: &mut [Object]) {
    let borders = Borders::new(objects);
    let rects: FxHashMap<String, Rect> = objects.iter().map(|object| (object.id.clone(), object.rect)).collect();
    for at in 0..objects.len() {
        for (end, point) in [(FROM, objects[at].points.first().copied()), (TO, objects[at].points.last().copied())] {
            let bound = objects[at].attributes.get(end).and_then(|id| rects.get(id));
            let Some((point, bound)) = point.zip(bound) else { continue };
            let is_far = plane::distance_to_line(point, &Outline::Rectangle.polygon(bound)) > 3.0 * BINDING_GAP;
            // The end of an arrow to a diamond lies deep in its box, and perhaps near its words.
            let is_other = |other: usize| {
                !bound.holds(point)
                    || 4.0 * objects[other].rect.size() < 3.0 * bound.size()
                        && !objects[other].attributes.contains_key("frameless")
            };
            if is_far && borders.nearest(point, BINDING_GAP).is_some_and(is_other) {
                objects[at].attributes.remove(end);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn objects(elements: Value) -> Vec<Object> {
        read(&json!({"type": "excalidraw", "elements": elements}), "s").unwrap().objects
    }

    #[test]
    fn bindings_and_containers_are_kept() {
        let objects = objects(json!([
            {"id": "box", "type": "rectangle", "x": 0, "y": 0, "width": 40, "height": 20, "frameId": "f"},
            {"id": "t", "type": "text", "text": "two\nwords", "originalText": "two words", "containerId": "box"},
            {"id": "gone", "type": "ellipse", "isDeleted": true},
            {"id": "free", "type": "text", "x": 90, "text": "end"},
            {"id": "a", "type": "arrow", "x": 90, "y": "10", "points": [[0, 0], [-50, 0]], "startArrowhead": "arrow",
             "endArrowhead": null, "startBinding": {"elementId": "free"}, "endBinding": {"elementId": "t"}},
        ]));
        assert_eq!(objects.iter().map(Object::label).collect::<Vec<_>>(), ["rectangle", "text", "rectangle", "arrow"]);
        assert_eq!((&*objects[0].attributes["in"], &*objects[1].attributes["labels"]), ("f", "box"));
        assert_eq!(objects[1].text.as_deref(), Some("two words"));
        assert_eq!((&*objects[3].attributes["from"], &*objects[3].attributes["to"]), ("box", "free"));
        assert_eq!(objects[3].points, [[40.0, 10.0], [90.0, 10.0]]);
    }

    #[test]
    fn elements_turn_about_their_centres() {
        let line = json!({"type": "line", "points": [[0, 0], [20, 0]], "angle": std::f64::consts::FRAC_PI_2});
        let line = objects(json!([line])).remove(0);
        assert!(plane::distance(line.points[1], [10.0, 10.0]) < 1e-9);
        assert_eq!(line.attributes["heads"], "none");
    }

    #[test]
    fn a_bad_number_names_its_element() {
        let file = json!({"elements": [{"id": "e", "type": "ellipse", "width": "wide"}]});
        assert_eq!(read(&file, "s").unwrap_err(), "element `e`: for its `width`, `\"wide\"` is not a number");
    }
}
