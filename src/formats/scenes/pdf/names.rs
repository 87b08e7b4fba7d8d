//! The characters of the glyphs in TeX's fonts, where Adobe's list of glyph names has none or another.

/// Stand-ins for pieces that Unicode lacks.
pub(super) const MAPS_TO_BAR: char = '\u{E000}';
pub(super) const LEFT_HOOK: char = '\u{E001}';
pub(super) const RIGHT_HOOK: char = '\u{E002}';
pub(super) const TIP_DOWN: char = '\u{E003}';
pub(super) const TIP_UP: char = '\u{E004}';

/// The extension font by code, for the files that do not name its glyphs.
const EXTENSION: &str = "()[]⌊⌋⌈⌉{}⟨⟩|‖/\\()()[]⌊⌋⌈⌉{}⟨⟩/\\()[]⌊⌋⌈⌉{}⟨⟩/\\/\\⎛⎞⎡⎤⎣⎦⎢⎥⎧⎫⎩⎭⎨⎬⎪|⎝⎠⎜⎟⟨⟩⨆⨆∮∮⨀⨀⨁⨁⨂⨂\
    ∑∏∫⋃⋂⨄⋀⋁∑∏∫⋃⋂⨄⋀⋁∐∐ˆˆˆ˜˜˜[]⌊⌋⌈⌉{}√√√√√√√‖↑↓\u{E003}\u{E003}\u{E004}\u{E004}⇑⇓";

/// Each name is followed by its character.
const NAMES: &str = "\
    Delta Δ Omega Ω mu μ epsilon ε epsilon1 ϵ phi ϕ phi1 φ theta1 ϑ pi1 ϖ rho1 ϱ sigma1 ς omega1 ϖ Upsilon1 Υ \
    dotlessj ȷ vector \u{20D7} arrowlefttophalf ↼ arrowleftbothalf ↽ arrowrighttophalf ⇀ arrowrightbothalf ⇁ \
    arrowhookleft \u{E001} arrowhookright \u{E002} mapsto \u{E000} negationslash \u{338} triangleleft ◁ \
    triangleright ▷ periodcentered ⋅ openbullet ∘ bullet ∙ bardbl ‖ bar | angbracketleft ⟨ angbracketright ⟩ \
    angleleft ⟨ angleright ⟩ circlecopyrt ◯ circledot ⊙ precedesequal ⪯ followsequal ⪰ arrownortheast ↗ \
    arrowsoutheast ↘ arrownorthwest ↖ arrowsouthwest ↙ diamond ♢ heart ♡ Rfractur ℜ Ifractur ℑ lscript ℓ \
    zerooldstyle 0 oneoldstyle 1 twooldstyle 2 threeoldstyle 3 fouroldstyle 4 fiveoldstyle 5 sixoldstyle 6 \
    sevenoldstyle 7 eightoldstyle 8 nineoldstyle 9 parenlefttp ⎛ parenleftex ⎜ parenleftbt ⎝ parenrighttp ⎞ \
    parenrightex ⎟ parenrightbt ⎠ bracketlefttp ⎡ bracketleftex ⎢ bracketleftbt ⎣ bracketrighttp ⎤ bracketrightex ⎥ \
    bracketrightbt ⎦ bracelefttp ⎧ braceleftmid ⎨ braceleftbt ⎩ bracerighttp ⎫ bracerightmid ⎬ bracerightbt ⎭ \
    braceex ⎪ vextendsingle | vextenddouble ‖ arrowvertex | arrowvertexdbl ‖ arrowtp ↑ arrowbt ↓ arrowdbltp ⇑ \
    arrowdblbt ⇓ radicalbt √ radicalvertex √ radicaltp √ bracehtipdownleft \u{E003} bracehtipdownright \u{E003} \
    bracehtipupleft \u{E004} bracehtipupright \u{E004} planckover2pi ℏ planckover2pi1 ℏ nequal ≠ \
    nequivalence ≢ nelement ∉ npropersubset ⊄ napproxequal ≉ nsimilar ≁ colonequal ≔ bracehext ⎯";

/// The codes of those names in the italic and the symbols of Computer Modern, for the files that do not name glyphs.
const ITALIC_CODES: [(u32, char); 9] = [
    (1, 'Δ'),
    (15, 'ϵ'),
    (30, 'ϕ'),
    (34, 'ε'),
    (39, 'φ'),
    (42, '⇀'),
    (44, LEFT_HOOK),
    (45, RIGHT_HOOK),
    (126, '\u{20D7}'),
];
const SYMBOL_CODES: [(u32, char); 7] =
    [(1, '⋅'), (14, '∘'), (54, '\u{338}'), (55, MAPS_TO_BAR), (104, '⟨'), (105, '⟩'), (107, '‖')];

