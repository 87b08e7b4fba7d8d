//! Joins the glyphs from which TeX builds one symbol: tall brackets, radicals, long arrows, braces and dots.
//!
//! The pieces of a symbol are drawn one after another, so only neighbours in that order are looked at.

use super::content::Mark;
use super::names::{LEFT_HOOK, MAPS_TO_BAR, RIGHT_HOOK, TIP_DOWN, TIP_UP};

/// Minus signs that overlap, and will get an arrowhead.
const SHAFT: char = '⎯';

const MOST_PIECES: usize = 256;

/// Pieces that stand one on another. The first entry all of whose pieces are in a stack names it.
const STACKS: [(&str, char); 23] = [
    ("⎨", '{'),
    ("⎬", '}'),
    ("⎛", '('),
    ("⎞", ')'),
    ("⎧⎩", '('),
    ("⎫⎭", ')'),
    ("⎡⎣", '['),
    ("⎤⎦", ']'),
    ("⎡", '⌈'),
    ("⎤", '⌉'),
    ("⎣", '⌊'),
    ("⎦", '⌋'),
    ("√", '√'),
    ("⎷", '√'),
    ("↑↓", '↕'),
    ("↑", '↑'),
    ("↓", '↓'),
    ("⇑", '⇑'),
    ("⇓", '⇓'),
    ("‖", '‖'),
    ("∥", '‖'),
    ("|", '|'),
    ("∣", '|'),
];

pub(super) fn joined(marks: &[Mark]) -> Vec<Mark> {
    let (mut whole, mut rest): (Vec<Mark>, _) = (Vec::with_capacity(marks.len()), marks);
    while let Some(&first) = rest.first() {
        let (mark, count) = stack(rest).or_else(|| brace(rest)).or_else(|| dots(rest)).unwrap_or((first, 1));
        rest = &rest[count..];
        match whole.last_mut().and_then(|last| Some((pair(last, &mark)?, last))) {
            Some((both, last)) => *last = both,
            None => whole.push(mark),
        }
    }
    whole
}

fn merged(character: char, first: &Mark, others: &[Mark]) -> Mark {
    others.iter().fold(Mark { character, ..*first }, |all, mark| Mark {
        ink: all.ink.joined(&mark.ink),
        start: all.start.min(mark.start),
        end: all.end.max(mark.end),
        ..all
    })
}

fn stack(marks: &[Mark]) -> Option<(Mark, usize)> {
    // Some fonts give the straight piece of a bracket the character of the whole.
    let is_piece = |mark: &Mark| {
        matches!(
            mark.character,
            '⎛'
                ..='⎭'
                    | '('
                    | ')'
                    | '['
                    | ']'
                    | '{'
                    | '}'
                    | '⎷'
                    | '√'
                    | '|'
                    | '∣'
                    | '‖'
                    | '∥'
                    | '↑'
                    | '↓'
                    | '⇑'
                    | '⇓'
        ) && mark.is_math
    };
    let goes_on = |pair: &&[Mark]| {
        let (a, b) = (&pair[0], &pair[1]);
        is_piece(a) && is_piece(b) && (a.start - b.start).abs() < 0.05 * a.size && a.ink.gap_y(&b.ink) < 0.05 * a.size
    };
    let pieces = &marks[..marks.windows(2).take_while(goes_on).count() + 1];
    let has = |piece: char| pieces.iter().any(|mark| mark.character == piece);
    let (_, character) = STACKS.iter().find(|(needed, _)| pieces.len() > 1 && needed.chars().all(has))?;
    Some((merged(*character, &pieces[0], &pieces[1..]), pieces.len()))
}

/// Four tips, with a rule in each half unless the brace is short.
fn brace(marks: &[Mark]) -> Option<(Mark, usize)> {
    let is_tip = |mark: &Mark| matches!(mark.character, TIP_DOWN | TIP_UP);
    let first = marks.first().filter(|mark| is_tip(mark))?;
    let pieces =
        marks.iter().take(MOST_PIECES).take_while(|mark| is_tip(mark) || mark.is_rule() || mark.character == SHAFT);
    let (last, _) = pieces.enumerate().filter(|(_, mark)| is_tip(mark)).nth(3)?;
    Some((merged(if first.character == TIP_UP { '⏟' } else { '⏞' }, first, &marks[1..=last]), last + 1))
}

