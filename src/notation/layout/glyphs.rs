//! A scene as a list of glyphs, for a grammar that reads print without a search.

use super::space::{Space, Spellings};
use crate::notation::scene::print::Face;
use crate::notation::scene::{Object, Rect};
use crate::term::cover::Cover;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// Whether the objects say how they were typeset. Rules need not.
pub(crate) fn are_typeset(objects: &[Object]) -> bool {
    let is_known = |object: &Object| object.print.is_some() || matches!(object.label(), "-" | "|");
    objects.iter().any(|object| object.print.is_some()) && objects.iter().all(is_known)
}

/// Whether they could be the bare boxes of glyphs: each has one label, and none was drawn with a pen.
pub(crate) fn may_be_print(objects: &[Object]) -> bool {
    !objects.is_empty() && objects.iter().all(|object| object.labels.len() == 1 && object.drawn().next().is_none())
}

/// A list of `glyph[Cover, Label, Face, Size, Baseline, Start, End, [Left, Top, Right, Bottom]]`.
///
/// A rule has the face `rule`, and a glyph whose font has no name `plain`. Unless the objects are typeset, each has
/// the face `unknown` and the size 0.
pub(crate) fn list(space: &Space, spellings: &Spellings, store: &mut Store) -> Word {
    let (name, other) = (Symbol::new("glyph"), if are_typeset(space.objects()) { "rule" } else { "unknown" });
    let mut faces: Vec<(&str, &str)> = Vec::new();
    let mut glyphs = Vec::with_capacity(space.objects().len());
    for (index, object) in space.objects().iter().enumerate() {
        let Rect { left, top, right, bottom } = object.rect;
        let (mut label, mut face, mut measures) = (store.text(space.label(index)), other, [0.0, bottom, left, right]);
        if let Some(print) = object.print.as_ref().filter(|_| other == "rule") {
            let [start, end] = print.advance.unwrap_or([left, right]);
            measures = [print.size, print.baseline, start, end];
            let known = faces.iter().take(32).find(|(font, _)| **font == *print.font).map(|(_, face)| *face);
            face = known.unwrap_or_else(|| {
                let face = if print.font.is_empty() { "plain" } else { Face::of_font(&print.font).name() };
                faces.push((&print.font, face));
                face
            });
            if let Some((letter, own)) = object.label().parse().ok().and_then(Face::of_character) {
                let letter = letter.to_string();
                (label, face) = (store.text(spellings.get(&letter).unwrap_or(&letter)), own.name());
            }
        }
        let [size, baseline, start, end] = measures.map(|length| store.float(length));
        let sides = [left, top, right, bottom].map(|side| store.float(side));
        let (cover, sides) = (store.cover(&Cover::from_iter([index])), store.list(&sides, Word::NIL));
        let face = Word::atom(Symbol::new(face));
        glyphs.push(store.tuple(name, &[cover, label, face, size, baseline, start, end, sides]));
    }
    store.list(&glyphs, Word::NIL)
}
