//! What print knows of a glyph beyond its box: its font, its size and its place on a line.

use std::ops::RangeInclusive;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

/// How an [`Object`](crate::Object) was typeset. Lengths are in the unit of its box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Print {
    /// The name of its font, such as `CMMI10` or `Times-Bold`, or of a style, such as `italic`. It may be empty.
    pub font: Arc<str>,
    /// The size of its font: the length of an em.
    pub size: f64,
    /// The y of the line on which it stands.
    pub baseline: f64,
    /// The x at which the pen stood before and after it, where that is known.
    pub advance: Option<[f64; 2]>,
}

impl Print {
    /// Lengths are divided by a size, and must stay finite.
    pub(crate) const SIZES: RangeInclusive<f64> = 1e-100..=1e100;

    /// A glyph whose advance is not known.
    pub fn new(font: impl Into<Arc<str>>, size: f64, baseline: f64) -> Print {
        Print { font: font.into(), size, baseline, advance: None }
    }
}

/// The style of a font's letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Face {
    Upright,
    Italic,
    /// The italic of a family that has another for formulas.
    TextItalic,
    Bold,
    BoldItalic,
    Script,
    BoldScript,
    Fraktur,
    Blackboard,
    Sans,
    Mono,
}

/// Parts of fonts' names, in small letters and without hyphens. The first that a name holds decides.
const NAMES: [(Face, &str); 14] = [
    (Face::BoldScript, "cmbsy mathsymbols10bold mathsymbols7bold mathsymbols5bold txbsy pxbsy eusb boldscript"),
    (Face::Blackboard, "msbm bbold dsrom bbm txsyb pxsyb blackboard doublestruck"),
    (Face::Fraktur, "eufm eufb txmia pxmia fraktur"),
    (Face::Script, "cmsy mathsymbols txsy pxsy mtsy rsfs eusm script calligraphic chancery"),
    (Face::Mono, "cmtt cmsltt cmitt sftt mono nimbusmon courier typewriter txtt"),
    (Face::Sans, "cmss sfss sans nimbussan helvetica arial"),
    (Face::BoldItalic, "cmmib cmbxti sfbi bolditalic boldoblique boldital mediital txbmi pxbmi mtmib eurb"),
    (Face::BoldItalic, "mathitalic10bold mathitalic7bold mathitalic5bold"),
    (Face::Bold, "cmbx cmb10 sfbx sfrb bold medi demi"),
    (Face::TextItalic, "cmti cmsl sfti sfsl lmromanslant lmroman7italic lmroman8italic lmroman9italic"),
    (Face::TextItalic, "lmroman10italic lmroman12italic textitalic"),
    (Face::Italic, "cmmi txmi pxmi mtmi eurm mathmi"),
    (Face::Italic, "ital oblique slant"),
    (Face::Upright, ""),
];

/// The alphabets of Unicode's mathematical letters, 52 letters each, from U+1D400.
const LATIN: [Face; 13] = {
    use Face::*;
    [Bold, Italic, BoldItalic, Script, BoldScript, Fraktur, Blackboard, Fraktur, Sans, Sans, Sans, Sans, Mono]
};
/// Its Greek ones, 58 each, from U+1D6A8, and its digits, from U+1D7CE.
const GREEK: [Face; 5] = [Face::Bold, Face::Italic, Face::BoldItalic, Face::Bold, Face::BoldItalic];
const DIGITS: [Face; 5] = [Face::Bold, Face::Blackboard, Face::Sans, Face::Sans, Face::Mono];

/// A font's name as the tables here spell it: `ABCDEF+Times-Bold` is `timesbold`.
pub(crate) fn plain_name(font: &str) -> String {
    let name = font.rsplit('+').next().unwrap_or(font);
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

impl Face {
    pub fn of_font(font: &str) -> Face {
        let name = plain_name(font);
        let found = NAMES.iter().find(|(_, parts)| parts.split(' ').any(|part| name.contains(part)));
        found.map_or(Face::Upright, |&(face, _)| face)
    }

    /// The plain letter and the face of a character that has a style of its own, such as `𝐱` or `ℝ`.
    pub fn of_character(character: char) -> Option<(char, Face)> {
        let code = character as usize;
        let face = match character {
            '\u{1D400}'..='\u{1D6A3}' => LATIN[(code - 0x1D400) / 52],
            '\u{1D6A8}'..='\u{1D7C9}' => GREEK[(code - 0x1D6A8) / 58],
            '\u{1D7CE}'..='\u{1D7FF}' => DIGITS[(code - 0x1D7CE) / 10],
            'ℎ' | '𝚤' | '𝚥' => Face::Italic,
            'ℬ' | 'ℰ' | 'ℱ' | 'ℋ' | 'ℐ' | 'ℒ' | 'ℳ' | 'ℛ' | 'ℯ' | 'ℊ' | 'ℴ' => Face::Script,
            'ℭ' | 'ℌ' | 'ℨ' => Face::Fraktur,
            'ℂ' | 'ℍ' | 'ℕ' | 'ℙ' | 'ℚ' | 'ℝ' | 'ℤ' => Face::Blackboard,
            _ => return None,
        };
        // Normalising would fold the variant letters at the end of each Greek alphabet into the usual ones.
        let variant = (0x1D6A8..=0x1D7C9).contains(&code).then(|| ((code - 0x1D6A8) % 58).checked_sub(52)).flatten();
        let plain =
            variant.and_then(|at| "ϵϑϰϕϱϖ".chars().nth(at)).or_else(|| std::iter::once(character).nfkc().next());
        Some((plain?, face))
    }

    /// The atom by which a grammar knows it.
    pub fn name(self) -> &'static str {
        match self {
            Face::Upright => "upright",
            Face::Italic => "italic",
            Face::TextItalic => "text_italic",
            Face::Bold => "bold",
            Face::BoldItalic => "bold_italic",
            Face::Script => "script",
            Face::BoldScript => "bold_script",
            Face::Fraktur => "fraktur",
            Face::Blackboard => "blackboard",
            Face::Sans => "sans",
            Face::Mono => "mono",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_face_is_told_from_a_font_or_a_character() {
        let fonts =
            ["ABCDEF+CMMIB10", "CMMI7", "NimbusRomNo9L-Medi", "LMMathSymbols10-Regular", "CMR10", "bold italic"];
        let faces = [Face::BoldItalic, Face::Italic, Face::Bold, Face::Script, Face::Upright, Face::BoldItalic];
        assert_eq!(fonts.map(Face::of_font), faces);
        let styled = [('x', Face::Bold), ('ϕ', Face::Italic), ('R', Face::Blackboard), ('1', Face::Blackboard)];
        assert_eq!(['𝐱', '𝜙', 'ℝ', '𝟙'].map(Face::of_character), styled.map(Some));
    }
}
