//! The forms that a notation gives its kinds of object: how each takes part in the graph, and how it is drawn.

use crate::notation::scene::Outline;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Node(Outline),
    /// A frame around other objects, such as a lane.
    Group,
    Arrow(Line),
    Text,
    /// Drawn, but no part of the graph.
    Ornament,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Line {
    Solid,
    Dashed,
    Dotted,
}

impl Form {
    /// What a notation may write, for messages.
    pub const CHOICES: &str = "`node[rectangle]` (or rounded, stadium, ellipse, diamond, parallelogram, hexagon, \
         cylinder, document, subroutine), `arrow[solid]` (or dashed, dotted), `group`, `text` or `ornament`";

    /// The form written `role[style]`, or `role` alone.
    pub fn named(role: &str, style: Option<&str>) -> Option<Form> {
        Some(match (role, style) {
            ("node", Some(outline)) => Form::Node(Outline::named(outline)?),
            ("arrow", Some("solid")) => Form::Arrow(Line::Solid),
            ("arrow", Some("dashed")) => Form::Arrow(Line::Dashed),
            ("arrow", Some("dotted")) => Form::Arrow(Line::Dotted),
            ("group", None) => Form::Group,
            ("text", None) => Form::Text,
            ("ornament", None) => Form::Ornament,
            _ => return None,
        })
    }

    pub fn role(self) -> &'static str {
        match self {
            Form::Node(_) => "node",
            Form::Group => "group",
            Form::Arrow(_) => "arrow",
            Form::Text => "text",
            Form::Ornament => "ornament",
        }
    }
}
