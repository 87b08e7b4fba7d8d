//! Follows a page's drawing operators, and notes where each glyph and rule lands.

use hayro_font::kurbo::{self, Affine, Point};
use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use hayro_syntax::page::Page;

use super::fonts::Fonts;
use super::streams::Allowance;
use crate::notation::scene::Rect;
use crate::notation::scene::print::Face;

const MOST_MARKS: usize = 200_000;
const DEEPEST_FORM: usize = 16;
/// What each use of a form counts for at least, so that empty ones cannot be drawn without end.
const BYTES_FOR_FORM: usize = 256;
/// In points. Anything thicker is a patch of colour or a picture.
const THICKEST_RULE: f64 = 3.0;

/// A glyph or a rule, in points from the top left corner of its page.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// A rule is `-` or `|`.
    pub character: char,
    /// Its place among the file's fonts. A rule has none.
    pub font: Option<usize>,
    pub face: Face,
    pub is_math: bool,
    pub is_bitmap: bool,
    pub ink: Rect,
    /// Where the pen stood before and after it.
    pub start: f64,
    pub end: f64,
    pub baseline: f64,
    pub size: f64,
}

impl Mark {
    pub fn is_rule(&self) -> bool {
        self.font.is_none()
    }
}

#[derive(Default)]
pub(super) struct Content {
    /// In the order in which they are drawn.
    pub marks: Vec<Mark>,
    /// The boxes of curves and slanted lines, as figures have them.
    pub drawings: Vec<Rect>,
    /// The area under pictures, as a share of the page.
    pub pictured: f64,
}

/// What `q` saves.
#[derive(Clone, Default)]
struct State {
    transform: Affine,
    line_width: f64,
    font: Option<usize>,
    size: f64,
    letter_space: f64,
    word_space: f64,
    stretch: f64,
    leading: f64,
    rise: f64,
    is_invisible: bool,
}

/// One run of a path.
struct Stroke {
    bounds: Rect,
    last: Point,
    is_square: bool,
}

struct Pen<'p, 'a> {
    fonts: &'p mut Fonts<'a>,
    allowance: &'p Allowance,
    content: Content,
    state: State,
    text: Affine,
    line: Affine,
    path: Vec<Stroke>,
}

pub(super) fn read<'a>(page: &Page<'a>, fonts: &mut Fonts<'a>, allowance: &Allowance) -> Result<Content, String> {
    let streams: Vec<Stream> = match page.raw().get::<Object>("Contents") {
        Some(Object::Stream(stream)) => vec![stream],
        Some(Object::Array(streams)) => streams.iter::<Stream>().collect(),
        _ if page.raw().get_ref("Contents").is_some() => return Err("the PDF is damaged: the page is missing".into()),
        _ => Vec::new(),
    };
    let mut operators = Vec::new();
    for stream in &streams {
        operators.append(&mut allowance.decode(stream)?);
        operators.push(b' ');
    }
    let transform = Affine::new(page.initial_transform(true).as_coeffs());
    let state = State { transform, line_width: 1.0, stretch: 1.0, ..State::default() };
    let (text, line) = (Affine::IDENTITY, Affine::IDENTITY);
    let mut pen = Pen { fonts, allowance, content: Content::default(), state, text, line, path: Vec::new() };
    pen.run(&operators, page.resources(), 0)?;
    let (width, height) = page.render_dimensions();
    pen.content.pictured /= f64::from(width * height);
    Ok(pen.content)
}

pub(super) fn number(object: &Object) -> Option<f64> {
    if let Object::Number(number) = object { Some(number.as_f64()) } else { None }
}

fn rect(rect: kurbo::Rect) -> Rect {
    Rect::between([rect.x0, rect.y0], [rect.x1, rect.y1])
}

type Resources<'a> = hayro_syntax::page::Resources<'a>;