/// Three full stops, each a little under the last.
fn dots(marks: &[Mark]) -> Option<(Mark, usize)> {
    let [a, b, c, ..] = marks else { return None };
    let steps = |from: &Mark, to: &Mark| {
        (from.character, to.character) == ('.', '.') && (0.2..0.55).contains(&((to.baseline - from.baseline) / to.size))
    };
    if !steps(a, b) || !steps(b, c) {
        return None;
    }
    // The last of the slanted dots is a point above the line.
    let (character, lift) = if c.start - a.start < 0.1 * a.size { ('⋮', 0.0) } else { ('⋱', 0.996) };
    Some((Mark { baseline: c.baseline + lift, is_math: true, ..merged(character, a, &[*b, *c]) }, 3))
}

/// Pieces that need have no advance, so that only their ink tells that they touch. Unicode's fonts give each piece of
/// a brace or of an arrow over letters the character of the whole.
fn stretched(a: &Mark, b: &Mark) -> Option<char> {
    let character = match (a.character, b.character) {
        (MAPS_TO_BAR, '→') => '↦',
        (MAPS_TO_BAR, '−') => '⟼',
        ('⏟', '⏟') | ('⏞', '⏞') => a.character,
        ('\u{20D7}' | '⟶', '\u{20D7}') => '⟶',
        ('\u{20D6}' | '⟵', '\u{20D6}') => '⟵',
        _ => return None,
    };
    let reach = if a.character == MAPS_TO_BAR { 0.1 } else { 0.01 };
    (a.ink.gap_x(&b.ink) < reach * a.size && (a.baseline - b.baseline).abs() < 0.03 * a.size).then_some(character)
}

/// What two marks make that overlap or touch.
fn pair(a: &Mark, b: &Mark) -> Option<Mark> {
    let near = |x: f64, y: f64, ems: f64| (x - y).abs() < ems * a.size;
    if b.is_rule() {
        // As in any scene, the box of a radical takes in its bar. Its advance stays that of the sign.
        let is_bar = a.character == '√' && near(b.ink.left, a.ink.right, 0.15) && near(b.ink.top, a.ink.top, 0.1);
        return is_bar.then(|| Mark { ink: a.ink.joined(&b.ink), ..*a });
    } else if let Some(character) = stretched(a, b) {
        return Some(merged(character, a, &[*b]));
    } else if b.start > a.end + 0.02 * a.size || b.end < a.start || a.is_rule() {
        return None;
    }
    let (is_level, overlaps) = (near(a.baseline, b.baseline, 0.03), b.start < a.end - 0.1 * a.size);
    let is_stacked =
        a.size == b.size && near(a.start + a.end, b.start + b.end, 0.1) && a.ink.gap_y(&b.ink) < 0.3 * a.size;
    let character = match (a.character, b.character) {
        _ if !overlaps => return None,
        ('∼', '=') if is_stacked => {
            return Some(Mark { baseline: b.baseline - 0.05 * b.size, ..merged('≅', a, &[*b]) });
        }
        ('¯', 'h') if a.ink.top > b.ink.top => return Some(merged('ℏ', b, &[*a])),
        ('.', '=') if is_stacked => return Some(merged('≐', b, &[*a])),
        // For want of a bold font, a symbol may be printed several times over.
        (first, second) if first == second && near(a.start, b.start, 0.06) && near(a.baseline, b.baseline, 0.06) => {
            return Some(*a);
        }
        _ if !is_level => return None,
        ('−' | SHAFT, '−') => SHAFT,
        ('−' | SHAFT, '→') => '⟶',
        ('←' | '⟵', '−') => '⟵',
        ('←' | '⟵', '→') => '⟷',
        ('⟼', '→') => '⟼',
        ('=', '⇒') => '⟹',
        ('⇐', '=') => '⟸',
        ('⇐', '⇒') => '⟺',
        (LEFT_HOOK, '→') => '↪',
        ('←', RIGHT_HOOK) => '↩',
        ('|', '=') => '⊨',
        ('▷', '◁') => '⋈',
        ('/', '∈') | ('∈', '/') => '∉',
        _ => return None,
    };
    Some(Mark { is_math: true, ..merged(character, a, &[*b]) })
}
