//! Writes a diagram as a Graphviz digraph.

use rustc_hash::FxHashSet;

use super::common::{Lines, Visit, attached_arrows, heads, is_frame, name, runs_across, walk_shapes};
use crate::formats::escape;
use crate::notation::diagram::form::{Form, Line};
use crate::notation::diagram::graph::{Diagram, Part};
use crate::notation::scene::Outline;

pub(crate) fn write(diagram: &Diagram) -> String {
    let mut out = Lines::default();
    out.open(format!("digraph \"{}\" {{", escape::dot(diagram.id())));
    out.add(format!("compound=true; rankdir={};", if runs_across(diagram) { "LR" } else { "TB" }));
    let ends: FxHashSet<usize> =
        diagram.arrows().flat_map(|a| [a.from(), a.to()]).flatten().map(|end| end.at).collect();
    for visit in walk_shapes(diagram) {
        match visit {
            Visit::Enter(part) if is_frame(part) => {
                out.open(format!("subgraph cluster_{} {{", name(part)));
                out.add(format!("{};", label(part)));
                // An edge cannot end on a cluster, only on a node within it.
                if ends.contains(&part.at) {
                    out.add(format!("{} [shape=point, style=invis];", name(part)));
                }
            }
            Visit::Enter(part) => out.add(format!("{} [{}, {}];", name(part), label(part), look(part.form()))),
            Visit::Leave(part) if is_frame(part) => out.close("}"),
            Visit::Leave(_) => {}
        }
    }
    attached_arrows(diagram).for_each(|arrow| edge(&mut out, arrow));
    out.close("}");
    out.text
}

fn edge(out: &mut Lines, arrow: Part) {
    let mut attributes: Vec<String> = (!arrow.text().is_empty()).then(|| label(arrow)).into_iter().collect();
    let [from, to] = [(arrow.from(), "ltail"), (arrow.to(), "lhead")].map(|(end, key)| {
        match end {
            Some(end) if is_frame(end) => attributes.push(format!("{key}=cluster_{}", name(end))),
            Some(_) => {}
            None => out.add(format!("{} [label=\"?\", shape=plaintext];", name(arrow))),
        }
        name(end.unwrap_or(arrow))
    });
    match heads(arrow) {
        [false, true] => {}
        [both, _] => attributes.push(format!("dir={}", if both { "both" } else { "none" })),
    }
    attributes.extend(Some(look(arrow.form())).filter(|look| !look.is_empty()).map(String::from));
    let list = if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) };
    out.add(format!("{from} -> {to}{list};"));
}

fn label(part: Part) -> String {
    format!("label=\"{}\"", escape::dot(&part.text()))
}

fn look(form: Form) -> &'static str {
    match form {
        Form::Node(Outline::Rectangle) | Form::Group => "shape=box",
        Form::Node(Outline::Rounded | Outline::Stadium) => "shape=box, style=rounded",
        Form::Node(Outline::Ellipse) => "shape=ellipse",
        Form::Node(Outline::Diamond) => "shape=diamond",
        Form::Node(Outline::Parallelogram) => "shape=parallelogram",
        Form::Node(Outline::Hexagon) => "shape=hexagon",
        Form::Node(Outline::Cylinder) => "shape=cylinder",
        Form::Node(Outline::Document) => "shape=note",
        Form::Node(Outline::Subroutine) => "shape=box, peripheries=2",
        Form::Arrow(line) | Form::Link(line) => match line {
            Line::Solid => "",
            Line::Dashed => "style=dashed",
            Line::Dotted => "style=dotted",
        },
        Form::Text | Form::Ornament => "shape=plaintext",
    }
}
