//! Draws a diagram: the input in grey, the reading over it in colour, and the findings in red.

use rustc_hash::FxHashMap;

use super::common::{Lines, heads, rounded};
use crate::formats::escape;
use crate::notation::diagram::form::{Form, Line};
use crate::notation::diagram::graph::{Diagram, Part};
use crate::notation::diagram::relations::LABELS;
use crate::notation::scene::{Outline, Point, Rect, plane};

/// How many pixels the shorter side of a typical node gets.
const NODE_PIXELS: f64 = 60.0;
const MARGIN: f64 = 24.0;
const FONT: f64 = 13.0;

const STYLE: &str = "<style>\
path{fill:none;stroke-linejoin:round;stroke-linecap:round}\
text{font-family:sans-serif;fill:#222;stroke:#fff;stroke-opacity:.7;stroke-width:3;paint-order:stroke}\
.ink{stroke:#777}\
.node{fill:#1f6fd0;fill-opacity:.1;stroke:#1f6fd0;stroke-opacity:.5}\
.group{stroke:#8a5cc2}\
.arrow{stroke:#1f6fd0;stroke-width:2}\
.tie{stroke:#1a8a4a;stroke-width:1.5;stroke-dasharray:2 3}\
.finding{stroke:#d62020;stroke-width:6;stroke-opacity:.45}\
text.note{fill:#d62020}\
</style>";

const HEAD: &str = "<marker id=\"head\" viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" markerWidth=\"5\" markerHeight=\"5\" \
orient=\"auto-start-reverse\"><polygon points=\"0,0 10,5 0,10\" fill=\"#1f6fd0\"/></marker>";

struct Canvas {
    out: Lines,
    origin: Point,
    scale: f64,
}

pub(crate) fn write(diagram: &Diagram) -> String {
    let all = Rect::around(diagram.parts().map(|part| part.object().rect)).unwrap_or([0.0; 4].into());
    let scale = NODE_PIXELS / diagram.unit;
    let mut canvas = Canvas { out: Lines::default(), origin: [all.left, all.top], scale };

    let notes: Vec<String> =
        (1..).zip(diagram.findings()).map(|(number, f)| format!("{number}. {}: {}", f.check, f.message)).collect();
    let [right, bottom] = canvas.pixel([all.right, all.bottom]);
    let width = rounded(notes.iter().map(|note| MARGIN + text_width(note) * FONT).fold(right, f64::max) + MARGIN);
    let height = rounded(bottom + MARGIN + 1.5 * FONT * notes.len() as f64);
    canvas.out.open(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">"
    ));
    canvas.out.add(format!("<title>{}</title>", escape::xml(diagram.id())));
    canvas.out.add(STYLE);
    canvas.out.add(HEAD);
    canvas.out.add("<rect width=\"100%\" height=\"100%\" fill=\"white\"/>");
    diagram.parts().for_each(|part| canvas.input(part));
    diagram.parts().for_each(|part| canvas.reading(part));
    diagram.parts().for_each(|part| canvas.words(part));
    canvas.findings(diagram, &notes, bottom + MARGIN);
    canvas.out.close("</svg>");
    canvas.out.text
}

impl Canvas {
    fn pixel(&self, point: Point) -> Point {
        plane::minus(point, self.origin).map(|length| rounded(length * self.scale + MARGIN))
    }

    fn path(&mut self, class: &str, line: &[Point], extra: &str, title: &str) {
        let mut points: Vec<String> = line.iter().map(|&p| self.pixel(p)).map(|[x, y]| format!("{x} {y}")).collect();
        points.dedup();
        let end = if title.is_empty() { "/>".into() } else { format!("><title>{}</title></path>", escape::xml(title)) };
        self.out.add(format!("<path class=\"{class}\" d=\"M{}\"{extra}{end}", points.join(" ")));
    }

    fn input(&mut self, part: Part) {
        let object = part.object();
        object.strokes.iter().filter(|stroke| !stroke.is_empty()).for_each(|stroke| self.path("ink", stroke, "", ""));
        if !object.points.is_empty() {
            self.path("ink", &object.points, "", "");
        } else if object.strokes.is_empty() && (part.form() != Form::Text || object.text.is_none()) {
            self.path("ink", &part.line(), "", "");
        }
    }

