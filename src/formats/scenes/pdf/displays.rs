//! Finds the displayed formulas among the lines of a column: those that are set apart, and are not prose.

use super::content::{Content, Mark};
use super::lines::{Line, columns};
use super::pieces;
use crate::notation::scene::Rect;

/// In points. A taller rule parts columns or marks a margin.
const TALLEST_RULE: f64 = 150.0;

/// The marks of one formula, which may have several lines.
pub(super) struct Display {
    pub marks: Vec<Mark>,
    pub number: Option<String>,
}

pub(super) fn find(content: &Content) -> Vec<Display> {
    let mut displays = Vec::new();
    let mut marks = pieces::joined(&content.marks);
    marks.retain(|mark| !mark.is_rule() || mark.ink.height() < TALLEST_RULE);
    for mut column in columns(&marks) {
        let margins = Margins::of(&column);
        column.iter_mut().for_each(|line| margins.give_back_number(line));
        let mut shown = Vec::with_capacity(column.len());
        for at in 0..column.len() {
            let follows_display = shown.last() == Some(&true);
            shown.push(is_displayed(&column, at, follows_display, &margins) && !is_in_figure(&column[at], content));
        }
        spread(&column, &mut shown, &margins);
        let lines: Vec<_> = column.iter().zip(shown).collect();
        for block in lines.chunk_by(|(a, a_is), (b, b_is)| *a_is && *b_is && are_close(a, b)).filter(|block| block[0].1)
        {
            let block: Vec<&Line> = block.iter().map(|(line, _)| *line).collect();
            if !is_table(&block) {
                displays.extend(equations(&block));
            }
        }
    }
    displays
}

/// Where the prose of a column starts, if it has any, and where its lines end.
struct Margins {
    left: Option<f64>,
    ends: Vec<f64>,
}

impl Margins {
    fn of(column: &[Line]) -> Margins {
        let is_prose = |line: &&Line| line.in_words >= 6 && line.is_wordy(0.6) && line.number.is_none();
        let prose = || column.iter().filter(is_prose).map(|line| line.ink);
        let mut ends: Vec<f64> = prose().map(|ink| ink.right).collect();
        ends.sort_by(f64::total_cmp);
        Margins { left: Rect::around(prose()).map(|all| all.left), ends }
    }

    fn indent(&self, line: &Line) -> f64 {
        self.left.map_or(f64::INFINITY, |left| (line.ink.left - left) / line.em)
    }

    /// A number stands at a margin, or far from its formula. Anywhere else it is part of its line.
    fn give_back_number(&self, line: &mut Line) {
        let (Some(left), Some(number)) = (self.left, &line.number) else { return };
        // Some lines run over the margin, and if all are short, the number lies beyond them.
        let next_end = self.ends.get(self.ends.partition_point(|&end| end < number.ink.right - 0.3 * line.em));
        let is_at_right = next_end.map_or(number.blank > 0.9, |end| end - number.ink.right < 0.3 * line.em);
        if number.blank < 3.0 && !is_at_right && number.ink.left - left > 0.3 * line.em {
            line.ink = line.ink.joined(&number.ink);
            line.marks.extend(line.number.take().into_iter().flat_map(|number| number.marks));
        }
    }
}

fn are_close(above: &Line, below: &Line) -> bool {
    let is_mere_number = above.marks.is_empty() || below.marks.is_empty();
    above.ink.gap_y(&below.ink) < if is_mere_number { 2.0 } else { 1.5 } * above.em.max(below.em)
}

