//! Cuts a page's marks into lines, in the order of drawing, and tells of each how much it looks like prose.

use super::content::Mark;
use crate::notation::scene::Rect;
use crate::notation::scene::print::Face;

/// Words that stand in formulas.
const NAMES: &str = "sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan exp log lim max min sup inf det \
    dim ker deg arg gcd mod hom diag const";

/// All that stands side by side, with the fractions and matrices in it.
pub(super) struct Line {
    pub marks: Vec<Mark>,
    pub ink: Rect,
    /// The size of its largest letters.
    pub em: f64,
    pub number: Option<Number>,
    /// How many of its glyphs are letters of words.
    pub in_words: usize,
    /// Whether it has a glyph that prose has not.
    pub has_math: bool,
}

/// An equation number.
pub(super) struct Number {
    /// Without its brackets.
    pub text: String,
    pub ink: Rect,
    pub marks: Vec<Mark>,
    /// How far it stands from the rest of its line, in ems.
    pub blank: f64,
}

/// The lines of each column, from the top down.
pub(super) fn columns(marks: &[Mark]) -> Vec<Vec<Line>> {
    let mut columns: Vec<Vec<Line>> = Vec::new();
    for line in runs(marks).into_iter().map(|(marks, _)| Line::new(marks.to_vec())) {
        match columns.last_mut() {
            Some(column) if column.last().is_some_and(|last| line.ink.bottom > last.ink.top - 3.0 * line.em) => {
                column.push(line);
            }
            _ => columns.push(vec![line]),
        }
    }
    columns
}

/// A run ends where the pen goes back and under it, or far away. Runs that turn out to stand side by side are one.
fn runs(marks: &[Mark]) -> Vec<(&[Mark], Rect)> {
    let mut runs: Vec<(usize, Rect, f64)> = Vec::new();
    for (at, mark) in marks.iter().enumerate() {
        if let Some((_, ink, em)) = runs.last_mut() {
            let em_here = em.max(mark.size);
            if goes_on(ink, &marks[at - 1], mark, em_here) {
                (*ink, *em) = (ink.joined(&mark.ink), em_here);
                continue;
            }
            join_last(&mut runs);
        }
        runs.push((at, mark.ink, mark.size));
    }
    join_last(&mut runs);
    let ends = runs.iter().skip(1).map(|run| run.0).chain([marks.len()]);
    runs.iter().zip(ends).map(|(&(start, ink, _), end)| (&marks[start..end], ink)).collect()
}

fn goes_on(run: &Rect, last: &Mark, mark: &Mark, em: f64) -> bool {
    let (gap, drop) = (run.gap_y(&mark.ink) / em, (mark.ink.top - run.bottom) / em);
    let spans = |bar: &Mark, part: &Mark| bar.is_rule() && (bar.start..bar.end).contains(&part.ink.centre_x());
    let is_in_fraction =
        gap < 0.8 && (spans(last, mark) || spans(mark, last) && mark.ink.width() < run.width() + 12.0 * em);
    let is_in_step = (run.right - 0.1 * em..run.right + 1.5 * em).contains(&mark.start);
    is_in_fraction || gap < 3.0 && drop < if is_in_step { 0.05 } else { -0.1 }
}

fn join_last(runs: &mut Vec<(usize, Rect, f64)>) {
    while let [.., (_, before, em), (_, last, last_em)] = &mut runs[..] {
        let (gap, larger) = (before.gap_y(last), em.max(*last_em));
        // A limit, an accent or a bar is close to its line, and is no line of its own.
        let is_slight = |ink: &Rect, em: f64, other: &Rect| {
            (em < 0.85 * larger || ink.height() < 0.4 * larger)
                && ink.gap_x(other) < 0.0
                && ink.width() < other.width() + 6.0 * larger
        };
        let hangs = gap < 0.3 * larger && (is_slight(last, *last_em, before) || is_slight(before, *em, last));
        if !hangs && gap > -0.5 * before.height().min(last.height()).min(0.6 * larger) {
            return;
        }
        (*before, *em) = (before.joined(last), larger);
        runs.pop();
    }
}

impl Line {
    fn new(mut marks: Vec<Mark>) -> Line {
        let em = marks.iter().map(|mark| mark.size).fold(0.0, f64::max);
        let number = take_number(&mut marks, em);
        let ink = Rect::around(marks.iter().map(|mark| mark.ink)).or(number.as_ref().map(|number| number.ink));
        let (mut in_words, mut has_math) = (0, false);
        for word in marks.chunk_by(in_one_word) {
            let is_slanted = matches!(word[0].face, Face::Italic | Face::BoldItalic);
            if is_word(word, em, is_slanted) {
                in_words += word.len();
            } else {
                has_math |= word.iter().any(is_math) || is_slanted && word[0].character.is_alphabetic();
            }
        }
        Line { ink: ink.unwrap_or([0.0; 4].into()), marks, em, number, in_words, has_math }
    }

    /// Whether at least this share of it is words.
    pub fn is_wordy(&self, share: f64) -> bool {
        self.in_words as f64 >= share * self.marks.len() as f64
    }

