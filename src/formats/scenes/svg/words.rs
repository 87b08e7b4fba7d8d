//! The words of a `<text>` or a `<foreignObject>`, with about the box that they fill.

use roxmltree::Node;
use unicode_width::UnicodeWidthStr;

use super::paint::{Paint, Sheets};
use crate::formats::scenes::html;
use crate::notation::scene::{Point, Rect, plane};

/// What a letter takes, and how far a line reaches above its baseline, in sizes of the font. No font is looked at.
const LETTER_WIDTH: f64 = 0.5;
const ASCENT: f64 = 0.8;

pub(super) struct Words {
    pub text: String,
    pub rect: Rect,
    /// The height of one line.
    pub size: f64,
    /// Whether it is raised or lowered, and so goes on from the words before it.
    pub is_script: bool,
}

struct Row {
    text: String,
    position: Point,
    paint: Paint,
}

pub(super) fn of_text(element: Node, paint: Paint, sheets: &Sheets) -> Option<Words> {
    let (mut rows, mut position) = (Vec::<Row>::new(), [0.0; 2]);
    let mut pending = vec![(element, paint)];
    while let Some((node, paint)) = pending.pop() {
        if node.is_element() {
            let place = |axis: usize, at, by| {
                paint.measure(node, at).unwrap_or(position[axis]) + paint.measure(node, by).unwrap_or(0.0)
            };
            position = [place(0, "x", "dx"), place(1, "y", "dy")];
            let shown = node.children().rev().filter(|child| !matches!(child.tag_name().name(), "title" | "desc"));
            pending.extend(shown.filter_map(|child| Some((child, paint.of(child, sheets)?))));
        } else if let Some(text) = node.text().filter(|_| node.is_text() && paint.is_visible) {
            let text = paint.script.map_or_else(|| text.replace('\n', " "), |mark| html::script(mark, text));
            match rows.last_mut() {
                Some(row) if (row.position[1] - position[1]).abs() < 0.7 * row.paint.font_size => row.text += &text,
                _ if text.trim().is_empty() => {}
                _ => rows.push(Row { text, position, paint }),
            }
        }
    }
    let corners: Vec<Point> = rows.iter().flat_map(Row::corners).collect();
    let text = html::tidy(&rows.iter().map(|row| row.text.as_str()).collect::<Vec<_>>().join("\n"));
    words(text, &corners, paint.script.is_some())
}

impl Row {
    fn corners(&self) -> [Point; 4] {
        let ([x, y], Paint { font_size, anchor, is_centred, .. }) = (self.position, self.paint);
        let width = LETTER_WIDTH * font_size * self.text.trim().width() as f64;
        let corner = [x - anchor * width, y - font_size * if is_centred { 0.5 } else { ASCENT }];
        corners(&self.paint, corner, [width, font_size])
    }
}

/// The text or the picture that a viewer without HTML shows in place of a `<foreignObject>`.
pub(super) fn stand_in<'a, 'input>(element: Node<'a, 'input>) -> Option<Node<'a, 'input>> {
    let is_choice = element.has_tag_name("foreignObject") && element.parent()?.has_tag_name("switch");
    element.next_sibling_element().filter(|next| is_choice && matches!(next.tag_name().name(), "text" | "image"))
}

pub(super) fn of_html(element: Node, paint: Paint, sheets: &Sheets) -> Option<Words> {
    let text = html::to_text(element.document().input_text().get(element.range())?);
    if let Some(corners) = stated_box(element, &paint) {
        return words(text, &corners, false);
    }
    // draw.io lays the HTML over the whole page, so only the stand-in shows where the words fall.
    let stand_in = stand_in(element)?;
    if stand_in.has_tag_name("text") {
        let place = of_text(stand_in, paint.of(stand_in, sheets)?, sheets)?;
        return Some(if text.is_empty() { place } else { Words { text, ..place } });
    }
    let words = words(text, &stated_box(stand_in, &paint)?, false)?;
    let run = element.descendants().find(|node| node.is_text() && node.text().is_some_and(|t| !t.trim().is_empty()))?;
    let around: Vec<Node> = run.ancestors().skip(1).take_while(|node| *node != element).collect();
    let font = around.into_iter().rev().try_fold(paint, |paint, node| paint.of(node, sheets))?.font_size;
    let size = plane::distance(paint.place([0.0; 2]), paint.place([0.0, font]));
    Some(Words { size: if size > 0.0 { size.min(words.size) } else { words.size }, ..words })
}

fn stated_box(element: Node, paint: &Paint) -> Option<[Point; 4]> {
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| paint.measure(element, key));
    Some(corners(paint, [x.unwrap_or(0.0), y.unwrap_or(0.0)], [width?, height?]))
}

fn corners(paint: &Paint, [x, y]: Point, [width, height]: [f64; 2]) -> [Point; 4] {
    [[x, y], [x + width, y], [x, y + height], [x + width, y + height]].map(|corner| paint.place(corner))
}

fn words(text: String, corners: &[Point], is_script: bool) -> Option<Words> {
    let rect = Rect::around_points(corners).filter(|_| !text.is_empty())?;
    let [across, down] = plane::minus(corners[1], corners[0]);
    let depth = if down.abs() > across.abs() { rect.width() } else { rect.height() };
    Some(Words { size: depth / text.lines().count() as f64, text, rect, is_script })
}

impl Words {
    /// Whether `next` is more of the same label: on along its line, or on the line below.
    pub fn goes_on_with(&self, next: &Words) -> bool {
        let (own, other, slack) = (self.rect, next.rect, 0.3 * self.size);
        let sides = [own.left - other.left, own.centre_x() - other.centre_x(), own.right - other.right];
        let is_below = (-slack..=1.5 * slack).contains(&(other.top - own.bottom));
        let is_alike = (next.size - self.size).abs() <= slack / 2.0;
        next.is_script || is_below && is_alike && sides.iter().any(|offset| offset.abs() <= slack)
    }

    pub fn append(&mut self, next: &Words) {
        let is_same_line = next.rect.centre_y() < self.rect.bottom && next.rect.bottom > self.rect.bottom - self.size;
        self.text.extend([
            if next.is_script {
                ""
            } else if is_same_line {
                " "
            } else {
                "\n"
            },
            &next.text,
        ]);
        self.rect = Rect::around([self.rect, next.rect]).unwrap_or(self.rect);
    }
}
