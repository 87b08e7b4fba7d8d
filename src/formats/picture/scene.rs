//! Draws a scene as SVG, with the relations of a reading over it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::formats::escape::xml;
use crate::notation::scene::print::Face;
use crate::notation::scene::{Object, Print, Rect, Relation, typical_size};

/// The size of a typical object, and the most that a picture may measure, in pixels.
const UNIT: f64 = 56.0;
const LONGEST_SIDE: f64 = 16_000.0;
const MARGIN: f64 = 24.0;
const LINE: f64 = 20.0;
/// About the width of a character of the caption.
const CHARACTER: f64 = 8.0;
const COLOURS: [&str; 8] = ["#1f6fd0", "#d9770b", "#8e44ad", "#0e9aa7", "#b5367c", "#6b8e23", "#8b5a2b", "#5d6d7e"];
const WRONG: &str = "#d62020";
const MISSED: &str = "#1a9641";
const RIGHT: &str = "#9aa5b1";

/// What is to be drawn.
pub(crate) struct Picture<'a> {
    /// Each object with the text that stands for its label.
    pub objects: Vec<(&'a Object, &'a str)>,
    pub relations: &'a [Relation],
    /// With the truth, relations are coloured by whether they are right, and not by their names.
    pub truth: Option<&'a [Relation]>,
    pub left_over: &'a [String],
    pub caption: &'a str,
}

