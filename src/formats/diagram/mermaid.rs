//! Writes diagrams as a Mermaid flowchart.

use super::common::{Lines, Visit, attached_arrows, heads, is_frame, name, runs_across, walk_shapes};
use crate::formats::escape;
use crate::notation::diagram::form::{Form, Line};
use crate::notation::diagram::graph::{Diagram, Part};
use crate::notation::scene::Outline;

pub(crate) fn write(diagram: &Diagram) -> String {
    let mut out = Lines::default();
    out.open(format!("flowchart {}", direction(diagram)));
    body(&mut out, diagram, "");
    out.text
}

/// One of several diagrams, as a subgraph, since a Mermaid text holds one flowchart.
pub(crate) fn write_page(diagram: &Diagram, number: usize) -> String {
    let mut out = Lines { depth: 1, ..Lines::default() };
    out.open(format!("subgraph p{number}[{}]", quoted(diagram.id())));
    out.add(format!("direction {}", direction(diagram)));
    body(&mut out, diagram, &format!("p{number}"));
    out.close("end");
    out.text
}

fn direction(diagram: &Diagram) -> &'static str {
    if runs_across(diagram) { "LR" } else { "TB" }
}

fn body(out: &mut Lines, diagram: &Diagram, prefix: &str) {
    let name = |part| format!("{prefix}{}", name(part));
    for visit in walk_shapes(diagram) {
        match visit {
            Visit::Enter(part) if is_frame(part) => {
                out.open(format!("subgraph {}[{}]", name(part), quoted(&part.text())))
            }
            Visit::Enter(part) => {
                let [open, close] = brackets(part.form());
                out.add(format!("{}{open}{}{close}", name(part), quoted(&part.text())));
                if part.form() == Form::Text {
                    out.add(format!("style {} fill:none,stroke:none", name(part)));
                }
            }
            Visit::Leave(part) if is_frame(part) => out.close("end"),
            Visit::Leave(_) => {}
        }
    }
    for arrow in attached_arrows(diagram) {
        let [from, to] = [arrow.from(), arrow.to()].map(|end| end.map_or_else(|| name(arrow) + "((\"?\"))", name));
        let text = arrow.text();
        let label = if text.is_empty() { text } else { format!("|{}|", quoted(&text)) };
        out.add(format!("{from} {}{label} {to}", link(arrow)));
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", if text.trim().is_empty() { " ".into() } else { escape::mermaid(text) })
}

fn brackets(form: Form) -> [&'static str; 2] {
    match form {
        Form::Node(Outline::Rounded) => ["(", ")"],
        Form::Node(Outline::Stadium) => ["([", "])"],
        Form::Node(Outline::Ellipse) => ["((", "))"],
        Form::Node(Outline::Diamond) => ["{", "}"],
        Form::Node(Outline::Parallelogram) => ["[/", "/]"],
        Form::Node(Outline::Hexagon) => ["{{", "}}"],
        Form::Node(Outline::Cylinder) => ["[(", ")]"],
        Form::Node(Outline::Document) => [">", "]"],
        Form::Node(Outline::Subroutine) => ["[[", "]]"],
        _ => ["[", "]"],
    }
}

fn link(arrow: Part) -> &'static str {
    let [solid, broken] = match heads(arrow) {
        [true, _] => ["<-->", "<-.->"],
        [false, true] => ["-->", "-.->"],
        [false, false] => ["---", "-.-"],
    };
    if arrow.form().line() == Some(Line::Solid) { solid } else { broken }
}
