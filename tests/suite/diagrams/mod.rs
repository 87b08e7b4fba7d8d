//! Flowcharts, BPMN and users' notations, from drawings to graphs, findings and files.

mod bpmn;
#[cfg(feature = "cli")]
mod command;
mod drawing;
#[cfg(feature = "formats")]
mod embedded;
mod flowchart;
mod notations;
#[cfg(feature = "formats")]
mod page;
#[cfg(feature = "formats")]
mod palettes;
#[cfg(feature = "formats")]
mod sketches;
#[cfg(feature = "formats")]
mod svg;
#[cfg(feature = "formats")]
mod writers;

use fpatr::{Diagram, Engine, Notation};

use drawing::Drawing;

fn notation(program: &str) -> Notation {
    let mut engine = Engine::new();
    engine.load("notation.fpatr", program).unwrap();
    engine.notation().unwrap()
}

fn read(library: &str, drawing: &Drawing) -> Diagram {
    notation(&format!("use {library}.")).read(&drawing.scene()).unwrap()
}

/// Sorted, each as `source name target`.
fn relations(diagram: &Diagram) -> Vec<String> {
    let mut relations: Vec<String> = diagram.relations().map(|r| [r.from, r.name, r.to].join(" ")).collect();
    relations.sort();
    relations
}

/// Sorted, each as its check and its objects.
fn findings(diagram: &Diagram) -> Vec<String> {
    let findings = diagram.findings().iter();
    let mut findings: Vec<_> = findings.map(|f| format!("{}({})", f.check, f.objects.join(" "))).collect();
    findings.sort();
    findings
}

/// The graph by its words, sorted: `a -label-> b` for each arrow, `--` for a line, and each node that none joins.
fn graph(diagram: &Diagram) -> String {
    let words = |end: Option<fpatr::Part>| end.map_or("?".into(), |end| end.text());
    let edges = diagram.arrows().map(|arrow| {
        let label = if arrow.text().is_empty() { String::new() } else { arrow.text() + "-" };
        format!("{} -{label}{} {}", words(arrow.from()), if arrow.is_directed() { '>' } else { '-' }, words(arrow.to()))
    });
    let joined: Vec<_> = diagram.arrows().flat_map(|a| [a.from(), a.to()]).flatten().map(|end| end.id()).collect();
    let mut parts: Vec<_> =
        edges.chain(diagram.nodes().filter(|n| !joined.contains(&n.id())).map(|n| n.text())).collect();
    parts.sort();
    parts.join("; ")
}

/// A drawing whose connections are all recorded. Nodes are `id:label`, arrows `from>to` or `from>to:text`, and a node's
/// text is its id.
fn connected(nodes: &str, arrows: &str) -> Drawing {
    let mut drawing = Drawing::default();
    for (row, node) in (0..).zip(nodes.split_whitespace()) {
        let (id, label) = node.split_once(':').unwrap_or((node, "process"));
        drawing.node(id, label, [0.0, f64::from(row) * 100.0]).text = Some(id.into());
    }
    for (row, arrow) in (0..).zip(arrows.split_whitespace()) {
        let (id, text) = arrow.split_once(':').unwrap_or((arrow, ""));
        let (from, to) = id.split_once('>').unwrap();
        let arrow = drawing.line(id, "arrow", &[[900.0, f64::from(row) * 100.0], [950.0, f64::from(row) * 100.0]]);
        arrow.text = Some(text.into());
        arrow.attributes = [("from".into(), from.into()), ("to".into(), to.into())].into();
    }
    drawing
}