/// Names that take the ending of a size.
const SIZED: &str = "\
    parenleft ( parenright ) bracketleft [ bracketright ] floorleft ⌊ floorright ⌋ ceilingleft ⌈ ceilingright ⌉ \
    braceleft { braceright } angbracketleft ⟨ angbracketright ⟩ slash / backslash \\ radical √ summation ∑ product ∏ \
    coproduct ∐ integral ∫ contintegral ∮ union ⋃ intersection ⋂ unionmulti ⨄ unionsq ⨆ logicaland ⋀ logicalor ⋁ \
    circledot ⨀ circleplus ⨁ circlemultiply ⨂ iinteg ∬ iiinteg ∭ hat ˆ tilde ˜";
const SIZES: [&str; 9] = ["big", "Big", "bigg", "Bigg", "text", "display", "wide", "wider", "widest"];

/// The AMS fonts give other glyphs the names of Computer Modern's.
const AMS_A: &str = "diamond ◊ star ★ triangle ▵ triangleinv ▿ triangleright ⊳ triangleleft ⊲ proportional ∝ \
    circleminus ⊝ followsorequal ≿ precedesorequal ≾ muchless ⋘ muchgreater ⋙ axisshort −";
const AMS_B: &str = "emptyset ⌀ kappa ϰ";
/// Symbol has one epsilon, which serves for both of TeX's.
const SYMBOL: &str = "epsilon ϵ";
/// The Times fonts for math keep other forms of a few italic letters among their Fraktur.
const TIMES_A: &str = "g1 𝑔 v1 𝑣 w1 𝑤 y1 𝑦";

fn look_up(table: &str, name: &str) -> Option<char> {
    let mut words = table.split_ascii_whitespace();
    std::iter::from_fn(|| words.next().zip(words.next())).find(|(known, _)| *known == name)?.1.chars().next()
}

/// `font` is a plain name, and `name` that of the glyph, if the file gives it.
pub(super) fn character(font: &str, name: Option<&str>, code: u32) -> Option<char> {
    let Some(name) = name else {
        let is_extension = ["cmex", "mathextension", "txex", "pxex"].iter().any(|part| font.contains(part));
        let listed: &[_] = match font {
            _ if is_extension => return EXTENSION.chars().nth(code as usize),
            _ if font.starts_with("cmmi") => &ITALIC_CODES,
            _ if font.starts_with("cmsy") || font.starts_with("cmbsy") => &SYMBOL_CODES,
            _ => &[],
        };
        return listed.iter().find(|(known, _)| *known == code).map(|(_, character)| *character);
    };
    let families = [("msam", AMS_A), ("msbm", AMS_B), ("symbol", SYMBOL), ("standardsym", SYMBOL), ("txmia", TIMES_A)];
    let own = families.into_iter().find(|(family, _)| font.starts_with(family));
    let sized = || SIZES.iter().find_map(|size| look_up(SIZED, name.strip_suffix(size)?));
    own.and_then(|(_, table)| look_up(table, name)).or_else(|| look_up(NAMES, name)).or_else(sized)
}

/// Whether a font of this plain name holds the pieces of the lines and arrows of figures.
pub(super) fn is_for_drawing(font: &str) -> bool {
    ["line10", "linew10", "lcircle", "xy"].iter().any(|family| font.starts_with(family))
}

/// Whether a font of this plain name is used for nothing but formulas.
pub(super) fn is_for_math(font: &str) -> bool {
    let families = "cmmi cmsy cmbsy cmex msam msbm math symbol standardsym rsfs eufm eusm eurm txmi txsy txex pxmi \
        pxsy pxex mtmi mtsy mtex";
    families.split_ascii_whitespace().any(|part| font.contains(part))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_glyph_is_found_by_its_name_or_its_code() {
        assert_eq!(EXTENSION.chars().count(), 128);
        for (name, code) in [("parenrightBigg", 33), ("summationdisplay", 88), ("braceleftmid", 60), ("hatwider", 99)] {
            assert_eq!(character("cmex10", Some(name), 0).unwrap(), character("cmex10", None, code).unwrap());
        }
        assert_eq!(character("cmr10", None, 88), None);
    }
}
