//! The fonts of a PDF, and for each code the character and the measures of its glyph.

use std::sync::Arc;

use hayro_font::hayro_cmap::BfString;
use hayro_font::kurbo::{self, Shape};
use hayro_font::{CMapResolverFn, FontCache, FontGlyph, FontQuery, FontResolverFn, Type3Glyph};
use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::names;
use super::streams::{Allowance, find};
use crate::notation::scene::print::{Face, plain_name};

/// A glyph of a font. Lengths are in ems, and y grows upward.
#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub character: char,
    pub face: Face,
    /// Its font is used only for formulas, or it is one of Unicode's mathematical letters.
    pub is_math: bool,
    pub advance: f64,
    /// A space has none.
    pub ink: Option<kurbo::Rect>,
}

pub(super) struct Font<'a> {
    pub name: Arc<str>,
    /// A font of drawings or bitmaps, which has no name to tell what its glyphs are.
    pub is_bitmap: bool,
    pub is_for_drawing: bool,
    pub program: hayro_font::Font<'a>,
    plain_name: String,
    face: Face,
    glyph_names: FxHashMap<u32, String>,
    glyphs: FxHashMap<u32, Glyph>,
}

/// The fonts met so far. Each is loaded once for a file.
#[derive(Default)]
pub(super) struct Fonts<'a> {
    pub all: Vec<Font<'a>>,
    numbers: FxHashMap<&'a [u8], usize>,
    cache: FontCache<'a>,
}

impl<'a> Fonts<'a> {
    /// The place of a font in `all`.
    pub fn load(&mut self, dict: &Dict<'a>, allowance: &Allowance) -> Result<usize, String> {
        if let Some(&number) = self.numbers.get(dict.data()) {
            return Ok(number);
        }
        let name =
            dict.get::<Name>("BaseFont").map_or("Unnamed".into(), |name| String::from_utf8_lossy(&name).into_owned());
        let name = name.rsplit('+').next().unwrap_or_default();
        let mut glyph_names = FxHashMap::default();
        let descendant = dict.get::<Array>("DescendantFonts").and_then(|fonts| fonts.iter::<Dict>().next());
        let inner = descendant.as_ref().unwrap_or(dict);
        let descriptor = inner.get::<Dict>("FontDescriptor").unwrap_or_default();
        for holder in [dict, inner, &descriptor] {
            for key in ["ToUnicode", "Encoding", "CIDToGIDMap", "FontFile", "FontFile2", "FontFile3"] {
                let Some(stream) = holder.get::<Stream>(key) else { continue };
                let bytes = allowance.decode(&stream)?;
                if key == "FontFile" && dict.get::<Name>("Encoding").is_none() {
                    glyph_names.extend(built_in_names(&bytes));
                }
            }
        }
        glyph_names.extend(differences(dict));
        let standard: FontResolverFn = Arc::new(|query| match query {
            FontQuery::Standard(font) => Some(font.get_font_data()),
            FontQuery::Fallback(font) => Some(font.pick_standard_font().get_font_data()),
        });
        let no_maps: CMapResolverFn = Arc::new(|_| None);
        let program = self.cache.font(dict, &standard, &no_maps);
        self.all.push(Font {
            name: name.into(),
            is_bitmap: dict.get::<Name>("Subtype").is_some_and(|kind| &*kind == b"Type3"),
            program: program.ok_or_else(|| format!("the font `{name}` is damaged, or of a kind that is not read"))?,
            is_for_drawing: names::is_for_drawing(&plain_name(name)),
            plain_name: plain_name(name),
            face: Face::of_font(name),
            glyph_names,
            glyphs: FxHashMap::default(),
        });
        self.numbers.insert(dict.data(), self.all.len() - 1);
        Ok(self.all.len() - 1)
    }
}

impl Font<'_> {
    pub fn glyph(&mut self, code: u32, allowance: &Allowance) -> Glyph {
        if let Some(&glyph) = self.glyphs.get(&code) {
            return glyph;
        }
        let (text, ink) = match self.program.glyph(self.program.map_code(code), code) {
            FontGlyph::Outline(glyph) => {
                let ink = Some(glyph.outline()).filter(|outline| outline.segments().next().is_some());
                (glyph.as_unicode(), ink.map(|outline| outline.bounding_box().scale_from_origin(0.001)))
            }
            FontGlyph::Type3(glyph) => {
                // TeX's text fonts have ASCII, with their ligatures just before it.
                let ligature = code.checked_sub(27).and_then(|at| ('ﬀ'..='ﬄ').nth(at as usize));
                let by_code = ligature.or(char::from_u32(code).filter(char::is_ascii_graphic)).map(BfString::Char);
                (glyph.as_unicode().or(by_code), declared_ink(&glyph, allowance))
            }
        };
        let known = names::character(&self.plain_name, self.glyph_names.get(&code).map(String::as_str), code);
        let character = known.or_else(|| text.and_then(one_character)).unwrap_or(char::REPLACEMENT_CHARACTER);
        let styled = Face::of_character(character);
        let glyph = Glyph {
            character,
            face: styled.map_or(self.face, |(_, face)| face),
            is_math: styled.is_some() || names::is_for_math(&self.plain_name),
            advance: self.program.code_advance(code).x / 1000.0,
            ink: ink.filter(|_| !character.is_whitespace()),
        };
        self.glyphs.insert(code, glyph);
        glyph
    }
}

fn one_character(text: BfString) -> Option<char> {
    let text = match text {
        BfString::Char(character) => return Some(character).filter(|character| !character.is_control()),
        BfString::String(text) => text,
    };
    let ligature = ('ﬀ'..='ﬄ').find(|&ligature| std::iter::once(ligature).nfkc().eq(text.chars()));
    let mut composed = text.nfc().filter(|character| !('\u{FE00}'..='\u{FE0F}').contains(character));
    ligature.or(composed.next().filter(|_| composed.next().is_none()))
}

/// The lines `dup 12 /beta put` in the clear part of a Type 1 program.
fn built_in_names(program: &[u8]) -> Vec<(u32, String)> {
    let clear = String::from_utf8_lossy(&program[..find(program, b"eexec").unwrap_or(0)]);
    let entry = |entry: &str| {
        let (code, name) = entry.split_once('/')?;
        Some((code.trim().parse().ok()?, name.split_ascii_whitespace().next()?.to_owned()))
    };
    clear.split("dup ").filter_map(entry).collect()
}

fn differences(font: &Dict) -> Vec<(u32, String)> {
    let listed = font.get::<Dict>("Encoding").and_then(|encoding| encoding.get::<Array>("Differences"));
    let (mut code, mut names) = (0_u32, Vec::new());
    for item in listed.iter().flat_map(|listed| listed.iter::<Object>()) {
        match item {
            Object::Number(number) => code = number.as_i64() as u32,
            Object::Name(name) => {
                names.push((code, String::from_utf8_lossy(&name).into_owned()));
                code = code.wrapping_add(1);
            }
            _ => {}
        }
    }
    names
}

/// The box that a drawn glyph declares with its first operator.
fn declared_ink(glyph: &Type3Glyph, allowance: &Allowance) -> Option<kurbo::Rect> {
    let program = allowance.decode(glyph.program()?).ok()?;
    let mut operations = UntypedIter::new(&program);
    let first = operations.next()?;
    let numbers: Vec<f64> = first.operands().filter_map(super::content::number).collect();
    let [_, _, left, bottom, right, top] = numbers[..] else { return None };
    Some(glyph.font().matrix().transform_rect_bbox(kurbo::Rect::new(left, bottom, right, top)))
}
