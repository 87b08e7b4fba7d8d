//! Which element of BPMN's XML each kind of object is, as `lang/diagram/bpmn_elements.fpatr` lists them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::notation::diagram::graph::Part;
use crate::syntax::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::syntax::bounds::Bounds;
use crate::syntax::parse_program;

const TABLE: &str = include_str!("../../../lang/diagram/bpmn_elements.fpatr");

#[derive(Default)]
pub(super) struct Element {
    pub tag: String,
    pub is_flow_node: bool,
    pub is_data: bool,
    /// Whether a node or a group can be written as this.
    pub is_shape: bool,
    pub reads: bool,
    pub writes: bool,
}

static ELEMENTS: LazyLock<FxHashMap<&str, Element>> =
    LazyLock::new(|| parse_program(TABLE, 0, Bounds::DEFAULT).0.iter().filter_map(entry).collect());

/// The kinds that a sequence flow may join. A notation with none of them cannot be written as BPMN.
pub(crate) fn flow_node_kinds() -> impl Iterator<Item = &'static str> {
    ELEMENTS.iter().filter(|(_, element)| element.is_flow_node).map(|(&kind, _)| kind)
}

/// A kind that is not listed has an element with no tag and no traits.
pub(super) fn element(part: Part) -> &'static Element {
    static UNKNOWN: LazyLock<Element> = LazyLock::new(Element::default);
    ELEMENTS.get(part.kind()).unwrap_or(&UNKNOWN)
}

fn entry(fact: &Statement) -> Option<(&'static str, Element)> {
    let name = |expr: &Expr| if let ExprKind::Name(name) = expr.kind { Some(name.as_str()) } else { None };
    let StatementKind::Clause { head, body: None } = &fact.kind else { return None };
    let [kind, tag, traits] = &head.params[..] else { return None };
    let (ExprKind::Text(tag), ExprKind::List(traits, None)) = (&tag.kind, &traits.kind) else { return None };
    let [is_flow_node, is_data, is_other_shape, reads, writes] = ["flow_node", "data", "shape", "reads", "writes"]
        .map(|wanted| traits.iter().any(|given| name(given) == Some(wanted)));
    let is_shape = is_flow_node || is_data || is_other_shape;
    Some((name(kind)?, Element { tag: tag.clone(), is_flow_node, is_data, is_shape, reads, writes }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_of_the_table_is_understood() {
        let (facts, problems) = parse_program(TABLE, 0, Bounds::DEFAULT);
        assert!(problems.is_empty() && !facts.is_empty());
        assert!(facts.iter().all(|fact| entry(fact).is_some()));
    }
}