impl<'a> Pen<'_, 'a> {
    fn run(&mut self, operators: &[u8], resources: &Resources<'a>, depth: usize) -> Result<(), String> {
        let (mut operations, mut saved, mut numbers) = (UntypedIter::new(operators), Vec::new(), Vec::new());
        let mut fonts: Vec<(Vec<u8>, usize)> = Vec::new();
        while let Some(operation) = operations.next() {
            numbers.clear();
            numbers.extend(operation.operands().filter_map(number));
            let name =
                || operation.operands().find_map(|it| if let Object::Name(name) = it { Some(name) } else { None });
            match (&**operation.operator, &numbers[..]) {
                (b"q", _) => saved.push(self.state.clone()),
                (b"Q", _) => self.state = saved.pop().unwrap_or_else(|| self.state.clone()),
                (b"cm", &[a, b, c, d, e, f]) => self.state.transform *= Affine::new([a, b, c, d, e, f]),
                (b"Tf", &[size]) => {
                    let Some(name) = name() else { continue };
                    let mut font = fonts.iter().rev().take(64).find(|(known, _)| **known == **name).map(|font| font.1);
                    if font.is_none() {
                        let dict = resources.get_font(name).ok_or("the PDF is damaged: a font is missing")?;
                        font = Some(self.fonts.load(&dict, self.allowance)?);
                        fonts.extend(font.map(|font| (name.to_vec(), font)));
                    }
                    (self.state.font, self.state.size) = (font, size);
                }
                (operator @ (b"Tj" | b"TJ" | b"'" | b"\""), _) => {
                    if let [word_space, letter_space] = numbers[..] {
                        (self.state.word_space, self.state.letter_space) = (word_space, letter_space);
                    }
                    if operator[0] != b'T' {
                        self.next_line(0.0, -self.state.leading);
                    }
                    operation.operands().for_each(|operand| self.show(operand));
                }
                (b"Do", _) => {
                    if let Some(object) = name().and_then(|name| resources.get_x_object(name)) {
                        self.place(&object, resources, depth)?;
                    }
                }
                (b"BI", _) => self.picture(),
                (operator, numbers) => {
                    self.set_text(operator, numbers);
                    self.draw(operator, numbers);
                }
            }
            if self.content.marks.len() + self.content.drawings.len() + self.path.len() + saved.len() > MOST_MARKS {
                return Err(format!("the page has more than {MOST_MARKS} glyphs and lines, the limit"));
            }
        }
        Ok(())
    }

    fn set_text(&mut self, operator: &[u8], numbers: &[f64]) {
        match (operator, numbers) {
            (b"BT", _) => (self.text, self.line) = (Affine::IDENTITY, Affine::IDENTITY),
            (b"Td", &[x, y]) => self.next_line(x, y),
            (b"TD", &[x, y]) => {
                self.state.leading = -y;
                self.next_line(x, y);
            }
            (b"T*", _) => self.next_line(0.0, -self.state.leading),
            (b"Tm", &[a, b, c, d, e, f]) => {
                self.line = Affine::new([a, b, c, d, e, f]);
                self.text = self.line;
            }
            (b"Tc", &[space]) => self.state.letter_space = space,
            (b"Tw", &[space]) => self.state.word_space = space,
            (b"Tz", &[percent]) => self.state.stretch = percent / 100.0,
            (b"TL", &[leading]) => self.state.leading = leading,
            (b"Ts", &[rise]) => self.state.rise = rise,
            (b"Tr", &[mode]) => self.state.is_invisible = mode == 3.0 || mode == 7.0,
            _ => {}
        }
    }

    fn next_line(&mut self, x: f64, y: f64) {
        self.line *= Affine::translate((x, y));
        self.text = self.line;
    }

    fn show(&mut self, operand: &Object) {
        match operand {
            Object::String(text) => self.show_text(text.as_bytes()),
            Object::Array(parts) => parts.iter::<Object>().for_each(|part| match part {
                Object::String(text) => self.show_text(text.as_bytes()),
                other => {
                    let back = number(&other).unwrap_or(0.0) / 1000.0 * self.state.size * self.state.stretch;
                    self.text *= Affine::translate((-back, 0.0));
                }
            }),
            _ => {}
        }
    }

    fn show_text(&mut self, bytes: &[u8]) {
        let State { font: Some(number), size, stretch, rise, .. } = self.state else { return };
        let (font, to_page) = (&mut self.fonts.all[number], self.state.transform * self.text);
        let [a, b, _, d, ..] = to_page.as_coeffs();
        // Text that is turned, as a stamp in the margin is, holds no formula of the page.
        let is_level = a * size > 0.0 && b.abs() < 0.01 * a.abs() && (d * size).abs() > 0.0;
        let (mut at, mut x) = (0, 0.0);
        while at < bytes.len() && self.content.marks.len() <= MOST_MARKS {
            let (code, length) = font.program.read_code(bytes, at);
            let glyph = font.glyph(code, self.allowance);
            if let Some(ink) = glyph.ink.filter(|_| is_level && !self.state.is_invisible) {
                let place = to_page * Affine::new([size * stretch, 0.0, 0.0, size, x, rise]);
                let (origin, ink) = (place * Point::ZERO, rect(place.transform_rect_bbox(ink)));
                self.content.drawings.extend(font.is_for_drawing.then_some(ink));
                self.content.marks.push(Mark {
                    character: glyph.character,
                    font: Some(number),
                    face: glyph.face,
                    is_math: glyph.is_math,
                    is_bitmap: font.is_bitmap,
                    ink,
                    start: origin.x,
                    end: (place * Point::new(glyph.advance, 0.0)).x,
                    baseline: origin.y,
                    size: (d * size).abs(),
                });
            }
            let word_space = if (code, length) == (32, 1) { self.state.word_space } else { 0.0 };
            x += (glyph.advance * size + self.state.letter_space + word_space) * stretch;
            at += length.max(1);
        }
        self.text *= Affine::translate((x, 0.0));
    }

    fn draw(&mut self, operator: &[u8], numbers: &[f64]) {
        match (operator, numbers) {
            (b"w", &[width]) => self.state.line_width = width,
            (b"m", &[x, y]) => self.move_to(x, y),
            (b"l" | b"c" | b"v" | b"y", &[.., x, y]) => self.line_to(x, y, operator == b"l"),
            (b"re", &[x, y, width, height]) => {
                self.move_to(x, y);
                self.line_to(x + width, y, true);
                self.line_to(x + width, y + height, true);
            }
            (b"f" | b"F" | b"f*", _) => self.paint(0.0),
            (b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*", _) => {
                self.paint(self.state.line_width.abs() * self.state.transform.determinant().abs().sqrt());
            }
            (b"n", _) => self.path.clear(),
            _ => {}
        }
    }

    fn move_to(&mut self, x: f64, y: f64) {
        let last = self.state.transform * Point::new(x, y);
        self.path.push(Stroke { bounds: Rect::between([last.x, last.y], [last.x, last.y]), last, is_square: true });
    }

    fn line_to(&mut self, x: f64, y: f64, is_straight: bool) {
        let (Some(stroke), to) = (self.path.last_mut(), self.state.transform * Point::new(x, y)) else { return };
        stroke.is_square &= is_straight && (to.x - stroke.last.x).abs().min((to.y - stroke.last.y).abs()) < 0.01;
        stroke.bounds = stroke.bounds.joined(&Rect::between([to.x, to.y], [to.x, to.y]));
        stroke.last = to;
    }

    fn paint(&mut self, width: f64) {
        for Stroke { bounds: mut ink, is_square, .. } in std::mem::take(&mut self.path) {
            if !is_square {
                self.content.drawings.push(ink);
            } else if ink.width() > ink.height() {
                (ink.top, ink.bottom) = (ink.top - width / 2.0, ink.bottom + width / 2.0);
                self.rule(ink);
            } else if ink.height() > 0.0 {
                (ink.left, ink.right) = (ink.left - width / 2.0, ink.right + width / 2.0);
                self.rule(ink);
            }
        }
    }

    fn rule(&mut self, ink: Rect) {
        if ink.width().min(ink.height()) <= THICKEST_RULE {
            let character = if ink.width() > ink.height() { '-' } else { '|' };
            let (start, end, baseline, face) = (ink.left, ink.right, ink.bottom, Face::Upright);
            let mark = Mark {
                character,
                font: None,
                face,
                is_math: false,
                is_bitmap: false,
                ink,
                start,
                end,
                baseline,
                size: 0.0,
            };
            self.content.marks.push(mark);
        }
    }

    /// dvips draws its rules as pictures of one dot.
    fn picture(&mut self) {
        let ink = rect(self.state.transform.transform_rect_bbox(kurbo::Rect::new(0.0, 0.0, 1.0, 1.0)));
        self.content.pictured += ink.width() * ink.height();
        self.rule(ink);
    }

    fn place(&mut self, object: &Stream<'a>, outer: &Resources<'a>, depth: usize) -> Result<(), String> {
        if object.dict().get::<Name>("Subtype").is_none_or(|kind| &*kind != b"Form") {
            self.picture();
            return Ok(());
        } else if depth == DEEPEST_FORM {
            return Err(format!("the page's forms are nested more than {DEEPEST_FORM} deep, the limit"));
        }
        self.allowance.spend(BYTES_FOR_FORM)?;
        let (operators, saved) = (self.allowance.decode(object)?, self.state.clone());
        let matrix = object.dict().get::<Array>("Matrix").map(|matrix| matrix.iter::<f64>().collect::<Vec<_>>());
        self.state.transform *= matrix.and_then(|it| it.try_into().ok()).map_or(Affine::IDENTITY, Affine::new);
        let own = object.dict().get::<Dict>("Resources").map(Resources::new);
        self.run(&operators, own.as_ref().unwrap_or(outer), depth + 1)?;
        self.state = saved;
        Ok(())
    }
}
