//! How an element of an SVG is painted: what it inherits, and what its attributes and the style sheets say.

use roxmltree::Node;
use rustc_hash::FxHashMap;
use svgtypes::{Length, LengthUnit, Transform};

use crate::notation::scene::Point;

/// Of the rules for one class, tag or id, the last so many declarations are kept.
const MOST_DECLARATIONS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Paint {
    transform: Transform,
    pub is_stroked: bool,
    /// With a colour other than the paper's.
    pub is_filled: bool,
    pub is_dashed: bool,
    pub is_visible: bool,
    /// Whether a line has a marker at its start, and at its end.
    pub markers: [bool; 2],
    pub font_size: f64,
    /// The share of a text's width that lies before its position.
    pub anchor: f64,
    /// Whether a text's position is at its middle, and not on its baseline.
    pub is_centred: bool,
    /// `^` for a raised text, and `_` for a lowered one.
    pub script: Option<char>,
}

/// The declarations of the rules that name one tag, class or id. A rule that asks for more, such as an ancestor other
/// than the picture, is passed over.
#[derive(Default)]
pub(super) struct Sheets(FxHashMap<String, Vec<(usize, String)>>);

impl Sheets {
    pub fn of(root: Node) -> Sheets {
        let sheets = root.descendants().filter(|node| node.has_tag_name("style"));
        let text: String = sheets.flat_map(|sheet| sheet.children()).filter_map(|text| text.text()).collect();
        let (mut rules, picture) = (Sheets::default(), format!("#{} ", root.attribute("id").unwrap_or_default()));
        for (order, (selectors, body)) in text.split('}').filter_map(|rule| rule.rsplit_once('{')).enumerate() {
            let selectors = selectors.rsplit_once("*/").map_or(selectors, |(_, after)| after);
            for selector in selectors.split(',').map(str::trim).take(MOST_DECLARATIONS) {
                let known = rules.0.entry(selector.strip_prefix(&picture).unwrap_or(selector).to_owned()).or_default();
                let short = body.split(';').filter(|declaration| declaration.len() < 200).take(MOST_DECLARATIONS);
                known.extend(short.map(|declaration| (order, declaration.to_owned())));
                known.drain(..known.len().saturating_sub(MOST_DECLARATIONS));
            }
        }
        rules
    }

    /// From the weakest to the strongest.
    fn declarations(&self, node: Node) -> impl Iterator<Item = &str> {
        let tag = node.tag_name().name();
        let by_class = classes(node).flat_map(|class| [(1, format!(".{class}")), (2, format!("{tag}.{class}"))]);
        let selectors =
            by_class.chain([(0, tag.to_owned())]).chain(node.attribute("id").map(|id| (3, format!("#{id}"))));
        let mut found = Vec::new();
        for (weight, selector) in selectors {
            found.extend(self.0.get(&selector).into_iter().flatten().map(|(order, text)| (weight, *order, &**text)));
        }
        found.sort_by_key(|&(weight, order, _)| (weight, order));
        found.into_iter().map(|(.., declaration)| declaration)
    }
}

pub(super) fn classes<'a>(node: Node<'a, '_>) -> impl Iterator<Item = &'a str> {
    node.attribute("class").unwrap_or_default().split_whitespace().take(16)
}

impl Paint {
    pub fn initial() -> Paint {
        Paint {
            transform: Transform::default(),
            is_stroked: false,
            is_filled: true,
            is_dashed: false,
            is_visible: true,
            markers: [false; 2],
            font_size: 16.0,
            anchor: 0.0,
            is_centred: false,
            script: None,
        }
    }

    /// The paint of a child. Nothing, if neither it nor anything in it is shown.
    pub fn of(mut self, node: Node, sheets: &Sheets) -> Option<Paint> {
        let inline = node.attribute("style").unwrap_or_default().split(';');
        let declared = sheets.declarations(node).chain(inline).filter_map(|declaration| declaration.split_once(':'));
        let (inherited_size, mut is_shown) = (self.font_size, true);
        for (name, value) in node.attributes().map(|attribute| (attribute.name(), attribute.value())).chain(declared) {
            let value = value.trim().trim_end_matches("!important").trim_end();
            let is_nothing = matches!(value, "none" | "transparent" | "");
            match name.trim() {
                _ if value == "inherit" => {}
                "display" => is_shown = value != "none",
                "opacity" => is_shown &= value.parse() != Ok(0.0),
                "visibility" => self.is_visible = value == "visible",
                "stroke" => self.is_stroked = !is_nothing,
                "fill" => self.is_filled = !is_nothing && !is_white(value),
                "stroke-dasharray" => self.is_dashed = has_gaps(value),
                "marker-start" => self.markers[0] = !is_nothing,
                "marker-end" => self.markers[1] = !is_nothing,
                "font-size" => self.font_size = length(value, inherited_size).unwrap_or(self.font_size),
                "text-anchor" => {
                    self.anchor = [("middle", 0.5), ("end", 1.0)].iter().find(|a| a.0 == value).map_or(0.0, |a| a.1)
                }
                "dominant-baseline" => self.is_centred = matches!(value, "middle" | "central"),
                "baseline-shift" => {
                    self.script = [("super", '^'), ("sub", '_')].iter().find(|s| s.0 == value).map(|s| s.1)
                }
                _ => {}
            }
        }
        let own = node.attribute("transform").and_then(|written| written.parse().ok());
        is_shown.then(|| own.map_or(self, |own| self.transformed(own)))
    }

    pub fn transformed(mut self, inner: Transform) -> Paint {
        let Transform { a, b, c, d, .. } = self.transform;
        let [e, f] = self.place([inner.e, inner.f]);
        let ([a, b], [c, d]) = (
            [a * inner.a + c * inner.b, b * inner.a + d * inner.b],
            [a * inner.c + c * inner.d, b * inner.c + d * inner.d],
        );
        self.transform = Transform { a, b, c, d, e, f };
        self
    }

    /// Where a point of the element lies in the picture.
    pub fn place(&self, [x, y]: Point) -> Point {
        let Transform { a, b, c, d, e, f } = self.transform;
        [a * x + c * y + e, b * x + d * y + f]
    }

    /// The first length that an attribute gives. A percentage gives none.
    pub fn measure(&self, node: Node, key: &str) -> Option<f64> {
        let first = node.attribute(key)?.split([' ', ',']).find(|part| !part.is_empty())?;
        length(first, self.font_size).filter(|_| !first.ends_with('%'))
    }
}

fn is_white(colour: &str) -> bool {
    colour.parse() == Ok(svgtypes::Color::white())
}

fn has_gaps(dashes: &str) -> bool {
    let mut lengths = dashes.split([' ', ',']).filter_map(|part| length(part, 1.0));
    lengths.next().is_some_and(|dash| lengths.next().unwrap_or(dash) > 0.0)
}

fn length(written: &str, font_size: f64) -> Option<f64> {
    let Length { number, unit } = written.parse().ok()?;
    Some(match unit {
        LengthUnit::Em => number * font_size,
        LengthUnit::Ex => number * font_size / 2.0,
        LengthUnit::Percent => number * font_size / 100.0,
        LengthUnit::Pt => number * 96.0 / 72.0,
        LengthUnit::Pc => number * 16.0,
        LengthUnit::In => number * 96.0,
        LengthUnit::Cm => number * 96.0 / 2.54,
        LengthUnit::Mm => number * 96.0 / 25.4,
        _ => number,
    })
}