    fn reading(&mut self, part: Part) {
        let title = format!("{} {}", part.kind(), part.id());
        let line = part.line();
        match part.form() {
            Form::Node(_) => self.path("node", &line, "", &title),
            Form::Group => self.path("group", &line, "", &title),
            Form::Arrow(style) | Form::Link(style) => {
                let dashes = match style {
                    Line::Solid => "",
                    Line::Dashed => " stroke-dasharray=\"7 5\"",
                    Line::Dotted => " stroke-dasharray=\"1 4\"",
                };
                let markers =
                    [" marker-start=\"url(#head)\"", " marker-end=\"url(#head)\""].into_iter().zip(heads(part));
                let markers: String = markers.filter_map(|(marker, wanted)| wanted.then_some(marker)).collect();
                self.path("arrow", &line, &format!("{dashes}{markers}"), &title);
                for (end, point) in [(part.from(), line[0]), (part.to(), line[line.len() - 1])] {
                    end.into_iter().for_each(|end| self.tie(point, end));
                }
            }
            Form::Text => {
                let Some(owner) = part.related(LABELS) else { return };
                if !owner.is_shape() || !plane::is_inside(centre(part), &owner.line()) {
                    self.path("tie", &line, "", &title);
                    self.tie(nearest_on(&line, nearest_on(&owner.line(), centre(part))), owner);
                }
            }
            Form::Ornament => {}
        }
    }

    /// Shows what a point was taken to belong to, where that is not plain to see.
    fn tie(&mut self, point: Point, owner: Part) {
        let nearest = nearest_on(&owner.line(), point);
        if plane::distance(point, nearest) * self.scale > 3.0 {
            self.path("tie", &[point, nearest], "", "");
        }
    }

    fn words(&mut self, part: Part) {
        let Some(text) = &part.object().text else { return };
        let (rect, lines) = (part.object().rect, text.lines().count() as f64);
        let [width, height] = [rect.width(), rect.height()].map(|side| side * self.scale);
        let upright = part.form() == Form::Text && height > 2.0 * width && text_width(text) * FONT > width;
        let room = if upright { height } else { width };
        let is_arrow = part.form().line().is_some();
        let size = if is_arrow { FONT } else { rounded((room / text_width(text)).clamp(0.6 * FONT, FONT)) };
        let [x, y] = match part.form() {
            _ if is_arrow => self.pixel(plane::part_way(&part.line(), 0.5).0),
            Form::Group => self.pixel([rect.centre_x(), rect.top + size * lines * 0.7 / self.scale]),
            _ => self.pixel(centre(part)),
        };
        let turn = if upright { format!(" transform=\"rotate(-90 {x} {y})\"") } else { String::new() };
        for (row, line) in text.lines().enumerate() {
            let y = rounded(y + size * (0.35 + 1.15 * (row as f64 - (lines - 1.0) / 2.0)));
            let line = escape::xml(line);
            self.out.add(format!(
                "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"middle\"{turn}>{line}</text>"
            ));
        }
    }

    /// Outlines and numbers the objects of each finding, and lists the findings from `top` down.
    fn findings(&mut self, diagram: &Diagram, notes: &[String], top: f64) {
        let mut marks: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (row, (finding, note)) in diagram.findings().iter().zip(notes).enumerate() {
            finding.objects.iter().for_each(|id| marks.entry(id).or_default().push(row));
            self.note([MARGIN, rounded(top + FONT * (0.5 + 1.5 * row as f64))], note);
        }
        for (part, rows) in diagram.parts().filter_map(|part| Some((part, marks.get(part.id())?))) {
            let rect = part.object().rect;
            let line = if part.form() == Form::Ornament { Outline::Rectangle.polygon(&rect) } else { part.line() };
            self.path("finding", &line, "", &rows.iter().map(|&row| &*notes[row]).collect::<Vec<_>>().join("\n"));
            let numbers: Vec<String> = rows.iter().map(|row| (row + 1).to_string()).collect();
            let [x, y] = self.pixel(nearest_on(&line, [rect.right, rect.top]));
            self.note([rounded(x + 5.0), rounded(y - 5.0)], &numbers.join(","));
        }
    }

    fn note(&mut self, [x, y]: Point, text: &str) {
        self.out
            .add(format!("<text class=\"note\" x=\"{x}\" y=\"{y}\" font-size=\"{FONT}\">{}</text>", escape::xml(text)));
    }
}

fn centre(part: Part) -> Point {
    part.object().rect.centre()
}

fn nearest_on(line: &[Point], point: Point) -> Point {
    plane::part_way(line, plane::way_along(point, line) / plane::length(line).max(f64::MIN_POSITIVE)).0
}

/// About how wide a text is, in multiples of its font's size.
fn text_width(text: &str) -> f64 {
    0.56 * text.lines().map(|line| line.chars().count()).max().unwrap_or(0).max(1) as f64
}
