//! Writes a diagram's graph in the languages of other tools, one to a file. It may use `notation`.

mod bpmn;
mod bpmn_elements;
mod common;
mod dot;
mod json;
mod mermaid;
mod svg;

pub(crate) use bpmn_elements::flow_node_kinds;

use crate::notation::diagram::graph::Diagram;

impl Diagram {
    /// The graph as a Mermaid flowchart.
    pub fn to_mermaid(&self) -> String {
        mermaid::write(self)
    }

    /// The graph as a subgraph, to follow a line such as `flowchart TB`. Each in one flowchart needs its own number.
    pub fn to_mermaid_subgraph(&self, number: usize) -> String {
        mermaid::write_page(self, number)
    }

    /// The graph as a Graphviz digraph.
    pub fn to_dot(&self) -> String {
        dot::write(self)
    }

    /// The relations, the graph and the findings as one line of JSON.
    pub fn to_json(&self) -> String {
        json::write(self)
    }

    /// A picture of the input, with the reading and the findings drawn over it.
    pub fn to_svg(&self) -> String {
        svg::write(self)
    }

    /// The graph as BPMN 2.0 XML, unless it has a kind of node that BPMN lacks.
    pub fn to_bpmn(&self) -> Option<String> {
        bpmn::write(self)
    }
}
