//! Breaks text into lines of a given width, after Oppen's "Prettyprinting" (1980). The whole text is at hand here, so
//! sizes are measured in one pass and lines written in a second. Groups may nest to any depth.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

/// Wider than any line, for what must break the groups around it.
const TOO_WIDE: u64 = 1 << 24;

/// What the breaks of a group are indented from, and when they are taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    /// From the start of the line on which it opens, if it does not fit.
    Block,
    /// From the column at which it opens, if it does not fit.
    Aligned,
    /// From the column at which it opens, if the group around it is broken.
    Dependent,
}

enum Item<'a> {
    Text(Cow<'a, str>),
    /// One space, unless the line is empty or ends with one.
    Space,
    Open(Group),
    Close,
    /// With `fill`, it is taken only if what follows, up to the next break, does not fit.
    Break {
        spaced: bool,
        indent: i8,
        fill: bool,
    },
    /// Text after which the line must end. If it does not stand `alone`, it lines up with those of the next lines.
    Remark {
        text: &'a str,
        alone: bool,
    },
    /// Ends the line and leaves an empty one.
    EmptyLine,
}

#[derive(Default)]
pub struct Layout<'a> {
    items: Vec<Item<'a>>,
}

impl<'a> Layout<'a> {
    pub fn text(&mut self, text: impl Into<Cow<'a, str>>) {
        self.items.push(Item::Text(text.into()));
    }

    pub fn space(&mut self) {
        self.items.push(Item::Space);
    }

    pub fn open(&mut self, group: Group) {
        self.items.push(Item::Open(group));
    }

    pub fn close(&mut self) {
        self.items.push(Item::Close);
    }

    /// A new line if the group is broken, and otherwise a space if `spaced`. Outside all groups it is always taken.
    pub fn line(&mut self, spaced: bool, indent: i8) {
        self.items.push(Item::Break { spaced, indent, fill: false });
    }

    /// A space, or a new line once this one is full.
    pub fn fill(&mut self, indent: i8) {
        self.items.push(Item::Break { spaced: true, indent, fill: true });
    }

    pub fn remark(&mut self, text: &'a str, alone: bool) {
        self.items.push(Item::Remark { text, alone });
    }

    pub fn empty_line(&mut self) {
        self.items.push(Item::EmptyLine);
    }

    /// For each `Open` the width of its group, and for each `Break` its own, with what follows up to the next break.
    fn measure(&self) -> Vec<u64> {
        let mut sizes = vec![0; self.items.len()];
        let (mut position, mut open, mut ended) = (0, Vec::new(), Vec::new());
        for (index, item) in self.items.iter().enumerate() {
            if matches!(item, Item::Break { .. } | Item::Remark { .. } | Item::EmptyLine) {
                ended.drain(..).for_each(|start: usize| sizes[start] = position - sizes[start]);
            }
            sizes[index] = position;
            match item {
                Item::Text(text) => position += if text.contains('\n') { TOO_WIDE } else { text.width() as u64 },
                Item::Space => position += 1,
                Item::Open(_) => open.push(index),
                Item::Close => ended.extend(open.pop()),
                Item::Break { spaced, .. } => {
                    ended.push(index);
                    position += u64::from(*spaced);
                }
                Item::Remark { .. } | Item::EmptyLine => position += TOO_WIDE,
            }
        }
        ended.into_iter().for_each(|start| sizes[start] = position - sizes[start]);
        sizes
    }

    /// The lines, with no line end after the last.
    pub fn render(&self, width: usize) -> String {
        let mut page = Page::default();
        let mut frames = Vec::new();
        let mut frame = Frame { base: 0, broken: true, outer_margin: 0 };
        for (item, size) in self.items.iter().zip(self.measure()) {
            let fits = page.column as u64 + size <= width as u64;
            match *item {
                Item::Text(ref text) => page.write(text),
                Item::Space => page.space(),
                Item::Open(group) => {
                    page.leave_remark();
                    let fits = page.column as u64 + size <= width as u64;
                    let broken = frame.broken && (group == Group::Dependent || !fits);
                    // Indenting without bound would make the output quadratic in the depth.
                    let base = if group == Group::Block { page.margin } else { page.column }.min(width);
                    frames.push(std::mem::replace(&mut frame, Frame { base, broken, outer_margin: page.margin }));
                    page.margin = base;
                }
                Item::Close => {
                    if !frame.broken {
                        page.margin = frame.outer_margin;
                    }
                    frame = frames.pop().unwrap_or(frame);
                }
                Item::Break { indent, fill, .. } if frame.broken && !(fill && fits && page.resume.is_none()) => {
                    page.start_line(frame.base.saturating_add_signed(indent.into()));
                }
                Item::Break { spaced: true, .. } => page.space(),
                Item::Break { .. } => {}
                Item::Remark { text, alone } => page.remark(text, alone),
                Item::EmptyLine => page.empty_line(),
            }
        }
        page.finish(width)
    }
}

#[derive(Clone, Copy)]
struct Frame {
    base: usize,
    broken: bool,
    outer_margin: usize,
}

#[derive(Default)]
struct Page<'a> {
    /// The finished lines, each with the remark at its end.
    lines: Vec<(String, Option<&'a str>)>,
    line: String,
    remark: Option<&'a str>,
    column: usize,
    /// What a block that opens here is indented from.
    margin: usize,
    /// After a remark, the indentation of the next line if no break gives one.
    resume: Option<usize>,
}

impl<'a> Page<'a> {
    fn start_line(&mut self, indent: usize) {
        if !self.line.is_empty() {
            self.lines.push((std::mem::take(&mut self.line), self.remark.take()));
        }
        (self.column, self.margin, self.resume) = (indent, indent, None);
    }

    fn empty_line(&mut self) {
        self.start_line(self.resume.unwrap_or(self.margin));
        if !self.lines.is_empty() {
            self.lines.push(Default::default());
        }
    }

    fn leave_remark(&mut self) {
        if let Some(indent) = self.resume {
            self.start_line(indent);
        }
    }

    fn write(&mut self, text: &str) {
        self.leave_remark();
        if self.line.is_empty() {
            self.line = " ".repeat(self.column);
        }
        self.line.push_str(text);
        self.column = text.rsplit_once('\n').map_or(self.column + text.width(), |(_, last)| last.width());
    }

    fn space(&mut self) {
        if self.resume.is_none() && !self.line.is_empty() && !self.line.ends_with(' ') {
            self.write(" ");
        }
    }

    fn remark(&mut self, text: &'a str, alone: bool) {
        self.leave_remark();
        if alone && !self.line.is_empty() {
            self.start_line(self.margin + 4);
        }
        if self.line.is_empty() {
            self.write(text);
            self.resume = Some(self.margin);
        } else {
            self.remark = Some(text);
            self.resume = Some(self.margin + 4);
        }
    }

    fn finish(mut self, width: usize) -> String {
        self.start_line(0);
        let mut out = String::new();
        for run in self.lines.chunk_by(|above, below| above.1.is_some() && below.1.is_some()) {
            let column = run.iter().map(|(line, _)| line.trim_end().width()).filter(|&end| end <= width).max();
            for (line, remark) in run {
                let line = line.trim_end_matches(' ');
                out.push_str(line);
                if let Some(remark) = remark {
                    let aligned = column.filter(|column| column + 2 + remark.width() <= width).unwrap_or(0);
                    out.extend([&" ".repeat(aligned.saturating_sub(line.width()) + 2), *remark]);
                }
                out.push('\n');
            }
        }
        out.pop();
        out
    }
}
