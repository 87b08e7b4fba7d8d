//! The forms that a notation gives its kinds of object: how each takes part in the graph, and how it is drawn.

use crate::notation::scene::Outline;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Node(Outline),
    /// A frame around other objects, such as a lane.
    Group,
    Arrow(Line),
    /// An arrow without a direction.
    Link(Line),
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

impl Line {
    fn named(name: &str) -> Option<Line> {
        Some(match name {
            "solid" => Line::Solid,
            "dashed" => Line::Dashed,
            "dotted" => Line::Dotted,
            _ => return None,
        })
    }
}

impl Form {
    /// What a notation may write, for messages.
    pub const CHOICES: &str = "`node[rectangle]` (or rounded, stadium, ellipse, diamond, parallelogram, hexagon, \
         cylinder, document, subroutine), `arrow[solid]` or `link[solid]` (or dashed, dotted), `group`, `text` or `ornament`";

    /// The form written `role[style]`, or `role` alone.
    pub fn named(role: &str, style: Option<&str>) -> Option<Form> {
        Some(match (role, style) {
            ("node", Some(outline)) => Form::Node(Outline::named(outline)?),
            ("arrow", Some(line)) => Form::Arrow(Line::named(line)?),
            ("link", Some(line)) => Form::Link(Line::named(line)?),
            ("group", None) => Form::Group,
            ("text", None) => Form::Text,
            ("ornament", None) => Form::Ornament,
            _ => return None,
        })
    }

    /// How an arrow or a link is drawn.
    pub fn line(self) -> Option<Line> {
        if let Form::Arrow(line) | Form::Link(line) = self { Some(line) } else { None }
    }

    pub fn role(self) -> &'static str {
        match self {
            Form::Node(_) => "node",
            Form::Group => "group",
            Form::Arrow(_) | Form::Link(_) => "arrow",
            Form::Text => "text",
            Form::Ornament => "ornament",
        }
    }
}
