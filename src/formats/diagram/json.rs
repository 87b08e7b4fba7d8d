//! Writes a diagram as one line of JSON.

use serde_json::{Value, json};

use super::common::is_loose_text;
use crate::notation::diagram::graph::{Diagram, Part};

pub(crate) fn write(diagram: &Diagram) -> String {
    let findings = diagram.findings().iter();
    let fields = [
        ("id", diagram.id().to_owned().into()),
        ("relations", list(diagram.relations().map(|r| json!([r.from, r.name, r.to])))),
        ("nodes", list(diagram.nodes().map(shape))),
        ("groups", list(diagram.groups().map(shape))),
        ("arrows", list(diagram.arrows().map(arrow))),
        (
            "texts",
            list(diagram.parts().filter(|&part| is_loose_text(part)).map(|t| json!({"id": t.id(), "text": t.text()}))),
        ),
        ("findings", list(findings.map(|f| json!({"check": f.check, "message": f.message, "objects": f.objects})))),
    ];
    let of_strokes = [
        ("symbols", list(diagram.symbols().iter().map(|symbol| json!(symbol)))),
        ("set_aside", json!(diagram.set_aside())),
    ];
    let has_strokes = !diagram.symbols().is_empty() || !diagram.set_aside().is_empty();
    // Joined by hand, so that the id comes first.
    let fields = fields.into_iter().chain(of_strokes.into_iter().filter(|_| has_strokes));
    let fields: Vec<_> = fields.map(|(key, value): (&str, Value)| format!("\"{key}\":{value}")).collect();
    format!("{{{}}}\n", fields.join(","))
}

fn list(items: impl Iterator<Item = Value>) -> Value {
    items.collect()
}

fn shape(part: Part) -> Value {
    json!({"id": part.id(), "kind": part.kind(), "text": part.text(), "in": part.parent().map(Part::id)})
}

fn arrow(part: Part) -> Value {
    let [from, to] = [part.from(), part.to()].map(|end| end.map(Part::id));
    let mut arrow = json!({"id": part.id(), "kind": part.kind(), "text": part.text(), "from": from, "to": to});
    if !part.is_directed() {
        arrow["directed"] = false.into();
    }
    arrow
}
