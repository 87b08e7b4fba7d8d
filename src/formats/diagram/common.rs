//! What the writers of diagrams share: indented lines, the walk through nested shapes, and names for parts.

use crate::notation::diagram::form::Form;
use crate::notation::diagram::graph::{Diagram, Part};
use crate::notation::diagram::relations::{HEADS, LABELS};

/// Deeper levels are indented no further, or a deep nest would take room by its square.
const DEEPEST_INDENT: usize = 16;

/// Text that is built a line at a time.
#[derive(Default)]
pub(super) struct Lines {
    pub text: String,
    pub depth: usize,
}

impl Lines {
    pub fn add(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(DEEPEST_INDENT)));
        self.text.extend([line.as_ref(), "\n"]);
    }

    pub fn open(&mut self, line: impl AsRef<str>) {
        self.add(line);
        self.depth += 1;
    }

    pub fn close(&mut self, line: impl AsRef<str>) {
        self.depth -= 1;
        self.add(line);
    }
}

pub(super) enum Visit<'a> {
    Enter(Part<'a>),
    Leave(Part<'a>),
}

/// Walks nested parts depth first.
pub(super) fn walk<'a>(
    roots: Vec<Part<'a>>,
    within: impl Fn(Part<'a>) -> Vec<Part<'a>>,
) -> impl Iterator<Item = Visit<'a>> {
    let mut stack: Vec<Visit> = roots.into_iter().rev().map(Visit::Enter).collect();
    std::iter::from_fn(move || {
        let visit = stack.pop()?;
        if let Visit::Enter(part) = visit {
            stack.push(Visit::Leave(part));
            stack.extend(within(part).into_iter().rev().map(Visit::Enter));
        }
        Some(visit)
    })
}

/// The nodes, the groups and the texts that label nothing, each within its parent.
pub(super) fn walk_shapes(diagram: &Diagram) -> impl Iterator<Item = Visit<'_>> {
    let roots = diagram.parts().filter(|&part| part.is_shape() && part.parent().is_none() || is_loose_text(part));
    walk(roots.collect(), |part| part.members().collect())
}

pub(super) fn is_loose_text(part: Part) -> bool {
    part.form() == Form::Text && part.related(LABELS).is_none() && !part.text().is_empty()
}

pub(super) fn is_frame(part: Part) -> bool {
    part.members().next().is_some()
}

/// The arrows that are attached at one end at least.
pub(super) fn attached_arrows(diagram: &Diagram) -> impl Iterator<Item = Part<'_>> {
    diagram.arrows().filter(|arrow| arrow.from().is_some() || arrow.to().is_some())
}

/// Whether an arrow has a head at its start, and at its end.
pub(super) fn heads(arrow: Part) -> [bool; 2] {
    match arrow.object().attributes.get(HEADS).map(String::as_str) {
        _ if !arrow.is_directed() => [false, false],
        Some("both") => [true, true],
        _ => [false, true],
    }
}

/// Whether the arrows run more across the page than down it.
pub(super) fn runs_across(diagram: &Diagram) -> bool {
    let ends = diagram.arrows().filter_map(|arrow| Some((arrow.from()?.object().rect, arrow.to()?.object().rect)));
    let lean = ends.map(|(a, b)| ((b.centre_x() - a.centre_x()).abs() - (b.centre_y() - a.centre_y()).abs()).signum());
    lean.sum::<f64>() > 0.0
}

/// A name that every language accepts, whatever the object's id is.
pub(super) fn name(part: Part) -> String {
    format!("n{}", part.at)
}

/// A coordinate, without digits that no screen could show.
pub(super) fn rounded(number: f64) -> f64 {
    (number * 100.0).round() / 100.0 + 0.0
}
