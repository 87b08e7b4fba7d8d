//! The fitted numbers that are built in, by the names that `parse_option(costs, NAME)` gives them.

use std::sync::{Arc, OnceLock};

use super::file::Fitted;
use super::prior::Prior;
use super::{links, strokes};

/// A file is read when it is first asked for, and once for the process.
struct File {
    name: &'static str,
    text: &'static str,
    read: OnceLock<Fitted>,
}

const fn file(name: &'static str, text: &'static str) -> File {
    File { name, text, read: OnceLock::new() }
}

static LINKS: [File; 1] = [file("math", include_str!("../../../lang/math/math.costs"))];

#[cfg(feature = "handwriting")]
static STROKES: [File; 2] = [
    file("math", include_str!("../../../lang/math/math_strokes.costs")),
    file("flowchart", include_str!("../../../lang/diagram/flowchart_strokes.costs")),
];
#[cfg(not(feature = "handwriting"))]
static STROKES: [File; 0] = [];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    ["math", "flowchart"].into_iter()
}

fn fitted(files: &'static [File], name: &str) -> Option<&'static Fitted> {
    let file = files.iter().find(|file| file.name == name)?;
    Some(file.read.get_or_init(|| Fitted::read(file.text).expect("the built-in costs are read by the tests")))
}

pub(crate) fn costs(name: &str) -> Option<Arc<links::Model>> {
    fitted(&LINKS, name)?.links.clone()
}

pub(crate) fn strokes(name: &str) -> Option<Arc<strokes::Model>> {
    fitted(&STROKES, name)?.strokes.clone()
}

pub(crate) fn prior(name: &str) -> Option<Arc<Prior>> {
    fitted(&STROKES, name)?.prior.clone()
}
