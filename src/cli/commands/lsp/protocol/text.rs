//! An editor counts lines and UTF-16 units of a text as it stands. The engine counts bytes of the text as the commands
//! read it: with plain line ends, composed accents and no byte-order mark.

use std::borrow::Cow;
use std::ops;

use fpatr::formats::text::compose;
use gen_lsp_types::{Position, Range};

pub struct Text {
    plain: String,
    /// A byte and its position, at the start of each line and after all that is not ASCII. Between two, both count alike.
    anchors: Vec<(usize, Position)>,
    /// How its first line ends.
    line_end: &'static str,
}

/// Each line, and its end, which is empty for the last.
fn lines(text: &str) -> impl Iterator<Item = (&str, &'static str)> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let (line, after) =
            text.split_at(text.bytes().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(text.len()));
        let end = ["\r\n", "\n", "\r"].into_iter().find(|end| after.starts_with(end));
        rest = end.map(|end| &after[end.len()..]);
        Some((line, end.unwrap_or("")))
    })
}

fn units(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

impl Text {
    pub fn new(raw: &str) -> Text {
        let body = raw.trim_start_matches('\u{FEFF}');
        let line_end = lines(body).map(|(_, end)| end).find(|end| !end.is_empty()).unwrap_or("\n");
        let mut text = Text { plain: String::with_capacity(raw.len()), anchors: Vec::new(), line_end };
        for (number, (line, end)) in (0..).zip(lines(body)) {
            let character = if number == 0 { units(&raw[..raw.len() - body.len()]) } else { 0 };
            text.add_line(line, Position { line: number, character });
            text.plain.push_str(if end.is_empty() { "" } else { "\n" });
        }
        text
    }

    fn add_line(&mut self, mut rest: &str, mut at: Position) {
        self.anchors.push((self.plain.len(), at));
        while let Some(first) = rest.bytes().position(|byte| !byte.is_ascii()) {
            // An accent may join the letter before it, and nothing joins across a later ASCII character.
            let (start, end) = (first.saturating_sub(1), rest[first..].find(|c: char| c.is_ascii()));
            let (ascii, run) = (&rest[..start], &rest[start..end.map_or(rest.len(), |end| first + end)]);
            self.plain.push_str(ascii);
            at.character += ascii.len() as u32;
            let mut add = |piece: &str, width| {
                self.plain.push_str(piece);
                at.character += width;
                self.anchors.push((self.plain.len(), at));
            };
            match compose(run) {
                Cow::Borrowed(_) => run.split_inclusive(|_| true).for_each(|one| add(one, units(one))),
                Cow::Owned(composed) => add(&composed, units(run)),
            }
            rest = &rest[start + run.len()..];
        }
        self.plain.push_str(rest);
    }

    pub fn plain(&self) -> &str {
        &self.plain
    }

    /// Plain text with this text's kind of line end.
    pub fn with_line_ends(&self, plain: &str) -> String {
        plain.replace('\n', self.line_end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.plain.len());
        let next = self.anchors.partition_point(|&(byte, _)| byte <= offset);
        let (byte, at) = self.anchors[next - 1];
        let found = Position { character: at.character + (offset - byte) as u32, ..at };
        self.anchors.get(next).map_or(found, |&(_, limit)| found.min(limit))
    }

    pub fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range { start: self.position(bytes.start), end: self.position(bytes.end) }
    }

    /// A position past the end of its line or of the text stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let next = self.anchors.partition_point(|&(_, at)| at <= position).max(1);
        let (byte, at) = self.anchors[next - 1];
        let limit = self.anchors.get(next).map_or(self.plain.len(), |&(limit, _)| limit - 1);
        let ahead = if at.line == position.line { position.character.saturating_sub(at.character) } else { u32::MAX };
        self.plain.floor_char_boundary(byte.saturating_add(ahead as usize).min(limit))
    }
}

/// Makes an editor's change to its own text.
pub fn replace(raw: &mut String, range: Range, new: &str) {
    let offset = |position: Position| {
        let (mut lines, mut left) = (lines(raw), position.character as usize);
        let start: usize = lines.by_ref().take(position.line as usize).map(|(line, end)| line.len() + end.len()).sum();
        let before = lines.next().map_or("", |(line, _)| line).chars().take_while(|c| {
            let fits = c.len_utf16() <= left;
            left = left.saturating_sub(c.len_utf16());
            fits
        });
        start + before.map(char::len_utf8).sum::<usize>()
    };
    let (start, end) = (offset(range.start), offset(range.end));
    raw.replace_range(start.min(end)..end.max(start), new);
}
