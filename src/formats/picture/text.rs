//! Matrices as lines of text, with brackets from Unicode's bracket pieces.

use unicode_width::UnicodeWidthStr;

use super::Picture;
use super::matrix::{Fence, Figure};

impl Picture {
    /// The value of the first binding, then the other bindings and the waiting goals.
    pub fn to_lines(&self) -> Vec<String> {
        let mut figures = self.figures();
        if let Some(Figure::Row(parts)) = figures.first_mut().filter(|_| !self.bindings.is_empty()) {
            parts.drain(..2);
        }
        figures.iter().flat_map(draw).map(|line| line.trim_end().to_owned()).collect()
    }
}

fn draw(figure: &Figure) -> Vec<String> {
    match figure {
        Figure::Text(text) | Figure::Sort(text) => vec![text.clone()],
        Figure::Tag(name) => vec![format!("#{name}")],
        Figure::Row(parts) => beside(parts.iter().map(draw)),
        Figure::Table(heading, rows) => {
            let width = rows.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
            let rows = rows.iter().flat_map(|(name, value)| beside([vec![padded(name, width + 2)], draw(value)]));
            heading.iter().flat_map(|heading| draw(heading)).chain(rows).collect()
        }
        Figure::Fenced(fence, inner) => {
            let lines = draw(inner);
            let side = |[only, top, middle, bottom]: [&str; 4]| match lines.len() {
                0 | 1 => vec![only.to_owned()],
                height => [top].into_iter().chain(vec![middle; height - 2]).chain([bottom]).map(String::from).collect(),
            };
            let [left, right] = match fence {
                Fence::Square => [["[", "⎡", "⎢", "⎣"], ["]", "⎤", "⎥", "⎦"]].map(side),
                Fence::Angle => [["<", "<", "", ""], [">", "", "", ">"]].map(side),
            };
            beside([left, lines, right])
        }
    }
}

/// Blocks side by side, with their tops level.
fn beside(blocks: impl IntoIterator<Item = Vec<String>>) -> Vec<String> {
    let (mut lines, mut width) = (vec![String::new()], 0);
    for block in blocks {
        lines.resize(lines.len().max(block.len()), String::new());
        for (line, added) in lines.iter_mut().zip(&block) {
            *line = padded(line, width) + added;
        }
        width += block.iter().map(|line| line.width()).max().unwrap_or(0);
    }
    lines
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}