    /// Whether much of it is typewritten, as a listing is.
    pub fn is_code(&self) -> bool {
        3 * self.marks.iter().filter(|mark| mark.face == Face::Mono).count() > self.marks.len().max(12)
    }

    pub fn has_relation(&self) -> bool {
        self.marks
            .iter()
            .any(|mark| matches!(mark.character, '=' | '<' | '>' | '←'..='⇿' | '∈'..='∍' | '∼'..='⊋' | '⟵'..='⟿'))
    }

    /// Whether its first word is that of a caption or a heading, which may be centred and all but a formula.
    pub fn is_caption(&self) -> bool {
        let word = self.marks.chunk_by(in_one_word).next().unwrap_or_default().iter().map(|mark| mark.character);
        let word = word.collect::<String>().to_lowercase();
        matches!(&*word, "figure" | "fig" | "table" | "theorem" | "lemma" | "proof" | "case" | "step" | "example")
    }

    /// Whether it starts as an item of a list does: with a bullet, `(a)` or `1.`, and then a space.
    pub fn starts_item(&self) -> bool {
        let length = self.marks.windows(2).take_while(|pair| pair[1].start - pair[0].end < 0.4 * self.em).count() + 1;
        let label = self.marks.get(..length).filter(|_| length < self.marks.len()).unwrap_or_default();
        match label {
            [only] => matches!(only.character, '∙' | '•' | '–'),
            [.., last] => {
                length <= 6
                    && matches!(last.character, '.' | ')')
                    && !label.iter().any(|mark| mark.is_math || mark.face == Face::Italic)
            }
            [] => false,
        }
    }
}

fn is_math(mark: &Mark) -> bool {
    mark.is_math && !matches!(mark.character, '∙' | '†' | '‡' | '§' | '¶' | '∗' | '◯')
        || matches!(mark.character, '=' | '+' | 'Α'..='Ω') && mark.face != Face::Mono && !mark.is_bitmap
}

fn in_one_word(a: &Mark, b: &Mark) -> bool {
    let is_letter = |mark: &Mark| mark.character.is_alphabetic() && !mark.is_math;
    is_letter(a) && is_letter(b) && a.font == b.font && a.baseline == b.baseline && b.start - a.end < 0.1 * a.size
}

/// Times has one italic for words and for variables, and products such as `dxdy` have few vowels.
fn is_word(letters: &[Mark], em: f64, is_slanted: bool) -> bool {
    if letters.len() < 2 || letters[0].size < 0.85 * em {
        return false;
    }
    let spelled = || letters.iter().map(|mark| mark.character);
    let is_one_of = |words: &str| words.split_ascii_whitespace().any(|word| spelled().eq(word.chars()));
    match letters.len() {
        2 => is_one_of("If In It We an as at be by if in is it of on or so to we"),
        3 if is_slanted => is_one_of("Let The For all and any are for has let not the"),
        length if is_slanted => 4 * spelled().filter(|letter| "aeiou".contains(*letter)).count() >= length,
        length => length > 6 || !is_one_of(NAMES),
    }
}

/// Takes off a number such as `(2.1a)` that is drawn first or last, and stands apart at either side.
fn take_number(marks: &mut Vec<Mark>, em: f64) -> Option<Number> {
    const LONGEST: usize = 16;
    let closes = marks.iter().take(LONGEST).position(|mark| mark.character == ')');
    let opens = marks.iter().rev().take(LONGEST).position(|mark| mark.character == '(');
    let places = [opens.map(|back| marks.len() - back - 1..marks.len()), closes.map(|at| 0..at + 1)];
    for place in places.into_iter().flatten() {
        let [open, inside @ .., close] = &marks[place.clone()] else { continue };
        let is_sign = |mark: &Mark| matches!(mark.character, '∗' | '⋆' | '†' | '‡' | '′');
        let is_plain =
            |mark: &Mark| !mark.is_math && (mark.character.is_alphanumeric() || "-–*’".contains(mark.character));
        let is_name = (1..=4).contains(&inside.len()) && inside.iter().all(|mark| mark.face == Face::Upright);
        let is_number = (open.character, close.character) == ('(', ')')
            && inside.iter().all(|mark| is_plain(mark) || is_sign(mark) || mark.character == '.')
            && (is_name || inside.iter().any(|mark| mark.character.is_ascii_digit() || is_sign(mark)))
            && open.ink.height() < 1.1 * em;
        let ink = open.ink.joined(&close.ink);
        let others = Rect::around(marks[..place.start].iter().chain(&marks[place.end..]).map(|mark| mark.ink));
        let is_tight = marks[place.clone()].windows(2).all(|pair| pair[1].start - pair[0].end < 0.15 * em);
        let blank = others.map_or(f64::INFINITY, |others| others.gap_x(&ink) / em);
        if is_number && is_tight && blank > 0.48 {
            let text = inside.iter().map(|mark| mark.character).collect();
            return Some(Number { text, ink, blank, marks: marks.drain(place).collect() });
        }
    }
    None
}