fn is_displayed(column: &[Line], at: usize, follows_display: bool, margins: &Margins) -> bool {
    let line = &column[at];
    if let Some(number) = &line.number {
        // The label of an item in a list is close to its words.
        let is_set_apart = number.blank > 1.5 && margins.indent(line) > if line.has_math { 0.5 } else { 3.0 };
        return !line.marks.is_empty() && (is_set_apart || line.has_math && !line.is_wordy(0.3));
    } else if !line.has_math {
        return false;
    }
    let blank = |other: Option<&Line>| other.map_or(f64::INFINITY, |other| other.ink.gap_y(&line.ink) / line.em);
    let before = at.checked_sub(1).map(|before| &column[before]).filter(|_| !follows_display);
    let (above, below) = (blank(before), blank(column.get(at + 1)));
    // The next line of a paragraph starts about where the last one did, with no space between them.
    let is_under = |before: &Line| {
        (before.ink.left - 3.0 * line.em..before.ink.right.min(before.ink.left + 3.0 * line.em))
            .contains(&line.ink.left)
    };
    let goes_on = above < 0.7 && before.is_some_and(is_under);
    match margins.indent(line) {
        _ if goes_on || line.is_caption() || line.is_code() => false,
        indent if indent > 4.5 => !line.is_wordy(0.5) || line.has_relation() && !line.is_wordy(0.85),
        _ if line.starts_item() => false,
        indent if indent > 0.4 => !line.is_wordy(0.25) || !line.is_wordy(0.5) && above.min(below) > 0.9,
        _ => {
            let is_large =
                line.ink.width() > 15.0 * line.em && (line.has_relation() || line.ink.height() > 2.0 * line.em);
            is_large && !line.is_wordy(0.15) && above > 0.9
        }
    }
}

/// Adds the lines that belong to the display beside them, though they would not make one: numbers, digits and words.
fn spread(column: &[Line], shown: &mut [bool], margins: &Margins) {
    let pairs = (1..column.len()).map(|at| (at - 1, at)).chain((1..column.len()).rev().map(|at| (at, at - 1)));
    for (from, to) in pairs {
        let (display, line) = (&column[from], &column[to]);
        let is_near = display.ink.gap_y(&line.ink) < 0.8 * display.em && display.ink.gap_x(&line.ink) < display.em;
        let is_formula = line.has_math && !line.is_wordy(0.1) && line.ink.width() > 15.0 * line.em;
        let is_part = is_near
            && (margins.indent(line) > 4.5 || is_formula)
            && !line.is_code()
            && !line.marks.iter().all(Mark::is_rule);
        let is_its_number = line.marks.is_empty() && display.number.is_none() && are_close(display, line);
        shown[to] |= shown[from] && (is_part || is_its_number);
    }
}

/// A label among curves. A drawing that holds the whole line and little more is only its frame.
fn is_in_figure(line: &Line, content: &Content) -> bool {
    let is_frame = |drawing: &Rect| {
        drawing.joined(&line.ink) == *drawing && drawing.width() > 20.0 * line.em && line.has_relation()
    };
    line.number.is_none() && content.drawings.iter().any(|it| it.distance(&line.ink) < 1.5 * line.em && !is_frame(it))
}

/// The rules of a table reach past all that is in it.
fn is_table(block: &[&Line]) -> bool {
    let (rules, glyphs): (Vec<&Mark>, _) = block.iter().flat_map(|line| &line.marks).partition(|mark| mark.is_rule());
    let (all, margin) = (Rect::around(glyphs.iter().map(|mark| mark.ink)), 0.45 * block[0].em);
    let spans = |rule: &&Mark| all.is_none_or(|all| rule.start < all.left - margin && rule.end > all.right + margin);
    rules.iter().any(spans) && block.iter().all(|line| line.number.is_none())
}

/// A block with several numbers holds an equation for each, which ends with its numbered line.
fn equations(block: &[&Line]) -> Vec<Display> {
    let is_several = block.iter().filter(|line| line.number.is_some()).count() > 1;
    let equation = |lines: &[&Line]| Display {
        marks: lines.iter().flat_map(|line| &line.marks).copied().collect(),
        number: lines.iter().find_map(|line| Some(line.number.as_ref()?.text.clone())),
    };
    let parts = block.split_inclusive(|line| is_several && line.number.is_some());
    parts.map(equation).filter(|display| !display.marks.is_empty()).collect()
}
