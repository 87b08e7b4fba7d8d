//! Matrices as SVG. The font is monospaced, so text can be measured without it.

use unicode_width::UnicodeWidthStr;

use super::Picture;
use super::matrix::{Fence, Figure};
use crate::formats::escape;

const FONT_SIZE: usize = 15;
/// Monospaced fonts are 0.6 em wide.
const LETTER: usize = FONT_SIZE * 3 / 5;
const LINE: usize = 22;
/// The room for a bracket, and above and below what it holds.
const FENCE: usize = 9;
const PADDING: usize = 3;
const MARGIN: usize = 10;

impl Picture {
    pub fn to_svg(&self) -> String {
        let mut page = Drawing::default();
        for figure in self.figures() {
            page.place(draw(&figure), MARGIN, page.height + MARGIN);
        }
        let (width, height) = (page.width + MARGIN, page.height + MARGIN);
        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"{FONT_SIZE}\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        );
        out.extend(page.marks.iter().map(|(x, y, mark)| match mark {
            Mark::Text(text, style) => {
                // Chromium does not pass this on from the root.
                let space = if text.contains(' ') { " xml:space=\"preserve\"" } else { "" };
                format!("<text x=\"{x}\" y=\"{y}\"{style}{space}>{}</text>\n", escape::xml(text))
            }
            Mark::Path(steps) => format!("<path d=\"M{x} {y}{steps}\" fill=\"none\" stroke=\"black\"/>\n"),
        }));
        out + "</svg>\n"
    }
}

enum Mark {
    Text(String, &'static str),
    /// Steps relative to the mark's place.
    Path(String),
}

#[derive(Default)]
struct Drawing {
    width: usize,
    height: usize,
    marks: Vec<(usize, usize, Mark)>,
}

impl Drawing {
    fn text(text: &str, style: &'static str) -> Drawing {
        let mark = (0, LINE / 2 + FONT_SIZE / 3, Mark::Text(text.to_owned(), style));
        Drawing { width: text.width() * LETTER, height: LINE, marks: vec![mark] }
    }

    /// Adds `part` with its top left corner at the given place, and grows to hold it.
    fn place(&mut self, part: Drawing, left: usize, top: usize) {
        self.width = self.width.max(left + part.width);
        self.height = self.height.max(top + part.height);
        self.marks.extend(part.marks.into_iter().map(|(x, y, mark)| (left + x, top + y, mark)));
    }

    /// Side by side, and centred on one line.
    fn row(parts: Vec<Drawing>) -> Drawing {
        let height = parts.iter().map(|part| part.height).max().unwrap_or(LINE);
        let mut row = Drawing { height, ..Drawing::default() };
        for part in parts {
            let top = (height - part.height) / 2;
            row.place(part, row.width, top);
        }
        row
    }
}

fn draw(figure: &Figure) -> Drawing {
    let mut drawing = Drawing::default();
    match figure {
        Figure::Text(text) => return Drawing::text(text, ""),
        Figure::Sort(name) => return Drawing::text(name, " font-style=\"italic\""),
        Figure::Row(parts) => return Drawing::row(parts.iter().map(draw).collect()),
        Figure::Tag(name) => {
            drawing.place(Drawing::text(name, ""), PADDING + 1, 0);
            let width = drawing.width + PADDING - 1;
            drawing.marks.push((1, 2, Mark::Path(format!("h{width}v{}h-{width}z", LINE - 4))));
            drawing.width = width + 2;
        }
        Figure::Table(heading, rows) => {
            heading.iter().for_each(|heading| drawing.place(draw(heading), 0, 0));
            let names = rows.iter().map(|(name, _)| name.width() + 1).max().unwrap_or(0) * LETTER;
            for (name, value) in rows {
                let name = Drawing { width: names, ..Drawing::text(name, " fill=\"#1a4f8b\"") };
                drawing.place(Drawing::row(vec![name, draw(value)]), 0, drawing.height);
            }
        }
        Figure::Fenced(fence, inner) => {
            drawing.place(draw(inner), FENCE, PADDING);
            let (tall, half) = (drawing.height - PADDING, (drawing.height - PADDING) / 2);
            let (left, right) = match fence {
                Fence::Square => (format!("h-5v{tall}h5"), format!("h5v{tall}h-5")),
                Fence::Angle => (format!("l-5 {half}l5 {half}"), format!("l5 {half}l-5 {half}")),
            };
            drawing.marks.push((FENCE - 2, PADDING, Mark::Path(left)));
            drawing.marks.push((drawing.width + 2, PADDING, Mark::Path(right)));
            drawing.width += FENCE;
            drawing.height += PADDING;
        }
    }
    drawing
}