impl Picture<'_> {
    pub fn svg(&self) -> String {
        let rects: Vec<Rect> = self.objects.iter().map(|(object, _)| object.rect).collect();
        let all = Rect::around(rects.iter().copied()).unwrap_or([0.0; 4].into());
        let scale = (UNIT / typical_size(&rects)).min(LONGEST_SIDE / all.size());
        let place = |[x, y]: [f64; 2]| [(x - all.left) * scale + MARGIN, (y - all.top) * scale + MARGIN];
        let mut body = Vec::new();
        let mut anchors = FxHashMap::default();
        let left_over: BTreeSet<&String> = self.left_over.iter().collect();
        for &(object, text) in &self.objects {
            let Rect { left, top, right, bottom } = object.rect;
            let rect = Rect::between(place([left, top]), place([right, bottom]));
            let lines = object.strokes.iter().chain([&object.points]).filter(|line| !line.is_empty());
            let lines: Vec<Vec<[f64; 2]>> = lines.map(|line| line.iter().copied().map(place).collect()).collect();
            let glyph = object.print.as_ref().and_then(|print| glyph(object, print, text, scale, place));
            body.push(figure(object, text, rect, &lines, left_over.contains(&object.id), glyph));
            anchors.insert(&object.id, anchor(rect, &rects, object.rect));
        }
        let (arrows, legend) = self.arrows();
        for (relation, colour) in arrows {
            if let Some((&from, &to)) = anchors.get(&relation.from).zip(anchors.get(&relation.to)) {
                body.push(arrow(from, to, colour, &relation.name, self.truth.is_some() && colour != RIGHT));
            }
        }
        let (mut x, y) = (MARGIN, all.height() * scale + 2.0 * MARGIN + LINE / 2.0);
        for (name, colour) in legend {
            body.push(format!(r#"<text x="{x:.0}" y="{y:.0}" fill="{colour}">→ {}</text>"#, xml(name)));
            x += CHARACTER * (name.chars().count() + 4) as f64;
        }
        let (caption, y) = (xml(self.caption), y + 1.2 * LINE);
        body.push(format!(r#"<text x="{MARGIN}" y="{y:.0}" font-family="monospace">{caption}</text>"#));
        let caption_width = (CHARACTER * self.caption.chars().count() as f64).min(LONGEST_SIDE);
        let (width, height) = ((all.width() * scale).max(caption_width).max(x - MARGIN) + 2.0 * MARGIN, y + LINE);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}\n</svg>",
            body.join("\n")
        )
    }

    /// The relations to draw and the entries of the legend, each with its colour.
    fn arrows(&self) -> (Coloured<&Relation>, Coloured<&str>) {
        let found: BTreeSet<&Relation> = self.relations.iter().collect();
        if let Some(truth) = self.truth {
            let truth: BTreeSet<&Relation> = truth.iter().collect();
            let colour = |relation| match (found.contains(relation), truth.contains(relation)) {
                (true, true) => RIGHT,
                (true, false) => WRONG,
                _ => MISSED,
            };
            let arrows = found.union(&truth).map(|relation| (*relation, colour(relation))).collect();
            return (arrows, vec![("as expected", RIGHT), ("not expected", WRONG), ("missed", MISSED)]);
        }
        let names: BTreeSet<&str> = found.iter().map(|relation| &*relation.name).collect();
        let legend: Coloured<&str> = names.into_iter().zip(COLOURS.into_iter().cycle()).collect();
        let colour = |name: &str| legend.iter().find(|entry| entry.0 == name).map_or(RIGHT, |entry| entry.1);
        (found.into_iter().map(|relation| (relation, colour(&relation.name))).collect(), legend)
    }
}

type Coloured<T> = Vec<(T, &'static str)>;

/// Arrows meet an object at its middle or, if that is where others stand, at its left side.
fn anchor(placed: Rect, rects: &[Rect], own: Rect) -> [f64; 2] {
    let holds = |other: &Rect| *other != own && other.size() < own.size() && own.gap_x(other) < -other.width() / 2.0;
    let is_frame = placed.height() > UNIT / 2.0 && rects.iter().any(|other| holds(other) && own.gap_y(other) < 0.0);
    [if is_frame { placed.left + UNIT / 5.0 } else { placed.centre_x() }, placed.centre_y()]
}

/// An object's box with its ink or, where there is none, its label.
fn figure(
    object: &Object,
    text: &str,
    rect: Rect,
    lines: &[Vec<[f64; 2]>],
    is_left_over: bool,
    glyph: Option<String>,
) -> String {
    let (Rect { left, top, .. }, width, height) = (rect, rect.width().max(1.0), rect.height().max(1.0));
    // A flat box with no ink, such as a bar, is its own best picture.
    let is_rule = lines.is_empty() && glyph.is_none() && height < UNIT / 6.0 && width > UNIT / 2.0;
    let (fill, edge) =
        if is_left_over { ("#fde3e3", WRONG) } else { (if is_rule { "#444" } else { "none" }, "#d5dae0") };
    let mut out = format!(
        "<g><title>{}: {}</title><rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
         fill=\"{fill}\" stroke=\"{edge}\"/>",
        xml(&object.id),
        xml(text)
    );
    for line in lines {
        // The first point is given twice so that a dot shows.
        let points: Vec<String> = line[..1].iter().chain(line).map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        let pen = r##"fill="none" stroke="#222" stroke-width="2.4" stroke-linecap="round" stroke-linejoin="round""##;
        out += &format!(r#"<polyline points="{}" {pen}/>"#, points.join(" "));
    }
    if let Some(glyph) = glyph {
        out += &glyph;
    } else if lines.is_empty() && !is_rule {
        let size = (1.2 * height).min(2.0 * width / text.chars().count().max(1) as f64).clamp(UNIT / 3.0, UNIT);
        let is_frame = width.min(height) > 1.2 * UNIT;
        let (x, y) = (if is_frame { left + size / 3.0 } else { rect.centre_x() }, rect.centre_y() + 0.3 * size);
        let font = format!(r#"font-family="serif" font-size="{size:.0}" text-anchor="middle""#);
        out += &format!(r#"<text x="{x:.1}" y="{y:.1}" {font}>{}</text>"#, xml(text));
    }
    out + "</g>"
}

/// A printed glyph at its own size and on its baseline, unless it hangs from that or is stretched.
fn glyph(
    object: &Object,
    print: &Print,
    text: &str,
    scale: f64,
    place: impl Fn([f64; 2]) -> [f64; 2],
) -> Option<String> {
    let ([x, y], size) = (place([object.rect.centre_x(), print.baseline]), print.size * scale);
    let style = match Face::of_font(&print.font) {
        Face::Italic | Face::TextItalic => r#" font-style="italic""#,
        Face::Bold => r#" font-weight="bold""#,
        Face::BoldItalic => r#" font-style="italic" font-weight="bold""#,
        _ => "",
    };
    let font = format!(r#"font-family="serif" font-size="{size:.0}" text-anchor="middle"{style}"#);
    let stands = object.rect.bottom < print.baseline + 0.35 * print.size && object.rect.size() < 1.3 * print.size;
    stands.then(|| format!(r#"<text x="{x:.1}" y="{y:.1}" {font}>{}</text>"#, xml(text)))
}

/// A wrong arrow and the missed one between the same objects bend to opposite sides.
fn arrow([x0, y0]: [f64; 2], [x1, y1]: [f64; 2], colour: &str, name: &str, is_named: bool) -> String {
    let (name, bend) = (xml(name), if colour == MISSED { -0.25 } else { 0.15 });
    let (x, y) = ((x0 + x1) / 2.0 + bend * (y1 - y0), (y0 + y1) / 2.0 - bend * (x1 - x0));
    let angle = (y1 - y).atan2(x1 - x).to_degrees();
    let label = format!(r#"<text x="{x:.1}" y="{y:.1}" stroke="none" text-anchor="middle">{name}</text>"#);
    format!(
        "<g fill=\"{colour}\" stroke=\"{colour}\" opacity=\"0.85\"><title>{name}</title>\
         <circle cx=\"{x0:.1}\" cy=\"{y0:.1}\" r=\"2\"/>\
         <path d=\"M{x0:.1},{y0:.1} Q{x:.1},{y:.1} {x1:.1},{y1:.1}\" fill=\"none\" stroke-width=\"1.5\"/>\
         <path d=\"M-2,0 l-8,-3 v6 z\" transform=\"translate({x1:.1},{y1:.1}) rotate({angle:.0})\"/>{}</g>",
        if is_named { &label } else { "" }
    )
}
