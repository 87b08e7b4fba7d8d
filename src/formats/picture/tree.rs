//! Parse trees as DOT and SVG. A tree may be as deep as its input is long, so nothing here recurses.

use std::fmt::Write;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::formats::escape;

/// One node of a tree. The root is the first, and the daughters of a node lie together after it.
pub struct Node {
    /// A sort or a word.
    pub label: String,
    /// The whole category, where a picture has room to show it on request.
    pub detail: String,
    pub is_leaf: bool,
    pub daughters: Range<usize>,
}

pub fn dot(nodes: &[Node]) -> String {
    let mut out =
        String::from("digraph tree {\n  ordering=out;\n  node [shape=plaintext];\n  edge [arrowhead=none];\n");
    for (id, node) in nodes.iter().enumerate() {
        let (label, detail) = (escape::dot(&node.label), escape::dot(&node.detail));
        let font = if node.is_leaf { ", fontname=\"Times-Italic\"" } else { "" };
        // Writing to a `String` cannot fail.
        let _ = writeln!(out, "  n{id} [label=\"{label}\", tooltip=\"{detail}\"{font}];");
        out.extend(node.daughters.clone().map(|daughter| format!("  n{id} -> n{daughter};\n")));
    }
    out + "}\n"
}

/// The font is monospaced at 0.6 em, so text can be measured without it.
const FONT_SIZE: usize = 15;
const LETTER: usize = FONT_SIZE * 3 / 5;
const LEVEL: usize = 46;
const GAP: usize = 16;

/// One picture of some trees, each beneath the last.
pub fn svg(trees: &[Vec<Node>]) -> String {
    let (mut body, mut width, mut height) = (String::new(), 2 * GAP, GAP);
    for nodes in trees {
        let (own_width, own_height) = draw(nodes, height, &mut body);
        (width, height) = (width.max(own_width + GAP), height + own_height);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"monospace\" font-size=\"{FONT_SIZE}\" text-anchor=\"middle\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

/// Gives each node a column as wide as its label or its daughters, and tells the size of the whole.
fn draw(nodes: &[Node], top: usize, out: &mut String) -> (usize, usize) {
    let own_width = |node: &Node| node.label.width() * LETTER + GAP;
    let (mut widths, mut lefts, mut levels) = (vec![0; nodes.len()], vec![GAP / 2; nodes.len()], vec![0; nodes.len()]);
    for (id, node) in nodes.iter().enumerate().rev() {
        widths[id] = own_width(node).max(widths[node.daughters.clone()].iter().sum());
    }
    for (id, node) in nodes.iter().enumerate() {
        let mut left = lefts[id] + (widths[id] - widths[node.daughters.clone()].iter().sum::<usize>()) / 2;
        for daughter in node.daughters.clone() {
            (lefts[daughter], levels[daughter]) = (left, levels[id] + 1);
            left += widths[daughter];
        }
    }
    let mut centres = vec![0; nodes.len()];
    for (id, node) in nodes.iter().enumerate().rev() {
        let below = &centres[node.daughters.clone()];
        let middle =
            below.first().zip(below.last()).map_or(lefts[id] + widths[id] / 2, |(first, last)| (first + last) / 2);
        centres[id] = middle.max(lefts[id] + own_width(node) / 2).min(lefts[id] + widths[id] - own_width(node) / 2);
        let (x, y) = (centres[id], top + levels[id] * LEVEL + FONT_SIZE);
        let style = if node.is_leaf { " font-style=\"italic\" fill=\"#1a4f9c\"" } else { "" };
        let (label, detail) = (escape::xml(&node.label), escape::xml(&node.detail));
        let _ = writeln!(out, "<text x=\"{x}\" y=\"{y}\"{style}>{label}<title>{detail}</title></text>");
        for daughter in node.daughters.clone() {
            let (from, to) = (y + FONT_SIZE / 3, y + LEVEL - FONT_SIZE);
            let _ = writeln!(out, "<path d=\"M{x} {from}L{} {to}\" stroke=\"black\"/>", centres[daughter]);
        }
    }
    (widths[0], (levels.iter().max().unwrap_or(&0) + 1) * LEVEL)
}
